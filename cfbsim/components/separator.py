"""The separator of a once-through boiler, where the ratio of fuel to water sets the steam."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.notes import Note
from cfbsim.base.schema import assumed
from cfbsim.base.units import PERCENT
from cfbsim.components.base import Component, Kernels, Reported, Unknown
from cfbsim.components.drum import SaturatedState, evaporation_shortfall, fire_for, saturate
from cfbsim.components.handle import HandleState
from cfbsim.components.masses import Masses
from cfbsim.plant.paths import STEAM
from cfbsim.plant.point import NONE
from cfbsim.plant.state import Plant, of_known_kind
from cfbsim.plant.storage import Kept, Store, relax
from cfbsim.properties import grid, water

# J/kg of superheat that the separator may gain for each unit of load above its least flow. So the
# change from wet to dry takes a few percent of load, as it does in a plant.
_DRYING = 4e6
_SPRAY_HEAT = 1.5e6  # J/kg; only its sign affects the answer
_NEAR_CRITICAL, _LEAST_LATENT = 1e6, 1e4  # Pa, and J/kg
_TANK_TIME = 30.0  # s, assumed
_LEAST_FEED = 0.01  # of the walls' flow


class SeparatorState(SaturatedState):
    keys: "Separator"
    fluid_in: Annotated[float, Reported("fluid_in_C")]
    fluid_out: Annotated[float, Reported("fluid_out_C")]
    fluid_flow: Annotated[float, Reported("fluid_kg_s")]
    pressure_out: Annotated[float, Reported("pressure_MPa")]
    recirculated: Annotated[float, Reported("recirculated_kg_s", is_sensor=False)]
    water_per_fuel: Annotated[float, Reported("water_fuel_ratio")]
    water: float  # kg/s that it takes out of the steam
    # What leaves its tank, which holds _TANK_TIME of that.
    tank: Store
    tank_heat: Store


@kernel
def _separator(plant: Plant) -> SeparatorState:
    separator: SeparatorState = of_known_kind(plant, plant.water.junction)
    return separator


@kernel
def least_flow(plant: Plant) -> float:
    return _separator(plant).keys.least_flow * plant.inputs.boiler.rated_steam_flow


@kernel
def prepare_separator(plant: Plant, separator: SeparatorState) -> None:
    saturate(plant, separator)
    plant.water.junction, separator.pressure_out = separator.index, plant.water.raised.pressure


@kernel
def begin_separator(plant: Plant, separator: SeparatorState) -> None:
    if plant.time.is_on:
        prepare_separator(plant, separator)


@kernel
def can_hold_water(plant: Plant) -> float:
    """1, and down to 0 near the critical pressure."""
    return clip((grid.HIGHEST_IN_A_DRUM - plant.water.raised.pressure) / _NEAR_CRITICAL, 0.0, 1.0)


@kernel
def feed_walls(plant: Plant) -> float:
    """In time: the feedwater that joins the separator's water. Any surplus of that drains."""
    ends, separator = plant.water, _separator(plant)
    storing = plant.solving.per_time_step
    leaving = relax(separator.tank, storing, separator.water, _TANK_TIME)
    heat = relax(
        separator.tank_heat, storing, separator.water * separator.liquid_enthalpy, _TANK_TIME
    )
    separator.recirculated = min(leaving, (1 - _LEAST_FEED) * ends.pumped)
    ends.drained.flow, ends.drained.pressure = (
        leaving - separator.recirculated,
        separator.pressure_out,
    )
    ends.drained.enthalpy = heat / leaving if leaving else separator.liquid_enthalpy
    return ends.pumped - separator.recirculated


@kernel
def recirculate(plant: Plant) -> None:
    """Below their least flow, the walls get the separator's water back."""
    ends, separator = plant.water, _separator(plant)
    ends.to_walls.flow, returning = ends.pumped, ends.drained.enthalpy
    if not plant.time.is_on:
        separator.water = separator.recirculated = max(least_flow(plant) - ends.raised.flow, 0.0)
        ends.to_walls.flow = ends.raised.flow + separator.recirculated
        returning = separator.liquid_enthalpy
    warming = separator.recirculated * (returning - ends.heated.enthalpy)
    ends.to_walls.enthalpy = ends.heated.enthalpy + warming / ends.to_walls.flow


@kernel
def separate(plant: Plant) -> None:
    """A steady fire makes just the water that is taken back. In time, what comes is taken."""
    separator, wet, raised = _separator(plant), plant.water.from_walls, plant.water.raised
    if plant.time.is_on:
        drying = max(separator.vapour_enthalpy - wet.enthalpy, 0.0) * can_hold_water(plant)
        raised.enthalpy = wet.enthalpy + (drying if wet.flow > 0 else 0.0)
        latent = max(raised.enthalpy - separator.liquid_enthalpy, _LEAST_LATENT)
        separator.water = max(wet.flow, 0.0) * drying / latent
        raised.flow = wet.flow - separator.water
    else:
        carried = wet.flow * wet.enthalpy - separator.water * separator.liquid_enthalpy
        raised.enthalpy = carried / raised.flow


@kernel
def _shortfall(plant: Plant, at_outlet: float, wet: float) -> float:
    """The heat that the steam lacks with the sprays at their usual flow, from that which it lacks
    `at_outlet`. But it is never so little that the separator, which lacks `wet`, sends on water."""
    ends, spray, least, most = plant.water, 0.0, 0.0, 0.0
    index = plant.first_on_path[STEAM]
    while index != NONE:
        other: HandleState = of_known_kind(plant, index)
        if not other.has_surface and other.control == ends.steam_control != NONE:
            spray += other.injected
            least, most = least + other.keys.minimum, most + other.keys.maximum
        index = other.downstream
    usual = clip(_separator(plant).keys.spray_share * ends.delivered, least, most)
    flow = ends.delivered + ends.vented - ends.spray
    spare = max(flow - least_flow(plant), 0.0) / plant.inputs.boiler.rated_steam_flow
    return clip(at_outlet + _SPRAY_HEAT * (usual - spray), wet, wet + flow * _DRYING * spare)


@kernel
def shortfall_in_time(plant: Plant) -> float:
    ends = plant.water
    at_outlet = (ends.delivered + ends.vented) * (ends.steam_enthalpy - ends.steam.enthalpy)
    wet = ends.pumped * (_separator(plant).vapour_enthalpy - ends.from_walls.enthalpy)
    return _shortfall(plant, at_outlet, wet)


@kernel
def advance_separator(plant: Plant, separator: SeparatorState) -> None:
    """Fire for the steam's temperature. In time, find the pressure at which the flows agree."""
    ends = plant.water
    if plant.time.is_on:
        ends.raised.pressure += (ends.steam.flow - ends.delivered - ends.vented) / ends.yielding
        return
    at_outlet = evaporation_shortfall(plant, ends.steam_enthalpy) + ends.spray * ends.steam_enthalpy
    for other in plant.components:
        if other.path == STEAM:
            at_outlet -= other.duty + other.injected * other.spray_enthalpy
    wet = evaporation_shortfall(plant, separator.vapour_enthalpy)
    fire_for(plant, _shortfall(plant, at_outlet, wet))


@kernel
def finish_separator(plant: Plant, separator: SeparatorState) -> None:
    ends = plant.water
    separator.fluid_in, separator.fluid_flow = ends.from_walls.temperature, ends.raised.flow
    at = water.isobar(separator.pressure_out)
    separator.fluid_out = water.temperature(at, ends.raised.enthalpy)
    separator.water_per_fuel = ends.delivered / plant.firing.fuel_flow


class Separator(Component):
    """In place of the drum. The water passes the evaporators once, in the order of their path."""

    place = "fluid"
    needs_furnace = True
    is_unique = True
    state = SeparatorState
    kernels = Kernels(prepare_separator, begin_separator, advance_separator, finish_separator)

    type: str = "separator"
    least_flow: float = assumed(
        PERCENT, "0 %", "60 %", "Through the walls, of the rating; below it they run wet", "30 %"
    )
    spray_share: float = assumed(
        PERCENT, "0 %", "20 %", "Of the steam flow: the spray that the fuel flow is set for", "4 %"
    )

    def unknowns(self) -> Iterator[Unknown]:
        yield Unknown("firing.fuel_flow", "fuel", of="point")

    def unknowns_in_time(self) -> Iterator[Unknown]:
        yield Unknown("water.raised.pressure", "pressure", of="point")
        yield Unknown("water", "flow")

    def fill(self, plant: Plant, state: SeparatorState, masses: Sequence[Masses]) -> Iterator[Kept]:
        state.tank.amount, state.tank_heat.amount = state.water, state.water * state.liquid_enthalpy
        yield Kept(state.tank, 3 * plant.inputs.boiler.rated_steam_flow, mass=_TANK_TIME, least=0.0)
        yield Kept(state.tank_heat, math.inf, energy=_TANK_TIME, least=0.0)

    def review(self, name: str, plant: Plant, state: SeparatorState) -> Iterator[Note]:
        if state.recirculated > 0:
            yield Note(
                "{name} runs wet, so the fuel flow holds the steam flow, as with a drum", name=name
            )
