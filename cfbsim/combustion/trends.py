"""How burn-out, sulfur capture and nitrogen oxides move away from a point where they were measured.

None of this rests on a balance. The forms have the sign and about the size that plants report, and
every constant is a key that can be fitted.
"""

import math

from cfbsim.base import constants as c
from cfbsim.base.compiled import given_or, kernel, lesser
from cfbsim.base.schema import Table, assumed
from cfbsim.base.units import NUMBER, PERCENT, TEMPERATURE, TEMPERATURE_DIFFERENCE
from cfbsim.combustion.stoichiometry import Analysis

CAPTURE_RANGE = (1053.15, 1223.15)  # of the bed temperatures for which its curve is meant
O2_RANGE_PERCENT = (1.0, 12.0)
_LEAST_O2 = 0.001  # the furnace has some air in it even when none is left at the exit
_LEAST_VOLATILES = 0.02
_MOST_CO = 0.03
# kg of each oxide that one kg of nitrogen makes; NOx counts as NO2.
NOX_PER_NITROGEN, N2O_PER_NITROGEN = c.M_NO2 / c.M_N, (c.M_N2 + c.M_O) / c.M_N2
_AIR_O2 = 0.21  # as the rules on emissions round it


class Conditions:
    """What the fuel burns in."""

    bed_temperature: float
    burning_temperature: float  # the mean of bed and exit, where the reference has both
    o2: float  # dry, at the furnace exit
    gas_volume: float  # m³/s at the bed's temperature; the residence time goes inversely with it
    primary_ratio: float  # fresh primary air over stoichiometric air
    rank: float  # higher for a younger fuel, whose char burns faster
    nitrogen: float  # of the fuel, for each J of its LHV
    lime: float  # free CaO, of the solids that are fed; only the particle furnace counts it


class Trends(Table):
    burnout_temperature: float = assumed(
        NUMBER, 0, 19_500, "Unburnt carbon and CO go as exp(this / T), T in K", 7000
    )
    burnout_o2: float = assumed(NUMBER, 0, 2, "Unburnt carbon falls with O2 to this power", 1.0)
    burnout_time: float = assumed(NUMBER, 0, 1, "Both fall with residence time to this power", 0.5)
    burnout_rank: float = assumed(
        NUMBER, 0, 2, "And with volatiles over LHV, both daf, to this power", 1.0
    )
    co_knee: float = assumed(PERCENT, "0 %", "10 %", "The O2 below which CO rises steeply", "3 %")
    co_steepness: float = assumed(NUMBER, 1, 8, "As O2 to this power", 4.0)
    capture_best: float = assumed(
        TEMPERATURE, "750 degC", "950 degC", "The bed in which lime works best", "850 degC"
    )
    capture_width: float = assumed(
        TEMPERATURE_DIFFERENCE, "30 K", "1000 K", "This far off, it works 1/e as well", "100 K"
    )
    ash_reactivity: float = assumed(NUMBER, 0, 2, "Of the ash's own lime, over limestone's", 0.3)
    nox_per_kelvin: float = assumed(NUMBER, 0, 0.03, "Rise of ln NOx with the bed", 0.006)
    nox_o2: float = assumed(NUMBER, 0, 2, "NOx rises with O2 to this power", 0.5)
    nox_primary: float = assumed(NUMBER, 0, 5, "Rise of ln NOx with the primary air ratio", 1.5)
    nox_nitrogen: float = assumed(NUMBER, 0, 1, "NOx and N2O go as fuel N to this power", 0.5)
    n2o_per_kelvin: float = assumed(NUMBER, 0, 0.05, "Fall of ln N2O with the bed", 0.012)
    nox_lime: float = assumed(NUMBER, 0, 5, "With particles: rise of ln NOx in a bed of lime", 0.9)
    n2o_lime: float = assumed(NUMBER, 0, 5, "And the fall of ln N2O", 0.5)
    lime_knee: float = assumed(PERCENT, "1 %", "100 %", "The share of CaO for half of each", "15 %")


@kernel
def scaled_odds(share: float, factor: float) -> float:
    """A share whose odds grow by `factor`. It can never pass 1."""
    return share * factor / (1 - share + share * factor)


@kernel
def rank(fuel: Analysis) -> float:
    """Volatiles over LHV, both dry and ash-free: water and ash do not change the char."""
    lhv = (fuel.lhv + c.LATENT_HEAT * fuel.moisture) / (1 - fuel.ash - fuel.moisture)
    return max(fuel.volatiles, _LEAST_VOLATILES) / lhv


@kernel
def slowness(trends: Trends, now: Conditions, then: Conditions) -> float:
    """How much more is left unburnt for the temperature, the residence time and the fuel's rank."""
    return math.exp(
        trends.burnout_temperature * (1 / now.burning_temperature - 1 / then.burning_temperature)
        + trends.burnout_time * math.log(now.gas_volume / then.gas_volume)
        + trends.burnout_rank * math.log(then.rank / now.rank)
    )


@kernel
def unburnt_share(trends: Trends, measured: float, slow: float, now: float, then: float) -> float:
    """Of the fuel's carbon, in the fly ash. `now` and `then` are the O2."""
    starved = math.pow((then + _LEAST_O2) / (now + _LEAST_O2), trends.burnout_o2)
    return scaled_odds(measured, slow * starved)


@kernel
def _starved_pockets(trends: Trends, o2: float) -> float:
    return 1 + math.pow(trends.co_knee / (o2 + _LEAST_O2), trends.co_steepness)


@kernel
def carbon_monoxide(trends: Trends, measured: float, slow: float, now: float, then: float) -> float:
    """By volume in the dry gas. `now` and `then` are the O2."""
    starved = _starved_pockets(trends, now) / _starved_pockets(trends, then)
    return _MOST_CO * scaled_odds(measured / _MOST_CO, slow * starved)


@kernel
def working_lime(trends: Trends, limestone: float, inherent: float, temperature: float) -> float:
    """The Ca/S of limestone at its best temperature that would capture as much."""
    off = (temperature - trends.capture_best) / trends.capture_width
    return (limestone + trends.ash_reactivity * inherent) * math.exp(-off * off)


@kernel
def _by_nitrogen(trends: Trends, now: Conditions, then: Conditions) -> float:
    return math.pow(now.nitrogen / then.nitrogen, trends.nox_nitrogen)


@kernel
def _more_lime(trends: Trends, now: Conditions, then: Conditions) -> float:
    """CaO turns the volatiles' NH3 into NO and breaks up N2O, until it meets all of them.

    The signs are those of Shimizu et al., Energy & Fuels 6 (1992) 753.
    """
    return now.lime / (now.lime + trends.lime_knee) - then.lime / (then.lime + trends.lime_knee)


@kernel
def _nox_ratio(trends: Trends, now: Conditions, then: Conditions) -> float:
    """Above a primary ratio of 1 no air is staged, and more of it changes nothing."""
    return _by_nitrogen(trends, now, then) * math.exp(
        trends.nox_per_kelvin * (now.bed_temperature - then.bed_temperature)
        + trends.nox_o2 * math.log((now.o2 + _LEAST_O2) / (then.o2 + _LEAST_O2))
        + trends.nox_primary * (min(now.primary_ratio, 1.0) - min(then.primary_ratio, 1.0))
        + trends.nox_lime * _more_lime(trends, now, then)
    )


@kernel
def _n2o_ratio(trends: Trends, now: Conditions, then: Conditions) -> float:
    cooler = then.bed_temperature - now.bed_temperature
    exponent = trends.n2o_per_kelvin * cooler - trends.n2o_lime * _more_lime(trends, now, then)
    return _by_nitrogen(trends, now, then) * math.exp(exponent)


@kernel
def nitrogen_in_gas(nitrogen: float, dry_gas: float, o2: float) -> float:
    """All of a fuel's, in kg per normal m³ at `o2`. `dry_gas` is kmol with no excess air."""
    return as_reported(nitrogen / c.M_N / dry_gas, c.M_N, 0.0, o2)


@kernel
def nitrogen_oxides(
    trends: Trends,
    now: Conditions,
    then: Conditions,
    measured: tuple[float, float],
    nitrogen_now: float,
    nitrogen_then: float,
) -> tuple[float, float]:
    """NOx and N2O, from those `measured` and the `nitrogen_in_gas`. Together they never pass it.

    N2O forms from the nitrogen that NOx leaves, and heat destroys it at first order. So the trend
    scales the odds that it survives, and a cold bed can at most keep all of it.
    """
    nox_then, n2o_then = measured
    if nitrogen_now == 0:
        return 0 * nox_then, 0 * n2o_then
    nox = lesser(nox_then * _nox_ratio(trends, now, then), NOX_PER_NITROGEN * nitrogen_now)
    most = N2O_PER_NITROGEN * (nitrogen_now - given_or(nox, 0.0) / NOX_PER_NITROGEN)
    most_then = N2O_PER_NITROGEN * (nitrogen_then - given_or(nox_then, 0.0) / NOX_PER_NITROGEN)
    factor = _n2o_ratio(trends, now, then) * most_then / most
    return nox, most * scaled_odds(n2o_then / most_then, factor)


@kernel
def as_reported(share: float, molar_mass: float, o2: float, reference_o2: float) -> float:
    """kg per normal m³ of dry gas at the reference O2, from a share by volume at `o2`."""
    return share * molar_mass / c.NORMAL_MOLAR_VOLUME * dilution(o2, reference_o2)


@kernel
def dilution(o2: float, other_o2: float) -> float:
    """The factor on a concentration at `o2` that refers it to `other_o2`."""
    return (_AIR_O2 - other_o2) / (_AIR_O2 - o2)
