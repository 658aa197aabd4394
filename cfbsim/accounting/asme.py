"""The energy-balance method of ASME PTC 4. Heats are J per kg of fuel."""

from functools import lru_cache
from typing import NamedTuple

from cfbsim.accounting.boundary import Boundary, mean_carbon
from cfbsim.base import constants as c
from cfbsim.base.compiled import kernel
from cfbsim.combustion import stoichiometry
from cfbsim.properties import gas, grid, solids

_H2_HEAT, _CH4_HEAT = 142_120e3 * 2 * c.M_H, 890.6e6  # higher heating values, J/kmol
_NO_FORMATION_HEAT = 89_850e3


class Losses(NamedTuple):
    dry_gas: float
    water_from_hydrogen: float
    fuel_moisture: float
    air_moisture: float
    sorbent_moisture: float
    unburnt_carbon: float
    unburnt_gas: float
    nox: float
    ash_heat: float
    surface: float
    calcination: float


class Credits(NamedTuple):
    dry_air: float
    air_moisture: float
    fuel_sensible_heat: float
    sorbent_sensible_heat: float
    sulfation: float
    drive_power: float


@kernel
def total(lines: tuple[float, ...]) -> float:
    summed = 0.0
    for line in lines:
        summed += line
    return summed


@kernel
def fuel_efficiency(fuel_heat: float, losses: float, credits: float) -> float:
    return 1 - (losses - credits) / fuel_heat


@kernel
def gross_efficiency(fuel_heat: float, losses: float, credits: float) -> float:
    return 1 - losses / (fuel_heat + credits)


@kernel
def _unburnt_gas_heat(b: Boundary, is_higher: bool) -> float:
    """Per kmol of dry gas."""
    latent = 0.0 if is_higher else (b.h2 + 2 * b.ch4) * c.M_H2O * c.LATENT_HEAT
    return b.co * c.M_CO * c.CO_HEAT + b.h2 * _H2_HEAT + b.ch4 * _CH4_HEAT - latent


@kernel
def on_hhv(losses: Losses, boundary: Boundary) -> Losses:
    """On the HHV, the fuel's water is charged from liquid."""
    fuel, unburnt_gas = boundary.fuel, losses.unburnt_gas
    if unburnt_gas > 0:
        unburnt_gas *= _unburnt_gas_heat(boundary, True) / _unburnt_gas_heat(boundary, False)
    return Losses(
        losses.dry_gas,
        losses.water_from_hydrogen + stoichiometry.vaporization_heat(fuel.hydrogen, 0.0),
        losses.fuel_moisture + stoichiometry.vaporization_heat(0.0, fuel.moisture),
        losses.air_moisture,
        losses.sorbent_moisture,
        losses.unburnt_carbon,
        unburnt_gas,
        losses.nox,
        losses.ash_heat,
        losses.surface,
        losses.calcination,
    )


@kernel
def exit_excess_air(boundary: Boundary) -> float:
    reaction = stoichiometry.react(boundary.fuel, boundary.dosing, mean_carbon(boundary.ashes))
    return stoichiometry.excess_air_from_o2(reaction, boundary.o2, boundary.co)


@kernel
def undiluted_temperature(boundary: Boundary, scratch: gas.Mixture) -> float:
    """The exit gas temperature without the air heater's leakage.

    Leaves in `scratch` the gas that enters the air heater, per kg of fuel.
    """
    b = boundary
    reaction = stoichiometry.react(b.fuel, b.dosing, mean_carbon(b.ashes))
    excess_air, air = exit_excess_air(b), reaction.stoichiometric_air
    co = b.co * stoichiometry.dry_gas(reaction, excess_air, b.co)
    stoichiometry.fill_products(scratch, b.fuel, b.dosing, reaction, b.humidity, co)
    gas.add_air(scratch, (excess_air - 1 - b.heater_leakage) * air, b.humidity)
    warming = gas.air_enthalpy(b.exit_gas_temperature, b.humidity)
    warming -= gas.air_enthalpy(b.heater_air_temperature, b.humidity)
    enthalpy = gas.enthalpy(scratch, b.exit_gas_temperature) + b.heater_leakage * air * warming
    return gas.temperature(scratch, enthalpy, b.exit_gas_temperature)


@kernel
def heats(boundary: Boundary, reference: float, scratch: gas.Mixture) -> tuple[Losses, Credits]:
    """Losses on the LHV, and credits. The code's own `reference` is 25 °C."""
    b, fuel, dosing = boundary, boundary.fuel, boundary.dosing
    reaction = stoichiometry.react(fuel, dosing, mean_carbon(b.ashes))
    excess_air = exit_excess_air(b)
    dry_gas = stoichiometry.dry_gas(reaction, excess_air, b.co)
    air = (excess_air - b.heater_leakage) * reaction.stoichiometric_air

    hot = undiluted_temperature(b, scratch)
    wet_gas = gas.enthalpy(scratch, hot) - gas.enthalpy(scratch, reference)
    vapour = gas.species_rise(grid.H2O, reference, hot) / c.M_H2O
    ash_heat = -solids.residue_enthalpy(reference)
    for ash in b.ashes:
        ash_heat += ash.share * solids.residue_enthalpy(ash.temperature)
    losses = Losses(
        dry_gas=wet_gas - vapour * scratch[grid.H2O] * c.M_H2O,
        water_from_hydrogen=vapour * c.WATER_PER_HYDROGEN * fuel.hydrogen,
        fuel_moisture=vapour * fuel.moisture,
        air_moisture=vapour * b.humidity * air,
        sorbent_moisture=(vapour + c.LATENT_HEAT) * dosing.mass * dosing.moisture,
        unburnt_carbon=reaction.unburnt_carbon * c.CARBON_HEAT,
        unburnt_gas=dry_gas * _unburnt_gas_heat(b, False),
        nox=dry_gas * b.nox * _NO_FORMATION_HEAT,
        ash_heat=reaction.residue * ash_heat,
        surface=b.asme_surface_loss,
        calcination=reaction.calcination_heat,
    )

    # Air that leaks in from the boiler house enters at ambient.
    unfanned = b.infiltration * reaction.stoichiometric_air / air
    entering = b.air_temperature + unfanned * (b.ambient_temperature - b.air_temperature)
    fed = b.fuel_temperature
    credits = Credits(
        dry_air=air * (gas.air_enthalpy(entering, 0.0) - gas.air_enthalpy(reference, 0.0)),
        air_moisture=air * b.humidity * gas.species_rise(grid.H2O, reference, entering) / c.M_H2O,
        fuel_sensible_heat=solids.fuel_enthalpy(fed, fuel.ash, fuel.moisture, fuel.volatiles)
        - solids.fuel_enthalpy(reference, fuel.ash, fuel.moisture, fuel.volatiles),
        sorbent_sensible_heat=dosing.mass * solids.sorbent_enthalpy(fed, dosing.moisture)
        - dosing.mass * solids.sorbent_enthalpy(reference, dosing.moisture),
        sulfation=reaction.sulfation_heat,
        drive_power=b.drive_energy,
    )
    return losses, credits


@lru_cache(maxsize=1)
def own_heats(boundary: Boundary) -> tuple[Losses, Credits]:
    """From the code's own reference. Both its account and the bridge start with them."""
    return heats(boundary, c.REFERENCE_TEMPERATURE, gas.empty())
