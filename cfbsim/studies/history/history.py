"""A historian's export in SI and in time order, with a verdict on each row."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.notes import Note
from cfbsim.case.case import LOAD_RANGE, Case
from cfbsim.combustion.blending import diluted_to, with_inerts
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.files.document import FilePath
from cfbsim.files.grids import LINE
from cfbsim.files.logs.clock import Clock
from cfbsim.files.logs.log import SOURCE
from cfbsim.files.sources import TableInput
from cfbsim.solver.layout import layout_of
from cfbsim.studies.history.columns import OUT_OF_RANGE, Columns
from cfbsim.studies.history.tags import BAROMETER, FUEL_KEYS, STEAM_FLOW, Screening, Tags, read_tags

_GAP_STEPS = 3  # times the usual step between rows
_FARTHEST_LHV = 0.35  # from the analysis's; beyond it lie slips of the unit

OK, BAD_TIME, BAD_ROW, DUPLICATE, SHUTDOWN, TRANSIENT = (
    Note("ok"),
    Note("bad time"),
    Note("too many cells"),
    Note("duplicate"),
    Note("shutdown"),
    Note("transient"),
)
SHORT_ROW, IMPLAUSIBLE = Note("too few cells"), Note("far from the model")


@dataclass(frozen=True)
class History:
    case: Case  # at the middle of the history's inputs
    tags: Tags
    files: list[Path]
    notes: list[str]
    frame: pl.DataFrame  # time, which only runs forward; status, line, source and flag.after_gap
    load: Vector
    input_slots: list[int]
    inputs: Vector
    measured: Vector  # a column for each of tags.measured; NaN where it cannot be trusted
    can_solve: Mask
    is_steady: Mask  # and solvable
    sources: list[str]  # the files and sheets, by their numbers in the frame
    clock: Clock

    @cached_property
    def times(self) -> pl.Series:
        """As they are shown."""
        return self.clock.shown(self.frame["time"])

    def labels(self, span: slice) -> list[pl.Series]:
        """The columns that say where some rows are from, as far as there is more to say."""
        rows, labels = self.frame[span], []
        if len(self.sources) > 1:
            labels.append(pl.Series(SOURCE, self.sources).gather(rows[SOURCE]))
        if self.clock.label:
            labels.append(self.clock.zones(rows["time"]).alias("time_zone"))
        return [rows[LINE], *labels]

    @cached_property
    def hours(self) -> Vector:
        return np.asarray(self.frame["time"].dt.epoch("s").to_numpy() / 3600)


class _Verdicts:
    """Each row keeps the first label that it gets."""

    def __init__(self, rows: int) -> None:
        self._labels, self._codes = [str(OK)], np.zeros(rows, np.int32)

    def add(self, label: str, rows: Mask) -> None:
        if rows.any():
            self._codes[rows & (self._codes == 0)] = len(self._labels)
            self._labels.append(str(label))

    @property
    def clear(self) -> Mask:
        return np.asarray(self._codes == 0)

    def series(self) -> pl.Series:
        return pl.Series("status", self._labels).gather(self._codes)


def read_history(case: Case, table: TableInput, tags_path: FilePath) -> History:
    tags = read_tags(tags_path, case)
    columns = Columns(table, tags)
    times, screening, rows = columns.times, tags.screening, len(columns.times)
    notes: list[str] = [*tags.document.notes, *columns.log.notes, *_overruled(case, tags)]
    if times.drop_nulls().n_unique() < times.count() / 2:
        notes.append(
            Note("most times repeat; if the clock has its own column, name both under [time]")
        )

    site_pressure = np.full(rows, case.operating.site_pressure)
    if BAROMETER in tags.inputs:
        site_pressure = columns.values(tags.inputs[BAROMETER], site_pressure)
    values = {name: columns.values(signal, site_pressure) for name, signal in tags.inputs.items()}
    load = values[STEAM_FLOW] / case.boiler.rated_steam_flow

    verdicts = _Verdicts(rows)
    verdicts.add(BAD_TIME, times.is_null().to_numpy())
    verdicts.add(BAD_ROW, columns.overflows)
    verdicts.add(SHORT_ROW, columns.short_rows)
    verdicts.add(DUPLICATE, ~times.is_first_distinct().to_numpy())
    verdicts.add(SHUTDOWN, load < screening.lowest_load)
    verdicts.add(f"{STEAM_FLOW}: {OUT_OF_RANGE}", load > LOAD_RANGE[1])
    # The barometer comes first, as its faults spoil every gauge pressure.
    for name in sorted(tags.inputs, key=lambda name: name != BAROMETER):
        for label, faulty in columns.faults(tags.inputs[name], values[name], load, notes):
            verdicts.add(label, faulty)
    if "fuel.lhv" in values:
        expected = _with_tagged_inerts(case, values).lhv
        is_far = np.abs(values["fuel.lhv"] / expected - 1) > _FARTHEST_LHV
        verdicts.add(f"fuel.lhv: {OUT_OF_RANGE}", is_far)
    can_solve = verdicts.clear
    verdicts.add(TRANSIENT, _swing(times, load, screening) > screening.load_swing)
    is_steady = verdicts.clear

    measured = np.empty((rows, len(tags.measured)))
    for number, signal in enumerate(tags.measured.values()):
        readings = columns.values(signal, site_pressure)
        for label, faulty in list(columns.faults(signal, readings, load, notes)):
            verdicts.add(label, faulty)
            readings[faulty] = np.nan
        measured[:, number] = np.where(columns.overflows | columns.short_rows, np.nan, readings)

    steps = times.diff().dt.total_microseconds()
    usual_step = steps.filter(steps > 0).median() or 0
    after_gap = (steps > _GAP_STEPS * usual_step).fill_null(False).alias("flag.after_gap")  # type: ignore[operator]
    log = columns.log
    frame = pl.DataFrame([times, verdicts.series(), *log.rows.select(LINE, SOURCE), after_gap])
    middle = _at_middle(case, tags, values, can_solve)
    slots, inputs = _as_slots(middle, values)
    files = [*log.files, *tags.document.files]
    return History(
        middle,
        tags,
        files,
        notes,
        frame,
        load,
        slots,
        inputs,
        measured,
        can_solve,
        is_steady,
        log.sources,
        log.clock,
    )


def _overruled(case: Case, tags: Tags) -> Iterator[Note]:
    for name in tags.inputs:
        key = case.full_key(name)
        if {key, *case.document.rivals(key)} & set(case.document.overridden):
            yield Note("{name} is tagged, which overrules the value that was set", name=name)


def _swing(times: pl.Series, load: Vector, screening: Screening) -> Vector:
    """The range of the load over the minutes up to each row."""
    timed = len(times) - times.null_count()
    rows = pl.DataFrame(
        {
            "time": times[:timed],
            "load": pl.Series(load[:timed]).fill_nan(None).forward_fill().backward_fill(),
        }
    )
    window, column = f"{screening.settling_minutes}m", pl.col("load").fill_null(0)
    highest = column.rolling_max_by("time", window, closed="both")
    swing = rows.select(highest - column.rolling_min_by("time", window, closed="both")).to_series()
    return np.append(swing.to_numpy(), np.zeros(len(times) - timed))


def _at_middle(case: Case, tags: Tags, values: dict[str, Vector], rows: Mask) -> Case:
    """With each tagged key written into it, the case drops that key's alternatives."""
    if not rows.any():
        return case
    sample = np.flatnonzero(rows)[:: rows.sum() // 5000 + 1]
    return case.with_values(
        {
            name: signal.declared.kind.write(float(np.median(values[name][sample])), 9)
            for name, signal in tags.inputs.items()
            if name not in FUEL_KEYS
        }
    )


def _with_tagged_inerts(case: Case, values: dict[str, Vector]) -> Analysis:
    return with_inerts(case.fuel.as_received, values.get("fuel.ash"), values.get("fuel.moisture"))


def _as_slots(case: Case, values: dict[str, Vector]) -> tuple[list[int], Vector]:
    by_key = {name: column for name, column in values.items() if name not in FUEL_KEYS}
    if by_key.keys() != values.keys():
        fuel = _with_tagged_inerts(case, values)
        if values.keys() - by_key.keys() == {"fuel.lhv"}:
            fuel = diluted_to(fuel, values["fuel.lhv"])
        by_key |= {f"fuel.{name}": column for name, column in fuel._asdict().items()}
        by_key |= {name: column for name, column in values.items() if name == "fuel.lhv"}
    slots = [layout_of(case).key_slot(case.full_key(key)) for key in by_key]
    return slots, np.stack(np.broadcast_arrays(*by_key.values()), axis=1)
