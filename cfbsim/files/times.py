"""Reads a column of times as historians and spreadsheets write them."""

from itertools import product

import polars as pl

from cfbsim.base.errors import InputError

_TIME = pl.Datetime("us")
_CLOCKS = (
    " %H:%M:%S%.f",
    " %H:%M",
    " %I:%M:%S%.f %p",
    " %I:%M %p",
    " %H:%M:%S%.f%#z",
    " %H:%M%#z",
    "",
)
_DATES = {
    "year_first": ("%Y-%m-%d", "%Y%m%d"),
    "named": ("%d-%b-%y", "%d-%b-%Y", "%d %b %Y", "%b %d %Y"),
    "day_first": ("%d-%m-%y", "%d-%m-%Y"),
    "month_first": ("%m-%d-%y", "%m-%d-%Y"),
}
_EXCEL_DAYS, _EXCEL_TO_UNIX = (20_000, 80_000), 25_569
_UNIX_SECONDS = (6e8, 5e9)
_YEARS = (1950, 2200)
_SAMPLE = 300


def read_times(cells: pl.Series, order: str | None, place: str) -> pl.Series:
    """Null where a cell is no time. `place` names the column, for messages."""
    if cells.dtype.is_temporal():
        return _naive(cells)
    text = cells.cast(pl.String)
    times = text.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", time_unit="us", strict=False, cache=False)
    times = times.set(~_is_plausible(times), None)
    if times.null_count() > text.null_count():
        left = times.is_null().arg_true()
        _check_not_half_converted(times.drop_nulls(), text.gather(left), place)
        times = times.scatter(left, _read_unusual(text.gather(left), order, place))
    if times.null_count() == len(times):
        raise InputError(
            f'{place} holds no time that can be read, such as "{text[0]}". '
            "Name the time's column under [time] in the tags, or export as 2026-03-25 14:05."
        )
    return times


def _check_not_half_converted(dates: pl.Series, text: pl.Series, place: str) -> None:
    """In another locale, Excel swaps day and month up to the 12th and leaves the rest as text."""
    left = text.filter(text.str.contains(r"^\s*\d\d?[-/.]\d\d?[-/.]\d\d"))
    if len(dates) and len(left) and (dates.dt.day() <= 12).all():
        raise InputError(
            f'{place} has date cells, but also text such as "{left[0]}". A spreadsheet may have '
            "swapped day and month in the cells. Use the export as it came."
        )


def _naive(times: pl.Series) -> pl.Series:
    if getattr(times.dtype, "time_zone", None):
        times = times.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    return times.cast(_TIME)


def _is_plausible(times: pl.Series) -> pl.Series:
    """%Y also takes two digits, as a year of the first century."""
    return times.dt.year().is_between(*_YEARS).fill_null(False)


def _read_unusual(text: pl.Series, order: str | None, place: str) -> pl.Series:
    days = text.str.replace(",", ".").cast(pl.Float64, strict=False)
    serials = ((days - _EXCEL_TO_UNIX) * 86400).round().cast(pl.Int64, strict=False) * 1_000_000
    times = serials.set(~days.is_between(*_EXCEL_DAYS).fill_null(False), None).cast(_TIME)
    unix = days.set(~days.is_between(*_UNIX_SECONDS).fill_null(False), None) * 1e6
    times = times.fill_null(unix.cast(pl.Int64).cast(_TIME))
    text = (
        text.str.normalize("NFKC")
        .str.replace(r"\s*(UTC|GMT)\s*$", "")
        .str.replace(r"^(\d{8})T?(\d\d)(\d\d)(\d\d)$", "${1} ${2}:${3}:${4}")
        .str.replace(r"^\s*(\d+)\s*[-/.年]\s*(\w+?)\s*[-/.月]\s*(\d+)日?[T,\s]*", "${1}-${2}-${3} ")
        .str.replace(r"(\d+)[时点]\s*(\d+)分\s*(\d+)秒", "${1}:${2}:${3}")
        .str.replace(r"(\d+)[时点]\s*(\d+)分?", "${1}:${2}")
        .str.replace(r"上午\s*(\S+)", "${1} AM")
        .str.replace(r"下午\s*(\S+)", "${1} PM")
        .str.replace_all(r",?\s+", " ")
        .str.strip_chars()
    )
    for family in ("year_first", "named"):
        times = times.fill_null(_parse(text, _DATES[family]))
    if order == "year_first":
        return times.fill_null(_parse(text, ("%y-%m-%d",)))

    by_order = {name: _parse(text, _DATES[name]) for name in ("day_first", "month_first")}
    day, month = (found.is_not_null() for found in by_order.values())
    only = {"day_first": day & ~month, "month_first": month & ~day}
    if order:
        other = next(name for name in only if name != order)
        if only[other].sum() > only[order].sum():
            example = text.filter(only[other])[0]
            raise InputError(
                f'{place} has "{example}", which is not {order}. Correct [time] order.'
            )
        return times.fill_null(by_order[order])
    proven = [name for name, rows in only.items() if rows.any()]
    has_short_year = text.filter(day | month).str.contains(r"^\d+-\d+-\d\d( |$)").any()
    if (day | month).any() and (len(proven) != 1 or has_short_year):
        raise InputError(
            f'{place} has dates such as "{text.filter(day | month)[0]}", whose order is ambiguous. '
            'Under [time] in the tags, write order = "day_first", "month_first" or "year_first".'
        )
    return times.fill_null(by_order[proven[0]]) if proven else times


def _parse(text: pl.Series, dates: tuple[str, ...]) -> pl.Series:
    """With every layout that fits some of a sample of the rows still unread."""

    def attempt(cells: pl.Series, layout: str) -> pl.Series:
        found = _naive(cells.str.to_datetime(layout, time_unit="us", strict=False, cache=False))
        return found.set(~_is_plausible(found), None)

    times = pl.Series(text.name, [None], _TIME).new_from_index(0, len(text))
    for date, clock in product(dates, _CLOCKS):
        unread = text.filter(times.is_null())
        sample = unread.gather_every(len(unread) // _SAMPLE + 1)
        if attempt(sample, date + clock).is_not_null().any():
            times = times.fill_null(attempt(text, date + clock))
    return times
