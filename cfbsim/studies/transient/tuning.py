"""Tunes each controller from the model's own response to a step of its handle.

The rule is Skogestad's, J. Process Control 13 (2003) 291, with the steepest tangent of the response.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cfbsim.base.errors import InputError, KeyProblem, NoSolutionError, suggest
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW
from cfbsim.case.case import Case
from cfbsim.components.circuit import evaporating
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import Drive
from cfbsim.results.result import solve
from cfbsim.solver.transient import Transient

_STEP = 0.02  # of a handle's range, at rating
_TOLERANCE = 0.1
_OTHER_LOAD = 0.25  # away from the start, for the feed-forward
_MOST_GAIN = 50.0


class _Loop(NamedTuple):
    drive: Callable[[Plant], Drive]
    seconds: float  # of the test
    calmest: float  # the closed loop's time constant: at least so many s, and so many delays
    delays: float


class Response(NamedTuple):
    """Of the error to a step of 1."""

    slope: float
    delay: float
    lag: float


def _loops(case: Case) -> Iterator[tuple[str, _Loop]]:
    if case.graph.is_once_through:
        yield "feedwater", _Loop(lambda plant: plant.time.feed, 900, 200, 2.0)
    else:
        yield "feedwater", _Loop(lambda plant: plant.time.feed, 240, 40, 1.5)
    yield "pressure", _Loop(lambda plant: plant.time.fuel, 600, 60, 1.0)
    yield "air", _Loop(lambda plant: plant.time.air, 120, 150, 1.0)
    for number, name in enumerate(case.controls):
        yield name, _Loop(lambda plant, n=number: plant.loops[n].drive, 900, 60, 1.5)  # type: ignore[misc]


def respond(start: Transient, loop: _Loop) -> Response:
    """With only feed-forward on every other handle."""
    test = start.copy([start.slot_of(loop.drive(start.plant), "error")])
    drive, test.plant.time.tolerance = loop.drive(test.plant), _TOLERANCE
    test.plant.time.steam.order = test.plant.water.delivered
    step = _STEP * test.plant.time.start_load * (-1 if drive.scale == 1 < 2 * drive.command else 1)
    test.advance(np.array([1.0]), 1.0)  # an error shows only after a step
    test.put(test.slot_of(drive, "order"), (drive.command + step) * drive.scale)
    times, errors = test.advance(1 + np.linspace(0, loop.seconds, 61), 1 + loop.seconds)
    rise = (errors[0] - errors) / step
    if len(times) < 3 or not (slopes := np.diff(rise) / np.diff(times)).max() > 0:
        return Response(0.0, 0.0, loop.seconds)
    steepest = int(slopes.argmax())
    slope = float(slopes[steepest])
    delay = max(times[steepest] - times[0] - rise[steepest] / slope, 0.0)
    return Response(slope, float(delay), float(rise.max() / slope))


def tune(case: Case, start: Transient) -> dict[str, Drive]:
    """Set the gains and the feed-forward of `start`. Returns its drives, by their controllers."""
    loops, time = dict(_loops(case)), start.plant.time
    with case.document.blaming():
        for name in case.dynamics.tuning.keys() - loops.keys():
            fault = Note("is no controller of this boiler. {hint}", hint=suggest(name, loops))
            raise KeyProblem(("dynamics", "tuning", name), fault)
    responses = {name: respond(start, loop) for name, loop in loops.items()}
    for name, loop in loops.items():
        drive, (slope, delay, lag) = loop.drive(start.plant), responses[name]
        reach = max(loop.calmest, loop.delays * delay) + delay
        drive.gain = min(1 / (slope * reach), _MOST_GAIN) if slope else 0.0
        drive.reset_time = max(min(lag, 4 * reach), 1.0)
        if given := case.dynamics.tuning.get(name):
            drive.gain = drive.gain if given.gain is None else given.gain
            drive.reset_time = given.reset_time or drive.reset_time
    if (pressure := responses["pressure"]).slope:
        rate = pressure.slope * start.plant.solving.pressure_scale
        time.lead, time.heat_per_pressure = (
            pressure.delay,
            time.fuel.scale / time.fuel_per_heat / rate,
        )
    _look_ahead(case, start.plant)
    return {name: loop.drive(start.plant) for name, loop in loops.items()}


def _look_ahead(case: Case, plant: Plant) -> None:
    """The handles move with the load as they do between two steady states."""
    time = plant.time
    change = -_OTHER_LOAD if time.start_load > 0.7 else _OTHER_LOAD
    flow = MASS_FLOW.write((time.start_load + change) * case.boiler.rated_steam_flow)
    try:
        other = solve(case.with_values({"operating.steam_flow": flow})).solution.plant
    except (NoSolutionError, InputError):
        return
    for loop, there in zip(plant.loops, other.loops, strict=True):
        loop.drive.per_load = (there.demand - loop.demand) / change
    if plant.water.is_once_through:
        time.feed.per_load = (evaporating(other) / other.water.to_walls.flow - time.rise) / change
