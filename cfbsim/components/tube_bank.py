"""A bank of plain tubes in cross flow: evaporator, superheater, reheater or economizer."""

import math
from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from cfbsim.base.compiled import code, kernel, known
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import count, option, quantity
from cfbsim.base.units import AREA, LENGTH, NUMBER
from cfbsim.components import gas_zone
from cfbsim.components.base import Reported, Step, leakage, out_of_range
from cfbsim.components.surface import (
    Surface,
    SurfaceState,
    has_datasheet,
    inside_resistance,
)
from cfbsim.heat_transfer import convection, radiation
from cfbsim.heat_transfer.exchanger import Pattern
from cfbsim.plant.state import Plant, Unit
from cfbsim.properties import gas, grid

Arrangement = Literal["inline", "staggered"]
STAGGERED = code(Arrangement, "staggered")


class BankState(SurfaceState):
    keys: "TubeBank"
    gas_velocity: Annotated[float, Reported("gas_velocity_m_s")]
    beam_length: float
    shape_factor: float
    reynolds: float


@kernel
def prepare_bank(plant: Plant, bank: BankState) -> None:
    keys = bank.keys
    bank.leakage, bank.passes = keys.air_leakage, float(keys.passes)
    bank.pattern = keys.flow  # type: ignore[assignment]  # a kernel sees the word's code
    if has_datasheet(bank):
        return
    diameter, rows = known(keys.tube_diameter), float(keys.rows)
    across = known(keys.transverse_pitch) / diameter
    along = known(keys.longitudinal_pitch) / diameter
    bank.beam_length = radiation.bank_beam_length(diameter, across, along)
    if keys.arrangement == STAGGERED:
        bank.shape_factor = convection.staggered_shape_factor(across, along, rows)
    else:
        bank.shape_factor = convection.inline_shape_factor(across, along, rows)


@kernel
def cross_flow_coefficient(
    bank: BankState, mixture: gas.Mixture, flow: float, temperature: float
) -> float:
    viscosity = gas.viscosity(mixture, temperature)
    conductivity = gas.conductivity(mixture, temperature)
    prandtl = viscosity * gas.specific_heat(mixture, temperature) / conductivity
    diameter = known(bank.keys.tube_diameter)
    bank.reynolds = flow / known(bank.keys.free_area) * diameter / viscosity
    if bank.keys.arrangement == STAGGERED:
        nusselt = convection.staggered_bank_nusselt(bank.reynolds, prandtl, bank.shape_factor)
    else:
        nusselt = convection.inline_bank_nusselt(bank.reynolds, prandtl, bank.shape_factor)
    return nusselt * conductivity / diameter


@kernel
def find_coefficient(plant: Plant, bank: BankState, temperature: float) -> None:
    """K of a bank with gas at `temperature` around its tubes."""
    flow = plant.gases[bank.index]
    pressure = plant.inputs.operating.site_pressure
    bank.gas_velocity = gas.volume(flow, temperature, pressure) / known(bank.keys.free_area)
    if has_datasheet(bank):
        gas_zone.use_datasheet(plant, bank)
        return
    film = cross_flow_coefficient(bank, flow, flow[grid.MASS], temperature)
    film += gas_zone.radiation_coefficient(plant, bank, temperature, bank.beam_length)
    inside = inside_resistance(bank, bank.fluid_flow * (1 - bank.bypassed), bank.film_group)
    gas_zone.use_films(plant, bank, bank.keys.thermal_efficiency, film, inside)


@kernel
def advance_bank(plant: Plant, bank: BankState) -> None:
    find_coefficient(plant, bank, gas_zone.enter(plant, bank))
    gas_zone.exchange(plant, bank)


class TubeBank(Surface):
    """Plain tubes in cross flow. Its path makes it an economizer, evaporator or superheater."""

    guest_type = "wall"
    state: ClassVar[type[Unit]] = BankState
    prepare: ClassVar[Step] = prepare_bank
    advance: ClassVar[Step] = advance_bank

    type: str = "tube_bank"
    arrangement: Arrangement | None = option("How the tubes stand", None)
    transverse_pitch: float | None = quantity(LENGTH, "12 mm", "2 m", "Pitch across the flow")
    longitudinal_pitch: float | None = quantity(LENGTH, "8 mm", "1 m", "Pitch along the flow")
    rows: int = count(1, 1000, "Rows along the flow; more than 10 changes nothing", 10)
    free_area: float | None = quantity(AREA, "0.01 m2", "2000 m2", "Flow area between the tubes")
    flow: Pattern = option("Fluid against gas", "counter")
    passes: int = count(1, 20, "Passes of a cross flow, joined in counter flow", 1)
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean tubes", 0.65)
    air_leakage: float = leakage(0.0)

    def check(self) -> None:
        super().check()
        if self.k is not None:
            return
        geometry = ("tube_diameter", "arrangement", "transverse_pitch", "longitudinal_pitch")
        self.require("to compute K, unless you give a datasheet's k", *geometry, "free_area")
        assert self.tube_diameter and self.transverse_pitch and self.longitudinal_pitch  # noqa: PT018
        across, along = self.transverse_pitch, self.longitudinal_pitch
        if self.arrangement == "staggered":
            along = min(math.hypot(across / 2, along), 2 * along)
        for key, pitch in (("transverse_pitch", across), ("longitudinal_pitch", along)):
            if pitch < 1.02 * self.tube_diameter:
                raise KeyProblem(key, "makes the tubes touch. Check it against tube_diameter.")

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is not None:
            yield "thermal_efficiency"
        if self.flow != "cross":
            yield "passes"

    def review(self, name: str, plant: Plant, unit: BankState) -> Iterator[Note]:
        yield from super().review(name, plant, unit)
        if self.k is None:
            reynolds = Note("the Reynolds number")
            yield from out_of_range(name, reynolds, unit.reynolds, convection.BANK_REYNOLDS_RANGE)
            if self.arrangement == "staggered":
                pitches = known(self.transverse_pitch), known(self.longitudinal_pitch)
                gaps = convection.gap_ratio(
                    *(pitch / known(self.tube_diameter) for pitch in pitches)
                )
                what = Note("the ratio of the gaps between the tubes")
                yield from out_of_range(name, what, gaps, convection.GAP_RATIO_RANGE)
