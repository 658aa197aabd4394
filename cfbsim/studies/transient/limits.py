"""The worst excursions of a run in time, and the limits that it crosses."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.base.fields import Fields, unit_of
from cfbsim.base.notes import Note, verbatim
from cfbsim.base.units import Amount, Kind, difference_of
from cfbsim.case.case import Case
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.results.keys import column_slots
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.studies.optimization.asking import Limit
from cfbsim.studies.transient.columns import RUNNING

FLAGS = (
    "steam_pressure",
    "steam_temperature",
    "reheat_temperature",
    "drum_level",
    "bed_temperature",
    "o2",
    "drum_heating",
    "safety_valve",
)
_LOADS = np.linspace(LOAD_RANGE[1], LOAD_RANGE[0], 59)  # downwards, since the lowest may fail
_SEEPING = 1e-4  # of the rating: a valve that has shut again never quite reaches nothing


class Bound(NamedTuple):
    """One side of a limit on a column, in SI."""

    flag: str  # what `--allow` takes; empty for a user's own limit
    name: str  # its key, or as the user wrote it
    what: Note
    column: str
    sign: float  # 1 for a highest value, −1 for a lowest
    limit: float
    set_point: str = ""  # the column from which the limit counts, if any
    needs: str = ""  # the flow without which the column means nothing

    @property
    def may_float(self) -> bool:
        """Steam that is too cold even in the steady state is judged from there."""
        return self.sign < 0 and self.set_point.endswith("temperature_C")

    @property
    def kind(self) -> Kind:
        kind = unit_of(self.column)[0]
        return difference_of(kind) if self.set_point else kind


@dataclass
class Excursion:
    """How near a run came to a bound. `worst` counts from the set point, if the bound does."""

    bound: Bound
    worst: float = math.nan  # and it stays so if the column never meant anything
    at_s: float = math.nan
    from_s: float = math.nan  # when it was first beyond the limit
    until_s: float = math.nan  # and when last
    seconds: float = 0.0  # beyond it, in all

    @property
    def excess(self) -> float:
        return self.bound.sign * (self.worst - self.bound.limit)

    @property
    def is_crossed(self) -> bool:
        return self.excess > 0

    @property
    def is_unchecked(self) -> bool:
        return math.isnan(self.worst)

    @property
    def state(self) -> Note:
        """Such as "the steam pressure is 0.61 MPa below its set point (limit 0.49 MPa)"."""
        bound, sign = self.bound, self.bound.sign if self.bound.set_point else 1.0
        worst, limit = (Amount(sign * value, bound.kind) for value in (self.worst, bound.limit))
        values: dict[str, object] = {"what": bound.what, "worst": worst}
        if bound.flag == "safety_valve":
            return Note("the safety valve blows {worst}", worst=worst)
        if not bound.set_point:
            return Note("{what} is {worst} (limit {limit})", **values, limit=limit)
        side = Note("above its set point") if bound.sign > 0 else Note("below its set point")
        if bound.may_float:
            side = Note("below its steady value")
        return Note("{what} is {worst} {side} (limit {limit})", **values, side=side, limit=limit)

    def to_dict(self) -> Fields:
        """In the column's unit. `worst` and `limit` count from `set_point`, if that is given."""
        bound, unit = self.bound, unit_of(self.bound.column)[1]
        if bound.set_point:
            unit = unit._replace(offset=0.0)
        numbers = {
            "limit": unit.from_si(bound.limit),
            "worst": unit.from_si(self.worst),
            "at_s": self.at_s,
            "from_s": self.from_s,
            "until_s": self.until_s,
            "beyond_s": self.seconds,
        }
        return Fields(
            name=bound.name,
            flag=bound.flag or None,
            column=bound.column,
            side="high" if bound.sign > 0 else "low",
            set_point=bound.set_point or None,
            crossed=None if self.is_unchecked else self.is_crossed,
            **{
                key: None if math.isnan(value) else round(value, 6)
                for key, value in numbers.items()
            },
        )


def bounds_of(case: Case) -> Iterator[Bound]:
    """Those of [limits] that this boiler has."""
    limits, steam, bed = case.limits, "steam.flow_kg_s", f"{case.paths.gas[0]}.bed_C"

    def band(flag: str, what: Note, column: str, *more: str, of: float = 1.0) -> Iterator[Bound]:
        for sign in (1.0, -1.0):
            width = getattr(limits, flag) * of
            yield Bound(flag, f"limits.{flag}", what, column, sign, sign * width, *more)

    high, low = band(
        "steam_pressure",
        Note("the steam pressure"),
        "steam.pressure_MPa",
        "steam.set_pressure_MPa",
        of=case.absolute(case.highest_pressure),
    )
    yield from (high, low._replace(needs=steam))
    for path, what in (
        ("steam", Note("the steam temperature")),
        ("reheat", Note("the reheat temperature")),
    ):
        if case.graph.routes[path]:
            columns = f"{path}.temperature_C", f"{path}.set_temperature_C"
            yield from band(f"{path}_temperature", what, *columns, steam)
    if not case.graph.is_once_through:
        yield from band("drum_level", Note("the drum's level"), "drum.level_mm")
        yield from band("drum_heating", Note("the drum's heating rate"), "drum.heating_K_min")
    what = Note("the bed temperature")
    yield Bound("bed_temperature", "limits.bed_high", what, bed, 1.0, limits.bed_high)
    yield Bound("bed_temperature", "limits.bed_low", what, bed, -1.0, limits.bed_low)
    what, o2 = Note("the O2"), "combustion.o2_dry_pct"
    yield Bound("o2", "limits.o2_low", what, o2, -1.0, limits.o2_low, needs="air.flow_kg_s")
    what, seeping = Note("the safety valve"), _SEEPING * case.boiler.rated_steam_flow
    yield Bound("safety_valve", "dynamics.safety_pressure", what, "steam.vent_kg_s", 1.0, seeping)


class Watch:
    """Takes a run's rows, piece by piece and in order. `case` is its `Stepper.start`.

    The limits are checked at the rows, so rows that are far apart may miss a peak.
    """

    def __init__(self, case: Case, asked: Iterable[Limit] = ()) -> None:
        self._case = case
        own = (
            Bound("", text, verbatim(column), column, sign, value)
            for text, column, sign, value in asked
        )
        self.excursions = [Excursion(bound) for bound in (*bounds_of(case), *own)]
        self._last: pl.DataFrame | None = None

    @property
    def columns(self) -> list[str]:
        """All that it reads."""
        bounds = (excursion.bound for excursion in self.excursions)
        read = (name for each in bounds for name in (each.column, each.set_point, each.needs))
        return list(dict.fromkeys(["time_s", "load_pct", *filter(None, read)]))

    @property
    def crossed(self) -> list[Excursion]:
        """The earliest first."""
        found = (excursion for excursion in self.excursions if excursion.is_crossed)
        return sorted(found, key=lambda excursion: excursion.from_s)

    def add(self, rows: pl.DataFrame) -> None:
        if rows.is_empty():
            return
        rows = rows.select(self.columns)
        rows = rows if self._last is None else pl.concat([self._last, rows])
        self._last, times = rows.tail(1), rows["time_s"].to_numpy()
        for excursion in self.excursions:
            bound = excursion.bound
            _follow(excursion, times, _in_si(rows, bound.column) - self._origin(bound, rows))

    def line(self, bound: Bound, rows: pl.DataFrame) -> Vector:
        """Where a limit lies in each row, in SI, for a plot; NaN where it does not hold."""
        return self._origin(bound, rows) + bound.limit

    def margin(self, bound: Bound, rows: pl.DataFrame) -> Vector:
        """What is left to a limit in each row."""
        return bound.sign * (self.line(bound, rows) - _in_si(rows, bound.column))

    def _origin(self, bound: Bound, rows: pl.DataFrame) -> Vector:
        origin = _in_si(rows, bound.set_point) if bound.set_point else np.zeros(len(rows))
        if bound.set_point.endswith("temperature_C"):
            loads, steady = _steady(self._case, bound.column)
            floating = np.interp(_in_si(rows, "load_pct"), loads, steady) if len(loads) else origin
            origin = np.where(np.isnan(origin), floating, origin)
            if bound.may_float:
                wanted = getattr(self._case.operating, bound.flag) or math.inf
                origin = np.where(floating < wanted - 0.01, np.fmin(origin, floating), origin)
        if bound.needs:
            flows = _in_si(rows, bound.needs) > RUNNING * self._case.boiler.rated_steam_flow
            origin = np.where(flows, origin, np.nan)
        return origin


def _in_si(rows: pl.DataFrame, column: str) -> Vector:
    return unit_of(column)[1].to_si(rows[column].to_numpy())


@lru_cache(maxsize=4)
def _steady(case: Case, column: str) -> tuple[Vector, Vector]:
    """The loads that have a steady state, rising, and the column's value at each."""
    layout = layout_of(case)
    slots = [layout.key_slot(("operating", "steam_flow"))]
    flows = _LOADS[:, None] * case.boiler.rated_steam_flow
    solved = solve_chunk(
        Chunk(layout, pack(case), slots, flows, [column_slots(case)[column]], 1e-6)
    )
    return _LOADS[solved.ok][::-1], solved.outputs[0, solved.ok][::-1]


def _follow(excursion: Excursion, times: Vector, values: Vector) -> None:
    excess = excursion.bound.sign * (values - excursion.bound.limit)
    if np.isnan(excess).all():
        return
    worst = np.nanargmax(excess)
    if not excess[worst] <= excursion.excess:
        excursion.worst, excursion.at_s = float(values[worst]), float(times[worst])
    if not excess[worst] > 0:
        return
    # Between two rows the value runs straight; where one has none, the other stands alone.
    before, after, is_beyond = excess[:-1], excess[1:], excess > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.nan_to_num(before / (before - after), nan=0.0).clip(0, 1)
    crossing = times[:-1] + np.diff(times) * np.where(np.isnan(before), 1.0, share)
    spans = is_beyond[:-1] | is_beyond[1:]
    starts = np.where(is_beyond[:-1], times[:-1], crossing)[spans]
    ends = np.where(is_beyond[1:], times[1:], crossing)[spans]
    excursion.seconds += float((ends - starts).sum())
    excursion.from_s = float(np.nanmin([excursion.from_s, *starts[:1], times[is_beyond][0]]))
    excursion.until_s = float(max([times[is_beyond][-1], *ends[-1:]]))
