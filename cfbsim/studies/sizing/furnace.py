"""Areas set how hot a furnace is. How much it cools on the way up is set by its solids.

A search for areas alone would trade the walls against the wing walls, for a kelvin or two.
"""

import math
from dataclasses import replace

from cfbsim.base.units import TEMPERATURE
from cfbsim.case.case import Case
from cfbsim.case.sensors import Reading
from cfbsim.studies.sizing.search import Fitted, fit
from cfbsim.studies.sizing.task import Task, key_behind, start_of, surface_of

_TRADED = math.log(2.0)
_ROUNDING = 1.0  # K between two values of a sheet
_BEYOND_AREAS = 10.0  # K


def fit_with_furnace(task: Task) -> tuple[Fitted, list[Reading]]:
    """Also returns the targets that this furnace has no key for, which the fit leaves out."""
    fitted = fit(task)
    if held := _traded(fitted):
        fitted = fit(task.holding(held))
    task = fitted.task
    missed = _missed_aloft(fitted, _ROUNDING if held or task.case.has_particles else _BEYOND_AREAS)
    if not missed:
        return fitted, []
    if key := key_behind(task.case, missed[0].sensor):
        sought = task.sought | {key: task.sought.get(key) or missed[0]}
        return fit(replace(task, sought=sought)), []
    for target in missed:
        task = task.without(target)
    return (fit(task), missed) if task.targets else (fitted, [])


def _walls_and_wings(task: Task) -> list[str]:
    """Of the sought areas, those that boil water in the furnace. The walls come first."""
    case, name = task.case, task.case.paths.gas[0]
    inside = (name, *case.graph.guests.get(name, ())) if case.furnace else ()
    keys = (f"{own}.area" for own in inside if case.graph.path_of.get(own) == "evaporator")
    return [key for key in keys if key in task.sought]


def _bed(task: Task) -> Reading | None:
    return next((target for target in task.targets if target.sensor.field == "bed"), None)


def _traded(fitted: Fitted) -> str | None:
    """The area to hold, if several do one job and the fit has moved one of them far."""
    task, keys = fitted.task, _walls_and_wings(fitted.task)
    moves = (abs(math.log(fitted.values[key] / start_of(task.case, key))) for key in keys)
    if len(keys) < 2 or max(moves) < _TRADED:
        return None
    bed = _bed(task)
    for_bed = bed and (bed.size or bed.sensor.component)
    return next(key for key in keys if for_bed not in (key, surface_of(key)))


def _is_aloft(case: Case, target: Reading) -> bool:
    source, *following = case.paths.gas
    names = [f"{source}.gas_out", f"{source}.upper_pressure_drop"]
    for name in following[:1]:
        names += [f"{name}.gas_in", f"{name}.gas_out"] * (case.components[name].type == "cyclone")
    return bool(case.furnace) and target.sensor.name in names


def _missed_aloft(fitted: Fitted, tolerance: float) -> list[Reading]:
    """A temperature counts by its fall from the bed, which no misprint elsewhere changes."""
    task, bed = fitted.task, _bed(fitted.task)
    if not bed and _walls_and_wings(task):
        return []
    misses = dict(zip(task.targets, fitted.misses.tolist(), strict=True))
    at_bed = misses[bed] if bed else 0.0
    return [
        target
        for target, miss in misses.items()
        if _is_aloft(task.case, target)
        and abs(miss - at_bed * (target.sensor.kind is TEMPERATURE)) > tolerance
    ]
