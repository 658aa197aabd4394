"""Fits one set of parameters to the measurements at any number of operating points."""

from collections.abc import Mapping, Sequence
from itertools import islice
from os import PathLike
from pathlib import Path

import numpy as np

from cfbsim.base.errors import InputError
from cfbsim.base.fields import Fields
from cfbsim.base.notes import Note
from cfbsim.case.case import Case, as_case, as_measured
from cfbsim.estimation.fitting import Observations, Problem
from cfbsim.estimation.parameters import choose_parameters, doubtful_constants, holds_for
from cfbsim.files.document import FilePath
from cfbsim.files.sources import TableInput
from cfbsim.studies.calibration import findings, record
from cfbsim.studies.calibration.outcome import Calibration
from cfbsim.studies.calibration.points import measured_observations
from cfbsim.studies.calibration.verdict import judge


def calibrate(
    cases: Case | FilePath | Sequence[Case | FilePath],
    *,
    history: TableInput | None = None,
    tags: FilePath | None = None,
    scenario: FilePath | Mapping[str, object] | None = None,
) -> "Calibration":
    """Fit the cases' [measured] values, or one case to steady rows of a `history` with its `tags`.

    With a `scenario`, fit one case's stored heat to the measured columns of its table.
    The first case's [calibration] chooses the parameters.
    """
    given = [cases] if isinstance(cases, Case | str | PathLike) else cases
    loaded = [as_case(case) for case in given]
    if not loaded:
        raise InputError(Note("A calibration needs at least one case."))
    if scenario is not None:
        if len(loaded) > 1 or history is not None or tags:
            raise InputError(
                Note("To fit a scenario, give one case. The scenario names its table and tags.")
            )
        from cfbsim.studies.calibration.stored_heat import fit_stored_heat

        return fit_stored_heat(loaded[0], scenario)
    if history is None and not tags:
        return _fit(loaded, measured_observations(list(map(as_measured, loaded))))
    if history is None or not tags or len(loaded) != 1:
        raise InputError(Note("To fit a history, give one case, the history and its tag file."))
    return _fit_history(loaded[0], history, tags)


def _fit_history(case: Case, table: TableInput, tags: FilePath) -> Calibration:
    from cfbsim.studies.calibration.sampling import steady_observations, with_lags
    from cfbsim.studies.history.history import read_history
    from cfbsim.studies.history.lag import lagging

    history = read_history(case, table, tags)
    sensors = [signal.sensor for signal in history.tags.measured.values() if signal.sensor]
    for parameter in choose_parameters([history.case], sensors):
        if history.case.short_key(parameter.key) in history.tags.inputs:
            raise InputError(
                Note("{key} is both tagged and fitted. Choose one.", key=parameter.key)
            )
    observations, rows, notes = steady_observations(history)

    def fit_with_lags_of(model: Case) -> Calibration:
        lagged = with_lags(observations, history, rows, model)
        return _fit([case], [lagged], history.files, [*history.notes, *notes])

    found = fit_with_lags_of(history.case)
    # How much a lag delays depends on the model that it is fitted with.
    return fit_with_lags_of(found.apply(history.case)) if lagging(history.case) else found


def _fit(
    cases: Sequence[Case],  # as given, without what a history's tags set
    groups: Sequence[Observations],
    files: Sequence[Path] = (),
    notes: Sequence[str] = (),
) -> Calibration:
    first, models = groups[0].case, [group.case for group in groups]
    sensors = dict.fromkeys(sensor for group in groups for sensor in group.sensors)
    problem = Problem(groups, choose_parameters(models, sensors))
    fit = problem.fit_with_scatter(np.ones(len(problem.measured), bool))
    values = record.fitted_values(fit)
    ranges = record.input_ranges(groups, values)
    misses, verdict = findings.misses_of(fit), judge(fit)
    widened = problem.widened(fit, doubtful_constants(first, problem.parameters))
    parameters = Fields(islice(findings.describe_parameters(widened), len(values)))
    if others := [key for key in values if not all(holds_for(key, one, first) for one in models)]:
        notes = [
            *notes,
            Note(
                "the points burn different fuels, and only the first one's {keys} can be fitted",
                keys=", ".join(others),
            ),
        ]
    return Calibration(
        case=first,
        files=[*(file for group in groups for file in group.case.document.files), *files],
        warnings=[*notes, *verdict.notes, *findings.on_bounds(parameters)],
        poor=verdict.is_poor,
        parameters=parameters,
        indistinguishable=list(findings.correlated_pairs(fit)),
        undetermined=list(findings.undetermined(fit)),
        suspect_sensors=[suspect.fields() for suspect in verdict.suspects],
        errors=Fields(findings.temperature_errors(problem, misses)),
        points=Fields(findings.describe_points(problem, misses)),
        _point_names=problem.point_names,
        _values=values,
        _record=record.record_of(widened, misses, ranges) | record.fuel_record(fit),
        _premises=record.premises(cases, values),
    )
