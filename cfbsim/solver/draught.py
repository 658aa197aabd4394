"""The fans: what each must move against which pressure, its power, and how it warms the air."""

import math

from cfbsim.base.compiled import given_or, is_given, kernel
from cfbsim.components.air_heater import AirHeaterState, find_air_drop
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.fans import Fan, has_fans, rated_flows, shaft_power
from cfbsim.plant.operating import USUAL_BED_DROP
from cfbsim.plant.paths import AIR, PRIMARY_AIR, SECONDARY_AIR
from cfbsim.plant.point import FanDuty
from cfbsim.plant.state import MOIST_AIR, Plant, of_known_kind
from cfbsim.properties import gas, grid

# Pa at the rated flow, assumed: the grid and ducts; nozzles and ducts; the seal's solids; and the
# filter, ducts and stack.
USUAL_RESISTANCES = 5000.0, 5000.0, 50_000.0, 2500.0
_MOST_WARMING = 300.0


@kernel
def _run(plant: Plant, fan: Fan, duty: FanDuty, ratio: float, volume: float, inlet: float) -> float:
    """Sets the electric power, and returns that at the shaft."""
    power = shaft_power(fan, ratio, volume, inlet, duty.pressure)
    duty.power = power / plant.inputs.fans.motor_efficiency
    return power


@kernel
def _run_forced_draught(plant: Plant) -> tuple[float, float]:
    """Run the air's fans. Returns how much they warm the primary and the secondary air."""
    fans, operating, air, duties = (
        plant.inputs.fans,
        plant.inputs.operating,
        plant.air,
        plant.draught,
    )
    first, second, seal = duties.primary, duties.secondary, duties.loop_seal
    rated, furnace = rated_flows(fans, plant.inputs.boiler), _furnace(plant)
    first.flow, second.flow = air.primary_flow, air.flow - air.primary_flow
    first.pressure = given_or(operating.bed_pressure_drop, USUAL_BED_DROP)
    second.pressure = furnace.back_pressure
    for component in plant.components:
        if component.path >= AIR and component.has_surface:
            if component.path != SECONDARY_AIR:
                first.flow += component.leak_flow * (
                    air.primary_share if component.path == AIR else 1.0
                )
                first.pressure += component.air_drop
            if component.path != PRIMARY_AIR:
                second.flow += component.leak_flow * (
                    1 - air.primary_share if component.path == AIR else 1.0
                )
                second.pressure += component.air_drop
    through_grid = furnace.grid_flow / rated[0]
    first.pressure += given_or(fans.primary.resistance, USUAL_RESISTANCES[0]) * through_grid**2
    ratio = second.flow / rated[1]
    second.pressure += given_or(fans.secondary.resistance, USUAL_RESISTANCES[1]) * ratio**2
    seal.flow, seal.pressure = rated[2], given_or(fans.loop_seal.resistance, USUAL_RESISTANCES[2])

    ambient, barometer = operating.ambient_temperature, operating.site_pressure
    volume = gas.volume(plant.gases[MOIST_AIR], ambient, barometer)
    heat = _run(plant, fans.primary, first, first.flow / rated[0], first.flow * volume, barometer)
    heat += _run(plant, fans.loop_seal, seal, 1.0, seal.flow * volume, barometer)
    other = _run(plant, fans.secondary, second, ratio, second.flow * volume, barometer)
    capacity = gas.heat_capacity(plant.gases[MOIST_AIR], ambient)
    return heat / (first.flow * capacity), other / max(second.flow * capacity, 1e-9)


@kernel
def _furnace(plant: Plant) -> FurnaceState:
    furnace: FurnaceState = of_known_kind(plant, 0)
    return furnace


@kernel
def warm_air(plant: Plant) -> None:
    """At the end of a pass. A stated air temperature already holds the fans' heat."""
    if not has_fans(plant.inputs.fans) or is_given(plant.inputs.operating.air_temperature):
        return
    for component in plant.components:
        if component.path >= AIR and component.has_surface:
            heater: AirHeaterState = of_known_kind(plant, component.index)
            find_air_drop(plant, heater)
    first, second = _run_forced_draught(plant)
    running = plant.time.fluidized if plant.time.is_on else 1.0
    plant.air.primary_warming = running * min(first, _MOST_WARMING)
    plant.air.secondary_warming = running * min(second, _MOST_WARMING)


@kernel
def _run_induced_draught(plant: Plant) -> None:
    """The induced-draught fan, and any that sends gas back to the grid."""
    fans, duties, air = plant.inputs.fans, plant.draught, plant.air
    barometer, fan, back = (
        plant.inputs.operating.site_pressure,
        duties.induced,
        duties.recirculation,
    )
    exit_gas, last = plant.gases[plant.accounts.exit], plant.components[plant.accounts.exit]
    fan.flow, duties.gas_drop = exit_gas[grid.MASS], last.draught
    ratio = fan.flow / rated_flows(fans, plant.inputs.boiler)[3]
    fan.pressure = last.draught + given_or(fans.induced.resistance, USUAL_RESISTANCES[3]) * ratio**2
    inlet = max(barometer - fan.pressure, barometer / 2)
    _run(plant, fans.induced, fan, ratio, gas.volume(exit_gas, last.gas_out, inlet), inlet)

    back.flow = _furnace(plant).grid_flow - air.primary_flow
    back.pressure = back.power = 0.0
    if air.recycled_ratio > 0:
        back.pressure = duties.primary.pressure + last.draught
        volume = gas.volume(exit_gas, air.recycled_temperature, barometer) * back.flow / fan.flow
        _run(plant, fans.primary, back, 1.0, volume, barometer)


@kernel
def finish(plant: Plant) -> None:
    duties, air, operating = plant.draught, plant.air, plant.inputs.operating
    duties.power = duties.coil_duty = math.nan
    if has_fans(plant.inputs.fans):
        _run_forced_draught(plant)
        _run_induced_draught(plant)
        duties.power = duties.primary.power + duties.secondary.power + duties.loop_seal.power
        duties.power += duties.induced.power + duties.recirculation.power
    if is_given(operating.coil_temperature):
        flow, moist, ambient = air.flow, plant.gases[MOIST_AIR], operating.ambient_temperature
        for component in plant.components:
            flow += component.leak_flow if component.path >= AIR else 0.0
        first = gas.enthalpy(moist, air.primary_temperature)
        first -= gas.enthalpy(moist, ambient + air.primary_warming)
        second = gas.enthalpy(moist, air.secondary_temperature)
        second -= gas.enthalpy(moist, ambient + air.secondary_warming)
        duties.coil_duty = flow * (second + air.primary_share * (first - second))
