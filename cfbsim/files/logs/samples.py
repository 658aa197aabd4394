"""Turns an export's tables into samples, a batch at a time, so that its text is never all held."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import polars as pl

from cfbsim.base.errors import InputError, listing
from cfbsim.base.notes import Note
from cfbsim.files.grids import LINE
from cfbsim.files.headers import Header, heading_key
from cfbsim.files.logs.channels import Channel
from cfbsim.files.logs.layouts import Columns, Layout, find_layout
from cfbsim.files.logs.quality import bad_codes, code_of
from cfbsim.files.logs.roles import names_of, role_of
from cfbsim.files.logs.time_columns import NoTime, Time
from cfbsim.files.numbers import NumberReader, Undecided
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import OVERFLOW, SHORT, UserTable, not_used, read_tables
from cfbsim.files.times import IS_UTC, TIME, TimeReader

_DECIMAL_REMEDY = 'Under [table] in the tags, write decimal = "comma" or "point".'
_MOST_TAGS_LISTED, _MOST_UNITS_CHECKED = 2000, 20


def value_column(name: str) -> str:
    """Of a tag, in the frames from here on. It is null for a gap, and NaN for a bad value."""
    return f"value {name}"


@dataclass(eq=False)
class Run:
    """Tags of one sheet or file that share their times, in the file's order."""

    place: str
    path: Path | None
    names: tuple[str, ...]
    is_wide: bool  # its rows are the table's own
    parts: dict[int, pl.DataFrame] = field(default_factory=dict)  # by the number of the batch


class Sampler:
    def __init__(self, channels: Sequence[Channel], keys: TableKeys, time: TimeKeys) -> None:
        self._channels, self._keys, self._time_keys = channels, keys, time
        self._numbers, self._times = NumberReader(keys.decimal, _DECIMAL_REMEDY), TimeReader(time)
        self._by_key: dict[str, list[Channel]] = defaultdict(list)
        for channel in channels:
            self._by_key[heading_key(channel.name)].append(channel)
        self._runs: dict[object, Run] = {}
        self._layout: tuple[Header, Layout] | None = None
        self._codes: dict[str, int] = {"": 0}  # of quality, numbered as they come
        self._faults: list[str] = []
        self._last_cells: dict[tuple[str, int], str | None] = {}  # by place and column
        self._quality_place = ""
        self.unread_time: str | None = None  # a place with an example
        self.notes: list[Note] = []
        self.seen: dict[str, None] = {}  # the headings or tags that the export has
        self.places: dict[str, None] = {}

    def runs(self, given: TableInput) -> list[Run]:
        expected = (
            f"the tag file's columns, such as {self._channels[0].name}; or time, tag and value"
        )
        waiting, timeless = [], None
        for number, table in enumerate(
            read_tables(given, self._weight, expected, self.notes, self._keys)
        ):
            try:
                self._take(number, table)
            except Undecided:
                waiting.append((number, table))
            except NoTime as error:
                timeless = timeless or error
                self.notes.append(not_used(table.place()))
        for number, table in waiting:
            self._take(number, table)
        if timeless and not self._runs:
            raise timeless
        if self._faults:
            raise listing(self._faults)
        bad = bad_codes(self._codes, self._keys.good, self._quality_place)
        for run in self._runs.values():
            for number, part in run.parts.items():
                run.parts[number] = _without_bad(part, [self._codes[code] for code in bad])
        return list(self._runs.values())

    def _weight(self, heading: str) -> int:
        if any(name in self._by_key for name in names_of(heading)):
            return 2
        keys, time = self._keys, self._time_keys.column or ()
        named = [keys.tag_column, keys.value_column, keys.quality_column]
        named += [time] if isinstance(time, str) else time
        named += [channel.quality for channel in self._channels]
        role = role_of(heading)
        is_named = heading_key(heading) in {heading_key(name) for name in named if name}
        return int(is_named or bool(role and (not role[1] or role[1] in self._by_key)))

    def _take(self, number: int, table: UserTable) -> None:
        if not self._layout or self._layout[0] is not table.header:
            self.places[table.place()] = None
            layout = find_layout(table, self._channels, self._keys, self._time_keys)
            self._layout = table.header, layout
            self._check_header(table, layout)
        layout = self._layout[1]
        if layout.long:
            self._take_long(number, table, layout.long)
        elif layout.wide:
            self._take_wide(number, table, layout.wide)
        else:
            self.notes.append(not_used(table.place()))

    def _check_header(self, table: UserTable, layout: Layout) -> None:
        """Units in any of its rows must agree with the tags. Other rows below get a mention."""
        header = table.header
        self.notes += layout.notes
        self.seen |= {} if layout.long else dict.fromkeys(filter(None, table.headings))
        for position, (line, row) in enumerate(zip(header.lines, header.rows, strict=True)):
            is_used = position <= header.main or not layout.wide
            for channel, columns in layout.wide.items():
                text, place = row[columns.value], table.place(line, columns.value)
                with self._listing_faults():
                    channel.check_heading(text, place)
                    is_used |= bool(role_of(text))
                    if heading_key(channel.name) not in names_of(text):
                        is_used |= channel.check(text, place)
            if not is_used:
                self.notes.append(
                    Note("{place} has no numbers and is skipped", place=table.place(line))
                )

    def _take_wide(self, number: int, table: UserTable, layout: dict[Channel, Columns]) -> None:
        numbers = self._numbers.read(
            table, {own.value: channel.highest for channel, own in layout.items()}
        )
        times = {own.time: None for own in layout.values()}
        for time in times:
            part = self._read_times(table, time).hstack(table.cells.select(LINE, OVERFLOW, SHORT))
            timeless = part[TIME].is_null().arg_true().head(_MOST_UNITS_CHECKED)
            tags = {channel: own for channel, own in layout.items() if own.time == time}
            for channel, own in tags.items():
                cells, place = table.column(own.value), table.place(column=own.value)
                self._check_units(
                    channel, cells.gather(timeless), place
                )  # as under a row of limits
                if own.unit is not None:
                    self._check_units(channel, table.column(own.unit), table.place(column=own.unit))
                values = channel.values(numbers[own.value], cells, place)
                part = part.hstack(self._with_codes(channel, values, table, own))
            if len(times) > 1:  # a shorter tag leaves empty cells at the end
                part = part.drop_nulls(TIME)
            self._add(number, table, tuple(own.name for own in tags), len(times) == 1, part)

    def _take_long(self, number: int, table: UserTable, layout: Columns) -> None:
        """Only the wanted tags' rows are read."""
        table = self._filled_down(table, layout.tags) if len(layout.tags) == 1 else table
        table = self._filled_down(table, layout.time)
        if not (found := list(self._wanted_rows(table, layout))):
            return
        everything = pl.concat(rows for *_, rows in found)
        table = replace(table, cells=table.cells[everything])
        highest = np.repeat([own.highest for own, *_ in found], [len(rows) for *_, rows in found])
        numbers = self._numbers.read(table, {layout.value: pl.Series(highest)})[layout.value]
        times, start = self._read_times(table, layout.time, everything.arg_sort()), 0
        parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
        for channel, tag, rows in found:
            span = slice(start, start := start + len(rows))
            own, place = replace(table, cells=table.cells[span]), f'{table.place()}, tag "{tag}"'
            labels = [str(own.column(column)[0]) for column in layout.tags]
            with self._listing_faults():
                for label in (*labels, *table.header.own(layout.value)):
                    channel.check_heading(label, place)
            if layout.unit is not None:
                self._check_units(channel, own.column(layout.unit), place)
            values = channel.values(numbers.rows(span), own.column(layout.value), place)
            values = values.set(own.cells[OVERFLOW], float("nan"))
            columns = [own.cells[LINE], *self._with_codes(channel, values, own, layout)]
            parts[channel.name].append(times[span].hstack(columns))
        for name, frames in parts.items():
            part = pl.concat(frames).unique(LINE).sort(LINE) if len(frames) > 1 else frames[0]
            self._add(number, table, (name,), False, part)

    def _filled_down(self, table: UserTable, columns: tuple[int, ...]) -> UserTable:
        """A tag or a time may stand once for its rows, as in merged cells. Then most are empty."""
        cells, key = table.column(columns[-1]), (table.place(), columns[-1])
        if cells.dtype != pl.String or cells.null_count() + (cells == "").sum() < len(cells) / 2:
            return table
        cells = cells.replace("", None).forward_fill()
        cells = cells.fill_null(self._last_cells.get(key) or "")
        self._last_cells[key] = cells[-1]
        return replace(table, cells=table.cells.with_columns(cells))

    def _wanted_rows(
        self, table: UserTable, layout: Columns
    ) -> Iterator[tuple[Channel, str, pl.Series]]:
        """Each channel, its tag as the file spells it, and the positions of that tag's rows."""
        for column in layout.tags:
            cells = table.column(column).cast(pl.String).rename("tag").to_frame().with_row_index()
            rows = cells.drop_nulls().group_by("tag", maintain_order=True).agg("index")
            if len(self.seen) < _MOST_TAGS_LISTED:
                self.seen |= dict.fromkeys(rows["tag"].head(_MOST_TAGS_LISTED))
            for position, tag in enumerate(rows["tag"]):
                name = next((name for name in names_of(tag) if name in self._by_key), "")
                for channel in self._by_key.get(name, ()):
                    yield channel, tag, rows["index"][position]

    @property
    def has_offsets(self) -> bool:
        return self._times.has_offsets

    @contextmanager
    def _listing_faults(self) -> Iterator[None]:
        """So that one run names them all."""
        try:
            yield
        except InputError as error:
            self._faults.append(str(error))

    def _check_units(self, channel: Channel, cells: pl.Series, place: str) -> None:
        with self._listing_faults():
            for unit in cells.drop_nulls().unique(maintain_order=True).head(_MOST_UNITS_CHECKED):
                channel.check(str(unit), place)

    def _with_codes(
        self, channel: Channel, values: pl.Series, table: UserTable, layout: Columns
    ) -> list[pl.Series]:
        """The values, and their quality codes by number. Those are judged once all are known."""
        columns = [values.alias(value_column(channel.name))]
        for position, number in enumerate(layout.quality):
            self._quality_place = self._quality_place or table.place(column=number)
            cells = table.column(number).cast(pl.String).fill_null("")
            heading = table.headings[number]
            codes = {
                cell: self._codes.setdefault(code_of(cell, heading), len(self._codes))
                for cell in cells.unique()
            }
            kind = pl.UInt8 if len(self._codes) < 256 else pl.UInt32
            columns.append(
                cells.replace_strict(codes, return_dtype=kind).alias(
                    f"{position} {columns[0].name}"
                )
            )
        return columns

    def _read_times(
        self, table: UserTable, columns: Time, order: pl.Series | None = None
    ) -> pl.DataFrame:
        """`order` puts the rows back as the file has them, for a date that is carried down."""
        cells = [
            table.column(n) if order is None else table.column(n).gather(order) for n in columns
        ]
        if len(cells) == 3:
            hour, minute = (own.cast(pl.String).str.zfill(2) for own in cells[1:])
            cells[1] = hour + ":" + minute
        place = table.place(column=columns[0])
        times = self._times.read(
            cells[0], place, next(iter(cells[1:]), None), table.grid.counts_from_1904
        )
        if not times[TIME].count() and cells[0].count():
            self.unread_time = (
                self.unread_time
                or f'{place} holds no time that can be read, such as "{cells[0].drop_nulls()[0]}"'
            )
        if any(
            re.search(r"(?:utc|gmt)(?! ?[-+])", text.lower())
            for text in table.header.own(columns[0])
        ):
            times = times.with_columns(pl.lit(True).alias(IS_UTC))
        return times if order is None else times[order.arg_sort()]

    def _add(
        self,
        number: int,
        table: UserTable,
        names: tuple[str, ...],
        is_wide: bool,
        part: pl.DataFrame,
    ) -> None:
        run = self._runs.setdefault(
            (table.place(), names), Run(table.place(), table.path, names, is_wide)
        )
        run.parts[number] = part


def _without_bad(part: pl.DataFrame, bad: list[int]) -> pl.DataFrame:
    for name in part.columns:
        if name[0].isdecimal():
            values = name.partition(" ")[2]
            marked = pl.when(pl.col(name).is_in(bad)).then(float("nan")).otherwise(values)
            part = part.with_columns(marked.alias(values)).drop(name)
    return part
