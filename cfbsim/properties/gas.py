"""Ideal-gas mixtures that carry ash.

A mixture is a vector (see `grid`) for some amount: a kg of air, a kg of fuel's products or a
second's flow. Enthalpy, heat capacity and entropy are totals for that amount, from 25 °C.
"""

import math
from collections.abc import MutableSequence

from cfbsim.base import constants
from cfbsim.base.compiled import Constants, clip, inlined, kernel, remembered
from cfbsim.base.constants import GAS_CONSTANT, REFERENCE_TEMPERATURE
from cfbsim.properties import grid
from cfbsim.properties.tables import SPECIES

Mixture = MutableSequence[float]


def empty() -> Mixture:
    return [0.0] * grid.MIXTURE_SIZE


def scaled(mixture: Mixture, amount: float) -> Mixture:
    return [amount * entry for entry in mixture]


@kernel
def clear(mixture: Mixture) -> None:
    for entry in range(grid.MIXTURE_SIZE):
        mixture[entry] = 0.0


@inlined
def add(mixture: Mixture, other: Mixture, amount: float) -> None:
    for entry in range(grid.MIXTURE_SIZE):
        mixture[entry] += amount * other[entry]


@inlined
def assign(mixture: Mixture, other: Mixture, amount: float) -> None:
    for entry in range(grid.MIXTURE_SIZE):
        mixture[entry] = amount * other[entry]


@inlined
def add_species(mixture: Mixture, species: int, amount: float) -> None:
    add(mixture, SPECIES[species], amount)


def _one_kg_of_dry_air() -> Mixture:
    air = empty()
    add_species(air, grid.N2, constants.AIR_N2)
    add_species(air, grid.O2, constants.AIR_O2)
    add_species(air, grid.AR, constants.AIR_AR)
    add_species(air, grid.CO2, constants.AIR_CO2)
    return scaled(air, 1 / constants.M_AIR)


_DRY_AIR = Constants(_one_kg_of_dry_air())


@inlined
def add_air(mixture: Mixture, dry_mass: float, humidity: float) -> None:
    add(mixture, _DRY_AIR, dry_mass)
    add_species(mixture, grid.H2O, dry_mass * humidity / constants.M_H2O)


@kernel
def _polynomial(mixture: Mixture, first: int, terms: int, temperature: float) -> float:
    scaled = (temperature - REFERENCE_TEMPERATURE) / grid.TEMPERATURE_SCALE
    value = 0.0
    for power in range(terms - 1, -1, -1):
        value = value * scaled + mixture[first + power]
    return value


@kernel
def enthalpy(mixture: Mixture, temperature: float) -> float:
    mean = _polynomial(mixture, grid.FIRST_ENTHALPY_TERM, grid.ENTHALPY_TERMS, temperature)
    return mean * (temperature - REFERENCE_TEMPERATURE)


@kernel
def heat_capacity(mixture: Mixture, temperature: float) -> float:
    scaled = (temperature - REFERENCE_TEMPERATURE) / grid.TEMPERATURE_SCALE
    value = 0.0
    for power in range(grid.ENTHALPY_TERMS - 1, -1, -1):
        value = value * scaled + (power + 1) * mixture[grid.FIRST_ENTHALPY_TERM + power]
    return value


@inlined
def mean_heat_capacity(mixture: Mixture, first: float, second: float) -> float:
    if abs(first - second) < 0.01:
        return heat_capacity(mixture, (first + second) / 2)
    return (enthalpy(mixture, first) - enthalpy(mixture, second)) / (first - second)


@kernel
def temperature(mixture: Mixture, total_enthalpy: float, guess: float) -> float:
    """The inverse of `enthalpy` by Newton's method, held inside the range of the fits."""
    for _ in range(12):
        step = (total_enthalpy - enthalpy(mixture, guess)) / heat_capacity(mixture, guess)
        guess = clip(guess + step, grid.COLDEST_GAS, grid.HOTTEST_GAS)
        if abs(step) < 1e-3:  # the error left is the square of this, over some 5000 K
            break
    return guess


@kernel
@remembered
def species_enthalpy(species: int, temperature: float) -> float:
    """Per kmol of a gas, or per kg of ash."""
    return enthalpy(SPECIES[species], temperature)


@kernel
def ash_heat_capacity(temperature: float) -> float:
    return heat_capacity(SPECIES[grid.ASH], temperature)


@kernel
def dry_share(mixture: Mixture, species: int) -> float:
    """By volume."""
    return mixture[species] / (mixture[grid.MOLES] - mixture[grid.H2O])


@kernel
def volume(mixture: Mixture, temperature: float, pressure: float) -> float:
    return mixture[grid.MOLES] * GAS_CONSTANT * temperature / pressure


@kernel
def viscosity(mixture: Mixture, temperature: float) -> float:
    inside = min(temperature, grid.HOTTEST_TRANSPORT)
    weighted = _polynomial(mixture, grid.FIRST_VISCOSITY_TERM, grid.TRANSPORT_TERMS, inside)
    return weighted / mixture[grid.VISCOSITY_WEIGHT]


@kernel
def conductivity(mixture: Mixture, temperature: float) -> float:
    inside = min(temperature, grid.HOTTEST_TRANSPORT)
    weighted = _polynomial(mixture, grid.FIRST_CONDUCTIVITY_TERM, grid.TRANSPORT_TERMS, inside)
    return weighted / mixture[grid.CONDUCTIVITY_WEIGHT]


@kernel
def specific_heat(mixture: Mixture, temperature: float) -> float:
    """J/(kg K) of the gas without its ash."""
    of_ash = mixture[grid.ASH] * ash_heat_capacity(temperature)
    return (heat_capacity(mixture, temperature) - of_ash) / mixture[grid.MASS]


@kernel
def film_group(mixture: Mixture, temperature: float) -> float:
    return grid.film_group(
        viscosity(mixture, temperature),
        conductivity(mixture, temperature),
        specific_heat(mixture, temperature),
    )


def entropy_rise(mixture: Mixture, start: float, end: float) -> float:
    """The integral of heat capacity over ln T, at constant pressure."""
    # The polynomial is divided by T. The quotient is integrated, and the remainder gives ln T.
    first = (start - REFERENCE_TEMPERATURE) / grid.TEMPERATURE_SCALE
    last = (end - REFERENCE_TEMPERATURE) / grid.TEMPERATURE_SCALE
    root = -REFERENCE_TEMPERATURE / grid.TEMPERATURE_SCALE
    term = at_first = at_last = 0.0
    for power in range(grid.ENTHALPY_TERMS - 1, 0, -1):
        term = term * root + (power + 1) * mixture[grid.FIRST_ENTHALPY_TERM + power]
        at_first, at_last = (at_first + term / power) * first, (at_last + term / power) * last
    remainder = term * root + mixture[grid.FIRST_ENTHALPY_TERM]
    return at_last - at_first + remainder * math.log(end / start)


@kernel
def species_rise(species: int, start: float, end: float) -> float:
    return species_enthalpy(species, end) - species_enthalpy(species, start)


@kernel
@remembered
def air_enthalpy(temperature: float, humidity: float) -> float:
    """Per kg of dry air."""
    vapour = species_enthalpy(grid.H2O, temperature) / constants.M_H2O
    return enthalpy(_DRY_AIR, temperature) + humidity * vapour
