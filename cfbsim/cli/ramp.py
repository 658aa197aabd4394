from pathlib import Path
from typing import Annotated

import typer

import cfbsim
from cfbsim.cli.options import AsJson, CaseFile, Language, Settings, Units, out_option, settings
from cfbsim.cli.output import check_outputs, deliver
from cfbsim.studies.transient import RAMP


def ramp(
    case: CaseFile,
    from_load: Annotated[str, typer.Option("--from", metavar="LOAD", help="In % of rating.")],
    to_load: Annotated[str, typer.Option("--to", metavar="LOAD", help="In % of rating.")],
    limit: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN<=VALUE", help='On a column of a run: "drum.level_mm<=30".'),
    ] = None,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="FLAG", help="Let this limit be crossed, such as bed_temperature."),
    ] = None,
    set_: Settings = None,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, out_option(RAMP)] = None,
    lang: Language = "en",
    units: Units = "metric",
) -> None:
    """Find the fastest change between two loads that keeps the limits, and what binds."""
    loaded = cfbsim.load_case(case, settings(set_))
    check_outputs(RAMP, out, loaded.document.files)
    outcome = cfbsim.ramp(loaded, from_load, to_load, limits=limit or (), allow=allow or ())
    deliver(outcome, out, lang, units, as_json)
