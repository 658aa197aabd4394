"""The heat balances of the core and of the wall layer, and the duties of the furnace's surfaces.

The core radiates to the walls and warms the panels. The falling solids give their heat to the
walls, and take their chill down to the bed. That flow, W c (T_core − T_layer), is nil at the roof.
"""

import math

from cfbsim.base.compiled import clip, given_or, is_given, kernel, known
from cfbsim.components.furnace.models.particles import storage
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.components.furnace.walls import lined_coefficient
from cfbsim.components.furnace.zones import LONGEST_STEP, TEMPERATURE_RANGE
from cfbsim.components.panel import PanelState, SuspendedState
from cfbsim.components.surface import (
    correction,
    datasheet_coefficient,
    from_reservoir,
    has_datasheet,
    heat_drawn,
    inside_resistance,
)
from cfbsim.heat_transfer.radiation import black_coefficient
from cfbsim.heat_transfer.suspension import particle_convection
from cfbsim.plant.state import MOIST_AIR, SCRATCH, Plant, mean_fluid, of_known_kind
from cfbsim.plant.zone import Zone
from cfbsim.properties import gas, grid

_WALL_RISE = 30.0  # K from the fluid to the face of a wall
_LEAST_LAYER = 1e-6  # W/K


@kernel
def _overlap(zone: Zone, low: float, high: float) -> float:
    """The share of the heights from `low` to `high` that lies in `zone`."""
    return max(min(zone.top, high) - max(zone.bottom, low), 0.0) / (high - low)


@kernel
def _spread(plant: Plant, furnace: FurnaceState, surface: SuspendedState) -> float:
    """Share a surface's K A out among the zones' cores and layers. Returns its area."""
    keys, is_wall = furnace.keys, surface.index == furnace.index
    bottom, reach, lined_area = keys.bed_height, 1.0, keys.lined_area
    if not is_wall:
        panel: PanelState = of_known_kind(plant, surface.index)
        bottom, reach = max(panel.keys.bottom, bottom), plant.inputs.particles.panel_transfer
        lined_area = 0.0
    inside = inside_resistance(surface, surface.fluid_flow, surface.film_group)
    total = 0.0
    for level, zone in enumerate(plant.zones):
        by_solids = plant.zones[max(level, 1)].by_solids  # no bare tube stands in the dense bed
        outside, bare = by_solids + zone.by_radiation, _overlap(zone, bottom, keys.height)
        zone.surface_conductance = (
            bare * surface.keys.area * outside / (1 / reach + outside * inside)
        )
        if is_wall:
            zone.layer_conductance = zone.surface_conductance * by_solids / outside
            lined = lined_coefficient(furnace, zone.by_solids + zone.by_radiation)
            zone.surface_conductance += lined * lined_area * _overlap(zone, 0.0, bottom)
        total += zone.surface_conductance
    scale = correction(plant, surface)
    if has_datasheet(surface):
        scale = _datasheet_coefficient(plant, furnace, surface) * surface.keys.area / total
    for zone in plant.zones:
        zone.surface_conductance *= scale
        zone.layer_conductance *= scale if is_wall else 1.0
    surface.conductance = scale * total
    return surface.keys.area + lined_area


@kernel
def _datasheet_coefficient(plant: Plant, furnace: FurnaceState, surface: SuspendedState) -> float:
    """With a `reference_density`, k follows the solids, and any [reference]'s bed temperature."""
    density, dense = surface.keys.reference_density, plant.zones[0]
    if not is_given(density):
        return datasheet_coefficient(plant, surface)
    bed = given_or(plant.inputs.reference.bed_temperature, dense.temperature)
    now = particle_convection(furnace.density) + dense.by_radiation
    then = particle_convection(density) + _radiation(plant, furnace, bed)
    return correction(plant, surface) * known(surface.keys.k) * now / then


@kernel
def _radiation(plant: Plant, furnace: FurnaceState, temperature: float) -> float:
    face = mean_fluid(furnace) + _WALL_RISE
    return plant.inputs.particles.emissivity * black_coefficient(temperature, face)


@kernel
def _sink(plant: Plant, surface: SuspendedState) -> float:
    """The temperature towards which the surface's K A draws its trial duty and its casing loss."""
    per_kelvin, base = from_reservoir(surface)
    return base + surface.duty / per_kelvin - heat_drawn(plant, surface) / surface.conductance


@kernel
def carry_heat(plant: Plant, furnace: FurnaceState, fed: float, late_heat: float) -> None:
    """Start each zone's balance with the heat that is released in it, stored in it and carried.

    The bed is `fed` so many W, and the air above it brings `late_heat`.
    """
    rising, air = plant.gases[SCRATCH], plant.gases[MOIST_AIR]
    gas.assign(rising, plant.gases[furnace.index], 1.0)
    gas.add_species(rising, grid.ASH, plant.solids.circulation)
    late, entering, aired = furnace.late_flow, fed, 0.0
    for zone in plant.zones:
        leaving = gas.enthalpy(rising, zone.temperature)
        leaving -= late * (1 - zone.aired) * gas.enthalpy(air, zone.temperature)
        zone.surplus = entering + (zone.aired - aired) * late_heat + zone.heat - leaving
        entering, aired, zone.conductance = leaving, zone.aired, 0.0
    if plant.time.is_on:
        storage.store_heat(plant)


@kernel
def _eliminate(plant: Plant, furnace: FurnaceState, wall: float) -> float:
    """From the roof down, write each zone's step in terms of that at its foot. Returns the bed's.

    Within a zone the layer relaxes exponentially, so a few zones are enough.
    """
    zones, renewal = plant.zones, plant.inputs.particles.layer_renewal
    hot = zones[0].temperature
    solids_capacity = gas.ash_heat_capacity(hot)
    carried = gas.heat_capacity(plant.gases[SCRATCH], hot)
    late = furnace.late_flow * gas.heat_capacity(plant.gases[MOIST_AIR], hot)
    storing = plant.solving.per_time_step * solids_capacity
    # The flow of chill and the exit's step, each as a constant and a slope on this level's step.
    chill, chill_slope, exit_step, exit_slope = 0.0, 0.0, 0.0, 1.0
    for level in range(len(zones) - 1, 0, -1):
        zone, under = zones[level], zones[level - 1]
        layer, to_wall = zone.falling * solids_capacity + _LEAST_LAYER, zone.layer_conductance
        renewed = (zone.top - zone.bottom) / renewal
        depth = renewed + to_wall / layer
        lost = -math.expm1(-depth)
        mean = lost / depth  # of the exponential over the zone
        built_up = (1 - mean) / depth
        mixed = mean * layer + built_up * to_wall  # W/K that the layer evens out
        felt = to_wall * built_up * renewed  # of its K A, by the core
        rising = carried - late * (1 - under.aired) + mixed
        cooling = zone.conductance + felt
        zone.foot_weight = weight = 1 / (1 + math.sqrt(1 + (cooling / rising) ** 2))

        fall = under.temperature - zone.temperature
        above_wall = zone.temperature + weight * fall - wall
        surplus = zone.surplus - zone.conductance * weight * fall - felt * above_wall
        surplus += mixed * fall - mean * renewed * chill
        holding = carried - late * (1 - zone.aired) + mixed + (1 - weight) * cooling
        holding += storing * zone.mass + mean * renewed * chill_slope
        zone.step = step = surplus / holding
        zone.step_per_foot_step = slope = (rising - weight * cooling) / holding

        drive = to_wall * (above_wall + (1 - weight) * step) + layer * (fall - step)
        drive_slope = to_wall * (weight + (1 - weight) * slope) + layer * (1 - slope)
        chill, chill_slope = chill + chill_slope * step, chill_slope * slope
        zone.chill = (mean * chill + built_up * drive) / layer
        zone.chill_per_foot_step = (mean * chill_slope + built_up * drive_slope) / layer
        chill = (1 - lost) * chill + mean * drive
        chill_slope = (1 - lost) * chill_slope + mean * drive_slope
        exit_step, exit_slope = exit_step + exit_slope * step, exit_slope * slope

    dense, returning = zones[0], plant.solids.circulation * solids_capacity
    holding = carried - late + dense.conductance + chill_slope - returning * exit_slope
    holding += plant.bed.bottom_ash * solids_capacity + storing * dense.mass
    holding += furnace.lining.taken_per_kelvin
    return (dense.surplus + returning * exit_step - chill) / holding


@kernel
def _step(plant: Plant, bed_step: float) -> None:
    dense = plant.zones[0]
    dense.step, dense.chill = bed_step, 0.0
    dense.temperature = dense.mean_temperature = _stepped(dense)
    for level in range(1, len(plant.zones)):
        zone, under = plant.zones[level], plant.zones[level - 1]
        zone.step += zone.step_per_foot_step * under.step
        zone.chill += zone.chill_per_foot_step * under.step
        zone.temperature = _stepped(zone)
        fall = under.temperature - zone.temperature
        zone.mean_temperature = zone.temperature + zone.foot_weight * fall


@kernel
def _stepped(zone: Zone) -> float:
    return clip(zone.temperature + clip(zone.step, -LONGEST_STEP, LONGEST_STEP), *TEMPERATURE_RANGE)


@kernel
def cool(plant: Plant, furnace: FurnaceState) -> None:
    """Close the zones' balances with every surface, take Newton's step, and find the duties."""
    for zone in plant.zones:
        zone.by_solids = particle_convection(zone.density)
        zone.by_radiation = _radiation(plant, furnace, zone.mean_temperature)
    if plant.time.is_on:
        storage.warm_walls(plant, furnace)
        furnace.duty -= furnace.lining.given
    surfaces, wall = range(furnace.index, furnace.index + furnace.guests + 1), 0.0
    for index in surfaces:
        surface: SuspendedState = of_known_kind(plant, index)
        surface.gas_flow = furnace.gas_flow
        area = _spread(plant, furnace, surface)
        surface.coefficient, sink = surface.conductance / area, _sink(plant, surface)
        is_wall = index == furnace.index
        wall = sink if is_wall else wall
        for level, zone in enumerate(plant.zones):  # the dense bed has no wall layer
            of_core = zone.surface_conductance - (
                zone.layer_conductance if is_wall and level else 0
            )
            zone.conductance += of_core
            zone.surplus -= of_core * (zone.temperature - sink)

    _step(plant, _eliminate(plant, furnace, wall))
    for index in surfaces:
        surface = of_known_kind(plant, index)
        _spread(plant, furnace, surface)
        faced = 0.0
        for zone in plant.zones:
            faced += zone.surface_conductance * zone.mean_temperature
            faced -= zone.layer_conductance * zone.chill if index == furnace.index else 0.0
        surface.gas_in = surface.gas_cooled = faced / surface.conductance
        per_kelvin, base = from_reservoir(surface)
        surface.duty = per_kelvin * (surface.gas_in - base)
        surface.gas_out = plant.zones[-1].temperature
    furnace.duty += furnace.lining.given
    furnace.bed = furnace.gas_in = plant.zones[0].temperature
    plant.solids.bed_temperature = plant.solids.bottom_ash_temperature = furnace.bed
