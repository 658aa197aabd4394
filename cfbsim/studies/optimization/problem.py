"""A boiler as the search sees it: points in a box, each with an objective and its limits."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError
from cfbsim.base.fields import unit_of
from cfbsim.base.units import PERCENT, Kind, difference_of
from cfbsim.case.case import Case
from cfbsim.case.fuels.blends import written_blend
from cfbsim.combustion.blending import Blends, Feed
from cfbsim.combustion.deposits import sodium_excess
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.combustion.parts import PART_KEYS
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.results import limits as flags
from cfbsim.results.keys import column_slots
from cfbsim.solver.batch import Chunk, solve_chunk, solve_chunks
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.optimization.asking import FLOW, OBJECTIVES, SHARE, SODIUM, Range, Task
from cfbsim.studies.optimization.search import Space
from cfbsim.studies.sweep.axes import FUEL_KEYS

_PIECE = 256  # points for one core
_POINTS_PER_VARIABLE, _MOST_POINTS, _REBUILT_POINTS = 200, 4000, 100
_LEAST_SHARE = 5e-9  # less is rounding
_ON_THE_LIMIT = 1e-8  # of the value, or of its unit; a control holds its set point closer


class Constraint(NamedTuple):
    name: str
    flag: str | None  # None for one that was asked for
    excess: Any
    kind: Kind


class Label(NamedTuple):
    """Tells a constraint from the others, in every problem of one task."""

    name: str
    flag: str | None
    number: int  # among its namesakes


class Problem:
    """Of one `choice` of the task's listed keys."""

    def __init__(self, case: Case, task: Task, choice: dict[str, Any]) -> None:
        self._original, self._allowed, self.choice = case, task.allowed, choice
        self.ranges, self.objective = task.ranges, OBJECTIVES[task.minimize]
        self.fuels = list(task.table.fuels) if task.table else []
        self._feeds = [Feed.of(fuel) for fuel in task.table.fuels.values()] if task.table else []
        # With each key written into it, the case drops that key's alternatives.
        self._case = case.with_values(self._settings(np.full(len(self.ranges), 0.5)))
        self.is_direct = all(self._case.is_direct(span.key) for span in self.ranges)
        self.limits = [limit for limit in task.limits if not limit.column.startswith(SHARE)]
        self.empty_columns: set[str] = set()  # that a solved point lacked, and the task needs
        bounds = [*[(0.0, 1.0)] * len(self.ranges), *task.shares.values()]
        low, high = np.array(bounds).reshape(-1, 2).T
        self.space = Space(low, high, len(self.fuels))
        blends = self._blends(self.space.sample(1))
        self.constraints = list(self._constraints(self._case, lambda slot: 0.0, blends))
        names = [(constraint.name, constraint.flag) for constraint in self.constraints]
        self.labels = [Label(*name, names[:place].count(name)) for place, name in enumerate(names)]

    @property
    def sample_size(self) -> int:
        most = _MOST_POINTS if self.is_direct else _REBUILT_POINTS
        return min(_POINTS_PER_VARIABLE * len(self.space.low), most) or 1

    def _blends(self, points: Vector) -> Blends | None:
        shares, most = points[:, len(self.ranges) :], self.space.high[len(self.ranges) :]
        is_used = (shares > _LEAST_SHARE) & (most > 0)
        return Blends(self._feeds, shares * is_used) if self.fuels else None

    def _settings(self, point: Vector) -> dict[str, Any]:
        positions = zip(self.ranges, point.tolist(), strict=False)
        return self.choice | {span.key: span.written(position) for span, position in positions}

    def values(self, point: Vector) -> dict[str, Any]:
        """The keys that give a point, as a case takes them."""
        values = self._settings(point)
        if blend := self._blends(point[None]):
            names = [
                name
                for name, share in zip(self.fuels, blend.shares[0], strict=True)
                if share > 5e-5
            ]
            values |= self._as_keys(blend, " + ".join(names))
        return values

    def _as_keys(self, blend: Blends, name: str) -> dict[str, Any]:
        """One by one where they overwrite all of the case's fuel, so that --set can take them."""
        present, fuel = self._case.document.data["fuel"], written_blend(blend) | {"name": name}
        if not self._case.has_particles:
            fuel.pop("parts", None)
        whole = Analysis(*blend.analyses[0].tolist())
        for key in (key for key in PARTICLE_KEYS if key in present):
            fuel.setdefault(key, Fuel.quantities()[key].kind.write(getattr(whole, key), 12))
        keys = dict(_dotted("fuel", fuel))
        return keys if keys.keys() >= dict(_dotted("fuel", present)).keys() else {"fuel": fuel}

    def evaluate(self, points: Vector) -> Vector:
        if self.is_direct:
            return self._solve(self._case, self.ranges, points)
        rows = np.full((len(points), 1 + len(self.constraints)), np.nan)
        for number, point in enumerate(points):
            try:
                case = self._original.with_values(self._settings(point))
            except InputError:  # the keys contradict each other there
                continue
            rows[number] = self._solve(case, [], point[None])[0]
        return rows

    def _solve(self, case: Case, ranges: Sequence[Range], points: Vector) -> Vector:
        layout, blends, columns = layout_of(case), self._blends(points), column_slots(case)
        keys = [span.key for span in ranges]
        inputs = [
            span.low + position * (span.high - span.low)
            for span, position in zip(ranges, points.T, strict=False)
        ]
        if blends:
            keys += [*PART_KEYS, *FUEL_KEYS]
            inputs += [*blends.packed_parts.T, *blends.analyses.T, blends.prices]
        needed = [self.objective, *(limit.column for limit in self.limits)]
        wanted = ["fuel_kg_s", *needed]
        outputs = list(
            {*flags.watched_slots(case), *(columns[key] for key in wanted if key in columns)}
        )
        slots = [layout.key_slot(case.full_key(key)) for key in keys]
        table = np.array(inputs).reshape(len(slots), len(points)).T
        pieces = [
            Chunk(layout, pack(case), slots, table[first : first + _PIECE], outputs, TOLERANCE)
            for first in range(0, len(points), _PIECE)
        ]
        solved = (
            [solve_chunk(pieces[0])]
            if len(pieces) == 1
            else [part for _, (part,) in solve_chunks((0, [piece]) for piece in pieces)]
        )
        found = np.hstack([np.where(part.ok, part.outputs, np.nan) for part in solved])
        read = partial(_row, found, outputs)
        excesses = [constraint.excess for constraint in self._constraints(case, read, blends)]
        rows = np.column_stack(np.broadcast_arrays(read(columns[self.objective]), *excesses))
        # A point at which a limit that was asked for is not known does not meet it.
        is_empty = (
            np.isnan(rows[:, : len(needed)]) & np.isfinite(read(columns["fuel_kg_s"]))[:, None]
        )
        self.empty_columns.update(compress(needed, is_empty.any(axis=0)))
        return np.where(is_empty.any(axis=1, keepdims=True), np.nan, rows)

    def _constraints(
        self, case: Case, read: Callable[[int], Any], blends: Blends | None
    ) -> Iterator[Constraint]:
        columns = column_slots(case)
        for limit in self.limits:
            found = read(columns[limit.column]) if limit.column in columns else np.nan
            if blends and limit.column.startswith(FLOW):
                fuel = self.fuels.index(limit.column.removeprefix(FLOW))
                found = read(columns["fuel_kg_s"]) * blends.shares[:, fuel]
            kind, unit = unit_of(limit.key)
            is_on_it = np.isclose(found, limit.value, _ON_THE_LIMIT, _ON_THE_LIMIT * unit.factor)
            excess = np.where(is_on_it, 0.0, limit.sign * (found - limit.value))
            yield Constraint(limit.text, None, excess, difference_of(kind))
        for check in flags.checks(case, read):
            if check.flag not in self._allowed:
                yield Constraint(check.name, check.flag, check.excess, check.kind)
        if SODIUM not in self._allowed:
            fouling = _sodium(blends or Blends.of(case.fuel))
            yield Constraint("fuel.ash_analysis.Na2O", SODIUM, fouling, PERCENT)


def _dotted(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        yield key, value
        return
    for name, inner in value.items():
        yield from _dotted(f"{key}.{name}", inner)


def _sodium(blends: Blends) -> Vector:
    """Where it is not known whether the ash fouls, the known oxides still guide the search."""
    known, lacks = blends.oxides, blends.lacks
    excess, guide = sodium_excess(known, lacks), sodium_excess(known, dict.fromkeys(lacks, False))
    return np.asarray(np.where(np.isnan(excess) & (guide < 0), guide, excess))


def _row(found: Vector, slots: list[int], slot: int) -> Vector:
    return np.asarray(found[slots.index(slot)])
