"""The list of commands, each with an example for its help."""

from collections.abc import Callable
from typing import Annotated

import typer

from cfbsim.base.version import __version__
from cfbsim.cli import (
    calibrate,
    compare,
    efficiency,
    init,
    monitor,
    new,
    optimize,
    ramp,
    reconcile,
    run,
    serve,
    show,
    simulate,
    size,
    sweep,
)

# They run in the folder that `cfbsim init` fills.
EXAMPLES: dict[Callable[..., None], str] = {
    new.new: '--steam-flow "240 t/h" --steam-pressure "9.8 MPa(g)" --steam-temperature "540 degC" '
    "--out boiler.toml",
    run.run: 'zhundong_100.toml --set "operating.steam_flow=250 t/h" --out report.html',
    serve.serve: "reheat_440.toml",
    show.show: "zhundong_100.toml",
    size.size: "reheat_440.toml --out sized.toml",
    efficiency.efficiency: "test_cfb_440.toml --out test.xlsx",
    sweep.sweep: "reheat_440.toml --load 50:100:5 --fuels fuels.csv --out sweep.html",
    optimize.optimize: "reheat_440.toml --vary operating.excess_air=1.05:1.5",
    ramp.ramp: "biomass_130.toml --from 100 --to 70 --out ramp.html",
    compare.compare: "zhundong_100.toml zhundong_design.toml",
    simulate.simulate: "reheat_440.toml scenario_ramp.toml --out run.html",
    calibrate.calibrate: "zhundong_100.toml zhundong_50.toml --out calibration.toml",
    reconcile.reconcile: "zhundong_readings.toml",
    monitor.monitor: "zhundong_100.toml zhundong_history_synthetic.csv --tags zhundong_tags.toml",
    init.init: "examples",
}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command, example in EXAMPLES.items():
    # \b keeps the line whole, so that it can be copied.
    app.command(epilog=f"\b\nExample:\n  cfbsim {command.__name__} {example}")(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cfbsim {__version__}")
        raise typer.Exit


@app.callback(epilog="`cfbsim init DIR` copies the files that the commands' examples use.")
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Thermal simulation of circulating fluidized bed boilers.

    Exit status: 0 done, 2 bad input, 3 no solution.
    """
