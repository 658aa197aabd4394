"""Finds the areas, and the other keys, that give a case its targets."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from cfbsim.base.errors import NoSolutionError
from cfbsim.base.fields import copied
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import AREA, Amount
from cfbsim.base.version import __version__
from cfbsim.case.case import Case, amended, as_case, as_measured
from cfbsim.case.sensors import Reading
from cfbsim.case.writing import case_file
from cfbsim.files.document import FilePath
from cfbsim.results.result import Result, solve
from cfbsim.studies.sizing import SIZING
from cfbsim.studies.sizing.furnace import fit_with_furnace
from cfbsim.studies.sizing.search import Fitted, fit
from cfbsim.studies.sizing.starting import starting_areas
from cfbsim.studies.sizing.task import Task, read_task, start_of, surface_of

_MET_WITHIN = 0.05  # K
_AGREES_WITHIN = 3.0  # K; a design sheet is rounded, and its maker had other properties
_NEAR_ENOUGH = 10.0  # K; a key that ends at its bound has still done its work
_LOOSE = 0.5
_VANISHING = 0.03  # of the area that the search began with
_CHECKED = 0.02


@dataclass(frozen=True)
class Sizing:
    """The sized `case`, its `result`, and the new areas by component.

    `disagreeing` has the targets that are missed. The first is the likeliest to be wrong.
    `keys` has what else was sized, as `with_values` takes it.
    """

    presentation = SIZING

    original: Case
    case: Case
    result: Result
    areas_m2: dict[str, float]
    disagreeing: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    keys: dict[str, float | str] = field(default_factory=dict)

    @property
    def files(self) -> list[Path]:
        return self.original.document.files

    @property
    def warnings(self) -> list[str]:
        return [*self.doubts, *self.result.warnings]

    def to_dict(self) -> dict[str, Any]:
        return copied(
            {
                "name": self.case.name,
                "version": __version__,
                "warnings": self.warnings,
                "areas_m2": self.areas_m2,
                "keys": self.keys,
                "disagreeing": self.disagreeing,
                "result": self.result.to_dict(),
            }
        )

    def to_toml(self, folder: Path) -> str:
        """The sized case, as a file for `folder`."""
        return case_file(
            self.case,
            folder,
            "Written by `cfbsim size`. These values are fitted to the targets, so a match proves "
            "nothing.",
            {("components", name, "area"): "sized" for name in self.areas_m2}
            | {self.case.full_key(key): "sized" for key in self.keys},
        )


def size(case: Case | FilePath) -> Sizing:
    """Fit areas to the case's [targets], or without them to its [measured] values.

    It sizes each surface that a target names, and each that has no area. Where no area can
    meet a target, it sizes the key that can. There may be more targets than things to size.
    """
    case = as_case(case)
    case = case if case.targets else as_measured(case)
    guessed = {f"{name}.area": area for name, area in starting_areas(case).items()}
    started = amended(case, _written(case, guessed))
    with case.document.blaming():
        task = read_task(started, case.unsized)
    fitted, beyond_furnace = fit_with_furnace(task)
    found, beyond_range = guessed | fitted.values, _beyond_range(fitted)
    unmet = {target: _beyond_furnace(case, target) for target in beyond_furnace}
    unmet |= {target: _no_value(fitted, key, target) for key, target in beyond_range.items()}
    is_far = bool(beyond_furnace) or np.abs(fitted.misses).max() > _NEAR_ENOUGH
    if unmet and task.is_exact and is_far:
        target, reason = next(iter(unmet.items()))
        raise NoSolutionError(target.sensor.component or case.paths.gas[0], reason)
    if beyond_range:
        fitted = _fit_rest(fitted, beyond_range)
        found |= fitted.values
    _check_reached(fitted, task)

    sized = amended(case, _written(case, found))
    result = solve(sized)
    disagreeing, targets = _disagreeing(fitted), fitted.task.targets
    # A surface that has run out is the cause of what is missed, and the sheet is not.
    causes = list(_vanished(fitted)) or [
        *_disagreements(result, fitted, targets, disagreeing),
        *_loose_values(fitted, guessed),
    ]
    names = [target.sensor.name for target in (*unmet, *(targets[own] for own in disagreeing))]
    in_order = {key: found[key] for key in (*task.sought, *found) if key in found}
    areas = {name: area for key, area in in_order.items() if (name := surface_of(key))}
    keys = _written(case, {key: own for key, own in in_order.items() if not surface_of(key)})
    return Sizing(case, sized, result, areas, names, [*unmet.values(), *causes], keys)


def amount_of(case: Case, key: str, value: float) -> Amount:
    declared = case.quantity(key)
    assert declared
    return Amount(value, declared.kind)


def _written(case: Case, values: dict[str, float]) -> dict[str, float | str]:
    return {key: amount_of(case, key, value).kind.write(value) for key, value in values.items()}


def _beyond_range(fitted: Fitted) -> dict[str, Reading]:
    """The keys that ended at a bound, or do nothing, while their targets are still missed."""
    misses = dict(zip(fitted.task.targets, np.abs(fitted.misses), strict=True))
    is_stuck = fitted.is_at_bound | ~fitted.slopes.any(axis=0)
    return {
        key: target
        for (key, target), stuck in zip(fitted.task.sought.items(), is_stuck, strict=True)
        if stuck and target and not surface_of(key) and misses.get(target, 0) > _MET_WITHIN
    }


def _fit_rest(fitted: Fitted, stuck: dict[str, Reading]) -> Fitted:
    """Those keys stay where they ended, and their targets pull no area aside."""
    task = fitted.task
    ended = _written(task.case, {key: fitted.values[key] for key in stuck})
    for key, target in stuck.items():
        task = task.holding(key).without(target)
    return fit(replace(task, case=amended(task.case, ended))) if task.sought else fitted


def _beyond_furnace(case: Case, target: Reading) -> Note:
    return Note(
        "no area brings {sensor} to {target} along with the bed, since it follows the solids that "
        'circulate. Set {furnace}.model = "particles", and `size` finds the cyclone\'s cut_size '
        "for it",
        sensor=target.sensor.name,
        target=Amount(target.value, target.sensor.kind),
        furnace=case.paths.gas[0],
    )


def _no_value(fitted: Fitted, key: str, target: Reading) -> Note:
    return Note(
        "no {key} brings {sensor} to {target}; the search ended at {value}. Check the target, or "
        'name another key with size = "..."',
        key=key,
        sensor=target.sensor.name,
        target=Amount(target.value, target.sensor.kind),
        value=amount_of(fitted.task.case, key, fitted.values[key]),
    )


def _check_reached(fitted: Fitted, asked: Task) -> None:
    """Spare targets may disagree. But with none spare, every one must be met."""
    task, misses = fitted.task, np.abs(fitted.misses)
    is_exact = asked.is_exact and task.is_exact
    if misses.max() <= _MET_WITHIN or (not is_exact and fitted.slopes.any()):
        return
    worst = task.targets[int(misses.argmax())]
    named = [key for key, target in task.sought.items() if target is worst]
    key = named[0] if named else list(task.sought)[int(fitted.is_at_bound.argmax())]
    if not (name := surface_of(key)):
        place = worst.sensor.component or task.case.paths.gas[0]
        raise NoSolutionError(place, _no_value(fitted, key, worst))
    raise NoSolutionError(
        name,
        Note(
            "no area brings {sensor} to {target} along with the other targets; the search "
            "ended at {area}. Gas cannot be cooled below the fluid that cools it, nor warmed "
            "by a surface",
            sensor=worst.sensor.name,
            target=Amount(worst.value, worst.sensor.kind),
            area=Amount(fitted.values[key], AREA),
        ),
    )


def _vanished(fitted: Fitted) -> Iterator[Note]:
    for (key, value), looseness in zip(fitted.values.items(), fitted.looseness, strict=True):
        has_vanished = looseness > _LOOSE and value < _VANISHING * start_of(fitted.task.case, key)
        if has_vanished and (name := surface_of(key)):
            yield Note(
                "{name}: its area shrinks to almost nothing, as the other surfaces already take "
                "all the heat that the targets leave; check their areas and k, or size one of them",
                name=Name(name),
            )


def _loose_values(fitted: Fitted, guessed: dict[str, float]) -> Iterator[Note]:
    looseness = dict(zip(fitted.values, fitted.looseness, strict=True))
    for key in guessed | looseness:
        if looseness.get(key, np.inf) <= _LOOSE:
            continue
        if name := surface_of(key):
            yield Note(
                "{name}: the targets hardly fix its area; give it, or add one", name=Name(name)
            )
        else:
            yield Note("the targets hardly fix {key}; give it, or add one", key=key)


def _disagreeing(fitted: Fitted) -> list[int]:
    """Least squares spreads one wrong value over its neighbours, which this ranking undoes."""
    spare = fitted.spare.clip(_CHECKED)
    strengths = np.abs(fitted.misses) / np.sqrt(spare)
    ranked = np.argsort(-strengths, kind="stable").tolist()
    return [number for number in ranked if strengths[number] > _AGREES_WITHIN]


def _disagreements(
    result: Result, fitted: Fitted, targets: list[Reading], disagreeing: list[int]
) -> Iterator[Note]:
    if not disagreeing:
        return
    first = disagreeing[0]
    sensor, given = targets[first].sensor, targets[first].value
    miss = result.solution.reading(sensor) - given
    yield Note(
        "the targets do not all agree; above all check {name} = {given}, for which the others "
        "suggest about {suggested}",
        name=Name(sensor.name),
        given=Amount(given, sensor.kind),
        suggested=Amount(given + miss / max(fitted.spare[first], _CHECKED), sensor.kind),
    )
