"""The model at the rows of a history, and what may differ from it."""

from functools import cached_property

import numpy as np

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
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.history.history import History

_LOAD_STEP = 0.03
_LOOSE = 20.0


class HistoryModel:
    def __init__(self, history: History) -> None:
        self.history, self.case = history, history.case
        self.layout = layout_of(self.case)
        self.base = self.layout.pack(self.case)
        self.sensors: list[Sensor] = []
        sigmas, rated = [], self.case.boiler.rated_steam_flow
        for number, signal in enumerate(history.tags.measured.values()):
            assert signal.sensor
            highest = np.fmax.reduce(history.measured[:, number], initial=0)
            self.sensors.append(signal.sensor)
            sigmas.append(signal.uncertainty or usual_uncertainty(signal.sensor, highest, rated))
        self.sigmas = np.array(sigmas)
        self.sensor_slots = [self.layout.sensor_slot(sensor) for sensor in self.sensors]
        # Rows of about one load respond alike, so slopes are found once for each such band.
        self.bands: Indices = (
            np.nan_to_num(history.load / _LOAD_STEP).clip(0, 100).round().astype(np.int64)
        )
        self._typical: dict[int, int] = {}

    @cached_property
    def surfaces(self) -> list[Direction]:
        """Each is one unit of ln K. Walls follow their zone, and boiling panels the furnace."""
        graph, members = self.case.graph, dict[str, list[str]]()
        for name, part in graph.components.items():
            if isinstance(part, Panel) and graph.path_of[name] == "evaporator":
                members[part.inside].append(name)
            elif part.has_surface and not isinstance(part, Wall):
                members[name] = [name]
        return [disturbances.factors(self.case, name, own) for name, own in members.items()]

    def is_hidden(self, surface: str) -> bool:
        """Whether it hardly shows in the temperature of the gas beside it."""
        return isinstance(self.case.components[surface], Panel | Cyclone)

    @cached_property
    def inputs(self) -> list[Direction]:
        """Each is one σ of an input at one row."""
        found = disturbances.disturbances(self.case)
        return [own for own in found if own.name != disturbances.FOULING]

    @cached_property
    def looseness(self) -> Vector:
        """A factor on each input's σ, which leaves to the readings what no instrument gives."""
        is_measured = self.case.operating.gas_temperature is not None
        loose = () if is_measured else ("operating.gas_temperature",)
        return np.array(
            [
                _LOOSE if own.name in loose or own.name.endswith(".bypass") else 1.0
                for own in self.inputs
            ]
        )

    def at(self, rows: Indices | list[int], slots: list[int] | None = None) -> Chunk:
        """Those rows, with the sensors or else `slots` as the outputs."""
        history, outputs = self.history, slots or self.sensor_slots
        return Chunk(
            self.layout, self.base, history.input_slots, history.inputs[rows], outputs, TOLERANCE
        )

    def varied(self, points: Chunk, moves: list[Direction], scores: Vector) -> Vector:
        """The outputs as [point, output, row of scores]."""
        return directions.by_point(
            solve_chunk(directions.moved(points, moves, scores)), len(scores)
        )

    def typical_row(self, rows: Indices) -> int:
        """The one whose inputs lie nearest the middle."""
        rows = rows[:: len(rows) // 500 + 1]
        inputs = self.history.inputs[rows]
        distances = np.abs(inputs - np.median(inputs, axis=0)) / (inputs.std(axis=0) + 1e-30)
        return int(rows[distances.sum(axis=1).argmin()])

    def row_of(self, band: int) -> int:
        if band not in self._typical:
            rows = np.flatnonzero((self.bands == band) & self.history.can_solve)
            self._typical[band] = self.typical_row(rows)
        return self._typical[band]


class PredictionWidths:
    """The 95 % half-widths of the tagged sensors' predictions, which depend on the load."""

    def __init__(self, model: HistoryModel) -> None:
        self._model = model
        self._intervals = Intervals(model.case, dict(zip(model.sensors, model.sigmas, strict=True)))
        self._by_band = np.full((model.bands.max(initial=0) + 1, len(model.sensors)), np.nan)
        self._found: set[int] = set()

    def at(self, rows: slice) -> Vector:
        """A column for each sensor."""
        model, intervals = self._model, self._intervals
        bands = model.bands[rows]
        new = sorted(set(np.unique(bands[model.history.can_solve[rows]]).tolist()) - self._found)
        if new and model.sensors:
            points = intervals.chunk(model.at([model.row_of(band) for band in new]))
            self._by_band[new] = intervals.half_widths(solve_chunk(points)).T
            self._found.update(new)
        return np.asarray(self._by_band[bands])
