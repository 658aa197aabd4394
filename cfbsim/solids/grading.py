"""The size classes of the particle furnace, and how solids pass from one to the next."""

import math
from collections.abc import MutableSequence
from itertools import pairwise
from typing import Annotated

from cfbsim.base.compiled import Constants, Times, kernel

# Narrowest where the gas and the cyclone part the sizes. The end classes take the tails.
_EDGES_UM = 10, 20, 35, 55, 80, 115, 160, 220, 300, 420, 650, 1200, 2200, 4200, 8000
EDGES = Constants(1e-6 * edge for edge in _EDGES_UM)
SIZES = Constants(math.sqrt(low * high) for low, high in pairwise(EDGES))
CLASSES = len(SIZES)
DUST_CLASSES = 4  # what wears off lies in these, and wears no further

_STEPS = [2.0, *(coarser / finer for finer, coarser in pairwise(SIZES))]
# The kg that shrink into the next class for each kg that is worn or burnt off.
_SHRINKING = Constants([0.0, *(1 / (step**3 - 1) for step in _STEPS[1:])])
# The mean size on the way there.
SHRUNK_SIZES = Constants(
    0.75 * size * (1 - step**-4) / (1 - step**-3) for size, step in zip(SIZES, _STEPS, strict=True)
)
_LOG_EDGES = Constants(map(math.log, EDGES))
_LONGEST_TAIL = 60.0  # e-foldings

ByClass = Annotated[MutableSequence[float], Times(CLASSES)]


class Grading:
    """A Rosin-Rammler distribution. It is worked out again only if its two numbers change."""

    median: float
    spread: float
    shares: ByClass


class Population:
    """One kind of solids. Its flows and masses are those of a bed that is all of that class.

    So the true ones are these times `share`. Only `feed` is a true flow.
    """

    feed: ByClass
    share: ByClass  # of the bed's mass
    terminal: ByClass  # velocity
    decay: ByClass  # 1/m, of the flow in the core
    speed: ByClass  # at which it rises
    lifted: ByClass  # into the core
    arriving: ByClass  # at the roof
    escaping: ByClass  # from the cyclone
    drained: ByClass  # for each kg of the drain
    held: ByClass  # kg in the furnace and the cyclone
    removed: ByClass  # whole particles
    worn: ByClass
    burnt: ByClass


@kernel
def grade(grading: Grading, median: float, spread: float, classes: int = CLASSES) -> None:
    """Share one kg out among the first `classes`."""
    if grading.median == median and grading.spread == spread:
        return
    grading.median, grading.spread, log_median = median, spread, math.log(median)
    coarser = 1.0
    for i in range(classes - 1):
        depth = math.log(2) * math.exp(spread * (_LOG_EDGES[i + 1] - log_median))
        beyond = math.exp(-min(depth, _LONGEST_TAIL))
        grading.shares[i], coarser = coarser - beyond, beyond
    grading.shares[classes - 1] = coarser


@kernel
def cascade(solids: Population, feed: ByClass, dust: Grading) -> float:
    """Balance each class, from the coarsest down. Returns the sum of their shares."""
    shrunk = worn_off = total = 0.0
    for i in range(CLASSES - 1, -1, -1):
        wasted = solids.worn[i] + solids.burnt[i]
        stay = 1 / (solids.removed[i] + wasted * (1 + _SHRINKING[i]))
        solids.share[i] = share = (feed[i] + worn_off * dust.shares[i] + shrunk) * stay
        shrunk = share * (wasted * _SHRINKING[i])
        worn_off += share * solids.worn[i]
        total += share
    return total


@kernel
def total(solids: Population, amounts: ByClass) -> float:
    """The true flow or mass of all classes."""
    found = 0.0
    for i in range(CLASSES):
        found += solids.share[i] * amounts[i]
    return found


@kernel
def median_size(solids: Population, amounts: ByClass) -> float:
    """By mass. Within a class, the mass is spread evenly over the logarithm of the size."""
    left = total(solids, amounts) / 2
    for i in range(CLASSES):
        mass = solids.share[i] * amounts[i]
        if mass > left:
            return math.exp(_LOG_EDGES[i] + left / mass * (_LOG_EDGES[i + 1] - _LOG_EDGES[i]))
        left -= mass
    return math.nan


@kernel
def sauter_size(solids: Population, amounts: ByClass) -> float:
    """That of equal particles with the same surface."""
    surface = 0.0
    for i in range(CLASSES):
        surface += solids.share[i] * amounts[i] / SIZES[i]
    return total(solids, amounts) / surface
