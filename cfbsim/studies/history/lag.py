"""A surface's metal stores heat, so its outlets follow the steady prediction with a delay."""

import math
from datetime import timedelta

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.case.case import Case
from cfbsim.components.surface import Surface
from cfbsim.solver.layout import layout_of

_OUTLETS = ("bed", "gas_out", "fluid_out", "heated_air")


def lagging(case: Case) -> dict[int, tuple[str, float]]:
    """The places of the temperatures that lag, each with its surface and that surface's lag."""
    layout, graph = layout_of(case), case.graph
    found: dict[int, tuple[str, float]] = {}
    for name, part in case.components.items():
        if isinstance(part, Surface) and part.lag:
            slots = [
                layout.sensor_slot(sensor)
                for sensor in graph.sensors.values()
                if (sensor.component == name and sensor.field in _OUTLETS)
                or (sensor.field == "gas_in" and graph.upstream[sensor.component or ""] == name)
            ]
            if name == graph.exit:
                slots.append(layout.slot(None, "accounts.exit_gas_temperature"))
            found |= dict.fromkeys(slots, (name, part.lag))
    return found


def follow(times: pl.Series, steady: Vector, lag: float) -> Vector:
    """A first-order lag over rows in time order. It skips NaN, and a long gap starts it afresh."""
    followed, known = np.full(len(steady), np.nan), ~np.isnan(steady)
    half_life = timedelta(seconds=lag * math.log(2))
    series = pl.Series(steady[known]).ewm_mean_by(times.filter(known), half_life=half_life)
    followed[known] = series.to_numpy()
    return followed


class Lags:
    """Lags a history that arrives in pieces."""

    def __init__(self, case: Case, slots: list[int]) -> None:
        surfaces = lagging(case)
        self._lags = {row: surfaces[slot][1] for row, slot in enumerate(slots) if slot in surfaces}
        self._last: tuple[pl.Series, Vector] | None = None

    def __bool__(self) -> bool:
        return bool(self._lags)

    def apply(self, times: pl.Series, outputs: Vector) -> None:
        """In place. `outputs` has a row for each slot, and a solved column for each time."""
        if not self._lags or not len(times):
            return
        last_time, last = self._last or (times[:0], outputs[:, :0])
        for row, lag in self._lags.items():
            steady = np.concatenate([last[row], outputs[row]])
            outputs[row] = follow(pl.concat([last_time, times]), steady, lag)[len(last_time) :]
        self._last = times[-1:], outputs[:, -1:].copy()
