"""What a boiler holds from one moment to the next, as kernels see it.

Each balance reads `per_time_step` × (amount − stored) = in − out. A steady state has 0 for the
first factor, and no store is filled.
"""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from cfbsim.base.compiled import Times, kernel

CELLS, LAYERS = 3, 4
DRIVES = "fuel", "air", "feed", "steam", "vent"  # of `Time`
TRICKLE = 1e-5  # of the rating; what a shut valve still passes, so that temperatures stay defined


class Store:
    amount: float  # at the end of the step
    stored: float  # what the steps before it hand on


class Kept(NamedTuple):
    """A store, as its owner hands it to the solver."""

    store: Store
    size: float  # an error of a thousandth of this counts as 1 K; infinite if none counts
    energy: float = 0.0  # J for each unit, in the boiler's balance
    mass: float = 0.0
    least: float = -math.inf


@kernel
def rate(store: Store, per_time_step: float) -> float:
    return per_time_step * (store.amount - store.stored)


@kernel
def relax(store: Store, per_time_step: float, target: float, lag: float) -> float:
    """A first-order lag."""
    store.amount = store.stored + (target - store.stored) / (1 + per_time_step * lag)
    return store.amount


class Cell:
    """A part of a surface's tubes. The metal is as hot as the fluid that leaves it."""

    enthalpy: float
    energy: Store
    mass: Store
    offset: float  # the enthalpy, as a line over that which all cells are heated towards
    slope: float


class Body:
    """A surface's metal and fluid. The amounts are those of one cell."""

    metal: float  # J/K
    volume: float  # 0 where the fluid's mass stays the same
    evening: float  # kg/s: heat passes from a hotter cell to a colder one as if by such a flow
    cells: Annotated[Sequence[Cell], Times(CELLS)]
    # The steady duty that would leave the cells as hot as they are, as a line over the true duty.
    warmth: float
    warmth_per_duty: float


class Layer:
    heat: Store
    capacity: float
    resistance: float  # from its middle to either face
    offset: float  # its temperature, as a line over that in front of it
    slope: float


class Lining:
    """Refractory. The flows are those beyond the steady one, which the surface's K has."""

    area: float
    is_cooled: int
    layers: Annotated[Sequence[Layer], Times(LAYERS)]
    taken: float  # from the hot side
    taken_per_kelvin: float
    given: float  # to the tubes behind it


class Drive:
    """A feeder, fan, pump or valve with its PID controller. Positions are shares of `scale`."""

    scale: float
    position: Store
    order: float  # in the unit of `scale`; NaN leaves it to the controller
    command: float
    bias: float  # the step by which it is tuned
    error: float
    gain: float
    reset_time: float
    rate_time: float
    reset: Store
    eased_error: Store
    per_load: float  # the slope of its feed-forward, between two steady states


@kernel
def flow_of(drive: Drive) -> float:
    return drive.scale * drive.position.amount


class Time:
    is_on: int
    now: float
    step: float  # the next to be tried
    last_step: float
    tolerance: float  # K in a step
    is_stale: int  # an input has changed since the point was prepared
    steps: int
    passes: int
    rows: int  # that the last call has filled

    fuel: Drive
    air: Drive
    feed: Drive
    steam: Drive
    vent: Drive

    # From the start.
    start_load: float
    start_fuel_scale: float
    casing_loss: float  # W
    fuel_per_heat: float
    demand_per_heat: float  # the steam's heat, over all that the water takes
    bed_capacity: float  # J/K
    air_per_fuel: float  # stoichiometric
    rise: float  # of the enthalpy in a once-through boiler's walls
    least_inventory: float

    opening: float  # of a fixed steam valve: flow × √T over the pressure
    safety_pressure: float
    heat_per_pressure: float  # J/Pa
    pressure_per_surplus: float
    usual_surplus: Store
    fuel_command: Store
    eased_pressure: Store  # the set point, in the drum or the separator
    eased_outlet: Store
    fluidized: float  # 1, and down to 0 as the bed slumps
    heat_release: float
    o2: float  # dry, at the furnace exit

    # Across the boundary, since the start.
    energy_in: Store
    energy_out: Store
    mass_in: Store
    mass_out: Store
