"""What every command does with its outcome."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer

from cfbsim.base.errors import InputError, NoSolutionError, listing, printable
from cfbsim.base.notes import Note
from cfbsim.base.presentation import Presentation
from cfbsim.reports.files import check_access, check_output, check_rows

BAD_INPUT, NO_SOLUTION, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141


def check_outputs(
    outcome: Presentation, paths: Iterable[Path] | None, inputs: Iterable[Path | None]
) -> None:
    """Refuse a bad --out before the work, not after it."""
    files = [file for file in inputs if file]
    for path in paths or ():
        check_output(path, outcome.suffixes, files)
        check_access(path)


def deliver(
    outcome: Any,
    paths: Iterable[Path] | None,
    lang: str,
    units: str,
    as_json: bool = False,
    *,
    is_brief: bool = False,
) -> None:
    from cfbsim.reports import saving
    from cfbsim.reports.style import Style
    from cfbsim.reports.terminal import BRIEF_LINES, print_report, print_warnings

    style = Style(lang, units)
    faults = []
    # Workbooks are by far the slowest, so an impatient Ctrl-C costs only them.
    for path in sorted(paths or (), key=lambda path: path.suffix.lower() == ".xlsx"):
        try:
            saving.save(outcome, path, lang=lang, units=units)
        except InputError as error:  # the others may still be written
            faults.append(error.note)
        except KeyboardInterrupt:
            note = Note("Interrupted while writing {path}, which is left as it was.", path=path)
            print(printable(style.cell(note)), file=sys.stderr)
            raise typer.Exit(INTERRUPTED) from None
    if faults:
        if as_json:
            saving.write_json(outcome, sys.stdout)
        raise listing(faults)
    used = print_warnings(outcome.warnings, style, is_brief and not as_json)
    if as_json:
        saving.write_json(outcome, sys.stdout)
    else:
        print_report(saving.report_of(outcome), style, BRIEF_LINES - used if is_brief else None)
    sys.stdout.flush()
    if getattr(outcome, "interrupted", False):
        note = Note(
            "Interrupted. The {count:,} finished {count:row was|rows were} kept.",
            count=len(outcome),
        )
        print(style.cell(note), file=sys.stderr)
        raise typer.Exit(BAD_INPUT if outcome.why_cut_short else INTERRUPTED)
    if reason := getattr(outcome, "why_unsolved", None):
        raise NoSolutionError(
            Note("every row"), Note("the commonest status is {status}", status=reason)
        )


@contextmanager
def progress_bar(paths: list[Path] | None) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Solving", total=None)

        def advance(done: int, total: int) -> None:
            for path in paths or ():
                check_rows(path, total)
            bar.update(task, completed=done, total=total)

        yield advance
