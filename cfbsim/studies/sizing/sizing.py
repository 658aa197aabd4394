"""Finds the areas that give a case its target temperatures."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import KeyProblem, NoSolutionError, suggest
from cfbsim.base.notes import Amount
from cfbsim.base.units import AREA, DRAUGHT, MASS_FLOW, PERCENT, TEMPERATURE
from cfbsim.case.case import Case, as_case
from cfbsim.case.controls import Regulator
from cfbsim.case.sensors import Reading
from cfbsim.case.writing import to_toml
from cfbsim.components.attemperator import SPRAY_COOLING
from cfbsim.files.document import FilePath
from cfbsim.files.toml_writing import relative_path
from cfbsim.results.result import Result, solve
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.single import TOLERANCE

_MET_WITHIN = 0.05  # K
_MOST_CHANGE = 300.0  # times the area that the case starts with
_STEP = 1e-5
_UNSOLVED = 1e3


@dataclass(frozen=True)
class Sizing:
    """The sized `case`, its `result`, and the new areas by component."""

    original: Case
    case: Case
    result: Result
    areas_m2: dict[str, float]

    @property
    def files(self) -> list[Path]:
        return self.original.document.files

    @property
    def warnings(self) -> list[str]:
        return self.result.warnings

    def to_toml(self, folder: Path) -> str:
        """A case file for `folder`, which extends the original with the new areas."""
        areas = {name: {"area": AREA.write(area)} for name, area in self.areas_m2.items()}
        extends = [relative_path(self.original.document.path, folder)]
        return to_toml(
            {"extends": extends, "name": self.case.name, "components": areas},
            {("components", name, "area"): "sized" for name in areas},
            "Written by `cfbsim size`. The areas meet the targets by construction.",
        )


def size(case: Case | FilePath) -> Sizing:
    """Size one surface for each of the case's [targets], or without them its [measured] values."""
    case = as_case(case)
    with case.document.blaming():
        targets = _targets_by_surface(case)
    layout = layout_of(case)
    base = layout.pack(case)
    areas = [layout.key_slot(("components", name, "area")) for name in targets]
    sensors = [layout.sensor_slot(target.sensor) for target in targets.values()]
    wanted = np.array([target.value for target in targets.values()])
    # Each miss counts as roughly the change in steam temperature that it would make.
    per_kind = {
        TEMPERATURE: 1.0,
        MASS_FLOW: SPRAY_COOLING / case.operating.steam_flow,
        PERCENT: 200.0,
        DRAUGHT: 0.1,
    }
    weights = np.array([per_kind[target.sensor.kind] for target in targets.values()])
    controls = list(case.controls.values())
    held = [layout.sensor_slot(control.sensor) for control in controls]
    set_points = np.array([layout.set_point(number, base.item) for number in range(len(controls))])
    pulls = np.array(
        [[_pull(case, control, target) for target in targets.values()] for control in controls]
    )

    def misses(logarithms: Vector) -> Vector:
        """For one set of areas, or for each row of them."""
        inputs = np.atleast_2d(base[areas] * np.exp(logarithms))
        chunk = Chunk(layout, base, areas, inputs, [*sensors, *held], TOLERANCE)
        readings, controlled = np.hsplit(solve_chunk(chunk).outputs.T, [len(sensors)])
        missed = (readings - wanted) * weights
        # Past a handle's limits, its control's floating target still points the way.
        missed += (set_points - controlled) @ pulls.reshape(len(controls), len(sensors))
        return np.asarray(np.nan_to_num(missed, nan=_UNSOLVED)).reshape(logarithms.shape)

    def slopes(logarithms: Vector) -> Vector:
        missed = misses(logarithms + _STEP * np.eye(len(areas) + 1, len(areas)))
        return np.asarray((missed[:-1] - missed[-1]).T / _STEP)

    smallest, largest = case.components[next(iter(targets))].quantities()["area"].bounds
    low = np.log(np.maximum(smallest / base[areas], 1 / _MOST_CHANGE))
    high = np.log(np.minimum(largest / base[areas], _MOST_CHANGE))
    found = least_squares(misses, np.zeros(len(areas)), slopes, (low, high))

    sized_areas = dict(zip(targets, (base[areas] * np.exp(found.x)).tolist(), strict=True))
    sized = case.with_values({f"{name}.area": AREA.write(a) for name, a in sized_areas.items()})
    result = solve(sized)
    if np.abs(found.fun).max() > _MET_WITHIN:
        name, target = list(targets.items())[int(np.abs(found.fun).argmax())]
        raise NoSolutionError(
            name,
            f"no area brings {target.sensor.name} to {Amount(target.value, target.sensor.kind)} "
            f"along with the other targets; the search ended at {Amount(sized_areas[name], AREA)}. "
            "Gas cannot be cooled below the fluid that cools it, nor warmed by a surface",
        )
    return Sizing(case, sized, result, sized_areas)


def _pull(case: Case, control: Regulator, target: Reading) -> float:
    """+1 if `target` is a handle of `control` that opens as its target cools, −1 as it warms."""
    sensor = target.sensor
    is_handle = sensor.component in control.handles and sensor.field in ("position", "injected")
    route = case.graph.routes.get(sensor.name.removesuffix(".spray"), ())
    is_total_spray = control.value is None and any(handle in route for handle in control.handles)
    return float(np.sign(control.authority)) if is_handle or is_total_spray else 0.0


def _targets_by_surface(case: Case) -> dict[str, Reading]:
    table = "targets" if case.targets else "measured"
    surfaces = [name for name, component in case.components.items() if component.has_surface]
    chosen: dict[str, Reading] = {}
    for key, target in getattr(case, table).items():
        name = target.size or target.sensor.component
        if name not in surfaces and table == "measured":
            continue
        if name not in surfaces:
            advice = suggest(name or "", surfaces)
            message = f'needs a surface to size, as in {{ value = ..., size = "name" }}. {advice}'
            raise KeyProblem((table, key), message)
        if name in chosen:
            message = (
                f'sizes "{name}", as {chosen[name].sensor.name} does. Give it another surface.'
            )
            raise KeyProblem((table, key), message)
        chosen[name] = target
    if not chosen:
        raise KeyProblem("targets", 'is missing. Add such as "economizer.gas_out" = "207 degC".')
    return chosen
