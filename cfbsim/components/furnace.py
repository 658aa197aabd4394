"""The furnace: a dense bed and the zones above it, each well mixed, joined by falling solids.

One pass evaluates every zone's heat balance and takes a Newton step on all their temperatures.
"""

import math
from collections.abc import Iterator
from typing import Annotated

from cfbsim.base.compiled import clip, kernel, lesser
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import count, quantity
from cfbsim.base.units import AREA, COEFFICIENT, DENSITY, LENGTH, NUMBER
from cfbsim.components.base import Reported, Unknown, leakage, out_of_range
from cfbsim.components.gas_zone import fill_flue_gas
from cfbsim.components.panel import PanelState
from cfbsim.components.surface import (
    Surface,
    SurfaceState,
    correction,
    datasheet_coefficient,
    has_datasheet,
    heat_drawn,
    inside_resistance,
    surface_at,
)
from cfbsim.heat_transfer import suspension
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, SCRATCH, Plant, Zone, of_known_kind
from cfbsim.plant.streams import Stream, bottom_ash_stream, feed_streams, solids_stream
from cfbsim.properties import gas, grid
from cfbsim.solids import particles

TEMPERATURE_RANGE = (300.0, 2300.0)
_BURNOUT = 3.0  # e-foldings of the heat release between the bed and the roof
_FALL = 5.0  # m that solids fall along the wall before they rejoin the core; assumed
_LEAST_CIRCULATION = 1e-6  # kg/s; keeps an ash-free fuel from dividing by zero


class FurnaceState(SurfaceState):
    keys: "Furnace"
    bed: Annotated[float, Reported("bed_C")]
    gas_velocity: Annotated[float, Reported("gas_velocity_m_s")]
    circulation_ratio: float
    exit_density: float
    solids_flux: float


@kernel
def prepare_furnace(plant: Plant, furnace: FurnaceState) -> None:
    """Cut the height into zones, and place the heat release and the solids in them."""
    zones, air, solids = plant.zones, plant.air, plant.solids
    furnace.leakage = furnace.keys.air_leakage
    solids.particle_size = furnace.keys.particle_size
    solids.particle_density = furnace.keys.particle_density
    upper_zones = len(zones) - 1
    freeboard = furnace.keys.height - furnace.keys.bed_height
    decay = math.log(furnace.keys.density_ratio)
    # The primary air is used up at first order, so the bed can never burn more than it allows.
    unburnt = math.exp(-air.primary_share * (air.excess - furnace.leakage))
    for level, zone in enumerate(zones):
        rise = level / upper_zones if upper_zones else 1.0
        zone.bottom = zones[level - 1].top if level else 0.0
        zone.top = furnace.keys.bed_height + rise * freeboard
        left = (math.exp(-_BURNOUT * rise) - math.exp(-_BURNOUT)) / (1 - math.exp(-_BURNOUT))
        zone.burnt = 1 - unburnt * left
        at_top = math.exp(decay * (1 - rise))
        depth = (zone.top - max(zone.bottom, furnace.keys.bed_height)) / freeboard
        zone.enrichment = at_top * single_stream(1.0, -decay * depth)
        # The wall layer carries down what the core lifts in excess. Over its fall it mixes heat
        # like a diffusion, so the exchange between zones goes inversely with their height.
        zone.downflow = furnace.keys.solids_mixing * (at_top - 1) * _FALL * upper_zones / freeboard


@kernel
def _circulate(plant: Plant, furnace: FurnaceState, temperature: float) -> None:
    """The solids loop carries what the ash can sustain or the gas can lift, whichever is less."""
    firing, solids, flow = plant.firing, plant.solids, plant.gases[furnace.index]
    volume = gas.volume(flow, temperature, plant.inputs.operating.site_pressure)
    furnace.gas_velocity = volume / furnace.keys.cross_section
    lifted = furnace.keys.cross_section * particles.carry_over(
        furnace.keys.particle_size,
        furnace.keys.size_spread,
        furnace.keys.particle_density,
        furnace.gas_velocity,
        furnace.gas_flow / volume,
        gas.viscosity(flow, temperature),
    )
    residue = max(firing.fuel_flow * (firing.fly_ash + firing.bottom_ash), _LEAST_CIRCULATION)
    sustained = residue * particles.circulation_ratio(
        plant.inputs.combustion.fly_ash_share, solids.cyclone_efficiency
    )
    solids.circulation = lesser(max(lifted, _LEAST_CIRCULATION), sustained)
    furnace.circulation_ratio = solids.circulation / residue
    furnace.exit_density = solids.circulation / volume
    for zone in plant.zones:
        zone.density = furnace.exit_density * zone.enrichment
        zone.to_wall, zone.to_panel = suspension.wall_coefficients(
            zone.density, zone.temperature, furnace.fluid_in
        )


@kernel
def _zone_conductance(
    furnace: FurnaceState, surface: SurfaceState, bottom: float, zone: Zone, inside: float
) -> float:
    """The uncorrected K A of the part of a surface that lies in `zone`."""
    is_wall = surface.index == furnace.index
    share = max(zone.top - max(zone.bottom, bottom), 0.0) / (furnace.keys.height - bottom)
    if has_datasheet(surface):
        return share * surface.keys.area
    outside = zone.to_wall if is_wall else zone.to_panel
    lined = furnace.keys.lined_k * furnace.keys.lined_area if is_wall and zone.bottom == 0 else 0.0
    return share * surface.keys.area * outside / (1 + outside * inside) + lined


@kernel
def _absorb(plant: Plant, furnace: FurnaceState, surface: SurfaceState) -> None:
    """Find a surface's duty, and charge it to the zones that the surface spans."""
    surface.gas_flow = furnace.gas_flow
    bottom, lined_area = furnace.keys.bed_height, furnace.keys.lined_area
    if surface.index != furnace.index:
        panel: PanelState = of_known_kind(plant, surface.index)
        bottom, lined_area = max(panel.keys.bottom, bottom), 0.0
    if has_datasheet(surface):
        scale = datasheet_coefficient(plant, surface)
    else:
        scale = correction(plant, surface)
    inside = inside_resistance(surface, surface.fluid_flow, surface.film_group)
    total = weighted = 0.0
    for zone in plant.zones:
        part = scale * _zone_conductance(furnace, surface, bottom, zone, inside)
        total += part
        weighted += part * zone.temperature
    surface.gas_in = weighted / total
    surface.conductance = total
    surface.coefficient = total / (surface.keys.area + lined_area)
    surface.duty = single_stream(total, surface.response) * (surface.gas_in - surface.fluid_in)

    mean_fluid = surface.gas_in - surface.duty / total
    casing_loss = heat_drawn(plant, surface) - surface.duty
    for zone in plant.zones:
        part = scale * _zone_conductance(furnace, surface, bottom, zone, inside)
        zone.surplus -= part * (zone.temperature - mean_fluid) + casing_loss * part / total
        zone.conductance += part


@kernel
def _carry_heat(plant: Plant, furnace: FurnaceState) -> None:
    """Start each zone's balance with the heat released in it and carried by gas and solids."""
    firing, fans, loop = plant.firing, plant.air, plant.solids
    zones, rising = plant.zones, plant.gases[SCRATCH]
    fuel, last = firing.fuel_flow, len(zones) - 1
    released = fuel * firing.released_heat * (1 - firing.after_burning)
    primary = fans.primary_share * fans.flow
    secondary = fans.flow - primary
    # All that has entered below the top of a zone, less all that crosses that top.
    fed = (
        fuel * firing.feed_heat
        + primary * fans.primary_enthalpy
        + fans.recycled_fuel * gas.enthalpy(plant.gases[PRODUCTS], fans.recycled_temperature)
        + fans.recycled_air * gas.enthalpy(plant.gases[MOIST_AIR], fans.recycled_temperature)
        - fuel * firing.bottom_ash * gas.species_enthalpy(grid.ASH, zones[0].temperature)
        + loop.circulation * gas.species_enthalpy(grid.ASH, zones[last].temperature)
        - loop.loop_cooling
    )
    air, below = primary + fans.recycled_air, 0.0
    for level, zone in enumerate(zones):
        if level == min(1, last):
            air += secondary + furnace.leak_flow
            fed += secondary * fans.secondary_enthalpy + furnace.leak_flow * furnace.leak_enthalpy
        gas.assign(rising, plant.gases[PRODUCTS], fuel * zone.burnt + fans.recycled_fuel)
        gas.add(rising, plant.gases[MOIST_AIR], air - fuel * zone.burnt * firing.stoichiometric_air)
        solids = gas.species_enthalpy(grid.ASH, zone.temperature)
        falling = gas.species_enthalpy(grid.ASH, zones[min(level + 1, last)].temperature)
        crossing = gas.enthalpy(rising, zone.temperature) + loop.circulation * (
            solids + zone.downflow * (solids - falling)
        )
        up_to_here = fed + released * zone.burnt - crossing
        zone.surplus, below = up_to_here - below, up_to_here
        zone.gas_capacity = gas.heat_capacity(rising, zone.temperature)
        zone.conductance = 0.0


@kernel
def _step_temperatures(plant: Plant) -> float:
    """Newton's step on the zones' balances. Returns the exit's step.

    The solids loop ties the bed to the exit. So each step is first written as a linear function
    of the exit's step, from the roof down, and the balance of the whole then fixes that one.
    """
    zones, last = plant.zones, len(plant.zones) - 1
    solids = plant.solids.circulation * gas.ash_heat_capacity(zones[last].temperature)
    zones[last].step, zones[last].step_per_exit_step = 0.0, 1.0
    # The balance of everything above a cut, as a constant and a slope.
    excess, slope = 0.0, -(zones[last].gas_capacity + solids)
    for level in range(last, -1, -1):
        zone = zones[level]
        excess += zone.surplus - zone.conductance * zone.step
        slope -= zone.conductance * zone.step_per_exit_step
        if level:
            under = zones[level - 1]
            falling = solids * under.downflow
            rising = under.gas_capacity + solids + falling
            under.step = (falling * zone.step - excess) / rising
            under.step_per_exit_step = (falling * zone.step_per_exit_step - slope) / rising
    exit_step = -excess / (slope + solids)
    for zone in zones:
        step = clip(zone.step + zone.step_per_exit_step * exit_step, -200.0, 200.0)
        zone.temperature = clip(zone.temperature + step, *TEMPERATURE_RANGE)
    return exit_step


@kernel
def advance_furnace(plant: Plant, furnace: FurnaceState) -> None:
    solids, zones, flow = plant.solids, plant.zones, plant.gases[furnace.index]
    fill_flue_gas(plant, flow)
    furnace.gas_flow = flow[grid.MASS]
    _circulate(plant, furnace, zones[-1].temperature)
    _carry_heat(plant, furnace)
    surfaces = range(furnace.index, furnace.index + furnace.guests + 1)
    for index in surfaces:
        _absorb(plant, furnace, surface_at(plant, index))
    step = clip(_step_temperatures(plant), -200.0, 200.0)
    for index in surfaces:
        surface = surface_at(plant, index)
        surface.duty += step * single_stream(surface.conductance, surface.response)
        surface.gas_out = zones[-1].temperature
    furnace.bed = furnace.gas_in = zones[0].temperature
    solids.bed_temperature = solids.bottom_ash_temperature = furnace.bed
    furnace.solids_flux = solids.circulation / furnace.keys.cross_section


class Furnace(Surface):
    """The furnace and its walls. `area` is their bare, projected surface above the bed."""

    place = "source"
    paths = ("evaporator",)
    guest_type = "panel"
    state = FurnaceState
    prepare = prepare_furnace
    advance = advance_furnace

    type: str = "furnace"
    cross_section: float = quantity(AREA, "0.1 m2", "1000 m2", "Above the bed", required=True)
    height: float = quantity(LENGTH, "3 m", "80 m", "From the grid to the roof", required=True)
    bed_height: float = quantity(LENGTH, "0.3 m", "20 m", "Of the dense, lined zone", "5 m")
    lined_area: float = quantity(AREA, "0 m2", "1e4 m2", "Walls behind refractory", "0 m2")
    lined_k: float = quantity(
        COEFFICIENT, "0 W/(m2 K)", "200 W/(m2 K)", "K of the lined walls", "35 W/(m2 K)"
    )
    zones: int = count(1, 20, "Zones by height, the bed included", 4)
    particle_size: float = quantity(
        LENGTH, "0.05 mm", "1 mm", "Median of the bed's solids", "0.24 mm"
    )
    size_spread: float = quantity(NUMBER, 1, 4, "Geometric standard deviation of the sizes", 1.8)
    particle_density: float = quantity(
        DENSITY, "500 kg/m3", "5000 kg/m3", "Of the bed's solids", "2600 kg/m3"
    )
    density_ratio: float = quantity(
        NUMBER, 1, 100, "Suspension density just above the bed, over that at the exit", 4.0
    )
    solids_mixing: float = quantity(NUMBER, 0, 100, "Factor on the solids that fall back", 1.0)
    air_leakage: float = leakage(0.0)

    def check(self) -> None:
        super().check()
        if self.bed_height > 0.7 * self.height:
            raise KeyProblem("bed_height", "fills most of the furnace's height. Lower it.")
        if self.k is not None and self.lined_area:
            raise KeyProblem("lined_area", "cannot go with k. Count it in area, with a mean k.")

    def unknowns(self) -> Iterator[Unknown]:
        yield from super().unknowns()
        yield Unknown("temperature", "temperature", of="zones")

    def own_streams(self, plant: Plant, unit: FurnaceState) -> Iterator[Stream]:
        solids, here = plant.solids, unit.index
        yield from feed_streams(plant, here)
        yield solids_stream("solids", here, solids.cyclone, solids.circulation, unit.gas_out)
        yield bottom_ash_stream(plant, here, solids.bottom_ash_target, unit.bed)

    def review(self, name: str, plant: Plant, unit: FurnaceState) -> Iterator[Note]:
        if self.k is None:
            upper = plant.zones[1:] or plant.zones
            mean = sum(zone.density for zone in upper) / len(upper)
            what = Note("the suspension density in kg/m³")
            yield from out_of_range(name, what, mean, suspension.SUSPENSION_DENSITY_RANGE)
