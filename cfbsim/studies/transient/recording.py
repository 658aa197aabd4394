"""A scenario's table: its inputs and its measurements, on the run's own clock."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.errors import InputError, KeyProblem
from cfbsim.base.notes import AND, Name, Note, listed
from cfbsim.base.schema import Quantity, Table, option, quantity
from cfbsim.base.units import DURATION, Amount
from cfbsim.case.case import Case
from cfbsim.files.document import Document
from cfbsim.files.forking import require_polars_threads
from cfbsim.files.grids import LINE
from cfbsim.files.logs.samples import SOURCE
from cfbsim.files.places import at_line
from cfbsim.files.tables import OVERFLOW, SHORT
from cfbsim.files.times import ORIGIN, TIME
from cfbsim.files.validation import read_value, validate
from cfbsim.studies.history import together
from cfbsim.studies.history.columns import GAP, Columns, fault_at, numbers_of
from cfbsim.studies.history.holding import Holding
from cfbsim.studies.history.tags import STEAM_FLOW, Signal, Tags, read_tags
from cfbsim.studies.history.verdicts import (
    BAD_ROW,
    BAD_TIME,
    DUPLICATE,
    FROZEN,
    GAP_STEPS,
    SHORT_ROW,
)
from cfbsim.studies.transient.vocabulary import tags_of_headings, vocabulary

_STUCK_MINUTES = 10
_LONGEST_GAP, _CLOSE = 60.0, 30.0  # s
_ELAPSED = Quantity(DURATION, "-10000 h", "10000 h")
_SHOWS_LOAD = (STEAM_FLOW, "operating.fuel_flow", "steam.flow", "fuel.flow")


class Source(Table):
    """A table, or a historian's export, that gives inputs and measured values."""

    file: str = option("Its path, from the scenario's folder")
    tags: str | None = option("A tag file, likewise; without it, keys head the columns", None)
    start: Any = option('Such as "2026-03-01 08:00", or "10 min" of elapsed time', None)
    end: Any = option("Likewise; by default, the first and the last row", None)
    longest_gap: float | None = quantity(
        DURATION, "0 s", "1000 h", "In an input, that a line may bridge; 1 min or three rows"
    )


class Trace(NamedTuple):
    """The sound values of one column, in SI."""

    signal: Signal
    times: Vector
    values: Vector
    is_joined: Mask  # each to the next: nothing is missing between them

    def at(self, times: Vector, interval: float) -> Vector:
        """For rows of a run: NaN, unless one is between close readings or the nearest to one."""
        before = np.searchsorted(self.times, times, "right") - 1
        is_close = self.is_joined & (np.diff(self.times, append=np.inf) <= _CLOSE)
        first = np.searchsorted(self.times, times - interval / 2).clip(max=len(self.times) - 1)
        ahead = (self.times[first] - times) / interval
        alone = np.where((ahead >= -0.5) & (ahead < 0.5), self.values[first], np.nan)
        between = np.interp(times, self.times, self.values)
        return np.where(is_close[before] & (before >= 0), between, alone)


class Recording:
    """What the [table] of `scenario` names. The run's clock starts at the first row."""

    def __init__(self, scenario: Document, case: Case) -> None:
        require_polars_threads()
        self._case = case
        self.notes: list[str] = []
        with scenario.blaming():
            self._source = source = validate(Source, scenario.data["table"], ("table",))
            table = _beside(scenario, "file", source.file)
            if source.tags:
                tags = read_tags(_beside(scenario, "tags", source.tags), case, vocabulary(case))
            else:
                tags = tags_of_headings(table, case, self.notes)
            self.tags, self._columns = tags, Columns(table, tags, case)
            self._log = log = self._columns.log
            self.files = [*log.files, *tags.document.files]
            self.notes += [*tags.document.notes, *log.notes]
            self._rows = rows = self._chosen_rows()
        microseconds = rows[TIME].to_physical().to_numpy()
        self._times = (microseconds - microseconds[0]) / 1e6
        self.duration, self.step = float(self._times[-1]), float(np.median(np.diff(self._times)))
        self._watch_holding(tags)

    @property
    def settings(self) -> dict[str, str]:
        """What a scenario takes from it, unless it says otherwise."""
        found = {"duration": f"{self.duration} s"}
        if self.tags.measured and self.step <= _CLOSE:  # so that each reading counts once
            found["interval"] = f"{max(self.step, 1.0)} s"
        return found

    def place(self, row: int) -> Note:
        return at_line(self._log.sources[self._rows[SOURCE][row] or 0], self._rows[LINE][row])

    def _chosen_rows(self) -> pl.DataFrame:
        log = self._log
        times = log.rows[TIME]
        shown, is_chosen = log.clock.shown(times), times.is_null()
        first, last = self._moment("start", shown.min()), self._moment("end", shown.max())
        is_chosen |= shown.is_between(first, last) if times.count() else False
        rows = log.rows.take(is_chosen.arg_true().to_numpy())
        for fault, is_faulty in (
            (BAD_TIME, pl.col(TIME).is_null()),
            (BAD_ROW, pl.col(OVERFLOW)),
            (SHORT_ROW, pl.col(SHORT)),
            (DUPLICATE, ~pl.col(TIME).is_first_distinct()),
        ):
            self._rows, rows = rows.filter(is_faulty), rows.filter(~is_faulty)
            if len(self._rows) and not self._source.tags:  # a plan has no row to spare
                remedy = Note("Give each row one cell for each heading, and a time of its own.")
                raise InputError(
                    Note("{fault}. {remedy}", fault=fault_at(self.place(0), fault), remedy=remedy)
                )
            if len(self._rows):
                self.notes.append(
                    Note(
                        "{count} {count:row is|rows are} left out, the first at {fault}",
                        count=len(self._rows),
                        fault=fault_at(self.place(0), fault),
                    )
                )
        self._rows, is_early = rows, rows[LINE].cast(pl.Int64).diff() < 0
        if not self._source.tags and is_early.any() and not is_early.all():  # 1.200 may be 1200
            place = self.place(is_early.arg_true()[0] - 1)
            raise InputError(
                Note("{place} has an earlier time than a row above it. Correct it.", place=place)
            )
        if len(rows) < 2:
            raise KeyProblem(
                ("table", "start" if self._source.start else "end" if self._source.end else "file"),
                Note(
                    "leaves fewer than two rows. The table runs from {first} to {last}.",
                    first=self._written(shown.min()),
                    last=self._written(shown.max()),
                ),
            )
        return rows

    def _moment(self, key: str, default: Any) -> Any:
        if (written := getattr(self._source, key)) is None:
            return default
        if self.tags.time.elapsed:
            seconds = read_value(_ELAPSED, written, ("table", key))
            return ORIGIN + np.timedelta64(round(seconds * 1e6), "us").item()
        with suppress(ValueError):
            if not (moment := datetime.fromisoformat(str(written))).tzinfo:
                return moment
        fault = Note('is no time on the plant\'s clock. Write it like "2026-03-01 08:00".')
        raise KeyProblem(("table", key), fault)

    def _written(self, moment: Any) -> str:
        if moment and self.tags.time.elapsed:
            return f"{(moment - ORIGIN).total_seconds():g} s"
        return str(moment or "?")

    def _watch_holding(self, tags: Tags) -> None:
        screening, rows = tags.screening, self._rows
        if "stuck_minutes" not in screening.model_fields_set:
            screening = screening.model_copy(update={"stuck_minutes": _STUCK_MINUTES})
        self._holding = Holding(self._times, np.ones(len(rows), bool), screening)
        signals = tags.inputs | tags.measured
        flows = [
            self._columns.values(signals[name], rows) for name in _SHOWS_LOAD if name in signals
        ]
        flow = flows[0] if flows else np.ones(len(rows))
        self._load = flow / np.fmax.reduce(flow, initial=1e-9)
        live = [name for each in signals.values() if not each.can_hold for name in each.tag.columns]
        self._is_frozen = np.zeros(len(rows), bool)
        if live and self._source.tags:
            lead, *others = (numbers_of(rows, name) for name in live)
            self._is_frozen = self._holding.frozen(lead, others)

    def _faults(self, signal: Signal, values: Vector) -> Iterator[tuple[Note, Mask]]:
        yield from self._columns.faults(signal, self._rows, values)
        if not signal.can_hold:
            yield fault_at(listed(signal.tag.columns, AND), FROZEN), self._is_frozen
            yield from self._columns.stuck(
                signal, self._rows, self._holding, self._load, self.notes
            )

    def _trace(
        self, signal: Signal, *more: tuple[Note, Mask]
    ) -> tuple[Trace, list[tuple[Note, Mask]]]:
        values = self._columns.values(signal, self._rows)
        faults = [fault for fault in (*self._faults(signal, values), *more) if fault[1].any()]
        sound = np.flatnonzero(~np.any([np.isnan(values), *(rows for _, rows in faults)], axis=0))
        times, is_joined = self._times[sound], np.diff(sound) == 1
        if self._source.tags:  # a plain table needs rows only where something changes
            is_joined &= np.diff(times) <= GAP_STEPS * self.step
        values = np.maximum(values[sound], signal.declared.bounds[0])  # a meter at rest
        return Trace(signal, times, values, np.r_[is_joined, False]), faults

    def readings(self, signal: Signal) -> Trace:
        """Without the faulty ones."""
        trace, faults = self._trace(signal)
        for fault, rows in faults:
            self.notes.append(
                Note(
                    "{count} {count:reading is|readings are} left out, the first at {fault}",
                    count=int(rows.sum()),
                    fault=fault_at(self.place(int(rows.argmax())), fault),
                )
            )
        return trace

    def input(self, name: str) -> Trace:
        """Its short gaps are bridged, and a long one is refused."""
        signal = self.tags.inputs[name]
        values = {STEAM_FLOW: np.array(np.inf)} | self._columns.inputs(self._rows)
        joint = together.input_faults(self._case, values)
        trace, faults = self._trace(
            signal, *((fault_at(Name(key), fault), at) for key, fault, at in joint if key == name)
        )
        edges = np.r_[0.0, trace.times, self.duration]
        lengths = np.diff(edges) * ~np.r_[False, trace.is_joined][: len(edges) - 1]
        if not lengths.any():
            return trace
        worst = int(lengths.argmax())
        row = int(np.searchsorted(self._times, edges[worst], "right" if worst else "left"))
        absent = fault_at(listed(signal.tag.columns, AND), GAP)
        cause = fault_at(self.place(row), next((fault for fault, at in faults if at[row]), absent))
        length, longest = Amount(lengths[worst], DURATION, 1), self._source.longest_gap
        longest = max(_LONGEST_GAP, GAP_STEPS * self.step) if longest is None else longest
        if length.value > longest or not len(trace.times):
            raise InputError(
                Note(
                    "{cause}, for {length}. An input cannot be guessed for so long. Under [table], "
                    "choose another start or end, or raise longest_gap. If a value rightly holds "
                    "still, write can_hold = true in its tag.",
                    cause=cause,
                    length=length,
                )
            )
        self.notes.append(
            Note(
                "{name} is bridged at {count} {count:place|places}; the longest is {length}, at "
                "{cause}",
                name=Name(name),
                count=int(np.count_nonzero(lengths)),
                length=length,
                cause=cause,
            )
        )
        return trace


def _beside(scenario: Document, key: str, name: str) -> Path:
    origin = scenario.origin(("table", key))
    path = (origin.path if origin else scenario.path).parent / name.replace("\\", "/")
    with suppress(OSError, ValueError):
        if path.exists():
            return path
    raise KeyProblem(
        ("table", key), Note("names {path}, which is no file. Correct the path.", path=path)
    )
