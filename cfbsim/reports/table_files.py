"""Writes the rows of a sweep or a monitoring run."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import polars as pl

from cfbsim.studies.rows import Tabulated

_FORMULA = r"^(\s*[=+\-@\t\r])"


class _Watched(io.IOBase):
    """polars would turn a full disk into an error of its own, which may not say so."""

    def __init__(self, file: io.BufferedWriter) -> None:
        self._file = file
        self.failure: OSError | None = None

    def write(self, content: bytes) -> int:
        try:
            return self._file.write(content)
        except OSError as error:
            self.failure = error
            raise


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with path.open("wb") as file:
        watched = _Watched(file)
        try:
            yield watched
        finally:
            if watched.failure:
                raise watched.failure from None


def write_csv(rows: Tabulated, path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    # Excel reads UTF-8 only after a byte-order mark; others prefer none, so ASCII goes without.
    foreign = pl.any_horizontal(pl.col(pl.String).str.contains(r"[^\x00-\x7f]")).any()
    names = "".join(rows.scan().collect_schema().names())
    needs_mark = not names.isascii() or bool(rows.scan().select(foreign).collect().item())
    with _opened(path) as file:
        for number, piece in enumerate(rows.pieces()):
            piece.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'${1}")).write_csv(
                file,
                include_header=number == 0,
                include_bom=needs_mark and number == 0,
                datetime_format="%Y-%m-%d %H:%M:%S%.f",
            )


def write_parquet(rows: Tabulated, path: Path) -> None:
    with _opened(path) as file:
        rows.scan().sink_parquet(file, row_group_size=32_768)
