"""The drum, whose heat balance sets the fuel flow."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.schema import assumed, quantity
from cfbsim.base.units import AREA, DURATION, PERCENT
from cfbsim.components.base import Component, Kernels, Reported, Unknown
from cfbsim.components.circuit import Circuit, evaporating, fill_circuit, hold_pressure
from cfbsim.components.masses import (
    DRUM_SHARE,
    STEEL_HEAT_CAPACITY,
    Masses,
    drum_metal,
    drum_volume,
    mass_key,
    volume_key,
    water_surface,
)
from cfbsim.plant.paths import EVAPORATOR, WATER
from cfbsim.plant.point import FUEL_RANGE, NONE
from cfbsim.plant.state import ComponentState, Plant
from cfbsim.plant.storage import Kept
from cfbsim.plant.streams import OUTSIDE, Stream, components_on, water_stream
from cfbsim.properties import water


class SaturatedState(ComponentState):
    """Where water boils at one pressure."""

    saturation_temperature: float
    liquid_enthalpy: float
    vapour_enthalpy: float


class DrumState(SaturatedState):
    keys: "Drum"
    fluid_in: Annotated[float, Reported("fluid_in_C")]
    fluid_out: Annotated[float, Reported("fluid_out_C")]
    fluid_flow: Annotated[float, Reported("fluid_kg_s")]
    pressure_out: Annotated[float, Reported("pressure_MPa")]
    circuit: Circuit


@kernel
def saturate(plant: Plant, vessel: SaturatedState) -> None:
    """Start the steam path with saturated steam."""
    at, raised = water.isobar(plant.water.raised.pressure), plant.water.raised
    raised.temperature = vessel.saturation_temperature = at.saturation_temperature
    raised.enthalpy = vessel.vapour_enthalpy = at.vapour_enthalpy
    vessel.liquid_enthalpy = at.liquid_enthalpy


@kernel
def boil(plant: Plant, vessel: SaturatedState) -> None:
    """Each evaporator takes saturated water, and gives back the steam that its duty raises."""
    index = plant.first_on_path[EVAPORATOR]
    while index != NONE:
        other = plant.components[index]
        other.pressure_in = other.pressure_out = plant.water.raised.pressure
        other.fluid_in = other.fluid_out = vessel.saturation_temperature
        other.enthalpy_in, other.enthalpy_out = vessel.liquid_enthalpy, vessel.vapour_enthalpy
        other.fluid_flow = other.duty / (vessel.vapour_enthalpy - vessel.liquid_enthalpy)
        index = other.downstream


@kernel
def prepare_drum(plant: Plant, drum: DrumState) -> None:
    saturate(plant, drum)
    drum.pressure_out, drum.fluid_out = plant.water.raised.pressure, drum.saturation_temperature
    plant.water.junction, blowdown = drum.index, plant.water.drained
    blowdown.flow = drum.keys.blowdown * plant.water.delivered
    blowdown.pressure, blowdown.enthalpy = drum.pressure_out, drum.liquid_enthalpy


@kernel
def begin_drum(plant: Plant, drum: DrumState) -> None:
    if plant.time.is_on:
        prepare_drum(plant, drum)
    boil(plant, drum)


@kernel
def advance_drum(plant: Plant, drum: DrumState) -> None:
    """Fire more while the water takes up less heat than the steam and blowdown carry off."""
    ends = plant.water
    drum.fluid_in, drum.fluid_flow = ends.heated.temperature, ends.raised.flow
    if plant.time.is_on:
        taken = ends.raised.flow * ends.raised.enthalpy + ends.drained.flow * ends.drained.enthalpy
        brought = (ends.heated.flow - ends.tapped) * ends.heated.enthalpy + evaporating(plant)
        hold_pressure(plant, drum.circuit, taken - brought)
    else:
        fire_for(plant, evaporation_shortfall(plant, ends.raised.enthalpy))


@kernel
def evaporation_shortfall(plant: Plant, enthalpy: float) -> float:
    """The heat that the water lacks for the steam path to start at `enthalpy`."""
    ends = plant.water
    shortfall = (
        ends.raised.flow * enthalpy
        + ends.tapped * ends.heated.enthalpy
        + ends.drained.flow * ends.drained.enthalpy
        - ends.feed.flow * ends.feed.enthalpy
    )
    for other in plant.components:
        if other.path == WATER or other.path == EVAPORATOR:
            shortfall -= other.duty
    return shortfall


@kernel
def fire_for(plant: Plant, shortfall: float) -> None:
    scale = plant.solving.fuel_scale
    wanted = plant.firing.fuel_flow + scale * shortfall / plant.solving.heat_scale
    plant.firing.fuel_flow = scale * clip(wanted / scale, *FUEL_RANGE)


class Drum(Component):
    """Takes the water path, feeds the evaporators and starts the steam path."""

    place = "fluid"
    needs_furnace = True
    is_unique = True
    state = DrumState
    kernels = Kernels(prepare=prepare_drum, begin=begin_drum, advance=advance_drum)

    type: str = "drum"
    blowdown: float = quantity(PERCENT, "0 %", "20 %", "Blowdown, of the steam flow", "0 %")
    fluid_volume: float | None = volume_key("Of drum and downcomers, for a run in time")
    metal_mass: float | None = mass_key("Of those")
    water_share: float = assumed(PERCENT, "30 %", "90 %", "Of that volume", "60 %")
    water_surface: float | None = quantity(
        AREA, "0.1 m2", "200 m2", "At the normal level; assumed from the volume"
    )
    steam_stay: float = assumed(DURATION, "0.5 s", "60 s", "Of steam under that surface", "12 s")
    riser_void: float = assumed(
        PERCENT, "5 %", "80 %", "Steam's share of the evaporators' volume, at rating", "35 %"
    )

    def unknowns_in_time(self) -> Iterator[Unknown]:
        yield Unknown("water.raised.pressure", "pressure", of="point")
        yield Unknown("water.raised.flow", "flow", of="point")

    def usual_masses(self, plant: Plant, state: DrumState) -> Masses:
        volume = self.fluid_volume or drum_volume(plant.inputs.boiler.rated_steam_flow)
        return Masses(drum_metal(volume, plant.time.safety_pressure), volume)

    def fill(self, plant: Plant, state: DrumState, masses: Sequence[Masses]) -> Iterator[Kept]:
        circuit, (metal, volume, _) = state.circuit, masses[state.index]
        risers = [masses[riser.index] for riser in components_on(plant, EVAPORATOR)]
        per_kg = STEEL_HEAT_CAPACITY * plant.inputs.dynamics.metal_factor
        riser_metal = per_kg * sum(riser.metal_mass for riser in risers)
        circuit.risers = sum(riser.fluid_volume for riser in risers)
        circuit.volume, circuit.metal = volume + circuit.risers, per_kg * metal + riser_metal
        circuit.surface, circuit.stay = self.water_surface or water_surface(volume), self.steam_stay
        circuit.depth = DRUM_SHARE * volume / 2 / circuit.surface
        return fill_circuit(plant, circuit, self.water_share, self.riser_void, riser_metal)

    def unknowns(self) -> Iterator[Unknown]:
        yield Unknown("firing.fuel_flow", "fuel", of="point")

    def own_streams(self, plant: Plant, state: DrumState) -> Iterator[Stream]:
        water_state = plant.water.drained.flow, state.pressure_out, state.liquid_enthalpy
        yield water_stream("blowdown", state.index, OUTSIDE, *water_state)
