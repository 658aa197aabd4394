"""The furnace as a component: its turn in the pass, its streams and its warnings."""

from collections.abc import Iterator

from cfbsim.base.compiled import given_or, kernel, known
from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import TEMPERATURE
from cfbsim.combustion.trends import CAPTURE_RANGE, O2_RANGE_PERCENT
from cfbsim.components.base import Unknown, idle_notes, out_of_range
from cfbsim.components.furnace import burning, solids, walls, zones
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState, has_inventory
from cfbsim.components.panel import SuspendedState
from cfbsim.components.surface import surface_at
from cfbsim.components.wear import find_wear
from cfbsim.heat_transfer import suspension
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.plant.state import MOIST_AIR, Plant, of_known_kind
from cfbsim.plant.streams import Stream, bottom_ash_stream, feed_streams, solids_stream
from cfbsim.properties import gas, grid
from cfbsim.solids import size_classes

_USUAL_GRID = 0.55  # of the cross-section
_LOW_LOAD = 0.48
_OF_INVENTORY = (
    "dust_share",
    "attrition",
    "grade_sharpness",
    "primary_lift",
    "volatile_lift",
    "bed_emissivity",
)


@kernel
def prepare_furnace(plant: Plant, furnace: FurnaceState) -> None:
    keys, loop = furnace.keys, plant.solids
    furnace.leakage = keys.air_leakage
    furnace.grid_area = given_or(keys.grid_area, _USUAL_GRID * keys.cross_section)
    furnace.least_flow, furnace.lit_area = given_or(keys.least_primary_air, 0.0), 0.0
    for index in range(furnace.index, furnace.index + furnace.guests + 1):
        furnace.lit_area += surface_at(plant, index).keys.area
    loop.particle_size, loop.particle_density = keys.particle_size, keys.particle_density
    loop.inventory = solids.inventory(furnace, known(plant.inputs.operating.bed_pressure_drop))
    size_classes.grade(plant.sizes, keys.particle_size, keys.size_spread)
    zones.cut_zones(plant, furnace)
    if burning.has_reference(plant) or has_inventory(plant):
        burning.prepare_reference(plant, furnace)


@kernel
def advance_furnace(plant: Plant, furnace: FurnaceState) -> None:
    loop, flow, top = plant.solids, plant.gases[furnace.index], plant.zones[-1]
    volume = gas.volume(flow, top.temperature, plant.inputs.operating.site_pressure)
    furnace.gas_flow, furnace.gas_velocity = flow[grid.MASS], volume / furnace.keys.cross_section
    furnace.exit_density = loop.circulation / volume
    walls.suspend(plant, furnace)
    zones.mix(plant, furnace)
    zones.carry_heat(plant, furnace)
    if has_inventory(plant):
        zones.radiate(plant, furnace)
    surfaces = range(furnace.index, furnace.index + furnace.guests + 1)
    for index in surfaces:
        surface: SuspendedState = of_known_kind(plant, index)
        walls.absorb(plant, furnace, surface)
    step = zones.step_temperatures(plant)
    for index in surfaces:
        surface = of_known_kind(plant, index)
        surface.duty += step * single_stream(surface.conductance, surface.response)
        surface.gas_out = top.temperature
    furnace.bed = furnace.gas_in = plant.zones[0].temperature
    loop.bed_temperature = loop.bottom_ash_temperature = furnace.bed


@kernel
def finish_furnace(plant: Plant, furnace: FurnaceState) -> None:
    firing, circulation = plant.firing, plant.solids.circulation
    residue = firing.fuel_flow * (firing.fly_ash + firing.bottom_ash)
    furnace.circulation_ratio = circulation / max(residue, solids.LEAST_FLOW)
    furnace.solids_flux = circulation / furnace.keys.cross_section
    find_wear(plant, furnace, furnace.gas_velocity)
    solids.fluidize(plant, furnace, plant.gases[MOIST_AIR])


class Furnace(FurnaceKeys):
    """The furnace and its walls. `area` is their bare, projected surface above the bed."""

    place = "source"
    paths = ("evaporator",)
    guest_type = "panel"
    state = FurnaceState
    prepare = prepare_furnace
    begin = burning.fire
    advance = advance_furnace
    finish = finish_furnace

    type: str = "furnace"

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        yield "lined_k" if self.lining_thickness else "lining_conductivity"
        if not self.lined_area:
            yield "lining_thickness"
        if not self.least_primary_air:
            yield "least_secondary_air"

    def unknowns(self) -> Iterator[Unknown]:
        yield from super().unknowns()
        yield Unknown("temperature", "temperature", of="zones")

    def own_streams(self, plant: Plant, unit: FurnaceState) -> Iterator[Stream]:
        solids, here = plant.solids, unit.index
        yield from feed_streams(plant, here)
        yield solids_stream("solids", here, solids.cyclone, solids.circulation, unit.gas_out)
        yield bottom_ash_stream(plant, here, solids.bottom_ash_target, unit.bed)

    def review(self, name: str, plant: Plant, unit: FurnaceState) -> Iterator[Note]:
        if not has_inventory(plant):
            yield from idle_notes(name, self, _OF_INVENTORY)
        if plant.inputs.load < _LOW_LOAD and not (self.least_primary_air and has_inventory(plant)):
            yield Note(
                "{name}: at this low load the bed temperature needs least_primary_air and "
                "operating.bed_pressure_drop; without them it comes out too high",
                name=name,
            )
        if self.k is None or self.reference_density:
            what = Note("the suspension density in kg/m³")
            yield from out_of_range(name, what, unit.density, suspension.SUSPENSION_DENSITY_RANGE)
        if burning.has_reference(plant):
            what = Note("the O2 for the trends of burn-out and NOx, in %,")
            yield from out_of_range(name, what, 100 * plant.firing.now.o2, O2_RANGE_PERCENT)
        if burning.has_reference(plant) and plant.firing.sulfur_capture:
            what = Note("the bed temperature for sulfur capture in °C")
            low, high = (Amount(end, TEMPERATURE).number() for end in CAPTURE_RANGE)
            yield from out_of_range(name, what, Amount(unit.bed, TEMPERATURE).number(), (low, high))
