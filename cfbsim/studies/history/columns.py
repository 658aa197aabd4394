"""The tagged columns of a historian's export, with the faults of their cells."""

from collections.abc import Iterator

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.errors import listing, suggest
from cfbsim.base.notes import Note
from cfbsim.base.units import PERCENT, TEMPERATURE
from cfbsim.files.document import Key
from cfbsim.files.logs.channels import Channel
from cfbsim.files.logs.log import Log, MissingTags, read_log
from cfbsim.files.logs.samples import value_column
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import OVERFLOW, SHORT
from cfbsim.files.times import TIME
from cfbsim.studies.history.plausibility import widest_spread
from cfbsim.studies.history.tags import STEAM_FLOW, Signal, Tags

_LOAD_MOVED = 0.01

GAP, BAD_VALUE, OUT_OF_RANGE, STUCK = (
    Note("gap"),
    Note("bad value"),
    Note("out of range"),
    Note("stuck"),
)
DISAGREE = Note("sides disagree")


class Columns:
    """As numbers, sorted by time with the timeless rows last."""

    def __init__(self, table: TableInput, tags: Tags) -> None:
        self._screening = tags.screening
        self.log = log = _read(table, tags)
        self.times = log.rows[TIME]
        self.overflows: Mask = log.rows[OVERFLOW].to_numpy()
        self.short_rows: Mask = log.rows[SHORT].to_numpy()
        self._minutes = self.times.dt.epoch("s").to_numpy() / 60

    def _numbers(self, name: str) -> Vector:
        return self.log.rows[value_column(name)].to_numpy()

    def values(self, signal: Signal, site_pressure: Vector) -> Vector:
        """In SI. If one of several columns is missing, so is the value."""
        total = np.sum([self._numbers(name) for name in signal.tag.columns], axis=0)
        values = signal.unit.to_si(total / max(len(signal.tag.mean), 1))
        return np.asarray(values + site_pressure if signal.unit.gauge else values)

    def faults(
        self, signal: Signal, values: Vector, load: Vector, notes: list[str]
    ) -> Iterator[tuple[str, Mask]]:
        for name in signal.tag.columns:
            is_bad = self.log.rows[value_column(name)].is_nan().fill_null(False)
            yield f"{name}: {BAD_VALUE}", is_bad.to_numpy()
            yield f"{name}: {GAP}", np.isnan(self._numbers(name))
        names, (low, high) = " and ".join(signal.tag.columns), signal.declared.bounds
        yield f"{names}: {OUT_OF_RANGE}", (values < low) | (values > high)
        if signal.tag.mean:
            spread = np.ptp([self._numbers(name) for name in signal.tag.mean], axis=0)
            widest = widest_spread(signal.declared.kind, values)
            yield f"{names}: {DISAGREE}", spread * signal.unit.factor > widest
        if signal.declared.kind is PERCENT and 0 < np.fmax.reduce(values) < 0.01:
            notes.append(
                Note(
                    '{name} is always below 1 %; for fractions, write unit = "fraction"', name=names
                )
            )
        if signal.can_hold:
            return
        for name in signal.tag.columns:
            stuck = self._stuck(self._numbers(name), load)
            if signal.tag.sum or (signal.sensor and signal.sensor.kind is not TEMPERATURE):
                stuck &= self._numbers(name) != 0  # a shut valve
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


def _read(table: TableInput, tags: Tags) -> Log:
    signals = [tags.inputs[STEAM_FLOW], *tags.inputs.values(), *tags.measured.values()]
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
                    f'names "{name}", no column of {missing.place}. {suggest(name, missing.known)}',
                )
                for name in missing.names
            ]
        ) from None
