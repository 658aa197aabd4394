from pathlib import Path
from typing import Annotated

import typer

import cfbsim
from cfbsim.base.patience import Patience
from cfbsim.cli.options import CaseFile, Language, Settings, Units, settings


def serve(
    case: CaseFile,
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="On this computer only; 0 for any.")
    ] = 8765,
    fuels: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Fuels to offer, in place of the examples.")
    ] = None,
    set_: Settings = None,
    lang: Language = "en",
    units: Units = "metric",
) -> None:
    """Show the boiler on a local page that follows its controls."""
    from cfbsim.reports.style import Style
    from cfbsim.web import server
    from cfbsim.web.session import Session

    Patience.compiles_meanwhile = True
    server.serve(Session(cfbsim.load_case(case, settings(set_)), Style(lang, units), fuels), port)
