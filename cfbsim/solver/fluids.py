"""Marches water, steam and air along their paths, with the duties of the last pass."""

from cfbsim.base.compiled import clip, given_or, kernel
from cfbsim.components.body import flow_through
from cfbsim.components.separator import feed_walls, recirculate, separate
from cfbsim.plant import paths
from cfbsim.plant.point import NONE, Fluid
from cfbsim.plant.state import MOIST_AIR, ComponentState, Plant
from cfbsim.properties import gas, water

_LEAST_RISE = 100.0  # J/kg; a heat capacity is found over no less
_MOST_BYPASS, _LEAST_FLOW = 0.9, 1e-3
# Of a path's flow: what its sprays may be, even in a trial step; and what an interlock allows.
_MOST_SPRAY, _MOST_IN_TIME = 0.98, 0.4
_SPRAYS_SHUT = 0.02  # the load under which that shuts them


@kernel
def _heat_water(component: ComponentState, at: water.Isobar, flow: float) -> None:
    """The stream's response and film properties, at the component's inlet pressure."""
    start, end = component.enthalpy_in, component.enthalpy_out
    is_steam = component.path != paths.WATER  # by the state, the duty would jump at saturation
    is_subcooled = not is_steam and start < at.liquid_enthalpy
    component.heat_to_saturation = 0.0
    if is_subcooled:
        component.heat_to_saturation = flow * (at.liquid_enthalpy - start)
        end = min(end, at.liquid_enthalpy)
    if abs(end - start) < _LEAST_RISE:
        end = start + (-_LEAST_RISE if is_subcooled else _LEAST_RISE)
    heated = water.temperature(at, end)
    component.response = (heated - component.fluid_in) / (flow * (end - start))
    if component.has_tubes:
        component.film_group = water.film_group(at, (component.fluid_in + heated) / 2, is_steam)


@kernel
def _evaporate(component: ComponentState, at: water.Isobar, flow: float) -> None:
    """The same where water turns to steam on its way, and its temperature is far from linear."""
    start, end = component.enthalpy_in, component.enthalpy_out
    end = end if abs(end - start) > _LEAST_RISE else start + _LEAST_RISE
    heated = water.temperature(at, end)
    component.response = (heated - component.fluid_in) / (flow * (end - start))
    component.mean_correction = (
        water.mean_temperature(at, start, end) - (component.fluid_in + heated) / 2
    )


@kernel
def _march_water(plant: Plant, path: int, start: Fluid, end: Fluid) -> None:
    """Each component heats at its inlet pressure, then drops it towards that of `end`."""
    flow, enthalpy = start.flow, start.enthalpy
    # In time the tubes keep some back, and a flow can turn round. Heat transfer goes by the rest.
    through = plant.water.delivered + plant.water.vented - plant.water.spray
    through = through if path == paths.STEAM else flow
    pressure, at = start.pressure, water.isobar(start.pressure)
    temperature = water.temperature(at, enthalpy)
    index = plant.first_on_path[path]
    while index != NONE:
        component = plant.components[index]
        component.pressure_in, component.enthalpy_in, component.fluid_in = (
            pressure,
            enthalpy,
            temperature,
        )
        if component.is_tapped:
            component.spray_enthalpy = plant.water.heated.enthalpy
        flow += component.injected
        component.fluid_flow = through = through + component.injected
        if component.body.metal:
            flow = flow_through(plant, component, at, flow)
        else:
            gained = component.injected * (component.spray_enthalpy - enthalpy) + component.duty
            least = max(component.injected, _LEAST_FLOW * through)
            component.enthalpy_out = enthalpy + gained * flow / max(flow**2, least**2)
        enthalpy = component.enthalpy_out
        if component.drop_share > 0:
            if path == paths.EVAPORATOR:
                _evaporate(component, at, component.fluid_flow)
            else:
                _heat_water(component, at, component.fluid_flow)
            pressure -= component.drop_share * (start.pressure - end.pressure)
            at = water.isobar(pressure)
        component.pressure_out = pressure
        component.fluid_out = temperature = water.temperature(at, enthalpy)
        index = component.downstream
    end.flow, end.enthalpy, end.temperature = flow, enthalpy, temperature


@kernel
def _spray(plant: Plant, path: int, flow: float) -> float:
    """Open a path's attemperators to their positions. Returns their total."""
    total, most = 0.0, flow * _MOST_SPRAY
    if plant.time.is_on:
        running = flow / plant.inputs.boiler.rated_steam_flow / _SPRAYS_SHUT - 1
        most = flow * _MOST_IN_TIME * clip(running, 0.0, 1.0)
    index = plant.first_on_path[path]
    while index != NONE:
        component = plant.components[index]
        component.injected = min(component.spray_asked, most - total)
        total += component.injected
        plant.water.tapped += component.is_tapped * component.injected
        index = component.downstream
    return total


@kernel
def march_water_and_steam(plant: Plant) -> None:
    ends, steam_flow = plant.water, plant.water.delivered + plant.water.vented
    ends.tapped = 0.0
    ends.spray = _spray(plant, paths.STEAM, steam_flow)
    if ends.cold_reheat.flow > 0:
        ends.reheat_spray = _spray(plant, paths.REHEAT, ends.cold_reheat.flow)
    if not plant.time.is_on:
        ends.raised.flow = steam_flow - ends.spray
        ends.feed.flow = ends.raised.flow + ends.drained.flow + ends.tapped
    else:
        ends.feed.flow = (feed_walls(plant) if ends.is_once_through else ends.pumped) + ends.tapped
    _march_water(plant, paths.WATER, ends.feed, ends.heated)
    if ends.is_once_through:
        recirculate(plant)
        _march_water(plant, paths.EVAPORATOR, ends.to_walls, ends.from_walls)
        separate(plant)
    _march_water(plant, paths.STEAM, ends.raised, ends.steam)
    if ends.cold_reheat.flow > 0:
        _march_water(plant, paths.REHEAT, ends.cold_reheat, ends.hot_reheat)


@kernel
def _leaks(plant: Plant, path: int) -> float:
    total = 0.0
    index = plant.first_on_path[path]
    while index != NONE:
        total += plant.components[index].leak_flow
        index = plant.components[index].downstream
    return total


@kernel
def _march_air(plant: Plant, path: int, delivered: float, temperature: float) -> float:
    """An air heater loses its leakage at its cold end. Returns the temperature delivered."""
    air = plant.gases[MOIST_AIR]
    flow = delivered + _leaks(plant, path)
    index = plant.first_on_path[path]
    while index != NONE:
        component = plant.components[index]
        flow -= component.leak_flow
        component.fluid_flow, component.fluid_in = flow, temperature
        component.enthalpy_in = component.leak_enthalpy = gas.enthalpy(air, temperature)
        component.enthalpy_out = component.enthalpy_in + component.duty / flow
        if component.body.metal:
            flow_through(plant, component, water.NO_ISOBAR, flow)
        component.fluid_out = temperature = gas.temperature(
            air, component.enthalpy_out, temperature
        )
        component.bypassed = clip(
            component.bypass_share + component.bypass_flow / flow, 0.0, _MOST_BYPASS
        )
        heated, through = temperature, flow * (1 - component.bypassed)
        if component.bypassed > 0:
            rise = (component.enthalpy_out - component.enthalpy_in) / (1 - component.bypassed)
            heated = gas.temperature(air, component.enthalpy_in + rise, temperature)
        component.response = 1 / (through * gas.mean_heat_capacity(air, component.fluid_in, heated))
        index = component.downstream
    return temperature


@kernel
def march_air(plant: Plant) -> None:
    air = plant.air
    stoichiometric = plant.firing.fuel_flow * plant.firing.stoichiometric_air
    for component in plant.components:
        component.leak_flow = component.leakage * stoichiometric
    primary = air.primary_flow
    # A trickle keeps the secondary air's temperature defined where all the air is primary.
    secondary = max(air.flow - primary, 1e-9 * primary)
    to_primary = primary + _leaks(plant, paths.PRIMARY_AIR)
    to_secondary = secondary + _leaks(plant, paths.SECONDARY_AIR)
    first, second = _enter(plant, to_primary / (to_primary + to_secondary))
    if plant.first_on_path[paths.AIR] != NONE:
        leaked_later = to_primary - primary + to_secondary - secondary
        first = second = _march_air(plant, paths.AIR, air.flow + leaked_later, air.temperature)
    moist_air = plant.gases[MOIST_AIR]
    air.primary_enthalpy = gas.enthalpy(
        moist_air, _march_air(plant, paths.PRIMARY_AIR, primary, first)
    )
    air.secondary_enthalpy = gas.enthalpy(
        moist_air, _march_air(plant, paths.SECONDARY_AIR, secondary, second)
    )


@kernel
def _enter(plant: Plant, primary_share: float) -> tuple[float, float]:
    """The temperatures of the primary and the secondary air after their fans and the coil."""
    air, operating = plant.air, plant.inputs.operating
    ambient, least = operating.ambient_temperature, given_or(operating.coil_temperature, 0.0)
    first = given_or(operating.air_temperature, max(ambient + air.primary_warming, least))
    second = given_or(operating.air_temperature, max(ambient + air.secondary_warming, least))
    air.primary_temperature, air.secondary_temperature = first, second
    air.temperature = second + primary_share * (first - second)
    return first, second
