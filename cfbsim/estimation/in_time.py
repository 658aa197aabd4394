"""A fit to readings that follow each other in time, whose errors are therefore not independent."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import NoSolutionError
from cfbsim.estimation.fitting import Fit, Observations, Problem
from cfbsim.estimation.noise import Noise
from cfbsim.estimation.parameters import Parameter

_ROUNDS, _MOST_MEMORY = 3, 0.98
_LEAST_SCATTER = 0.05  # of an instrument's usual error; the solver's own is not far below


class Course(NamedTuple):
    """What one run gives at the points."""

    readings: Vector  # [point, sensor]
    firing: Vector  # the heat release
    ending: NoSolutionError | None


@dataclass(frozen=True, kw_only=True)
class SerialNoise(Noise):
    """Each sensor keeps a share of its last error, and has a steady error of any size."""

    steady: Vector  # [point, pattern]
    memories: Vector  # by sensor

    @cached_property
    def _filters(self) -> list[Vector]:
        """For each sensor: to what is new in its misses, and then without what is steady."""
        filters = []
        for number, is_read in enumerate(self.is_read.T):
            kept = self.memories[number] ** np.diff(np.flatnonzero(is_read))
            spread = self.sigmas[is_read, number] * np.sqrt(1 - np.r_[0, kept] ** 2)
            fresh = (np.eye(len(spread)) - np.diag(kept, -1)) / spread[:, None]
            patterns = orth(fresh @ self.steady[is_read], 1e-4)
            filters.append(fresh - patterns @ (patterns.T @ fresh))
        return filters

    def whiten(self, misses: Vector) -> Vector:
        whitened, sensors = np.empty_like(misses), np.nonzero(self.is_read)[1]
        for number, matrix in enumerate(self._filters):
            whitened[sensors == number] = matrix @ misses[sensors == number]
        return whitened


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
        misses = self.predict(scores[None])[0] - self.measured
        for number, is_read in enumerate(self._is_read.T):
            patterns, own = orth(self._steady[is_read], 1e-4), self.sensor == number
            misses[own] -= patterns @ (patterns.T @ misses[own])
        return misses

    def noise(self, scores: Vector) -> SerialNoise:
        """As the misses at `scores` show it. A stated uncertainty is the least."""
        misses, sigmas, memories = self.misses(scores), self._sigmas.copy(), []
        for number, stated in enumerate(self.groups[0].stated):
            own = misses[self.sensor == number]
            least = _LEAST_SCATTER * sigmas[0, number] if np.isnan(stated) else stated
            sigmas[:, number] = sigma = max(np.sqrt(own @ own / (len(own) - 2)), least)
            memories.append(np.mean(own[1:] * own[:-1]) / sigma**2)
        return SerialNoise(
            self._is_read,
            sigmas,
            np.zeros((*sigmas.shape, 0)),
            steady=self._steady,
            memories=np.clip(memories, 0, _MOST_MEMORY),
        )

    def fit_in_time(self) -> Fit:
        scores, every = np.zeros(len(self.parameters)), np.ones(len(self.measured), bool)
        for _ in range(_ROUNDS):
            fit = self.fit(self.noise(scores), every, scores)
            scores = fit.scores
        return _FitInTime(self, scores, fit.residuals, fit.slopes, fit.noise, 0.0)
