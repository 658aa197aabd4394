"""Fits the stored heat to the readings in a scenario's table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.base.fields import Fields, copied, in_key_units, suffix_of, unit_of
from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.schema import or_nan
from cfbsim.case.case import Case, amended
from cfbsim.case.sensors import usual_uncertainty
from cfbsim.case.tables import RULES
from cfbsim.estimation.fitting import Fit, Observations
from cfbsim.estimation.in_time import Course, TimeProblem
from cfbsim.estimation.parameters import is_of_time, storage_parameters
from cfbsim.files.document import Document, FilePath
from cfbsim.studies.calibration import STORED_HEAT, findings, record
from cfbsim.studies.calibration.outcome import Calibration
from cfbsim.studies.transient.replay import Replaying, column_names
from cfbsim.studies.transient.scenario import Scenario
from cfbsim.studies.transient.simulation import begin, pieces

_POINTS, _PERIODS, _FEWEST_POINTS = 150, 10, 20  # a point is the mean of the readings in its time
_ROWS_IN_POINT = 4
_POOR = 3.0  # times an instrument's usual error


@dataclass(eq=False, repr=False)
class StoredHeat(Calibration):
    """`sensors` has each one's steady offset, and its RMS error without that."""

    presentation = STORED_HEAT

    sensors: Fields
    courses: dict[str, pl.DataFrame]  # by result key: time_s, measured, before and after

    def apply(self, case: Case) -> Case:
        return amended(case, self._values)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"sensors": copied(self.sensors)}


def fit_stored_heat(case: Case, scenario: FilePath | Mapping[str, object]) -> StoredHeat:
    unfitted = amended(case, dict(_before_any_fit(case)))
    first, script = begin(unfitted, scenario)
    if not isinstance(first, Replaying):
        fault = Note("is missing. A fit needs a table with measured columns.")
        raise InputError(script.document.explain(("table",), fault))
    parameters = storage_parameters(unfitted, first.storage)
    means = _Means(first, script)

    def with_tuning_of(tuned: Replaying) -> TimeProblem:
        def run(values: Mapping[str, float]) -> Course:
            storage = {p.key: p.kind.write(values[p.key], 12) for p in parameters}
            return means.of_run(Replaying(first.replay, storage, tuned))

        return TimeProblem(means.observations(), parameters, run)

    problem, centre = with_tuning_of(first), np.zeros(len(parameters))
    before, rough = problem.misses(centre), problem.fit_in_time(centre)
    # Once more, with the controllers that the fitted boiler will get.
    problem = with_tuning_of(Replaying(first.replay, record.fitted_values(rough)))
    fit = problem.fit_in_time(rough.scores)
    after = problem.misses(fit.scores)
    misses = findings.Misses(before, after, np.full(len(after), np.nan))
    sensors = Fields(_describe_sensors(fit, misses))
    described, poor = Fields(findings.describe_parameters(fit)), list(_poorly_met(problem, after))
    warnings = [*script.document.notes, *first.notes, *findings.on_bounds(described)]
    if poor:
        fault = Note("the fit is poor: it does not follow {sensors}", sensors=listed(poor))
        warnings.insert(0, fault)
    if script.settings.control == "automatic":
        warnings.append(
            Note(
                "this fit holds only if the model's controllers act like the plant's; "
                'control = "manual" with the measured fuel and air does not rest on that'
            )
        )
    files: list[Path] = [*script.document.files, *first.replay.recording.files]
    return StoredHeat(
        case=case,
        files=[*case.document.files, *files],
        warnings=warnings,
        poor=bool(poor),
        parameters=described,
        indistinguishable=list(findings.correlated_pairs(fit)),
        undetermined=list(findings.undetermined(fit)),
        suspect_sensors=[],
        errors=Fields(findings.temperature_errors(problem, misses)),
        points=Fields(),
        _point_names=[file.name for file in first.replay.recording.files[:1]],
        _values=record.fitted_values(fit),
        _record={},
        _premises={},
        sensors=sensors,
        courses=dict(_courses(problem, means.times, misses)),
    )


def _before_any_fit(case: Case) -> Iterator[tuple[str, object]]:
    """The keys that a saved fit gives, as they were. So fitting again counts no reading twice."""
    document = case.document
    for name in case.numeric_keys():
        key = case.full_key(name)
        if not is_of_time(case, name) or document.is_overridden(key):
            continue
        origins = [(layer, layer.origins.get(".".join(key))) for layer in document.layers]
        fits = [layer for layer, at in origins if at and at.comment.startswith(record.FITTED)]
        if fits and fits[-1].origins[".".join(key)] == document.origin(key):
            own = (
                Document(layer.data, (), RULES) for layer in document.layers if layer not in fits
            )
            given = [value for each in own if (value := each.get(key)) is not None]
            yield name, given[-1] if given else None


class _Means:
    """Of the readings and of the model, over the same moments."""

    def __init__(self, first: Replaying, scenario: Scenario) -> None:
        replay, self._case = first.replay, first.case
        self._end = end = min(scenario.settings.duration, replay.recording.duration)
        self._count = count = int(np.clip(end / replay.recording.step, 1, _POINTS))
        self.times = (np.arange(count) + 0.5) * end / count
        self._scenario = scenario.with_rows(end, end / (count * _ROWS_IN_POINT))
        self._traces = {
            sensor: trace
            for sensor, trace in replay.measured.items()
            if len(np.unique(self._points(trace.times[trace.times <= end]))) >= _FEWEST_POINTS
        }
        if not self._traces:
            fault = Note("needs a measured column with at least 20 readings, for a fit.")
            raise InputError(scenario.document.explain(("table",), fault))

    def _points(self, times: Vector) -> Vector:
        return np.minimum(times / self._end * self._count + 1e-9, self._count - 1).astype(np.int64)

    def _mean(self, times: Vector, values: Vector) -> Vector:
        within = times <= self._end
        points = self._points(times[within])
        counts = np.bincount(points, minlength=self._count)
        return np.bincount(points, values[within], self._count) / np.where(counts, counts, np.nan)

    def observations(self) -> Observations:
        traces = self._traces.values()
        return Observations(
            self._case,
            [f"{time:g} s" for time in self.times],
            [],
            np.empty((self._count, 0)),
            list(self._traces),
            np.column_stack([self._mean(trace.times, trace.values) for trace in traces]),
            np.array([or_nan(trace.signal.uncertainty) for trace in traces]),
            np.arange(self._count) * _PERIODS // self._count,
        )

    def of_run(self, stepper: Replaying) -> Course:
        rows = pl.concat(pieces(stepper, self._scenario))
        ending: NoSolutionError | None = stepper.ending

        def at(key: str, times: Vector) -> Vector:
            values = unit_of(key)[1].to_si(rows[key].to_numpy())
            right = np.nan if ending else None
            return np.asarray(np.interp(times, rows["time_s"], values, right=right))

        readings = [
            self._mean(trace.times, at(column_names(sensor)[0], trace.times))
            for sensor, trace in self._traces.items()
        ]
        return Course(np.column_stack(readings), at("heat_release_kW", self.times), ending)


def _describe_sensors(fit: Fit, misses: findings.Misses) -> Iterator[tuple[str, Fields]]:
    problem = fit.problem
    whole = problem.predict(fit.scores[None])[0] - problem.measured
    for number, sensor in enumerate(problem.sensors):
        own, unit = problem.sensor == number, suffix_of(sensor.difference)
        values = {
            f"offset{unit}": whole[own].mean(),
            f"before{unit}": _rms(misses.before[own]),
            f"after{unit}": _rms(misses.after[own]),
        }
        yield sensor.name, in_key_units(**values)


def _poorly_met(problem: TimeProblem, misses: Vector) -> Iterator[Name]:
    rated = problem.groups[0].case.boiler.rated_steam_flow
    for number, sensor in enumerate(problem.sensors):
        own = problem.sensor == number
        usual = usual_uncertainty(sensor, problem.measured[own].mean(), rated)
        if _rms(misses[own]) > _POOR * max(usual, problem.sigmas[own].max()):
            yield Name(sensor.name)


def _courses(
    problem: TimeProblem, times: Vector, misses: findings.Misses
) -> Iterator[tuple[str, pl.DataFrame]]:
    for number, sensor in enumerate(problem.sensors):
        own, key = problem.sensor == number, column_names(sensor)[0]
        stages = {"measured": 0.0, "before": misses.before[own], "after": misses.after[own]}
        shown = {
            stage: unit_of(key)[1].from_si(problem.measured[own] + miss)
            for stage, miss in stages.items()
        }
        yield key, pl.DataFrame({"time_s": times[problem.point[own]], **shown})


def _rms(values: Vector) -> float:
    return float(np.sqrt(np.mean(values**2)))
