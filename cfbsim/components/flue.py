"""An empty pass between cooled walls."""

from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import AREA, LENGTH, NUMBER
from cfbsim.components import gas_zone
from cfbsim.components.base import Surface, has_datasheet, inside_resistance, leakage, out_of_range
from cfbsim.components.plant import Plant, Unit
from cfbsim.heat_transfer import convection, radiation
from cfbsim.properties import gas


@kernel
def advance_flue(plant: Plant, flue: Unit) -> None:
    temperature = gas_zone.enter(plant, flue)
    flow = plant.gases[flue.index]
    pressure = plant.point.operating.site_pressure
    flue.gas_velocity = gas.volume(flow, temperature, pressure) / flue.free_area
    if has_datasheet(flue):
        gas_zone.use_datasheet(plant, flue)
    else:
        flux, diameter = flue.gas_flow / flue.free_area, flue.hydraulic_diameter
        flue.reynolds = flux * diameter / gas.viscosity(flow, temperature)
        film = flue.swirl * convection.duct_coefficient(
            flux, diameter, gas.film_group(flow, temperature)
        )
        beam = radiation.chamber_beam_length(diameter)
        film += gas_zone.radiation_coefficient(plant, flue, temperature, beam)
        inside = inside_resistance(flue, flue.fluid_flow, flue.film_group)
        gas_zone.use_films(plant, flue, film, inside)
    gas_zone.exchange(plant, flue)


class Flue(Surface):
    """An empty pass between cooled walls, which take heat mostly by radiation."""

    guest_type = "wall"
    advance = advance_flue
    workspace = ("reynolds",)
    outputs: ClassVar = {"gas_velocity_m_s": "gas_velocity"}

    type: str = "flue"
    free_area: float | None = quantity(AREA, "0.01 m2", "2000 m2", "Cross-section")
    hydraulic_diameter: float | None = quantity(LENGTH, "0.1 m", "50 m", "4 × area / perimeter")
    swirl: float = quantity(NUMBER, 0.5, 10, "Convection over that in a long straight duct", 1.0)
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean walls", 0.65)
    air_leakage: float = leakage(0.0)

    def check(self) -> None:
        super().check()
        if self.k is None:
            purpose = "to compute K, unless you give a datasheet's k"
            self.require(purpose, "free_area", "hydraulic_diameter")

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        if self.k is not None:
            yield from ("thermal_efficiency", "swirl")

    def review(self, name: str, plant: Plant, unit: Unit) -> Iterator[Note]:
        if self.k is None:
            reynolds = Note("the Reynolds number")
            yield from out_of_range(name, reynolds, unit.reynolds, convection.DUCT_REYNOLDS_RANGE)
