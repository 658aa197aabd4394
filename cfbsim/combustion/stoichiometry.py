"""What one kg of fuel and its limestone become. Masses are kg and amounts kmol, per kg of fuel."""

import math
from typing import NamedTuple

from cfbsim.base import constants as c
from cfbsim.base.compiled import given_or, kernel
from cfbsim.properties import gas, grid

RANKS = ("bituminous", "lignite", "anthracite", "oil", "gas")
OIL, GAS = RANKS.index("oil"), RANKS.index("gas")
LEAST_LHV = 1e6  # J/kg as received, of a fuel that can be fired alone
_LEAST_SULFUR = 1e-9


class Analysis(NamedTuple):
    """A fuel as received: mass shares, and heating values in J/kg."""

    carbon: float
    hydrogen: float
    oxygen: float
    nitrogen: float
    sulfur: float
    ash: float
    moisture: float
    volatiles: float  # of the dry, ash-free mass
    lhv: float
    hhv: float
    rank: float  # position in RANKS
    # These are counted within the ash, and are NaN where they are not known.
    chlorine: float = math.nan
    lime: float = math.nan  # CaO; of a blend, as much as is known
    alkali: float = math.nan  # K2O and Na2O
    iron: float = math.nan  # Fe2O3
    # As much as is known, where the whole is not.
    least_chlorine: float = 0.0
    least_alkali: float = 0.0
    least_iron: float = 0.0
    # Above 0 where the value that is burnt stands in for one that is not wholly known.
    lacks_sulfur: float = 0.0
    lacks_nitrogen: float = 0.0
    lacks_lime: float = 0.0
    # As the particle furnace sees it.
    size: float = math.nan  # the median
    soft_ash_share: float = math.nan
    reactivity: float = 1.0  # a factor on the usual one of its rank


class Dosing(NamedTuple):
    """The limestone and the sand fed per kg of fuel, and how far the lime reacts."""

    mass: float
    caco3: float
    mgco3: float
    moisture: float
    calcined: float  # share of the CaCO3
    capture: float  # share of the fuel's sulfur
    sand: float = 0.0


class Reaction(NamedTuple):
    sorbent_co2: float  # kmol
    spent_sorbent: float
    residue: float  # ash, spent sorbent, sand and unburnt carbon
    unburnt_carbon: float
    stoichiometric_air: float  # dry, for the carbon that burns and for sulfation
    dry_gas: float  # kmol, with no excess air
    calcination_heat: float
    sulfation_heat: float


@kernel
def vaporization_heat(hydrogen: float, moisture: float) -> float:
    """HHV less LHV, J/kg."""
    return c.LATENT_HEAT * (c.WATER_PER_HYDROGEN * hydrogen + moisture)


@kernel
def sorbent_per_calcium_ratio(sulfur: float, caco3: float) -> float:
    """The limestone that gives Ca/S = 1."""
    return sulfur / c.M_S * c.M_CACO3 / caco3


@kernel
def inherent_calcium_ratio(fuel: Analysis) -> float:
    """Ca/S of the lime in the fuel's own ash. Lime that is not known gets no credit."""
    return given_or(fuel.lime, 0.0) / (c.M_CA + c.M_O) / (max(fuel.sulfur, _LEAST_SULFUR) / c.M_S)


@kernel
def sulfur_capture(calcium_ratio: float, reactivity: float) -> float:
    return 1 - math.exp(-reactivity * calcium_ratio)


@kernel
def oxygen_demand(fuel: Analysis, unburnt: float, capture: float) -> float:
    """kmol, for the carbon that burns and for sulfation."""
    carbon, sulfur = (fuel.carbon - unburnt) / c.M_C, fuel.sulfur / c.M_S
    return (
        carbon + fuel.hydrogen / (4 * c.M_H) + sulfur + capture * sulfur / 2 - fuel.oxygen / c.M_O2
    )


@kernel
def react(fuel: Analysis, dosing: Dosing, carbon_in_residue: float) -> Reaction:
    calcined = dosing.mass * dosing.caco3 * dosing.calcined
    magnesite = dosing.mass * dosing.mgco3
    sorbent_co2 = calcined / c.M_CACO3 + magnesite / c.M_MGCO3
    sulfur = fuel.sulfur / c.M_S
    captured = dosing.capture * sulfur
    spent = (
        dosing.mass * (1 - dosing.moisture) - sorbent_co2 * c.M_CO2 + captured * (c.M_SO2 + c.M_O)
    )
    residue = (fuel.ash + spent + dosing.sand) / (1 - carbon_in_residue)
    unburnt = residue * carbon_in_residue
    carbon = (fuel.carbon - unburnt) / c.M_C
    oxygen = oxygen_demand(fuel, unburnt, dosing.capture)
    air = oxygen / c.AIR_O2
    return Reaction(
        sorbent_co2,
        spent,
        residue,
        unburnt,
        air * c.M_AIR,
        carbon + sulfur - captured + fuel.nitrogen / c.M_N2 + sorbent_co2 + air - oxygen,
        calcined * c.CACO3_CALCINATION_HEAT + magnesite * c.MGCO3_CALCINATION_HEAT,
        dosing.capture * fuel.sulfur * c.SULFATION_HEAT,
    )


@kernel
def leaving_unburnt(reaction: Reaction, carbon: float) -> Reaction:
    """The same, with so much more carbon left in the residue."""
    air = carbon / c.M_C / c.AIR_O2
    return Reaction(
        reaction.sorbent_co2,
        reaction.spent_sorbent,
        reaction.residue + carbon,
        reaction.unburnt_carbon + carbon,
        reaction.stoichiometric_air - air * c.M_AIR,
        reaction.dry_gas - air,
        reaction.calcination_heat,
        reaction.sulfation_heat,
    )


@kernel
def sorbent_heat(dosing: Dosing, reaction: Reaction) -> float:
    """The net heat that the limestone's reactions and drying give, J per kg of fuel."""
    drying = dosing.mass * dosing.moisture * c.LATENT_HEAT
    return reaction.sulfation_heat - reaction.calcination_heat - drying


@kernel
def dry_gas(reaction: Reaction, excess_air: float, co: float) -> float:
    """kmol of dry gas, of which `co` is CO. Each CO leaves half an O2 unused."""
    extra_air = (excess_air - 1) * reaction.stoichiometric_air / c.M_AIR
    return (reaction.dry_gas + extra_air) / (1 - co / 2)


@kernel
def excess_air_from_o2(reaction: Reaction, o2: float, co: float) -> float:
    """The air ratio that leaves the shares `o2` and `co` in the dry gas."""
    spare = (o2 - co / 2) / (1 - co / 2)
    extra_air = reaction.dry_gas * spare / (c.AIR_O2 - spare)
    return 1 + extra_air * c.M_AIR / reaction.stoichiometric_air


@kernel
def water_formed(fuel: Analysis, dosing: Dosing) -> float:
    """kmol of vapour from the fuel and the limestone."""
    water = c.WATER_PER_HYDROGEN * fuel.hydrogen + fuel.moisture + dosing.mass * dosing.moisture
    return water / c.M_H2O


@kernel
def dry_o2(reaction: Reaction, water: float, humidity: float, wet_o2: float) -> float:
    """The dry O2 of gas that has `wet_o2` with its vapour: `water` kmol, and the air's own.

    CO is neglected: 1000 ppm of it move the answer by 0.02 % of itself.
    """
    # Both the vapour and the dry gas are linear in the extra air, and that in turn in the O2.
    damp = humidity * c.M_AIR / c.M_H2O
    spare_vapour = (
        water + damp * (reaction.stoichiometric_air / c.M_AIR - reaction.dry_gas)
    ) / reaction.dry_gas
    return wet_o2 * (1 + spare_vapour + damp) / (1 + wet_o2 * spare_vapour / c.AIR_O2)


@kernel
def fill_products(
    products: gas.Mixture,
    fuel: Analysis,
    dosing: Dosing,
    reaction: Reaction,
    humidity: float,
    co_moles: float,
) -> None:
    """The gas from one kg of fuel in stoichiometric air."""
    air = reaction.stoichiometric_air
    carbon = (fuel.carbon - reaction.unburnt_carbon) / c.M_C
    gas.clear(products)
    gas.add_air(products, air, humidity)
    gas.add_species(products, grid.O2, co_moles / 2 - air / c.M_AIR * c.AIR_O2)
    gas.add_species(products, grid.CO2, carbon - co_moles + reaction.sorbent_co2)
    gas.add_species(products, grid.CO, co_moles)
    gas.add_species(products, grid.H2O, water_formed(fuel, dosing))
    gas.add_species(products, grid.SO2, (1 - dosing.capture) * fuel.sulfur / c.M_S)
    gas.add_species(products, grid.N2, fuel.nitrogen / c.M_N2)


@kernel
def o2_from_excess_air(reaction: Reaction, excess_air: float, co: float) -> float:
    """The inverse of `excess_air_from_o2`. With no analysis, the codes' 21 (α − 1)/α."""
    spare_o2 = c.AIR_O2 * (excess_air - 1) * reaction.stoichiometric_air / c.M_AIR
    if math.isnan(spare_o2):
        return 0.21 * (excess_air - 1) / excess_air
    return spare_o2 / dry_gas(reaction, excess_air, co) + co / 2
