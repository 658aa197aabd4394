"""The command line. Each command is a thin call to a public function, imported when it runs."""

import gc
import logging
import sys
from typing import Annotated

import typer

from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.base.version import __version__
from cfbsim.cli import (
    calibrate,
    compare,
    efficiency,
    init,
    monitor,
    optimize,
    reconcile,
    run,
    show,
    size,
    sweep,
)

BAD_INPUT, NO_SOLUTION = 2, 3

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run.run,
    show.show,
    size.size,
    efficiency.efficiency,
    sweep.sweep,
    optimize.optimize,
    compare.compare,
    calibrate.calibrate,
    reconcile.reconcile,
    monitor.monitor,
    init.init,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"cfbsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Thermal simulation of circulating fluidized bed boilers.

    Exit status: 0 done, 2 bad input, 3 no solution.
    """


def invoke(arguments: list[str] | None = None) -> None:
    """Run a command and leave through SystemExit."""
    try:
        app(arguments, prog_name="cfbsim")
    except InputError as error:
        for fault in str(error).split("\n"):
            print(f"error: {fault}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    except NoSolutionError as error:
        print(f"no solution: {error}.", file=sys.stderr)
        sys.exit(NO_SOLUTION)


def main() -> None:
    # Start-up makes many objects and no garbage; collecting it would be a fifth of a run's time.
    gc.set_threshold(1_000_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a redirect on Windows defaults to a code page
            stream.reconfigure(encoding="utf-8", errors="replace")
    log = logging.getLogger("cfbsim")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)
    try:
        invoke()
    finally:
        gc.freeze()
