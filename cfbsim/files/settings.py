"""The keys with which a tag file settles what an export leaves open."""

import re
import zoneinfo
from datetime import timedelta, timezone, tzinfo
from typing import Any, Literal

import polars as pl

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, option, quantity
from cfbsim.base.units import DURATION

Order = Literal["year_first", "day_first", "month_first"]
_FIXED_ZONE = re.compile(r"(?:UTC|GMT)? ?([-+])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.I)


class TableKeys(Table):
    """How the export is laid out. The usual shapes need none of these."""

    sheet: str | tuple[str, ...] = option("The sheet or sheets to read; all by default", ())
    decimal: Literal["point", "comma"] | None = option("Where the numbers do not show it", None)
    encoding: str | None = option('Such as "cp1250" or "big5"; guessed by default', None)
    tag_column: str | None = option("Of a long table, if its heading is an unusual one", None)
    value_column: str | None = option("Likewise", None)
    quality_column: str | None = option("Likewise; in a wide table, one for the whole row", None)
    good: tuple[str | int, ...] = option("The quality codes that mean good, such as [0]", ())
    where: Any = option('Reads only such rows, as of one boiler: { "Unit ID" = "B1" }', None)

    @property
    def choice(self) -> dict[str, tuple[str, ...]]:
        """`where`, with a list of cells for each heading."""
        return {
            heading: tuple(map(str, cells if isinstance(cells, list | tuple) else [cells]))
            for heading, cells in (self.where or {}).items()
        }

    @property
    def sheets(self) -> list[str]:
        return [self.sheet] if isinstance(self.sheet, str) else list(self.sheet)

    def check(self) -> None:
        if not isinstance(self.where, dict | None):
            raise KeyProblem(
                "where", Note('must give a heading and its cell, as in {{ "Unit ID" = "B1" }}.')
            )
        try:
            "a".encode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise KeyProblem(
                "encoding", Note('is not known. Give an encoding, such as "cp1250".')
            ) from None


class TimeKeys(Table):
    """Where the time stands, and how tags that were logged at different moments are joined."""

    column: str | tuple[str, str] | None = option(
        "Or a date and a time column; found by its heading by default", None
    )
    elapsed: Literal["s", "min", "h"] | None = option(
        "For a scenario: the column has no dates, but counts the time in this unit", None
    )
    order: Order | None = option("Needed where the dates do not show it", None)
    format: str | None = option('For a spelling that is not read, such as "%d%m%y %Hh%M"', None)
    zone: str | None = option('Of the plant\'s clock, such as "Europe/Warsaw" or "UTC+8"', None)
    day_starts: float | None = quantity(
        DURATION, "-23 h", "23 h", "After midnight, if the dates are those of a production day"
    )
    interval: float | None = quantity(
        DURATION, "1 s", "24 h", "Between the rows; that of the steam flow by default"
    )
    max_age: float | None = quantity(
        DURATION, "1 s", "1000 h", "How long a tag's last value holds; see [Files](files.md)"
    )

    @property
    def layout(self) -> str:
        """The format as polars needs it, to which .%f would be a count of nanoseconds."""
        return (self.format or "%Y-%m-%d %H:%M:%S.%f").replace(".%f", "%.f")

    @property
    def time_zone(self) -> tzinfo | None:
        if fixed := _FIXED_ZONE.fullmatch(self.zone or ""):
            offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
            return timezone(offset if fixed[1] == "+" else -offset)
        return zoneinfo.ZoneInfo(self.zone) if self.zone else None

    def check(self) -> None:
        is_fixed = self.zone is None or _FIXED_ZONE.fullmatch(self.zone)
        if not is_fixed and self.zone not in zoneinfo.available_timezones():
            raise KeyProblem(
                "zone", Note('is not known. Give a time zone, such as "Asia/Kolkata" or "UTC+8".')
            )
        try:
            pl.Series([""]).str.to_datetime(self.layout, time_unit="us", strict=False)
        except (pl.exceptions.PolarsError, ValueError):
            raise KeyProblem(
                "format",
                Note(
                    'cannot be used. Write it like "%d%m%y %Hh%M": an hour needs its minute, and '
                    "%I needs %p."
                ),
            ) from None
