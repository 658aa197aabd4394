"""Writes the rows of a sweep or a monitoring run."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from cfbsim.studies.rows import Tabulated

_FORMULA = r"^(\s*[=+\-@\t\r])"


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """polars keeps the number of a full disk only in its message."""
    try:
        yield
    except (OSError, pl.exceptions.PolarsError) as error:
        if found := re.search(r"\(os error (\d+)\)", str(error)):
            number = int(found[1])
            raise OSError(number, os.strerror(number) if os.name == "posix" else error) from None
        raise


@_as_os_errors()
def write_csv(rows: Tabulated, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    # Excel reads UTF-8 only after a byte-order mark; others prefer none, so ASCII goes without.
    foreign = pl.any_horizontal(pl.col(pl.String).str.contains(r"[^\x00-\x7f]")).any()
    names = "".join(rows.scan().collect_schema().names())
    needs_mark = not names.isascii() or bool(rows.scan().select(foreign).collect().item())
    with path.open("wb") as file:
        for number, piece in enumerate(rows.pieces()):
            piece.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'${1}")).write_csv(
                file,
                include_header=number == 0,
                include_bom=needs_mark and number == 0,
                datetime_format="%Y-%m-%d %H:%M:%S%.f",
            )


@_as_os_errors()
def write_parquet(rows: Tabulated, path: Path) -> None:
    rows.scan().sink_parquet(path, row_group_size=32_768)
