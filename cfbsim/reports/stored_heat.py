"""The report of a fit of the stored heat."""

from cfbsim.base.notes import Note
from cfbsim.base.version import __version__
from cfbsim.reports.calibration import parameters_table
from cfbsim.reports.content import Column, Report, ReportTable, sensor_rows
from cfbsim.reports.figures.replay import charts
from cfbsim.reports.provenance import case_inputs
from cfbsim.studies.calibration.stored_heat import StoredHeat


def stored_heat_report(fit: StoredHeat) -> Report:
    meaning = Note("A factor above 1 means that the boiler stores more heat than was assumed.")
    titles = Note("Sensor"), Note("Offset"), Note("RMS before"), Note("RMS after"), Note("Unit")
    remark = Note(
        "A steady error says nothing of stored heat. The RMS errors and the plots leave out the "
        "offset, and what goes with the firing."
    )
    sensors = ReportTable(
        Note("Model less plant"), list(map(Column, titles)), sensor_rows(fit.sensors, 3), [remark]
    )
    return Report(
        fit.case.boiler_name,
        Note("Fit of the stored heat by cfbsim {version}", version=__version__),
        [],
        fit.warnings,
        [parameters_table(fit, meaning), sensors],
        lambda: case_inputs(fit.case, fit.files),
        lambda style: charts({key: rows.lazy() for key, rows in fit.courses.items()}, style),
    )
