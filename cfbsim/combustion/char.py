"""A fuel as particles: its char, how fast that burns, and the sizes that it is fed in."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from cfbsim.base import constants as c
from cfbsim.base.compiled import Times, kernel
from cfbsim.combustion.stoichiometry import Analysis, oxygen_demand

MOST_PARTS = 6
USUAL_BED = 1123.15  # K, at which the rates are stated

_MOST_CHAR = 0.95  # of the fuel's carbon, of its need for oxygen, and of its heat
_LEAST_CHAR = 1e-6
_LEAST_SOLID = 0.05  # of a particle's volume, once its volatiles have left
_SCHMIDT_TERM = 0.6  # 0.6 Sc^⅓, with Sc near 1
_O2_DIFFUSIVITY = 2e-4  # m²/s in flue gas at 850 °C and 1 atm
_WOODY_VOLATILES, _WOODY_WIDTH = 0.68, 0.03  # no coal has more
# Assumed, for a coal and for wood.
_USUAL_SIZES, _USUAL_SOFT_SHARES = (1.2e-3, 5.3e-3), (0.4, 0.8)


class Part:
    """One fuel of a blend. It is given relative to the whole, so wetting that changes nothing."""

    char_share: float
    hard_ash_share: float
    volatiles: float  # of the dry, ash-free mass; NaN for those of the whole
    size_ratio: float
    reactivity_ratio: float


# The one part of a fuel that is no blend.
ALONE = dict.fromkeys(Part.__annotations__, 1.0) | {"volatiles": math.nan}
Parts = Annotated[Sequence[Part], Times(MOST_PARTS)]


@kernel
def woodiness(volatiles: Any) -> Any:
    """From 0 for a coal to 1 for biomass."""
    return 1 / (1 + np.exp((_WOODY_VOLATILES - volatiles) / _WOODY_WIDTH))


def usual_particles(volatiles: float) -> tuple[float, float]:
    """The size and the soft share of the ash, for a fuel that gives none."""
    wood = round(float(woodiness(volatiles)), 2)
    size, soft = (
        coal + wood * (chips - coal) for coal, chips in (_USUAL_SIZES, _USUAL_SOFT_SHARES)
    )
    return size, soft


@kernel
def char_yield(fuel: Analysis) -> float:
    """The fixed carbon of one kg, unless the analysis leaves its volatiles nothing to burn."""
    fixed = (1 - fuel.ash - fuel.moisture) * (1 - fuel.volatiles)
    heat = fuel.lhv + c.LATENT_HEAT * fuel.moisture
    most = min(fuel.carbon, c.M_C * oxygen_demand(fuel, 0.0, 0.0), heat / c.CARBON_HEAT)
    return max(min(fixed, _MOST_CHAR * most), _LEAST_CHAR)


@kernel
def drying_time(median: float) -> float:
    """s until a fuel of this size has given off its water and volatiles. Unverified."""
    return 1.3 * math.pow(1.5e3 * median, 1.6)


@kernel
def char_density(parent_density: float, volatiles: float) -> float:
    """The particle keeps its size while its volatiles leave."""
    return parent_density * max(1 - volatiles, _LEAST_SOLID)


@kernel
def surface_rate(
    volatiles: float, slowest: float, fastest: float, middle: float, width: float
) -> float:
    """m/s at 850 °C. Its logarithm climbs from anthracite to wood along a logistic curve."""
    youth = 1 / (1 + math.exp((middle - volatiles) / width))
    return slowest * math.pow(fastest / slowest, youth)


@kernel
def oxygen_diffusivity(temperature: float, pressure: float) -> float:
    return _O2_DIFFUSIVITY * math.pow(temperature / USUAL_BED, 1.75) * c.ATMOSPHERE / pressure


@kernel
def film_rate(size: float, slip: float, kinematic_viscosity: float, diffusivity: float) -> float:
    """m/s at which O2 reaches a sphere. Ranz and Marshall, Chem. Eng. Prog. 48 (1952) 141."""
    return (2 + _SCHMIDT_TERM * math.sqrt(slip * size / kinematic_viscosity)) * diffusivity / size


@kernel
def arrhenius(activation: float, temperature: float) -> float:
    """A rate over that at 850 °C. `activation` is E/R."""
    return math.exp(activation * (1 / USUAL_BED - 1 / temperature))
