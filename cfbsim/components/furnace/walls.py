"""The heat that the furnace's walls and panels take from its zones."""

from collections.abc import Iterator

from cfbsim.base.compiled import clip, is_given, kernel, known
from cfbsim.base.notes import Note
from cfbsim.components.base import out_of_range
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.components.furnace.zones import draw_heat, step_temperatures
from cfbsim.components.panel import PanelState, SuspendedState
from cfbsim.components.surface import (
    correction,
    datasheet_coefficient,
    has_datasheet,
    heat_drawn,
    inside_resistance,
)
from cfbsim.heat_transfer import suspension
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.plant.state import Plant, mean_fluid, of_known_kind
from cfbsim.plant.zone import Zone


@kernel
def find_coefficients(furnace: FurnaceState, zone: Zone, temperature: float) -> None:
    zone.to_wall, zone.to_panel = suspension.wall_coefficients(
        zone.density, temperature, mean_fluid(furnace)
    )


@kernel
def lined_coefficient(furnace: FurnaceState, outside: float) -> float:
    keys, thickness = furnace.keys, furnace.keys.lining_thickness
    if not is_given(thickness):
        return keys.lined_k
    return 1 / (1 / outside + thickness / keys.lining_conductivity)


@kernel
def _scale(plant: Plant, furnace: FurnaceState, surface: SuspendedState) -> float:
    """The factor on the correlation's K; or all of K, where a datasheet gives it."""
    if not has_datasheet(surface):
        return correction(plant, surface)
    reference = surface.keys.reference_density
    if not is_given(reference):
        return datasheet_coefficient(plant, surface)
    temperature, wall = plant.zones[0].temperature, mean_fluid(furnace)
    now = suspension.wall_coefficients(furnace.density, temperature, wall)
    then = suspension.wall_coefficients(reference, temperature, wall)
    which = 0 if surface.index == furnace.index else 1
    return correction(plant, surface) * known(surface.keys.k) * now[which] / then[which]


@kernel
def _covered(zone: Zone, bottom: float) -> float:
    """The share of a zone's height that lies above `bottom`."""
    return clip((zone.top - bottom) / (zone.top - zone.bottom), 0.0, 1.0)


@kernel
def _faced(zone: Zone, bottom: float) -> float:
    """The mean temperature of that part."""
    return zone.temperature + _covered(zone, bottom) * (zone.mean_temperature - zone.temperature)


@kernel
def _zone_conductance(
    furnace: FurnaceState, surface: SuspendedState, bottom: float, zone: Zone, inside: float
) -> float:
    """The uncorrected K A of the bare part of a surface that lies in `zone`."""
    share = max(zone.top - max(zone.bottom, bottom), 0.0) / (furnace.keys.height - bottom)
    if has_datasheet(surface):
        return share * surface.keys.area
    outside = zone.to_wall if surface.index == furnace.index else zone.to_panel
    return share * surface.keys.area * outside / (1 + outside * inside)


@kernel
def _absorb(plant: Plant, furnace: FurnaceState, surface: SuspendedState) -> None:
    """Find a surface's duty, and charge it to the zones that the surface spans."""
    surface.gas_flow = furnace.gas_flow
    bottom, lined_area = furnace.keys.bed_height, furnace.keys.lined_area
    lined = lined_area * lined_coefficient(furnace, plant.zones[0].to_wall)
    if surface.index != furnace.index:
        panel: PanelState = of_known_kind(plant, surface.index)
        bottom, lined_area, lined = max(panel.keys.bottom, bottom), 0.0, 0.0
    scale = _scale(plant, furnace, surface)
    inside = inside_resistance(surface, surface.fluid_flow, surface.film_group)
    total = weighted = 0.0
    for level, zone in enumerate(plant.zones):
        bare = _zone_conductance(furnace, surface, bottom, zone, inside)
        zone.surface_conductance = scale * (bare if level else bare + lined)
        total += zone.surface_conductance
        weighted += zone.surface_conductance * _faced(zone, bottom)
    surface.gas_in = surface.gas_cooled = weighted / total
    surface.conductance = total
    surface.coefficient = total / (surface.keys.area + lined_area)
    difference = surface.gas_in - surface.fluid_in - surface.mean_correction
    surface.duty = single_stream(total, surface.response) * difference

    fluid = surface.gas_in - surface.duty / total
    casing_loss = heat_drawn(plant, surface) - surface.duty
    for level, zone in enumerate(plant.zones):
        heat = zone.surface_conductance * (_faced(zone, bottom) - fluid + casing_loss / total)
        draw_heat(plant, level, heat, zone.surface_conductance, _covered(zone, bottom))


@kernel
def cool(plant: Plant, furnace: FurnaceState) -> None:
    """Close the zones' balances with every surface's duty, and take a step towards their root."""
    surfaces = range(furnace.index, furnace.index + furnace.guests + 1)
    for index in surfaces:
        surface: SuspendedState = of_known_kind(plant, index)
        _absorb(plant, furnace, surface)
    step = step_temperatures(plant)
    for index in surfaces:
        surface = of_known_kind(plant, index)
        surface.duty += step * single_stream(surface.conductance, surface.response)
        surface.gas_out = plant.zones[-1].temperature
    furnace.bed = furnace.gas_in = plant.zones[0].temperature
    plant.solids.bed_temperature = plant.solids.bottom_ash_temperature = furnace.bed


def review(name: str, keys: FurnaceKeys, plant: Plant, state: FurnaceState) -> Iterator[Note]:
    if keys.k is None or keys.reference_density:
        what = Note("the suspension density in kg/m³")
        yield from out_of_range(name, what, state.density, suspension.SUSPENSION_DENSITY_RANGE)
