"""Numbers in a user's table, with either decimal mark and any thousands separator."""

from collections.abc import Callable, Sequence

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.files.tables import LINE, UserTable

_GROUPS = r"^[-+]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?$"
_DECIMAL = r"^[-+]?\d*{0}\d+(?:[eE][-+]?\d+)?$"


def read_numbers(table: UserTable, columns: Sequence[int]) -> dict[int, pl.Series]:
    """The columns as numbers, null where a cell is none. They share one decimal mark."""
    texts = {number: table.cells[f"c{number}"] for number in columns}
    found = {number: text.cast(pl.Float64, strict=False) for number, text in texts.items()}
    odd = [n for n, text in texts.items() if found[n].null_count() > text.null_count()]
    tidy = {number: _tidied(texts[number]) for number in odd}
    if any(text.str.contains(r"^[-+]?[\d.]*,\d").any() for text in tidy.values()):
        tidy = {n: _tidied(text) for n, text in texts.items() if text.dtype == pl.String}
        has_comma = _has_decimal_comma(table, tidy)
        tidy = {number: _with_point(text, has_comma) for number, text in tidy.items()}
    found |= {number: text.cast(pl.Float64, strict=False) for number, text in tidy.items()}
    return {n: values.set(~values.is_finite().fill_null(True), None) for n, values in found.items()}


def _has_decimal_comma(table: UserTable, texts: dict[int, pl.Series]) -> bool:
    def first(test: Callable[[pl.Series], pl.Series]) -> str | None:
        for number, text in texts.items():
            if len(rows := test(text).arg_true()):
                return f'{table.place(table.cells[LINE][rows[0]], number)} has "{text[rows[0]]}"'
        return None

    def proves(mark: str, other: str) -> Callable[[pl.Series], pl.Series]:
        def test(text: pl.Series) -> pl.Series:
            decimal = text.str.contains(_DECIMAL.format(mark))
            grouped = text.str.contains(_GROUPS.format(other, mark))
            return (decimal & ~text.str.contains(_GROUPS.format(mark, other))) | (
                grouped & text.str.contains(mark)
            )

        return test

    comma, point = first(proves(",", r"\.")), first(proves(r"\.", ","))
    if comma and point:
        raise InputError(f"{comma}, but {point}. Use one decimal mark throughout.")
    if not comma and not point:
        doubtful = first(lambda text: text.str.contains(r"\d,\d"))
        raise InputError(
            f"{doubtful}, whose comma could be a decimal mark or part thousands. "
            "Save the table without thousands separators and with decimal points."
        )
    return bool(comma)


def _tidied(text: pl.Series) -> pl.Series:
    text = text.cast(pl.String).str.normalize("NFKC").str.strip_chars().str.strip_prefix("'")
    return text.str.replace("−", "-").str.replace_all(r"(\d)[ '’](\d{3})\b", "${1}${2}")


def _with_point(text: pl.Series, has_decimal_comma: bool) -> pl.Series:
    group, mark = (r"\.", ",") if has_decimal_comma else (",", r"\.")
    is_grouped = text.str.contains(_GROUPS.format(group, mark)).fill_null(False)
    text = text.str.replace_all(group, "").zip_with(is_grouped, text)
    return text.str.replace(",", ".") if has_decimal_comma else text
