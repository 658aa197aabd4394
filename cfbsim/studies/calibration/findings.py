"""What a fit says of its parameters, and how far it misses each reading."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.notes import Note
from cfbsim.base.units import TEMPERATURE_DIFFERENCE, Amount
from cfbsim.estimation.fitting import Fit, Problem

_MOST_REFITS = 12  # with more points, leaving one out is done to first order
_CORRELATED, _UNDETERMINED = 0.8, 0.7
_LEAST_FREEDOM = 3


class Misses(NamedTuple):
    """Predicted less measured, of each reading."""

    before: Vector
    after: Vector
    left_out: Vector


def misses_of(fit: Fit) -> Misses:
    problem = fit.problem
    before, after = problem.predict(np.stack([0 * fit.scores, fit.scores])) - problem.measured
    return Misses(before, after, _leave_each_out(fit))


def _leave_each_out(fit: Fit) -> Vector:
    """Predicted less measured at each point, by a fit to the others or to the other periods."""
    problem = fit.problem
    points, periods = len(problem.point_names), problem.groups[0].periods
    if points > _MOST_REFITS:
        return fit.left_out(problem.point if periods is None else periods[problem.point])
    misses = np.full(len(problem.measured), np.nan)
    for number in range(points if points > 1 else 0):
        is_left_out: Mask = problem.point == number
        scores = problem.fit_with_scatter(~is_left_out, fit).scores
        misses[is_left_out] = (problem.predict(scores[None])[0] - problem.measured)[is_left_out]
    return misses


def coverage_factor(fit: Fit) -> float:
    """Student's t for 95 %."""
    freedom, periods = fit.degrees_of_freedom, fit.problem.groups[0].periods
    if periods is not None:  # the rows of one period are not independent
        freedom = min(freedom, max(len(np.unique(periods)) - 1, _LEAST_FREEDOM))
    return float(stdtrit(freedom, 0.975))


def describe_parameters(fit: Fit) -> Iterator[tuple[str, Fields]]:
    half_widths = coverage_factor(fit) * np.sqrt(np.diag(fit.covariance))
    for parameter, score, half_width, lowest, highest in zip(
        fit.problem.parameters, fit.scores, half_widths, *fit.problem.bounds, strict=True
    ):
        scores = np.clip(score + half_width * np.array([0, -1, 1]), lowest, highest)
        values = [*parameter.value(scores).tolist(), parameter.prior]
        shown = [Amount(value, parameter.kind).number() for value in values]
        described = Fields(zip(("value", "low", "high", "prior"), shown, strict=True))
        on_bound = bool(min(score - lowest, highest - score) < 1e-3)
        yield (
            parameter.key,
            Fields(
                **described,
                unit=parameter.kind.metric,
                on_bound=on_bound,
                freed_for=list(parameter.freed_for),
            ),
        )


def on_bounds(parameters: Fields) -> Iterator[Note]:
    for key, parameter in parameters.items():
        if parameter.on_bound:
            yield Note("{key} sits on a bound, so the model or a sensor is probably wrong", key=key)


def describe_points(problem: Problem, misses: Misses) -> Iterator[tuple[str, Fields]]:
    for number, name in enumerate(problem.point_names):
        described = Fields()
        for reading in range(*np.searchsorted(problem.point, [number, number + 1])):
            sensor = problem.sensors[problem.sensor[reading]]
            values = {f"measured{suffix_of(sensor.kind)}": problem.measured[reading]}
            for stage, by_reading in misses._asdict().items():
                miss = by_reading[reading]
                values[stage + suffix_of(sensor.difference)] = None if np.isnan(miss) else miss
            described[sensor.name] = in_key_units(**values)
        yield name, described


def temperature_errors(problem: Problem, misses: Misses) -> Iterator[tuple[str, Fields]]:
    is_temperature = np.array(
        [sensor.difference is TEMPERATURE_DIFFERENCE for sensor in problem.sensors]
    )
    for stage, by_reading in misses._asdict().items():
        rms = worst = None
        if len(known := by_reading[is_temperature[problem.sensor] & ~np.isnan(by_reading)]):
            rms, worst = np.sqrt(np.mean(known**2)), np.abs(known).max()
        yield stage, in_key_units(rms_K=rms, worst_K=worst)


def correlated_pairs(fit: Fit) -> Iterator[Fields]:
    covariance, parameters = fit.covariance, fit.problem.parameters
    for i, j in combinations(range(len(parameters)), 2):
        correlation = float(covariance[i, j] / np.sqrt(covariance[i, i] * covariance[j, j]))
        if abs(correlation) > _CORRELATED:
            yield Fields(parameters=[parameters[i].key, parameters[j].key], correlation=correlation)


def undetermined(fit: Fit) -> Iterator[str]:
    """The keys that are still mostly their prior."""
    for parameter, variance in zip(fit.problem.parameters, np.diag(fit.covariance), strict=True):
        if variance > _UNDETERMINED**2:
            yield parameter.key
