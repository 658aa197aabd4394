"""Fits some areas and other keys to some targets by least squares."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.units import DRAUGHT, EMISSION, MASS_FLOW, PERCENT, TEMPERATURE
from cfbsim.case.case import Case
from cfbsim.case.controls import Regulator
from cfbsim.case.sensors import Reading
from cfbsim.components.attemperator import SPRAY_COOLING
from cfbsim.estimation.directions import by_point, one_at_a_time
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.points import new_work
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.sizing.task import Task, is_analysed, start_of

_MOST_CHANGE = 300.0  # times the value that the case starts with
_MOST_CUT_CHANGE = 3.0  # no cyclone is built further from the usual
_PER_OWN_SIZE = 30.0  # K; so a tenth of a carbon content or an emission counts as 3 K
_TRACES = {PERCENT: 1e-3, EMISSION: EMISSION.unit("mg/Nm3").to_si(1.0)}
_STEP = 1e-5
_UNSOLVED = 1e3
# K for each e-fold from the start. The first keeps the early steps short. The last only settles
# a key that no target fixes.
_RESTRAINTS = (10.0, 0.01)


class Fitted(NamedTuple):
    """A miss counts as roughly the change in steam temperature that it would make, in K."""

    task: Task
    values: dict[str, float]
    misses: Vector  # by target
    slopes: Vector  # of the misses, along the logarithm of each value
    is_at_bound: Mask

    @property
    def _covariance(self) -> Vector:
        restraint = _RESTRAINTS[-1] ** 2 * np.eye(len(self.values))
        return np.asarray(np.linalg.inv(self.slopes.T @ self.slopes + restraint))

    @property
    def looseness(self) -> Vector:
        """How far each value's logarithm would move if every target were 1 K off."""
        return np.sqrt(np.diag(self._covariance))

    @property
    def spare(self) -> Vector:
        """The share of a target's own error that shows in its miss; 0 if no other checks it."""
        return np.asarray(1 - ((self.slopes @ self._covariance) * self.slopes).sum(axis=1))


class _Range(NamedTuple):
    """A key's value is `origin` + `span` e^x, with x from `low` to `high`."""

    origin: float
    span: float
    low: float
    high: float


def _range(case: Case, key: str) -> _Range:
    declared = case.quantity(key)
    assert declared
    least, most = declared.bounds
    origin = min(least, 0.0)
    span = start_of(case, key) - origin or (most - origin) / 10
    change = _MOST_CUT_CHANGE if key.endswith(".cut_size") else _MOST_CHANGE
    low, high = max((least - origin) / span, 1 / change), min((most - origin) / span, change)
    return _Range(origin, span, np.log(low), np.log(high))


def _weight(case: Case, target: Reading) -> float:
    kind = target.sensor.kind
    if is_analysed(target.sensor):
        return _PER_OWN_SIZE / max(target.value, _TRACES[kind])
    per_spray = SPRAY_COOLING / (case.operating.steam_flow or case.boiler.rated_steam_flow)
    return {TEMPERATURE: 1.0, MASS_FLOW: per_spray, PERCENT: 200.0, DRAUGHT: 0.02}[kind]


def fit(task: Task) -> Fitted:
    case, targets = task.case, task.targets
    layout = layout_of(case)
    base = pack(case)
    work = new_work(layout.arrays(base))
    slots = [layout.key_slot(case.full_key(key)) for key in task.sought]
    origins, spans, low, high = np.array([_range(case, key) for key in task.sought]).T
    wanted = np.array([target.value for target in targets])
    weights = np.array([_weight(case, target) for target in targets])
    controls = list(case.controls.values())
    sensors = [layout.sensor_slot(target.sensor) for target in targets]
    sensors += [layout.sensor_slot(control.sensor) for control in controls]
    set_points = np.array(
        [
            base[layout.set_point_slot(n, control)] + control.offset
            for n, control in enumerate(controls)
        ]
    )
    pulls = np.array([[_pull(case, control, target) for target in targets] for control in controls])

    def misses(logarithms: Vector) -> Vector:
        """For each row of values."""
        inputs = origins + spans * np.exp(logarithms)
        chunk = Chunk(layout, base, slots, inputs, sensors, TOLERANCE, work)
        readings, controlled = np.hsplit(by_point(solve_chunk(chunk), 1)[:, :, 0], [len(targets)])
        missed = (readings - wanted) * weights
        # Past a handle's limits, its control's floating target still points the way.
        missed += (set_points - controlled) @ pulls.reshape(len(controls), len(targets))
        return np.asarray(np.nan_to_num(missed, nan=_UNSOLVED))

    def residuals(logarithms: Vector, restraint: float) -> Vector:
        return np.r_[misses(logarithms[None])[0], restraint * logarithms]  # type: ignore[no-any-return]

    def slopes(logarithms: Vector, restraint: float) -> Vector:
        missed = misses(logarithms + _STEP * one_at_a_time(len(slots)))
        return np.vstack([(missed[1:] - missed[0]).T / _STEP, restraint * np.eye(len(slots))])

    point = np.zeros(len(slots)).clip(low, high)
    for restraint in _RESTRAINTS:
        found = least_squares(
            residuals, point, slopes, (low, high), ftol=1e-5, xtol=1e-6, args=(restraint,)
        )
        point = found.x
    of_targets = slice(len(targets))
    is_at_bound = np.minimum(point - low, high - point) < 0.05
    return Fitted(
        task,
        dict(zip(task.sought, (origins + spans * np.exp(point)).tolist(), strict=True)),
        found.fun[of_targets],
        np.asarray(found.jac)[of_targets],
        is_at_bound,
    )


def _pull(case: Case, control: Regulator, target: Reading) -> float:
    """+1 if `target` is a handle of `control` that opens as its target cools, −1 as it warms."""
    sensor = target.sensor
    is_handle = sensor.component in control.handles and sensor.field in ("position", "injected")
    route = case.graph.routes.get(sensor.name.removesuffix(".spray"), ())
    is_total_spray = control.value is None and any(handle in route for handle in control.handles)
    return float(np.sign(control.authority)) if is_handle or is_total_spray else 0.0
