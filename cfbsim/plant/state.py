"""The boiler as kernels see it: records of numbers in SI, all views of one buffer.

The classes here only declare the fields, and their values before the first pass if those are not
0. `solver.records` turns them into numpy record types.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cfbsim.base.compiled import Vector, kernel
from cfbsim.plant.bed import Bed
from cfbsim.plant.point import NONE, Accounts, Air, Draught, Firing, Inputs, Solids, Solving, Water
from cfbsim.plant.storage import Body, Drive, Time
from cfbsim.plant.zone import Zone
from cfbsim.properties.gas import Mixture
from cfbsim.solids.size_classes import SizeClass


class ComponentState:
    """What the solver knows of any component. Each kind declares a subclass with its own fields."""

    # Wiring. They are stored in the order in which they are computed, guests after their host.
    index: int
    kernels: int  # their number in the registry
    variant: int  # among the models of its kind
    guests: int  # surfaces that share this component's gas zone
    upstream: int  # the component whose gas this one takes
    path: int = NONE
    downstream: int = NONE  # the next component on the fluid's path
    drop_share: float  # of the path's pressure drop
    has_surface: int
    has_tubes: int
    is_compressible: int  # its fluid's mass bears on the boiler's pressure

    gas_share: float = 1.0  # of the upstream component's gas
    gas_flow: float
    gas_in: float
    gas_out: float
    leakage: float  # as a rise in the excess air
    leak_flow: float
    leak_enthalpy: float
    gas_drop: float
    draught: float  # the drops from the furnace exit to its outlet
    air_drop: float

    fluid_flow: float  # at the outlet
    pressure_in: float
    pressure_out: float
    enthalpy_in: float
    enthalpy_out: float
    fluid_in: float
    fluid_out: float
    response: float  # 1/(m c_p)
    mean_correction: float  # how far its mean temperature lies above the mean of its ends
    heat_to_saturation: float
    film_group: float
    bypass_share: float  # of the air, that goes round the surface
    bypass_flow: float  # beyond that share
    bypassed: float  # the two together, as a share
    spray_asked: float
    injected: float  # as much of it as the path can take
    spray_enthalpy: float
    is_tapped: int  # the spray has passed the economizer

    duty: float
    casing_loss: float
    body: Body


class Loop:
    """A control: it moves its handles until the sensor reads the set point."""

    sensor: int  # places in the buffer
    set_point: int
    is_spray: int
    is_lime: int  # it holds the SO2, and its error is a logarithm
    value: float
    offset: float
    gain: float
    demand: float  # 0 with every handle at its minimum, 1 at its maximum
    drive: Drive
    per_spray: float  # demand for each kg/s, in time, if it holds the steam by sprays


class Plant(NamedTuple):
    buffer: Vector
    inputs: Inputs
    firing: Firing
    air: Air
    water: Water
    solids: Solids
    bed: Bed
    draught: Draught
    accounts: Accounts
    solving: Solving
    time: Time
    components: Sequence[ComponentState]
    zones: Sequence[Zone]
    sizes: Sequence[SizeClass]
    loops: Sequence[Loop]
    first_on_path: Sequence[int]
    gases: Sequence[Mixture]  # the flow that leaves each component, and then the rows below


# The last rows of `gases`.
PRODUCTS = -3  # one kg of fuel burnt in stoichiometric air, with its fly ash
MOIST_AIR = -2  # one kg
SCRATCH = -1


@kernel
def has_furnace(plant: Plant) -> bool:
    """A section of a boiler has none, and starts from a given gas."""
    return len(plant.zones) > 0


@kernel
def mean_fluid(component: ComponentState) -> float:
    return (component.fluid_in + component.fluid_out) / 2 + component.mean_correction


@kernel
def of_known_kind(plant: Plant, index: int) -> Any:
    """A component whose kind the graph vouches for. Annotate it with that kind's state."""
    return plant.components[index]
