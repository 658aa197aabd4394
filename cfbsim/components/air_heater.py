"""An air heater: tubular from its geometry, or of any build from a datasheet."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np

from cfbsim.base.compiled import code, given_or, is_given, kernel, known
from cfbsim.base.notes import Name, Note
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import AIR_FLOW, NUMBER, PERCENT, TEMPERATURE, TEMPERATURE_DIFFERENCE, Amount
from cfbsim.components import gas_zone
from cfbsim.components.base import Kernels, Reported, leakage
from cfbsim.components.checks import Check, Setting
from cfbsim.components.finned import fin_gain
from cfbsim.components.resistance import GAS_DROP, lose_pressure
from cfbsim.components.surface import (
    bore,
    bore_area,
    has_datasheet,
    inside_resistance,
)
from cfbsim.components.tube_bank import (
    BANK_EXPONENT,
    BankState,
    TubeBank,
    cross_flow_coefficient,
    cross_flow_drop,
    find_coefficient,
    prepare_bank,
)
from cfbsim.components.wear import find_wear
from cfbsim.heat_transfer import friction
from cfbsim.plant.fans import has_fans, rated_air
from cfbsim.plant.paths import AIR_PATHS
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.properties import gas, grid

InTubes = Literal["air", "gas"]
GAS_IN_TUBES = code(InTubes, "gas")
_USUAL_DROP = 1000.0  # Pa on each side
_TAKES_SO3 = 0.5  # a sulfur capture from which the lime leaves next to none


class AirHeaterState(BankState):
    keys: "AirHeater"
    heated_air: Annotated[float, Reported("heated_air_C")]  # before any bypassed air joins it
    air_drop: Annotated[float, Reported("air_pressure_drop_Pa", is_sensor=False)]
    metal: Annotated[float, Reported("metal_C", is_sensor=False)]


@kernel
def prepare_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    prepare_bank(plant, heater)
    heater.bypass_share = heater.keys.bypass - heater.keys.drying_air
    heater.bypass_flow = heater.keys.mills * heater.keys.bypass_per_mill


@kernel
def _mean_air(heater: AirHeaterState) -> float:
    rise = (heater.fluid_out - heater.fluid_in) / (1 - heater.bypassed)
    return min(heater.fluid_in + rise / 2, grid.HOTTEST_TRANSPORT)


@kernel
def advance_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    temperature = gas_zone.enter(plant, heater)
    flue_gas, air = plant.gases[heater.index], plant.gases[MOIST_AIR]
    heated = 1 - heater.bypassed
    air_temperature = _mean_air(heater)
    if heater.keys.in_tubes == GAS_IN_TUBES and not has_datasheet(heater):
        group = gas.film_group(flue_gas, temperature)
        gas_film = 1 / inside_resistance(heater, heater.gas_flow, group)
        air_film = cross_flow_coefficient(heater, air, heated * heater.fluid_flow, air_temperature)
        air_film *= fin_gain(heater, air_film)
        heater.gas_film, heater.fluid_resistance = gas_film, 1 / air_film
        psi = heater.keys.thermal_efficiency
        gas_zone.use_films(plant, heater, psi, gas_film, 1 / air_film)
        volume = gas.volume(flue_gas, temperature, plant.inputs.operating.site_pressure)
        heater.gas_velocity = volume / bore_area(heater)
    else:
        heater.film_group = gas.film_group(air, air_temperature)
        find_coefficient(plant, heater, temperature)
    gas_zone.exchange(plant, heater)


@kernel
def _tube_drop(
    plant: Plant, heater: AirHeaterState, mixture: gas.Mixture, flow: float, temperature: float
) -> float:
    """Of what flows inside the tubes."""
    if has_datasheet(heater):
        return math.nan
    keys, flux = heater.keys, flow / bore_area(heater)
    length = keys.area / (math.pi * known(keys.tube_diameter) * known(keys.tubes))
    reynolds = flux * bore(heater) / gas.viscosity(mixture, temperature)
    heads = friction.tube(
        reynolds, length, bore(heater), 1 if keys.in_tubes == GAS_IN_TUBES else keys.passes
    )
    volume = gas.volume(mixture, temperature, plant.inputs.operating.site_pressure)
    return float(heads * flux**2 * volume / mixture[grid.MASS] / 2)


@kernel
def find_air_drop(plant: Plant, heater: AirHeaterState) -> None:
    keys, air, heated = heater.keys, plant.gases[MOIST_AIR], 1 - heater.bypassed
    flow, temperature = heated * heater.fluid_flow, _mean_air(heater)
    if is_given(keys.air_pressure_drop) or has_datasheet(heater):
        usual = _USUAL_DROP if has_fans(plant.inputs.fans) else math.nan
        ratio = plant.air.flow / rated_air(plant.inputs.fans, plant.inputs.boiler)
        ratio = ratio if has_fans(plant.inputs.fans) else plant.inputs.load
        heater.air_drop = given_or(keys.air_pressure_drop, usual) * math.pow(ratio, BANK_EXPONENT)
    elif keys.in_tubes == GAS_IN_TUBES:
        volume = flow * gas.volume(air, temperature, plant.inputs.operating.site_pressure)
        heater.air_drop = cross_flow_drop(heater, flow, volume / known(keys.free_area))
    else:
        heater.air_drop = _tube_drop(plant, heater, air, flow, temperature)


@kernel
def finish_air_heater(plant: Plant, heater: AirHeaterState) -> None:
    drop = cross_flow_drop(heater, heater.gas_flow, heater.gas_velocity)
    if heater.keys.in_tubes == GAS_IN_TUBES:
        mean = (heater.gas_in + heater.gas_cooled) / 2
        drop = _tube_drop(plant, heater, plant.gases[heater.index], heater.gas_flow, mean)
    lose_pressure(plant, heater, drop, _USUAL_DROP, BANK_EXPONENT)
    find_wear(plant, heater, heater.gas_velocity)
    find_air_drop(plant, heater)
    # The wall lies between the two streams at the cold end, nearer that with the better film.
    films = 1.0 if has_datasheet(heater) else heater.gas_film * heater.fluid_resistance
    heater.metal = (films * heater.gas_cooled + heater.fluid_in) / (films + 1)
    rise = (heater.enthalpy_out - heater.enthalpy_in) / (1 - heater.bypassed)
    heater.heated_air = gas.temperature(
        plant.gases[MOIST_AIR], heater.enthalpy_in + rise, heater.fluid_out
    )


class AirHeater(TubeBank):
    """Heats combustion air. Describe a rotary one by `area` and `k`."""

    paths = AIR_PATHS
    state = AirHeaterState
    kernels = Kernels(
        prepare=prepare_air_heater, advance=advance_air_heater, finish=finish_air_heater
    )

    type: str = "air_heater"
    in_tubes: InTubes = option("What flows inside the tubes", "air")
    thermal_efficiency: float = quantity(NUMBER, 0.1, 1, "ψ: K over that of clean tubes", 0.8)
    air_leakage: float = leakage(0.03)
    air_pressure_drop: float | None = quantity(
        *GAS_DROP, "At the rated air flow; else from the geometry, or 1 kPa with `[fans]`"
    )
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
            self.require(Note("to compute K, unless you give a datasheet's k"), "tubes")

    def checks(self, setting: Setting) -> Iterator[Check]:
        yield from super().checks(setting)

        def least(acid_dew_point: Any, water_dew_point: Any, capture: Any) -> Any:
            acid = acid_dew_point + setting.limits.cold_end_above_acid
            damp = water_dew_point + setting.limits.cold_end_above_water
            return np.where(capture > _TAKES_SO3, damp, np.fmax(acid, damp))

        yield Check(
            "cold_end",
            f"{setting.name}.cold_end",
            TEMPERATURE_DIFFERENCE,
            reads=(
                "state.metal",
                "plant.accounts.acid_dew_point",
                "plant.accounts.water_dew_point",
                "plant.firing.sulfur_capture",
            ),
            excess=lambda metal, *flue_gas: least(*flue_gas) - metal,
            note=lambda metal, *flue_gas: Note(
                "{name}: the cold end's metal is at {metal}, and needs {least} to stay dry; "
                "operating.coil_temperature would warm it",
                name=Name(setting.name),
                metal=Amount(metal, TEMPERATURE),
                least=Amount(float(least(*flue_gas)), TEMPERATURE),
            ),
        )

    def tube_flow(self, plant: Plant, state: AirHeaterState) -> tuple[float, float]:
        if self.in_tubes == "gas":
            mean = (state.gas_in + state.gas_cooled) / 2
            return state.gas_flow, gas.viscosity(plant.gases[state.index], mean)
        mean = (state.fluid_in + state.fluid_out) / 2
        return state.fluid_flow * (1 - state.bypassed), gas.viscosity(plant.gases[MOIST_AIR], mean)
