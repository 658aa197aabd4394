"""One pass of successive approximation: from trial duties, fuel and handles to better ones."""

import math

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.constants import M_CO, M_SO2
from cfbsim.combustion.trends import as_reported
from cfbsim.components.registry import advance_component, begin_component
from cfbsim.plant.state import Plant, has_furnace
from cfbsim.properties import gas, grid
from cfbsim.solver import draught, fluids

_MOST_CASING_RATIO = 0.5  # reached only in the first pass, when no surface has a duty yet


@kernel
def _share_casing_loss(plant: Plant) -> None:
    """Spread q5 over the surfaces in proportion to their duties, which is what φ does."""
    firing, duties = plant.firing, 0.0
    for component in plant.components:
        if component.has_surface:
            duties += abs(component.duty)
    loss = firing.casing_share * firing.fuel_flow * plant.inputs.fuel.lhv
    firing.casing_ratio = min(loss / duties, _MOST_CASING_RATIO) if duties else 0.0
    if not has_furnace(plant):  # a section bears only its own part
        firing.casing_ratio = firing.casing_share


@kernel
def measure_emissions(plant: Plant) -> None:
    accounts = plant.accounts
    exit_gas, o2 = plant.gases[accounts.exit], plant.inputs.combustion.reference_o2
    accounts.exit_so2 = so2 = gas.dry_share(exit_gas, grid.SO2)
    accounts.exit_co = co = gas.dry_share(exit_gas, grid.CO)
    accounts.exit_o2 = gas.dry_share(exit_gas, grid.O2)
    accounts.so2 = as_reported(so2, M_SO2, accounts.exit_o2, o2)
    accounts.co = as_reported(co, M_CO, accounts.exit_o2, o2)


@kernel
def _regulate(plant: Plant) -> None:
    """At a fixed point, each target is met or its handles are at the limit that comes closest."""
    for loop in plant.loops:
        set_point = plant.buffer[loop.set_point] + loop.offset
        if loop.is_lime:
            measure_emissions(plant)
            error = math.log(2 * set_point / (set_point + plant.buffer[loop.sensor]))
        else:
            error = plant.inputs.load * (set_point - plant.buffer[loop.sensor])
        loop.demand = clip(loop.demand + loop.gain * error, 0.0, 1.0)


@kernel
def one_pass(plant: Plant) -> None:
    for index in range(
        len(plant.components) - 1, -1, -1
    ):  # the furnace last, as it needs the handles
        begin_component(plant, plant.components[index])
    _share_casing_loss(plant)
    fluids.march_water_and_steam(plant)
    fluids.march_air(plant)
    for component in plant.components:
        advance_component(plant, component)
    _regulate(plant)
    draught.warm_air(plant)
