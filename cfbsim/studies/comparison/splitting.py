"""Splits a change among its causes by Shapley's rule: the mean over the orders of making them."""

import math
import random
from collections.abc import Callable, Sequence
from functools import cache
from itertools import permutations

import numpy as np

from cfbsim.base.compiled import Vector

_MOST_ORDERS, _DRAWN_ORDERS = 720, 24


def split(
    names: Sequence[str], figures: Callable[[frozenset[str]], Vector | None]
) -> Vector | None:
    """A row of parts for each name. `figures` gives those with some changes made, if they exist.

    Each order comes with its reverse, so exchanging start and end only turns the signs. Orders
    that pass a state with no figures are left out; None if that is all of them.
    """
    figures, totals, count = cache(figures), np.zeros((len(names), 1)), 0
    for order in _orders(len(names)):
        states = []
        for made in range(len(names) + 1):
            if (found := figures(frozenset(names[n] for n in order[:made]))) is None:
                break
            states.append(found)
        else:
            totals, count = totals + np.diff(states, axis=0)[np.argsort(order)], count + 1
    return totals / count if count else None


def _orders(size: int) -> list[Sequence[int]]:
    if math.factorial(size) <= _MOST_ORDERS:
        return list(permutations(range(size)))
    draw = random.Random(0)
    orders = [draw.sample(range(size), size) for _ in range(_DRAWN_ORDERS)]
    return [*orders, *(order[::-1] for order in orders)]
