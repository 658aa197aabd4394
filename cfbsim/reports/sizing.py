"""The report of a sizing."""

from cfbsim.base import units
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import Amount
from cfbsim.reports.content import Cell, Column, Report, ReportTable, sensor_rows
from cfbsim.reports.run import run_report, surfaces
from cfbsim.studies.sizing.sizing import Sizing, amount_of


def sizing_report(sizing: Sizing) -> Report:
    report = run_report(sizing.result)
    report.warnings = sizing.warnings
    report.tables = [table for table in (_areas(sizing), _keys(sizing)) if table.rows]
    report.tables += [_agreement(sizing), surfaces(sizing.result)]
    return report


def _areas(sizing: Sizing) -> ReportTable:
    before = {
        name: Amount(vars(sizing.original.components[name])["area"], units.AREA)
        for name in sizing.areas_m2
        if name not in sizing.original.unsized
    }
    rows: list[list[Cell]] = [
        [Name(name), before.get(name), Amount(area, units.AREA)]
        for name, area in sizing.areas_m2.items()
    ]
    areas = (Column(title, units.AREA) for title in (Note("Before"), Note("After")))
    return ReportTable(Note("Sized areas"), [Column(Note("Component")), *areas], rows)


def _keys(sizing: Sizing) -> ReportTable:
    rows: list[list[Cell]] = []
    for key in sizing.keys:
        before, after = (
            amount_of(case, key, case.present(key) or 0.0)
            for case in (sizing.original, sizing.case)
        )
        rows.append([Name(key), before, after, after.kind])
    titles = Note("Key"), Note("Before"), Note("After"), Note("Unit")
    return ReportTable(Note("Other sized keys"), list(map(Column, titles)), rows)


def _agreement(sizing: Sizing) -> ReportTable:
    compared = sizing.result.targets or sizing.result.measured
    rows = [
        [*row, Note("disagrees") if name in sizing.disagreeing else None]
        for name, row in zip(compared, sensor_rows(compared), strict=True)
    ]
    titles = Note("Sensor"), Note("Target"), Note("Calculated"), Note("Difference"), Note("Unit")
    return ReportTable(Note("Against the sizing targets"), list(map(Column, (*titles, ""))), rows)
