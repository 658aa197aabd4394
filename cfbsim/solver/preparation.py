"""What follows from the inputs alone, computed once for each operating point."""

from cfbsim.base.compiled import clip, given_or, kernel, known
from cfbsim.components.registry import prepare_component
from cfbsim.heat_transfer.radiation import casing_loss
from cfbsim.plant.firing import burn_as_stated, estimate_fuel
from cfbsim.plant.operating import LOAD_RANGE, REHEAT_SHARES, at_load, slid
from cfbsim.plant.paths import REHEAT, STEAM, WATER
from cfbsim.plant.point import NONE
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.properties import gas, grid, water

USUAL_PRIMARY_SHARE = 0.55
_USUAL_EXCESS_AIR = 1.2  # until an O2 or a flow has replaced it
_USUAL_ECONOMIZER_DROP, USUAL_SUPERHEATER_DROP, _USUAL_REHEATER_DROP = 0.02, 0.08, 0.07
_USUAL_EVAPORATOR_DROP = 0.05


@kernel
def _floating_outlet(plant: Plant) -> float:
    """In time the pressure is found in the drum or the separator."""
    upstream, squared = plant.water.raised.pressure, plant.inputs.load**2
    if plant.first_on_path[STEAM] == NONE:
        return upstream
    outlet = upstream - known(plant.inputs.boiler.superheater_pressure_drop) * squared
    return given_or(outlet, upstream / (1 + USUAL_SUPERHEATER_DROP * squared))


@kernel
def _prepare_water(plant: Plant) -> None:
    inputs, ends = plant.inputs, plant.water
    boiler, operating, load, feed = inputs.boiler, inputs.operating, inputs.load, ends.feed
    outlet = slid(operating.steam_pressure, inputs.load_curves.steam_pressure, load)
    ends.set_pressure, outlet = outlet, _floating_outlet(plant) if plant.time.is_on else outlet
    ends.raised.pressure = ends.steam.pressure = outlet
    if plant.first_on_path[STEAM] != NONE:
        drop = given_or(boiler.superheater_pressure_drop, USUAL_SUPERHEATER_DROP * outlet)
        ends.raised.pressure += drop * load**2
    feed.pressure = ends.from_walls.pressure = ends.raised.pressure
    if ends.is_once_through:
        drop = given_or(boiler.evaporator_pressure_drop, _USUAL_EVAPORATOR_DROP * outlet)
        feed.pressure += drop * load**2
    ends.heated.pressure = ends.to_walls.pressure = feed.pressure
    if plant.first_on_path[WATER] != NONE:
        drop = given_or(boiler.economizer_pressure_drop, _USUAL_ECONOMIZER_DROP * outlet)
        feed.pressure += drop * load**2
    feed.temperature = at_load(
        operating.feedwater_temperature, inputs.load_curves.feedwater_temperature, load
    )
    at = water.isobar(feed.pressure)
    if plant.time.is_on:  # the boiler's own steam heats it
        feed.temperature = min(feed.temperature, at.saturation_temperature)
    feed.enthalpy = water.enthalpy(at, feed.temperature)

    boiling, set_point = water.isobar(ends.raised.pressure), known(operating.steam_temperature)
    steam_enthalpy = boiling.vapour_enthalpy
    if set_point > boiling.saturation_temperature:
        steam_enthalpy = water.enthalpy(water.isobar(outlet), set_point)
    ends.steam_enthalpy = steam_enthalpy
    ends.heat_demand = ends.delivered * (steam_enthalpy - feed.enthalpy)


@kernel
def _prepare_reheat(plant: Plant) -> None:
    inputs, cold, hot = plant.inputs, plant.water.cold_reheat, plant.water.hot_reheat
    operating, curves, load = inputs.operating, inputs.load_curves, inputs.load
    cold.flow = given_or(operating.reheat_flow, operating.reheat_share * plant.water.delivered)
    if plant.time.is_on:
        cold.flow = min(cold.flow, REHEAT_SHARES[1] * plant.water.delivered)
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
    plant.water.heat_demand += cold.flow * max(rise, 0.0)


@kernel
def _prepare_air(plant: Plant) -> None:
    air, operating, load = plant.air, plant.inputs.operating, plant.inputs.load
    curves, moist_air = plant.inputs.load_curves, plant.gases[MOIST_AIR]
    excess = given_or(at_load(operating.excess_air, curves.excess_air, load), _USUAL_EXCESS_AIR)
    air.asked_excess, air.given_flow = max(excess, 1.0), known(operating.air_flow)
    share = at_load(operating.primary_air_share, curves.primary_air_share, load)
    air.asked_share = clip(given_or(share, USUAL_PRIMARY_SHARE), 0.1, 1.0)
    gas.clear(moist_air)
    gas.add_air(moist_air, 1 / (1 + operating.humidity), operating.humidity)


@kernel
def follow_steam(plant: Plant, flow: float) -> None:
    """All that goes by the load. In time that can be nil, but no curve reaches so far."""
    inputs, ends = plant.inputs, plant.water
    ends.delivered, inputs.load = flow, (flow + ends.vented) / inputs.boiler.rated_steam_flow
    if plant.time.is_on:
        inputs.load = max(inputs.load, LOAD_RANGE[0])
    _prepare_water(plant)
    if plant.first_on_path[REHEAT] != NONE:
        _prepare_reheat(plant)
    _prepare_air(plant)


@kernel
def prepare(plant: Plant, steam_flow: float) -> None:
    inputs, firing, rating = plant.inputs, plant.firing, plant.inputs.boiler.rated_steam_flow
    plant.water.vented = 0.0
    follow_steam(plant, steam_flow)
    plant.solving.heat_scale = plant.water.heat_demand
    burn_as_stated(plant)
    firing.casing_share = given_or(inputs.boiler.casing_loss, casing_loss(rating)) / inputs.load
    estimate_fuel(plant)
    leak_enthalpy = gas.enthalpy(plant.gases[MOIST_AIR], inputs.operating.ambient_temperature)
    for component in plant.components:
        component.leak_enthalpy = leak_enthalpy
        prepare_component(plant, component)
