"""A report as an Excel workbook. Numbers are numbers, and text is never a formula."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import xlsxwriter

from cfbsim.base.notes import Amount, Note
from cfbsim.reports.content import Cell, Column, Report, Table
from cfbsim.reports.style import Style

_OPTIONS = {
    "constant_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "default_date_format": "yyyy-mm-dd hh:mm:ss",
}
_RICH_TEXT = re.compile(r"^<r>.*</r>$", re.DOTALL)  # xlsxwriter would pass this on as markup


def write_workbook(report: Report, style: Style, path: Path, rows: Any = None) -> None:
    """`rows` is a sweep or a monitoring run, whose table becomes the first sheet."""
    try:
        with xlsxwriter.Workbook(path, _OPTIONS) as book:
            writer = _Writer(book, style)
            if rows is not None:
                writer.rows(rows)
            tables = [*report.workbook_tables(), _overview(report), *report.tables, report.inputs()]
            sheets: dict[str, list[Table]] = {}
            for table in tables:
                sheets.setdefault(style.cell(table.sheet or Note("Overview")), []).append(table)
            for name, own in sheets.items():
                writer.sheet(name, own)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise OSError(*error.args[0].args) from None


def _overview(report: Report) -> Table:
    rows: list[list[Cell]] = [
        [label, amount, amount.kind] for label, amount in report.headline if amount
    ]
    columns = [Column(Note("Quantity")), Column(Note("Value")), Column(Note("Unit"))]
    return Table(report.title, columns, rows, [report.subtitle, *report.warnings])


def _plain(text: str) -> str:
    return f"{text} " if _RICH_TEXT.match(text) else text


class _Writer:
    def __init__(self, book: Any, style: Style) -> None:
        self._book, self._style = book, style
        self._title = book.add_format({"bold": True, "font_size": 13})
        self._heading = book.add_format(
            {
                "bold": True,
                "bottom": 1,
                "text_wrap": True,
                "valign": "bottom",
                "bg_color": "#EEF1F5",
            }
        )
        self._number = cache(lambda places: book.add_format({"num_format": f"{0:.{places}f}"}))

    def sheet(self, name: str, tables: list[Table]) -> None:
        sheet, style = self._book.add_worksheet(name), self._style
        sheet.set_column(0, 0, 36)
        sheet.set_column(1, max(len(table.columns) for table in tables), 17)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        if len(tables) == 1:
            sheet.freeze_panes(2, 1)
        row = 0
        for table in tables:
            sheet.write_string(row, 0, _plain(style.cell(table.title)), self._title)
            for place, column in enumerate(table.columns):
                sheet.write_string(row + 1, place, _plain(style.titled(*column)), self._heading)
            row += 2
            for cells in [*table.rows, *([remark] for remark in table.remarks), []]:
                for place, cell in enumerate(cells):
                    if isinstance(cell, Amount):
                        number = float(f"{style.number(cell.value, cell.kind):.12g}")
                        sheet.write_number(row, place, number, self._number(cell.places))
                    elif text := style.cell(cell):
                        sheet.write_string(row, place, _plain(text))
                row += 1

    def rows(self, rows: Any) -> None:
        sheet, names = (
            self._book.add_worksheet(self._style.cell(Note("Rows"))),
            rows.scan().collect_schema().names(),
        )
        sheet.add_write_handler(
            str, lambda own, row, place, text, *_: own.write_string(row, place, _plain(text))
        )
        sheet.set_column(0, len(names) - 1, 20)
        sheet.freeze_panes(1, 1)
        for place, name in enumerate(names):
            sheet.write_string(0, place, name, self._heading)
        done = 0
        for piece in rows.pieces():
            for values in piece.iter_rows():
                done += 1
                sheet.write_row(done, 0, values)
        sheet.autofilter(0, 0, done, len(names) - 1)
