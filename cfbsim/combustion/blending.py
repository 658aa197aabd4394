"""Fuels made from other fuels."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.constants import LATENT_HEAT
from cfbsim.base.schema import or_nan
from cfbsim.combustion.deposits import OXIDES, AshAnalysis, sodium_excess
from cfbsim.combustion.fuel import SCREENED, Fuel, FuelPart
from cfbsim.combustion.parts import as_shares, packed_parts, parts_of
from cfbsim.combustion.stoichiometry import Analysis

By = Literal["mass", "heat"]

_COMBUSTIBLE: tuple[str, ...] = ("carbon", "hydrogen", "oxygen", "nitrogen", "sulfur", "hhv")
_COMBUSTIBLE += ("chlorine", "least_chlorine")
_MINERAL = ("lime", "alkali", "iron", "least_alkali", "least_iron")
_TRACE = 1e-30  # so that fuels with no ash still have shares of it
_LEAST_INERTS = 0.2  # of a fuel's own; some ash must stay to circulate


class Feed(NamedTuple):
    analysis: Analysis
    oxides: AshAnalysis | None
    price: float  # NaN if it has none
    lacking: frozenset[str]
    parts: tuple[FuelPart, ...]

    @classmethod
    def of(cls, fuel: Fuel) -> "Feed":
        price = or_nan(fuel.price)
        return cls(fuel.as_received, fuel.ash_analysis, price, fuel.lacking, parts_of(fuel))


class Blends:
    """Of some fuels, with a row of `shares` by mass for each blend."""

    def __init__(self, feeds: Sequence[Feed], shares: Vector, by: By = "mass") -> None:
        self._feeds = feeds
        self._each = each = Analysis(*np.array([feed.analysis for feed in feeds]).T)
        if by == "heat":
            shares = shares / each.lhv
        self.shares: Vector = shares / shares.sum(axis=1, keepdims=True)

    @classmethod
    def of(cls, fuel: Fuel) -> "Blends":
        return cls([Feed.of(fuel)], np.ones((1, 1)))

    @cached_property
    def parts(self) -> tuple[list[FuelPart], Vector, Vector]:
        """Those of all the fuels, and for each blend their shares of its char and of its ash."""
        parts = [part for feed in self._feeds for part in feed.parts]
        owners = np.repeat(range(len(self._feeds)), [len(feed.parts) for feed in self._feeds])
        char, ash = (shares[:, owners] for shares in self._char_and_ash)
        return parts, char * [p.char_share for p in parts], ash * [p.ash_share for p in parts]

    @cached_property
    def _char_and_ash(self) -> tuple[Vector, Vector]:
        """Each fuel's shares of the blend's fixed carbon, and of its ash."""
        each = self._each
        fixed = (1 - each.ash - each.moisture) * (1 - each.volatiles)
        char, ash = (as_shares(self.shares * (own + _TRACE)) for own in (fixed, each.ash))
        return char, ash

    @property
    def packed_parts(self) -> Vector:
        return packed_parts(*self.parts)

    @property
    def analyses(self) -> Vector:
        """A row of the items of an `Analysis` for each blend."""
        each, shares = self._each, self.shares
        combustible = shares * (1 - each.ash - each.moisture)
        has_lime = shares @ np.isfinite(each.lime) > 0
        lime: Any = np.where(has_lime, shares @ np.nan_to_num(each.lime), np.nan)
        mixed = Analysis(*self._mixed(np.array(each).T).T)._replace(
            lime=lime,
            volatiles=combustible @ np.asarray(each.volatiles) / combustible.sum(axis=1),
            rank=np.take(each.rank, shares.argmax(axis=1)),
        )
        if len(self._feeds) > 1:
            char, ash = self._char_and_ash
            mixed = mixed._replace(
                size=char @ np.asarray(each.size),
                soft_ash_share=ash @ np.asarray(each.soft_ash_share),
                reactivity=char @ np.asarray(each.reactivity),
            )
        return np.array(mixed).T

    def _mixed(self, each: Vector) -> Vector:
        """What is not known of a fuel is not known of a blend that has any of it."""
        mixed = self.shares @ np.nan_to_num(each)
        return np.where(self.shares @ np.isnan(each) > 0, np.nan, mixed)

    @property
    def prices(self) -> Vector:
        return self._mixed(np.array([feed.price for feed in self._feeds]))

    @property
    def oxides(self) -> dict[str, Vector]:
        """As much of each as is known."""
        each = [[value for _, value in feed.oxides or AshAnalysis()] for feed in self._feeds]
        ashes = self.shares * self._each.ash
        known = ashes @ each / np.maximum(ashes.sum(axis=1, keepdims=True), 1e-30)
        return dict(zip(OXIDES, known.T, strict=True))

    @property
    def lacks(self) -> dict[str, Mask]:
        """For each item of SCREENED, where it is not wholly known."""
        each = [[name in feed.lacking for name in SCREENED] for feed in self._feeds]
        return dict(zip(SCREENED, (self.shares @ each > 0).T, strict=True))

    @property
    def sodium_excess(self) -> Vector:
        """Above 0 where the ash fouls; NaN where that depends on what is not known."""
        return np.asarray(sodium_excess(self.oxides, self.lacks))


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
