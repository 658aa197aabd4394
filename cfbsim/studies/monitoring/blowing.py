"""How fast a surface fouls between blows, and the interval between them that costs least.

The deposit's resistance, over that of the clean surface, grows as Kern and Seaton have it:
R = R_0 + R_∞ (1 − exp(−t/τ)). Cleanliness is 1/(1 + R).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.fields import Fields
from cfbsim.estimation import series

_LATEST_HOURS, _SHORTEST_STEP = 60 * 24, 5 / 60
_WINDOWS = (1, 2, 4, 8, 16, 32)  # rows on each side of a blow
_SIGMAS, _LEAST_DROP, _LEAST_EXPLAINED = 4.0, 0.01, 0.3
_TIME_CONSTANTS = np.geomspace(0.25, 1000, 41)  # h
_INTERVALS = np.geomspace(0.25, 30 * 24, 1500)  # h
_FLAT = 1.05


class Growth(NamedTuple):
    blows: Vector  # their times, in hours
    after_blow: float
    final: float  # R_∞
    time_constant: float
    misfit: float

    def at(self, hours: Vector) -> Vector:
        return np.asarray(self.after_blow - self.final * np.expm1(-hours / self.time_constant))


def fit_growth(logarithms: Vector, hours: Vector) -> Growth | None:
    """None unless the latest rows show a saw-tooth, with three blows or more."""
    hours, resistances = _thinned(hours, np.expm1(-logarithms))
    if len(hours) < 24:
        return None
    noise = series.scatter_of(resistances, len(hours)).white
    found = (_blows(resistances, window, noise) for window in _WINDOWS if 4 * window < len(hours))
    fits = [(_fit(hours, resistances, rows), rows) for rows in found if len(rows) >= 3]
    if not fits:
        return None
    # Each blow must pay for itself, or noise would be cut into teeth.
    growth, rows = min(
        fits, key=lambda fit: fit[0].misfit + len(fit[1]) * _SIGMAS**2 * noise**2 / len(hours)
    )
    if growth.final <= 0 or growth.misfit > (1 - _LEAST_EXPLAINED / 2) * resistances.var():
        return None
    for _ in range(2):
        rows = _placed(hours, resistances, rows, growth)
        growth = _fit(hours, resistances, rows)
    is_clear = growth.final > 0 and growth.misfit < (1 - _LEAST_EXPLAINED) * resistances.var()
    return growth if is_clear else None


def _thinned(hours: Vector, values: Vector) -> tuple[Vector, Vector]:
    first = np.searchsorted(hours, hours[-1] - _LATEST_HOURS)
    hours, values = hours[first:], values[first:]
    starts = np.flatnonzero(np.diff((hours / _SHORTEST_STEP + 1e-6) // 1, prepend=-np.inf))
    counts = np.diff(starts, append=len(hours))
    return np.add.reduceat(hours, starts) / counts, np.add.reduceat(values, starts) / counts


def _blows(resistances: Vector, window: int, noise: float) -> Indices:
    """The first row after each sudden fall."""
    means = series.block_means(series.calmed(resistances), window)
    drops = means[:-window] - means[window:]
    least = max(_SIGMAS * noise * np.sqrt(2 / window), _LEAST_DROP)
    return series.peaks(drops, window + 1, least) + window


def _fit(hours: Vector, resistances: Vector, rows: Indices) -> Growth:
    """Linear but for τ, which is found on a grid and then on a finer one."""
    blows = (hours[rows] + hours[rows - 1]) / 2
    hours, values = hours[rows[0] :], resistances[rows[0] :]
    since, centred = hours - blows[np.searchsorted(blows, hours) - 1], values - values.mean()
    grid = _TIME_CONSTANTS
    for _ in range(2):
        shapes = -np.expm1(-since / grid[:, None])
        means = shapes.mean(axis=1)
        shapes -= means[:, None]
        spreads, overlaps = np.maximum((shapes**2).sum(axis=1), 1e-30), shapes @ centred
        best = int((overlaps**2 / spreads).argmax())
        constant, final = grid[best], overlaps[best] / spreads[best]
        misfit = (centred @ centred - final * overlaps[best]) / len(values)
        growth = Growth(blows, values.mean() - final * means[best], final, constant, misfit)
        grid = constant * np.geomspace(1 / 1.23, 1.23, 15)
    return growth


def _placed(hours: Vector, resistances: Vector, rows: Indices, growth: Growth) -> Indices:
    """Move each blow to where the curve fits the rows around it best."""
    rows = rows.copy()
    for number in range(1, len(rows)):
        before, row = rows[number - 1], rows[number]
        after = rows[number + 1] if number + 1 < len(rows) else len(hours)
        reach = min((row - before) // 2, (after - row) // 2, _WINDOWS[-1])
        near = np.arange(row - reach, row + reach + 1).clip(before + 1, after - 1)
        blows, times = (hours[near] + hours[near - 1])[:, None] / 2, hours[before:after]
        since = times - np.where(times > blows, blows, (hours[before] + hours[before - 1]) / 2)
        rows[number] = near[
            ((growth.at(since) - resistances[before:after]) ** 2).sum(axis=1).argmin()
        ]
    return rows


def advice(growth: Growth, cost_at: Callable[[Vector], Vector], blow_cost: float | None) -> Fields:
    """`cost_at` gives the boiler's cost a day at some logarithms of cleanliness."""
    present = float(np.median(np.diff(growth.blows)))
    found = Fields(
        blows=len(growth.blows),
        time_constant_h=float(growth.time_constant),
        rate_pct_per_h=float(
            100 * growth.final / growth.time_constant / (1 + growth.after_blow) ** 2
        ),
        after_blow_pct=float(100 / (1 + growth.after_blow)),
        present_interval_h=present,
    )
    found |= dict.fromkeys(
        ("best_interval_h", "flat_from_h", "flat_to_h", "cost_per_day", "saving_per_day")
    )
    hours = np.r_[0.0, _INTERVALS]
    # The curve is not trusted far beyond the longest tooth that was seen.
    resistances = growth.at(np.minimum(hours, 4 * np.diff(growth.blows).max()))
    nodes = np.linspace(resistances[0], resistances[-1], 9)
    costs = cost_at(-np.log1p(nodes))
    if not blow_cost or np.isnan(costs[:2]).any():
        return found
    is_known = ~np.isnan(costs)
    losses = np.interp(resistances, nodes[is_known], costs[is_known] - costs[0])
    lost = np.cumsum((losses[1:] + losses[:-1]) / 2 * np.diff(hours))
    per_day = (lost + 24 * blow_cost) / _INTERVALS
    best, flat = int(per_day.argmin()), _INTERVALS[per_day <= _FLAT * per_day.min()]
    saving = np.interp(present, _INTERVALS, per_day) - per_day[best]
    found.update(cost_per_day=float(per_day[best]), saving_per_day=float(saving))
    if best < len(_INTERVALS) - 1:
        found.update(
            best_interval_h=float(_INTERVALS[best]),
            flat_from_h=float(flat[0]),
            flat_to_h=float(flat[-1]),
        )
    return found
