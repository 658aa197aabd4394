"""Bounded least squares with priors, and what its linearisation says about the outcome."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor, usual_uncertainty
from cfbsim.estimation import directions
from cfbsim.estimation.disturbances import disturbances
from cfbsim.estimation.noise import Noise
from cfbsim.estimation.parameters import Parameter, holds_for
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.points import new_work
from cfbsim.solver.single import TOLERANCE

_UNSOLVED = 1e3  # the miss at a point with no steady state, in its sensor's σ
# How many readings' worth of belief the uncertainties get, against the residuals.
_BELIEF_IN_STATED, _BELIEF_IN_USUAL, _BELIEF_IN_INPUTS = 30.0, 2.0, 8.0
_MOST_RESCALINGS, _SETTLED = 4, 0.05


class Observations(NamedTuple):
    """Operating points of one case, and their readings: a row for each, NaN for a gap."""

    case: Case
    names: list[str]
    input_slots: list[int]
    inputs: Vector
    sensors: list[Sensor]
    measured: Vector
    stated: Vector  # a standard deviation for each sensor, or NaN
    periods: Indices | None = None  # points of one period share the model's errors
    # From rows of parameter values, to what thermal lags add: [point, sensor, row].
    delay: Callable[[Mapping[str, Vector]], Vector] | None = None

    @property
    def sigmas(self) -> Vector:
        rated = self.case.boiler.rated_steam_flow
        usual = [
            usual_uncertainty(sensor, float(np.nanmean(self.measured[:, number])), rated)
            for number, sensor in enumerate(self.sensors)
        ]
        return np.where(np.isnan(self.stated), usual, self.stated)


class Problem:
    """All readings as one vector, point by point, and the model that predicts them."""

    step = 1e-4  # for a slope, in prior standard deviations
    precision = 1e-6

    def __init__(self, groups: Sequence[Observations], parameters: Sequence[Parameter]) -> None:
        self.groups, self.parameters = groups, parameters
        self.point_names = [name for group in groups for name in group.names]
        self.sensors = list(dict.fromkeys(sensor for group in groups for sensor in group.sensors))
        measured = self._table([group.measured[:, :, None] for group in groups], np.nan)[:, :, 0]
        self._is_read: Mask = ~np.isnan(measured)
        self.point, self.sensor = np.nonzero(self._is_read)
        self.measured: Vector = measured[self._is_read]
        by_group = [np.broadcast_to(g.sigmas[:, None], (*g.measured.shape, 1)) for g in groups]
        self._sigmas = self._table(by_group, 1.0)[:, :, 0]
        self.sigmas: Vector = self._sigmas[self._is_read]
        all_stated = not any(np.isnan(group.stated).any() for group in groups)
        self.belief = _BELIEF_IN_STATED if all_stated else _BELIEF_IN_USUAL
        self.bounds = (
            np.array([parameter.score(parameter.low) for parameter in parameters]),
            np.array([parameter.score(parameter.high) for parameter in parameters]),
        )
        first = groups[0].case
        self._holding = [[holds_for(p.key, g.case, first) for p in parameters] for g in groups]
        self._chunks = list(map(self._chunk, groups, self._holding))
        self._latest: dict[int, tuple[Vector, Vector]] = {}  # scores and readings, by their count

    def _table(self, parts: Sequence[Vector], gap: float) -> Vector:
        """Each group's [point, sensor, column], joined, with all the sensors and columns."""
        shape = len(self.point_names), len(self.sensors), max(part.shape[2] for part in parts)
        table, first = np.full(shape, gap), 0
        for group, part in zip(self.groups, parts, strict=True):
            columns = [self.sensors.index(sensor) for sensor in group.sensors]
            table[first : first + len(part), columns, : part.shape[2]] = part
            first += len(part)
        return table

    def _chunk(self, group: Observations, holding: list[bool]) -> Chunk:
        case, layout = group.case, layout_of(group.case)
        slots = [layout.key_slot(case.full_key(parameter.key)) for parameter in self.parameters]
        outputs = [layout.sensor_slot(sensor) for sensor in group.sensors]
        inputs = [*compress(slots, holding), *group.input_slots]
        base = pack(case)
        work = new_work(layout.arrays(base))  # each step of a fit starts from the one before
        return Chunk(layout, base, inputs, group.inputs, outputs, TOLERANCE, work)

    def _at(self, scores: Vector) -> tuple[dict[str, Vector], list[Chunk]]:
        """The parameters for each row of `scores`, and each group's points once for each row."""
        values = {p.key: p.value(scores[:, number]) for number, p in enumerate(self.parameters)}
        rows = np.stack(list(values.values()), 1)
        return values, [
            chunk._replace(
                inputs=np.hstack(
                    [
                        np.tile(rows[:, holding], (len(chunk.inputs), 1)),
                        np.repeat(chunk.inputs, len(rows), 0),
                    ]
                )
            )
            for chunk, holding in zip(self._chunks, self._holding, strict=True)
        ]

    def predict(self, scores: Vector) -> Vector:
        """The readings for each row of `scores`; NaN at a point with no steady state."""
        latest = self._latest.get(len(scores))
        if not (latest and np.array_equal(latest[0], scores)):  # a refit starts where a fit ended
            self._latest[len(scores)] = latest = scores.copy(), self._solved(scores)
        return latest[1]

    def _solved(self, scores: Vector) -> Vector:
        values, chunks = self._at(scores)
        parts = [
            directions.by_point(solve_chunk(chunk), len(scores))
            + (g.delay(values) if g.delay else 0)
            for g, chunk in zip(self.groups, chunks, strict=True)
        ]
        return np.asarray(self._table(parts, np.nan)[self._is_read].T)

    def noise(self, scores: Vector) -> Noise:
        """With the uncertainties as stated, and the model's slopes at `scores`."""
        parts = [
            directions.linearise(chunk, disturbances(group.case))[1]
            for group, chunk in zip(self.groups, self._at(scores[None])[1], strict=True)
        ]
        return Noise(self._is_read, self._sigmas, np.nan_to_num(self._table(parts, 0.0)))

    def fit(self, noise: Noise, used: Mask, start: Vector, offset: Mask | None = None) -> "Fit":
        """Fit the readings `used`, which are whole points.

        The readings `offset` may share an offset of any size, which is projected out.
        """
        residuals, slopes = self._functions(noise, used, offset)
        found = least_squares(
            residuals, start, slopes, self.bounds, "dogbox", self.precision, self.precision
        )
        kept = replace(noise, slopes=noise.slopes * self._any_by_point(used)[:, None, None])
        return Fit(self, found.x, found.fun, np.asarray(found.jac), noise, kept.input_count)

    def widened(self, fit: "Fit", held: Sequence[Parameter]) -> "Fit":
        """The same fit, with the spread that it would have had if `held` were fitted too."""
        if not held:
            return fit
        wider = Problem(self.groups, [*self.parameters, *held])
        residuals, slopes = wider._functions(fit.noise, np.ones(len(self.measured), bool), None)
        at = np.r_[fit.scores, np.zeros(len(held))]
        return Fit(wider, at, residuals(at), slopes(at), fit.noise, fit.input_count)

    def _functions(
        self, noise: Noise, used: Mask, offset: Mask | None
    ) -> tuple[Callable[[Vector], Vector], Callable[[Vector], Vector]]:
        """Of the scores: the residuals, and their slopes."""
        size = len(self.parameters)
        pattern = np.zeros(len(used)) if offset is None else noise.whiten(offset.astype(float))
        pattern /= np.linalg.norm(pattern) or 1.0

        def weighted(scores: Vector) -> Vector:
            misses = self.predict(scores) - self.measured
            misses = noise.whiten(np.where(np.isnan(misses), _UNSOLVED * self.sigmas, misses).T).T
            return np.hstack([(misses - np.outer(misses @ pattern, pattern)) * used, scores])

        def slopes(scores: Vector) -> Vector:
            steps = np.where(scores + self.step > self.bounds[1], -self.step, self.step)
            residuals = weighted(scores + steps * directions.one_at_a_time(size))
            return np.asarray((residuals[1:] - residuals[0]).T / steps)

        def residuals(scores: Vector) -> Vector:
            return np.asarray(weighted(scores[None])[0])

        return residuals, slopes

    def _any_by_point(self, readings: Mask) -> Mask:
        return np.asarray(np.bincount(self.point, readings, len(self.point_names)) > 0)

    def fit_with_scatter(
        self, used: Mask, start: "Fit | None" = None, offset: Mask | None = None
    ) -> "Fit":
        """Fit, let the residuals correct the uncertainties, and fit again."""
        if start is None:
            centre = np.zeros(len(self.parameters))
            scores = self.fit(self.noise(centre), used, centre).scores
            fit = self.fit(self.noise(scores), used, scores, offset)
        else:
            fit = self.fit(_restarted(start.noise, used), used, start.scores, offset)
        for _ in range(_MOST_RESCALINGS):
            old, new = fit.noise, fit.rescaled_noise()
            changes = new.sensor_scale / old.sensor_scale, new.input_scale / old.input_scale
            if np.abs(np.log(changes)).max() < _SETTLED:
                break
            fit = self.fit(new, used, fit.scores, offset)
        return fit

    def test_offset(self, plain: "Fit", readings: Mask) -> tuple[float, float, "Fit"]:
        """The offset that `readings` share, its significance in σ, and the fit that allows it."""
        every = np.ones(len(readings), bool)
        freed = self.fit_with_scatter(every, plain, readings)
        held = self.fit(freed.noise, every, plain.scores)
        gain = float(held.residuals @ held.residuals - freed.residuals @ freed.residuals)
        misses = freed.noise.whiten(self.predict(freed.scores[None])[0] - self.measured)
        pattern = freed.noise.whiten(readings.astype(float))
        return float(-misses @ pattern / (pattern @ pattern)), float(np.sqrt(max(gain, 0))), freed


def _restarted(noise: Noise, used: Mask) -> Noise:
    """Without what a bad sensor has added to the scales, or what points left out have taught."""
    sensors, inputs = (noise.sensor_scale, noise.input_scale) if used.all() else (1.0, 1.0)
    return replace(noise, sensor_scale=min(sensors, 1.0), input_scale=min(inputs, 1.0))


@dataclass(frozen=True)
class Fit:
    problem: Problem
    scores: Vector
    residuals: Vector  # the whitened readings, and then the priors
    slopes: Vector
    noise: Noise
    input_count: float  # of the points that were used

    @cached_property
    def covariance(self) -> Vector:
        """Of the scores."""
        return np.asarray(np.linalg.inv(self.slopes.T @ self.slopes))

    @cached_property
    def misses(self) -> Vector:
        return self.residuals[: len(self.problem.measured)]

    @cached_property
    def _freedom(self) -> tuple[float, float]:
        """How many residuals speak of the sensors' scatter, and how many of the inputs'."""
        slopes = self.slopes[: len(self.misses)]
        # A reading that a control pins, such as steam temperature, says nothing of scatter.
        informative = (np.abs(slopes).max(axis=1) > 1e-2) | (np.abs(self.misses) > 1e-3)
        left = informative.sum() - (len(self.scores) - np.trace(self.covariance))
        mimicked = self.noise.along_inputs(slopes)
        of_inputs = self.input_count - np.trace(self.covariance @ mimicked.T @ mimicked)
        return max(float(left - of_inputs), 0.0), max(float(of_inputs), 0.0)

    @property
    def degrees_of_freedom(self) -> float:
        inputs = _BELIEF_IN_INPUTS if self.input_count else 0.0
        return self.problem.belief + inputs + sum(self._freedom)

    def rescaled_noise(self) -> Noise:
        """One step of restricted maximum likelihood on the two scales, with a belief in each."""
        noise, belief, (of_sensors, of_inputs) = self.noise, self.problem.belief, self._freedom
        by_inputs = float((noise.along_inputs(self.misses) ** 2).sum())
        by_sensors = max(float(self.misses @ self.misses) - by_inputs, 0.0)
        sensors = (belief + noise.sensor_scale**2 * by_sensors) / (belief + of_sensors)
        inputs = (_BELIEF_IN_INPUTS + noise.input_scale**2 * by_inputs) / (
            _BELIEF_IN_INPUTS + of_inputs
        )
        return replace(noise, sensor_scale=sensors**0.5, input_scale=inputs**0.5)

    def cost(self, noise: Noise) -> float:
        """χ², had the errors been those of `noise`."""
        misses = noise.whiten(self.noise.colour(self.misses))
        return float(misses @ misses + self.scores @ self.scores)

    @cached_property
    def stated_cost(self) -> float:
        """χ² with the uncertainties as stated. A model that fits has about 1 for each reading."""
        return self.cost(replace(self.noise, sensor_scale=1.0, input_scale=1.0))

    def offset_significance(self, groups: Indices) -> Vector:
        """To first order, in σ: how strongly the readings of each group seem to share an offset.

        `groups` numbers each reading's group, which has at most one reading of a point.
        """
        noise, slopes = self.noise, self.slopes[: len(self.misses)]
        sums = np.zeros((groups.max() + 1, len(self.scores) + 2))
        weighed = noise.weigh(np.column_stack([self.misses, slopes]))
        np.add.at(sums, groups, np.column_stack([noise.precisions, weighed]))
        precision, pull, mimicked = sums[:, 0], sums[:, 1], sums[:, 2:]
        left = precision - (mimicked @ self.covariance * mimicked).sum(axis=1)
        pull = pull - mimicked @ (self.residuals @ self.slopes @ self.covariance)
        return np.asarray(np.abs(pull) / np.sqrt(left))

    def left_out(self, groups: Indices) -> Vector:
        """Predicted less measured had each reading's group been left out, to first order.

        The readings of a group follow each other.
        """
        whitened, information = self.misses.copy(), self.slopes.T @ self.slopes
        for readings in np.split(np.arange(len(groups)), np.flatnonzero(np.diff(groups)) + 1):
            slopes = self.slopes[readings]
            shift = np.linalg.solve(
                information - slopes.T @ slopes, slopes.T @ self.misses[readings]
            )
            whitened[readings] += slopes @ shift
        return self.noise.colour(whitened)
