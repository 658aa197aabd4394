"""The report of a calibration."""

from collections.abc import Iterator

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.units import Amount
from cfbsim.base.version import __version__
from cfbsim.reports.content import Cell, Column, Report, ReportTable, figures_table, sensor_rows
from cfbsim.reports.figures.calibration import charts
from cfbsim.reports.provenance import case_inputs
from cfbsim.studies.calibration.outcome import Calibration

_MOST_POINTS_LISTED = 12


def calibration_report(calibration: Calibration) -> Report:
    errors = calibration.errors
    fouling = Note(
        "A factor well below 1 means a fouled surface, or less area than the case gives. "
        "One above 1 takes more heat than the model expects."
    )
    return Report(
        calibration.case.boiler_name if len(calibration.points) > 1 else calibration.case.name,
        Note(
            "Calibration to {count} {count:point|points} by cfbsim {version}",
            count=len(calibration.points),
            version=__version__,
        ),
        [
            (Note("RMS error before"), errors.before.amount("rms_K")),
            (Note("RMS error of the fit"), errors.after.amount("rms_K")),
            (Note("RMS error, point left out"), errors.left_out.amount("rms_K")),
        ],
        calibration.warnings,
        [parameters_table(calibration, fouling), _worst(errors), *_residuals(calibration)],
        lambda: case_inputs(calibration.case, calibration.files),
        lambda style: charts(calibration, style),
    )


def _worst(errors: Fields) -> ReportTable:
    stages = {
        Note("Worst error before"): errors.before,
        Note("Worst error of the fit"): errors.after,
        Note("Worst error, point left out"): errors.left_out,
    }
    figures = ((label, stage.amount("worst_K")) for label, stage in stages.items())
    return figures_table(Note("Worst errors"), figures)


def parameters_table(calibration: Calibration, meaning: Note) -> ReportTable:
    rows: list[list[Cell]] = []
    for key, found in calibration.parameters.items():
        declared = calibration.case.quantity(key)
        assert declared
        unit, decimals = declared.kind.unit(found.unit), 6 if 0 < abs(found.value) < 0.01 else None
        values = (
            Amount(unit.to_si(found[name]), declared.kind, decimals)
            for name in ("prior", "value", "low", "high")
        )
        remark = Note("on a bound") if found.on_bound else None
        remark = remark or (Note("mostly the prior") if key in calibration.undetermined else None)
        rows.append([Name(key), *values, declared.kind, remark])
    titles = (
        Note("Parameter"),
        Note("Prior"),
        Note("Fitted"),
        Note("95 % from"),
        Note("to"),
        Note("Unit"),
        Note("Remark"),
    )
    remarks = [
        Note(
            "{key} is fitted because of {sensors}.",
            key=Name(key),
            sensors=listed(map(Name, found.freed_for)),
        )
        for key, found in calibration.parameters.items()
        if found.freed_for
    ]
    remarks.append(meaning)
    remarks += [
        Note(
            "The data cannot tell {first} from {second} (correlation {correlation:.2f}).",
            first=Name(pair.parameters[0]),
            second=Name(pair.parameters[1]),
            correlation=pair.correlation,
        )
        for pair in calibration.indistinguishable
    ]
    return ReportTable(
        Note("Fitted parameters"), list(map(Column, titles)), rows, remarks, leads=True
    )


def _residuals(calibration: Calibration) -> Iterator[ReportTable]:
    titles = Note("Before"), Note("Fitted"), Note("Left out"), Note("Unit")
    if len(calibration.points) <= _MOST_POINTS_LISTED:
        for name, point in calibration.points.items():
            rows = sensor_rows(point)
            columns = map(Column, (Note("Sensor"), Note("Measured"), *titles))
            yield ReportTable(
                Note("Calculated less measured: {name}", name=name), list(columns), rows
            )
        return
    by_sensor: dict[str, list[list[Amount]]] = {}
    for point in calibration.points.values():
        for sensor, found in point.items():
            by_sensor.setdefault(sensor, []).append([found.amount(key) for key in found][1:])
    rows = [
        [Name(sensor), *map(_rms, zip(*misses, strict=True)), misses[0][1].kind]
        for sensor, misses in by_sensor.items()
    ]
    yield ReportTable(
        Note("RMS error by sensor"), list(map(Column, (Note("Sensor"), *titles))), rows
    )


def _rms(amounts: tuple[Amount | None, ...]) -> Amount | None:
    known = [amount for amount in amounts if amount is not None]
    mean_square = sum(amount.value**2 for amount in known) / max(len(known), 1)
    return Amount(mean_square**0.5, known[0].kind) if known else None
