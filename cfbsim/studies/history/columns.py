"""The tagged columns of a historian's export, with the faults of their cells."""

from collections.abc import Iterator
from functools import reduce

import numpy as np
import polars as pl

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.errors import listing, suggest
from cfbsim.base.notes import AND, Note, listed
from cfbsim.base.units import TEMPERATURE
from cfbsim.case.case import Case
from cfbsim.files.document import Key
from cfbsim.files.logs.channels import Channel
from cfbsim.files.logs.log import Log, MissingTags, read_log
from cfbsim.files.logs.samples import value_column
from cfbsim.files.sources import TableInput
from cfbsim.files.spool import StoredFrame
from cfbsim.studies.history.holding import Holding
from cfbsim.studies.history.plausibility import disagree, is_dead_line, possible_range, usual
from cfbsim.studies.history.tags import BAROMETER, STEAM_FLOW, Signal, Tags

_SHUT_METER = 0.05  # of a sum's usual value: how far below 0 one of its parts may read

GAP, BAD_VALUE, OUT_OF_RANGE, STUCK = (
    Note("gap"),
    Note("bad value"),
    Note("out of range"),
    Note("stuck"),
)
DISAGREE = Note("sides disagree")


def fault_at(place: str, fault: Note) -> Note:
    """A row's status, where one column or sensor is to blame."""
    return Note("{place}: {fault}", place=place, fault=fault)


class Columns:
    """As numbers, sorted by time with the timeless rows last."""

    def __init__(self, table: TableInput, tags: Tags, case: Case) -> None:
        self._tags, self._case = tags, case
        self.log = _read(table, tags)
        self.of_inputs = [
            value_column(n) for signal in tags.inputs.values() for n in signal.tag.columns
        ]

    def values(self, signal: Signal, rows: pl.DataFrame | StoredFrame) -> Vector:
        """In SI. If one of several columns is missing, so is the value."""
        total = reduce(np.add, (numbers_of(rows, name) for name in signal.tag.columns))
        return self._in_si(signal, total / max(len(signal.tag.mean), 1), rows)

    def _in_si(self, signal: Signal, numbers: Vector, rows: pl.DataFrame | StoredFrame) -> Vector:
        values = signal.unit.to_si(numbers)
        if signal.unit.gauge:
            barometer = self._tags.inputs.get(BAROMETER, signal)
            stated = self._case.operating.site_pressure
            values += stated if barometer is signal else self.values(barometer, rows)
        return np.asarray(values)

    def load(self, rows: pl.DataFrame | StoredFrame) -> Vector:
        return self.values(self._tags.inputs[STEAM_FLOW], rows) / self._case.boiler.rated_steam_flow

    def inputs(self, rows: pl.DataFrame) -> dict[str, Vector]:
        return {name: self.values(signal, rows) for name, signal in self._tags.inputs.items()}

    def whole(self, signal: Signal) -> pl.DataFrame:
        """All rows of the columns that its values need."""
        barometer = self._tags.inputs.get(BAROMETER, signal) if signal.unit.gauge else signal
        return self.log.rows.select(*map(value_column, signal.tag.columns + barometer.tag.columns))

    def faults(
        self, signal: Signal, rows: pl.DataFrame, values: Vector
    ) -> Iterator[tuple[Note, Mask]]:
        """Those that one row shows: first of each column, and then of what they give together."""
        columns = signal.tag.columns
        for name in columns:
            cells = rows[value_column(name)]
            yield fault_at(name, BAD_VALUE), cells.is_nan().fill_null(False).to_numpy()
            if not signal.is_sampled:
                yield fault_at(name, GAP), cells.is_null().to_numpy()
        low, high = possible_range(signal, self._case.boiler.rated_steam_flow)
        if len(columns) > 1:
            parts = [self._in_si(signal, numbers_of(rows, name), rows) for name in columns]
            least = min(low, 0) - _SHUT_METER * abs(usual(values)) if signal.tag.sum else low
            for name, part in zip(columns, parts, strict=True):
                is_beyond = (part < least) | (part > high)
                if signal.tag.sum and signal is self._tags.inputs.get(STEAM_FLOW):
                    is_beyond |= is_dead_line(part, values)
                yield fault_at(name, OUT_OF_RANGE), is_beyond
        names = listed(columns, AND)
        yield fault_at(names, OUT_OF_RANGE), (values < low) | (values > high)
        if len(signal.tag.mean) > 1:
            yield fault_at(names, DISAGREE), disagree(signal.declared.kind, parts, values)

    def stuck(
        self, signal: Signal, rows: pl.DataFrame, holding: Holding, load: Vector, notes: list[str]
    ) -> Iterator[tuple[Note, Mask]]:
        stuck: dict[str, Mask] = {}
        always_held: list[str] = []
        for name in signal.tag.columns:
            numbers = numbers_of(rows, name)
            stuck[name] = holding.stuck(numbers, load)
            if signal.tag.sum or (signal.sensor and signal.sensor.kind is not TEMPERATURE):
                stuck[name] &= numbers != 0  # a shut valve
            if stuck[name].any() and stuck[name][holding.rows_with(numbers)].all():
                always_held.append(name)
        may_be_set = signal.sensor is None or signal.sensor.name.endswith(".temperature")
        may_be_set &= len(always_held) >= len(signal.tag.mean)  # else one side is dead
        for name, is_stuck in stuck.items():
            if may_be_set and name in always_held:
                notes.append(
                    Note("{name} holds still for hours, so it is taken as a setting", name=name)
                )
            else:
                yield fault_at(name, STUCK), is_stuck


def numbers_of(rows: pl.DataFrame | StoredFrame, name: str) -> Vector:
    return rows[value_column(name)].to_numpy()


def _read(table: TableInput, tags: Tags) -> Log:
    signals = [*tags.inputs.values(), *tags.measured.values()]
    signals.sort(key=lambda signal: signal is not tags.inputs.get(STEAM_FLOW))
    keys: dict[str, Key] = {}
    channels: dict[str, Channel] = {}
    for signal in signals:
        tag = signal.tag
        for name in tag.columns:
            keys.setdefault(name, signal.key)
            channels.setdefault(
                name, Channel(name, signal.declared, tag.unit, tag.quality, signal.can_hold)
            )
    try:
        return read_log(table, list(channels.values()), tags.table, tags.time)
    except MissingTags as missing:
        raise listing(
            [
                tags.document.explain(
                    keys[name],
                    Note(
                        'names "{name}", no column of {table}. {hint}',
                        name=name,
                        table=missing.place,
                        hint=suggest(name, missing.known),
                    ),
                )
                for name in missing.names
            ]
        ) from None
