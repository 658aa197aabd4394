"""What a noisy series of ln(cleanliness) says: its steps, and where it stands now."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.estimation import series

_WINDOW_HOURS, _LEAST_WINDOW_ROWS = 6, 24
_LEAST_STEP = 0.04
_FALSE_STEPS = 1e-4  # the chance of one in the whole history, were the errors normal
_RECENT_DAYS = 2
_OF_MEDIANS = 1.2  # a median is less sure than a mean


class Step(NamedTuple):
    row: int  # the first after the step
    before: float
    after: float


class Trend(NamedTuple):
    steps: list[Step]
    now: float
    error: float  # the standard error of `now`


def follow(logarithms: Vector, hours: Vector) -> Trend:
    """Both arrays are in time order, with no gap in their values."""
    count, per_hour = len(logarithms), series.rows_per_hour(hours)
    window = max(int(_WINDOW_HOURS * per_hour), _LEAST_WINDOW_ROWS)
    scatter = series.scatter_of(logarithms, window // 3)
    steps = _steps(logarithms, window, scatter) if count >= 2 * window else []
    recent = max(int(24 * _RECENT_DAYS * per_hour), 4 * _LEAST_WINDOW_ROWS)
    latest = logarithms[max(count - recent, steps[-1].row if steps else 0) :]
    return Trend(steps, float(np.median(latest)), _OF_MEDIANS * scatter.of_mean(len(latest)))


def _steps(logarithms: Vector, window: int, scatter: series.Scatter) -> list[Step]:
    """Where the mean over the rows ahead differs most from that over the rows behind."""
    means = series.block_means(series.calmed(logarithms), window)
    jumps = np.abs(means[window:] - means[:-window])
    sigmas = -NormalDist().inv_cdf(_FALSE_STEPS * window / len(logarithms))
    least = max(
        sigmas * np.sqrt(2) * scatter._replace(white=_OF_MEDIANS * scatter.white).of_mean(window),
        _LEAST_STEP,
    )
    peaks = series.peaks(jumps, window, least).tolist()
    return [Step(peak + window, float(means[peak]), float(means[peak + window])) for peak in peaks]
