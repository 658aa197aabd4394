"""Bounded least squares with priors, and what its linearisation says about the outcome."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor
from cfbsim.estimation.parameters import Parameter
from cfbsim.solver import diagnosis
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.single import TOLERANCE

_STEP = 1e-4  # in prior standard deviations
_UNSOLVED = 1e3  # the weighted residual of a point with no steady state
# How many readings' worth of belief the sensors' uncertainties get, against the residuals.
_BELIEF_IN_STATED, _BELIEF_IN_USUAL = 30.0, 2.0


class Observations(NamedTuple):
    """Operating points of one case, and their readings: a row for each, NaN for a gap."""

    case: Case
    names: list[str]
    input_slots: list[int]
    inputs: Vector
    sensors: list[Sensor]
    measured: Vector
    stated: Vector  # a standard deviation for each sensor, or NaN


class Problem:
    """All readings as one vector, and the model that predicts them."""

    def __init__(
        self, groups: Sequence[Observations], parameters: Sequence[Parameter], sigmas: Vector
    ) -> None:
        self.groups, self.parameters, self.sigmas = groups, parameters, sigmas
        self.point_names = [name for group in groups for name in group.names]
        self.sensors = list({sensor.name: sensor for g in groups for sensor in g.sensors}.values())
        names, points, sensors = [sensor.name for sensor in self.sensors], [], []
        for group in groups:
            rows, columns = np.nonzero(~np.isnan(group.measured))
            points.append(rows + self.point_names.index(group.names[0]))
            sensors.append(
                np.array([names.index(sensor.name) for sensor in group.sensors])[columns]
            )
        self.point: Indices = np.concatenate(points)
        self.sensor: Indices = np.concatenate(sensors)
        self.measured: Vector = np.concatenate([g.measured[~np.isnan(g.measured)] for g in groups])
        all_stated = not any(np.isnan(group.stated).any() for group in groups)
        self.belief = _BELIEF_IN_STATED if all_stated else _BELIEF_IN_USUAL
        self.bounds = (
            np.array([parameter.score(parameter.low) for parameter in parameters]),
            np.array([parameter.score(parameter.high) for parameter in parameters]),
        )
        self._chunks = [self._chunk(group) for group in groups]

    def _chunk(self, group: Observations) -> Chunk:
        case, layout = group.case, layout_of(group.case)
        slots = [layout.key_slot(case.full_key(parameter.key)) for parameter in self.parameters]
        outputs = [layout.sensor_slot(sensor) for sensor in group.sensors]
        return Chunk(
            layout,
            layout.pack(case),
            [*slots, *group.input_slots],
            group.inputs,
            outputs,
            TOLERANCE,
        )

    def predict(self, scores: Vector) -> Vector:
        """The readings for each row of `scores`; NaN at a point with no steady state."""
        values = np.stack(
            [p.value(column) for p, column in zip(self.parameters, scores.T, strict=True)], 1
        )
        predicted = []
        for group, chunk in zip(self.groups, self._chunks, strict=True):
            points = len(group.inputs)
            inputs = np.hstack(
                [np.tile(values, (points, 1)), np.repeat(group.inputs, len(values), 0)]
            )
            solved = solve_chunk(chunk._replace(inputs=inputs))
            # A state beyond a physical limit is still a state, and points the way back.
            outputs = np.where(diagnosis.has_state(solved.status), solved.outputs, np.nan)
            by_score = outputs.reshape(len(group.sensors), points, len(values)).transpose(2, 1, 0)
            predicted.append(by_score[:, ~np.isnan(group.measured)])
        return np.hstack(predicted)

    def fit(
        self,
        used: Mask,
        start: Vector | None = None,
        scale: float = 1.0,
        offset: Mask | None = None,
    ) -> "Fit":
        """Fit the readings `used`, with their uncertainties multiplied by `scale`.

        The readings `offset` may share an offset of any size, which is projected out.
        """
        size, weights = len(self.parameters), used / (scale * self.sigmas)

        def weighted(scores: Vector) -> Vector:
            misses = np.nan_to_num((self.predict(scores) - self.measured) * weights, nan=_UNSOLVED)
            if offset is not None:
                pattern = offset * weights / np.linalg.norm(offset * weights)
                misses -= np.outer(misses @ pattern, pattern)
            return np.hstack([misses * used, scores])

        def slopes(scores: Vector) -> Vector:
            residuals = weighted(scores + _STEP * np.eye(size + 1, size, -1))
            return np.asarray((residuals[1:] - residuals[0]).T / _STEP)

        def residuals(scores: Vector) -> Vector:
            return np.asarray(weighted(scores[None])[0])

        start = np.zeros(size) if start is None else start
        found = least_squares(residuals, start, slopes, self.bounds, "dogbox", ftol=1e-7, xtol=1e-7)
        return Fit(self, found.x, found.fun, np.asarray(found.jac), scale)

    def fit_with_scatter(
        self, used: Mask, start: Vector | None = None, offset: Mask | None = None
    ) -> "Fit":
        """Fit, let the residuals correct the uncertainties, and fit again."""
        fit = self.fit(used, start, 1.0, offset)
        for _ in range(3):
            if abs(fit.scatter / fit.scale - 1) < 0.03:
                break
            fit = self.fit(used, fit.scores, fit.scatter, offset)
        return fit

    def test_offset(self, plain: "Fit", readings: Mask) -> tuple[float, float, "Fit"]:
        """The offset that `readings` share, its significance in σ, and the fit that allows it."""
        every = np.ones(len(readings), bool)
        freed = self.fit_with_scatter(every, plain.scores, readings)
        held = self.fit(every, plain.scores, freed.scale)
        gain = float(held.residuals @ held.residuals - freed.residuals @ freed.residuals)
        misses = (self.predict(freed.scores[None])[0] - self.measured)[readings]
        offset = -np.average(misses, weights=self.sigmas[readings] ** -2.0)
        return float(offset), float(np.sqrt(max(gain, 0.0))), freed


@dataclass(frozen=True)
class Fit:
    problem: Problem
    scores: Vector
    residuals: Vector  # the weighted readings, and then the priors
    slopes: Vector
    scale: float

    @cached_property
    def covariance(self) -> Vector:
        """Of the scores."""
        return np.asarray(np.linalg.inv(self.slopes.T @ self.slopes))

    @cached_property
    def misses(self) -> Vector:
        return self.residuals[: len(self.problem.measured)]

    @cached_property
    def degrees_of_freedom(self) -> float:
        """A reading that a control pins, such as steam temperature, says nothing of scatter."""
        slopes = self.slopes[: len(self.misses)]
        informative = (np.abs(slopes).max(axis=1) > 1e-2) | (np.abs(self.misses) > 1e-3)
        fitted = len(self.scores) - np.trace(self.covariance)
        return float(self.problem.belief + max(informative.sum() - fitted, 0.0))

    @cached_property
    def scatter(self) -> float:
        """The factor on the sensors' uncertainties that the residuals suggest."""
        squares = self.scale**2 * self.misses @ self.misses
        return float(np.sqrt((self.problem.belief + squares) / self.degrees_of_freedom))

    def offset_significance(self, readings: Mask) -> float:
        """To first order, in σ: how strongly the data say that `readings` share an offset."""
        pattern = np.zeros(len(self.residuals))
        pattern[: len(readings)] = readings / (self.scale * self.problem.sigmas)
        unexplained = pattern - self.slopes @ (self.covariance @ (self.slopes.T @ pattern))
        return float(abs(unexplained @ self.residuals) / np.sqrt(pattern @ unexplained))

    def left_out(self, readings: Mask) -> Vector:
        """Predicted less measured at `readings` had they been left out, to first order."""
        slopes = self.slopes[: len(readings)][readings]
        leverage = slopes @ self.covariance @ slopes.T
        misses = np.linalg.solve(np.eye(len(slopes)) - leverage, self.misses[readings])
        return np.asarray(misses * self.scale * self.problem.sigmas[readings])
