"""A fit to readings that follow each other in time, whose errors are therefore not independent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth, solve_triangular
from scipy.special import softmax

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import NoSolutionError
from cfbsim.estimation.fitting import Fit, Observations, Problem
from cfbsim.estimation.noise import Noise
from cfbsim.estimation.parameters import Parameter

_ROUNDS = 2
_MEMORIES, _WANDERING = (0.01, 0.03, 0.1, 0.3), (0.02, 0.3, 0.6, 0.9, 0.99, 0.999)  # of the record
_LEAST_SCATTER = 0.05  # of an instrument's usual error; the solver's own is not far below


class Course(NamedTuple):
    """What one run gives at the points."""

    readings: Vector  # [point, sensor]
    firing: Vector  # the heat release
    ending: NoSolutionError | None


@dataclass(frozen=True, kw_only=True)
class SerialNoise(Noise):
    """Each sensor's errors go together in time, and have a steady part of any size."""

    filters: list[Vector]  # by sensor

    def whiten(self, misses: Vector) -> Vector:
        whitened, sensors = np.empty_like(misses), np.nonzero(self.is_read)[1]
        for number, matrix in enumerate(self.filters):
            whitened[sensors == number] = matrix @ misses[sensors == number]
        return whitened


def _filter(misses: Vector, moments: Vector, steady: Vector, least: float) -> Vector:
    """It makes one sensor's misses independent, and takes out the `steady` patterns.

    They are white noise, and an error that wanders. Its time and its share are averaged by their
    restricted likelihood, as one short record cannot rule out a slow one.
    """
    apart, white = np.abs(moments[:, None] - moments), np.eye(len(misses))
    freedom, covariances, scores = len(misses) - steady.shape[1], [], []
    for memory, share in product(_MEMORIES, _WANDERING):
        shape = share * np.exp(-apart / memory) + (1 - share) * white
        factor = np.linalg.cholesky(shape)
        whitened = solve_triangular(factor, np.column_stack([steady, misses]), lower=True)
        *sizes, left = np.abs(np.diag(np.linalg.qr(whitened, "r")))
        variance = left**2 / freedom + 1e-6 * least**2
        covariances.append(variance * shape)
        scores.append(-np.log([*np.diag(factor), *sizes]).sum() - freedom / 2 * np.log(variance))
    covariance = np.tensordot(softmax(scores), covariances, 1) + least**2 * white
    fresh = np.linalg.inv(np.linalg.cholesky(covariance))
    patterns = orth(fresh @ steady)
    return np.asarray(fresh - patterns @ (patterns.T @ fresh))


class _FitInTime(Fit):
    @cached_property
    def covariance(self) -> Vector:
        """Widened to the scatter between the periods, as sensors share the model's errors."""
        plain = np.linalg.inv(self.slopes.T @ self.slopes)
        periods = self.problem.groups[0].periods
        assert periods is not None
        shifts = []
        for period in np.unique(periods):  # left out, to first order
            readings = np.flatnonzero(periods[self.problem.point] == period)
            slopes = self.slopes[readings]
            information = self.slopes.T @ self.slopes - slopes.T @ slopes
            shifts.append(np.linalg.solve(information, slopes.T @ self.misses[readings]))
        scatter = (len(shifts) - 1) * np.var(shifts, axis=0) + np.diag(plain @ plain)
        wider = np.sqrt(np.clip(scatter, np.diag(plain), 1.0) / np.diag(plain))
        return np.asarray(plain * np.outer(wider, wider))


class TimeProblem(Problem):
    """A sensor's steady error has an offset, and a part that goes with the firing."""

    step, precision = 0.1, 2e-3  # a run's own steps make it slightly rough

    def __init__(
        self,
        readings: Observations,
        parameters: Sequence[Parameter],
        run: Callable[[Mapping[str, float]], Course],
    ) -> None:
        super().__init__([readings], parameters)
        self._run, self._courses = run, dict[bytes, Course]()
        first = self._course(np.zeros(len(parameters)))
        if first.ending:
            raise first.ending
        self._steady = np.column_stack(
            [np.ones(len(first.firing)), first.firing / first.firing[0] - 1]
        )

    def _course(self, scores: Vector) -> Course:
        scores = np.clip(scores, *self.bounds) + 0.0
        if (known := scores.tobytes()) not in self._courses:
            pairs = zip(self.parameters, scores, strict=True)
            self._courses[known] = self._run({p.key: float(p.value(score)) for p, score in pairs})
        return self._courses[known]

    def _solved(self, scores: Vector) -> Vector:
        return np.array([self._course(row).readings[self._is_read] for row in scores])

    def misses(self, scores: Vector) -> Vector:
        """Predicted less measured, without each sensor's steady error."""
        misses: Vector = self.predict(scores[None])[0] - self.measured
        for number, is_read in enumerate(self._is_read.T):
            patterns, own = orth(self._steady[is_read], 1e-4), self.sensor == number
            misses[own] -= patterns @ (patterns.T @ misses[own])
        return misses

    def noise(self, scores: Vector) -> SerialNoise:
        """As the misses at `scores` show it. A stated uncertainty is the least."""
        misses, filters = self.misses(scores), []
        for number, stated in enumerate(self.groups[0].stated):
            own, is_read = self.sensor == number, self._is_read[:, number]
            least = _LEAST_SCATTER * self._sigmas[0, number] if np.isnan(stated) else stated
            moments, steady = self.point[own] / len(is_read), orth(self._steady[is_read], 1e-4)
            filters.append(_filter(misses[own], moments, steady, least))
        no_inputs = np.zeros((*self._sigmas.shape, 0))
        return SerialNoise(self._is_read, self._sigmas, no_inputs, filters=filters)

    def fit_in_time(self, scores: Vector) -> Fit:
        """The misses show the noise, and that weighs the next fit."""
        every = np.ones(len(self.measured), bool)
        for _ in range(_ROUNDS):
            fit = self.fit(self.noise(scores), every, scores)
            scores = fit.scores
        return _FitInTime(self, scores, fit.residuals, fit.slopes, fit.noise, 0.0)
