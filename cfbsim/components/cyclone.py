"""The cyclones, as one well-mixed volume in which the last of the fuel burns."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Note
from cfbsim.base.schema import assumed, quantity
from cfbsim.base.units import AREA, LENGTH, NUMBER, PERCENT, TEMPERATURE
from cfbsim.components import gas_zone, lining
from cfbsim.components.base import Kernels, Reported, Unknown
from cfbsim.components.checks import Check, Setting, window
from cfbsim.components.hot_solids import HotSolids, fill_solids, mix_in
from cfbsim.components.lining import warm_lining
from cfbsim.components.masses import Masses, mass_key
from cfbsim.components.resistance import Resistance, ResistanceState, lose_pressure
from cfbsim.components.surface import (
    correction,
    datasheet_coefficient,
    from_reservoir,
    has_datasheet,
    heat_drawn,
)
from cfbsim.heat_transfer.radiation import black_coefficient
from cfbsim.plant.particles import CUT_SIZE, USUAL_CUT_SIZE
from cfbsim.plant.point import NONE
from cfbsim.plant.state import SCRATCH, Plant, mean_fluid
from cfbsim.plant.storage import Kept, Lining
from cfbsim.plant.streams import Stream, solids_stream
from cfbsim.properties import gas, grid
from cfbsim.properties.tables import SPECIES

_USUAL_DROP = 1500.0  # Pa
_LINED_AREA, _FILM = 5.8, 250.0  # assumed: m² for each kg/s of rated steam, and W/(m² K) on them


class CycloneState(ResistanceState):
    keys: "Cyclone"
    separation: Annotated[float, Reported("efficiency_pct")]
    lining: Lining
    seal: HotSolids


@kernel
def prepare_cyclone(plant: Plant, cyclone: CycloneState) -> None:
    plant.solids.cyclone, plant.solids.cyclone_efficiency = cyclone.index, cyclone.keys.efficiency
    plant.firing.after_burning = cyclone.keys.after_burning
    plant.solids.cut_size = cyclone.keys.cut_size
    plant.solids.mixing_length = cyclone.keys.mixing_length


@kernel
def _cool(plant: Plant, cyclone: CycloneState, contents: gas.Mixture, heat_in: float) -> None:
    left = heat_in - heat_drawn(plant, cyclone)
    cyclone.gas_out = cyclone.gas_cooled = gas.temperature(contents, left, cyclone.gas_cooled)


@kernel
def _find_duty(plant: Plant, cyclone: CycloneState) -> float:
    """Q = σ a H (T_gas⁴ − T_wall⁴), with the wall at the fluid's mean. Returns its rise per K."""
    wall, per_kelvin = mean_fluid(cyclone), 0.0
    for _ in range(2):  # the second time with the mean over the surface, not of the ends
        if has_datasheet(cyclone):
            cyclone.coefficient = datasheet_coefficient(plant, cyclone)
        else:
            emissivity = correction(plant, cyclone) * cyclone.keys.emissivity
            cyclone.coefficient = emissivity * black_coefficient(cyclone.gas_out, wall)
        cyclone.conductance = cyclone.coefficient * cyclone.keys.area
        per_kelvin, base = from_reservoir(cyclone)
        cyclone.duty = per_kelvin * (cyclone.gas_out - base)
        wall = cyclone.gas_out - cyclone.duty / cyclone.conductance
    return per_kelvin


@kernel
def _cool_in_time(plant: Plant, cyclone: CycloneState, contents: gas.Mixture, heat: float) -> None:
    """By Newton's step, since the walls can then hold far more heat than the gas."""
    lining, trial = cyclone.lining, cyclone.gas_out
    warm_lining(plant, lining, _FILM, trial, mean_fluid(cyclone))
    per_kelvin = _find_duty(plant, cyclone) if cyclone.path != NONE else 0.0
    surplus = heat - gas.enthalpy(contents, trial) - heat_drawn(plant, cyclone) - lining.taken
    step = surplus / (gas.heat_capacity(contents, trial) + per_kelvin + lining.taken_per_kelvin)
    cyclone.gas_out = cyclone.gas_cooled = trial + step
    cyclone.duty += per_kelvin * step + lining.given


@kernel
def _pass_seal(plant: Plant, cyclone: CycloneState) -> None:
    solids, seal = plant.solids, cyclone.seal
    entering = gas.species_enthalpy(grid.ASH, cyclone.gas_out)
    leaving = mix_in(plant, seal, solids.circulation, entering)[1]
    seal.heat.amount = seal.mass * leaving
    solids.return_temperature = gas.temperature(SPECIES[grid.ASH], leaving, cyclone.gas_out)
    solids.loop_cooling += solids.circulation * (entering - leaving)


@kernel
def advance_cyclone(plant: Plant, cyclone: CycloneState) -> None:
    firing, solids = plant.firing, plant.solids
    gas_zone.take_gas(plant, cyclone)
    contents = plant.gases[SCRATCH]
    gas.assign(contents, plant.gases[cyclone.index], 1.0)
    gas.add_species(contents, grid.ASH, solids.circulation)
    heat_in = gas.enthalpy(contents, cyclone.gas_in) + solids.still_to_burn
    if plant.time.is_on:
        _cool_in_time(plant, cyclone, contents, heat_in)
    else:
        _cool(plant, cyclone, contents, heat_in)
        if cyclone.path != NONE:
            _find_duty(plant, cyclone)
            _cool(plant, cyclone, contents, heat_in)
    solids.loop_cooling = solids.circulation * (
        gas.species_enthalpy(grid.ASH, cyclone.gas_in)
        - gas.species_enthalpy(grid.ASH, cyclone.gas_out)
    )
    solids.returned, solids.return_temperature = solids.circulation, cyclone.gas_out
    if plant.time.is_on:
        _pass_seal(plant, cyclone)
    cyclone.separation = solids.circulation / (
        solids.circulation + firing.fuel_flow * firing.fly_ash
    )


@kernel
def finish_cyclone(plant: Plant, cyclone: CycloneState) -> None:
    lose_pressure(plant, cyclone, math.nan, _USUAL_DROP, 2.0)


class Cyclone(Resistance):
    """All the cyclones together. Without an `area` they are refractory-lined and adiabatic."""

    needs_furnace = True
    is_unique = True
    faces = 1
    state = CycloneState
    kernels = Kernels(prepare=prepare_cyclone, advance=advance_cyclone, finish=finish_cyclone)

    type: str = "cyclone"
    area: float = quantity(AREA, "0.1 m2", "1e6 m2", "Cooled surface")
    emissivity: float = quantity(NUMBER, 0.01, 1, "System emissivity, lining included", 0.2)
    cut_size: float = assumed(
        *CUT_SIZE, "Half of this size escapes at rating; for particles", USUAL_CUT_SIZE
    )
    mixing_length: float = assumed(
        LENGTH, "1 m", "1000 m", "So much furnace would burn CO as well; for particles", "100 m"
    )
    efficiency: float = quantity(
        PERCENT, "90 %", "99.999 %", "Solids returned; unused with a bed_pressure_drop", "99.9 %"
    )
    after_burning: float = quantity(
        PERCENT, "0 %", "30 %", "Share of the heat released here; particles find it", "3 %"
    )
    lining_mass: float | None = mass_key("Of its refractory, for a run in time")

    @property
    def has_surface(self) -> bool:
        return self.area is not None

    @property
    def needs_path(self) -> bool:
        return self.has_surface

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is not None or not self.has_surface:
            yield "emissivity"

    def unknowns(self) -> Iterator[Unknown]:
        yield from super().unknowns()
        yield Unknown("solids.loop_cooling", "heat", of="point")

    def unknowns_in_time(self) -> Iterator[Unknown]:
        yield from self.unknowns()
        yield Unknown("gas_out", "temperature")

    def _lining(self, plant: Plant) -> tuple[float, float]:
        """Its area and its thickness."""
        if self.has_surface:
            return self.area, lining.COOLED_THICKNESS
        return _LINED_AREA * plant.inputs.boiler.rated_steam_flow, lining.UNCOOLED_THICKNESS

    def usual_masses(self, plant: Plant, state: CycloneState) -> Masses:
        mass = lining.DENSITY * math.prod(self._lining(plant))
        return super().usual_masses(plant, state)._replace(lining_mass=mass)

    def fill(self, plant: Plant, state: CycloneState, masses: Sequence[Masses]) -> Iterator[Kept]:
        yield from super().fill(plant, state, masses)
        (area, thickness), state.lining.is_cooled = self._lining(plant), self.has_surface
        build = area, masses[state.index].lining_mass, thickness / lining.USUAL_CONDUCTIVITY
        sides = _FILM, state.gas_out, mean_fluid(state)
        yield from lining.fill_lining(plant, state.lining, *build, *sides)
        in_seal = plant.inputs.dynamics.seal_share * plant.solids.inventory
        yield fill_solids(state.seal, in_seal, state.gas_out)

    def checks(self, setting: Setting) -> Iterator[Check]:
        yield from super().checks(setting)
        if setting.reference and setting.reference.nox:
            limits, what = setting.limits, Note("for any SNCR, the gas in the cyclone")
            yield from window("sncr_window", limits, "sncr", what, TEMPERATURE, "state.gas_out")

    def own_streams(self, plant: Plant, state: CycloneState) -> Iterator[Stream]:
        yield solids_stream(
            "solids", state.index, state.upstream, plant.solids.returned, state.gas_out
        )
