"""Runs a boiler through a scenario."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, listing
from cfbsim.case.case import Case, as_case
from cfbsim.files.document import FilePath
from cfbsim.files.spool import Spool
from cfbsim.studies.rows import Progress, Tabulated, fill
from cfbsim.studies.transient import SIMULATION
from cfbsim.studies.transient.scenario import Change, Scenario, Settings, read_scenario
from cfbsim.studies.transient.stepper import Stepper

_IN_MEMORY_BYTES = 4e6
_PIECE_ROWS, _PIECE_SECONDS = 2048, 6 * 3600.0  # Ctrl-C is heard between pieces


class Simulation(Tabulated):
    """A run in time. `table` holds its rows as a polars DataFrame."""

    presentation = SIMULATION

    def __init__(self, stepper: Stepper, scenario: Scenario) -> None:
        """With no rows yet."""
        document = scenario.document
        spool = Spool(_IN_MEMORY_BYTES, "lz4")
        super().__init__(stepper.case, document.files, document.notes, spool)
        self.scenario = scenario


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
    case, script = as_case(case), read_scenario(scenario)
    settings = script.settings
    stepper = Stepper(case, control=settings.control, tolerance=settings.tolerance)
    rehearse(stepper, script)
    found = Simulation(stepper, script)
    fill(found, pieces(stepper, script), settings.rows, progress)
    return found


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


def pieces(stepper: Stepper, scenario: Scenario) -> Iterator[pl.DataFrame]:
    """The rows. One at the moment of a change shows the boiler just before it."""
    waiting, end = list(reversed(scenario.changes.values())), scenario.settings.duration
    for times in _row_times(scenario.settings):
        parts, count = [], len(times)
        while waiting and waiting[-1].at < times[-1] and not stepper.ending:
            change = waiting.pop()
            before, times = np.split(times, [np.searchsorted(times, change.at, "right")])
            parts.append(stepper.advance(np.append(before, change.at), change.at)[:, : len(before)])
            _make(stepper, change)
        parts.append(stepper.advance(times, waiting[-1].at if waiting else end))
        rows = np.hstack(parts)
        if stepper.ending and (rows.shape[1] < count or rows[0, -1] >= stepper.time_s):
            last = stepper.advance(np.array([stepper.time_s]), stepper.time_s)
            yield stepper.frame(np.hstack([rows[:, rows[0] < stepper.time_s], last]))
            return
        yield stepper.frame(rows)
