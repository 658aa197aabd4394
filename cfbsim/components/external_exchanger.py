"""A bubbling-bed heat exchanger in the solids loop, fed through an ash valve."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from cfbsim.base.compiled import kernel
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import NUMBER, PERCENT
from cfbsim.components import gas_zone
from cfbsim.components.base import Kernels, Reported, Unknown, out_of_range
from cfbsim.components.handle import Handle, HandleState, Target, set_position
from cfbsim.components.hot_solids import HotSolids, fill_solids, mix_in
from cfbsim.components.masses import Masses
from cfbsim.components.surface import (
    Surface,
    SurfaceState,
    from_reservoir,
    has_datasheet,
    heat_drawn,
    inside_resistance,
)
from cfbsim.heat_transfer import suspension
from cfbsim.plant.state import MOIST_AIR, Plant, mean_fluid
from cfbsim.plant.storage import Kept
from cfbsim.plant.streams import Stream, solids_stream
from cfbsim.properties import gas, grid
from cfbsim.properties.tables import SPECIES
from cfbsim.solids import particles

_BED_REACH, _STEAM_REACH = -300.0, 500.0  # K for all of the solids
_SOLIDS, _SLUMPED = 70.0, 0.05  # assumed: kg for each m² of tubes, and what is left of K at rest


class ExchangerState(HandleState, SurfaceState):
    keys: "ExternalExchanger"
    position: Annotated[float, Reported("position_pct")]
    solids_flow: Annotated[float, Reported("solids_kg_s")]
    from_layer: float
    solids_in: Annotated[float, Reported("solids_in_C")]
    solids_out: Annotated[float, Reported("solids_out_C")]
    held: HotSolids


@kernel
def _find_coefficient(plant: Plant, exchanger: ExchangerState) -> None:
    if has_datasheet(exchanger):
        gas_zone.use_datasheet(plant, exchanger)
        return
    solids, air, bed = plant.solids, plant.gases[MOIST_AIR], exchanger.solids_out
    air_density = 1 / gas.volume(air, bed, plant.inputs.operating.site_pressure)
    length = particles.archimedes_length(
        solids.particle_density, air_density, gas.viscosity(air, bed)
    )
    tube = mean_fluid(exchanger)
    film = suspension.immersed_tube_coefficient(
        solids.particle_size, length, gas.conductivity(air, bed), bed, tube
    )
    inside = inside_resistance(exchanger, exchanger.fluid_flow, exchanger.film_group)
    gas_zone.use_films(plant, exchanger, exchanger.keys.thermal_efficiency, film, inside)


@kernel
def _take_solids(plant: Plant, exchanger: ExchangerState) -> None:
    solids = plant.solids
    from_cyclone = exchanger.position * solids.circulation
    exchanger.from_layer = exchanger.position * exchanger.keys.wall_layer_share * solids.layer_flow
    exchanger.solids_flow = from_cyclone + exchanger.from_layer
    exchanger.solids_in = solids.return_temperature
    solids.returned -= from_cyclone
    if exchanger.from_layer > 0:
        rise = gas.species_rise(grid.ASH, exchanger.solids_in, solids.layer_temperature)
        mixed = gas.species_enthalpy(grid.ASH, exchanger.solids_in)
        mixed += rise * exchanger.from_layer / exchanger.solids_flow
        exchanger.solids_in = gas.temperature(SPECIES[grid.ASH], mixed, exchanger.solids_in)


@kernel
def advance_external_exchanger(plant: Plant, exchanger: ExchangerState) -> None:
    """The bed is well mixed, so the tubes face the solids' outlet temperature."""
    solids, casing_ratio = plant.solids, plant.firing.casing_ratio
    _take_solids(plant, exchanger)
    _find_coefficient(plant, exchanger)
    exchanger.conductance = exchanger.coefficient * exchanger.keys.area

    flow, hot, held = exchanger.solids_flow, exchanger.solids_in, exchanger.held
    if plant.time.is_on:
        exchanger.conductance *= max(plant.time.fluidized, _SLUMPED)
        flow, mixed = mix_in(plant, held, flow, gas.species_enthalpy(grid.ASH, hot))
        hot = gas.temperature(SPECIES[grid.ASH], mixed, exchanger.solids_out)

    to_fluid, fluid = from_reservoir(exchanger)
    drawn = to_fluid * (1 + (casing_ratio if hot > fluid else -casing_ratio))
    capacity = flow * gas.mean_heat_capacity(SPECIES[grid.ASH], hot, exchanger.solids_out)
    above_fluid = (hot - fluid) * capacity / (capacity + drawn)
    exchanger.gas_in = exchanger.gas_cooled = exchanger.solids_out = fluid + above_fluid
    exchanger.duty = to_fluid * above_fluid
    cooling = heat_drawn(plant, exchanger)
    if plant.time.is_on:
        held.heat.amount = held.mass * gas.species_enthalpy(grid.ASH, exchanger.solids_out)
        cooling = gas.species_rise(grid.ASH, exchanger.solids_out, exchanger.solids_in)
        cooling *= exchanger.solids_flow
    solids.loop_cooling += cooling


class ExternalExchanger(Handle, Surface):
    """Cools a share of the cyclone's solids, and of any from the wall layer: its position.

    Several work in parallel. The air that fluidizes it is counted as entering the furnace directly.
    """

    place = "solids"
    needs_furnace = True
    state = ExchangerState
    kernels = Kernels(begin=set_position, advance=advance_external_exchanger)

    type: str = "external_exchanger"
    flow_exponent: float = quantity(NUMBER, 0, 1.5, "k follows the load to this power", 0.0)
    thermal_efficiency: float = quantity(
        NUMBER, 0.1, 1, "ψ: K in the bundle over one tube's best", 0.7
    )
    wall_layer_share: float = quantity(
        PERCENT, "0 %", "100 %", "Of the wall layer, if openings catch it; for particles", "0 %"
    )
    setting: float | None = quantity(PERCENT, "0 %", "100 %", "The share while no control moves it")
    minimum: float = quantity(PERCENT, "0 %", "100 %", "Least share", "0 %")
    maximum: float = quantity(PERCENT, "0 %", "100 %", "Most share", "50 %")

    @property
    def missing_reference(self) -> None:
        return None

    def check(self) -> None:
        super().check()
        if self.reference_gas_flow:
            raise KeyProblem(
                "reference_gas_flow", Note("does not apply where no gas flows. Remove it.")
            )

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is not None:
            yield "thermal_efficiency"

    def unknowns(self) -> Iterator[Unknown]:
        yield from super().unknowns()
        yield Unknown("solids_out", "temperature")

    def fill(self, plant: Plant, state: ExchangerState, masses: Sequence[Masses]) -> Iterator[Kept]:
        yield from super().fill(plant, state, masses)
        yield fill_solids(state.held, _SOLIDS * self.area, state.solids_out)

    def authority(self, name: str, target: Target) -> float:
        reach = _BED_REACH if target.is_furnace else _STEAM_REACH * (name in target.heated_by)
        return reach * (self.maximum - self.minimum)

    def own_streams(self, plant: Plant, state: ExchangerState) -> Iterator[Stream]:
        loop, returned = plant.solids, state.solids_flow - state.from_layer
        yield solids_stream("solids", loop.cyclone, state.index, returned, loop.return_temperature)
        if state.from_layer:
            yield solids_stream("solids", 0, state.index, state.from_layer, loop.layer_temperature)
        yield solids_stream("solids", state.index, 0, state.solids_flow, state.solids_out)

    def review(self, name: str, plant: Plant, state: ExchangerState) -> Iterator[Note]:
        yield from super().review(name, plant, state)
        if self.k is None:
            size, what = 1e3 * plant.solids.particle_size, Note("the particle size in mm")
            yield from out_of_range(name, what, size, suspension.IMMERSED_SIZE_RANGE_MM)
