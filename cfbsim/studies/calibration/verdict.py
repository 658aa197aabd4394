"""Whether a fit is poor, and whether a sensor or the model is to blame."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfbsim.base.notes import AND, Name, Note, listed
from cfbsim.base.units import DRAUGHT, Amount
from cfbsim.case.sensors import Sensor
from cfbsim.estimation.fitting import Fit, Problem
from cfbsim.estimation.parameters import further_parameters
from cfbsim.estimation.suspects import Suspect, find_suspects

_POOR = 2.0  # the RMS miss, in the readings' σ
_FAR, _MOST_NAMED = 3.0, 3  # a sensor's worst miss in its σ; and how many such are named
_HELPS = 0.8  # of χ² is left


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
    suspects = [
        suspect
        for suspect in found
        if _is_checked(suspect.sensor)
        and not _is_poor(suspect.fit)
        and suspect.fit.stated_cost < freer.stated_cost
    ]
    if suspects or not (_is_poor(fit) or any(suspect.is_firm for suspect in found)):
        return Verdict(False, suspects, [suspect.note() for suspect in suspects])
    return Verdict(True, [], [_how_poor(fit), *_remedies(fit, freer)])


def _is_poor(fit: Fit) -> bool:
    return fit.stated_cost > _POOR**2 * len(fit.problem.measured)


def _is_checked(sensor: Sensor) -> bool:
    """By the heat balances. Only the furnace's model, which may well be wrong, gives the others."""
    return not sensor.is_of_burning and sensor.kind is not DRAUGHT


def _with_more_keys(fit: Fit) -> Fit:
    problem = fit.problem
    if not (more := further_parameters(problem.groups[0].case, problem.parameters)):
        return fit
    wider = Problem(problem.groups, [*problem.parameters, *more])
    return wider.fit_with_scatter(np.ones(len(problem.measured), bool))


def _how_poor(fit: Fit) -> Note:
    problem = fit.problem
    misses = np.abs(problem.predict(fit.scores[None])[0] - problem.measured)
    sizes = misses / np.sqrt(
        problem.sigmas**2 + fit.noise.input_variances / fit.noise.input_scale**2
    )
    worst: dict[Sensor, Note] = {}
    for reading in np.argsort(-sizes):
        sensor = problem.sensors[problem.sensor[reading]]
        if sensor not in worst and (not worst or sizes[reading] > _FAR):
            miss = Amount(float(misses[reading]), sensor.difference)
            worst[sensor] = Note("{sensor} by up to {miss}", sensor=Name(sensor.name), miss=miss)
    return Note(
        "the fit is poor, so do not rely on it: the model misses {misses}",
        misses=listed(list(worst.values())[:_MOST_NAMED], AND),
    )


def _remedies(fit: Fit, freer: Fit) -> Iterator[Note]:
    if freer.stated_cost < _HELPS * fit.stated_cost:
        keys = [parameter.key for parameter in freer.problem.parameters[len(fit.scores) :]]
        yield Note(
            "the fit gets better with these keys in calibration.free: {keys}", keys=", ".join(keys)
        )
    if freer is fit or _is_poor(freer) or freer.stated_cost >= _HELPS * fit.stated_cost:
        yield Note(
            "no one sensor explains the poor fit; check the boiler's dimensions, and the fuel and "
            "the air of each point"
        )
