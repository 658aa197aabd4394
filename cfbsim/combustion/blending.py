"""Fuels made from other fuels."""

from typing import Any, NamedTuple

import numpy as np

from cfbsim.base.constants import LATENT_HEAT
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.stoichiometry import Analysis

_COMBUSTIBLE = ("carbon", "hydrogen", "oxygen", "nitrogen", "sulfur", "chlorine", "hhv")
_MINERAL = ("lime", "alkali", "iron")
_LEAST_INERTS = 0.2  # of a fuel's own; some ash must stay to circulate


class Feed(NamedTuple):
    analysis: Analysis
    oxides: AshAnalysis | None

    @classmethod
    def of(cls, fuel: Fuel) -> "Feed":
        return cls(fuel.as_received, fuel.ash_analysis)


def blend(first: Feed, second: Feed, share: float) -> Feed:
    """`share` is the second's, by mass as received. The oxides are known only if both's are."""
    if share in (0, 1):
        return second if share else first
    a, b = first.analysis, second.analysis
    mixed = Analysis(*(x + share * (y - x) for x, y in zip(a, b, strict=True)))
    combustible = share * (1 - b.ash - b.moisture) / (1 - mixed.ash - mixed.moisture)
    mixed = mixed._replace(
        volatiles=a.volatiles + combustible * (b.volatiles - a.volatiles),
        rank=b.rank if share > 0.5 else a.rank,
    )
    if not (first.oxides and second.oxides and mixed.ash) or None in (
        first.oxides.fouls,
        second.oxides.fouls,
    ):
        return Feed(mixed, None)
    weight, others = share * b.ash / mixed.ash, dict(second.oxides)
    oxides = {name: value + weight * (others[name] - value) for name, value in first.oxides}
    return Feed(mixed, first.oxides.model_copy(update=oxides))


def with_inerts(fuel: Analysis, ash: Any, moisture: Any) -> Analysis:
    """The same combustible matter with other shares as received. Wetting dilutes the ash too.

    Each share is a number, an array of them, or None to leave it.
    """
    moisture = fuel.moisture if moisture is None else moisture
    ash = fuel.ash * (1 - moisture) / (1 - fuel.moisture) if ash is None else ash
    scale = (1 - ash - moisture) / (1 - fuel.ash - fuel.moisture)
    lhv = scale * (fuel.lhv + LATENT_HEAT * fuel.moisture) - LATENT_HEAT * moisture
    scaled = {name: scale * getattr(fuel, name) for name in _COMBUSTIBLE}
    ashes = ash / fuel.ash if fuel.ash else 0.0
    scaled |= {name: ashes * getattr(fuel, name) for name in _MINERAL}
    return fuel._replace(**scaled, ash=ash, moisture=moisture, lhv=lhv)


def diluted_to(fuel: Analysis, lhv: Any) -> Analysis:
    """With ash and moisture scaled together to give `lhv`, as far as that can."""
    pure = with_inerts(fuel, 0.0, 0.0).lhv
    scale = np.maximum((pure - lhv) / max(pure - fuel.lhv, 1.0), _LEAST_INERTS)
    return with_inerts(fuel, scale * fuel.ash, scale * fuel.moisture)
