"""The model at the rows of a history, and what may differ from it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.compiled import Indices, Vector
from cfbsim.case.sensors import Sensor, usual_uncertainty
from cfbsim.components.cyclone import Cyclone
from cfbsim.components.panel import Panel
from cfbsim.components.wall import Wall
from cfbsim.estimation import directions, disturbances
from cfbsim.estimation.directions import Direction
from cfbsim.estimation.intervals import Intervals
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.history.history import History, Stretch

Bands = NDArray[np.int8]

_LOAD_STEP, _LAST_BAND = 0.03, 100
_SAMPLE_ROWS = 500
_LOOSE = 20.0


def bands_of(load: Vector) -> Bands:
    """Rows of about one load respond alike, so slopes are found once for each such band."""
    return np.nan_to_num(load / _LOAD_STEP).clip(0, _LAST_BAND).round().astype(np.int8)


def _sample(rows: Indices) -> Indices:
    return rows[:: len(rows) // _SAMPLE_ROWS + 1].copy()


def _most_typical(inputs: Vector) -> Vector:
    """The row that lies nearest the middle."""
    distances = np.abs(inputs - np.median(inputs, axis=0)) / (inputs.std(axis=0) + 1e-30)
    return np.asarray(inputs[distances.sum(axis=1).argmin()])


def _typical_by_band(history: History) -> tuple[dict[int, Vector], int | None]:
    """The inputs of a typical row of each band, and the band with most rows that can be solved."""
    bands = np.where(history.can_solve, bands_of(history.load), -1)
    counts = {band: np.count_nonzero(bands == band) for band in range(_LAST_BAND + 1)}
    if not (used := [band for band, count in counts.items() if count]):
        return {}, None
    rows = np.sort(np.concatenate([_sample(np.flatnonzero(bands == band)) for band in used]))
    inputs = history.inputs_at(rows)
    typical = {band: _most_typical(inputs[bands[rows] == band]) for band in used}
    return typical, max(used, key=counts.__getitem__)


class HistoryModel:
    def __init__(self, history: History) -> None:
        self.history, self.case = history, history.case
        self.layout = layout_of(self.case)
        self.base = pack(self.case)
        self.sensors: list[Sensor] = []
        sigmas, rated = [], self.case.boiler.rated_steam_flow
        signals = history.tags.measured.values()
        # A sensor with no reading counts for nothing, but its σ must not be 0.
        for signal, highest in zip(signals, np.nan_to_num(history.highest, nan=1), strict=True):
            assert signal.sensor
            self.sensors.append(signal.sensor)
            sigmas.append(signal.uncertainty or usual_uncertainty(signal.sensor, highest, rated))
        self.sigmas = np.array(sigmas)
        # Ashes and emissions move with the fuel far more than with any surface.
        self.tells_fouling = np.array([not sensor.is_of_burning for sensor in self.sensors], bool)
        self.sensor_slots = [self.layout.sensor_slot(sensor) for sensor in self.sensors]
        exit_gas, names = f"{self.case.graph.exit}.gas_out", list(history.tags.measured)
        self.exit_gas = names.index(exit_gas) if exit_gas in names else None  # among the sensors
        self._typical, self.usual_band = _typical_by_band(history)

    @cached_property
    def surfaces(self) -> list[Direction]:
        """Each is one unit of ln K. Walls follow their zone, and boiling panels the furnace."""
        graph, members = self.case.graph, dict[str, list[str]]()
        for name, part in graph.components.items():
            if isinstance(part, Panel) and graph.path_of[name] == "evaporator":
                members[part.inside].append(name)
            elif part.has_surface and not isinstance(part, Wall):
                members[name] = [name]
        return [disturbances.factors(self.case, name, parts) for name, parts in members.items()]

    def is_hidden(self, surface: str) -> bool:
        """Whether it hardly shows in the temperature of the gas beside it."""
        return isinstance(self.case.components[surface], Panel | Cyclone)

    @cached_property
    def inputs(self) -> list[Direction]:
        """Each is one σ of an input at one row."""
        found = disturbances.disturbances(self.case)
        return [move for move in found if move.name != disturbances.FOULING]

    @cached_property
    def looseness(self) -> Vector:
        """A factor on each input's σ, which leaves to the readings what no instrument gives."""
        is_measured = disturbances.is_measured(self.case, "gas_temperature")
        loose = () if is_measured else ("operating.gas_temperature",)
        return np.array(
            [
                _LOOSE if move.name in loose or move.name.endswith(".bypass") else 1.0
                for move in self.inputs
            ]
        )

    def at(self, inputs: Vector, slots: list[int] | None = None) -> Chunk:
        """At those rows of inputs, with the sensors or else `slots` as the outputs."""
        outputs = slots or self.sensor_slots
        return Chunk(self.layout, self.base, self.history.input_slots, inputs, outputs, TOLERANCE)

    def at_bands(self, bands: list[int]) -> Chunk:
        return self.at(np.array([self._typical[band] for band in bands]))

    def at_typical(self, rows: Indices, slots: list[int]) -> Chunk:
        return self.at(_most_typical(self.history.inputs_at(_sample(rows)))[None], slots)

    def varied(self, points: Chunk, moves: list[Direction], scores: Vector) -> Vector:
        """The outputs as [point, output, row of scores]."""
        return directions.by_point(
            solve_chunk(directions.moved(points, moves, scores)), len(scores)
        )


class PredictionWidths:
    """The 95 % half-widths of the tagged sensors' predictions, which depend on the load."""

    def __init__(self, model: HistoryModel) -> None:
        self._model = model
        self._intervals = Intervals(model.case, dict(zip(model.sensors, model.sigmas, strict=True)))
        self._by_band = np.full((_LAST_BAND + 1, len(model.sensors)), np.nan)
        self._found: set[int] = set()

    def at(self, rows: Stretch) -> Vector:
        """A column for each sensor."""
        model, intervals = self._model, self._intervals
        bands = bands_of(rows.load)
        new = sorted(set(np.unique(bands[rows.can_solve]).tolist()) - self._found)
        if new and model.sensors:
            points = intervals.chunk(model.at_bands(new))
            self._by_band[new] = intervals.half_widths(solve_chunk(points)).T
            self._found.update(new)
        return np.asarray(self._by_band[bands])
