"""A boiler whose inputs follow a table, with the plant's readings beside its own."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.errors import InputError
from cfbsim.base.fields import Fields, in_key_units, suffix_of, unit_of
from cfbsim.base.notes import Name, Note, listed
from cfbsim.base.units import DURATION, Amount
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor
from cfbsim.components.masses import Masses
from cfbsim.studies.history.history import with_whole_fuel
from cfbsim.studies.history.tags import AIR_KEYS, FUEL_KEYS
from cfbsim.studies.rows import number_column
from cfbsim.studies.transient.columns import TimeColumns
from cfbsim.studies.transient.recording import Recording, Trace
from cfbsim.studies.transient.scenario import Control, Settings
from cfbsim.studies.transient.stepper import ORDERS, STEAM_FLOW, Stepper
from cfbsim.studies.transient.thinning import thinned
from cfbsim.studies.transient.vocabulary import vocabulary

FUEL_FLOW, AIR_FLOW = "operating.fuel_flow", "operating.air_flow"
PRESSURE = "operating.steam_pressure"
_IGNORED = {"automatic": (FUEL_FLOW, AIR_FLOW), "manual": (PRESSURE, *AIR_KEYS)}
_READ_BY = {
    FUEL_FLOW: "fuel.flow",
    AIR_FLOW: "air.flow",
    PRESSURE: "steam.pressure",
    "operating.o2": "combustion.o2",
}
_CLOSE, _FARTHEST = 0.002, 1.5  # of a meter from the steady state


def column_names(sensor: Sensor) -> tuple[str, str]:
    """The model's and the plant's."""
    unit = suffix_of(sensor.kind)
    return sensor.name + unit, f"{sensor.name}_measured{unit}"


class Replay:
    """What a run with these `settings` takes from a recording."""

    def __init__(self, case: Case, recording: Recording, settings: Settings) -> None:
        self.recording, self.settings, self._given = recording, settings, case
        tags, sensors = recording.tags, vocabulary(case).sensors
        self._ignored = [key for key in tags.inputs if key in _IGNORED[settings.control]]
        traces = {key: recording.input(key) for key in tags.inputs if key not in self._ignored}
        self.lines = {key: thinned(trace.times, trace.values) for key, trace in traces.items()}
        self._is_thinned = any(1 < len(self.lines[k][0]) < len(t.times) for k, t in traces.items())
        aside = {key: recording.readings(tags.inputs[key]) for key in self._ignored}
        aside = {key: trace for key, trace in aside.items() if len(trace.times)}
        found = {_READ_BY[key]: trace for key, trace in aside.items() if key in _READ_BY}
        found |= {name: recording.readings(signal) for name, signal in tags.measured.items()}
        self.measured: dict[Sensor, Trace] = {
            sensors[name]: trace for name, trace in found.items() if len(trace.times)
        }
        starts = {key: thinned(trace.times, trace.values) for key, trace in aside.items()}
        lines = self.lines | {key: line for key, line in starts.items() if key not in ORDERS}
        self.case = self._at_start({key: values[:1] for key, (_, values) in lines.items()})

    def _at_start(self, first: dict[str, Vector]) -> Case:
        """Where the table has both, the steam fixes the fuel, and the O2 the air."""
        if STEAM_FLOW in first:
            first.pop(FUEL_FLOW, None)
        if first.keys() & AIR_KEYS:
            first.pop(AIR_FLOW, None)
        case, inputs = self._given, vocabulary(self._given).inputs
        values = with_whole_fuel(case, first)
        keys = [key for key in values if key in first or key in FUEL_KEYS[:2]]
        try:
            return case.with_values({k: inputs[k].kind.write(values[k].item(), 12) for k in keys})
        except InputError as error:
            raise InputError(
                Note(
                    "{place} is no steady state to start from: {fault}",
                    place=self.recording.place(0),
                    fault=error.note,
                )
            ) from None

    @cached_property
    def by_key(self) -> dict[str, tuple[Vector, Vector]]:
        """With the whole analysis of the fuel."""
        of_fuel = {key: line for key, line in self.lines.items() if key in FUEL_KEYS}
        times = np.unique(np.concatenate([[0.0], *(times for times, _ in of_fuel.values())]))
        values = {key: np.interp(times, *line) for key, line in of_fuel.items()}
        fuel = with_whole_fuel(self._given, values)
        return self.lines | {key: (times, item + 0 * times) for key, item in fuel.items()}

    @cached_property
    def at_highest_pressure(self) -> list[Case]:
        """The safety valve is set above all of these."""
        cases = [self._given, self.case]
        if PRESSURE in self.lines:
            kind = self.recording.tags.inputs[PRESSURE].declared.kind
            cases.append(
                self.case.with_values({PRESSURE: kind.write(self.lines[PRESSURE][1].max())})
            )
        return cases

    def errors(self, rows: pl.LazyFrame) -> Iterator[tuple[str, Fields]]:
        """Model less plant, over the rows that have a reading."""
        for sensor in self.measured:
            (model, plant), unit = column_names(sensor), suffix_of(sensor.difference)
            miss = (pl.col(model) - pl.col(plant)) * unit_of(model)[1].factor
            found = rows.select(bias=miss.mean(), rms=(miss**2).mean().sqrt(), rows=miss.count())
            bias, rms, count = found.collect().row(0)
            errors = in_key_units(**{f"bias{unit}": bias, f"rms{unit}": rms})
            yield sensor.name, Fields(**errors, rows=count)

    def notes(self) -> Iterator[str]:
        recording, control = self.recording, self.settings.control
        yield from recording.notes
        if self._ignored:
            yield Note(
                'with control = "{control}" the run does not follow {keys}',
                control=control,
                keys=listed(map(Name, self._ignored)),
            )
        if self._is_thinned:
            yield Note("the table's rows are dense, so the inputs follow fewer lines, within noise")
        if self.lines and self.settings.duration > recording.duration + recording.step:
            end = Amount(recording.duration, DURATION, 1)
            yield Note("the table ends at {end}, and its inputs then stay as they are", end=end)


class Replaying(Stepper):
    """`storage` changes keys of the stored heat. The controllers may be those of `tuned_as`."""

    def __init__(
        self,
        replay: Replay,
        storage: Mapping[str, object] | None = None,
        tuned_as: "Replaying | None" = None,
    ) -> None:
        self.replay, self._tuned_as, self._is_following = replay, tuned_as, False
        case, settings = replay.case.with_values(storage or {}), replay.settings
        super().__init__(case, control=settings.control, tolerance=settings.tolerance)
        layout = self._run.layout
        watched = {column_names(one)[0]: layout.sensor_slot(one) for one in replay.measured}
        self._columns = TimeColumns(self.start, watched)
        self._run = run = self._run.copy(self._columns.output_slots)
        run.plant.time.safety_pressure = max(map(self._safety_pressure, replay.at_highest_pressure))
        self.notes = list(replay.notes())
        for key, (times, values) in replay.by_key.items():
            if key in ORDERS:
                slot = run.slot_of(self._drive(key), "order")
                run.follow(slot, times, values * self._meter_factor(key, values[0]))
            elif np.ptp(values) > 0:
                slot = layout.key_slot(case.full_key(key))
                run.follow(slot, times, values + (run.buffer[slot] - values[0]))
        self._is_following = True

    @property
    def storage(self) -> dict[str, Masses]:
        return dict(zip(self.start.components, self._run.masses, strict=True))

    def _tune(self) -> None:
        """Tuning picks from a grid, so it would make the run jump with the storage."""
        buffer = self._run.buffer
        if self._tuned_as:
            self.tuning, (slots, values) = self._tuned_as.tuning, self._tuned_as._tuned
            buffer[slots] = values
            return
        before = buffer.copy()
        super()._tune()
        slots = np.flatnonzero(before.view(np.int64) != buffer.view(np.int64))
        self._tuned: tuple[Indices, Vector] = slots, buffer[slots]

    def _meter_factor(self, key: str, first: float) -> float:
        """A fuel meter that is 2 % off would drive the pressure away."""
        steady, kind = self._first_flows[key], self.replay.recording.tags.inputs[key].declared.kind
        amounts = {"first": Amount(first, kind), "steady": Amount(steady, kind)}
        if not steady / _FARTHEST < first < steady * _FARTHEST:
            raise InputError(
                Note(
                    "{place} has {first} for {key}, but the steady state there needs {steady}. "
                    "Check the unit, or start where the boiler is steady.",
                    place=self.replay.recording.place(0),
                    key=key,
                    **amounts,
                )
            )
        if abs(steady / first - 1) > _CLOSE:
            self.notes.append(
                Note(
                    "{key} starts at {first}, but the steady state needs {steady}, so its whole "
                    "column is scaled by {factor:.3f}",
                    key=Name(key),
                    factor=steady / first,
                    **amounts,
                )
            )
        return float(steady / first)

    def switch(self, control: Control) -> None:
        if self._is_following and self.replay.lines.keys() & ORDERS:
            raise InputError(Note("The control cannot change while a flow follows the table."))
        super().switch(control)

    def set(self, values: Mapping[str, object], over: float = 0.0) -> None:
        case = self.start
        followed = [case.full_key(key) for key in self.replay.by_key]
        for name in values:
            key = case.full_key(name)
            is_rival = name not in ORDERS and any(r in followed for r in case.document.rivals(key))
            if is_rival or any(
                key[: len(f)] == f[: len(key)] or key[0] == f[0] == "fuel" for f in followed
            ):
                raise InputError(
                    Note("{key} follows the table, so no change can set it.", key=name)
                )
        super().set(values, over)

    def frame(self, rows: Vector) -> pl.DataFrame:
        interval = self.replay.settings.interval
        return (
            super()
            .frame(rows)
            .with_columns(
                number_column(column_names(sensor)[1], trace.at(rows[0], interval))
                for sensor, trace in self.replay.measured.items()
            )
        )
