"""The heat-loss method of DL/T 964 and GB 10184, with those codes' own rounded constants.

Heats are J and volumes are normal m³, per kg of fuel. The reference is the air at the fans' inlet.
"""

from typing import NamedTuple

from cfbsim.accounting.boundary import Boundary, carbon_per_ash
from cfbsim.base import constants as c
from cfbsim.base.compiled import kernel
from cfbsim.properties import gas, grid, solids

_AIR_DENSITY, _VAPOUR_VOLUME = 1.293, 1.24


class Lines(NamedTuple):
    dry_gas: float
    water_from_hydrogen: float
    fuel_moisture: float
    air_moisture: float
    sorbent_moisture: float
    unburnt_gas: float
    unburnt_carbon: float
    surface: float
    ash_heat: float
    calcination: float
    sulfation: float  # negative


class Losses(NamedTuple):
    q2: float
    q3: float
    q4: float
    q5: float
    q6: float
    q7: float


def grouped(lines: Lines) -> Losses:
    return Losses(sum(lines[:5]), *lines[5:9], lines.calcination + lines.sulfation)


@kernel
def excess_air(o2: float) -> float:
    return 0.21 / (0.21 - o2)


@kernel
def _ash_heat_capacity(temperature: float) -> float:
    return 710 + 0.502 * (temperature - c.ZERO_CELSIUS)


@kernel
def _feed_heat(boundary: Boundary) -> float:
    """The sensible heat of the fuel and the limestone."""
    fuel, dosing, fed = boundary.fuel, boundary.dosing, boundary.fuel_temperature
    combustible = 840 + 37.68e-3 * (13 + 100 * fuel.volatiles) * (130 + fed - c.ZERO_CELSIUS)
    capacity = (
        (1 - fuel.ash - fuel.moisture) * combustible
        + (fuel.ash + dosing.mass * (1 - dosing.moisture)) * _ash_heat_capacity(fed)
        + (fuel.moisture + dosing.mass * dosing.moisture) * solids.WATER_HEAT_CAPACITY
    )
    return capacity * (fed - boundary.ambient_temperature)


@kernel
def heats(boundary: Boundary, air_ratio: float) -> tuple[Lines, float]:
    """The losses and the outside heat. The codes take `air_ratio` from `excess_air`."""
    b, fuel, dosing = boundary, boundary.fuel, boundary.dosing
    reference, hot = b.ambient_temperature, b.exit_gas_temperature
    # Limestone, in kmol per kg of fuel.
    calcined = dosing.mass * dosing.caco3 * dosing.calcined / 100.086
    captured = dosing.capture * fuel.sulfur / 32.066
    ash = fuel.ash + dosing.mass * (1 - dosing.moisture) - 44.009 * calcined + 80.063 * captured
    ash += dosing.sand
    unburnt = ash * carbon_per_ash(b.ashes)
    carbon, sulfur = fuel.carbon - unburnt, fuel.sulfur

    air = 8.88 * carbon + 3.33 * sulfur + 26.47 * fuel.hydrogen - 3.34 * fuel.oxygen
    air += 1.66 * dosing.capture * sulfur
    triatomic = 1.8658 * carbon + 0.6989 * sulfur + 22.41 * (calcined - captured)
    nitrogen = 0.79 * air + 0.8 * fuel.nitrogen
    spare_air = (air_ratio - 1) * air
    dry_gas = triatomic + nitrogen + spare_air

    dry_air_rise = gas.air_enthalpy(hot, 0.0) - gas.air_enthalpy(reference, 0.0)
    dry_gas_heat = (
        triatomic * gas.species_rise(grid.CO2, reference, hot)
        + nitrogen * gas.species_rise(grid.N2, reference, hot)
        + spare_air * dry_air_rise * c.M_AIR
    ) / c.NORMAL_MOLAR_VOLUME
    vapour = _VAPOUR_VOLUME * gas.species_rise(grid.H2O, reference, hot) / c.NORMAL_MOLAR_VOLUME
    ash_heat = 0.0
    for stream in b.ashes:
        mass = ash * stream.carbon_free_share / (1 - stream.carbon)
        ash_heat += mass * _ash_heat_capacity(stream.temperature) * (stream.temperature - reference)
    lines = Lines(
        dry_gas=dry_gas_heat,
        water_from_hydrogen=vapour * 9 * fuel.hydrogen,
        fuel_moisture=vapour * fuel.moisture,
        air_moisture=vapour * _AIR_DENSITY * air_ratio * air * b.humidity,
        sorbent_moisture=vapour * dosing.mass * dosing.moisture,
        unburnt_gas=1e5 * dry_gas * (126.36 * b.co + 358.18 * b.ch4 + 107.98 * b.h2),
        unburnt_carbon=33_727e3 * unburnt,
        surface=b.surface_loss,
        ash_heat=ash_heat,
        calcination=5719e3 * 32.066 * calcined,
        sulfation=-15_159e3 * dosing.capture * sulfur,
    )

    # The fans and the air coil are inside the boundary, so what they give the air is outside heat.
    fanned = _AIR_DENSITY * (air_ratio - b.infiltration) * air
    warming = gas.air_enthalpy(b.air_temperature, b.humidity) - gas.air_enthalpy(
        reference, b.humidity
    )
    return lines, _feed_heat(b) + fanned * warming + b.drive_energy
