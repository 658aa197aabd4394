from pathlib import Path
from typing import Annotated

import typer

import cfbsim
from cfbsim.cli.options import AsJson, CaseFile, Language, Settings, Units, out_option, settings
from cfbsim.cli.output import check_outputs, deliver, progress_bar
from cfbsim.studies.transient import SIMULATION


def simulate(
    case: CaseFile,
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="What changes when (TOML).")],
    out: Annotated[list[Path] | None, out_option(SIMULATION)] = None,
    set_: Settings = None,
    as_json: AsJson = False,
    lang: Language = "en",
    units: Units = "metric",
) -> None:
    """Run a boiler through time: a ramp, a fuel upset, a trip or a banked fire."""
    loaded = cfbsim.load_case(case, settings(set_))
    check_outputs(SIMULATION, out, [*loaded.document.files, scenario])
    with progress_bar(out) as progress:
        outcome = cfbsim.simulate(loaded, scenario, progress=progress)
    deliver(outcome, out, lang, units, as_json)
    if outcome.ending:
        raise outcome.ending
