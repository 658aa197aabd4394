"""The heat and the fluid that a surface's tubes hold.

A few cells in a row share the duty. In a steady state they change nothing: the fluid leaves with
all of it, and the duty is that of the ε-NTU relations.
"""

from collections.abc import Iterator

from cfbsim.base.compiled import kernel
from cfbsim.plant.paths import AIR
from cfbsim.plant.state import MOIST_AIR, ComponentState, Plant
from cfbsim.plant.storage import CELLS, Kept
from cfbsim.properties import gas, water

_NUDGE, _SETTLED, _MOST_ROUNDS = 20.0, 1e-2, 12  # J/kg, twice
_SQUEEZE = 1e-4  # of the pressure
_DENSE = 100.0  # kg/m³
_LEAST_EVENING = 0.05  # of the flow


@kernel
def _temperature(plant: Plant, surface: ComponentState, at: water.Isobar, enthalpy: float) -> float:
    if surface.path >= AIR:
        return gas.temperature(plant.gases[MOIST_AIR], enthalpy, surface.fluid_in)
    return water.temperature(at, enthalpy)


@kernel
def _balance_cells(plant: Plant, surface: ComponentState, at: water.Isobar, inflow: float) -> float:
    """One step of Newton's method. Returns the largest change of enthalpy."""
    body, storing = surface.body, plant.solving.per_time_step
    flow, offset, slope, offsets, slopes = inflow, surface.enthalpy_in, 0.0, 0.0, 0.0
    for cell in body.cells:
        temperature = _temperature(plant, surface, at, cell.enthalpy)
        of_metal = _temperature(plant, surface, at, cell.enthalpy + _NUDGE) - temperature
        of_metal *= body.metal / _NUDGE  # kg of fluid that would hold as much heat
        held = cell.energy.stored + body.volume * surface.pressure_in
        held += of_metal * cell.enthalpy - body.metal * temperature
        mixing = storing * (cell.mass.stored + of_metal) + flow + body.evening
        cell.offset = offset = (storing * held + flow * offset) / mixing
        cell.slope = slope = (body.evening + flow * slope) / mixing
        offsets, slopes = offsets + offset, slopes + slope
        flow -= storing * (cell.mass.amount - cell.mass.stored)
    per_duty = 1 / (body.evening * (CELLS - slopes))
    towards, change = per_duty * (surface.duty + body.evening * offsets), 0.0
    for cell in body.cells:
        enthalpy = cell.offset + cell.slope * towards
        change, cell.enthalpy = max(change, abs(enthalpy - cell.enthalpy)), enthalpy
        if body.volume:
            cell.mass.amount = body.volume / water.volume(at, enthalpy)
    body.warmth_per_duty = slopes * per_duty
    body.warmth = offsets + slopes * towards - CELLS * surface.enthalpy_in
    return change


@kernel
def _squeeze(plant: Plant, surface: ComponentState, at: water.Isobar, flow: float) -> float:
    """Roughly the kg/s that the cells would keep back for each Pa more."""
    body, storing, rise = surface.body, plant.solving.per_time_step, _SQUEEZE * surface.pressure_in
    higher, kept = water.isobar(surface.pressure_in + rise), 0.0
    for cell in body.cells:
        temperature = water.temperature(at, cell.enthalpy)
        of_metal = water.temperature(at, cell.enthalpy + _NUDGE) - temperature
        heat = body.volume * rise
        heat -= body.metal * (water.temperature(higher, cell.enthalpy) - temperature)
        heat /= cell.mass.amount + body.metal * of_metal / _NUDGE + flow / storing
        kept += body.volume / water.volume(higher, cell.enthalpy + heat) - cell.mass.amount
    return storing * kept / rise


@kernel
def flow_through(plant: Plant, surface: ComponentState, at: water.Isobar, inflow: float) -> float:
    """Take the fluid through the cells, with the trial duty. Returns the flow that leaves.

    `fluid_flow` must hold the flow that its heat transfer goes by, which is above 0.
    """
    body, outflow, flow = surface.body, inflow, surface.fluid_flow
    for _ in range(_MOST_ROUNDS):
        if not _balance_cells(plant, surface, at, inflow) > _SETTLED:
            break
    passed = steady = total = 0.0
    for cell in body.cells:
        cell.energy.amount = cell.mass.amount * cell.enthalpy - body.volume * surface.pressure_in
        cell.energy.amount += body.metal * _temperature(plant, surface, at, cell.enthalpy)
        outflow -= plant.solving.per_time_step * (cell.mass.amount - cell.mass.stored)
        passed = 1 + passed * flow / (flow + body.evening)
        steady, total = passed, total + passed
    surface.enthalpy_out = body.cells[CELLS - 1].enthalpy
    body.warmth_per_duty *= flow * steady / total
    body.warmth = body.warmth * flow * steady / total - body.warmth_per_duty * surface.duty
    if body.volume and plant.solving.per_time_step:
        plant.water.yielding += _squeeze(plant, surface, at, flow)
    return outflow


@kernel
def duty_line(surface: ComponentState, steady: float, unhindered: float) -> tuple[float, float]:
    """The duty for each K of the hot side's inlet, and the temperature at which it is nil.

    `steady` is the first of these in a steady state, and `unhindered` that if the fluid would not
    warm. Their difference is the fluid's doing, so it goes by how hot the cells really are.
    """
    body, base = surface.body, surface.fluid_in + surface.mean_correction
    if not body.metal:
        return steady, base
    by_fluid = 1 / steady - 1 / unhindered
    return 1 / (1 / unhindered + by_fluid * body.warmth_per_duty), base + by_fluid * body.warmth


def fill_body(
    plant: Plant, surface: ComponentState, conductance: float, metal: float, volume: float
) -> Iterator[Kept]:
    """From the steady state. Only steam on its way to the outlet changes its mass."""
    body, at, flow = surface.body, water.isobar(surface.pressure_in), surface.fluid_flow
    body.metal, body.volume = metal / CELLS, volume / CELLS
    body.evening = flow * max(conductance * surface.response, _LEAST_EVENING) / CELLS
    flow_through(plant, surface, at, flow)
    body.volume *= surface.is_compressible
    flow_through(plant, surface, at, flow)
    for cell in body.cells:
        yield Kept(cell.energy, cell.energy.amount, energy=1.0)
        yield Kept(cell.mass, 20 * max(cell.mass.amount, body.volume * _DENSE, 1.0), mass=1.0)
