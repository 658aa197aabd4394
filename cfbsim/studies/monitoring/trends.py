"""What a noisy series of ln(cleanliness) says: its steps, and where it stands now."""

from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector

_WINDOW_HOURS, _LEAST_WINDOW_ROWS = 6, 24
_STEP_SIGMAS, _LEAST_STEP = 5.5, 0.04  # a year of rows gives thousands of chances of a false step
_RECENT_DAYS = 2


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
    count = len(logarithms)
    differences = np.abs(np.diff(logarithms)) if count > 1 else np.ones(1)
    noise = float(np.quantile(differences, 0.68)) / np.sqrt(2)
    per_hour = 1 / max(float(np.median(np.diff(hours))), 1e-3) if count > 1 else 1.0
    window = max(int(_WINDOW_HOURS * per_hour), _LEAST_WINDOW_ROWS)
    steps = _steps(logarithms, window, noise) if count >= 2 * window else []
    recent = max(int(24 * _RECENT_DAYS * per_hour), 4 * _LEAST_WINDOW_ROWS)
    latest = logarithms[max(count - recent, steps[-1].row if steps else 0) :]
    return Trend(steps, float(np.median(latest)), 1.25 * noise / np.sqrt(len(latest)))


def _steps(logarithms: Vector, window: int, noise: float) -> list[Step]:
    """Where the mean over the rows ahead differs most from that over the rows behind."""
    # A rolling median first, so that a few wild rows cannot pass for a step.
    calm = pl.Series(logarithms).rolling_median(3, min_samples=1, center=True).to_numpy()
    totals = np.r_[0.0, np.cumsum(calm)]
    means = (totals[window:] - totals[:-window]) / window
    jumps = np.abs(means[window:] - means[:-window])
    largest = pl.Series(jumps).rolling_max(2 * window + 1, min_samples=1, center=True).to_numpy()
    least = max(_STEP_SIGMAS * 1.15 * noise * np.sqrt(2 / window), _LEAST_STEP)
    peaks = np.flatnonzero((jumps == largest) & (jumps > least)).tolist()
    return [Step(peak + window, float(means[peak]), float(means[peak + window])) for peak in peaks]
