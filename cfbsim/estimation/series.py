"""How sure the mean of a stretch of residuals is, when neighbouring rows err alike."""

from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Indices, Vector

_MEDIAN_OF_NORMAL = 0.6745  # of the size of a standard normal value
_LEAST_BLOCKS = 4


class Scatter(NamedTuple):
    """Two σ: of errors that are new in each row, and of those that last for hours."""

    white: float
    lasting: float

    def of_mean(self, rows: int) -> float:
        return float(np.hypot(self.white / np.sqrt(max(rows, 1)), self.lasting))


def block_means(values: Vector, rows: int) -> Vector:
    """The mean of each run of `rows` values."""
    totals = np.r_[0.0, np.cumsum(values)]
    return np.asarray((totals[rows:] - totals[:-rows]) / rows)


def calmed(values: Vector) -> Vector:
    """A rolling median, so that a few wild rows cannot pass for a change."""
    return pl.Series(values).rolling_median(3, min_samples=1, center=True).to_numpy()


def _sigma_of(differences: Vector) -> float:
    """Of each of two terms. Medians pass over a steady drift and a few steps."""
    sizes = np.abs(differences - np.median(differences))
    return float(np.median(sizes) / _MEDIAN_OF_NORMAL / np.sqrt(2))


def scatter_of(values: Vector, block: int) -> Scatter:
    """What lasts is how much more neighbouring blocks differ than white noise would make them."""
    if len(values) < 2:
        return Scatter(1.0, 0.0)
    # A historian's rounding can make most differences 0, so this is no median.
    white = float(np.quantile(np.abs(np.diff(values)), 0.68)) / np.sqrt(2)
    if len(values) < _LEAST_BLOCKS * block:
        return Scatter(white, 0.0)
    means = block_means(values, block)
    between = _sigma_of(means[block:] - means[:-block])
    return Scatter(white, float(np.sqrt(max(between**2 - white**2 / block, 0.0))))


def rows_per_hour(hours: Vector) -> float:
    return 1 / max(float(np.median(np.diff(hours))), 1e-3) if len(hours) > 1 else 1.0


def peaks(values: Vector, reach: int, least: float) -> Indices:
    """The rows above `least` that are the first highest within `reach` rows."""
    largest = pl.Series(values).rolling_max(2 * reach + 1, min_samples=1, center=True).to_numpy()
    rows = np.flatnonzero((values == largest) & (values > least))
    return rows[np.diff(rows, prepend=-reach - 1) > reach]
