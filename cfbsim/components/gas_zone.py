"""What all zones of the back pass share: gas comes in, cools on the surfaces, and takes in air."""

from cfbsim.base.compiled import inlined, kernel
from cfbsim.components.body import duty_line
from cfbsim.components.surface import (
    SurfaceState,
    correction,
    datasheet_coefficient,
    has_datasheet,
    heat_drawn,
    overall_coefficient,
    surface_at,
)
from cfbsim.heat_transfer import exchanger, radiation
from cfbsim.plant.state import MOIST_AIR, ComponentState, Plant, mean_fluid
from cfbsim.properties import gas, grid


@kernel
def take_gas(plant: Plant, state: ComponentState) -> None:
    flow = plant.gases[state.index]
    gas.assign(flow, plant.gases[state.upstream], state.gas_share)
    state.gas_flow = flow[grid.MASS]
    state.gas_in = plant.components[state.upstream].gas_out


@inlined
def cool(plant: Plant, host: SurfaceState) -> float:
    """Take the zone's present duties out of its gas. Returns the enthalpy that is left."""
    flow = plant.gases[host.index]
    left = gas.enthalpy(flow, host.gas_in)
    for index in range(host.index, host.index + host.guests + 1):
        left -= heat_drawn(plant, surface_at(plant, index))
    host.gas_cooled = gas.temperature(flow, left, host.gas_cooled)
    return left


@inlined
def enter(plant: Plant, host: SurfaceState) -> float:
    """Bring the gas into a zone. Returns its mean temperature, going by the last pass."""
    take_gas(plant, host)
    cool(plant, host)
    return (host.gas_in + host.gas_cooled) / 2


@kernel
def radiation_coefficient(
    plant: Plant, surface: SurfaceState, temperature: float, beam: float
) -> float:
    flow = plant.gases[surface.index]
    emissivity = radiation.gas_emissivity(
        temperature,
        plant.inputs.operating.site_pressure,
        beam,
        flow[grid.H2O] / flow[grid.MOLES],
        (flow[grid.H2O] + flow[grid.CO2] + flow[grid.SO2]) / flow[grid.MOLES],
        flow[grid.ASH] / flow[grid.MASS],
    )
    return radiation.gas_coefficient(emissivity, temperature, mean_fluid(surface))


@kernel
def use_films(
    plant: Plant, host: SurfaceState, psi: float, gas_film: float, fluid_resistance: float
) -> None:
    """K = ψ h_1 / (1 + h_1/h_2), corrected."""
    host.gas_side = correction(plant, host) * psi * gas_film
    host.coefficient = host.gas_side / (1 + gas_film * fluid_resistance)


@kernel
def use_datasheet(plant: Plant, host: SurfaceState) -> None:
    host.coefficient = host.gas_side = datasheet_coefficient(plant, host)


@kernel
def _duty(plant: Plant, surface: SurfaceState, gas_capacity: float) -> float:
    difference = surface.gas_in - surface.fluid_in - surface.mean_correction
    is_heated = surface.gas_in > mean_fluid(surface) if surface.body.metal else difference > 0
    casing = plant.firing.casing_ratio if is_heated else -plant.firing.casing_ratio
    hot, cold = (1 + casing) / gas_capacity, surface.response
    pattern, passes, conductance = surface.pattern, surface.passes, surface.conductance
    steady = exchanger.effective_conductance(pattern, passes, conductance, hot, cold)
    duty = difference * steady
    if 0 < surface.heat_to_saturation < duty:
        duty = exchanger.steaming_duty(
            pattern, passes, conductance, hot, cold, difference, surface.heat_to_saturation
        )
        steady = duty / difference
    if not surface.body.metal:
        return duty
    per_kelvin, base = duty_line(surface, steady, exchanger.single_stream(conductance, hot))
    return per_kelvin * (surface.gas_in - base)


@kernel
def exchange(plant: Plant, host: SurfaceState) -> None:
    """Find the duties of a zone whose host has its K, and the gas that leaves.

    Each surface gets a share of the gas in proportion to its conductance. That is exact where
    their fluids are equally hot, and never lets a surface cool its gas below its own fluid.
    """
    flow = plant.gases[host.index]
    total = host.conductance = host.coefficient * host.keys.area
    for index in range(host.index + 1, host.index + host.guests + 1):
        wall = surface_at(plant, index)
        wall.gas_in, wall.gas_flow = host.gas_in, host.gas_flow
        if has_datasheet(wall):
            wall.coefficient = datasheet_coefficient(plant, wall)
        else:
            wall.coefficient = correction(plant, wall) * overall_coefficient(wall, host.gas_side)
        wall.conductance = wall.coefficient * wall.keys.area
        total += wall.conductance

    capacity = gas.mean_heat_capacity(flow, host.gas_in, host.gas_cooled)
    for index in range(host.index, host.index + host.guests + 1):
        surface = surface_at(plant, index)
        surface.duty = _duty(plant, surface, capacity * surface.conductance / total)

    left = cool(plant, host)
    host.gas_out = host.gas_cooled
    if host.leak_flow > 0:
        gas.add(flow, plant.gases[MOIST_AIR], host.leak_flow)
        left += host.leak_flow * host.leak_enthalpy
        host.gas_out = gas.temperature(flow, left, host.gas_cooled)
    for index in range(host.index + 1, host.index + host.guests + 1):
        plant.components[index].gas_out = host.gas_out
