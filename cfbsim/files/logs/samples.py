"""Turns an export's tables into samples, a batch at a time, so that its text is never all held."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import polars as pl

from cfbsim.base.errors import InputError, listing
from cfbsim.base.notes import Note
from cfbsim.base.units import DURATION
from cfbsim.files.grids import LINE
from cfbsim.files.headers import Header, heading_key
from cfbsim.files.logs.boilers import Boilers, may_name_boilers
from cfbsim.files.logs.channels import Channel
from cfbsim.files.logs.layouts import Columns, ExportLayout, find_layout
from cfbsim.files.logs.quality import bad_codes, code_of
from cfbsim.files.logs.roles import ColumnSurvey, names_of, role_of
from cfbsim.files.logs.time_columns import NoTime, Time
from cfbsim.files.numbers import NumberReader, Undecided
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.sources import TableInput
from cfbsim.files.spool import Spool, SpooledRows, StoredFrame
from cfbsim.files.tables import OVERFLOW, SHORT, UserTable, not_used, read_tables
from cfbsim.files.times import IS_UTC, TIME, TimeReader, from_elapsed

SOURCE = "source"  # the number of a row's file or sheet
_DECIMAL_REMEDY = Note('Under [table] in the tags, write decimal = "comma" or "point".')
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
    rows: StoredFrame


class Sampler:
    def __init__(
        self, channels: Sequence[Channel], keys: TableKeys, time: TimeKeys, spool: Spool
    ) -> None:
        self._channels, self._keys, self._time_keys, self._spool = channels, keys, time, spool
        self._numbers, self._times = NumberReader(keys.decimal, _DECIMAL_REMEDY), TimeReader(time)
        self._by_key: dict[str, list[Channel]] = defaultdict(list)
        for channel in channels:
            self._by_key[heading_key(channel.name)].append(channel)
        self._runs: dict[tuple[str, tuple[str, ...]], tuple[Path | None, bool, SpooledRows]] = {}
        self._layout: tuple[Header, ExportLayout] | None = None
        self._codes: dict[str, int] = {"": 0}  # of quality, numbered as they come
        self._faults: list[Note] = []
        self._last_cells: dict[tuple[str, int], str | None] = {}  # by place and column
        self._quality_place, self._has_sparse_codes = "", False
        self.boilers = Boilers(keys.choice)
        self.unread_time: Note | None = None  # the fault, should no other rows have a time
        self.notes: list[Note] = []
        self.seen: dict[str, None] = {}  # the headings or tags that the export has
        self.places: dict[str, int] = {}  # each with its number

    def runs(self, given: TableInput) -> list[Run]:
        expected = Note(
            "the tag file's columns, such as {example}; or time, tag and value",
            example=self._channels[0].name,
        )
        waiting, timeless = [], None
        for table in read_tables(given, self._weight, expected, self.notes, self._keys):
            try:
                if len((table := self._chosen(table)).cells):
                    self._take(table)
            except Undecided:
                cells = SpooledRows(self._spool, [table.cells])
                waiting.append((replace(table, cells=pl.DataFrame()), cells))
            except NoTime as error:
                timeless = timeless or error
                self.notes.append(not_used(table.place()))
        for table, cells in waiting:
            self._take(replace(table, cells=cells.scan().collect()))
        if timeless and not self._runs:
            raise timeless
        self.boilers.check_choice()
        if self._faults:
            raise listing(self._faults)
        bad = bad_codes(
            self._codes, self._keys.good, self._quality_place, self._has_sparse_codes, self.notes
        )
        runs = [
            Run(place, path, names, is_wide, StoredFrame(rows))
            for (place, names), (path, is_wide, rows) in self._runs.items()
        ]
        late = {table.place() for table, _ in waiting}
        for run in runs:
            _mark_bad(run.rows, [self._codes[code] for code in bad])
            if run.place in late:
                run.rows.sort(LINE)
        return runs

    def _weight(self, heading: str) -> int:
        if any(name in self._by_key for name in names_of(heading)):
            return 2
        keys, time = self._keys, self._time_keys.column or ()
        named = [keys.tag_column, keys.value_column, keys.quality_column, *keys.choice]
        named += [time] if isinstance(time, str) else time
        named += [channel.quality for channel in self._channels]
        role = role_of(heading)
        is_named = heading_key(heading) in {heading_key(name) for name in named if name}
        is_named |= may_name_boilers(heading)
        return int(is_named or bool(role and (not role[1] or role[1] in self._by_key)))

    def _layout_of(self, table: UserTable) -> ExportLayout:
        if not self._layout or self._layout[0] is not table.header:
            self.places.setdefault(table.place(), len(self.places))
            survey = ColumnSurvey(table)
            layout = find_layout(survey, self._channels, self._keys, self._time_keys)
            self._layout = table.header, layout
            self._check_header(table, layout)
            self.boilers.survey(survey, layout.taken)
        return self._layout[1]

    def _chosen(self, table: UserTable) -> UserTable:
        return self.boilers.chosen(table, is_long=bool(self._layout_of(table).long))

    def _take(self, table: UserTable) -> None:
        layout = self._layout_of(table)
        if layout.long:
            self._take_long(table, layout.long)
        elif layout.wide:
            self._take_wide(table, layout.wide)
        else:
            self.notes.append(not_used(table.place()))

    def _check_header(self, table: UserTable, layout: ExportLayout) -> None:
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

    def _take_wide(self, table: UserTable, layout: dict[Channel, Columns]) -> None:
        numbers = self._numbers.read(
            table, {columns.value: channel.highest for channel, columns in layout.items()}
        )
        # All are read before any row is kept, since an undecided table comes again.
        time_columns = dict.fromkeys(columns.time for columns in layout.values())
        times = {time: self._read_times(table, time) for time in time_columns}
        for time, read in times.items():
            part = read.hstack(table.cells.select(LINE, OVERFLOW, SHORT))
            timeless = part[TIME].is_null().arg_true().head(_MOST_UNITS_CHECKED)
            tags = {channel: columns for channel, columns in layout.items() if columns.time == time}
            for channel, columns in tags.items():
                cells, place = table.column(columns.value), table.place(column=columns.value)
                # Units may stand under a row of limits.
                self._check_units(channel, cells.gather(timeless), place)
                if columns.unit is not None:
                    self._check_units(
                        channel, table.column(columns.unit), table.place(column=columns.unit)
                    )
                values = channel.values(numbers[columns.value], cells, place)
                part = part.hstack(self._with_codes(channel, values, table, columns))
            if len(times) > 1:  # a shorter tag leaves empty cells at the end
                part = part.drop_nulls(TIME)
            self._add(table, tuple(channel.name for channel in tags), len(times) == 1, part)

    def _take_long(self, table: UserTable, layout: Columns) -> None:
        """Only the wanted tags' rows are read."""
        table = self._filled_down(table, layout.tags) if len(layout.tags) == 1 else table
        table = self._filled_down(table, layout.time)
        if not (found := list(self._wanted_rows(table, layout))):
            return
        everything = pl.concat(rows for *_, rows in found)
        table = replace(table, cells=table.cells[everything])
        highest = np.repeat(
            [channel.highest for channel, *_ in found], [len(rows) for *_, rows in found]
        )
        numbers = self._numbers.read(table, {layout.value: pl.Series(highest)})[layout.value]
        times, start = self._read_times(table, layout.time, everything.arg_sort()), 0
        parts: dict[str, list[pl.DataFrame]] = defaultdict(list)
        for channel, tag, rows in found:
            span = slice(start, start := start + len(rows))
            of_tag = replace(table, cells=table.cells[span])
            place = Note('{place}, tag "{tag}"', place=table.place(), tag=tag)
            labels = [str(of_tag.column(column)[0]) for column in layout.tags]
            with self._listing_faults():
                for label in (*labels, *table.header.texts(layout.value)):
                    channel.check_heading(label, place)
            if layout.unit is not None:
                self._check_units(channel, of_tag.column(layout.unit), place)
            values = channel.values(numbers.rows(span), of_tag.column(layout.value), place)
            values = values.set(of_tag.cells[OVERFLOW], float("nan"))
            columns = [of_tag.cells[LINE], *self._with_codes(channel, values, of_tag, layout)]
            parts[channel.name].append(times[span].hstack(columns))
        for name, frames in parts.items():
            part = pl.concat(frames).unique(LINE).sort(LINE) if len(frames) > 1 else frames[0]
            self._add(table, (name,), False, part)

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
            self._faults.append(error.note)

    def _check_units(self, channel: Channel, cells: pl.Series, place: str) -> None:
        with self._listing_faults():
            for unit in cells.drop_nulls().unique(maintain_order=True).head(_MOST_UNITS_CHECKED):
                channel.check(str(unit), place)

    def _with_codes(
        self, channel: Channel, values: pl.Series, table: UserTable, layout: Columns
    ) -> list[pl.Series]:
        """The values, and their quality codes by number. Those are judged once all are known."""
        columns = [values.alias(value_column(channel.name))]
        if channel is self._channels[0]:
            self.boilers.lead(table, values)
        for position, number in enumerate(layout.quality):
            self._quality_place = self._quality_place or table.place(column=number)
            cells = table.column(number).cast(pl.String).fill_null("")
            heading = table.headings[number]
            codes = {
                cell: self._codes.setdefault(code_of(cell, heading), len(self._codes))
                for cell in cells.unique()
            }
            if "" in codes and len(codes) > 1:
                self._has_sparse_codes |= bool(((cells == "") & values.is_finite()).any())
            columns.append(
                cells.replace_strict(codes, return_dtype=pl.UInt32).alias(
                    f"{position} {columns[0].name}"
                )
            )
        return columns

    def _read_times(
        self, table: UserTable, columns: Time, order: pl.Series | None = None
    ) -> pl.DataFrame:
        """`order` puts the rows back as the file has them, for a date that is carried down."""
        if unit := self._time_keys.elapsed:
            numbers = self._numbers.read(table, {columns[0]: np.inf})[columns[0]]
            return from_elapsed(numbers.values * DURATION.unit(unit).factor)
        cells = [
            table.column(n) if order is None else table.column(n).gather(order) for n in columns
        ]
        if len(cells) == 3:
            hour, minute = (part.cast(pl.String).str.zfill(2) for part in cells[1:])
            cells[1] = hour + ":" + minute
        place = table.place(column=columns[0])
        times = self._times.read(
            cells[0], place, next(iter(cells[1:]), None), table.grid.counts_from_1904
        )
        if not times[TIME].count() and cells[0].count():
            self.unread_time = self.unread_time or Note(
                '{place} holds no time that can be read, such as "{example}". Under [time] in the '
                "tags, name its column or its format.",
                place=place,
                example=cells[0].drop_nulls()[0],
            )
        if any(
            re.search(r"(?:utc|gmt)(?! ?[-+])", text.lower())
            for text in table.header.texts(columns[0])
        ):
            times = times.with_columns(pl.lit(True).alias(IS_UTC))
        return times if order is None else times[order.arg_sort()]

    def _add(
        self, table: UserTable, names: tuple[str, ...], is_wide: bool, part: pl.DataFrame
    ) -> None:
        place = table.place()
        *_, rows = self._runs.setdefault(
            (place, names), (table.path, is_wide, SpooledRows(self._spool))
        )
        rows.add(part.with_columns(pl.lit(self.places[place], pl.UInt16).alias(SOURCE)))


def _mark_bad(rows: StoredFrame, bad: list[int]) -> None:
    """Drops the columns of quality codes, and makes NaN of the values that they condemn."""
    for name in rows.columns:
        if name[0].isdecimal() and (is_bad := rows.pop(name).is_in(bad).fill_null(False)).any():
            rows.store(rows[name.partition(" ")[2]].set(is_bad, float("nan")))
