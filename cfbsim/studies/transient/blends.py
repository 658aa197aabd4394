"""Keeps each fuel's char in its own place while a blend changes."""

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.combustion.char import ALONE, MOST_PARTS
from cfbsim.combustion.parts import PART_KEYS
from cfbsim.solver.layout import Layout

_SHARES = np.array([name.endswith("_share") for name in ALONE])
_VOLATILES, _SIZE = (list(ALONE).index(name) for name in ("volatiles", "size_ratio"))
_NEW_PLACE = 0.1  # a fuel whose volatiles differ by more from all others takes a free place


def part_moves(layout: Layout, now: Vector, new: Vector) -> dict[int, tuple[float, float]]:
    """By slot, the two ends of the way from the buffer `now` to the packed case `new`.

    A case lists its heaviest fuel first, but here a fuel takes the place of the one most like it.
    One that joins or leaves has its own properties from its first kg to its last.
    """
    from scipy.optimize import linear_sum_assignment

    slots = np.array([layout.slot(None, f"inputs.{key}") for key in PART_KEYS])
    slots, whole = slots.reshape(MOST_PARTS, -1), layout.slot(None, "inputs.fuel.volatiles")
    before, fuels = now[slots], new[slots]
    for parts, buffer in ((before, now), (fuels, new)):
        parts[:, _VOLATILES] = np.nan_to_num(parts[:, _VOLATILES], nan=buffer[whole])
    fuels, is_free = fuels[fuels[:, _SHARES].any(axis=1)], ~before.any(axis=1, where=_SHARES)
    gaps = np.abs(fuels[:, _VOLATILES, None] - before[:, _VOLATILES])
    was_used = before[:, _SIZE] > 0
    order, places = linear_sum_assignment(np.where(was_used, gaps, _NEW_PLACE))
    after = np.where(_SHARES, 0.0, before)
    after[places] = fuels[order]
    before = np.where(is_free[:, None] & ~_SHARES, after, before)
    return dict(zip(slots.flat, zip(before.flat, after.flat, strict=True), strict=True))
