"""Saves any job's outcome in the format that a file's name asks for."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TextIO

from cfbsim.files.document import FilePath
from cfbsim.reports.content import Report
from cfbsim.reports.files import check_output, check_rows, replacing
from cfbsim.reports.style import Style

_JSON_ROWS = 256
_FOREIGN = re.compile(r"[^\x00-\x7f]+")


def report_of(outcome: Any) -> Report:
    report: Report = resolve_name(outcome.presentation.report)(outcome)
    return report


def to_json(outcome: Any) -> str:
    return json.dumps(outcome.to_dict(), indent=2, allow_nan=False)


def write_json(outcome: Any, file: TextIO) -> None:
    """Where the outcome has `rows`, they follow its `summary`, a few at a time."""
    if not getattr(type(outcome), "has_rows_in_json", False):
        print(to_json(outcome), file=file)
        return
    head = json.dumps(outcome.summary(), indent=2, allow_nan=False).removesuffix("\n}")
    file.write(f'{head},\n  "rows": [')
    parts = (part for piece in outcome.pieces() for part in piece.iter_slices(_JSON_ROWS))
    for number, part in enumerate(parts):
        lines = part.write_ndjson().rstrip().replace("\n", ",\n    ")
        # As `json` does, so that no console's encoding can spoil a name.
        lines = _FOREIGN.sub(lambda found: json.dumps(found[0])[1:-1], lines)
        file.write(f"{',' * bool(number)}\n    {lines}")
    file.write("\n  ]\n}\n")


def save(outcome: Any, path: FilePath, *, lang: str = "en", units: str = "metric") -> None:
    """Write the outcome of any job, whole or not at all, and never over one of its inputs.

    `lang` ("en" or "zh") and `units` ("metric" or "us") apply to what people read: pages and
    workbooks. Keys and columns for programs always end in their own, metric unit.
    """
    path, style = Path(path), Style(lang, units)
    suffix = path.suffix.lower()
    check_output(path, outcome.presentation.suffixes, outcome.files)
    rows = outcome if hasattr(type(outcome), "scan") else None
    if rows is not None:
        from cfbsim.files.forking import require_polars_threads

        require_polars_threads()
    with replacing(path) as scratch:
        if suffix in (".csv", ".parquet"):
            from cfbsim.reports.table_files import write_csv, write_parquet

            (write_csv if suffix == ".csv" else write_parquet)(outcome, scratch)
        elif suffix == ".html":
            from cfbsim.reports.page import write_page

            write_page(report_of(outcome), style, scratch)
        elif suffix == ".xlsx":
            from cfbsim.reports.workbook import write_workbook

            check_rows(path, 0 if rows is None else len(outcome))
            write_workbook(report_of(outcome), style, scratch, rows)
        elif suffix == ".toml":
            scratch.write_text(outcome.to_toml(path.parent), encoding="utf-8", newline="\n")
        else:
            with scratch.open("w", encoding="utf-8", newline="\n") as file:
                write_json(outcome, file)
