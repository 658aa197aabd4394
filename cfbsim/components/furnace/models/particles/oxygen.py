"""The O2 on its way up, and what it burns. Flows are kmol/s; a gas counts as the O2 it needs."""

import math
from typing import NamedTuple

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import CARBON_HEAT, CO_HEAT, GAS_CONSTANT, M_C, M_CO
from cfbsim.combustion.char import arrhenius
from cfbsim.components.furnace.models.particles.char import USUAL_O2
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.plant.zone import Zone
from cfbsim.properties import grid

_CARBON_HEAT, _CO_HEAT = M_C * CARBON_HEAT, M_CO * CO_HEAT  # J/kmol
_TRACE = 1e-30
_LEAST_LEVEL = 1e-9  # of the usual O2, even in a starved fire


class Supply(NamedTuple):
    """What the fire has to work with."""

    early_air: float  # kg/s through the grid, with the spare air of any recirculated gas
    late_air: float
    moles: float  # of all the gas
    water: float  # within them
    volatiles: float
    volatile_heat: float  # W


@kernel
def _char_number(plant: Plant, zone: Zone, moles: float) -> float:
    """The gas that its char clears, over the gas that passes."""
    volume = moles * GAS_CONSTANT * zone.mean_temperature / plant.inputs.operating.site_pressure
    return zone.cleared / volume


@kernel
def _gas_number(plant: Plant, zone: Zone, length: float, time: float) -> float:
    """The e-foldings by which gas would burn in pure O2. It must first mix, and then react."""
    constants = plant.inputs.particles
    mixing = constants.gas_mixing * length
    reacting = (
        constants.gas_rate * time * arrhenius(constants.gas_activation, zone.mean_temperature)
    )
    return mixing * reacting / (mixing + reacting)


@kernel
def _burn_in(
    zone: Zone, o2: float, added: float, gas: float, char_number: float, gas_rate: float
) -> tuple[float, float]:
    """Half of the char, the gas, then the other half. Returns the O2 left and the gas burnt."""
    half = -math.expm1(-char_number / 2)
    early = (o2 + added / 2) * half
    o2 += added - early
    reach = single_stream(gas_rate, o2 - gas)  # exact at second order
    burnt = gas * o2 * reach / (1 + reach * gas)
    zone.carbon = early + (o2 - burnt) * half
    return (o2 - burnt) * (1 - half), burnt


@kernel
def use_oxygen(plant: Plant, supply: Supply) -> None:
    """Find each zone's heat and O2, the gas that is left unburnt, and new levels of O2."""
    constants, bed, air = plant.inputs.particles, plant.bed, plant.gases[MOIST_AIR]
    dense, cyclone, to_co = plant.zones[0], bed.cyclone, constants.char_to_co
    late_moles, late_water = supply.late_air * air[grid.MOLES], supply.late_air * air[grid.H2O]

    # In the bed the volatiles come first. The char takes what they leave, at first order.
    o2, moles, need = supply.early_air * air[grid.O2], supply.moles - late_moles, 1 - to_co / 2
    burnt = -o2 * math.expm1(-constants.bed_volatiles * supply.volatiles / o2)
    dense.carbon = (burnt - o2) * math.expm1(-need * _char_number(plant, dense, moles)) / need
    o2, co = o2 - burnt - need * dense.carbon, to_co * dense.carbon
    volatile_heat = supply.volatile_heat * burnt / (supply.volatiles + _TRACE)
    dense.heat = volatile_heat + dense.carbon * _CARBON_HEAT - co * _CO_HEAT
    dense.o2 = o2 / (moles - supply.water + late_water)
    gas = supply.volatiles - burnt + co / 2
    worth = (supply.volatile_heat - volatile_heat + co * _CO_HEAT) / (gas + _TRACE)

    late_o2, carbon, cleared = supply.late_air * air[grid.O2], 0.0, 0.0
    stray_o2 = constants.stray_air * late_o2
    for level in range(1, len(plant.zones)):
        zone = plant.zones[level]
        height, moles = zone.top - zone.bottom, supply.moles - late_moles * (1 - zone.aired)
        added = (late_o2 - stray_o2) * (zone.aired - plant.zones[level - 1].aired)
        rate = _gas_number(plant, zone, height, height / bed.wind.velocity) / moles
        o2, burnt = _burn_in(zone, o2, added, gas, _char_number(plant, zone, moles), rate)
        zone.heat, gas = burnt * worth + zone.carbon * _CARBON_HEAT, gas - burnt
        dry = moles - supply.water + late_water * (1 - zone.aired)
        zone.o2 = (o2 + stray_o2 * zone.aired) / dry
        carbon, cleared = carbon + zone.carbon, cleared + zone.cleared

    stay = constants.cyclone_time / bed.wind.pace
    rate = _gas_number(plant, cyclone, plant.solids.mixing_length, stay) / moles
    o2, burnt = _burn_in(cyclone, o2, 0.0, gas, _char_number(plant, cyclone, moles), rate)
    co = to_co * cyclone.carbon / (1 + rate * o2)  # this char's CO has no furnace left to burn in
    cyclone.heat = burnt * worth + cyclone.carbon * _CARBON_HEAT - co * _CO_HEAT
    bed.unburnt_gas = (gas - burnt) * worth + co * _CO_HEAT

    # As what burns over what clears, a level stays positive where supply less use would not.
    bed.log_bed_o2 = math.log(dense.carbon / (dense.cleared + _TRACE) / USUAL_O2 + _LEAST_LEVEL)
    level_above = (carbon + cyclone.carbon) / (cleared + cyclone.cleared + _TRACE)
    bed.log_upper_o2 = math.log(level_above / USUAL_O2 + _LEAST_LEVEL)
