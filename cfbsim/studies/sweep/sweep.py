"""Solves a boiler over a grid of loads, fuels and any other keys."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError
from cfbsim.base.fields import Fields, suffix_of
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW, PRESSURE
from cfbsim.case.case import Case, as_case
from cfbsim.case.fuels.blends import blended_notes
from cfbsim.case.fuels.replacing import read_fuels_for
from cfbsim.case.fuels.table import FuelTable
from cfbsim.case.ignored import ignored_notes
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.estimation.intervals import Intervals
from cfbsim.files.document import FilePath
from cfbsim.files.sources import TableInput
from cfbsim.results.defaults import weighty_defaults
from cfbsim.results.limits import needs
from cfbsim.results.review import stand_in_notes, unpriced_notes
from cfbsim.solver.batch import CHUNK_POINTS, Chunk, Solved, solve_chunks
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import first_steam_flow, pack
from cfbsim.studies.rows import (
    Progress,
    ResultColumns,
    Tabulated,
    count_unchecked,
    fill,
    frame_of,
    number_column,
    unsolved_points,
)
from cfbsim.studies.sweep import SWEEP, axes
from cfbsim.studies.sweep.axes import Axis, Listed, Mix, Values

_MOST_CORNERS, _MOST_FUEL_NOTES = 256, 5
_FUELS_PER_BUILD = 10  # that take as long to put together as one boiler
# The summary counts the rows that differ from these.
_COUNTED = {
    "status": "ok",
    "flag.outside_calibration": False,
    "cost.per_day": 0,
    "limestone.flow_kg_s": 0,
    "solids.make_up_kg_s": 0,
}


class Sweep(Tabulated):
    """A sweep's rows. `table` holds them as a polars DataFrame, and `axes` names its grid."""

    presentation = SWEEP

    axes: list[str]
    not_checked: Fields  # by flag, what it needs
    defaults: Fields


class _Piece(NamedTuple):
    """What is needed to turn a chunk's solutions into rows."""

    labels: list[pl.Series]
    flags: list[pl.Series]
    columns: ResultColumns
    intervals: Intervals | None


def sweep(
    case: Case | FilePath,
    *,
    load: Values | None = None,
    fuels: TableInput | None = None,
    blend: Sequence[Any] | None = None,
    blend_by: str = "mass",
    vary: Mapping[str, Values] | None = None,
    intervals: bool = False,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Solve every combination. A point that fails gets its reason, and the rest go on.

    `load` is in percent of the rating. `blend` names two fuels, of the table or "case", and the
    second's shares in percent: ("A", "B", "0:50:10"). More fuels each add a name and shares:
    ("A", "B", "C", "0:50:10", "0,20"). Ctrl-C returns the finished rows, with `interrupted` set.
    """
    case = as_case(case)
    loads = None if load is None else axes.parse_values(load, axes.LOAD)
    varied = {
        key: axes.made_absolute(case, key, axes.parse_values(values, key))
        for key, values in (vary or {}).items()
    }
    mix = axes.read_mix(blend, blend_by)
    table = None if fuels is None else read_fuels_for(case, fuels, case.is_priced, varied)
    if loads is not None and (twice := axes.load_key(case, varied)):
        raise InputError(
            Note("The load and {key} are the same thing. Vary one of them.", key=twice)
        )
    axes.check_keys(case, list(varied))
    if (
        "prices.fuel" in varied
        and mix
        and table
        and any(fuel.price for fuel in table.fuels.values())
    ):
        raise InputError(
            Note("The fuels have their own prices. Vary fuel.price in place of prices.fuel.")
        )
    if intervals and not case.calibrated.parameters:
        raise InputError(
            Note("{path} extends no calibration, so it has no intervals.", path=case.document.path)
        )

    direct = {key: values for key, values in varied.items() if _is_direct(case, key, varied)}
    of_fuel = {key: varied[key] for key in varied if key.startswith("fuel.") and key not in direct}
    rebuilt = {key: values for key, values in varied.items() if key not in of_fuel | direct}
    fuel_count = math.prod(map(len, mix.shares)) if mix else len(table.fuels) if table else 1
    total = _check_size(loads, fuel_count, of_fuel, direct, rebuilt)

    # The first value of each key stands in the case, so that the case displaces its alternatives.
    firsts = {key: axes.ends(values)[0] for key, values in direct.items()}
    if loads is not None and not case.operating.steam_flow:
        firsts[axes.STEAM_FLOW] = MASS_FLOW.write(first_steam_flow(case), 12)
    start = case.with_values(firsts)
    _check_corners(start, direct)
    with_own_fuel = case.with_values({k: v for k, v in firsts.items() if not k.startswith("fuel.")})
    grid = [axes.fuel_axis(with_own_fuel, table, mix, of_fuel)]
    total = total // (fuel_count * math.prod(map(len, of_fuel.values()))) * len(grid[0].inputs)
    for key, values in direct.items():
        numbers = axes.si_values(start, key, values)
        grid.append(Axis([key], numbers[:, None], [axes.label(start, key, numbers)]))
    shares = None if loads is None else axes.load_shares(loads)
    settings = axes.every_setting(rebuilt)
    boilers = list(zip(map(start.with_values, settings), axes.shown_settings(rebuilt), strict=True))

    notes = [*case.document.notes, *(table.notes if table else case.fuel.notes())]
    notes += () if table else blended_notes(case.document.data["fuel"])
    for name, fuel in table.fuels.items() if table else ():
        notes += [Note("{name}, {note}", name=name, note=note) for note in fuel.notes()]
    notes += _price_notes(start, table)
    notes += _incomplete_fuels(start, table.fuels) if table else stand_in_notes(start)
    notes += dict.fromkeys(note for boiler, _ in boilers for note in ignored_notes(boiler))
    if of_fuel:
        notes += [note for note in grid[0].notes if note not in notes][:_MOST_FUEL_NOTES]
    outcome = Sweep(case, table.files if table else [], notes)
    jobs = (job for boiler in boilers for job in _jobs(*boiler, grid, shares, intervals))
    pieces = (_rows(piece, solutions) for piece, solutions in solve_chunks(jobs, scheduler))
    fill(outcome, pieces, total, progress)
    outcome.axes = [axes.label(case, key, [value]).name for key, value in settings[0].items()]
    outcome.axes += [series.name for axis in grid for series in axis.labels]
    outcome.axes += [] if loads is None else ["load_pct"]
    first = boilers[0][0]
    outcome.warnings += _summary_warnings(outcome, first)
    outcome.not_checked = needs(first, count_unchecked(outcome), grid[0].lacking)
    outcome.defaults = _defaults(first, table, mix)
    return outcome


def _defaults(case: Case, table: FuelTable | None, mix: Mix | None) -> Fields:
    """Without those of the case's fuel that no fuel of the sweep takes."""
    listed = table.fuels if table else {}
    names = mix.names if mix else listed or ["case"]
    burnt = [listed.get(name, case.fuel) for name in names]
    unused = tuple(
        f"fuel.{key}"
        for key in PARTICLE_KEYS
        if not any(key in fuel.assumed_particles for fuel in burnt)
    )
    return Fields(item for item in weighty_defaults(case).items() if not item[0].startswith(unused))


def _price_notes(case: Case, table: FuelTable | None) -> Iterator[Note]:
    fuels = table.fuels if table else {}
    names = [name for name, fuel in fuels.items() if fuel.price is None]
    takes_usual = case.prices and case.prices.fuel is not None and len(names) == len(fuels)
    if names and takes_usual:
        yield Note(
            "{count} {count:fuel|fuels}, such as {name}, {count:has|have} no price, so "
            "{count:it takes|they take} prices.fuel",
            count=len(names),
            name=names[0],
        )
    elif names and (case.is_priced or len(names) < len(fuels)):
        yield Note(
            "{count} {count:fuel|fuels}, such as {name}, {count:has|have} no price, and so no cost",
            count=len(names),
            name=names[0],
        )


def _incomplete_fuels(case: Case, fuels: Mapping[str, Fuel]) -> Iterator[Note]:
    """Where the furnace needs something of a fuel that its row does not give."""
    if not (case.finds_burnout or case.has_inventory):
        return
    if names := [name for name, fuel in fuels.items() if fuel.volatiles_daf is None]:
        yield Note(
            "the volatiles of {count} {count:fuel|fuels}, such as {name}, are estimated; the "
            "burn-out follows them",
            count=len(names),
            name=names[0],
        )
    names = [name for name, fuel in fuels.items() if math.isnan(fuel.as_received.lime)]
    rivals = (*fuels.values(), case.fuel, case.reference.fuel) if case.reference else ()
    if names and any(fuel.as_received.lime > 0 for fuel in rivals):
        yield Note(
            "{count} {count:fuel|fuels}, such as {name}, {count:has|have} no CaO given, so "
            "{count:its|their} ash captures no sulfur",
            count=len(names),
            name=names[0],
        )


def _is_direct(case: Case, key: str, varied: Mapping[str, Listed]) -> bool:
    """A gauge pressure has to be worked out again for each barometer reading."""
    declared = case.quantity(key)
    follows_site = declared and declared.kind is PRESSURE and "operating.site_pressure" in varied
    return case.is_direct(key) and not follows_site


def _check_corners(case: Case, direct: Mapping[str, Listed]) -> None:
    """Keys that are each allowed may still contradict each other at the grid's corners."""
    extremes = [axes.extremes(case, key, values) for key, values in direct.items()]
    for corner in islice(product(*extremes), _MOST_CORNERS):
        case.with_values(dict(zip(direct, corner, strict=True)))


def _check_size(loads: Listed | None, fuels: int, *groups: Mapping[str, Listed]) -> int:
    of_fuel, direct, rebuilt = (math.prod(map(len, group.values())) for group in groups)
    total = (len(loads) if loads else 1) * fuels * of_fuel * direct * rebuilt
    if total > axes.MOST_POINTS:
        raise InputError(
            Note(
                "This sweep has {count:,} points, over the limit of {most:,}. Take longer steps, "
                "or split it.",
                count=total,
                most=axes.MOST_POINTS,
            )
        )
    if max(fuels * of_fuel, _FUELS_PER_BUILD * rebuilt) <= axes.MOST_REBUILT:
        return total
    if fuels * of_fuel >= _FUELS_PER_BUILD * rebuilt:
        raise InputError(
            Note(
                "This sweep has more than the limit of {most:,} fuels. Split it.",
                most=axes.MOST_REBUILT,
            )
        )
    raise InputError(
        Note(
            "This sweep has more than the limit of {most:,} builds of the boiler. Split it.",
            most=axes.MOST_REBUILT // _FUELS_PER_BUILD,
        )
    )


def _jobs(
    case: Case,
    setting: Mapping[str, Any],
    grid: list[Axis],
    loads: Vector | None,
    with_intervals: bool,
) -> Iterator[tuple[_Piece, list[Chunk]]]:
    layout, columns = (
        layout_of(case),
        ResultColumns(case, is_priced=bool(np.isfinite(grid[0].inputs[:, -1]).any())),
    )
    base, intervals = pack(case), Intervals(case) if with_intervals else None
    if loads is not None:
        flows = loads[:, None] * case.boiler.rated_steam_flow
        grid = [
            *grid,
            Axis([axes.STEAM_FLOW], flows, [number_column("load_pct", loads, decimals=10)]),
        ]
    slots = [layout.key_slot(case.full_key(key)) for axis in grid for key in axis.keys]
    shape = [len(axis.inputs) for axis in grid]
    for first in range(0, math.prod(shape), CHUNK_POINTS):
        rows = np.arange(first, min(first + CHUNK_POINTS, math.prod(shape)))
        picks = list(zip(grid, np.unravel_index(rows, shape), strict=True))
        inputs = np.hstack([axis.inputs[pick] for axis, pick in picks])
        labels = [axes.label(case, key, [value]).gather(0 * rows) for key, value in setting.items()]
        labels += [series.gather(pick) for axis, pick in picks for series in axis.labels]
        flags = [series.gather(pick) for axis, pick in picks for series in axis.flags]
        chunk = Chunk(layout, base, slots, inputs, columns.output_slots)
        piece = _Piece(labels, flags, columns, intervals)
        yield piece, [chunk, intervals.chunk(chunk)] if intervals else [chunk]


def _rows(piece: _Piece, solutions: list[Solved]) -> pl.DataFrame:
    solved, columns = solutions[0], piece.columns
    every = [*piece.labels, columns.status(solved), *columns.numbers(solved)]
    if piece.intervals:
        half_widths = piece.intervals.half_widths(solutions[1])
        for sensor, half_width in zip(piece.intervals.sensors, half_widths, strict=True):
            key = f"{sensor.name}_u95{suffix_of(sensor.difference)}"
            every.append(number_column(key, half_width, solved.ok))
    every += [*columns.flags(solved), *piece.flags]
    return frame_of(every)


def _summary_warnings(outcome: Sweep, case: Case) -> Iterator[Note]:
    if len(outcome):
        counts = Counter[str]()
        for piece in outcome.pieces(*_COUNTED):  # and no query: see files/forking.py
            counts.update(
                {column.name: int((column != _COUNTED[column.name]).sum()) for column in piece}
            )
        failed, outside, costs, limestone, sand = (counts[key] for key in _COUNTED)
        if costs:
            yield from unpriced_notes(case, limestone > 0, sand > 0)
        if failed:
            yield unsolved_points(failed)
        if outside:
            yield Note(
                "{count} {count:point lies|points lie} outside the calibrated range", count=outside
            )
