"""The furnace: a dense bed and the zones above it, each well mixed, joined by falling solids.

One pass evaluates every zone's heat balance and takes a Newton step on all their temperatures.
"""

import math
from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import clip, kernel, lesser
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import count, quantity
from cfbsim.base.units import AREA, COEFFICIENT, DENSITY, LENGTH, NUMBER
from cfbsim.components.base import (
    Surface,
    Unknown,
    correction,
    datasheet_coefficient,
    has_datasheet,
    heat_drawn,
    inside_resistance,
    leakage,
    out_of_range,
)
from cfbsim.components.gas_zone import cyclone_of, fill_flue_gas
from cfbsim.components.plant import MOIST_AIR, PRODUCTS, SCRATCH, Plant, Unit, Zone
from cfbsim.components.streams import Stream, bottom_ash_stream, feed_streams, solids_stream
from cfbsim.heat_transfer import suspension
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.properties import gas, grid
from cfbsim.solids import particles

TEMPERATURE_RANGE = (300.0, 2300.0)
_BURNOUT = 3.0  # e-foldings of the heat release between the bed and the roof
_FALL = 5.0  # m that solids fall along the wall before they rejoin the core; assumed
_LEAST_CIRCULATION = 1e-6  # kg/s; keeps an ash-free fuel from dividing by zero


@kernel
def prepare_furnace(plant: Plant, furnace: Unit) -> None:
    """Cut the height into zones, and place the heat release and the solids in them."""
    zones, point = plant.zones, plant.point
    upper_zones = len(zones) - 1
    freeboard = furnace.height - furnace.bed_height
    decay = math.log(furnace.density_ratio)
    # The primary air is used up at first order, so the bed can never burn more than it allows.
    unburnt = math.exp(-point.primary_share * (point.excess_air - furnace.air_leakage))
    for level, zone in enumerate(zones):
        rise = level / upper_zones if upper_zones else 1.0
        zone.bottom = zones[level - 1].top if level else 0.0
        zone.top = furnace.bed_height + rise * freeboard
        left = (math.exp(-_BURNOUT * rise) - math.exp(-_BURNOUT)) / (1 - math.exp(-_BURNOUT))
        zone.burnt = 1 - unburnt * left
        at_top = math.exp(decay * (1 - rise))
        depth = (zone.top - max(zone.bottom, furnace.bed_height)) / freeboard
        zone.enrichment = at_top * single_stream(1.0, -decay * depth)
        # The wall layer carries down what the core lifts in excess. Over its fall it mixes heat
        # like a diffusion, so the exchange between zones goes inversely with their height.
        zone.downflow = furnace.solids_mixing * (at_top - 1) * _FALL * upper_zones / freeboard


@kernel
def _circulate(plant: Plant, furnace: Unit, temperature: float) -> None:
    """The solids loop carries what the ash can sustain or the gas can lift, whichever is less."""
    point, flow = plant.point, plant.gases[furnace.index]
    volume = gas.volume(flow, temperature, point.operating.site_pressure)
    furnace.gas_velocity = volume / furnace.cross_section
    lifted = furnace.cross_section * particles.carry_over(
        furnace.particle_size,
        furnace.size_spread,
        furnace.particle_density,
        furnace.gas_velocity,
        furnace.gas_flow / volume,
        gas.viscosity(flow, temperature),
    )
    residue = max(point.fuel_flow * (point.fly_ash + point.bottom_ash), _LEAST_CIRCULATION)
    sustained = residue * particles.circulation_ratio(
        point.combustion.fly_ash_share, cyclone_of(plant).efficiency
    )
    point.circulation = lesser(max(lifted, _LEAST_CIRCULATION), sustained)
    furnace.circulation_ratio = point.circulation / residue
    furnace.exit_density = point.circulation / volume
    for zone in plant.zones:
        zone.density = furnace.exit_density * zone.enrichment
        zone.to_wall, zone.to_panel = suspension.wall_coefficients(
            zone.density, zone.temperature, point.saturation_temperature
        )


@kernel
def _zone_conductance(furnace: Unit, surface: Unit, zone: Zone, inside: float) -> float:
    """The uncorrected K A of the part of a surface that lies in `zone`."""
    is_wall = surface.index == furnace.index
    bottom = furnace.bed_height if is_wall else max(surface.bottom, furnace.bed_height)
    share = max(zone.top - max(zone.bottom, bottom), 0.0) / (furnace.height - bottom)
    if has_datasheet(surface):
        return share * surface.area
    outside = zone.to_wall if is_wall else zone.to_panel
    lined = furnace.lined_k * furnace.lined_area if is_wall and zone.bottom == 0 else 0.0
    return share * surface.area * outside / (1 + outside * inside) + lined


@kernel
def _absorb(plant: Plant, furnace: Unit, surface: Unit) -> None:
    """Find a surface's duty, and charge it to the zones that the surface spans."""
    surface.gas_flow = furnace.gas_flow
    if has_datasheet(surface):
        scale = datasheet_coefficient(plant, surface)
    else:
        scale = correction(plant, surface)
    inside = inside_resistance(surface, surface.fluid_flow, surface.film_group)
    total = weighted = 0.0
    for zone in plant.zones:
        part = scale * _zone_conductance(furnace, surface, zone, inside)
        total += part
        weighted += part * zone.temperature
    surface.gas_in = weighted / total
    surface.conductance = total
    surface.coefficient = total / (surface.area + surface.lined_area)
    surface.duty = single_stream(total, surface.response) * (surface.gas_in - surface.fluid_in)

    mean_fluid = surface.gas_in - surface.duty / total
    casing_loss = heat_drawn(plant, surface) - surface.duty
    for zone in plant.zones:
        part = scale * _zone_conductance(furnace, surface, zone, inside)
        zone.surplus -= part * (zone.temperature - mean_fluid) + casing_loss * part / total
        zone.conductance += part


@kernel
def _carry_heat(plant: Plant, furnace: Unit) -> None:
    """Start each zone's balance with the heat released in it and carried by gas and solids."""
    point, zones, rising = plant.point, plant.zones, plant.gases[SCRATCH]
    fuel, last = point.fuel_flow, len(zones) - 1
    released = fuel * point.released_heat * (1 - cyclone_of(plant).after_burning)
    primary = point.primary_share * point.combustion_air
    secondary = point.combustion_air - primary
    # All that has entered below the top of a zone, less all that crosses that top.
    fed = (
        fuel * point.feed_heat
        + primary * point.primary_enthalpy
        + point.recycled_fuel * gas.enthalpy(plant.gases[PRODUCTS], point.recycled_temperature)
        + point.recycled_air * gas.enthalpy(plant.gases[MOIST_AIR], point.recycled_temperature)
        - fuel * point.bottom_ash * gas.species_enthalpy(grid.ASH, zones[0].temperature)
        + point.circulation * gas.species_enthalpy(grid.ASH, zones[last].temperature)
        - point.loop_cooling
    )
    air, below = primary + point.recycled_air, 0.0
    for level, zone in enumerate(zones):
        if level == min(1, last):
            air += secondary + furnace.leak_flow
            fed += secondary * point.secondary_enthalpy + furnace.leak_flow * furnace.leak_enthalpy
        gas.assign(rising, plant.gases[PRODUCTS], fuel * zone.burnt + point.recycled_fuel)
        gas.add(rising, plant.gases[MOIST_AIR], air - fuel * zone.burnt * point.stoichiometric_air)
        solids = gas.species_enthalpy(grid.ASH, zone.temperature)
        falling = gas.species_enthalpy(grid.ASH, zones[min(level + 1, last)].temperature)
        crossing = gas.enthalpy(rising, zone.temperature) + point.circulation * (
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
    zones, point = plant.zones, plant.point
    last = len(zones) - 1
    solids = point.circulation * gas.ash_heat_capacity(zones[last].temperature)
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
def advance_furnace(plant: Plant, furnace: Unit) -> None:
    point, zones, flow = plant.point, plant.zones, plant.gases[furnace.index]
    fill_flue_gas(plant, flow)
    furnace.gas_flow = flow[grid.MASS]
    _circulate(plant, furnace, zones[-1].temperature)
    _carry_heat(plant, furnace)
    surfaces = range(furnace.index, furnace.index + furnace.guests + 1)
    for index in surfaces:
        _absorb(plant, furnace, plant.units[index])
    step = clip(_step_temperatures(plant), -200.0, 200.0)
    for index in surfaces:
        surface = plant.units[index]
        surface.duty += step * single_stream(surface.conductance, surface.response)
        surface.gas_out = zones[-1].temperature
    point.bottom_ash_temperature = furnace.bed = furnace.gas_in = zones[0].temperature
    furnace.solids_flux = point.circulation / furnace.cross_section


class Furnace(Surface):
    """The furnace and its walls. `area` is their bare, projected surface above the bed."""

    place = "source"
    paths = ("evaporator",)
    guest_type = "panel"
    prepare = prepare_furnace
    advance = advance_furnace
    workspace = ("bed", "circulation_ratio", "exit_density", "solids_flux")
    outputs: ClassVar = {"bed_C": "bed", "gas_velocity_m_s": "gas_velocity"}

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

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        point, here = plant.point, unit.index
        yield from feed_streams(plant, here)
        cyclone = cyclone_of(plant).index
        yield solids_stream("solids", here, cyclone, point.circulation, unit.gas_out)
        yield bottom_ash_stream(plant, here, point.bottom_ash_target, unit.bed)

    def review(self, name: str, plant: Plant, unit: Unit) -> Iterator[Note]:
        if self.k is None:
            upper = plant.zones[1:] or plant.zones
            mean = sum(zone.density for zone in upper) / len(upper)
            what = Note("the suspension density in kg/m³")
            yield from out_of_range(name, what, mean, suspension.SUSPENSION_DENSITY_RANGE)
