"""Each surface's conductance as the measurements show it, over what the model expects.

The model's sensitivities carry every heat balance of the boiler. Inverting them finds the
conductances that reproduce a row's readings. So a fouled surface is not blamed on its neighbours,
and a temperature that has no sensor follows from the other side's balance.
"""

from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.case.sensors import Sensor, usual_uncertainty
from cfbsim.components.panel import Panel
from cfbsim.components.wall import Wall
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.history.history import History

_LOAD_STEP = 0.03
_SMALL, _LARGE = 1e-4, -0.5  # steps in the logarithm, for the slope and for the curvature
# Prior σ of the logarithm. A wide one leaves the answer to the readings.
_WIDE, _NARROW = 3.0, 0.3
_LEAST_RESOLUTION = 0.85  # the share of a surface's own change that the readings put on it
_GAS_INLET = "gas inlet"


class Free(NamedTuple):
    """Something that may differ from the model: the places that change with it, and by how much."""

    name: str
    slots: list[int]
    sigma: float


class _Response(NamedTuple):
    slopes: Vector  # sensors by free values, in each sensor's σ
    at_large_step: Vector


class Estimator:
    def __init__(self, history: History) -> None:
        case = history.case
        self._history, self._layout = history, layout_of(case)
        self._base = self._layout.pack(case)
        signals = list(history.tags.measured.values())
        self.sensors: list[Sensor] = [signal.sensor for signal in signals if signal.sensor]
        self.sensor_slots = [self._layout.sensor_slot(sensor) for sensor in self.sensors]
        rated = case.boiler.rated_steam_flow
        self._sigmas = np.array(
            [
                signal.uncertainty
                or usual_uncertainty(sensor, np.fmax.reduce(column, initial=0), rated)
                for signal, sensor, column in zip(
                    signals, self.sensors, history.measured.T, strict=True
                )
            ]
        )
        self.free = self._list_free()
        # A far-off sensor may feel a surface too, but then any error of the model would as well.
        self._sees = np.array(
            [
                [
                    free.name in (sensor.component, case.graph.upstream.get(sensor.component or ""))
                    for sensor in self.sensors
                ]
                for free in self.free
            ],
            bool,
        )
        self._bands = np.nan_to_num(history.load / _LOAD_STEP).clip(0, 100).round().astype(np.int64)
        self._responses: dict[int, _Response] = {}
        self._gains: dict[tuple[int, bytes], tuple[Vector, Vector]] = {}
        self.surfaces: dict[str, int] = {}
        if history.can_solve.any() and self.sensors:
            usual_band = int(np.bincount(self._bands[history.can_solve]).argmax())
            ever_read = np.asarray(~np.isnan(history.measured).all(axis=0))
            resolved = np.isfinite(self._gain(usual_band, ever_read)[1])
            self.surfaces = {
                free.name: number
                for number, free in enumerate(self.free)
                if resolved[number] and free.name != _GAS_INLET
            }

    def _list_free(self) -> list[Free]:
        """Walls follow their zone, and boiling panels the furnace's walls."""
        graph, layout = self._history.case.graph, self._layout
        free: dict[str, Free] = {}
        for name, component in graph.components.items():
            factor = layout.key_slot(("components", name, "factor"))
            if isinstance(component, Panel) and graph.path_of[name] == "evaporator":
                free[component.inside].slots.append(factor)
            elif component.has_surface and not isinstance(component, Wall):
                is_hidden = isinstance(component, Panel) or component.type == "cyclone"
                free[name] = Free(name, [factor], _NARROW if is_hidden else _WIDE)
        if graph.is_section:
            free[_GAS_INLET] = Free(
                _GAS_INLET, [layout.slot(None, "inputs.gas_temperature_factor")], 1.0
            )
        return list(free.values())

    def varied(self, row: int, logarithms: Vector, output_slots: list[int]) -> Vector:
        """The outputs at a row of the history, for each row of changes in the free values."""
        history = self._history
        slots = [slot for free in self.free for slot in free.slots]
        spread = np.repeat(logarithms, [len(free.slots) for free in self.free], axis=1)
        base = self._base.copy()
        base[history.input_slots] = history.inputs[row]
        chunk = Chunk(
            self._layout, base, slots, base[slots] * np.exp(spread), output_slots, TOLERANCE
        )
        solved = solve_chunk(chunk)
        return np.where(solved.ok, solved.outputs, np.nan)

    def typical_row(self, rows: Indices) -> int:
        """The one whose inputs lie nearest the middle."""
        rows = rows[:: len(rows) // 500 + 1]
        inputs = self._history.inputs[rows]
        distances = np.abs(inputs - np.median(inputs, axis=0)) / (inputs.std(axis=0) + 1e-30)
        return int(rows[distances.sum(axis=1).argmin()])

    def _response(self, band: int) -> _Response:
        if band not in self._responses:
            row = self.typical_row(np.flatnonzero((self._bands == band) & self._history.can_solve))
            each = np.diag([0.1 if free.name == _GAS_INLET else 1.0 for free in self.free])
            outputs = self.varied(
                row,
                np.vstack([0 * each[:1], _SMALL * np.eye(len(each)), _LARGE * each]),
                self.sensor_slots,
            )
            small, large = np.hsplit((outputs[:, 1:] - outputs[:, :1]) / self._sigmas[:, None], 2)
            self._responses[band] = _Response(np.nan_to_num(small / _SMALL), large)
        return self._responses[band]

    def _gain(self, band: int, is_read: Mask) -> tuple[Vector, Vector]:
        """From misses in σ to logarithms, and each one's curvature: NaN if it is not resolved."""
        key = band, is_read.tobytes()
        if key not in self._gains:
            response = self._response(band)
            slopes = response.slopes * is_read[:, None]
            precision = np.diag([free.sigma**-2 for free in self.free])
            gain = np.asarray(np.linalg.solve(slopes.T @ slopes + precision, slopes.T), float)
            resolution = np.diag(gain @ slopes)
            gain /= np.maximum(resolution, _LEAST_RESOLUTION)[:, None]
            is_resolved = (resolution >= _LEAST_RESOLUTION) & (self._sees @ is_read)
            curvature = np.nan_to_num((np.diag(gain @ response.at_large_step) - _LARGE) / _LARGE**2)
            self._gains[key] = gain, np.where(is_resolved, curvature, np.nan)
        return self._gains[key]

    def logarithms(self, rows: Indices, excess: Vector) -> Vector:
        """From measured less predicted, to ln(cleanliness) with a column for each surface."""
        misses = excess / self._sigmas
        found = np.full((len(rows), len(self.surfaces)), np.nan)
        if not self.surfaces:
            return found
        is_read, wanted = ~np.isnan(misses), list(self.surfaces.values())
        groups = pl.DataFrame(np.column_stack([self._bands[rows], np.packbits(is_read, axis=1)]))
        for members in groups.with_row_index().group_by(groups.columns).agg("index")["index"]:
            own = members.to_numpy()
            if is_read[own[0]].any():
                gain, curvature = self._gain(int(self._bands[rows[own[0]]]), is_read[own[0]])
                linear = np.nan_to_num(misses[own]) @ gain[wanted].T
                # The root of linear = x + curvature x², which tends to `linear` without curvature.
                root = np.sqrt(np.maximum(1 + 4 * curvature[wanted] * linear, 0.0))
                found[own] = np.clip(2 * linear / (1 + root), -3.0, 3.0)
        return found
