"""Tunes each controller from the model's own response to a step of its handle.

Each gets the most gain that keeps its loop well damped, at a high load and at a low one: see
Åström and Hägglund, J. Process Control 14 (2004) 635. The fast loops come first, and are closed
while the next is tried.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.compiled import Vector
from cfbsim.base.constants import CARBON_HEAT
from cfbsim.base.errors import CfbsimError, KeyProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW
from cfbsim.case.case import Case
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import Drive
from cfbsim.results.result import solve
from cfbsim.solver.regulation import SMOOTHING
from cfbsim.solver.transient import Transient

_HIGH_LOAD, _LOW_LOAD, _NEAR = 1.0, 0.5, 0.1
_STEP, _TOLERANCE = 0.01, 0.05  # of a handle's range at rating; K
_NO_TIME = 1e-3
_SAMPLES = np.linspace(0, 1, 60) ** 1.7  # of a test's length
_FREQUENCIES = 1j * np.geomspace(0.3, 3e-4, 56)  # rad/s
_RESET_TIMES = np.geomspace(15, 3000, 14)
_GAINS = np.geomspace(1.0, 0.01, 22)  # of the most that `calmest` allows
_MOST_TURN = 1.25 * np.pi  # of the Nyquist curve round −1; two integrators make half a turn
_FIRE_WEIGHTS = 0.2, 0.4  # of the fire's stored heat: against a drum's, and with no drum
_CAUTION = 20  # a margin that is 10 % too small must buy a merit of 8 times


class _Loop(NamedTuple):
    drive: Callable[[Plant], Drive]
    seconds: float  # of its test
    calmest: float  # s; the closed loop is no quicker than this
    margin: float = 0.75  # the distance of its Nyquist curve from −1 that is aimed at
    rate_times: tuple[float, ...] = (0.0,)  # to choose from


class _Response(NamedTuple):
    """Of the error to a step of 1, with the sign that calls for a gain above 0."""

    load: float
    times: Vector
    rise: Vector

    @property
    def last_slope(self) -> float:
        return max(float((self.rise[-1] - self.rise[-4]) / (self.times[-1] - self.times[-4])), 0.0)

    def spectrum(self) -> NDArray[np.complex128]:
        """At _FREQUENCIES. It is straight between its samples, and beyond them."""
        slopes = np.r_[0.0, np.diff(self.rise) / np.diff(self.times), self.last_slope]
        kinks = np.exp(-np.outer(_FREQUENCIES, self.times)) @ np.diff(slopes)
        return np.asarray(kinks / _FREQUENCIES)


def _loops(case: Case) -> Iterator[tuple[str, _Loop]]:
    if not case.graph.is_once_through:
        yield "feedwater", _Loop(lambda plant: plant.time.feed, 300, 40)
    yield "air", _Loop(lambda plant: plant.time.air, 400, 600)
    for number, name in reversed(list(enumerate(case.controls))):
        yield name.replace(".", "_"), _Loop(lambda plant, n=number: plant.loops[n].drive, 900, 60)  # type: ignore[misc]
    if case.graph.is_once_through:
        yield "feedwater", _Loop(lambda plant: plant.time.feed, 1500, 600, 0.85)
    calmest = 150 if case.graph.is_once_through else 60  # its answer changes as the pressure slides
    yield "pressure", _Loop(lambda plant: plant.time.fuel, 600, calmest, 0.75, (0.0, 60.0, 150.0))


def _respond(start: Transient, loop: _Loop) -> _Response:
    test = start.copy([start.slot_of(loop.drive(start.plant), "error")])
    drive, time = loop.drive(test.plant), test.plant.time
    time.tolerance, time.safety_pressure = _TOLERANCE, math.inf
    test.plant.inputs.dynamics.firing_time = _NO_TIME  # type: ignore[misc]
    time.steam.order = test.plant.water.delivered
    step = _STEP * time.start_load * (-1 if drive.scale == 1 < 2 * drive.command else 1)
    test.advance(np.array([1.0]), 1.0)  # an error shows only after a step
    test.put(test.slot_of(drive, "bias"), step)
    times, errors = test.advance(1 + loop.seconds * _SAMPLES, 1 + loop.seconds)
    return _Response(time.start_load, times - 1, (errors[:1] - errors) / step)


def _best(responses: Sequence[_Response], loop: _Loop) -> tuple[float, float, float]:
    """The gain and the two times. The gain is 0 if the handle does not move its target."""
    s, rates = _FREQUENCIES, np.array(loop.rate_times)
    ahead = 1 + np.outer(rates, s / (1 + SMOOTHING * s))
    shapes = np.array(  # by response, rate time, reset time and frequency
        [
            each.spectrum()
            * ahead[:, None]
            * (1 + math.sqrt(each.load) / np.outer(_RESET_TIMES, s))
            for each in responses
        ]
    )
    peaks = np.abs(shapes[..., s.imag >= 1 / loop.calmest]).max(axis=(0, 3))
    gains = _GAINS / np.maximum(peaks, 1e-9)[..., None]
    returned = 1 + gains[..., None] * shapes[..., None, :]
    turned = np.angle(returned[..., 1:] * returned[..., :-1].conj()).cumsum(axis=4)
    is_stable = (turned.min(axis=(0, 4)) > -_MOST_TURN) & (turned.max(axis=(0, 4)) < np.pi / 2)
    margins = np.minimum(np.abs(returned).min(axis=(0, 4)), loop.margin)
    merits = is_stable * gains**2 / _RESET_TIMES[:, None] * margins**_CAUTION
    best = np.unravel_index(merits.argmax(), merits.shape)
    gain = float(gains[best]) if merits.any() and peaks.max() > 1e-6 else 0.0
    return gain, float(_RESET_TIMES[best[1]]), float(rates[best[0]])


def _trial_points(case: Case, start: Transient) -> list[Transient]:
    """At the higher load first. The start stands in for a load that it is near, or beyond."""
    time, points = start.plant.time, [start]
    for load in (_HIGH_LOAD, _LOW_LOAD):
        if (load - time.start_load) * (1 if load == _HIGH_LOAD else -1) > _NEAR:
            flow = MASS_FLOW.write(load * case.boiler.rated_steam_flow)
            with suppress(CfbsimError):
                other = case.with_values({"operating.steam_flow": flow})
                solved = solve(other).solution.buffer
                points.append(Transient(other, solved, [], _TOLERANCE, time.safety_pressure))
    return sorted(points, key=lambda point: -point.plant.time.start_load)


def tune(case: Case, start: Transient) -> dict[str, Drive]:
    """Set the gains and the feed-forward of `start`. Returns its drives, by their controllers."""
    loops = dict(_loops(case))
    with case.document.blaming():
        for name in case.dynamics.tuning.keys() - loops.keys():
            fault = Note("is no controller of this boiler. {hint}", hint=suggest(name, loops))
            raise KeyProblem(("dynamics", "tuning", name), fault)
    points = _trial_points(case, start)
    for name, loop in loops.items():
        if name == "pressure":
            _weigh_stores(points, _respond(points[0], loop))
        responses = [_respond(point, loop) for point in points]
        responses = [each for each in responses if len(each.times) == len(_SAMPLES)]
        found = _best(responses, loop) if responses else (0.0, SMOOTHING, 0.0)
        for drive in (loop.drive(point.plant) for point in points):
            drive.gain, drive.reset_time, drive.rate_time = found
            for key, value in case.dynamics.tuning.get(name) or ():
                setattr(drive, key, getattr(drive, key) if value is None else value)
    _move_with_load(start.plant, points[0].plant, points[-1].plant)
    return {name: loop.drive(start.plant) for name, loop in loops.items()}


def _weigh_stores(points: Sequence[Transient], pressure: _Response) -> None:
    """The pressure's rise shows the heat that a Pa stores."""
    if len(pressure.times) < len(_SAMPLES) or not pressure.last_slope:
        return
    plant = points[0].plant
    rising = pressure.last_slope / pressure.load * plant.solving.pressure_scale
    per_step = plant.time.fuel.scale / plant.time.fuel_per_heat
    heat = per_step / (1 + plant.inputs.dynamics.overfiring) / rising
    weight = _FIRE_WEIGHTS[plant.water.is_once_through]
    for time in (point.plant.time for point in points):
        time.heat_per_pressure, time.pressure_per_surplus = heat, weight / heat


def _move_with_load(plant: Plant, high: Plant, low: Plant) -> None:
    """As the handles and the fire's stored heat do between two steady states."""
    if span := high.time.start_load - low.time.start_load:
        for loop, above, below in zip(plant.loops, high.loops, low.loops, strict=True):
            loop.drive.per_load = (above.drive.reset.amount - below.drive.reset.amount) / span
        plant.time.feed.per_load = (high.time.rise - low.time.rise) / span
        held = plant.time.bed_capacity * (high.zones[0].temperature - low.zones[0].temperature)
        held += CARBON_HEAT * (high.bed.char_mass - low.bed.char_mass)
        plant.time.fuel.per_load = held / span
