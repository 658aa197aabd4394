"""The controllers of a boiler in time, and the feeders, fans, pumps and valves that they move."""

import math

from cfbsim.base.compiled import clip, given_or, kernel
from cfbsim.base.constants import CARBON_HEAT
from cfbsim.components import separator
from cfbsim.components.circuit import evaporating
from cfbsim.components.drum import DrumState
from cfbsim.components.furnace.burning import air_used, air_wanted
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.paths import AIR, STEAM
from cfbsim.plant.point import NONE
from cfbsim.plant.state import Loop, Plant, of_known_kind
from cfbsim.plant.storage import TRICKLE, Drive, flow_of, relax
from cfbsim.solver.emissions import measure_emissions
from cfbsim.solver.preparation import follow_steam

_EASING = 120.0  # s over which the pressure follows its set point
_FORGETTING = 900.0  # s after which what the fire holds counts as usual
SMOOTHING = 30.0  # s over which a controller takes an error's slope
_FASTEST = 1 / 3  # of a drive's range in one lag
_LEAST_FUEL = 1e-9
_MOST_AIR, _MOST_STEAM = 3.0, 3.0
_AIR_LEAD = 1.15  # over what burns; more would only cool the bed
_SAFETY_BAND, _SAFETY_FLOW = 0.03, 1.5  # of the pressure, and of the rating
_KELVINS, _STEAM_HEAT = 100.0, 3000.0  # to an error of 1; J/(kg K)


@kernel
def _ahead(plant: Plant, drive: Drive) -> float:
    return drive.per_load * (plant.inputs.load - plant.time.start_load)


@kernel
def act(plant: Plant) -> None:
    """Start a pass from the drives' trial positions."""
    time, ends = plant.time, plant.water
    ends.vented, ends.pumped, ends.yielding = flow_of(time.vent), flow_of(time.feed), 0.0
    follow_steam(plant, flow_of(time.steam))
    plant.firing.fuel_flow, plant.air.given_flow = flow_of(time.fuel), flow_of(time.air)
    for loop in plant.loops:
        loop.demand = loop.drive.position.amount


@kernel
def _move(plant: Plant, drive: Drive, command: float, lag: float, least: float) -> None:
    position, storing = drive.position, plant.solving.per_time_step
    most = _FASTEST / (storing * lag)
    move = relax(position, storing, command, lag) - position.stored
    position.amount = max(position.stored + clip(move, -most, most), least)


@kernel
def _control(
    plant: Plant, drive: Drive, forward: float, error: float, limits: tuple[float, float]
) -> float:
    """The integral is a lag of what was really commanded. So it cannot wind up, and it follows an
    order, from which the controller can take over without a bump."""
    storing, drive.error = plant.solving.per_time_step, error
    rising = error - relax(drive.eased_error, storing, error, SMOOTHING)
    error += drive.rate_time / SMOOTHING * rising
    # Lags grow as the flows fall.
    reset_time = drive.reset_time / math.sqrt(plant.inputs.load)
    forward += drive.bias
    wanted = forward + drive.reset.stored + drive.gain * error * (1 + 1 / (storing * reset_time))
    drive.command = given_or(drive.order / drive.scale, clip(wanted, *limits))
    relax(drive.reset, storing, drive.command - forward, reset_time)
    return drive.command


@kernel
def _let_steam_out(plant: Plant) -> None:
    time, ends, lag = plant.time, plant.water, plant.inputs.dynamics.valve_lag
    through_valve = time.opening * ends.steam.pressure / math.sqrt(ends.steam.temperature)
    wanted = given_or(time.steam.order, through_valve) / time.steam.scale
    _move(plant, time.steam, min(wanted, _MOST_STEAM), lag, TRICKLE)
    lifted = (ends.raised.pressure / time.safety_pressure - 1) / _SAFETY_BAND
    _move(plant, time.vent, _SAFETY_FLOW * clip(lifted, 0.0, 1.0), lag, 0.0)


@kernel
def heat_taken(plant: Plant) -> float:
    """By water and steam. A plant finds it from the steam's heat and the pressure's slope."""
    heat = 0.0
    for component in plant.components:
        heat += component.duty if NONE < component.path < AIR else 0.0
    return heat


@kernel
def fire_heat(plant: Plant) -> float:
    """In the char and the hot solids. A plant infers the first from its fuel and its O2."""
    return plant.bed.char_mass * CARBON_HEAT + plant.time.bed_capacity * plant.zones[0].temperature


@kernel
def spray_needed(plant: Plant) -> float:
    """kg/s, by the heat that the superheaters take."""
    ends, heat = plant.water, 0.0
    for component in plant.components:
        heat += component.duty if component.path == STEAM else 0.0
    heat -= (ends.delivered + ends.vented) * (ends.steam_enthalpy - ends.raised.enthalpy)
    return heat / (ends.raised.enthalpy - ends.feed.enthalpy)


@kernel
def wanted_pressure(plant: Plant) -> float:
    """In the drum or the separator, for the outlet's set point."""
    ends = plant.water
    return ends.set_pressure + ends.from_walls.pressure - ends.steam.pressure


@kernel
def _firing_limits(plant: Plant, demand: float) -> tuple[float, float]:
    """Of the feeders' speed, with the present fuel, where the steam needs `demand` of the heat."""
    time, dynamics = plant.time, plant.inputs.dynamics
    least = min(dynamics.least_firing, time.start_load / 2)
    most = max(dynamics.most_firing, time.start_load)
    demand, rated = (
        demand / max(dynamics.feeders, 0.1),
        plant.solving.fuel_scale / time.start_fuel_scale,
    )
    low, high = (1 - dynamics.firing_reach) * demand, (1 + dynamics.firing_reach) * demand
    low, high = rated * clip(low, least, most), rated * clip(high, least, most)
    last, reach = time.fuel_command.stored, 1 / (dynamics.firing_time * plant.solving.per_time_step)
    return clip(low, last - reach, last + reach), clip(high, last - reach, last + reach)


@kernel
def _fire(plant: Plant) -> float:
    """Hold the pressure. Returns the kg/s that the feeders are asked for."""
    time, dynamics, storing = plant.time, plant.inputs.dynamics, plant.solving.per_time_step
    fuel, wanted = time.fuel, wanted_pressure(plant)
    eased = relax(time.eased_pressure, storing, wanted, _EASING)
    relax(time.eased_outlet, storing, plant.water.set_pressure, _EASING)
    demand = plant.water.heat_demand + time.heat_per_pressure * (wanted - eased) / _EASING
    # Overfiring meets a poorer fuel early.
    lacking = demand - time.demand_per_heat * heat_taken(plant)
    per_heat = time.fuel_per_heat / fuel.scale
    forward = (demand + dynamics.overfiring * lacking) * per_heat
    # What the fire holds beyond its usual will soon be pressure. Without this, the fuel would hunt.
    surplus = fire_heat(plant) - _ahead(plant, fuel)
    surplus -= relax(time.usual_surplus, storing, surplus, _FORGETTING)
    error = eased - plant.water.raised.pressure - time.pressure_per_surplus * surplus
    error *= plant.inputs.load / plant.solving.pressure_scale
    limits = _firing_limits(plant, demand * per_heat)
    command = dynamics.feeders * _control(plant, fuel, forward, error, limits)
    time.fuel_command.amount = fuel.command
    fed = relax(fuel.position, storing, command, dynamics.feeder_lag + plant.bed.drying_time)
    fuel.position.amount = max(fed, _LEAST_FUEL)
    return command * fuel.scale


@kernel
def _blow(plant: Plant, fuel_flow: float) -> None:
    """The air goes with the fuel that is asked for, and is trimmed by the O2. It is never less than
    the fuel that arrives needs."""
    air, dynamics = plant.time.air, plant.inputs.dynamics
    furnace: FurnaceState = of_known_kind(plant, 0)
    forward = air_wanted(plant, furnace, fuel_flow * plant.time.air_per_fuel) / air.scale
    error = (air_wanted(plant, furnace, air_used(plant)) - plant.air.flow) / air.scale
    least = (1 - furnace.leakage) * plant.firing.fuel_flow * plant.firing.stoichiometric_air
    most = clip(
        air_wanted(plant, furnace, _AIR_LEAD * air_used(plant)), least, _MOST_AIR * air.scale
    )
    command = _control(plant, air, forward, error, (least / air.scale, most / air.scale))
    _move(plant, air, max(command, dynamics.least_air), dynamics.fan_lag, dynamics.least_air / 2)


@kernel
def feed_forward(plant: Plant) -> float:
    """A drum gets what it gives off. The water of a once-through boiler follows its walls' heat."""
    ends = plant.water
    if ends.is_once_through:
        return (
            evaporating(plant)
            / (plant.time.rise + _ahead(plant, plant.time.feed))
            / plant.time.feed.scale
        )
    return (ends.delivered + ends.vented - ends.spray + ends.drained.flow) / plant.time.feed.scale


@kernel
def _feed(plant: Plant) -> None:
    feed, dynamics, least = plant.time.feed, plant.inputs.dynamics, 0.0
    if plant.water.is_once_through:
        least = separator.least_flow(plant) * separator.can_hold_water(plant) / feed.scale
        least *= plant.time.fluidized
        error = -separator.shortfall_in_time(plant) / (feed.scale * _STEAM_HEAT * _KELVINS)
    else:
        drum: DrumState = of_known_kind(plant, plant.water.junction)
        error = -drum.circuit.level
    limits = min(least, dynamics.most_feedwater), dynamics.most_feedwater
    command = _control(plant, feed, feed_forward(plant), error, limits)
    _move(plant, feed, command, dynamics.pump_lag, TRICKLE)


@kernel
def _error(plant: Plant, loop: Loop) -> float:
    set_point = plant.buffer[loop.set_point] + loop.offset
    if loop.is_lime:
        measure_emissions(plant)
        return math.log(2 * set_point / (set_point + max(plant.buffer[loop.sensor], 0.0)))
    return plant.inputs.load * (set_point - plant.buffer[loop.sensor])  # type: ignore[no-any-return]


@kernel
def regulate(plant: Plant) -> None:
    """At a fixed point, each target is met or its handles are at the limit that comes closest."""
    for loop in plant.loops:
        loop.demand = clip(loop.demand + loop.gain * _error(plant, loop), 0.0, 1.0)


@kernel
def regulate_in_time(plant: Plant) -> None:
    _let_steam_out(plant)
    _blow(plant, _fire(plant))
    _feed(plant)
    spray = spray_needed(plant)
    for loop in plant.loops:
        error = _error(plant, loop) / (1.0 if loop.is_lime else _KELVINS)
        error = error if loop.gain > 0 else -error
        forward = _ahead(plant, loop.drive) + loop.per_spray * spray
        command = _control(plant, loop.drive, forward, error, (0.0, 1.0))
        _move(plant, loop.drive, command, plant.inputs.dynamics.handle_lag, 0.0)
