"""An air heater: tubular from its geometry, or of any build from a datasheet."""

from typing import Annotated, Literal

from cfbsim.base.compiled import code, kernel
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import AIR_FLOW, NUMBER, PERCENT
from cfbsim.components import gas_zone
from cfbsim.components.base import Reported, leakage
from cfbsim.components.surface import (
    bore_area,
    has_datasheet,
    inside_resistance,
)
from cfbsim.components.tube_bank import (
    BankState,
    TubeBank,
    cross_flow_coefficient,
    find_coefficient,
    prepare_bank,
)
from cfbsim.plant.paths import AIR_PATHS
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.properties import gas, grid

InTubes = Literal["air", "gas"]
GAS_IN_TUBES = code(InTubes, "gas")


class AirHeaterState(BankState):
    keys: "AirHeater"
    heated_air: Annotated[float, Reported("heated_air_C")]  # before any bypassed air joins it


@kernel
def prepare_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    prepare_bank(plant, heater)
    heater.bypass_share = heater.keys.bypass - heater.keys.drying_air
    heater.bypass_flow = heater.keys.mills * heater.keys.bypass_per_mill


@kernel
def advance_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    temperature = gas_zone.enter(plant, heater)
    flue_gas, air = plant.gases[heater.index], plant.gases[MOIST_AIR]
    heated = 1 - heater.bypassed
    air_temperature = heater.fluid_in + (heater.fluid_out - heater.fluid_in) / heated / 2
    air_temperature = min(air_temperature, grid.HOTTEST_TRANSPORT)
    if heater.keys.in_tubes == GAS_IN_TUBES and not has_datasheet(heater):
        group = gas.film_group(flue_gas, temperature)
        gas_film = 1 / inside_resistance(heater, heater.gas_flow, group)
        air_film = cross_flow_coefficient(heater, air, heated * heater.fluid_flow, air_temperature)
        psi = heater.keys.thermal_efficiency
        gas_zone.use_films(plant, heater, psi, gas_film, 1 / air_film)
        volume = gas.volume(flue_gas, temperature, plant.inputs.operating.site_pressure)
        heater.gas_velocity = volume / bore_area(heater)
    else:
        heater.film_group = gas.film_group(air, air_temperature)
        find_coefficient(plant, heater, temperature)
    gas_zone.exchange(plant, heater)


@kernel
def finish_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    enthalpy = heater.enthalpy_in + heater.duty / (heater.fluid_flow * (1 - heater.bypassed))
    heater.heated_air = gas.temperature(plant.gases[MOIST_AIR], enthalpy, heater.fluid_out)


class AirHeater(TubeBank):
    """Heats combustion air. Describe a rotary one by `area` and `k`."""

    paths = AIR_PATHS
    state = AirHeaterState
    prepare = prepare_air_heater
    advance = advance_air_heater
    finish = finish_air_heater

    type: str = "air_heater"
    in_tubes: InTubes = option("What flows inside the tubes", "air")
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean tubes", 0.8)
    air_leakage: float = leakage(0.03)
    bypass: float = quantity(PERCENT, "0 %", "90 %", "Air that goes round the surface", "0 %")
    mills: float = quantity(
        NUMBER, 0, 20, "Mills or feeders in service, each with its own cold air", 0
    )
    bypass_per_mill: float = quantity(AIR_FLOW, "0 t/h", "300 t/h", "That cold air", "0 t/h")
    drying_air: float = quantity(
        PERCENT, "0 %", "50 %", "Of all the air: taken hot by the mills, in place of that", "0 %"
    )

    def check(self) -> None:
        super().check()
        if self.k is None:
            self.require("to compute K, unless you give a datasheet's k", "tubes")

    def tube_flow(self, plant: Plant, unit: AirHeaterState) -> tuple[float, float]:
        if self.in_tubes == "gas":
            mean = (unit.gas_in + unit.gas_cooled) / 2
            return unit.gas_flow, gas.viscosity(plant.gases[unit.index], mean)
        mean = (unit.fluid_in + unit.fluid_out) / 2
        return unit.fluid_flow * (1 - unit.bypassed), gas.viscosity(plant.gases[MOIST_AIR], mean)
