"""What follows from the inputs alone, computed once for each operating point."""

import math
from typing import Any

from cfbsim.base import constants
from cfbsim.base.compiled import clip, kernel
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose
from cfbsim.components.plant import MOIST_AIR, NONE, PRODUCTS, REHEAT, STEAM, WATER, Plant, Point
from cfbsim.components.registry import prepare_unit
from cfbsim.heat_transfer.radiation import casing_loss
from cfbsim.properties import gas, grid, solids, water

_USUAL_PRIMARY_SHARE = 0.55
_USUAL_ECONOMIZER_DROP, _USUAL_SUPERHEATER_DROP, _USUAL_REHEATER_DROP = 0.02, 0.08, 0.07
_USUAL_EFFICIENCY = 0.9  # only for the first estimate of the fuel flow


@kernel
def given_or(given: float, otherwise: float) -> float:
    return otherwise if math.isnan(given) else given


@kernel
def at_load(given: float, curve: Any, load: float) -> float:
    """An input from [operating], or else from its load curve; NaN if it has neither."""
    shortfall = 2 * max(1 - load, 0.0)
    if not math.isnan(given) or math.isnan(curve.rated):
        return given
    return float(curve.rated + (curve.half - curve.rated) * math.pow(shortfall, curve.exponent))


@kernel
def _prepare_water(plant: Plant) -> None:
    point = plant.point
    boiler, operating, load = point.boiler, point.operating, point.load
    outlet = operating.steam_pressure
    point.drum_pressure = outlet
    if plant.first_on_path[STEAM] != NONE:
        drop = given_or(boiler.superheater_pressure_drop, _USUAL_SUPERHEATER_DROP * outlet)
        point.drum_pressure += drop * load**2
    point.feedwater_pressure = point.drum_pressure
    if plant.first_on_path[WATER] != NONE:
        drop = given_or(boiler.economizer_pressure_drop, _USUAL_ECONOMIZER_DROP * outlet)
        point.feedwater_pressure += drop * load**2

    drum = water.isobar(point.drum_pressure)
    point.saturation_temperature = drum.saturation_temperature
    point.liquid_enthalpy, point.vapour_enthalpy = drum.liquid_enthalpy, drum.vapour_enthalpy
    point.feedwater_temperature = at_load(
        operating.feedwater_temperature, point.load_curves.feedwater_temperature, load
    )
    point.feedwater_enthalpy = water.enthalpy(
        water.isobar(point.feedwater_pressure), point.feedwater_temperature
    )
    steam_enthalpy = drum.vapour_enthalpy
    if operating.steam_temperature > drum.saturation_temperature:
        steam_enthalpy = water.enthalpy(water.isobar(outlet), operating.steam_temperature)
    point.heat_scale = operating.steam_flow * (steam_enthalpy - point.feedwater_enthalpy)


@kernel
def _prepare_reheat(plant: Plant) -> None:
    point = plant.point
    operating, curves, load = point.operating, point.load_curves, point.load
    point.reheat_flow = given_or(
        operating.reheat_flow, operating.reheat_share * operating.steam_flow
    )
    outlet = at_load(operating.reheat_pressure, curves.reheat_pressure, load)
    point.reheat_pressure = outlet = max(outlet, grid.LOWEST_PRESSURE)
    # The pressure slides with the flow, so the drop goes as the load and not as its square.
    drop = given_or(point.boiler.reheater_pressure_drop * load, _USUAL_REHEATER_DROP * outlet)
    point.reheat_inlet_pressure = outlet + drop
    cold = at_load(operating.reheat_inlet_temperature, curves.reheat_inlet_temperature, load)
    point.reheat_inlet_temperature = cold
    point.reheat_inlet_enthalpy = water.enthalpy(water.isobar(outlet + drop), cold)
    hot = water.enthalpy(water.isobar(outlet), given_or(operating.reheat_temperature, cold + 200))
    point.heat_scale += point.reheat_flow * max(hot - point.reheat_inlet_enthalpy, 0.0)


@kernel
def _prepare_combustion(plant: Plant) -> None:
    point = plant.point
    fuel, operating, burning, curves = (
        point.fuel,
        point.operating,
        point.combustion,
        point.load_curves,
    )
    fly = burning.fly_ash_share
    point.carbon_in_residue = (
        fly * burning.carbon_in_fly_ash + (1 - fly) * burning.carbon_in_bottom_ash
    )
    dosing = dose(point.sorbent, fuel.sulfur)
    reaction = stoichiometry.react(fuel, dosing, point.carbon_in_residue)
    point.sorbent_ratio, point.sulfur_capture = dosing.mass, dosing.capture
    point.fly_ash, point.bottom_ash = fly * reaction.residue, (1 - fly) * reaction.residue
    point.stoichiometric_air = reaction.stoichiometric_air * (1 + operating.humidity)

    if math.isnan(operating.o2):
        point.excess_air = max(at_load(operating.excess_air, curves.excess_air, point.load), 1.0)
    else:
        point.excess_air = stoichiometry.excess_air_from_o2(reaction, operating.o2, burning.co)
    share = at_load(operating.primary_air_share, curves.primary_air_share, point.load)
    point.primary_share = clip(given_or(share, _USUAL_PRIMARY_SHARE), 0.1, 1.0)

    co = burning.co * stoichiometry.dry_gas(reaction, point.excess_air, burning.co)
    products, air = plant.gases[PRODUCTS], plant.gases[MOIST_AIR]
    stoichiometry.fill_products(products, fuel, dosing, reaction, operating.humidity, co)
    gas.add_species(products, grid.ASH, point.fly_ash)
    gas.clear(air)
    gas.add_air(air, 1 / (1 + operating.humidity), operating.humidity)

    point.released_heat = (
        fuel.lhv
        - reaction.unburnt_carbon * constants.CARBON_HEAT
        - co * constants.M_CO * constants.CO_HEAT
        + stoichiometry.sorbent_heat(dosing, reaction)
    )
    ambient = operating.ambient_temperature
    point.air_temperature = given_or(operating.air_temperature, ambient)
    point.feed_heat = solids.fuel_enthalpy(ambient, fuel.ash, fuel.moisture, fuel.volatiles)
    point.feed_heat += dosing.mass * solids.sorbent_enthalpy(ambient, dosing.moisture)


@kernel
def _casing_share(point: Point) -> float:
    rated = given_or(point.boiler.casing_loss, casing_loss(point.boiler.rated_steam_flow))
    return rated / point.load


@kernel
def prepare(plant: Plant) -> None:
    point = plant.point
    point.load = point.operating.steam_flow / point.boiler.rated_steam_flow
    _prepare_water(plant)
    if plant.first_on_path[REHEAT] != NONE:
        _prepare_reheat(plant)
    _prepare_combustion(plant)
    point.casing_share = _casing_share(point)
    point.fuel_scale = point.heat_scale / (_USUAL_EFFICIENCY * point.released_heat)
    if point.drum == NONE:
        operating, curves = point.operating, point.load_curves
        point.fuel_flow = point.fuel_scale = at_load(
            operating.fuel_flow, curves.fuel_flow, point.load
        )
        given = at_load(operating.gas_temperature, curves.gas_temperature, point.load)
        point.gas_temperature = point.gas_temperature_factor * given
    leak_enthalpy = gas.enthalpy(plant.gases[MOIST_AIR], point.operating.ambient_temperature)
    for unit in plant.units:
        unit.leak_enthalpy = leak_enthalpy
        prepare_unit(plant, unit)
