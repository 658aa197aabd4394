"""What follows from the inputs alone, computed once for each operating point."""

from cfbsim.base import constants
from cfbsim.base.compiled import clip, given_or, is_given, kernel, known
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose
from cfbsim.components.registry import prepare_unit
from cfbsim.heat_transfer.radiation import casing_loss
from cfbsim.plant.operating import at_load
from cfbsim.plant.paths import REHEAT, STEAM, WATER
from cfbsim.plant.point import NONE
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, Plant
from cfbsim.properties import gas, grid, solids, water

_USUAL_PRIMARY_SHARE = 0.55
_USUAL_ECONOMIZER_DROP, _USUAL_SUPERHEATER_DROP, _USUAL_REHEATER_DROP = 0.02, 0.08, 0.07
_USUAL_EFFICIENCY = 0.9  # only for the first estimate of the fuel flow


@kernel
def _prepare_water(plant: Plant) -> None:
    inputs, ends = plant.inputs, plant.water
    boiler, operating, load, feed = inputs.boiler, inputs.operating, inputs.load, ends.feed
    outlet = ends.raised.pressure = ends.steam.pressure = operating.steam_pressure
    if plant.first_on_path[STEAM] != NONE:
        drop = given_or(boiler.superheater_pressure_drop, _USUAL_SUPERHEATER_DROP * outlet)
        ends.raised.pressure += drop * load**2
    feed.pressure = ends.heated.pressure = ends.raised.pressure
    if plant.first_on_path[WATER] != NONE:
        drop = given_or(boiler.economizer_pressure_drop, _USUAL_ECONOMIZER_DROP * outlet)
        feed.pressure += drop * load**2
    feed.temperature = at_load(
        operating.feedwater_temperature, inputs.load_curves.feedwater_temperature, load
    )
    feed.enthalpy = water.enthalpy(water.isobar(feed.pressure), feed.temperature)

    boiling, set_point = water.isobar(ends.raised.pressure), known(operating.steam_temperature)
    steam_enthalpy = boiling.vapour_enthalpy
    if set_point > boiling.saturation_temperature:
        steam_enthalpy = water.enthalpy(water.isobar(outlet), set_point)
    plant.solving.heat_scale = operating.steam_flow * (steam_enthalpy - feed.enthalpy)


@kernel
def _prepare_reheat(plant: Plant) -> None:
    inputs, cold, hot = plant.inputs, plant.water.cold_reheat, plant.water.hot_reheat
    operating, curves, load = inputs.operating, inputs.load_curves, inputs.load
    cold.flow = given_or(operating.reheat_flow, operating.reheat_share * operating.steam_flow)
    outlet = at_load(operating.reheat_pressure, curves.reheat_pressure, load)
    hot.pressure = outlet = max(outlet, grid.LOWEST_PRESSURE)
    # The pressure slides with the flow, so the drop goes as the load and not as its square.
    drop = known(inputs.boiler.reheater_pressure_drop) * load
    cold.pressure = outlet + given_or(drop, _USUAL_REHEATER_DROP * outlet)
    cold.temperature = at_load(
        operating.reheat_inlet_temperature, curves.reheat_inlet_temperature, load
    )
    cold.enthalpy = water.enthalpy(water.isobar(cold.pressure), cold.temperature)
    set_point = given_or(operating.reheat_temperature, cold.temperature + 200)
    rise = water.enthalpy(water.isobar(outlet), set_point) - cold.enthalpy
    plant.solving.heat_scale += cold.flow * max(rise, 0.0)


@kernel
def _prepare_combustion(plant: Plant) -> None:
    inputs, firing, fans = plant.inputs, plant.firing, plant.air
    fuel, operating, burning = inputs.fuel, inputs.operating, inputs.combustion
    curves, fly = inputs.load_curves, burning.fly_ash_share
    firing.carbon_in_residue = (
        fly * burning.carbon_in_fly_ash + (1 - fly) * burning.carbon_in_bottom_ash
    )
    dosing = dose(inputs.sorbent, fuel.sulfur)
    reaction = stoichiometry.react(fuel, dosing, firing.carbon_in_residue)
    firing.sorbent_ratio, firing.sulfur_capture = dosing.mass, dosing.capture
    firing.fly_ash, firing.bottom_ash = fly * reaction.residue, (1 - fly) * reaction.residue
    firing.stoichiometric_air = reaction.stoichiometric_air * (1 + operating.humidity)

    if is_given(operating.o2):
        fans.excess = stoichiometry.excess_air_from_o2(reaction, operating.o2, burning.co)
    else:
        fans.excess = max(at_load(operating.excess_air, curves.excess_air, inputs.load), 1.0)
    share = at_load(operating.primary_air_share, curves.primary_air_share, inputs.load)
    fans.primary_share = clip(given_or(share, _USUAL_PRIMARY_SHARE), 0.1, 1.0)

    co = burning.co * stoichiometry.dry_gas(reaction, fans.excess, burning.co)
    products, air = plant.gases[PRODUCTS], plant.gases[MOIST_AIR]
    stoichiometry.fill_products(products, fuel, dosing, reaction, operating.humidity, co)
    gas.add_species(products, grid.ASH, firing.fly_ash)
    gas.clear(air)
    gas.add_air(air, 1 / (1 + operating.humidity), operating.humidity)

    firing.released_heat = (
        fuel.lhv
        - reaction.unburnt_carbon * constants.CARBON_HEAT
        - co * constants.M_CO * constants.CO_HEAT
        + stoichiometry.sorbent_heat(dosing, reaction)
    )
    ambient = operating.ambient_temperature
    fans.temperature = given_or(operating.air_temperature, ambient)
    firing.feed_heat = solids.fuel_enthalpy(ambient, fuel.ash, fuel.moisture, fuel.volatiles)
    firing.feed_heat += dosing.mass * solids.sorbent_enthalpy(ambient, dosing.moisture)


@kernel
def prepare(plant: Plant) -> None:
    inputs, firing, solving = plant.inputs, plant.firing, plant.solving
    rating = inputs.boiler.rated_steam_flow
    inputs.load = inputs.operating.steam_flow / rating
    _prepare_water(plant)
    if plant.first_on_path[REHEAT] != NONE:
        _prepare_reheat(plant)
    _prepare_combustion(plant)
    firing.casing_share = given_or(inputs.boiler.casing_loss, casing_loss(rating)) / inputs.load
    solving.fuel_scale = solving.heat_scale / (_USUAL_EFFICIENCY * firing.released_heat)
    leak_enthalpy = gas.enthalpy(plant.gases[MOIST_AIR], inputs.operating.ambient_temperature)
    for unit in plant.units:
        unit.leak_enthalpy = leak_enthalpy
        prepare_unit(plant, unit)
