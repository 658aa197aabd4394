"""Reads a column of times as historians and spreadsheets write them."""

from datetime import datetime, timedelta
from itertools import product

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.files.numbers import Undecided
from cfbsim.files.settings import TimeKeys
from cfbsim.files.spellings import CLOCK_ONLY, END_OF_DAY, PACKED_CLOCK, plain_times

TIME, IS_UTC = "time", "is_utc"  # the columns of what is read; other times are the plant's own
NUMERIC = r"^\s*[\d.,]+(?:[eE]\+?\d+)?\s*$"

_TIME = pl.Datetime("us")
_PLAIN_CLOCKS = (" %H:%M:%S%.f", " %H:%M", " %I:%M:%S%.f %p", " %I:%M %p")
_CLOCKS = (*_PLAIN_CLOCKS, *(f"{clock}%#z" for clock in _PLAIN_CLOCKS), "")
_DATES = {
    "year_first": ("%Y-%m-%d", "%Y%m%d"),
    "named": ("%d-%b-%y", "%d-%b-%Y", "%b-%d-%Y", "%Y-%b-%d"),
    "day_first": ("%d-%m-%y", "%d-%m-%Y"),
    "month_first": ("%m-%d-%y", "%m-%d-%Y"),
}
_EXCEL_DAYS, _EXCEL_TO_UNIX, _DAYS_TO_1904 = (20_000, 80_000), 25_569, 1462
_UNIX_SECONDS = (6e8, 5e9)
PLAUSIBLE = datetime(1950, 1, 1), datetime(2201, 1, 1)
_SAMPLE = 300
_DAY = timedelta(days=1)
ORIGIN = datetime(2000, 1, 1)  # stands for 0 in a column of elapsed time
_LONGEST_ELAPSED = 1e9  # s


def from_elapsed(seconds: pl.Series) -> pl.DataFrame:
    """As `TimeReader.read` gives them."""
    known = pl.when(seconds.abs() < _LONGEST_ELAPSED).then((seconds * 1e6).round())
    return pl.select(
        (pl.lit(ORIGIN) + pl.duration(microseconds=known)).alias(TIME), pl.lit(False).alias(IS_UTC)
    )


class TimeReader:
    """It remembers the order of day and month, for rows that do not show theirs."""

    def __init__(self, keys: TimeKeys) -> None:
        self._keys = keys
        self.has_offsets = False  # other than 0
        self._proven: set[str] = set()
        self._last: dict[str, datetime] = {}  # by place, for rows that have only a clock

    def read(
        self, cells: pl.Series, place: str, clock: pl.Series | None = None, from_1904: bool = False
    ) -> pl.DataFrame:
        """TIME is null where a cell is no time. With a `clock`, the cells hold the date."""
        if clock is None and cells.dtype in (pl.Datetime, pl.Date):
            has_zone = bool(getattr(cells.dtype, "time_zone", None))
            is_utc = pl.repeat(has_zone, len(cells), eager=True)
            return pl.DataFrame({TIME: self._on_calendar(_naive(cells), is_utc), IS_UTC: is_utc})
        text = cells.cast(pl.String)
        if clock is not None:
            text = _joined(text, clock.cast(pl.String), from_1904)
        layout = self._keys.layout
        times = _attempt(text, layout)
        is_utc = pl.Series([layout.endswith("z")]).new_from_index(0, len(text))
        if times.null_count() > text.null_count():
            left = times.is_null().arg_true()
            _check_not_half_converted(times.drop_nulls(), text.gather(left), place)
            plain = plain_times(text.gather(left))
            counted = _counted(plain, from_1904)
            times = times.scatter(left, counted[TIME].fill_null(self._spelt(plain, place)))
            is_utc = is_utc.scatter(left, counted[IS_UTC] | plain.str.contains(r":.*[-+]\d+$"))
            self.has_offsets |= bool(plain.str.contains(r":.*[-+]0*[1-9]\d*$").any())
            times = self._on_calendar(times, is_utc, (left, plain))
            times = self._with_dates_carried(times, left, plain, place)
        else:
            times = self._on_calendar(times, is_utc)
        if (last := times.drop_nulls().last()) is not None:
            self._last[place] = last  # type: ignore[assignment]
        return pl.DataFrame({TIME: times, IS_UTC: is_utc.fill_null(False)})

    def _on_calendar(
        self, times: pl.Series, is_utc: pl.Series, spelt: tuple[pl.Series, pl.Series] | None = None
    ) -> pl.Series:
        """From the date of a production day. `spelt`: rows that may say 24:00, and their text."""
        if not self._keys.day_starts:
            return times
        dates = times.dt.truncate("1d")
        if spelt:
            rows, text = spelt
            ends = rows.filter(text.str.contains(END_OF_DAY))
            dates = dates.scatter(ends, dates.gather(ends) - _DAY)
        start = dates + timedelta(seconds=self._keys.day_starts)
        moved = (times + _DAY).zip_with(times < start, times)
        moved = (times - _DAY).zip_with(times >= start + _DAY, moved)
        return times.zip_with(is_utc.fill_null(False), moved)

    def _spelt(self, text: pl.Series, place: str) -> pl.Series:
        is_next_day = text.str.contains(END_OF_DAY).fill_null(False)
        text = text.str.replace(END_OF_DAY, " 00:00${1}")
        times = _parse(text, (*_DATES["year_first"], *_DATES["named"]))
        if self._keys.order == "year_first":
            times = times.fill_null(_parse(text, ("%y-%m-%d",)))
        elif times.has_nulls():
            times = times.fill_null(self._by_order(text.set(times.is_not_null(), None), place))
        return (times + _DAY).zip_with(is_next_day, times)

    def _by_order(self, text: pl.Series, place: str) -> pl.Series:
        by_order = {name: _parse(text, _DATES[name]) for name in ("day_first", "month_first")}
        day, month = (found.is_not_null() for found in by_order.values())
        only = {"day_first": day & ~month, "month_first": month & ~day}
        if order := self._keys.order:
            other = next(name for name in only if name != order)
            if only[other].sum() > only[order].sum():
                example = text.filter(only[other])[0]
                raise InputError(
                    Note(
                        '{place} has "{example}", which is not {order}. Correct [time] order.',
                        place=place,
                        example=example,
                        order=order,
                    )
                )
            return by_order[order]
        dates = text.filter(day | month)
        if dates.is_empty():
            return by_order["day_first"]
        self._proven |= {name for name, rows in only.items() if rows.any()}
        if len(self._proven) != 1 or dates.str.contains(r"^\d+-\d+-\d\d( |$)").any():
            raise Undecided(
                Note(
                    '{place} has dates such as "{example}", whose order is ambiguous. Under '
                    '[time] in the tags, write order = "day_first", "month_first" or "year_first".',
                    place=place,
                    example=dates[0],
                )
            )
        return by_order[next(iter(self._proven))]

    def _with_dates_carried(
        self, times: pl.Series, rows: pl.Series, plain: pl.Series, place: str
    ) -> pl.Series:
        """A shift log gives the date once. A clock that then falls back has passed midnight."""
        is_clock = plain.str.contains(CLOCK_ONLY).fill_null(False)
        if not is_clock.any():
            return times
        origin = datetime(2000, 1, 1)
        clocks = self._spelt(f"{origin:%Y-%m-%d} " + plain.filter(is_clock), place) - origin
        since_midnight = (times - times.dt.truncate("1d")).scatter(rows.filter(is_clock), clocks)
        before = pl.Series([self._last.get(place)], dtype=_TIME)
        every = pl.DataFrame(
            {
                "dated": pl.concat([before, times]),
                "clock": pl.concat([before - before.dt.truncate("1d"), since_midnight]),
            }
        )
        dated, clock = pl.col("dated"), pl.col("clock")
        falls = (clock.forward_fill().diff() < -_DAY / 2) & dated.is_null()
        days = falls.fill_null(False).cum_sum().over(dated.is_not_null().cum_sum())
        carried = dated.dt.truncate("1d").forward_fill() + clock + pl.duration(days=days)
        return every.select(carried.cast(_TIME)).to_series()[1:]


def _joined(date: pl.Series, clock: pl.Series, from_1904: bool) -> pl.Series:
    """A workbook gives a date a clock and a clock a date, or holds both as numbers of days."""
    date = _counted(date, from_1904)[TIME].dt.to_string("%Y-%m-%d").fill_null(date)
    date = date.str.replace(r"[ T]00:00:00.*$", "").fill_null("")
    clock = clock.str.replace(PACKED_CLOCK, "${1}:${2}:${3}").str.strip_suffix(":")
    days = clock.str.replace(",", ".").cast(pl.Float64, strict=False)
    if (days > 1).any():
        days = days.set(days > 24, None) / 24 if (days % 1 == 0).all() else days.clear(len(days))
    seconds = (days * 86400).round().cast(pl.Int64, strict=False)
    hours, minutes, rest = (
        part.cast(pl.String).str.zfill(2)
        for part in (seconds // 3600, seconds // 60 % 60, seconds % 60)
    )
    clock = (hours + ":" + minutes + ":" + rest).fill_null(clock)
    return (date + " " + plain_times(clock)).str.strip_chars()


def _counted(text: pl.Series, from_1904: bool) -> pl.DataFrame:
    """Excel's days, and Unix time in seconds or their thousandths, millionths or billionths."""
    number = text.str.replace(",", ".").cast(pl.Float64, strict=False)

    def within(values: pl.Series, limits: tuple[float, float]) -> pl.Series:
        return values.set(~values.is_between(*limits).fill_null(False), None)

    days = within(number, _EXCEL_DAYS) - _EXCEL_TO_UNIX + _DAYS_TO_1904 * from_1904
    unix = within(number, _UNIX_SECONDS)
    for parts in (1e3, 1e6, 1e9):
        unix = unix.fill_null(within(number / parts, _UNIX_SECONDS))
    seconds = (days * 86400).round().fill_null(unix)
    times = (seconds * 1e6).round().cast(pl.Int64).cast(_TIME)
    return pl.DataFrame({TIME: times, IS_UTC: unix.is_not_null()})


def _check_not_half_converted(dates: pl.Series, text: pl.Series, place: str) -> None:
    """In another locale, Excel swaps day and month up to the 12th and leaves the rest as text."""
    left = text.filter(text.str.contains(r"^\s*\d\d?[-/.]\d\d?[-/.]\d\d"))
    if len(dates) and len(left) and (dates.dt.day() <= 12).all():
        raise InputError(
            Note(
                '{place} has date cells, but also text such as "{example}". A spreadsheet may '
                "have swapped day and month in the cells. Use the export as it came.",
                place=place,
                example=left[0],
            )
        )


def _naive(times: pl.Series) -> pl.Series:
    if getattr(times.dtype, "time_zone", None):
        times = times.dt.convert_time_zone("UTC").dt.replace_time_zone(None)
    return times.cast(_TIME)


def _attempt(text: pl.Series, layout: str) -> pl.Series:
    times = _naive(text.str.to_datetime(layout, time_unit="us", strict=False, cache=False))
    # %Y also takes two digits, as a year of the first century.
    is_plausible = times.is_between(*PLAUSIBLE).fill_null(True)
    return times if is_plausible.all() else times.set(~is_plausible, None)


def _parse(text: pl.Series, dates: tuple[str, ...]) -> pl.Series:
    """With every layout that fits some of a sample of the rows still unread."""
    times = pl.Series(text.name, [None], _TIME).new_from_index(0, len(text))
    unread = text.drop_nulls()
    for date, clock in product(dates, _CLOCKS):
        if unread.is_empty():
            break
        if _attempt(unread.gather_every(len(unread) // _SAMPLE + 1), date + clock).count():
            times = times.fill_null(_attempt(text, date + clock))
            unread = text.filter(times.is_null()).drop_nulls()
    return times
