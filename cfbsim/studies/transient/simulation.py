"""Runs a boiler through a scenario."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, NoSolutionError, listing
from cfbsim.base.fields import Fields, copied
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, as_case
from cfbsim.files.document import FilePath
from cfbsim.files.spool import Spool
from cfbsim.results.limits import FLAGS as STEADY_FLAGS
from cfbsim.studies.optimization.asking import Limit
from cfbsim.studies.rows import Progress, Tabulated, count_unchecked, fill
from cfbsim.studies.transient import SIMULATION
from cfbsim.studies.transient.banking import Bank, BankWatch
from cfbsim.studies.transient.limits import FLAGS, Watch
from cfbsim.studies.transient.recording import Recording
from cfbsim.studies.transient.replay import Replay, Replaying, column_names
from cfbsim.studies.transient.scenario import (
    Change,
    Scenario,
    Settings,
    read_scenario,
    scenario_document,
)
from cfbsim.studies.transient.stepper import Stepper

_IN_MEMORY_BYTES = 4e6
_PIECE_ROWS, _PIECE_SECONDS = 2048, 6 * 3600.0  # Ctrl-C is heard between pieces


class Simulation(Tabulated):
    """A run in time. `table` holds its rows as a polars DataFrame.

    `ending` says when and why the boiler could not go on, and is None if it could. `excursions`
    has the worst value at each limit, and `bank` how long a banked fire could wait.
    """

    presentation, has_rows_in_json = SIMULATION, True

    def __init__(self, stepper: Stepper, scenario: Scenario, asked: Sequence[Limit] = ()) -> None:
        """With no rows yet. `asked` are limits beside the case's."""
        document = scenario.document
        spool = Spool(_IN_MEMORY_BYTES, "lz4")
        super().__init__(
            stepper.case, document.files, [*document.notes, *stepper.steady.warnings], spool
        )
        self.scenario, self._start, self._asked = scenario, stepper.start, asked
        self.masses, self.tuning, self.balance = stepper.masses, stepper.tuning, stepper.balance
        storage = stepper.storage_kg_MPa
        self.drum = None if storage is None else Fields(storage_kg_MPa=storage)
        self.time_s = 0.0  # of the last row
        self.ending: NoSolutionError | None = None
        self.bank: Bank | None = None
        self.replay = stepper.replay if isinstance(stepper, Replaying) else None
        if isinstance(stepper, Replaying):
            self.files += stepper.replay.recording.files
            self.warnings += stepper.notes

    @cached_property
    def measured(self) -> Fields:
        """By sensor: the bias and the RMS of the model less the plant."""
        return Fields(self.replay.errors(self.scan()) if self.replay and len(self) else ())

    @property
    def courses(self) -> dict[str, pl.LazyFrame]:
        """By the column of each sensor: time_s, model and measured."""
        pairs = map(column_names, self.replay.measured if self.replay else ())
        return {own: self.scan().select("time_s", model=own, measured=read) for own, read in pairs}

    @cached_property
    def watch(self) -> Watch:
        watch = Watch(self._start, self._asked)
        for piece in self.pieces(*watch.columns):
            watch.add(piece)
        return watch

    @property
    def excursions(self) -> list[Fields]:
        return [excursion.to_dict() for excursion in self.watch.excursions]

    @cached_property
    def new_flags(self) -> Fields:
        """The steady checks that held at the start and failed later: when, and for how long."""
        flags = [flag for flag in STEADY_FLAGS if flag not in FLAGS]
        found, before = Fields(), 0.0
        at_start: dict[str, Any] = {}
        for piece in self.pieces("time_s", *(f"flag.{flag}" for flag in flags)) if self else ():
            times, at_start = piece["time_s"].to_numpy(), at_start or piece.row(0, named=True)
            spans, before = np.diff(times, prepend=before), times[-1]
            for flag in flags:
                is_up = piece[f"flag.{flag}"].fill_null(False).to_numpy()
                if is_up.any() and not at_start[f"flag.{flag}"]:
                    found.setdefault(flag, Fields(from_s=float(times[is_up][0]), beyond_s=0.0))
                    found[flag]["beyond_s"] += float(spans[is_up].sum())
        return found

    @cached_property
    def not_checked(self) -> list[str]:
        """The flags that no row could judge."""
        return [flag for flag, count in count_unchecked(self).items() if count == len(self)]

    def summary(self) -> dict[str, Any]:
        """All of `to_dict` but the rows."""
        ending, bank = self.ending, self.bank
        crossed = [excursion.bound.name for excursion in self.watch.crossed]
        return copied(
            {
                "name": self.case.name,
                "scenario": self.scenario.settings.name,
                "version": __version__,
                "status": "interrupted" if self.interrupted else str(ending or "ok"),
                "time_s": self.time_s,
                "ending": ending and {"component": ending.component, "reason": ending.reason},
                "warnings": self.warnings,
                "crossed": list(dict.fromkeys([*crossed, *(f"flag.{f}" for f in self.new_flags)])),
                "excursions": self.excursions,
                "new_flags": self.new_flags,
                "not_checked": self.not_checked,
                "measured": self.measured,
                "bank": bank and bank._asdict(),
                **{key: getattr(self, key) for key in ("balance", "drum", "masses", "tuning")},
            }
        )

    def to_dict(self) -> dict[str, Any]:
        return self.summary() | {"rows": self.table.to_dicts()}


def simulate(
    case: Case | FilePath,
    scenario: FilePath | Mapping[str, object],
    *,
    progress: Progress | None = None,
) -> Simulation:
    """Start from the steady state of `case`, and make the scenario's changes.

    `scenario` is a file, or a mapping with its keys. If the fire goes out or the like, the rows so
    far are returned, and `ending` says why. Ctrl-C returns them with `interrupted` set.
    """
    stepper, script = begin(as_case(case), scenario)
    found = Simulation(stepper, script)
    carry_out(found, stepper, progress)
    return found


def carry_out(found: Simulation, stepper: Stepper, progress: Progress | None = None) -> None:
    script, banking = found.scenario, BankWatch()
    fill(found, pieces(stepper, script, banking.see), script.settings.rows, progress)
    for piece in found.pieces("time_s") if found else ():
        found.time_s = piece["time_s"][-1]
    found.balance = stepper.balance
    if not found.interrupted:
        banking.see(stepper)
        found.ending, found.bank = stepper.ending, banking.bank()


def begin(case: Case, source: FilePath | Mapping[str, object]) -> tuple[Stepper, Scenario]:
    """The boiler at the start of a scenario that has no fault."""
    document = scenario_document(source)
    recording = Recording(document, case) if document.data.get("table") is not None else None
    scenario = read_scenario(document, recording.settings if recording else {})
    settings = scenario.settings
    if recording:
        stepper: Stepper = Replaying(Replay(case, recording, settings))
    else:
        stepper = Stepper(case, control=settings.control, tolerance=settings.tolerance)
    rehearse(stepper, scenario)
    return stepper, scenario


def rehearse(stepper: Stepper, scenario: Scenario) -> None:
    """Make every change on a copy, with no time between them, to find the faults at once."""
    twin, faults = stepper.copy(), []
    for key, change in scenario.changes.items():
        try:
            with scenario.blaming(key):
                _make(twin, change)
        except InputError as error:
            faults.append(error.note)
    if faults:
        raise listing(faults)


def _make(stepper: Stepper, change: Change) -> None:
    if change.control:
        stepper.switch(change.control)
    stepper.set(change.values, change.over)


def _row_times(settings: Settings) -> Iterator[Vector]:
    count = int(np.clip(_PIECE_SECONDS / settings.interval, 1, _PIECE_ROWS))
    for first in range(0, settings.rows, count):
        numbers = np.arange(first, min(first + count, settings.rows))
        is_last = numbers == settings.rows - 1
        yield np.where(is_last, settings.duration, (numbers * settings.interval).round(6))


def pieces(
    stepper: Stepper, scenario: Scenario, before_change: Callable[[Stepper], None] = lambda _: None
) -> Iterator[pl.DataFrame]:
    """The rows. One at the moment of a change shows the boiler just before it."""
    waiting, end = list(reversed(scenario.changes.values())), scenario.settings.duration
    for times in _row_times(scenario.settings):
        parts, count = [], len(times)
        while waiting and waiting[-1].at < times[-1] and not stepper.ending:
            change = waiting.pop()
            before, times = np.split(times, [np.searchsorted(times, change.at, "right")])
            parts.append(stepper.advance(np.append(before, change.at), change.at)[:, : len(before)])
            if not stepper.ending:
                before_change(stepper)
                _make(stepper, change)
        parts.append(stepper.advance(times, waiting[-1].at if waiting else end))
        rows = np.hstack(parts)
        if stepper.ending and (rows.shape[1] < count or rows[0, -1] >= stepper.time_s):
            last = stepper.advance(np.array([stepper.time_s]), stepper.time_s)
            yield stepper.frame(np.hstack([rows[:, rows[0] < stepper.time_s], last]))
            return
        yield stepper.frame(rows)
