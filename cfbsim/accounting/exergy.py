"""Chemical and physical exergy. Standard chemical exergies are Szargut's (1988)."""

import math

from cfbsim.base import constants as c
from cfbsim.base.compiled import kernel
from cfbsim.combustion.stoichiometry import Analysis, Dosing
from cfbsim.properties import gas, grid

# Standard chemical exergies, J/kmol.
_GASES = {
    grid.N2: 0.72e6,
    grid.O2: 3.97e6,
    grid.AR: 11.69e6,
    grid.CO2: 19.87e6,
    grid.H2O: 9.5e6,
    grid.SO2: 313.4e6,
    grid.CO: 275.1e6,
}
_CACO3, _CAO, _CASO4 = 16.3e6, 127.8e6, 24.6e6
CARBON = 410.26e6 / c.M_C  # J/kg


@kernel
def of_fuel(fuel: Analysis) -> float:
    """J/kg of a solid fuel, by Szargut and Styrylska.

    Their two branches differ by 1 to 2 % where they meet, between peat and wood.
    """
    h, o, n = fuel.hydrogen / fuel.carbon, fuel.oxygen / fuel.carbon, fuel.nitrogen / fuel.carbon
    if o <= 0.667:
        beta = 1.0437 + 0.1882 * h + 0.0610 * o + 0.0404 * n
    else:
        beta = (1.0438 + 0.1882 * h - 0.2509 * o * (1 + 0.7256 * h) + 0.0383 * n) / (1 - 0.3035 * o)
    return beta * (fuel.lhv + c.LATENT_HEAT * fuel.moisture) + 9417e3 * fuel.sulfur


def of_sorbent(dosing: Dosing, sulfur: float) -> tuple[float, float]:
    """Of the calcium compounds that enter and that leave, per kg of fuel."""
    calcium = dosing.mass * dosing.caco3 / c.M_CACO3
    calcined, sulfated = calcium * dosing.calcined, dosing.capture * sulfur / c.M_S
    from_ash = max(sulfated - calcined, 0.0)  # the fuel's own lime, where the stone's falls short
    left = calcined + from_ash - sulfated
    spent = (calcium - calcined) * _CACO3 + left * _CAO + sulfated * _CASO4
    return calcium * _CACO3 + from_ash * _CAO, spent


def chemical(mixture: gas.Mixture, ambient: float) -> float:
    """Of the gases in a mixture."""
    total, mixing = 0.0, c.GAS_CONSTANT * ambient
    for species, standard in _GASES.items():
        if (amount := mixture[species]) > 0:
            total += amount * (standard + mixing * math.log(amount / mixture[grid.MOLES]))
    return total


def physical(mixture: gas.Mixture, temperature: float, ambient: float) -> float:
    """At the ambient pressure."""
    heat = gas.enthalpy(mixture, temperature) - gas.enthalpy(mixture, ambient)
    return heat - ambient * gas.entropy_rise(mixture, ambient, temperature)
