"""Solves the rows of a history, a stretch at a time, and sets them beside the readings."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.files.times import TIME
from cfbsim.plant import statuses
from cfbsim.solver.batch import CHUNK_POINTS, Chunk, Solved, solve_chunk, solve_chunks
from cfbsim.studies.history.history import History, Stretch
from cfbsim.studies.history.lag import Lags
from cfbsim.studies.history.plausibility import is_wild
from cfbsim.studies.history.verdicts import STATUS
from cfbsim.studies.monitoring.model import HistoryModel
from cfbsim.studies.rows import ResultColumns

_TOLERANCE = 3e-6  # under 0.01 K, far below what any historian resolves
_CHUNK_ROWS = 4 * CHUNK_POINTS
_LATEST_ROWS = 96
_DIAGNOSED_HOURS, _MOST_DIAGNOSED_ROWS = 7 * 24, 3000


class Replayed(NamedTuple):
    """Some rows with their lagged solutions. The arrays have a column for each sensor."""

    rows: Stretch
    solved: Solved
    predicted: Vector
    trusted: Vector  # the readings, less the wild ones
    tells_fouling: Mask  # of each sensor

    @property
    def excess(self) -> Vector:
        return np.where(self.tells_fouling, self.trusted - self.predicted, np.nan)


class Replay:
    """Each row's cleanliness depends on a diagnosis of the `latest` days, so they come first."""

    def __init__(self, model: HistoryModel) -> None:
        self._model, self._history = model, model.history
        self.columns = ResultColumns(
            model.case, [*model.sensor_slots, *model.history.overruling.slots]
        )
        self._early: tuple[Indices, Solved] | None = None  # positions that are solved already

    def latest(self) -> Replayed:
        rows = self._history.take(_latest_rows(self._history))
        order, chunk = self._chunk(rows, rows.can_solve)
        solved = solve_chunk(chunk)
        self._early = rows.positions[order], solved
        return self._compared(rows, _in_place(solved, order, len(rows)), self._new_lags())

    def stretches(self, scheduler: str | None) -> Iterator[Replayed]:
        """All rows, in order."""
        lags = self._new_lags()
        for (rows, order), (solved,) in solve_chunks(self._jobs(), scheduler):
            yield self._compared(rows, self._with_early(rows, order, solved), lags)

    def _new_lags(self) -> Lags:
        return Lags(self._model.case, self.columns.output_slots)

    def _chunk(self, rows: Stretch, is_wanted: Mask) -> tuple[Indices, Chunk]:
        """Some of the rows, in the order in which they are solved."""
        model, order = self._model, np.flatnonzero(is_wanted)
        order = order[np.argsort(rows.load[order], kind="stable")]  # a near start is a fast one
        slots, inputs = self._history.input_slots, rows.inputs[order]
        if model.exit_gas is not None:
            slots = [*slots, model.layout.slot(None, "inputs.measured_exit_temperature")]
            inputs = np.column_stack([inputs, rows.measured[order, model.exit_gas]])
        outputs = self.columns.output_slots
        return order, Chunk(model.layout, model.base, slots, inputs, outputs, _TOLERANCE)

    def _jobs(self) -> Iterator[tuple[tuple[Stretch, Indices], list[Chunk]]]:
        count = len(self._history)
        early = self._early[0] if self._early else np.arange(0)
        for first in range(0, count, _CHUNK_ROWS):
            rows = self._history.take(np.arange(first, min(first + _CHUNK_ROWS, count)))
            order, chunk = self._chunk(rows, rows.can_solve & ~np.isin(rows.positions, early))
            yield (rows, order), [chunk]

    def _with_early(self, rows: Stretch, order: Indices, solved: Solved) -> Solved:
        """The solution of each row, with those that `latest` has found already."""
        if self._early and (is_here := np.isin(self._early[0], rows.positions)).any():
            positions, early = self._early
            order = np.r_[order, positions[is_here] - rows.positions[0]]
            pairs = zip(solved, early, strict=True)
            solved = Solved(*(np.hstack([new, old[..., is_here]]) for new, old in pairs))
        return _in_place(solved, order, len(rows))

    def _compared(self, rows: Stretch, solved: Solved, lags: Lags) -> Replayed:
        """Lags `solved` in place."""
        rows = self._without_overruled(rows, solved)
        if lags:
            lagged = solved.outputs[:, solved.ok]
            lags.apply(rows.frame[TIME].filter(solved.ok), lagged)
            solved.outputs[:, solved.ok] = lagged
        predicted = np.full(rows.measured.shape, np.nan)
        for number, slot in enumerate(self._model.sensor_slots):
            predicted[:, number] = np.where(solved.ok, self.columns.read(solved, slot), np.nan)
        wild = is_wild(self._model.sensors, predicted, rows.measured)
        trusted = np.where(wild, np.nan, rows.measured)
        return Replayed(rows, solved, predicted, trusted, self._model.tells_fouling)

    def _without_overruled(self, rows: Stretch, solved: Solved) -> Stretch:
        """Such rows get a status, and count no longer as steady."""
        for label, is_other in self._history.overruling.rows(partial(self.columns.read, solved)):
            if (is_marked := is_other & solved.ok & rows.is_steady).any():
                status = rows.frame[STATUS].set(pl.Series(is_marked), str(label))
                is_steady = rows.is_steady & ~is_marked
                rows = replace(rows, frame=rows.frame.with_columns(status), is_steady=is_steady)
        return rows


def _latest_rows(history: History) -> Indices:
    """Those that can be solved, of the latest days with steady readings. Many are thinned."""
    if not len(rows := np.flatnonzero(history.is_steady & history.has_reading)):
        return rows
    hours = history.hours
    start = min(hours[rows[-1]] - _DIAGNOSED_HOURS, hours[rows[-_LATEST_ROWS:][0]] - 1)
    rows = np.flatnonzero((history.can_solve & (hours > start))[: rows[-1] + 1])
    return np.array(rows[:: len(rows) // _MOST_DIAGNOSED_ROWS + 1])


def _in_place(solved: Solved, positions: Indices, rows: int) -> Solved:
    """The solutions at their rows' positions. The other rows count as not converged."""
    source = np.zeros(rows, np.int64)
    source[positions] = np.arange(len(positions))
    status = np.full(rows, statuses.NOT_CONVERGED)
    status[positions] = solved.status
    if not len(positions):
        return Solved(np.full((len(solved.outputs), rows), np.nan), status, source)
    outputs: Vector = solved.outputs.take(source, axis=1)
    return Solved(outputs, status, np.maximum(solved.culprit[source], 0))
