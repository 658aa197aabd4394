"""A solved point that is started in time: its stores, its drives and its schedule of inputs."""

import copy
import ctypes
import math
from collections.abc import Iterator, Sequence
from typing import Any, Self

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.case.case import Case
from cfbsim.components.circuit import evaporating
from cfbsim.components.masses import Masses
from cfbsim.plant import statuses
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import DRIVES, Drive, Kept
from cfbsim.properties import gas
from cfbsim.solver import regulation, stepping
from cfbsim.solver.iteration import STATE, WORK_ROWS, forget
from cfbsim.solver.layout import layout_of
from cfbsim.solver.points import solve_points
from cfbsim.solver.records import HISTORY, WORD

_RATED_EXCESS_AIR = 1.2
_SPRAY_SHARE = 0.8  # of the spray that the superheaters' heat calls for, as feed-forward
_LEAST_INVENTORY = 0.2  # of that at the start
_FLOW_SCALE = 30.0  # of the rating; so the solver asks no more of a flow than the pressure allows
_POSITION = 3.0  # so that 0.3 % of a drive's range counts as 1 K


class Transient:
    """Its rows have the time, and then the values at `output_slots`."""

    def __init__(
        self,
        case: Case,
        solved: Vector,
        output_slots: Sequence[int],
        tolerance: float,
        safety_pressure: float,
    ) -> None:
        self.layout = layout = layout_of(case)
        self.buffer = buffer = solved.copy()
        self.plant = plant = layout.snapshot(buffer)
        self._schedule: dict[int, tuple[Vector, Vector]] = {}
        plant.time.tolerance, plant.time.safety_pressure = tolerance, safety_pressure
        plant.solving.pressure_scale = case.absolute(case.highest_pressure)

        parts = list(zip(case.components.values(), plant.components, strict=True))
        self.masses: list[Masses] = [part.masses(plant, state) for part, state in parts]
        for loop, control in zip(plant.loops, case.controls.values(), strict=True):
            if control.holds_steam and loop.is_spray:
                sprays = [plant.components[layout.index(name)].keys for name in control.handles]  # type: ignore[attr-defined]
                loop.per_spray = _SPRAY_SHARE / sum(keys.maximum - keys.minimum for keys in sprays)
        kept = [*_start_drives(plant)]
        kept += [store for part, state in parts for store in part.fill(plant, state, self.masses)]
        self._kept = np.array([self._history(store) for store in kept], HISTORY)
        self._contents = np.array([(store.energy, store.mass) for store in kept])
        self._at_start = self._held()

        self._unknowns = unknowns = layout.unknowns(in_time=True)
        self._work = np.zeros((WORK_ROWS + len(unknowns), len(unknowns)))
        self._work[[STATE, stepping.LAST, stepping.BEFORE]] = (
            buffer[unknowns["slot"]] / buffer[unknowns["scale"]]
        )
        forget(self._work)
        stepping.describe(plant)
        plant.time.is_on, plant.time.step, plant.time.last_step = 1, stepping.FIRST_STEP, 1.0
        self._output_slots = np.array([layout.slot(None, "time.now"), *output_slots], np.int64)
        self._past = np.tile(buffer[self._output_slots], (2, 1))

    def slot_of(self, record: Any, field: str) -> int:
        """The place of a field of one of `plant`'s records."""
        address = ctypes.addressof(record) + getattr(type(record), field).offset
        return int(address - self.buffer.ctypes.data) // WORD

    def _history(self, kept: Kept) -> tuple[int, float, float, float, float]:
        amount = kept.store.stored = kept.store.amount
        return self.slot_of(kept.store, "amount"), 1e3 / abs(kept.size), kept.least, amount, amount

    def copy(self, output_slots: Sequence[int] | None = None) -> Self:
        twin = copy.copy(self)
        twin.buffer, twin._work, twin._kept = (
            self.buffer.copy(),
            self._work.copy(),
            self._kept.copy(),
        )
        twin.plant, twin._schedule = self.layout.snapshot(twin.buffer), dict(self._schedule)
        twin._past = self._past.copy()
        if output_slots is not None:
            twin._output_slots = np.array([self._output_slots[0], *output_slots], np.int64)
            twin._past = np.tile(twin.buffer[twin._output_slots], (2, 1))
        return twin

    @property
    def now(self) -> float:
        return self.plant.time.now

    @property
    def has_ended(self) -> bool:
        return self.plant.solving.status != statuses.OK

    @property
    def last_row(self) -> Vector:
        """At the end of the last step, as the one column of a matrix."""
        return self._past[:1].T

    def put(self, slot: int, value: float) -> None:
        """Change an input at once, and end whatever was scheduled for it."""
        self._schedule.pop(slot, None)
        if self.buffer[slot] != value:
            self.buffer[slot], time = value, self.plant.time
            time.is_stale, time.step = 1, min(time.step, stepping.FIRST_STEP)

    def follow(self, slot: int, times: Vector, values: Vector) -> None:
        """Let an input follow straight lines between these points, and stay at the last."""
        self.put(slot, float(np.interp(self.now, times, values)))
        self._schedule[slot] = times, values

    def advance(self, times: Vector, until: float) -> Vector:
        """A column for each of `times` that is reached. No step passes `until`."""
        ahead = [self.now, until]
        for known, _ in self._schedule.values():
            first, last = np.searchsorted(known, (self.now, times[-1]))
            ahead += known[first : last + 1].tolist()
        moments = np.unique(np.minimum(ahead, until))
        lines = (np.interp(moments, *line) for line in self._schedule.values())
        knots, slots = np.column_stack([moments, *lines]), np.array(list(self._schedule), np.int64)
        rows = np.empty((len(self._output_slots), len(times)))
        rows[0] = times
        arrays = self.layout.arrays(self.buffer)
        arrays = arrays._replace(unknowns=self._unknowns, kept=self._kept, past=self._past)
        batch = np.empty_like(self.buffer), slots, knots, self._output_slots, rows
        solve_points.compiled(*arrays, self._work, *batch, False, False, 0.0, 0)
        return rows[:, : self.plant.time.rows]

    def _held(self) -> Vector:
        return np.asarray(self._kept["last"] @ self._contents)

    def imbalances(self) -> tuple[float, float]:
        """Of energy and of mass: in less out less the stored, over the largest of the three."""
        time, found = self.plant.time, []
        crossed = (time.energy_in, time.energy_out), (time.mass_in, time.mass_out)
        for totals, stored in zip(crossed, self._held() - self._at_start, strict=True):
            came, went = (self._last(total) for total in totals)
            found.append(float(abs(came - went - stored) / max(came, went, abs(stored), 1.0)))
        return found[0], found[1]

    def _last(self, store: Any) -> float:
        return float(self._kept["last"][self._kept["slot"] == self.slot_of(store, "amount")][0])


def _start_drive(drive: Drive, scale: float, flow: float) -> Iterator[Kept]:
    drive.scale, drive.order, drive.reset_time = scale, math.nan, regulation.SMOOTHING
    drive.position.amount = drive.command = flow / scale
    yield Kept(drive.position, _POSITION, least=0.0)
    yield Kept(drive.reset, _POSITION)
    yield Kept(drive.eased_error, math.inf)


def _start_drives(plant: Plant) -> Iterator[Kept]:
    """So that every controller is at rest."""
    time, firing, ends, solving = plant.time, plant.firing, plant.water, plant.solving
    rating, time.start_load = plant.inputs.boiler.rated_steam_flow, plant.inputs.load
    time.start_fuel_scale, time.air_per_fuel = solving.fuel_scale, firing.stoichiometric_air
    time.casing_loss = firing.casing_share * firing.fuel_flow * plant.inputs.fuel.lhv
    time.fuel_per_heat, time.fluidized = firing.fuel_flow / ends.heat_demand, 1.0
    time.least_inventory = _LEAST_INVENTORY * plant.solids.inventory
    solving.flow_scale = _FLOW_SCALE * rating

    ends.pumped = ends.to_walls.flow if ends.is_once_through else ends.feed.flow - ends.tapped
    time.rise = evaporating(plant) / ends.pumped
    rated_fuel = firing.fuel_flow / time.start_load
    starts = {
        "fuel": (rated_fuel, firing.fuel_flow),
        "air": (_RATED_EXCESS_AIR * rated_fuel * firing.stoichiometric_air, plant.air.flow),
        "feed": (rating, ends.pumped),
        "steam": (rating, ends.delivered),
        "vent": (rating, 0.0),
    }
    for name in DRIVES:
        yield from _start_drive(getattr(time, name), *starts[name])
    for loop in plant.loops:
        yield from _start_drive(loop.drive, 1.0, loop.demand)
        loop.drive.reset.amount = loop.demand - loop.per_spray * regulation.spray_needed(plant)
    time.demand_per_heat = ends.heat_demand / regulation.heat_taken(plant)
    solids = plant.solids.inventory * (1 + plant.inputs.dynamics.seal_share)
    time.bed_capacity = solids * gas.ash_heat_capacity(plant.zones[0].temperature)
    time.usual_surplus.amount, time.eased_outlet.amount = (
        regulation.fire_heat(plant),
        ends.set_pressure,
    )
    yield Kept(time.eased_outlet, math.inf)
    yield Kept(time.usual_surplus, math.inf)
    time.fuel_command.amount = time.fuel.command
    yield Kept(time.fuel_command, math.inf)
    time.eased_pressure.amount = regulation.wanted_pressure(plant)
    yield Kept(time.eased_pressure, 3 * time.eased_pressure.amount)
    for total in (time.energy_in, time.energy_out, time.mass_in, time.mass_out):
        yield Kept(total, math.inf)
