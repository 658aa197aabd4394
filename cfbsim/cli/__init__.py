"""The command line. Each command is a thin call to a public function, imported when it runs."""

import gc
import logging
import sys

from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.cli.app import app

BAD_INPUT, NO_SOLUTION = 2, 3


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
