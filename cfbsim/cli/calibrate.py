from pathlib import Path
from typing import Annotated

import typer

import cfbsim
from cfbsim.cli.options import AsJson, Language, Units, out_option
from cfbsim.cli.output import check_outputs, deliver
from cfbsim.studies.calibration import CALIBRATION


def calibrate(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="CASE...",
            help="Cases with [measured] values; or, with --tags, a case and a history.",
        ),
    ],
    tags: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The history's tag file.")
    ] = None,
    scenario: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Fit the stored heat to this scenario's table."),
    ] = None,
    as_json: AsJson = False,
    out: Annotated[list[Path] | None, out_option(CALIBRATION)] = None,
    lang: Language = "en",
    units: Units = "metric",
) -> None:
    """Fit one set of parameters to measured operating points, or to a plant's history."""
    check_outputs(CALIBRATION, out, [*files, tags, scenario])
    history = [file for file in files[1:] if file.suffix.lower() != ".toml"]
    cases = [file for file in files if file not in history]
    found = cfbsim.calibrate(cases, history=history or None, tags=tags, scenario=scenario)
    deliver(found, out, lang, units, as_json)
