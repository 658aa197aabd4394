"""What the furnace makes of its fuel: the air, the ash's way out, the burn-out and the capture."""

import math

from cfbsim.base.compiled import given_or, is_given, kernel, known
from cfbsim.combustion import stoichiometry, trends
from cfbsim.combustion.sorbent import dose, stated_capture
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.combustion.trends import Conditions
from cfbsim.components.furnace import solids
from cfbsim.components.furnace.state import FurnaceState, has_inventory
from cfbsim.plant.firing import (
    burn,
    burn_as_stated,
    carbon_in_residue,
    dosing_of,
    fill_flue_gas,
    recycle,
    supply_air,
)
from cfbsim.plant.state import MOIST_AIR, SCRATCH, Plant
from cfbsim.properties import gas, grid

MOST_UNBURNT = 0.5  # of the fuel's carbon; a bed that leaves more has gone out
# Without a [reference], the cyclone is anchored at rating, on the case's fuel and with these.
_USUAL_BED, _USUAL_EXCESS_AIR, _USUAL_PRIMARY_SHARE = 1143.15, 1.2, 0.55
_LEAST_SECONDARY = 1 / 3  # of the least primary air
_MOST_CAPTURE = 0.9999


@kernel
def has_reference(plant: Plant) -> bool:
    return is_given(plant.inputs.reference.bed_temperature)


@kernel
def _observe(
    plant: Plant,
    at: Conditions,
    fuel: Analysis,
    flow: gas.Mixture,
    bed: float,
    top: float,
    primary: float,
) -> None:
    at.bed_temperature, at.primary_ratio = bed, primary
    has_exit = is_given(plant.inputs.reference.exit_temperature)
    at.burning_temperature = (bed + top) / 2 if has_exit else bed
    at.o2 = max(gas.dry_share(flow, grid.O2), 0.0)
    at.gas_volume = gas.volume(flow, bed, plant.inputs.operating.site_pressure)
    at.volatiles, at.lhv, at.nitrogen = fuel.volatiles, fuel.lhv, fuel.nitrogen


@kernel
def _prepare_capture(plant: Plant) -> float:
    """Find the limestone's reactivity. Returns the capture at the reference."""
    sorbent, reference = plant.inputs.sorbent, plant.inputs.reference
    own = stoichiometry.own_calcium_ratio(plant.inputs.reference_fuel)
    lime = trends.working_lime(reference, reference.calcium_ratio, own, reference.bed_temperature)
    plant.firing.reactivity = sorbent.reactivity
    if is_given(sorbent.capture) and lime > 0:
        plant.firing.reactivity = -math.log(1 - min(sorbent.capture, _MOST_CAPTURE)) / lime
    return _capture(plant, reference.calcium_ratio, own, reference.bed_temperature)


@kernel
def _capture(plant: Plant, ratio: float, own: float, bed: float) -> float:
    lime = trends.working_lime(plant.inputs.reference, ratio, own, bed)
    capture = stoichiometry.sulfur_capture(lime, plant.firing.reactivity)
    return min(capture, ratio * plant.inputs.sorbent.calcined + own)  # only lime takes up sulfur


@kernel
def prepare_reference(plant: Plant, furnace: FurnaceState) -> None:
    """Burn the reference's fuel as the case states, and anchor the trends and the cyclone there."""
    inputs, firing, flow = plant.inputs, plant.firing, plant.gases[SCRATCH]
    reference, stated, humidity = inputs.reference, inputs.combustion, inputs.operating.humidity
    fuel, ratio = inputs.fuel, inputs.sorbent.calcium_ratio
    capture = stated_capture(inputs.sorbent, ratio)
    if has_reference(plant):
        fuel, ratio = inputs.reference_fuel, reference.calcium_ratio
        capture = _prepare_capture(plant)
    fuel_flow = given_or(reference.fuel_flow, plant.solving.fuel_scale / inputs.load)
    bed = given_or(reference.bed_temperature, _USUAL_BED)
    excess = given_or(reference.excess_air, _USUAL_EXCESS_AIR)
    primary = (excess - furnace.leakage) * given_or(
        reference.primary_air_share, _USUAL_PRIMARY_SHARE
    )

    dosing = dose(inputs.sorbent, ratio, fuel.sulfur, capture, 0.0)
    carbon = carbon_in_residue(
        stated.fly_ash_share, stated.carbon_in_fly_ash, stated.carbon_in_bottom_ash
    )
    reaction = stoichiometry.react(fuel, dosing, carbon)
    firing.air_then = air = reaction.stoichiometric_air * (1 + humidity)
    stoichiometry.fill_products(flow, fuel, dosing, reaction, humidity, 0.0)
    gas.add(flow, plant.gases[MOIST_AIR], (excess - 1) * air)
    gas.assign(flow, flow, fuel_flow)
    _observe(plant, firing.then, fuel, flow, bed, known(reference.exit_temperature), primary)
    fly_carbon = reaction.residue * stated.fly_ash_share * stated.carbon_in_fly_ash
    firing.unburnt_then = min(fly_carbon / fuel.carbon, MOST_UNBURNT)

    if has_inventory(plant):
        drop = given_or(reference.bed_pressure_drop, known(inputs.operating.bed_pressure_drop))
        grid_share = primary * air * fuel_flow / flow[grid.MASS]
        furnace.rated_volume = solids.lift(plant, furnace, flow, bed, grid_share, drop)
        solids.anchor(plant, furnace, fuel_flow, fuel_flow * reaction.residue * (1 - carbon), drop)


@kernel
def _blow(plant: Plant, furnace: FurnaceState) -> None:
    least = furnace.least_flow
    supply_air(plant, least, given_or(furnace.keys.least_secondary_air, _LEAST_SECONDARY * least))
    furnace.grid_flow = plant.air.primary_flow + recycle(plant)
    fill_flue_gas(plant, plant.gases[furnace.index])


@kernel
def _follow_trends(plant: Plant, flow: gas.Mixture) -> None:
    inputs, firing = plant.inputs, plant.firing
    reference, now, then = inputs.reference, firing.now, firing.then
    bed = plant.zones[0].temperature
    primary = plant.air.primary_flow / (firing.fuel_flow * firing.stoichiometric_air)
    _observe(plant, now, inputs.fuel, flow, bed, plant.zones[-1].temperature, primary)
    slow = trends.slowness(reference, now, then)
    unburnt = trends.unburnt_share(reference, firing.unburnt_then, slow, now.o2, then.o2)
    firing.unburnt = min(unburnt, MOST_UNBURNT)
    firing.co = trends.carbon_monoxide(reference, inputs.combustion.co, slow, now.o2, then.o2)
    own = stoichiometry.own_calcium_ratio(inputs.fuel)
    firing.sulfur_capture = _capture(plant, inputs.sorbent.calcium_ratio, own, bed)


@kernel
def _share_out_ash(plant: Plant, furnace: FurnaceState, volume: float) -> None:
    """Split the ash of one kg of fuel, and put each part's carbon with it."""
    inputs, firing = plant.inputs, plant.firing
    ash = stoichiometry.react(inputs.fuel, dosing_of(plant), 0.0).residue
    bottom = (1 - solids.fly_share_of_ash(plant)) * ash
    if has_inventory(plant):
        drain, make_up = solids.balance(plant, furnace, ash * firing.fuel_flow, volume)
        bottom, firing.sand = drain / firing.fuel_flow, make_up / firing.fuel_flow
    fly = max(ash + firing.sand - bottom, solids.LEAST_FLOW)
    if has_reference(plant):
        carbon = firing.unburnt * inputs.fuel.carbon
        firing.carbon_in_fly_ash = carbon / (carbon + fly)
    fly /= 1 - firing.carbon_in_fly_ash
    firing.fly_ash_share = fly / (fly + bottom / (1 - inputs.combustion.carbon_in_bottom_ash))


@kernel
def fire(plant: Plant, furnace: FurnaceState) -> None:
    """Burn this pass's fuel in the furnace as the last pass left it.

    The trends and the bed look at the gas that the stated burn-out would give. While the
    burn-out is good, that is within a percent of the true gas. It spares the solver four more
    unknowns.
    """
    flow, responds = plant.gases[furnace.index], has_reference(plant) or has_inventory(plant)
    reburns = responds or furnace.least_flow > 0
    if reburns:
        burn_as_stated(plant)
    _blow(plant, furnace)
    drop = known(plant.inputs.operating.bed_pressure_drop)
    temperature = plant.zones[0 if has_inventory(plant) else -1].temperature
    volume = solids.lift(
        plant, furnace, flow, temperature, furnace.grid_flow / flow[grid.MASS], drop
    )
    if has_reference(plant):
        _follow_trends(plant, flow)
    if responds:
        _share_out_ash(plant, furnace, volume)
    if reburns:
        burn(plant)
        _blow(plant, furnace)
    if not has_inventory(plant):
        solids.sustain(plant)
