"""Few straight lines for many noisy rows, since the solver must stop at every corner."""

import numpy as np
from scipy.linalg import solveh_banded

from cfbsim.base.compiled import Indices, Vector

_DENSE, _FEWEST = 10.0, 100  # s between rows, and rows
_RESOLUTION = 2e-4  # of the highest value
_MOST_DRIFT, _MOST_MISS = 2.0, 6.0  # σ of the noise
_SIGMAS_PER_BEND = 1 / (0.6745 * 6**0.5)  # for the median of white noise's second differences


def thinned(times: Vector, values: Vector) -> tuple[Vector, Vector]:
    """The corners of the lines that fit best. Each line is halved until only noise is left.

    Least squares keep a flow's total. Halving gives all columns much the same corners.
    """
    if not np.ptp(values):
        return times[:1], values[:1]
    if len(times) < _FEWEST or np.median(np.diff(times)) >= _DENSE:
        return times, values
    noise = _SIGMAS_PER_BEND * np.median(np.abs(np.diff(values, 2)))
    floor = _RESOLUTION * np.abs(values).max()
    corners = np.array([0, len(times) - 1])
    while True:
        heights = _best_heights(times, values, corners)
        misses, starts = values - np.interp(times, times[corners], heights), corners[:-1]
        counts, totals = np.diff(corners), np.cumsum(misses)
        drifts = np.maximum.reduceat(totals, starts) - np.minimum.reduceat(totals, starts)
        is_off = drifts > _MOST_DRIFT * noise * np.sqrt(counts) + floor * counts / 2
        is_far = np.abs(misses) > _MOST_MISS * noise + floor
        is_off |= np.logical_or.reduceat(is_far, starts) | is_far[corners[1:]]
        if not len(middles := (starts + counts // 2)[is_off & (counts > 1)]):
            return times[corners], heights.clip(values.min(), values.max())
        corners = np.union1d(corners, middles)


def _best_heights(times: Vector, values: Vector, corners: Indices) -> Vector:
    place = np.interp(times, times[corners], np.arange(len(corners)))
    line = np.minimum(place.astype(np.int64), len(corners) - 2)
    late = place - line
    early = 1 - late

    def at_corners(of_start: Vector, of_end: Vector) -> Vector:
        return np.asarray(np.bincount(np.r_[line, line + 1], np.r_[of_start, of_end]), float)

    bands = at_corners(0 * late, early * late), at_corners(early**2, late**2)
    return np.asarray(solveh_banded(bands, at_corners(early * values, late * values)))
