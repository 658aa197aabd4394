"""The boiler in time: `simulate`, `ramp` and `Stepper`."""

from cfbsim.base.presentation import Presentation

SIMULATION = Presentation(
    "cfbsim.reports.simulation:simulation_report", (".csv", ".parquet", ".xlsx", ".html", ".json")
)
RAMP = SIMULATION._replace(report="cfbsim.reports.ramp:ramp_report")
