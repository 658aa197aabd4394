"""The report of a sizing."""

from cfbsim.base import units
from cfbsim.base.notes import Amount, Name, Note
from cfbsim.reports.content import Cell, Column, Report, Table
from cfbsim.reports.run import comparisons, run_report, surfaces
from cfbsim.studies.sizing.sizing import Sizing


def sizing_report(sizing: Sizing) -> Report:
    report = run_report(sizing.result)
    before = {
        name: vars(component).get("area", 0.0)
        for name, component in sizing.original.components.items()
    }
    rows: list[list[Cell]] = [
        [Name(name), Amount(before[name], units.AREA), Amount(area, units.AREA)]
        for name, area in sizing.areas_m2.items()
    ]
    columns = [
        Column(Note("Component")),
        Column(Note("Before"), units.AREA),
        Column(Note("After"), units.AREA),
    ]
    report.tables = [
        Table(Note("Sized areas"), columns, rows),
        surfaces(sizing.result),
        *comparisons(sizing.result),
    ]
    return report
