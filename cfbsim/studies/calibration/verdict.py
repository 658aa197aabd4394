"""Whether a fit is poor, and whether a sensor or the model is to blame."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.base.notes import OR, Name, Note, listed
from cfbsim.base.units import DRAUGHT, Amount
from cfbsim.case.sensors import Sensor
from cfbsim.estimation.fitting import Fit, Problem
from cfbsim.estimation.parameters import further_parameters
from cfbsim.estimation.suspects import AS_GOOD, Suspect, find_suspects

_POOR = 1.7  # the RMS miss, in the readings' σ
_FAR, _MOST_NAMED = 3.0, 3  # a sensor's worst miss in its σ; and how many such are named
_HELPS = 0.8  # of χ² is left
_MOVED = 0.5  # prior σ, by which a key that helps has moved


class Verdict(NamedTuple):
    is_poor: bool
    suspects: list[Suspect]
    notes: list[Note]


def judge(fit: Fit) -> Verdict:
    """A sensor is blamed only if all else then fits, and no key of the furnace does as well."""
    found = find_suspects(fit)
    if not found and not _is_poor(fit):
        return Verdict(False, [], [])
    freer = _with_more_keys(fit)
    helps = freer.stated_cost < _HELPS * fit.stated_cost
    sound = [one for one in found if _is_checked(one.sensor) and not _is_poor(one.fit)]
    best = freer.stated_cost if helps else np.inf
    suspects = [one for one in sound if one.fit.stated_cost + AS_GOOD <= best]
    if suspects or not (_is_poor(fit) or any(one.is_firm for one in found)):
        return Verdict(False, suspects, [one.note() for one in suspects])
    notes = list(_notes(fit, freer if helps else fit))
    if rivals := [Name(one.sensor.name) for one in sound if one.fit.stated_cost < best + AS_GOOD]:
        notes.append(
            Note("an offset of {sensors} would fit as well as that", sensors=listed(rivals, OR))
        )
    return Verdict(True, [], notes)


def _sizes(fit: Fit) -> Vector:
    """Each miss by itself, in the σ that its sensor and the uncertain inputs give it."""
    of_inputs = fit.noise.input_variances / fit.noise.input_scale**2
    return np.asarray(
        np.abs(fit.noise.colour(fit.misses)) / np.sqrt(fit.problem.sigmas**2 + of_inputs)
    )


def _is_poor(fit: Fit) -> bool:
    """χ² alone would pass a large miss that all readings of a point share."""
    sizes = _sizes(fit)
    return max(fit.stated_cost, float(sizes @ sizes)) > _POOR**2 * len(sizes)


def _is_checked(sensor: Sensor) -> bool:
    """By the heat balances. Only the furnace's model, which may well be wrong, gives the others."""
    return not sensor.is_of_burning and sensor.kind is not DRAUGHT


def _with_more_keys(fit: Fit) -> Fit:
    problem = fit.problem
    if not (more := further_parameters(problem.groups[0].case, problem.parameters)):
        return fit
    wider = Problem(problem.groups, [*problem.parameters, *more])
    return wider.fit_with_scatter(np.ones(len(problem.measured), bool))


def _worst_misses(fit: Fit) -> dict[Sensor, Amount]:
    problem, sizes, misses = fit.problem, _sizes(fit), np.abs(fit.noise.colour(fit.misses))
    worst: dict[Sensor, Amount] = {}
    for reading in np.argsort(-sizes):
        sensor = problem.sensors[problem.sensor[reading]]
        if not worst or (sizes[reading] > _FAR and len(worst) < _MOST_NAMED):
            worst.setdefault(sensor, Amount(float(misses[reading]), sensor.difference))
    return worst


def _notes(fit: Fit, freer: Fit) -> Iterator[Note]:
    worst, count = _worst_misses(fit), len(fit.scores)
    yield Note(
        "the fit is poor, so do not rely on it: the model misses {misses}",
        misses=listed(
            Note("{sensor} by up to {miss}", sensor=Name(sensor.name), miss=miss)
            for sensor, miss in worst.items()
        ),
    )
    if moves := np.abs(freer.scores[count:]).tolist():
        more = zip(freer.problem.parameters[count:], moves, strict=True)
        keys = ", ".join(one.key for one, move in more if move >= min(max(moves), _MOVED))
        yield Note("the fit gets better if calibration.free has these keys: {keys}", keys=keys)
    has_tap = fit.problem.groups[0].case.has_particles
    if has_tap and any(sensor.field == "upper_pressure_drop" for sensor in worst):
        yield Note("check that the furnace's upper_tap_height is that of the plant's tap")
    if freer is fit or _is_poor(freer):
        yield Note(
            "no one sensor explains the poor fit; check the boiler's dimensions, and the fuel and "
            "the air of each point"
        )
