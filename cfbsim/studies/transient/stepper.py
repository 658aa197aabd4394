"""Drives a boiler through time, step by step."""

import copy
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Self, get_args

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector, given_or
from cfbsim.base.errors import InputError, KeyProblem, NoSolutionError, ValueProblem, suggest
from cfbsim.base.fields import Fields, in_key_units
from cfbsim.base.notes import Note
from cfbsim.base.units import DURATION, MASS_FLOW, Amount
from cfbsim.case.case import Case, as_case
from cfbsim.case.relative import absolute_value
from cfbsim.components.masses import Masses
from cfbsim.files.document import FilePath, Key
from cfbsim.plant import statuses
from cfbsim.plant.operating import LOAD_RANGE, Operating
from cfbsim.plant.storage import Drive, flow_of
from cfbsim.results.result import solve
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.preparation import USUAL_SUPERHEATER_DROP
from cfbsim.solver.transient import Transient
from cfbsim.studies.history.tags import AIR_KEYS
from cfbsim.studies.transient.blends import part_moves
from cfbsim.studies.transient.columns import RUNNING, TimeColumns
from cfbsim.studies.transient.scenario import LONGEST, TOLERANCE, TOLERANCES, Control
from cfbsim.studies.transient.tuning import tune

STEAM_FLOW, AIR_FLOW = "operating.steam_flow", "operating.air_flow"
# The flows that may be set by hand, with their drives. Each may fall to nothing.
ORDERS = {STEAM_FLOW: "steam", "operating.fuel_flow": "fuel", AIR_FLOW: "air"}
_MOST_ORDER = 3.0  # of the rating
_MASS_RESULTS = ("metal_t", "fluid_m3", "lining_t")
_SAFETY_MARGIN = 1.06
_CHANGING_TABLES = ("operating", "load_curves", "fuel", "sorbent", "make_up", "prices", "controls")
_CHANGING_KEYS = {
    "dynamics": ("feeders", "most_firing", "most_feedwater", "safety_pressure"),
    "components": (
        "factor", "setting", "minimum", "maximum", "air_leakage", "bypass", "blowdown", "cut_size",
    ),
}  # fmt: skip


class _Moves(NamedTuple):
    case: Case  # after them
    targets: dict[int, float]  # by slot
    origins: dict[int, float]  # of the inputs that a load curve gave so far
    restarts: dict[int, float]  # of the ramps that do not start where their slots are


class Stepper:
    """A boiler that starts from the steady state of `case`.

    In "automatic" the turbine draws `operating.steam_flow`, and fuel and air hold the pressure. In
    "manual" they stay where they were put, and the steam leaves through a fixed valve. `tolerance`
    is the error that one step may make, in K.
    """

    def __init__(
        self, case: Case | FilePath, *, control: Control = "automatic", tolerance: float = TOLERANCE
    ) -> None:
        self.case = as_case(case)
        if not TOLERANCES[0] <= tolerance <= TOLERANCES[1]:
            raise InputError(Note("The tolerance must be from 0.001 to 2 K."))
        check_furnace(self.case)
        self._start = self._present = by_load(self.case)
        self._columns = TimeColumns(self._start)
        self.steady = solve(self._start)
        safety = self._safety_pressure(self._start)
        self._run = Transient(
            self._start, self.steady.solution.buffer, self._columns.output_slots, tolerance, safety
        )
        self._tune()
        self._first_flows = {key: flow_of(self._drive(key)) for key in ORDERS}
        self.switch(control)

    def _tune(self) -> None:
        self.tuning = Fields(
            {
                name: in_key_units(
                    gain=drive.gain, reset_time_s=drive.reset_time, rate_time_s=drive.rate_time
                )
                for name, drive in tune(self._start, self._run).items()
            }
        )

    @property
    def start(self) -> Case:
        """The case by its steam flow and air ratio, even if it gives a fuel or air flow."""
        return self._start

    @property
    def time_s(self) -> float:
        return self._run.now

    @property
    def values(self) -> Mapping[str, Any]:
        """The present row, by the names of `simulate`'s columns."""
        return Fields(self.frame(self._run.last_row).row(0, named=True))

    @property
    def balance(self) -> Fields:
        """Relative errors since the start, with all that is stored counted."""
        return Fields(zip(("energy", "mass"), self._run.imbalances(), strict=True))

    @property
    def masses(self) -> Fields:
        """By component: its metal, fluid and lining, and which of them are `assumed`."""
        named = zip(self._start.components, self._run.masses, strict=True)
        return Fields(
            {
                name: self._described(name, masses)
                for name, masses in named
                if masses.metal_mass or masses.lining_mass
            }
        )

    def _described(self, name: str, masses: Masses) -> Fields:
        described = in_key_units(**dict(zip(_MASS_RESULTS, masses, strict=True)))
        document = self._start.document
        keys = (("components", name, key) for key in masses._fields)
        described["assumed"] = [
            result
            for result, key in zip(_MASS_RESULTS, keys, strict=True)
            if described[result] and (document.get(key) is None or document.is_assumed(key))
        ]
        return described

    @property
    def storage_kg_MPa(self) -> float | None:
        """The steam that a fall of the pressure frees, if there is a drum."""
        graph, run = self._start.graph, self._run
        if graph.is_once_through:
            return None
        return 1e6 * run.buffer.item(run.layout.slot(graph.junction, "circuit.storage"))

    @property
    def is_banked(self) -> bool:
        """Whether both the fuel and the air have stopped, and the fans are to stay so."""
        time = self._run.plant.time
        ordered = self._last_air_order / time.air.scale
        return all(
            x < RUNNING for x in (time.fuel.position.amount, time.air.position.amount, ordered)
        )

    def copy(self) -> Self:
        """One that goes its own way from here."""
        twin = copy.copy(self)
        twin._run = self._run.copy()
        return twin

    def switch(self, control: Control) -> None:
        """To "automatic" or "manual". Either takes over from where the flows are."""
        if control not in get_args(Control):
            hint = suggest(str(control), get_args(Control))
            raise InputError(
                Note('"{name}" is no kind of control. {hint}', name=control, hint=hint)
            )
        run, ends = self._run, self._run.plant.water
        for key in ORDERS:
            drive = self._drive(key)
            is_held = (control == "automatic") == (key == STEAM_FLOW)
            if not is_held or math.isnan(drive.order):
                run.put(run.slot_of(drive, "order"), flow_of(drive) if is_held else math.nan)
        opening = ends.delivered * math.sqrt(ends.steam.temperature) / ends.steam.pressure
        run.plant.time.opening, self._last_air_order = opening, run.plant.time.air.order

    def set(self, values: Mapping[str, object], over: float = 0.0) -> None:
        """Change inputs as `Case.with_values` does: at once, or evenly `over` so many seconds.

        A value such as "-25%" is a change from the start. Fuel or air that is set in "automatic"
        stays by hand, until the next `switch`.
        """
        _check_seconds(over)
        values = {self._start.short_key(key): value for key, value in values.items()}
        moves = self._moves({key: values[key] for key in values if key not in ORDERS})
        orders = {key: self._order(key, values[key]) for key in values if key in ORDERS}
        is_by_hand = AIR_FLOW in orders or not math.isnan(self._last_air_order)
        for key in AIR_KEYS if is_by_hand else ():
            if values.get(key) is not None:
                raise InputError(
                    Note(
                        "{key} has no effect while the air is set by hand. Set operating.air_flow, "
                        'or switch to control = "automatic".',
                        key=key,
                    )
                )
        self._present, targets, origins, restarts = moves
        self._last_air_order = orders.get(AIR_FLOW, self._last_air_order)
        for key, flow in orders.items():
            drive = self._drive(key)
            slot = self._run.slot_of(drive, "order")
            targets[slot], origins[slot] = flow, flow_of(drive)
        for slot, target in targets.items():
            origin = given_or(self._run.buffer[slot], origins.get(slot, math.nan))
            origin = restarts.get(slot, origin)
            if over and math.isfinite(origin + target):
                times = self.time_s + np.array([0.0, over])
                self._run.follow(slot, times, np.array([origin, target]))
            else:
                self._run.put(slot, target)

    def step(self, seconds: float) -> None:
        """Raises NoSolutionError, and stays there, if the fire goes out or the like."""
        _check_seconds(seconds)
        end = self.time_s + seconds
        self.advance(np.array([end]), end)
        if ending := self.ending:
            raise ending

    def advance(self, times: Vector, until: float) -> Vector:
        """A column of numbers for each of `times` that is reached, to be given to `frame`.

        The steps may pass the last of them, but not `until`, the next moment of a change.
        """
        return self._run.advance(times, until)

    def frame(self, rows: Vector) -> pl.DataFrame:
        """What `advance` gave, as rows of `simulate`."""
        status, culprit = self._run.layout.verdict(self._run.buffer)
        return self._columns.frame(rows, np.where(rows[0] < self.time_s, 0, status), culprit)

    @property
    def reason(self) -> Note | None:
        """Why the boiler could not go on, if that has happened."""
        run = self._run
        return statuses.REASONS[run.layout.verdict(run.buffer)[0]] if run.has_ended else None

    @property
    def ending(self) -> NoSolutionError | None:
        """The same, with where and when."""
        if not self._run.has_ended:
            return None
        _, culprit = self._run.layout.verdict(self._run.buffer)
        when = Amount(self.time_s, DURATION, 1)
        reason = Note("after {time}, {reason}", time=when, reason=self.reason)
        return NoSolutionError(list(self._start.components)[culprit], reason)

    def _drive(self, key: str) -> Drive:
        drive: Drive = getattr(self._run.plant.time, ORDERS[key])
        return drive

    def _order(self, key: str, written: object) -> float:
        most = MASS_FLOW.write(_MOST_ORDER * self._drive(key).scale, 2)
        declared = Operating.quantities()[key.partition(".")[2]]
        declared = replace(declared, low="0 t/h", high=most)
        value = absolute_value(key, declared, self._first_flows[key], written)
        try:
            return 0.0 if value in (0, "0") else declared.read(value)
        except ValueProblem as problem:
            fault = Note('{key} = "{value}" {fault}', key=key, value=written, fault=problem.note)
            raise InputError(fault) from None

    def _moves(self, values: Mapping[str, object]) -> _Moves:
        start, before, layout = self._start, self._present, self._run.layout
        if not values:
            return _Moves(before, {}, {}, {})
        after = before.with_values(
            {key: start.written(key, value) for key, value in values.items()}
        )
        for key in values:
            if (
                not can_change(start.full_key(key))
                or layout_of(after) is not layout
                or not _has_same_controls(after, start)
            ):
                raise InputError(
                    Note("{key} cannot change during a run. Set it in the case.", key=key)
                )
        old, new = pack(before), pack(after)
        changed = np.flatnonzero(old.view(np.int64) != new.view(np.int64)).tolist()
        targets = {slot: new.item(slot) for slot in changed}
        lift, slot = self._safety_pressure(after), layout.slot(None, "time.safety_pressure")
        if after.dynamics.safety_pressure or lift > self._run.buffer[slot]:
            targets[slot] = lift
        load = min(max(self._run.plant.inputs.load, LOAD_RANGE[0]), LOAD_RANGE[1])
        origins = {
            layout.key_slot(start.full_key(key)): start.absolute(value)
            for key in values
            if key.startswith("operating.") and (value := before.operating_value(key[10:], load))
        }
        parts = part_moves(layout, self._run.buffer, new) if after.fuel is not before.fuel else {}
        targets |= {slot: ends[1] for slot, ends in parts.items()}
        return _Moves(after, targets, origins, {slot: ends[0] for slot, ends in parts.items()})

    @staticmethod
    def _safety_pressure(case: Case) -> float:
        if given := case.dynamics.safety_pressure:
            return case.absolute(given)
        outlet, drop = case.absolute(case.highest_pressure), case.boiler.superheater_pressure_drop
        drop = USUAL_SUPERHEATER_DROP * outlet if drop is None else drop
        load = max(case.rough_load, 1.0)
        return _SAFETY_MARGIN * (outlet + drop * load**2 * bool(case.graph.routes["steam"]))


def can_change(key: Key) -> bool:
    return key[0] in _CHANGING_TABLES or key[-1] in _CHANGING_KEYS.get(key[0], ())


def _has_same_controls(one: Case, other: Case) -> bool:
    first, second = ([each.sensor for each in case.controls.values()] for case in (one, other))
    return first == second


def _check_seconds(seconds: float) -> None:
    if not 0 <= seconds <= LONGEST:
        raise InputError(Note("A time must be from 0 s to 60 days."))


def check_furnace(case: Case) -> None:
    if case.has_particles:
        return
    with case.document.blaming():
        if not case.furnace:
            raise KeyProblem(
                ("paths", "gas"), Note("has no furnace. Only a whole boiler can run in time.")
            )
        raise KeyProblem(
            ("components", case.paths.gas[0], "model"),
            Note(
                'must be "particles" for a run in time, since only that furnace holds char and '
                'solids. Write model = "particles", give the cyclone a cut_size, and run `cfbsim '
                "size` or `cfbsim calibrate` again: see docs/furnace.md."
            ),
        )


def by_load(case: Case) -> Case:
    """The same point by its steam flow and its air ratio, which the controllers go by."""
    if not (case.operating.fuel_flow or case.operating.air_flow):
        return case
    result = solve(case)
    values: dict[str, object] = {
        STEAM_FLOW: MASS_FLOW.write(result.steam.flow_kg_s, 15),
        "operating.fuel_flow": None,
    }
    if case.operating.air_flow:
        values |= {"operating.air_flow": None, "operating.excess_air": result.air.excess_air}
    return case.with_values(values)
