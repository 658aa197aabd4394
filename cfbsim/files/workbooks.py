"""The sheets of a workbook, with each cell as it is shown."""

import io
import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal, InvalidOperation
from typing import Any
from xml.etree import ElementTree

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.files.grids import MOST_CELLS, Grid, numbered

WORKBOOK_MARKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_BUILT_IN_PERCENT = ("9", "10")
_MOST_COLUMNS = 16_384

Place = tuple[int, int]  # row and column, from 0


def sheets(name: str, content: io.BytesIO, chosen: list[str], notes: list[Note]) -> Iterator[Grid]:
    """The `chosen` ones, or else all that are not hidden."""
    import fastexcel

    try:
        formats = _Xlsx(name, content) if zipfile.is_zipfile(content) else _Xls(content)
        book = fastexcel.read_excel(content.getvalue())
        titles = [title for title in book.sheet_names if not chosen or title.strip() in chosen]
        if chosen and not titles:
            known = ", ".join(book.sheet_names)
            raise InputError(f'{name} has no sheet "{chosen[0]}". Its sheets are: {known}.')
        for title in titles:
            if title in formats.hidden and not chosen:
                notes.append(
                    Note('{file}: the hidden sheet "{name}" is not used', file=name, name=title)
                )
                continue
            percent = list(formats.percent_cells(title))
            sheet = book.load_sheet(title, header_row=None, skip_rows=0, dtypes="string")
            cells = sheet.to_polars()
            if cells.width:
                batch = numbered(_shown_as_percent(cells, percent, formats.first_column))
                place = f'{name}, sheet "{title}"' if len(book.sheet_names) > 1 else name
                yield Grid(place, [batch], None, title, formats.counts_from_1904)
    except InputError:
        raise
    except Exception as error:  # three libraries read it, each with errors of its own
        cause = (str(error) or type(error).__name__).splitlines()[0][:200]
        raise InputError(f"{name} cannot be read as a workbook ({cause}). Save it again.") from None


def _is_percent(number_format: str) -> bool:
    """A sign in quotes or after a backslash is only a label, and does not scale the number."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format)


def _shown_as_percent(cells: pl.DataFrame, places: list[Place], first_column: int) -> pl.DataFrame:
    """The reader gives what a cell stores, from the first column that has any."""

    def shown(stored: str | None) -> str | None:
        try:
            return stored and f"{Decimal(stored).scaleb(2):f} %"
        except InvalidOperation:
            return stored

    by_column = defaultdict(list)
    for row, column in places:
        by_column[column - first_column].append(row)
    for column, rows in by_column.items():
        own = cells.to_series(column)
        cells = cells.with_columns(own.scatter(rows, [shown(cell) for cell in own.gather(rows)]))
    return cells


class _Xlsx:
    """What the cell reader does not tell. Of xlsb and ods, it knows less."""

    first_column = 0  # of the sheet last asked about

    def __init__(self, name: str, content: io.BytesIO) -> None:
        self._name, self._archive = name, zipfile.ZipFile(content)
        self.hidden: set[str] = set()
        self._parts: dict[str, str] = {}
        targets = {
            link.get("Id"): posixpath.join("xl", link.get("Target", "")).lstrip("/")
            for link in self._find("xl/_rels/workbook.xml.rels", "{*}Relationship")
        }
        for sheet in self._find("xl/workbook.xml", "{*}sheets/{*}sheet"):
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            self._parts[sheet.get("name")] = targets[link]
            if sheet.get("state", "visible") != "visible":
                self.hidden.add(sheet.get("name"))
        self.counts_from_1904 = any(
            own.get("date1904") in ("1", "true")
            for own in self._find("xl/workbook.xml", "{*}workbookPr")
        )
        percent = {*_BUILT_IN_PERCENT} | {
            own.get("numFmtId")
            for own in self._find("xl/styles.xml", "{*}numFmts/{*}numFmt")
            if _is_percent(own.get("formatCode", ""))
        }
        styles = enumerate(self._find("xl/styles.xml", "{*}cellXfs/{*}xf"))
        self._percent = {b"%d" % number for number, own in styles if own.get("numFmtId") in percent}
        if b'value-type="percentage"' in self._read("content.xml"):
            raise InputError(f"{name} has cells formatted as percent. Save it as .xlsx.")

    def _read(self, part: str) -> bytes:
        return self._archive.read(part) if part in self._archive.namelist() else b""

    def _find(self, part: str, path: str) -> list[Any]:
        return ElementTree.fromstring(self._read(part) or b"<none/>").findall(path)

    def percent_cells(self, title: str) -> Iterator[Place]:
        """It also refuses a sheet whose empty cells would fill the memory."""
        text = self._read(self._parts.get(title, ""))
        last = re.match(rb' r="[A-Z]*(\d+)"', text[text.rfind(b' r="') :])
        if not self._percent and (not last or int(last[1]) * _MOST_COLUMNS <= MOST_CELLS):
            return
        # The cells that are more than a format.
        tags = pl.Series([text.decode()]).str.extract_all(r"<(?:\w+:)?c [^>]*[^/]><(?:\w+:)?[vif]")[
            0
        ]
        cells = pl.DataFrame(
            {
                "letters": tags.str.extract(r' r="([A-Z]+)'),
                "row": tags.str.extract(r' r="[A-Z]+(\d+)').cast(pl.Int64),
                "style": tags.str.extract(r' s="(\d+)"').fill_null("0").cast(pl.Binary),
            }
        ).drop_nulls()
        columns = {letters: _column(letters) for letters in cells["letters"].unique()}
        if not columns:
            return
        widest, rows = max(columns, key=columns.__getitem__), max(cells["row"].tail(1))
        if rows * (columns[widest] + 1) > MOST_CELLS:
            raise InputError(
                f'{self._name}, sheet "{title}" reaches to column {widest} and row {rows}, over '
                f"the limit of {MOST_CELLS:,} cells. Delete any stray cell far from the table."
            )
        self.first_column = min(columns.values())
        for letters, row, _ in cells.filter(pl.col("style").is_in(self._percent)).iter_rows():
            yield row - 1, columns[letters]


def _column(letters: str) -> int:
    return sum((ord(own) - 64) * 26**place for place, own in enumerate(reversed(letters))) - 1


class _Xls:
    """The same for Excel 97."""

    first_column = 0

    def __init__(self, content: io.BytesIO) -> None:
        import xlrd

        self._book = book = xlrd.open_workbook(
            file_contents=content.getvalue(), formatting_info=True, logfile=io.StringIO()
        )
        self._empty = xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK
        self.hidden = {sheet.name for sheet in book.sheets() if sheet.visibility}
        self.counts_from_1904 = bool(book.datemode)
        formats = (book.format_map.get(style.format_key) for style in book.xf_list)
        self._is_percent = [bool(own) and _is_percent(own.format_str or "") for own in formats]

    def percent_cells(self, title: str) -> Iterator[Place]:
        sheet = self._book.sheet_by_name(title)
        filled = [
            (row, column)
            for row in range(sheet.nrows if any(self._is_percent) else 0)
            for column, kind in enumerate(sheet.row_types(row))
            if kind not in self._empty
        ]
        self.first_column = min((column for _, column in filled), default=0)
        return (place for place in filled if self._is_percent[sheet.cell_xf_index(*place)])
