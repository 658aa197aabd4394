"""The energy and the mass that cross the boundary of a boiler in time."""

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import CARBON_HEAT, CO_HEAT, M_CO
from cfbsim.combustion.stoichiometry import react, sorbent_heat
from cfbsim.plant.firing import dosing_of, feed_heat
from cfbsim.plant.paths import AIR, PRIMARY_AIR, SECONDARY_AIR
from cfbsim.plant.point import NONE, Fluid
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.plant.storage import Store
from cfbsim.properties import gas, grid


@kernel
def _air_in(plant: Plant) -> tuple[float, float]:
    air, moist = plant.air, plant.gases[MOIST_AIR]
    primary, secondary, shared = air.primary_flow, air.flow - air.primary_flow, 0.0
    leaked = 0.0
    for component in plant.components:
        if component.path == PRIMARY_AIR:
            primary += component.leak_flow
        elif component.path == SECONDARY_AIR:
            secondary += component.leak_flow
        elif component.path == AIR:
            shared += component.leak_flow
        else:
            leaked += component.leak_flow
    heat = (primary + secondary + shared) * gas.enthalpy(moist, air.temperature)
    if plant.first_on_path[AIR] == NONE:
        heat = primary * gas.enthalpy(moist, air.primary_temperature)
        heat += secondary * gas.enthalpy(moist, air.secondary_temperature)
    heat += leaked * gas.enthalpy(moist, plant.inputs.operating.ambient_temperature)
    return heat, primary + secondary + shared + leaked


@kernel
def _carried(first: Fluid, second: Fluid) -> tuple[float, float]:
    return first.flow * first.enthalpy + second.flow * second.enthalpy, first.flow + second.flow


@kernel
def _coming_in(plant: Plant) -> tuple[float, float]:
    fuel, flow, dosing = plant.inputs.fuel, plant.firing.fuel_flow, dosing_of(plant)
    by_lime = sorbent_heat(dosing, react(fuel, dosing, 0.0))
    of_air, of_water = _air_in(plant), _carried(plant.water.feed, plant.water.cold_reheat)
    energy = flow * (fuel.lhv + feed_heat(plant, dosing) + by_lime) + of_air[0] + of_water[0]
    mass = flow * (1 + dosing.mass + dosing.sand) + of_air[1] + of_water[1]
    for component in plant.components:
        if not component.is_tapped:
            energy += component.injected * component.spray_enthalpy
            mass += component.injected
    return energy, mass


@kernel
def _going_out(plant: Plant) -> tuple[float, float]:
    ends, firing, last = plant.water, plant.firing, plant.components[plant.accounts.exit]
    energy, mass = _carried(ends.drained, ends.hot_reheat)
    steam, flue = ends.delivered + ends.vented, plant.gases[last.index]
    energy += steam * ends.steam.enthalpy + gas.enthalpy(flue, last.gas_out)
    energy += flue[grid.CO] * M_CO * CO_HEAT + plant.bed.unburnt_hydrogen
    bottom = firing.fuel_flow * firing.bottom_ash
    carbon = flue[grid.ASH] * firing.carbon_in_fly_ash + bottom * firing.carbon_in_bottom_ash
    energy += bottom * gas.species_enthalpy(grid.ASH, plant.solids.bottom_ash_temperature)
    for component in plant.components:
        energy += component.casing_loss
    return energy + carbon * CARBON_HEAT, mass + steam + flue[grid.MASS] + flue[grid.ASH] + bottom


@kernel
def _add(plant: Plant, total: Store, flow: float) -> None:
    total.amount = total.stored + flow / plant.solving.per_time_step


@kernel
def book(plant: Plant) -> None:
    """Add a step's flows to the totals, by the same rule as the stores follow."""
    time, coming, going = plant.time, _coming_in(plant), _going_out(plant)
    _add(plant, time.energy_in, coming[0])
    _add(plant, time.mass_in, coming[1])
    _add(plant, time.energy_out, going[0])
    _add(plant, time.mass_out, going[1])
