"""Gives each row of a history its status, going through the tags one at a time."""

from collections.abc import Iterable

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.notes import AND, Name, Note, listed
from cfbsim.base.units import PERCENT
from cfbsim.case.case import Case
from cfbsim.files.tables import OVERFLOW, SHORT
from cfbsim.files.times import TIME
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.studies.history import together
from cfbsim.studies.history.columns import OUT_OF_RANGE, STUCK, Columns, fault_at, numbers_of
from cfbsim.studies.history.holding import Holding
from cfbsim.studies.history.tags import BAROMETER, STEAM_FLOW, Screening, Signal, Tags

_MOST_SETTINGS = 3  # tags that may all hold still in a live log
GAP_STEPS = 3  # times the usual step between rows
_MANY_REPEATS = 0.2
_LOWEST_READING = -0.05  # of the load; a meter at rest reads a little below 0
_MOST_SWINGS = 5.0  # times `load_swing`, between rows however far apart

OK, BAD_TIME, BAD_ROW, DUPLICATE, SHUTDOWN, TRANSIENT = (
    Note("ok"),
    Note("bad time"),
    Note("too many cells"),
    Note("duplicate"),
    Note("shutdown"),
    Note("transient"),
)
SHORT_ROW, FROZEN, IMPLAUSIBLE = Note("too few cells"), Note("frozen"), Note("far from the model")

STATUS, CAN_SOLVE, IS_STEADY, AFTER_GAP = "status", "can_solve", "is_steady", "flag.after_gap"


def fault_column(sensor: str) -> str:
    return f"faulty {sensor}"


class Verdicts:
    """Each row keeps the first label that it gets.

    They go into the log as columns: STATUS, which is a place in `labels`; CAN_SOLVE, IS_STEADY and
    AFTER_GAP; and a `fault_column` for each sensor.
    """

    def __init__(self, case: Case, tags: Tags, columns: Columns) -> None:
        self._case, self._tags, self._columns, rows = case, tags, columns, columns.log.rows
        self.labels, self._codes = [OK], np.zeros(len(rows), np.uint16)
        self.notes: list[str] = []
        self.highest: list[float] = []  # of each sensor's sound readings
        is_unread = rows[OVERFLOW].to_numpy() | rows[SHORT].to_numpy()
        is_timeless, is_again, after_gap = self._time_faults(rows[TIME])

        self._add(BAD_TIME, is_timeless)
        self._add(BAD_ROW, rows[OVERFLOW].to_numpy())
        self._add(SHORT_ROW, rows[SHORT].to_numpy())
        self._add(DUPLICATE, is_again)
        seconds = rows[TIME].dt.epoch("s").to_numpy()
        self._holding = Holding(seconds, self._codes == 0, tags.screening)
        self._load, is_frozen = self._sound_load()
        is_unread |= is_frozen
        pressure = self._judge_inputs()
        found = [after_gap, pl.Series(CAN_SOLVE, self._codes == 0)]
        self._add(TRANSIENT, _is_swinging(rows[TIME], self._load, tags.screening))
        found.append(pl.Series(IS_STEADY, self._codes == 0))

        for name, signal in tags.measured.items():
            assert signal.sensor
            readings = self._sound_values(signal)
            faults = together.reading_faults(case, signal.sensor, readings, pressure)
            self._condemn(readings, ((fault_at(Name(name), fault), at) for fault, at in faults))
            readings[is_unread] = np.nan
            self.highest.append(np.fmax.reduce(readings, initial=np.nan))
            found.append(pl.Series(fault_column(name), np.isnan(readings)))
        rows.store(pl.Series(STATUS, self._codes), *found)

    def _add(self, label: Note, rows: Mask) -> None:
        if rows.any():
            self._codes[rows & (self._codes == 0)] = len(self.labels)
            self.labels.append(label)

    def _time_faults(self, times: pl.Series) -> tuple[Mask, Mask, pl.Series]:
        """The rows with no time, those with the time of the row before, and those after a gap."""
        steps = times.to_physical().diff()
        is_again = (steps == 0).fill_null(False)
        if is_again.sum() > times.count() / 2:
            self.notes.append(
                Note("most times repeat; if the clock has its own column, name both under [time]")
            )
        elif is_again.sum() > max(_MANY_REPEATS * times.count(), 2):
            self.notes.append(
                Note(
                    "many times repeat, and the first row counts; if these are two boilers, "
                    "choose one with [table] where"
                )
            )
        usual_step = steps.filter(steps > 0).median() or 0
        after_gap = (steps > GAP_STEPS * usual_step).fill_null(False).alias(AFTER_GAP)  # type: ignore[operator]
        return times.is_null().to_numpy(), is_again.to_numpy(), after_gap

    def _sound_load(self) -> tuple[Vector, Mask]:
        """NaN in the rows that say nothing of the true load; and which rows are frozen."""
        columns, flow = self._columns, self._tags.inputs[STEAM_FLOW]
        rows = columns.whole(flow)
        load = np.where(self._codes == 0, columns.load(rows), np.nan)
        is_down = (load > _LOWEST_READING) & (load < self._tags.screening.lowest_load)
        self._add(SHUTDOWN, is_down)
        running = np.where(is_down, np.nan, load)
        is_frozen = self._frozen(running)
        self._add(FROZEN, is_frozen)
        self._add(fault_at(Name(STEAM_FLOW), OUT_OF_RANGE), load > LOAD_RANGE[1])
        self._condemn(running, columns.faults(flow, rows, columns.values(flow, rows)))
        if not flow.can_hold:  # it is the load, so it cannot be seen to stick while that moves
            label = fault_at(listed(flow.tag.columns, AND), STUCK)
            self._add(label, self._holding.frozen(running))
        load[(self._codes != 0) & ~is_down] = np.nan
        return load, is_frozen

    def _frozen(self, load: Vector) -> Mask:
        """Where every tag repeats its last value, as when a historian loses its link."""
        rows, tags = self._columns.log.rows, self._tags
        live = [s for s in (*tags.inputs.values(), *tags.measured.values()) if not s.can_hold]
        names = {name for signal in live for name in signal.tag.columns}
        numbers = (numbers_of(rows, n) for n in names - set(tags.inputs[STEAM_FLOW].tag.columns))
        is_frozen = self._holding.frozen(load, numbers) & bool(live)
        if is_frozen.any():
            first, last = self._columns.log.clock.shown(rows[TIME].filter(is_frozen)[[0, -1]])
            self.notes.append(
                Note(
                    "the historian seems frozen in {count} rows between {first} and {last}: every "
                    "tag repeats its last value, and they are not used",
                    count=int(is_frozen.sum()),
                    first=str(first)[:16],
                    last=str(last)[:16],
                )
            )
        elif len(names) > _MOST_SETTINGS and self._never_moves(load, names):
            self.notes.append(Note("no tag ever changes; check that the historian was not frozen"))
        return is_frozen

    def _never_moves(self, load: Vector, names: set[str]) -> bool:
        """Such rows are used all the same, as they may be one test's means."""
        rows, live = self._columns.log.rows, self._holding.rows_with(load)
        if len(live) < self._tags.screening.stuck_rows or np.ptp(load[live]):
            return False
        return not any((np.abs(np.diff(numbers_of(rows, n)[live])) > 0).any() for n in names)

    def _judge_inputs(self) -> dict[str, Vector]:
        """Returns the sound steam pressures by their key, if they are tagged."""
        columns, pressure = self._columns, {}
        # The barometer comes first, as its faults spoil every gauge pressure.
        for name in sorted(self._tags.inputs, key=lambda name: name != BAROMETER):
            values = self._sound_values(self._tags.inputs[name])
            if name == together.PRESSURE:
                pressure[name] = values
        if self._tags.inputs.keys() & together.JUDGED:
            blocks = map(columns.inputs, columns.log.rows.blocks(columns.of_inputs))
            faults = (list(together.input_faults(self._case, values)) for values in blocks)
            for by_block in zip(*faults, strict=True):
                key, fault, _ = by_block[0]
                self._add(fault_at(Name(key), fault), np.concatenate([at for *_, at in by_block]))
        return pressure

    def _sound_values(self, signal: Signal) -> Vector:
        """NaN in the rows where it is faulty, which get their labels."""
        columns = self._columns
        rows = columns.whole(signal)
        values, names = columns.values(signal, rows), listed(signal.tag.columns, AND)
        for name in signal.tag.columns:
            if np.isnan(numbers_of(rows, name)).all():
                self.notes.append(Note("{name} has no value in any row", name=name))
        is_percent = signal.declared.kind is PERCENT and not signal.is_sampled
        if is_percent and 0 < np.fmax.reduce(values) < 0.01:
            self.notes.append(
                Note(
                    '{name} is always below 1 %; for fractions, write unit = "fraction"', name=names
                )
            )
        self._condemn(values, columns.faults(signal, rows, values))
        if not signal.can_hold:
            self._condemn(
                values, columns.stuck(signal, rows, self._holding, self._load, self.notes)
            )
        return values

    def _condemn(self, values: Vector, faults: Iterable[tuple[Note, Mask]]) -> None:
        """Labels the rows of each fault, and then makes NaN of their values."""
        is_faulty = np.zeros(len(values), bool)
        for label, has_fault in faults:
            self._add(label, has_fault)
            is_faulty |= has_fault
        values[is_faulty] = np.nan


def _is_swinging(times: pl.Series, load: Vector, screening: Screening) -> Mask:
    """Whether the load has moved too much in the minutes up to a row, or since it was last read."""
    found, times = np.zeros(len(times), bool), times[: times.count()]
    loads = pl.Series(load[: len(times)]).fill_nan(None)
    read = loads.is_not_null().arg_true()
    loads = loads.forward_fill().backward_fill().fill_null(0)
    window = f"{screening.settling_minutes}m"
    highest = loads.rolling_max_by(times, window, closed="both")
    swing = highest - loads.rolling_min_by(times, window, closed="both")
    found[: len(times)] = swing.to_numpy() > screening.load_swing
    windows = np.diff(times[read].dt.epoch("s").to_numpy()) / (60 * screening.settling_minutes)
    steps = np.diff(loads[read].to_numpy()) / screening.load_swing
    found[read[1:].to_numpy()] |= _is_jump(steps, windows)
    return found


def _is_jump(steps: Vector, windows: Vector) -> Mask:
    """Between rows that are further apart the load may wander further, by the root of the time.

    Rows of different days may each be steady, unless the load goes there and back.
    """
    signs = np.sign(steps) * (np.abs(steps) > np.sqrt(windows).clip(1, _MOST_SWINGS))
    around = np.pad(signs, 1)
    turns = (around[:-2] == -signs) | (around[2:] == -signs)
    return np.asarray((signs != 0) & (turns | (windows <= _MOST_SWINGS**2)))
