"""Burns one kg of fuel, and brings the air for it."""

from cfbsim.base import constants
from cfbsim.base.compiled import clip, given_or, is_given, kernel, known
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose, stated_capture
from cfbsim.combustion.stoichiometry import Dosing, Reaction
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, Plant
from cfbsim.properties import gas, grid, solids

_USUAL_EFFICIENCY = 0.9


@kernel
def dosing_of(plant: Plant) -> Dosing:
    sorbent, firing, sulfur = plant.inputs.sorbent, plant.firing, plant.inputs.fuel.sulfur
    return dose(sorbent, firing.calcium_ratio, sulfur, firing.sulfur_capture, firing.sand)


@kernel
def has_measured_o2(plant: Plant) -> bool:
    return is_given(plant.inputs.operating.o2) or is_given(plant.inputs.operating.o2_wet)


@kernel
def burn_as_stated(plant: Plant) -> None:
    """With the ash, the burn-out and the capture that the case states."""
    firing, stated, sorbent = plant.firing, plant.inputs.combustion, plant.inputs.sorbent
    firing.fly_ash_share, firing.carbon_in_fly_ash = stated.fly_ash_share, stated.carbon_in_fly_ash
    firing.co, firing.sand, plant.air.excess = stated.co, 0.0, 1.0
    firing.carbon_in_bottom_ash = stated.carbon_in_bottom_ash
    firing.calcium_ratio = sorbent.calcium_ratio
    firing.sulfur_capture = stated_capture(sorbent, sorbent.calcium_ratio)
    burn(plant)
    plant.air.excess = plant.air.asked_excess


@kernel
def estimate_fuel(plant: Plant) -> None:
    solving = plant.solving
    solving.fuel_scale = solving.heat_scale / (_USUAL_EFFICIENCY * plant.firing.released_heat)


@kernel
def carbon_in_residue(fly_ash_share: float, in_fly_ash: float, in_bottom_ash: float) -> float:
    return fly_ash_share * in_fly_ash + (1 - fly_ash_share) * in_bottom_ash


@kernel
def _use_measured(plant: Plant) -> None:
    firing, measured = plant.firing, plant.inputs.measured
    firing.carbon_in_fly_ash = given_or(measured.carbon_in_fly_ash, firing.carbon_in_fly_ash)
    firing.fly_ash_share = given_or(measured.fly_ash_share, firing.fly_ash_share)
    firing.co = given_or(measured.co, firing.co)
    firing.sulfur_capture = given_or(measured.capture, firing.sulfur_capture)


@kernel
def ask_for_air(plant: Plant, dosing: Dosing, reaction: Reaction) -> None:
    """Find the stoichiometric air, and the air ratio that a measured O2 stands for."""
    firing, air, fuel, operating = (
        plant.firing,
        plant.air,
        plant.inputs.fuel,
        plant.inputs.operating,
    )
    firing.stoichiometric_air = reaction.stoichiometric_air * (1 + operating.humidity)
    if has_measured_o2(plant):
        vapour, wet = stoichiometry.water_formed(fuel, dosing), known(operating.o2_wet)
        o2 = given_or(operating.o2, stoichiometry.dry_o2(reaction, vapour, operating.humidity, wet))
        air.asked_excess = max(stoichiometry.excess_air_from_o2(reaction, o2, firing.co), 1.0)


@kernel
def burn(plant: Plant) -> None:
    """Find the products and the heat, from the ash, burn-out and capture in `plant.firing`."""
    inputs, firing, air = plant.inputs, plant.firing, plant.air
    _use_measured(plant)
    fuel, operating, fly = inputs.fuel, inputs.operating, firing.fly_ash_share
    firing.carbon_in_residue = carbon_in_residue(
        fly, firing.carbon_in_fly_ash, firing.carbon_in_bottom_ash
    )
    dosing = dosing_of(plant)
    reaction = stoichiometry.react(fuel, dosing, firing.carbon_in_residue)
    firing.sorbent_ratio = dosing.mass
    firing.fly_ash, firing.bottom_ash = fly * reaction.residue, (1 - fly) * reaction.residue
    ask_for_air(plant, dosing, reaction)

    excess_air = max(air.excess, air.asked_excess)  # the least air flows may have raised it
    co = firing.co * stoichiometry.dry_gas(reaction, excess_air, firing.co)
    products = plant.gases[PRODUCTS]
    stoichiometry.fill_products(products, fuel, dosing, reaction, operating.humidity, co)
    gas.add_species(products, grid.ASH, firing.fly_ash)
    firing.gas_yield, firing.feed_heat = products[grid.MASS], feed_heat(plant, dosing)
    firing.released_heat = (
        fuel.lhv
        - reaction.unburnt_carbon * constants.CARBON_HEAT
        - co * constants.M_CO * constants.CO_HEAT
        + stoichiometry.sorbent_heat(dosing, reaction)
    )


@kernel
def feed_heat(plant: Plant, dosing: Dosing) -> float:
    """The sensible heat of one kg of fuel, with its limestone and sand."""
    fuel, ambient = plant.inputs.fuel, plant.inputs.operating.ambient_temperature
    return (
        solids.fuel_enthalpy(ambient, fuel.ash, fuel.moisture, fuel.volatiles)
        + dosing.mass * solids.sorbent_enthalpy(ambient, dosing.moisture)
        + dosing.sand * gas.species_enthalpy(grid.ASH, ambient)
    )


@kernel
def _recycled(plant: Plant, fuel_flow: float, excess: float) -> tuple[float, float]:
    """The recirculated gas is made of the same fuel and spare air as the fresh gas at its tap."""
    fuel = fuel_flow * plant.air.recycled_ratio
    return fuel, fuel * (excess - 1 + plant.air.recycled_leakage) * plant.firing.stoichiometric_air


@kernel
def recycled_gas(plant: Plant) -> float:
    return plant.air.recycled_fuel * plant.firing.gas_yield + plant.air.recycled_air


@kernel
def air_for(
    plant: Plant, fuel_flow: float, given: float, least: tuple[float, float]
) -> tuple[float, float, float]:
    """The fans' flow, its primary part and the air ratio: as asked, or more if the grid needs it.

    `least` has the primary and the secondary air. Recirculated gas counts towards the first. More
    primary air is taken from the secondary air as long as that can spare it, and then raises the
    excess air. An O2 is a measurement, so that is never raised; nor is a `given` flow.
    """
    air, leakage = plant.air, plant.components[0].leakage
    stoichiometric = fuel_flow * plant.firing.stoichiometric_air
    excess = given_or(given / stoichiometric + leakage, air.asked_excess)
    asked = given_or(given, (excess - leakage) * stoichiometric)
    fuel, spare = _recycled(plant, fuel_flow, excess)
    needed = least[0] - (fuel * plant.firing.gas_yield + spare)
    stated = plant.inputs.operating.primary_air_flow
    if is_given(stated):
        primary = min(stated, given_or(given, stated))
        extra = max(primary - asked, 0.0)
    elif has_measured_o2(plant) or is_given(given):
        primary, extra = clip(needed, air.asked_share * asked, asked), 0.0
    else:
        primary = max(air.asked_share * asked, needed)
        secondary = min((1 - air.asked_share) * asked, least[1])
        extra = max(primary + secondary - asked, 0.0) / (1 + air.recycled_ratio)
        primary -= extra * air.recycled_ratio  # that much of the extra air comes round again
    return asked + extra, primary, excess + extra / stoichiometric


@kernel
def supply_air(plant: Plant, least: tuple[float, float]) -> None:
    air, fuel_flow = plant.air, plant.firing.fuel_flow
    air.flow, air.primary_flow, air.excess = air_for(plant, fuel_flow, air.given_flow, least)
    air.primary_share = air.primary_flow / air.flow
    air.recycled_fuel, air.recycled_air = _recycled(plant, fuel_flow, air.excess)


@kernel
def fill_flue_gas(plant: Plant, flow: gas.Mixture) -> None:
    """The gas that the fuel makes, at the furnace's excess air, with any that is recirculated."""
    firing, air = plant.firing, plant.air
    spare_air = (air.excess - 1) * firing.stoichiometric_air
    gas.assign(flow, plant.gases[PRODUCTS], firing.fuel_flow + air.recycled_fuel)
    gas.add(flow, plant.gases[MOIST_AIR], firing.fuel_flow * spare_air + air.recycled_air)
