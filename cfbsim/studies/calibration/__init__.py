"""Fitting the model to measurements."""

from cfbsim.base.presentation import Presentation

CALIBRATION = Presentation(
    "cfbsim.reports.calibration:calibration_report", (".toml", ".json", ".html", ".xlsx")
)
STORED_HEAT = CALIBRATION._replace(report="cfbsim.reports.stored_heat:stored_heat_report")
