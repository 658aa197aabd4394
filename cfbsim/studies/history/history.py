"""A historian's export in SI and in time order, with a verdict on each row."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.base.notes import Note
from cfbsim.case.case import Case
from cfbsim.combustion.blending import diluted_to
from cfbsim.files.document import FilePath
from cfbsim.files.forking import require_polars_threads
from cfbsim.files.grids import LINE
from cfbsim.files.logs.samples import SOURCE
from cfbsim.files.sources import TableInput
from cfbsim.files.times import TIME
from cfbsim.plant.operating import USUAL_BED_DROP
from cfbsim.solver.layout import layout_of
from cfbsim.studies.history.columns import Columns
from cfbsim.studies.history.overruling import Overruling
from cfbsim.studies.history.tags import AMBIENT, FUEL_KEYS, HUMIDITY, MEASURED_KEYS, Tags, read_tags
from cfbsim.studies.history.together import with_tagged_inerts
from cfbsim.studies.history.verdicts import (
    AFTER_GAP,
    CAN_SOLVE,
    IS_STEADY,
    STATUS,
    Verdicts,
    fault_column,
)


@dataclass(frozen=True)
class Stretch:
    """Some rows of a history, in memory."""

    positions: Indices
    frame: pl.DataFrame  # time, which only runs forward; status, line, source and flag.after_gap
    load: Vector
    inputs: Vector
    measured: Vector  # a column for each of tags.measured; NaN where it cannot be trusted
    can_solve: Mask
    is_steady: Mask  # and solvable

    def __len__(self) -> int:
        return len(self.frame)

    def __getitem__(self, rows: Indices | slice) -> "Stretch":
        return Stretch(*(field[rows] for field in vars(self).values()))

    @property
    def hours(self) -> Vector:
        return hours_of(self.frame[TIME])


def hours_of(times: pl.Series) -> Vector:
    return np.asarray(times.dt.epoch("s").to_numpy() / 3600)


class History:
    """Its rows stay on disk. `take` reads some of them, and each property one whole column."""

    def __init__(self, case: Case, table: TableInput, tags: Tags) -> None:
        self._columns = columns = Columns(table, tags, case)
        self.tags, self._rows, log = tags, columns.log.rows, columns.log
        self.files = [*log.files, *tags.document.files]
        self.sources, self.clock = log.sources, log.clock
        verdicts = Verdicts(case, tags, columns)
        self.notes = [*tags.document.notes, *log.notes, *_overruled(case, tags), *verdicts.notes]
        self.highest = np.array(verdicts.highest)  # of each sensor; NaN if it has no reading
        self.status_notes = {str(label): label for label in verdicts.labels}
        self._statuses = pl.Series(STATUS, list(map(str, verdicts.labels)))
        rows = np.flatnonzero(self.can_solve)
        values = columns.inputs(self._rows.take(rows[:: len(rows) // 5000 + 1], columns.of_inputs))
        self.case = _at_middle(case, tags, values) if len(rows) else case
        self.input_slots = [_slot(self.case, name) for name in with_whole_fuel(self.case, values)]
        self.overruling = Overruling(self.case, tags)
        self.status_notes |= {str(status): status for status in self.overruling.statuses}

    def __len__(self) -> int:
        return len(self._rows)

    def take(self, positions: Indices) -> Stretch:
        """`positions` must rise."""
        rows, columns = self._rows.take(positions), self._columns
        measured = np.empty((len(rows), len(self.tags.measured)))
        for number, (name, signal) in enumerate(self.tags.measured.items()):
            is_faulty = rows[fault_column(name)].to_numpy()
            measured[:, number] = np.where(is_faulty, np.nan, columns.values(signal, rows))
        status = self._statuses.gather(rows[STATUS])
        return Stretch(
            positions,
            rows.select(TIME, status, LINE, SOURCE, AFTER_GAP),
            columns.load(rows),
            self._inputs(rows),
            measured,
            rows[CAN_SOLVE].to_numpy(),
            rows[IS_STEADY].to_numpy(),
        )

    def inputs_at(self, positions: Indices) -> Vector:
        return self._inputs(self._rows.take(positions, self._columns.of_inputs))

    def _inputs(self, rows: pl.DataFrame) -> Vector:
        by_key = with_whole_fuel(self.case, self._columns.inputs(rows))
        return np.stack(np.broadcast_arrays(*by_key.values()), axis=1)

    def shown_times(self, rows: Stretch) -> pl.Series:
        return self.clock.shown(rows.frame[TIME])

    def labels(self, rows: Stretch) -> list[pl.Series]:
        """The columns that say where some rows are from, as far as there is more to say."""
        labels = [rows.frame[LINE]]
        if len(self.sources) > 1:
            labels.append(rows.frame[SOURCE].replace_strict(self.sources, return_dtype=pl.String))
        if self.clock.label:
            labels.append(self.clock.zones(rows.frame[TIME]).alias("time_zone"))
        return labels

    @property
    def times(self) -> pl.Series:
        """As they are shown."""
        return self.clock.shown(self._rows[TIME])

    @property
    def hours(self) -> Vector:
        return hours_of(self._rows[TIME])

    @property
    def load(self) -> Vector:
        return self._columns.load(self._rows)

    @property
    def can_solve(self) -> Mask:
        return self._rows[CAN_SOLVE].to_numpy()

    @property
    def is_steady(self) -> Mask:
        return self._rows[IS_STEADY].to_numpy()

    @property
    def has_reading(self) -> Mask:
        found = np.zeros(len(self), bool)
        for name in self.tags.measured:
            found |= ~self._rows[fault_column(name)].to_numpy()
        return found


def read_history(case: Case, table: TableInput, tags_path: FilePath) -> History:
    require_polars_threads()
    return History(case, table, read_tags(tags_path, case))


def _overruled(case: Case, tags: Tags) -> Iterator[Note]:
    for name in tags.inputs:
        key = case.full_key(name)
        if {key, *case.document.rivals(key)} & set(case.document.overridden):
            yield Note("{name} is tagged, which overrules the value that was set", name=name)


def _at_middle(case: Case, tags: Tags, values: dict[str, Vector]) -> Case:
    """With each tagged key written into it, the case drops that key's alternatives.

    The weather has none, and a tagged half of it need not suit the half that the case states.
    """
    middle = {
        name: signal.declared.kind.write(float(np.median(values[name])), 9)
        for name, signal in tags.inputs.items()
        if name not in (*FUEL_KEYS, *MEASURED_KEYS, AMBIENT, HUMIDITY)
    }
    drop = "operating.bed_pressure_drop"
    if drop in middle and case.reference and case.reference.bed_pressure_drop is None:
        # By default it is that of [operating], and would move with each row.
        stated, kind = case.operating.bed_pressure_drop, tags.inputs[drop].declared.kind
        stated = stated or (USUAL_BED_DROP if case.has_particles else None)
        middle["reference.bed_pressure_drop"] = kind.write(stated, 9) if stated else middle[drop]
    return case.with_values(middle)


def _slot(case: Case, name: str) -> int:
    if name in MEASURED_KEYS:
        return layout_of(case).slot(None, f"inputs.measured.{name.partition('.')[2]}")
    return layout_of(case).key_slot(case.full_key(name))


def with_whole_fuel(case: Case, values: dict[str, Vector]) -> dict[str, Vector]:
    """With the whole analysis of the fuel, if any of it is tagged."""
    by_key = {name: column for name, column in values.items() if name not in FUEL_KEYS}
    if by_key.keys() != values.keys():
        fuel = with_tagged_inerts(case, values)
        if values.keys() - by_key.keys() == {"fuel.lhv"}:
            fuel = diluted_to(fuel, values["fuel.lhv"])
        lhv = values.get("fuel.lhv", fuel.lhv)  # the analysis gives only its distance from the HHV
        items = fuel._asdict() | {"lhv": lhv, "hhv": lhv + (fuel.hhv - fuel.lhv)}
        by_key = {f"fuel.{name}": np.asarray(column) for name, column in items.items()} | by_key
    return by_key
