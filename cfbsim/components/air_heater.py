"""An air heater: tubular from its geometry, or of any build from a datasheet."""

from typing import Literal

from cfbsim.base.compiled import kernel
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import MASS_FLOW, NUMBER, PERCENT
from cfbsim.components import gas_zone
from cfbsim.components.base import bore_area, has_datasheet, inside_resistance, leakage
from cfbsim.components.plant import MOIST_AIR, PATHS, Plant, Unit
from cfbsim.components.tube_bank import TubeBank, cross_flow_coefficient, find_coefficient
from cfbsim.properties import gas, grid

AIR_IN_TUBES, GAS_IN_TUBES = range(2)


@kernel
def advance_air_heater(plant: Plant, heater: Unit) -> None:
    temperature = gas_zone.enter(plant, heater)
    flue_gas, air = plant.gases[heater.index], plant.gases[MOIST_AIR]
    heated = 1 - heater.bypassed
    air_temperature = heater.fluid_in + (heater.fluid_out - heater.fluid_in) / heated / 2
    air_temperature = min(air_temperature, grid.HOTTEST_TRANSPORT)
    if heater.in_tubes == GAS_IN_TUBES and not has_datasheet(heater):
        group = gas.film_group(flue_gas, temperature)
        gas_film = 1 / inside_resistance(heater, heater.gas_flow, group)
        air_film = cross_flow_coefficient(heater, air, heated * heater.fluid_flow, air_temperature)
        gas_zone.use_films(plant, heater, gas_film, 1 / air_film)
        volume = gas.volume(flue_gas, temperature, plant.point.operating.site_pressure)
        heater.gas_velocity = volume / bore_area(heater)
    else:
        heater.film_group = gas.film_group(air, air_temperature)
        find_coefficient(plant, heater, temperature)
    gas_zone.exchange(plant, heater)


class AirHeater(TubeBank):
    """Heats combustion air. Describe a rotary one by `area` and `k`."""

    paths = PATHS[4:]
    advance = advance_air_heater

    type: str = "air_heater"
    in_tubes: Literal["air", "gas"] = option("What flows inside the tubes", "air")
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean tubes", 0.8)
    air_leakage: float = leakage(0.03)
    bypass: float = quantity(PERCENT, "0 %", "90 %", "Air that goes round the surface", "0 %")
    mills: float = quantity(
        NUMBER, 0, 20, "Mills or feeders in service, each with its own cold air", 0
    )
    bypass_per_mill: float = quantity(MASS_FLOW, "0 t/h", "300 t/h", "That cold air", "0 t/h")

    def check(self) -> None:
        super().check()
        if self.k is None:
            self.require("to compute K, unless you give a datasheet's k", "tubes")
