"""Areas and other keys from a design sheet."""

from cfbsim.base.presentation import Presentation

SIZING = Presentation("cfbsim.reports.sizing:sizing_report", (".toml", ".json", ".html", ".xlsx"))
