"""The command line. Each command is a thin call to a public function, imported when it runs."""

import gc
import io
import logging
import sys
from itertools import pairwise
from typing import Any

import typer

from cfbsim.base.errors import InputError, NoSolutionError
from cfbsim.cli.app import app

BAD_INPUT, NO_SOLUTION = 2, 3

# It is click's or typer's own, by the version of typer, and neither has it in public.
_UsageError: Any = typer.BadParameter.__base__


def invoke(arguments: list[str] | None = None) -> None:
    """Run a command and leave through SystemExit."""
    language = _language(sys.argv[1:] if arguments is None else arguments)

    def reword(record: logging.LogRecord) -> bool:
        record.msg, record.args = _said(record.getMessage(), language), ()
        return True

    log = logging.getLogger("cfbsim")
    log.addFilter(reword)
    try:
        sys.exit(app(arguments, prog_name="cfbsim", standalone_mode=False) or 0)
    except _UsageError as error:
        error.show(usage := io.StringIO())
        status, text = BAD_INPUT, usage.getvalue().rstrip()
    except InputError as error:
        status, text = BAD_INPUT, "\n".join(f"error: {line}" for line in str(error).split("\n"))
    except NoSolutionError as error:
        status, text = NO_SOLUTION, f"no solution: {error}."
    except typer.Abort:
        status, text = 1, "Aborted."
    finally:
        log.removeFilter(reword)
    print(_said(text, language), file=sys.stderr)
    sys.exit(status)


def _language(arguments: list[str]) -> str:
    """Found without the parser, whose own errors need it."""
    words = [part for argument in arguments for part in argument.split("=", 1)]
    chosen = [value for option, value in pairwise(words) if option == "--lang"]
    return "zh" if chosen[-1:] == ["zh"] else "en"


def _said(text: str, language: str) -> str:
    from cfbsim.reports.messages import translate
    from cfbsim.reports.terminal import printable

    return translate(printable(text), language)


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
