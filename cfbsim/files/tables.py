"""The one reader of users' tables: CSV, TSV, xlsx or Parquet, as spreadsheets really save them."""

import csv
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.base.units import plain
from cfbsim.files.text import as_utf8, read_bytes

MOST_BYTES = 2_000_000_000
LINE, OVERFLOW, SHORT = "line", "overflow", "short"
_SEPARATOR = "\x1f"
_HEAD_ROWS, _HEAD_BYTES = 60, 2_000_000
_MOST_LINES_IN_A_CELL = 50
_DELIMITERS = ",;\t|，"
# A cell's style with Excel's built-in format 9 or 10, or a custom format that ends in percent.
_PERCENT_FORMAT = re.compile(rb'<cellXfs.*<xf numFmtId="(?:9|10)"|formatCode="[#0.,]+ ?%"', re.S)

# Whether a heading is one that the caller wants. The header is the row with most of them.
Wanted = Callable[[str], bool]


@dataclass(frozen=True)
class UserTable:
    """The rows under the header, without the empty ones.

    `cells` has a column "c0", "c1" ... for each wanted heading and for the first; the file's LINE;
    and OVERFLOW and SHORT, true where a row has more cells than the header or fewer than usual.
    """

    path: Path
    headings: list[str]
    header_line: int
    cells: pl.DataFrame
    notes: tuple[Note, ...] = ()

    def place(self, line: int, column: int | None = None) -> str:
        heading = "" if column is None else f', column "{self.headings[column]}"'
        return f"{self.path}, line {line}{heading}"


def heading_key(heading: str) -> str:
    """A heading without what people vary: case, width and spacing."""
    return re.sub(r"\s+", " ", plain(heading).lower().replace("\u200b", "")).strip()


def read_table(path: Path, wanted: Wanted, expected: str) -> UserTable:
    """`expected` describes the header, for the message if there is none."""
    content = read_bytes(path, MOST_BYTES)
    try:
        if content.startswith(b"PAR1"):
            table = _read_parquet(path, content, wanted)
        elif content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            table = _read_workbook(path, content, wanted)
        else:
            content = as_utf8(content, path)
            table = _read_text(path, content, wanted)
    except (pl.exceptions.PolarsError, csv.Error) as error:
        cause = str(error).splitlines()[0][:200]
        raise InputError(f"{path} cannot be read as a table ({cause}). Export it again.") from None
    if table is None:
        raise InputError(
            f"{path} has no header in its first {_HEAD_ROWS} rows. It needs {expected}."
        )
    if table.cells.is_empty():
        raise InputError(f"{path} has no rows under its header on line {table.header_line}.")
    return table


def _find_header(rows: Sequence[Sequence[str | None]], wanted: Wanted) -> tuple[int, int]:
    """The most wanted headings in any one row, and the first such row."""
    scores = [sum(bool(cell and wanted(cell)) for cell in row) for row in rows]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _kept(headings: Sequence[str], wanted: Wanted) -> list[int]:
    return [number for number, heading in enumerate(headings) if number == 0 or wanted(heading)]


def _finish(
    path: Path,
    headings: Sequence[str],
    header_line: int,
    cells: pl.DataFrame,
    overflow: pl.Series | bool = False,
    short: pl.Series | bool = False,
) -> UserTable:
    names = cells.columns
    filled = [
        (pl.col(name).str.strip_chars() != "").fill_null(False)
        if cells[name].dtype == pl.String
        else pl.col(name).is_not_null()
        for name in names
    ]
    cells = cells.with_columns(pl.lit(overflow).alias(OVERFLOW), pl.lit(short).alias(SHORT))
    cells = cells.with_row_index(LINE, offset=header_line + 1)
    is_filled = cells.select(pl.any_horizontal(filled)).to_series()
    cells = cells if is_filled.all() else cells.filter(is_filled)
    return UserTable(path, [heading.strip() for heading in headings], header_line, cells)


def _read_parquet(path: Path, content: bytes, wanted: Wanted) -> UserTable | None:
    headings = list(pl.read_parquet_schema(io.BytesIO(content)))
    if not any(map(wanted, headings)):
        return None
    kept = _kept(headings, wanted)
    cells = pl.read_parquet(io.BytesIO(content), columns=kept)
    cells.columns = [f"c{number}" for number in kept]
    return _finish(path, headings, 0, cells)


def _read_workbook(path: Path, content: bytes, wanted: Wanted) -> UserTable | None:
    import fastexcel

    try:
        book = fastexcel.read_excel(content)
        sheets = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in book.sheet_names
        }
    except (fastexcel.FastExcelError, ValueError) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{path} cannot be read as a workbook ({cause}). Save it again.") from None
    found = {
        name: _find_header(sheet.head(_HEAD_ROWS).rows(), wanted) for name, sheet in sheets.items()
    }
    best = max((score for score, _ in found.values()), default=0)
    parts: list[UserTable] = []
    notes = list(_percent_notes(path, content))
    for name, (score, row) in found.items():
        if 2 * score > best:
            sheet, headings = sheets[name], [cell or "" for cell in sheets[name].row(row)]
            sheet.columns = [f"c{number}" for number in range(sheet.width)]
            cells = sheet[row + 1 :].select(f"c{number}" for number in _kept(headings, wanted))
            parts.append(_finish(path, headings, row + 1, cells))
            if parts[-1].headings != parts[0].headings:
                raise InputError(
                    f'{path}, sheet "{name}", has another header than the sheet before it. '
                    "Make the headers the same, or keep one sheet."
                )
        elif score:
            notes.append(Note('{file}: the sheet "{name}" is not used', file=path.name, name=name))
    if not parts:
        return None
    return replace(parts[0], cells=pl.concat(part.cells for part in parts), notes=tuple(notes))


def _percent_notes(path: Path, content: bytes) -> Iterator[Note]:
    """The reader gives what a cell stores, and not its format."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book, book.open("xl/styles.xml") as file:
            styles = file.read(_HEAD_BYTES)
    except (zipfile.BadZipFile, KeyError):
        return
    if _PERCENT_FORMAT.search(styles):
        yield Note(
            "{file} has cells formatted as percent; one that shows 5 % is read as 0.05",
            file=path.name,
        )


def _read_text(path: Path, content: bytes, wanted: Wanted) -> UserTable | None:
    head = content[:_HEAD_BYTES].decode(errors="ignore")

    def candidates() -> Iterator[tuple[int, str, list[str], int]]:
        for delimiter in _DELIMITERS:
            reader = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
            rows = [(row, reader.line_num) for row in islice(reader, _HEAD_ROWS)]
            score, best = _find_header([row for row, _ in rows], wanted)
            if score:
                yield score, delimiter, *rows[best]

    found = max(candidates(), key=lambda candidate: candidate[0], default=None)
    if found is None:
        return None
    _, delimiter, headings, line = found
    start = len("\n".join(head.split("\n")[:line]).encode()) + 1
    return _read_rows(path, headings, line, io.BytesIO(content), start, delimiter, wanted)


def _read_rows(
    path: Path,
    headings: list[str],
    line: int,
    source: io.BytesIO,
    start: int,
    delimiter: str,
    wanted: Wanted,
) -> UserTable:
    # A made-up first row, one cell wider than the header, fixes the columns and shows any overflow.
    names = [f"c{number}" for number in range(len(headings) + 1)]
    body, widths, separator = io.BytesIO(), [], _SEPARATOR.encode()
    body.write(_SEPARATOR.join(names).encode() + b"\n")
    source.seek(start)
    for row in _unquoted_lines(source, delimiter, len(headings)):
        widths.append(row.count(separator) + 1)
        body.write(row)
    body.seek(0)
    cells = pl.read_csv(
        body,
        separator=_SEPARATOR,
        quote_char=None,
        columns=[*_kept(headings, wanted), len(headings)],
        infer_schema=False,
        truncate_ragged_lines=True,
    )
    overflow = (cells[names[-1]].str.strip_chars() != "").fill_null(False)
    width = pl.Series(widths[: len(cells)], dtype=pl.Int64)
    usual = min([len(headings), *width.filter(width > 1).mode().sort().tail(1)])
    return _finish(path, headings, line, cells.drop(names[-1]), overflow, width < usual)


def _unquoted_lines(source: io.BytesIO, delimiter: str, width: int) -> Iterator[bytes]:
    """One row for each line of the file, so that a stray quote cannot swallow its neighbours."""
    mark, separator = delimiter.encode(), _SEPARATOR.encode()
    for line in source:
        if b'"' not in line:
            yield line.replace(mark, separator)
            continue
        lines = _wrapped_row(line, source, mark, width) if line.count(b'"') % 2 else [line]
        text = " ".join(part.decode().rstrip("\r\n") for part in lines)
        (cells,) = csv.reader([text], delimiter=delimiter, skipinitialspace=True)
        yield _SEPARATOR.join(cells).encode() + b"\n"
        yield from [b"\n"] * (len(lines) - 1)


def _wrapped_row(first: bytes, source: io.BytesIO, mark: bytes, width: int) -> list[bytes]:
    """The lines that a quoted cell runs over, unless they have cells enough for two rows."""
    start, lines = source.tell(), [first]
    for line in islice(source, _MOST_LINES_IN_A_CELL):
        lines.append(line)
        joined = b"".join(lines)
        if joined.count(mark) >= 2 * (width - 1):
            break
        if joined.count(b'"') % 2 == 0:
            return lines
    source.seek(start)
    return [first]
