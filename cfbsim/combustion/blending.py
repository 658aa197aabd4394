"""Fuels made from other fuels."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.constants import LATENT_HEAT
from cfbsim.base.schema import or_nan
from cfbsim.combustion.deposits import AshAnalysis, sodium_excess
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.stoichiometry import Analysis

By = Literal["mass", "heat"]

_COMBUSTIBLE = ("carbon", "hydrogen", "oxygen", "nitrogen", "sulfur", "chlorine", "hhv")
_MINERAL = ("lime", "alkali", "iron")
_LEAST_INERTS = 0.2  # of a fuel's own; some ash must stay to circulate


class Feed(NamedTuple):
    analysis: Analysis
    oxides: AshAnalysis | None
    price: float  # NaN if it has none

    @classmethod
    def of(cls, fuel: Fuel) -> "Feed":
        return cls(fuel.as_received, fuel.ash_analysis, or_nan(fuel.price))


class Blends:
    """Of some fuels, with a row of `shares` by mass for each blend."""

    def __init__(self, feeds: Sequence[Feed], shares: Vector, by: By = "mass") -> None:
        self._feeds = feeds
        self._each = each = Analysis(*np.array([feed.analysis for feed in feeds]).T)
        if by == "heat":
            shares = shares / each.lhv
        self.shares: Vector = shares / shares.sum(axis=1, keepdims=True)

    @property
    def analyses(self) -> Vector:
        """A row of the items of an `Analysis` for each blend."""
        each, shares = self._each, self.shares
        combustible = shares * (1 - each.ash - each.moisture)
        mixed = Analysis(*(shares @ np.array(each).T).T)._replace(
            volatiles=combustible @ np.asarray(each.volatiles) / combustible.sum(axis=1),
            rank=np.take(each.rank, shares.argmax(axis=1)),
        )
        return np.array(mixed).T

    @property
    def prices(self) -> Vector:
        prices = np.where(self.shares > 0, [feed.price for feed in self._feeds], 0.0)
        return np.asarray((self.shares * prices).sum(axis=1))

    @property
    def oxides(self) -> Vector:
        """In the order of `AshAnalysis`. One that a fuel does not give counts as 0."""
        each = np.array(
            [[value for _, value in feed.oxides or AshAnalysis()] for feed in self._feeds]
        )
        ashes = self.shares * self._each.ash
        return np.asarray(ashes @ each / np.maximum(ashes.sum(axis=1, keepdims=True), 1e-30))

    @property
    def sodium_excess(self) -> Vector:
        """Above 0 where the sodium that is known already marks the ash as fouling."""
        oxides = dict(zip(AshAnalysis.model_fields, self.oxides.T, strict=True))
        return np.asarray(sodium_excess(oxides))

    @property
    def lacks_sodium(self) -> Mask:
        is_unknown = [not feed.oxides or feed.oxides.fouls is None for feed in self._feeds]
        return np.asarray(self.shares @ np.array(is_unknown, float) > 0)

    @property
    def fouling(self) -> Vector:
        """1 or 0; NaN where the answer depends on sodium that is not known."""
        return np.where(self.sodium_excess > 0, 1.0, np.where(self.lacks_sodium, np.nan, 0.0))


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
