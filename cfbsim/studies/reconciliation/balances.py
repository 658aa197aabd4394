"""The boiler's balances, as conditions on one point's readings.

Every surface's K is left free, so that only what the balances demand can contradict a reading.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import NoSolutionError
from cfbsim.base.notes import Note
from cfbsim.case.case import Case
from cfbsim.case.controls import OUTLETS
from cfbsim.case.sensors import Sensor, usual_uncertainty
from cfbsim.components.wall import Wall
from cfbsim.estimation import disturbances
from cfbsim.estimation.directions import Direction, linearise
from cfbsim.estimation.vdi2048 import COVERAGE, Adjustment
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.points import ONE_EMPTY_ROW
from cfbsim.solver.single import TOLERANCE

# How far something that nothing measures may be off. It counts as found if the readings tell it
# better than this. If not, it keeps the case's value, and this widens the results' intervals.
_FREE_LOGARITHM, _FREE_KELVINS, _FREE_INPUT = 0.5, 20.0, 10.0
_MOST_STEPS, _SETTLED, _LONGEST_STEP = 30, 1e-3, 1.5
# An input is no reading of its own where [measured] has one of the same thing.
_SENSOR_OF = {
    "operating.steam_flow": "steam.flow",
    "operating.fuel_flow": "fuel.flow",
    "operating.air_flow": "air.flow",
    "operating.feedwater_temperature": "feedwater.temperature",
}
# No balance checks these readings, so each frees an input: that, its solved value, and its span.
_BURNING = {
    "fly_ash.carbon": ("measured.carbon_in_fly_ash", "firing.carbon_in_fly_ash", 0.2),
    "bottom_ash.carbon": ("measured.carbon_in_bottom_ash", "firing.carbon_in_bottom_ash", 0.2),
    "fly_ash.share": ("measured.fly_ash_share", "firing.fly_ash_share", 0.3),
    "exit_gas.so2": ("measured.capture", "firing.sulfur_capture", 0.5),
    "exit_gas.co": ("measured.co", "firing.co", 2e-3),
    "exit_gas.nox": ("reference.nox", "inputs.reference.nox", 5e-4),
}


class AdjustedPoint(NamedTuple):
    adjustment: Adjustment  # of the sensors and then the known directions, each in its σ
    results: Vector
    half_widths: Vector
    given_sigmas: Vector  # of each result, from the known directions as they were read


class Balances:
    """`known` directions are read as 0 ± 1, and `free` ones are not read at all."""

    def __init__(self, case: Case, trusts_surfaces: bool = False) -> None:
        self.case, self.readings = case, list(case.measured.values())
        rated = case.boiler.rated_steam_flow
        self.sigmas = np.array(
            [
                reading.uncertainty or usual_uncertainty(reading.sensor, reading.value, rated)
                for reading in self.readings
            ]
        )
        self.known: list[Direction] = []
        self.free = list(_set_points(case))
        for direction in disturbances.disturbances(case):
            if _SENSOR_OF.get(direction.name) in case.measured:
                self.free.append(direction.scaled(_FREE_INPUT))
            elif direction.name != disturbances.FOULING or trusts_surfaces:
                self.known.append(direction)
        if trusts_surfaces:
            self.known += disturbances.calibrated_spread(case)
        else:
            self.free += _surfaces(case)
        layout = layout_of(case)
        sensors = [layout.sensor_slot(reading.sensor) for reading in self.readings]
        self._point = Chunk(layout, pack(case), [], ONE_EMPTY_ROW, sensors, TOLERANCE)
        self._free_burning()

    def _free_burning(self) -> None:
        case, point = self.case, self._point
        held = [control.sensor.name for control in case.controls.values()]
        for name in (name for name in case.measured if name in _BURNING and name not in held):
            field, solved, span = _BURNING[name]
            if name == "bottom_ash.carbon" and not case.has_particles:
                field = "combustion.carbon_in_bottom_ash"
            slot = point.layout.slot(None, f"inputs.{field}")
            start = point._replace(output_slots=[point.layout.slot(None, solved)])
            point.base[slot] = solve_chunk(start).outputs.item()
            self.free.append(Direction(name, value={slot: span}))

    def _linearise(self, more_slots: Sequence[int], at: Vector | float) -> tuple[Vector, Vector]:
        """The sensors and then `more_slots`, with their slopes along the known and the free."""
        point = self._point._replace(output_slots=[*self._point.output_slots, *more_slots])
        values, slopes = linearise(point, [*self.known, *self.free], at)
        return values[0], slopes[0]

    def _is_assumed(self, direction: Direction) -> bool:
        table, _, key = direction.name.partition(".")
        return table != "fuel" and not (
            table == "operating" and disturbances.is_measured(self.case, key)
        )

    def _adds(self, sensor: Sensor) -> bool:
        """Whether it is a reading of a heat or mass balance that the case does not give already."""
        if sensor.is_of_burning:
            return False
        if sensor.component is None:
            is_input = any(
                _SENSOR_OF.get(direction.name) == sensor.name for direction in self.known
            )
            return not is_input and sensor.name not in OUTLETS
        boils = self.case.graph.boils(sensor.component)
        return sensor.field == "gas_out" or (sensor.field == "fluid_out" and not boils)

    def would_check(self) -> list[str] | None:
        """Sensors that would check, or be checked by, what is really measured.

        None if the readings check each other already.
        """
        case, layout = self.case, self._point.layout
        others = [
            sensor
            for sensor in dict.fromkeys(case.graph.sensors.values())
            if sensor.name not in case.measured and self._adds(sensor)
        ]
        values, slopes = self._linearise([layout.sensor_slot(sensor) for sensor in others], 0.0)
        count, rated = len(self.readings), case.boiler.rated_steam_flow
        sigmas = [
            usual_uncertainty(sensor, values[count + n], rated) for n, sensor in enumerate(others)
        ]
        rows = np.nan_to_num(slopes) / np.r_[self.sigmas, sigmas][:, None]
        is_free = np.array([*map(self._is_assumed, self.known), *[True] * len(self.free)])
        rows[:, : len(self.known)] *= np.where(is_free[: len(self.known)], _FREE_INPUT, 1.0)

        def redundancy(chosen: list[int]) -> int:
            return len(chosen) - len(_found(rows[chosen][:, is_free]).T)

        given = list(range(count))
        if redundancy(given):
            return None
        return [sensor.name for n, sensor in enumerate(others) if redundancy([*given, count + n])]

    def solve(self, result_slots: Sequence[int]) -> AdjustedPoint:
        """Linearise, adjust, and repeat from the adjusted state."""
        count, known = len(self.readings), len(self.known)
        measured = np.array([reading.value for reading in self.readings])
        at, step = np.zeros((2, known + len(self.free)))
        basis = None
        for _ in range(_MOST_STEPS):
            values, slopes = self._linearise(result_slots, at)
            if np.isnan(slopes[:count]).any():  # no steady state there: go half way back
                step /= 2
                at -= step
                continue
            rows = np.vstack([slopes[:count] / self.sigmas[:, None], np.eye(known, len(at))])
            if basis is None:  # chosen once, so that the redundancy holds still
                free = _found(rows[:, known:])
                basis = np.block(
                    [
                        [np.eye(known), np.zeros((known, free.shape[1]))],
                        [np.zeros((len(free), known)), free],
                    ]
                )
            excess = np.r_[(measured - values[:count]) / self.sigmas, -at[:known]]
            balances = null_space((rows @ basis).T).T
            adjustment = Adjustment(np.eye(len(rows)), balances, balances @ excess)
            by_reading = basis @ np.linalg.pinv(rows @ basis)
            step = by_reading @ (excess + adjustment.corrections)
            if np.abs(rows @ step).max() < _SETTLED:
                unfound = slopes[count:] @ (np.eye(len(at)) - by_reading @ rows)
                widths = adjustment.half_widths(slopes[count:] @ by_reading)
                widths = np.hypot(widths, COVERAGE * np.linalg.norm(unfound, axis=1))
                given = np.linalg.norm(slopes[count:, :known], axis=1)
                return AdjustedPoint(adjustment, values[count:], widths, given)
            step /= max(np.abs(step[known:]).max(initial=0) / _LONGEST_STEP, 1.0)
            at += step
        raise NoSolutionError(
            next(iter(self.case.components)),
            Note(
                "no state of this boiler comes near these readings; look for a slip in [measured]"
            ),
        )


def _found(rows: Vector) -> Vector:
    """As columns, the combinations of the unknowns that move the readings by over one σ."""
    if not rows.size:
        return np.zeros((rows.shape[1], 0))
    _, sizes, combinations = np.linalg.svd(rows, full_matrices=False)
    return np.asarray(combinations[sizes > 1].T)


def _surfaces(case: Case) -> Iterator[Direction]:
    for name, part in case.components.items():
        if part.has_surface and not isinstance(part, Wall):
            yield disturbances.factors(case, name, [name]).scaled(_FREE_LOGARITHM)


def _set_points(case: Case) -> Iterator[Direction]:
    """Where an outlet's temperature is measured, that reading counts, and not its set point."""
    for sensor, path in OUTLETS.items():
        if sensor in case.measured and getattr(case.operating, f"{path}_temperature"):
            yield disturbances.operating_input(case, f"{path}_temperature").scaled(_FREE_KELVINS)
