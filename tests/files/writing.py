"""Writes rows of cells in each of the formats that plants use."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile
from html import escape

import openpyxl
import xlwt


class Percent(float):
    """A cell that shows this number with a percent sign, and stores a hundredth of it."""

    def __str__(self):
        return f"{float(self)!r}%"


def text_of(rows, delimiter=",", mark=".", quoting=csv.QUOTE_MINIMAL):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, quoting=quoting).writerows(
        [str(cell).replace(".", mark) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()


def html_of(rows):
    cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
    return "<html><body><table>" + "".join(f"<tr>{row}</tr>\n" for row in cells) + "</table></body>"


def save_xlsx(path, sheets, hidden=(), epoch=None, margin=0):
    book = openpyxl.Workbook()
    book.remove(book.active)
    book.epoch = epoch or book.epoch
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for line, row in enumerate(rows, 1 + margin):
            for column, value in enumerate(row, 1 + margin):
                if isinstance(value, Percent):
                    sheet.cell(line, column, value / 100).number_format = "0.0%"
                elif value != "":
                    sheet.cell(line, column, value)
    book.save(path)
    return path


def save_xls(path, sheets, hidden=()):
    book, percent = xlwt.Workbook(), xlwt.easyxf(num_format_str="0.00%")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for line, row in enumerate(rows):
            for column, value in enumerate(row):
                if isinstance(value, Percent):
                    sheet.write(line, column + 1, value / 100, percent)
                elif value != "":
                    sheet.write(line, column + 1, value)
    book.save(path)
    return path


def _zipped(content):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/data.csv", content)
        archive.writestr("__MACOSX/._data.csv", b"\0\5")
    return out.getvalue()


def _as_bytes(suffix, make):
    def save(stem, rows):
        stem.with_suffix(suffix).write_bytes(make(rows))
        return stem.with_suffix(suffix)

    return save


FORMATS = {
    "csv": _as_bytes(".csv", lambda rows: text_of(rows).encode()),
    "quoted": _as_bytes(".csv", lambda rows: text_of(rows, quoting=csv.QUOTE_ALL).encode("utf-8-sig")),
    "european": _as_bytes(".csv", lambda rows: text_of(rows, ";", ",").encode()),
    "gbk": _as_bytes(".csv", lambda rows: text_of(rows).encode("gb18030")),
    "utf-16": _as_bytes(".txt", lambda rows: text_of(rows, "\t").encode("utf-16")),
    "gzip": _as_bytes(".gz", lambda rows: gzip.compress(text_of(rows).encode())),
    "bzip2": _as_bytes(".bz2", lambda rows: bz2.compress(text_of(rows).encode())),
    "xz": _as_bytes(".xz", lambda rows: lzma.compress(text_of(rows).encode())),
    "zip": _as_bytes(".zip", lambda rows: _zipped(text_of(rows))),
    "html": _as_bytes(".xls", lambda rows: html_of(rows).encode()),
    "xlsx": lambda stem, rows: save_xlsx(stem.with_suffix(".xlsx"), {"a": rows}, margin=1),
    "xls": lambda stem, rows: save_xls(stem.with_suffix(".xls"), {"a": rows}),
}  # fmt: skip
