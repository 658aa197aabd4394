"""Which columns of a table hold the times, the values and their quality."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import polars as pl

from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.files.headers import TIME_LIKE, heading_key
from cfbsim.files.logs.channels import Channel, split_unit
from cfbsim.files.logs.quality import looks_like_quality
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.spellings import CLOCK_ONLY, plain_times
from cfbsim.files.tables import UserTable
from cfbsim.files.times import NUMERIC

_GAP = r"[\s_./:()\[\]-]*"
_ROLES = {
    "time": rf"(?:(?:local|utc|sample|event|record|log|start|unix|excel){_GAP})?"
    rf"(?:date{_GAP}(?:and|&)?{_GAP}time|time{_GAP}(?:stamp|string)"
    "|time|date|clock|hour|epoch|unix|ts|t_stamp)"
    rf"(?:{_GAP}(?:local|utc|gmt|unix|ms|s))*"
    "|(?:采集|采样|记录|数据)?(?:日期/?时间|时间戳|时间|日期|时刻)|zeit(?:stempel)?|datum|uhrzeit",
    "quality": rf"(?:(?:data|opc|value){_GAP})?(?:quality(?:{_GAP}code)?|status(?:{_GAP}code)?"
    "|qual|q|validity)"
    "|(?:数据)?(?:质量[码戳位]?|品质|状态)",
    "value": rf"(?:(?:var|tag|numeric|float|real|avg){_GAP})?(?:value[sy]?|val|pv|reading)"
    "|(?:测点|测量|采集|采样|实时|历史|平均)?数?值|数据|wert",
    "tag": rf"(?:pi{_GAP})?(?:tag|point|var|variable|signal|item|sensor|channel|parameter)"
    rf"(?:{_GAP}(?:name|id|path|code))?|name|kks|description"
    "|(?:测点|标签|变量|参数|点)(?:名称?|编号|编码|号|描述)?|位号|名称|描述",
    "unit": rf"(?:eng(?:ineering)?{_GAP})?units?|uom|(?:工程)?单位",
}
_SAMPLE = 200


def role_of(heading: str) -> tuple[str, str] | None:
    """For "exit_gas Quality", "quality" and "exit_gas". A plain "Quality" is of no one tag."""
    key = re.sub(r"[._ ]\d+$|_duplicated_\d+$", "", heading_key(heading))
    for role, words in _ROLES.items():
        if re.fullmatch(rf"(?:{words}){_GAP}", key):
            return role, ""
    for role in ("time", "quality", "value", "unit"):
        words = _ROLES[role]
        after = re.fullmatch(
            rf"(.+?)(?:[\s_./:(\[-]+|(?=[^\0-~]))(?:{words}){_GAP}", heading_key(heading)
        )
        before = re.fullmatch(rf"(?:{words})[\s_.:(\[-]+(.+?)[)\]]?", heading_key(heading))
        if found := after or before:
            return role, found[1]
    return None


def names_of(heading: str) -> list[str]:
    """The tags that a heading may name, the likeliest first."""
    names = [heading_key(heading), heading_key(split_unit(heading)[0])]
    role = role_of(names[-1])
    return [*names, role[1]] if role and role[0] == "value" else names


class Columns(NamedTuple):
    """Where one tag stands, or in a long table all of them."""

    value: int
    time: tuple[int, ...]  # or a date and a clock
    quality: tuple[int, ...] = ()
    unit: int | None = None
    tags: tuple[int, ...] = ()  # of a long table: a tag may be named by any of these


class Layout:
    """`wide` has the columns of each tag that has a heading. Without any, `long` may be set."""

    def __init__(
        self, table: UserTable, channels: Sequence[Channel], keys: TableKeys, time: TimeKeys
    ) -> None:
        self._table, self._keys, self._time_keys = table, keys, time
        self._numbers = range(len(table.headings))
        self._roles = {number: self._role(number) for number in self._numbers}
        self.notes: list[Note] = []
        found = {own: number for own in channels if (number := self._find(own.name)) is not None}
        self._values = set(found.values())
        self.wide = {own: self._columns(own, number) for own, number in found.items()}
        self.long = None if found else self._long(channels)
        self.notes += self._unused_qualities() if found else []

    def _role(self, number: int) -> tuple[str, str]:
        texts = self._table.header.own(number)
        roles = (role_of(text) or role_of(split_unit(text)[0]) for text in texts)
        role, owner = next(filter(None, roles), ("", ""))
        return role, heading_key(split_unit(owner)[0])

    def _with_role(self, role: str, owner: str = "") -> list[int]:
        return [number for number, own in self._roles.items() if own == (role, owner)]

    def _find(self, name: str) -> int | None:
        """By its heading; or by any text of its header, or its group's and its own together."""
        key, header = heading_key(name), self._table.header

        def is_in_header(number: int) -> bool:
            own, over = header.own(number), header.spanning(number)[:2]
            if self._roles[number][0] in ("time", "quality", "unit"):
                return False
            texts = own + over[:1] * (self._roles[number] == ("value", ""))
            texts += [
                f"{group}{gap}{text}" for group in over for text in own for gap in (" ", "", "_")
            ]
            return any(key in names_of(text) for text in texts)

        for matches in (
            lambda number: heading_key(header.rows[header.main][number]) == key,
            lambda number: key in names_of(header.rows[header.main][number]),
            is_in_header,
        ):
            found = [number for number in self._numbers if matches(number)]
            if len(found) > 1:
                place = self._table.place(header.line, found[0])
                raise InputError(
                    f"{place} stands twice. Rename one; or if each has a heading above it, name "
                    'both in the tag, as in "Boiler 1 steam flow".'
                )
            if (
                found
                and self._roles[found[0]] in (("time", ""), ("quality", ""))
                and len(header.own(found[0])) > 1
            ):
                continue  # the name is merged over the tag's time and its value
            if found:
                return found[0]
        return None

    def _named(self, name: str | None, key: str) -> list[int]:
        if name is None:
            return []
        texts = self._table.header.own
        found = [n for n in self._numbers if heading_key(name) in map(heading_key, texts(n))]
        if not found:
            known = ", ".join(filter(None, self._table.headings))[:300]
            raise InputError(
                f'{key} names "{name}", no column of {self._table.place()}. It has: {known}.'
            )
        return found

    def _sample(self, number: int) -> pl.Series:
        cells = self._table.column(number)
        cells = (
            cells.gather_every(len(cells) // (5 * _SAMPLE) + 1).cast(pl.String).str.strip_chars()
        )
        return cells.filter(cells != "").head(_SAMPLE)

    def _holds(self, number: int, pattern: str) -> bool:
        sample = self._sample(number)
        return sample.str.normalize("NFKC").str.contains(pattern).sum() > len(sample) / 2

    def _columns(self, channel: Channel, value: int) -> Columns:
        owner = names_of(channel.name)[-1]
        qualities = self._named(channel.quality, "quality") or self._with_role("quality", owner)
        qualities += self._named(self._keys.quality_column, "[table] quality_column")
        if not qualities:
            plain = [number for number in self._with_role("quality") if number not in self._values]
            beside = (
                plain if len(plain) == 1 else [n for n in plain if n in (value + 1, value + 2)][:1]
            )
            qualities = [
                number
                for number in beside
                if looks_like_quality(self._sample(number), self._table.headings[number] or "-")
            ]
        units = self._with_role("unit", owner) or [
            n for n in self._with_role("unit") if n == value + 1
        ]
        return Columns(
            value,
            self._own_time(owner, value) or self._shared_time(),
            tuple(qualities),
            next(iter(units), None),
        )

    def _own_time(self, owner: str, value: int) -> tuple[int, ...]:
        """A column that is named after the tag, or one of several that stand between the values."""
        if named := self._with_role("time", owner):
            return self._with_clock(named)
        headings = self._table.headings
        times = [
            number
            for number in self._numbers
            if number not in self._values
            and (
                self._roles[number] == ("time", "")
                or re.fullmatch(r"(unnamed: \d+)?", headings[number].lower())
            )
            and self._holds(
                number, f"{TIME_LIKE}|^\\d{{5}}" if self._roles[number][0] else TIME_LIKE
            )
        ]
        starts = [number for number in times if number - 1 not in times]
        if len(starts) < 2 or (
            self._time_keys.column and len({self._roles[n] for n in starts}) > 1
        ):
            return ()
        if times[0] < min(self._values):
            start = max(number for number in starts if number < value)
        else:
            start = min((number for number in starts if number > value), default=starts[-1])
        return self._with_clock([number for number in (start, start + 1) if number in times])

    def _shared_time(self) -> tuple[int, ...]:
        given = self._time_keys.column
        names = [given] if isinstance(given, str) else given or ()
        if names:
            named = [self._named(name, "[time] column")[0] for name in names]
            return (
                tuple(named) if len(named) > 1 else self._with_clock(named, self._with_role("time"))
            )
        free = [number for number in self._numbers if number not in self._values]
        headed = [number for number in free if self._roles[number] == ("time", "")]
        spelt = (
            n
            for n in free
            if len(self._sample(n)) and not self._holds(n, NUMERIC) and self._holds(n, TIME_LIKE)
        )
        # Numbers alone are never taken for times.
        first = next(spelt, None)
        found = [0, *headed] if first == 0 else headed or ([] if first is None else [first])
        if not found and self._time_keys.format and 0 in free:
            found = [0]
        if not found:
            raise NoTime(
                f"{self._table.place()} has no column with a heading such as time, and none of "
                'dates. Name it in the tags: column = "..." under [time].'
            )
        return self._with_clock(found[:1], [*found, found[0] + 1])

    def _with_clock(self, found: list[int], near: Sequence[int] = ()) -> tuple[int, ...]:
        """The first of `found`; with another if one is only a date and the other only a clock."""
        first = found[0]
        for other in (*found[1:], *near):
            if other != first and other in self._numbers and other not in self._values:
                for date, clock in ((first, other), (other, first)):
                    if self._is_clock(clock) and self._is_date(date):
                        return date, clock
        return (first,)

    def _is_clock(self, number: int) -> bool:
        sample = self._sample(number)
        is_clock = plain_times(sample).str.contains(CLOCK_ONLY.removesuffix("$") + r"(?:[-+]\d+)?$")
        if self._roles[number][0] == "time":  # days or hours
            is_clock |= sample.str.contains(r"^(?:0[.,]\d+|[12]?\d)$")
        return is_clock.sum() > len(sample) / 2

    def _is_date(self, number: int) -> bool:
        sample = self._sample(number).str.replace(r"[ T]00:00:00.*|[.,]0+$", "")
        return not (self._is_clock(number) or sample.str.contains(r":|时|^\d+[.,]\d+$|\d{9}").any())

    def _long(self, channels: Sequence[Channel]) -> Columns | None:
        keys, names = self._keys, {heading_key(own.name) for own in channels}
        texts = [n for n in self._numbers if self._table.column(n).dtype == pl.String]
        tags = self._named(keys.tag_column, "[table] tag_column") or sorted(
            {*self._with_role("tag")}
            | {n for n in texts if names & set(map(heading_key, self._sample(n)))}
        )
        if not tags:
            return None
        self._values = set(tags)
        time = self._shared_time()
        qualities = self._named(keys.quality_column, "[table] quality_column") or self._with_role(
            "quality"
        )
        qualities = qualities or [n for n in texts if looks_like_quality(self._sample(n))]
        values = self._named(keys.value_column, "[table] value_column") or self._with_role("value")
        values = values or [
            n
            for n in self._numbers
            if n not in (*tags, *time, *qualities)
            and len(self._sample(n))
            and self._holds(n, NUMERIC)
        ]
        if len(values) != 1:
            known = ", ".join(filter(None, self._table.headings))[:300]
            raise InputError(
                f"{self._table.place()} has its tags in a column, but which column has the values? "
                f'Write value_column = "..." under [table] in the tags. It has: {known}.'
            )
        unit = next(iter(self._with_role("unit")), None)
        return Columns(values[0], time, tuple(qualities[:1]), unit, tuple(tags))

    def _unused_qualities(self) -> Iterator[Note]:
        used = {number for own in self.wide.values() for number in own.quality} | self._values
        for number in self._numbers:
            is_of_another = self._roles[number][0] == "quality" and number - 1 not in self._values
            if (
                number not in used
                and not is_of_another
                and looks_like_quality(self._sample(number))
            ):
                yield Note(
                    "{place} looks like a quality, but is not used; a tag can name it as quality",
                    place=self._table.place(column=number),
                )


class NoTime(InputError):
    """A sheet without times may be only a summary."""
