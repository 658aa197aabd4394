"""The tagged columns of a historian's export, with the faults of their cells."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.errors import InputError, KeyProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.base.units import PERCENT, TEMPERATURE
from cfbsim.files.document import Key
from cfbsim.files.numbers import read_numbers
from cfbsim.files.tables import LINE, OVERFLOW, SHORT, UserTable, heading_key, read_table
from cfbsim.files.times import read_times
from cfbsim.studies.history.plausibility import widest_spread
from cfbsim.studies.history.tags import BAROMETER, FUEL_KEYS, Signal, Tags

_LOAD_MOVED = 0.01
_MOST_HEADER_ROWS = 5

GAP, BAD_VALUE, OUT_OF_RANGE, STUCK = (
    Note("gap"),
    Note("bad value"),
    Note("out of range"),
    Note("stuck"),
)
DISAGREE = Note("sides disagree")


class Columns:
    """As numbers, sorted by time with the timeless rows last."""

    def __init__(self, path: Path, tags: Tags) -> None:
        self._screening = tags.screening
        signals = [*tags.inputs.values(), *tags.measured.values()]
        named: dict[str, Key] = {
            name: signal.key for signal in signals for name in signal.tag.columns
        }
        time_names = (
            [tags.time.column]
            if isinstance(tags.time.column, str)
            else list(tags.time.column or ())
        )
        wanted = {heading_key(name) for name in (*named, *time_names)}
        expected = f"the tag file's columns, such as {next(iter(named))}"
        table = read_table(path, lambda heading: heading_key(heading) in wanted, expected)
        with tags.document.blaming():
            places = {name: _find_column(table, name, key) for name, key in named.items()}
            clock = [_find_column(table, name, ("time", "column")) for name in time_names] or [0]

        stamps = table.cells[f"c{clock[0]}"]
        if len(clock) == 2:  # a workbook gives a date a clock, and a clock a date
            day, hour = (table.cells[f"c{number}"].cast(pl.String) for number in clock)
            stamps = (
                day.str.replace(r" 00:00:00.*$", "") + " " + hour.str.replace(r"^18\d\d-\S+ ", "")
            )
        times = read_times(stamps, tags.time.order, f'{path}, column "{table.headings[clock[0]]}"')
        numbers = read_numbers(table, list(set(places.values())))
        # Rows of units or descriptions under the header have neither a time nor a number.
        is_stamped = stamps.cast(pl.String).str.extract(r"([\d#])").alias("time")
        has_data = pl.DataFrame([is_stamped, *numbers.values()]).head(_MOST_HEADER_ROWS)
        first = has_data.select(pl.any_horizontal(pl.all().is_not_null()).arg_max()).item()
        self.notes = [*table.notes, *_check_header_rows(table, first, signals, places)]
        numbered = pl.DataFrame({"time": times[first:]}).with_row_index(offset=first)
        order = numbered.sort("time", nulls_last=True, maintain_order=True)["index"]

        self.times, self.lines = times.gather(order), table.cells[LINE].gather(order)
        self.overflows: Mask = table.cells[OVERFLOW].gather(order).to_numpy()
        self.short_rows: Mask = table.cells[SHORT].gather(order).to_numpy()
        self._minutes = self.times.dt.epoch("s").to_numpy() / 60
        self._numbers = {
            name: numbers[place].gather(order).to_numpy() for name, place in places.items()
        }
        self._is_text = {
            name: _is_text(table.cells[f"c{place}"], numbers[place]).gather(order).to_numpy()
            for name, place in places.items()
        }

    def values(self, signal: Signal, site_pressure: Vector) -> Vector:
        """In SI. If one of several columns is missing, so is the value."""
        total = np.sum([self._numbers[name] for name in signal.tag.columns], axis=0)
        values = signal.unit.to_si(total / max(len(signal.tag.mean), 1))
        return np.asarray(values + site_pressure if signal.unit.gauge else values)

    def faults(
        self, signal: Signal, values: Vector, load: Vector, notes: list[str]
    ) -> Iterator[tuple[str, Mask]]:
        for name in signal.tag.columns:
            yield f"{name}: {BAD_VALUE}", self._is_text[name]
            yield f"{name}: {GAP}", np.isnan(self._numbers[name])
        names, (low, high) = " and ".join(signal.tag.columns), signal.declared.bounds
        yield f"{names}: {OUT_OF_RANGE}", (values < low) | (values > high)
        if signal.tag.mean:
            spread = np.ptp([self._numbers[name] for name in signal.tag.mean], axis=0)
            widest = widest_spread(signal.declared.kind, values)
            yield f"{names}: {DISAGREE}", spread * signal.unit.factor > widest
        if signal.declared.kind is PERCENT and 0 < np.fmax.reduce(values) < 0.01:
            notes.append(
                Note(
                    '{name} is always below 1 %; for fractions, write unit = "fraction"', name=names
                )
            )
        if signal.tag.can_hold or signal.key[1] in (BAROMETER, *FUEL_KEYS):
            return
        for name in signal.tag.columns:
            stuck = self._stuck(self._numbers[name], load)
            if signal.tag.sum or (signal.sensor and signal.sensor.kind is not TEMPERATURE):
                stuck &= self._numbers[name] != 0  # a shut valve
            is_setting = signal.sensor is None or signal.sensor.name.endswith(".temperature")
            if is_setting and stuck.all():
                notes.append(
                    Note("{name} holds still for hours, so it is taken as a setting", name=name)
                )
            else:
                yield f"{name}: {STUCK}", stuck

    def _stuck(self, numbers: Vector, load: Vector) -> Mask:
        starts = np.flatnonzero(np.r_[True, numbers[1:] != numbers[:-1]])
        lengths = np.diff(starts, append=len(numbers))
        is_long = lengths >= self._screening.stuck_rows
        if not is_long.any():
            return np.zeros(len(numbers), bool)
        minutes = np.fmax.reduceat(self._minutes, starts) - self._minutes[starts]
        moved = np.fmax.reduceat(load, starts) - np.fmin.reduceat(load, starts)
        is_stuck = is_long & (minutes >= self._screening.stuck_minutes) & (moved > _LOAD_MOVED)
        return np.repeat(is_stuck, lengths)


def _check_header_rows(
    table: UserTable, count: int, signals: list[Signal], places: dict[str, int]
) -> Iterator[Note]:
    """A row of units must agree with the tags. Any other such row gets a mention."""
    columns = [(signal, name) for signal in signals for name in signal.tag.columns]
    for row in table.cells.head(count).iter_rows(named=True):
        has_units = False
        for signal, name in columns:
            written = (row[f"c{places[name]}"] or "").strip("()[] ")
            try:
                agrees = not written or signal.declared.kind.unit(written) == signal.unit
            except ValueError:
                continue
            has_units |= bool(written)
            if not agrees:
                place = table.place(row[LINE], places[name])
                raise InputError(
                    f'{place} says "{written}", but its tag "{signal.tag.unit}". Correct one.'
                )
        if not has_units:
            yield Note("{place} has no numbers and is skipped", place=table.place(row[LINE]))


def _find_column(table: UserTable, name: str, key: Key) -> int:
    found = [
        n for n, heading in enumerate(table.headings) if heading_key(heading) == heading_key(name)
    ]
    if not found:
        raise KeyProblem(
            key, f'names "{name}", no column of {table.path}. {suggest(name, table.headings)}'
        )
    if len(found) > 1:
        raise InputError(f"{table.place(table.header_line, found[0])} stands twice. Rename one.")
    return found[0]


def _is_text(cells: pl.Series, numbers: pl.Series) -> pl.Series:
    if numbers.null_count() == cells.null_count():
        return numbers.is_null() & cells.is_not_null()
    return numbers.is_null() & (cells.cast(pl.String).str.strip_chars() != "").fill_null(False)
