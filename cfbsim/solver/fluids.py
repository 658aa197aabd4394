"""Marches water, steam and air along their paths, with the duties of the last pass."""

from cfbsim.base.compiled import clip, kernel
from cfbsim.plant import paths
from cfbsim.plant.point import NONE, Fluid
from cfbsim.plant.state import MOIST_AIR, Plant, Unit
from cfbsim.properties import gas, water

_LEAST_RISE = 100.0  # J/kg; a heat capacity is found over no less
_MOST_BYPASS = 0.9
_LEAST_SHARE = 0.02  # of a path's flow that its sprays leave, even in a trial step


@kernel
def _heat_water(unit: Unit, at: water.Isobar, flow: float) -> None:
    """The stream's response and film properties, at the unit's inlet pressure."""
    start, end = unit.enthalpy_in, unit.enthalpy_out
    is_steam = start >= at.liquid_enthalpy
    unit.heat_to_saturation = 0.0
    if not is_steam:
        unit.heat_to_saturation = flow * (at.liquid_enthalpy - start)
        end = min(end, at.liquid_enthalpy)
    if abs(end - start) < _LEAST_RISE:
        end = start + (_LEAST_RISE if is_steam else -_LEAST_RISE)
    heated = water.temperature(at, end)
    unit.response = (heated - unit.fluid_in) / (flow * (end - start))
    if unit.has_tubes:
        unit.film_group = water.film_group(at, (unit.fluid_in + heated) / 2, is_steam)


@kernel
def _march_water(plant: Plant, path: int, start: Fluid, end: Fluid) -> None:
    """Each unit heats at its inlet pressure, then drops it towards that of `end`."""
    flow, enthalpy = start.flow, start.enthalpy
    pressure, at = start.pressure, water.isobar(start.pressure)
    temperature = water.temperature(at, enthalpy)
    index = plant.first_on_path[path]
    while index != NONE:
        unit = plant.units[index]
        unit.pressure_in, unit.enthalpy_in, unit.fluid_in = pressure, enthalpy, temperature
        carried = flow * enthalpy + unit.injected * plant.water.feed.enthalpy + unit.duty
        flow += unit.injected
        unit.fluid_flow = flow
        unit.enthalpy_out = enthalpy = carried / flow
        if unit.drop_share > 0:
            _heat_water(unit, at, flow)
            pressure -= unit.drop_share * (start.pressure - end.pressure)
            at = water.isobar(pressure)
        unit.pressure_out = pressure
        unit.fluid_out = temperature = water.temperature(at, enthalpy)
        index = unit.downstream
    end.flow, end.enthalpy, end.temperature = flow, enthalpy, temperature


@kernel
def _spray(plant: Plant, path: int, most: float) -> float:
    """Open a path's attemperators to their positions. Returns their total."""
    total = 0.0
    index = plant.first_on_path[path]
    while index != NONE:
        unit = plant.units[index]
        unit.injected = min(unit.spray_asked, (1 - _LEAST_SHARE) * most - total)
        total += unit.injected
        index = unit.downstream
    return total


@kernel
def march_water_and_steam(plant: Plant) -> None:
    ends, steam_flow = plant.water, plant.inputs.operating.steam_flow
    ends.spray = _spray(plant, paths.STEAM, steam_flow)
    ends.raised.flow = steam_flow - ends.spray
    ends.feed.flow = ends.raised.flow + ends.drained.flow
    _march_water(plant, paths.WATER, ends.feed, ends.heated)
    _march_water(plant, paths.STEAM, ends.raised, ends.steam)
    if ends.cold_reheat.flow > 0:
        ends.reheat_spray = _spray(plant, paths.REHEAT, ends.cold_reheat.flow)
        _march_water(plant, paths.REHEAT, ends.cold_reheat, ends.hot_reheat)


@kernel
def _leaks(plant: Plant, path: int) -> float:
    total = 0.0
    index = plant.first_on_path[path]
    while index != NONE:
        total += plant.units[index].leak_flow
        index = plant.units[index].downstream
    return total


@kernel
def _march_air(plant: Plant, path: int, delivered: float, temperature: float) -> float:
    """An air heater loses its leakage at its cold end. Returns the temperature delivered."""
    air = plant.gases[MOIST_AIR]
    flow = delivered + _leaks(plant, path)
    index = plant.first_on_path[path]
    while index != NONE:
        unit = plant.units[index]
        flow -= unit.leak_flow
        unit.fluid_flow, unit.fluid_in = flow, temperature
        unit.enthalpy_in = unit.leak_enthalpy = gas.enthalpy(air, temperature)
        unit.enthalpy_out = unit.enthalpy_in + unit.duty / flow
        unit.fluid_out = temperature = gas.temperature(air, unit.enthalpy_out, temperature)
        unit.bypassed = clip(unit.bypass_share + unit.bypass_flow / flow, 0.0, _MOST_BYPASS)
        heated, through = temperature, flow * (1 - unit.bypassed)
        if unit.bypassed > 0:
            heated = gas.temperature(air, unit.enthalpy_in + unit.duty / through, temperature)
        unit.response = 1 / (through * gas.mean_heat_capacity(air, unit.fluid_in, heated))
        index = unit.downstream
    return temperature


@kernel
def march_air(plant: Plant) -> None:
    fans = plant.air
    stoichiometric = plant.firing.fuel_flow * plant.firing.stoichiometric_air
    for unit in plant.units:
        unit.leak_flow = unit.leakage * stoichiometric
    primary = fans.primary_flow
    # A trickle keeps the secondary air's temperature defined where all the air is primary.
    secondary = max(fans.flow - primary, 1e-9 * primary)
    leaked_later = _leaks(plant, paths.PRIMARY_AIR) + _leaks(plant, paths.SECONDARY_AIR)
    shared = _march_air(plant, paths.AIR, fans.flow + leaked_later, fans.temperature)
    air = plant.gases[MOIST_AIR]
    fans.primary_enthalpy = gas.enthalpy(air, _march_air(plant, paths.PRIMARY_AIR, primary, shared))
    fans.secondary_enthalpy = gas.enthalpy(
        air, _march_air(plant, paths.SECONDARY_AIR, secondary, shared)
    )
