"""An empty pass between cooled walls."""

from collections.abc import Iterator
from typing import Annotated

from cfbsim.base.compiled import kernel, known
from cfbsim.base.notes import Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import AREA, LENGTH, NUMBER
from cfbsim.components import gas_zone
from cfbsim.components.base import Kernels, Reported, leakage, out_of_range
from cfbsim.components.resistance import Resistance, ResistanceState, lose_pressure
from cfbsim.components.surface import (
    has_datasheet,
    inside_resistance,
)
from cfbsim.heat_transfer import convection, radiation
from cfbsim.plant.state import Plant
from cfbsim.properties import gas

_TURN, _USUAL_DROP = 2.0, 50.0  # velocity heads lost in its turns; Pa


class FlueState(ResistanceState):
    keys: "Flue"
    gas_velocity: Annotated[float, Reported("gas_velocity_m_s")]
    reynolds: float


@kernel
def prepare_flue(plant: Plant, flue: FlueState) -> None:
    flue.leakage = flue.keys.air_leakage


@kernel
def advance_flue(plant: Plant, flue: FlueState) -> None:
    temperature = gas_zone.enter(plant, flue)
    flow, free_area = plant.gases[flue.index], known(flue.keys.free_area)
    pressure = plant.inputs.operating.site_pressure
    flue.gas_velocity = gas.volume(flow, temperature, pressure) / free_area
    if has_datasheet(flue):
        gas_zone.use_datasheet(plant, flue)
    else:
        flux, diameter = flue.gas_flow / free_area, known(flue.keys.hydraulic_diameter)
        flue.reynolds = flux * diameter / gas.viscosity(flow, temperature)
        film = flue.keys.swirl * convection.duct_coefficient(
            flux, diameter, gas.film_group(flow, temperature)
        )
        beam = radiation.chamber_beam_length(diameter)
        film += gas_zone.radiation_coefficient(plant, flue, temperature, beam)
        inside = inside_resistance(flue, flue.fluid_flow, flue.film_group)
        gas_zone.use_films(plant, flue, flue.keys.thermal_efficiency, film, inside)
    gas_zone.exchange(plant, flue)


@kernel
def finish_flue(plant: Plant, flue: FlueState) -> None:
    head = flue.gas_flow / known(flue.keys.free_area) * flue.gas_velocity / 2
    lose_pressure(plant, flue, _TURN * head, _USUAL_DROP, 2.0)


class Flue(Resistance):
    """An empty pass between cooled walls, which take heat mostly by radiation."""

    guest_type = "wall"
    faces = 1
    state = FlueState
    kernels = Kernels(prepare=prepare_flue, advance=advance_flue, finish=finish_flue)

    type: str = "flue"
    free_area: float | None = quantity(AREA, "0.01 m2", "2000 m2", "Cross-section")
    hydraulic_diameter: float | None = quantity(LENGTH, "0.1 m", "50 m", "4 × area / perimeter")
    swirl: float = quantity(NUMBER, 0.5, 10, "Convection over that in a long straight duct", 1.0)
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean walls", 0.65)
    air_leakage: float = leakage(0.0)

    def check(self) -> None:
        super().check()
        if self.k is None:
            purpose = Note("to compute K, unless you give a datasheet's k")
            self.require(purpose, "free_area", "hydraulic_diameter")

    def unknowable(self) -> Iterator[str]:
        yield from super().unknowable()
        if not self.free_area:
            yield "gas_velocity"

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is not None:
            yield from ("thermal_efficiency", "swirl")

    def review(self, name: str, plant: Plant, state: FlueState) -> Iterator[Note]:
        yield from super().review(name, plant, state)
        if self.k is None:
            reynolds = Note("the Reynolds number")
            yield from out_of_range(name, reynolds, state.reynolds, convection.DUCT_REYNOLDS_RANGE)
