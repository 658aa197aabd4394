"""What a case keeps of a fit: the fitted values, and the table [calibrated]."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.base.errors import NoSolutionError
from cfbsim.base.notes import Note
from cfbsim.base.units import TEMPERATURE
from cfbsim.case.calibration import FUEL_KEYS
from cfbsim.case.case import Case
from cfbsim.case.fitted_fuel import marks_of
from cfbsim.estimation.fitting import Fit, Observations
from cfbsim.estimation.parameters import holds_for
from cfbsim.files.document import Data, Key
from cfbsim.plant.statuses import REASONS
from cfbsim.results.limits import CALIBRATED_INPUTS
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.studies.calibration.findings import Misses, coverage_factor

FITTED = "fitted; 95 %:"  # starts the comment on a value in a saved file
_OWN_SCATTER_FROM = 10  # readings of one sensor
_NOT_OF_THE_BOILER = (
    "name",
    "operating",
    "fuel",
    "prices",
    "measured",
    "targets",
    "calibration",
    "calibrated",
)


def fitted_values(fit: Fit) -> Data:
    """By key, as a file holds them."""
    return {
        parameter.key: parameter.kind.write(float(parameter.value(score)))
        for parameter, score in zip(fit.problem.parameters, fit.scores, strict=True)
    }


def premises(cases: Sequence[Case], fitted: Collection[str]) -> dict[Key, object]:
    """What was changed in the boiler of all the cases since their files were read."""
    first, *others = (case.document for case in cases)
    return {
        key: first.get(key)
        for key in first.overridden
        if key[0] not in _NOT_OF_THE_BOILER
        and key not in (("sorbent", "calcium_ratio"), *map(cases[0].full_key, fitted))
        and all(other.get(key) == first.get(key) for other in others)
    }


def input_ranges(groups: Sequence[Observations], values: Data) -> Data:
    """Of the CALIBRATED_INPUTS over the points, which must all have a solution at `values`."""
    inputs = np.hstack([_fitted_inputs(group, values, groups[0].case) for group in groups])
    return {
        name: [_rounded(row.min()), _rounded(row.max())]
        for name, row in zip(CALIBRATED_INPUTS, inputs, strict=True)
    }


def _fitted_inputs(group: Observations, values: Data, first: Case) -> Vector:
    own = {key: value for key, value in values.items() if holds_for(key, group.case, first)}
    fitted = group.case.with_values(own)
    layout = layout_of(fitted)
    slots = [layout.slot(None, watched.field) for watched in CALIBRATED_INPUTS.values()]
    solved = solve_chunk(Chunk(layout, pack(fitted), group.input_slots, group.inputs, slots))
    if not solved.ok.all():
        row = solved.ok.argmin()
        reason = Note(
            "at {point}, {reason}", point=group.names[row], reason=REASONS[solved.status[row]]
        )
        raise NoSolutionError(list(group.case.components)[solved.culprit[row]], reason)
    return solved.outputs


def record_of(fit: Fit, misses: Misses, ranges: Data) -> Data:
    parameters, scatter = fit.problem.parameters, dict(_scatters(fit, misses))
    sigmas = np.array([parameter.sigma for parameter in parameters])
    spread = sigmas[:, None] * np.linalg.cholesky(fit.covariance)
    temperatures = [
        scatter[sensor.name] for sensor in fit.problem.sensors if sensor.kind is TEMPERATURE
    ]
    return {
        "parameters": [parameter.key for parameter in parameters],
        "priors": [float(f"{parameter.prior:.9g}") for parameter in parameters],
        "logarithmic": [parameter.is_logarithmic for parameter in parameters],
        "spread": [[_rounded(x) for x in row[: number + 1]] for number, row in enumerate(spread)],
        "scatter": scatter,
        "input_scale": _rounded(fit.noise.input_scale),
        "other_temperatures": max(temperatures, default=0.0),
        "coverage_factor": _rounded(coverage_factor(fit)),
        "ranges": ranges,
    }


def fuel_record(fit: Fit) -> Data:
    """The fitted keys of the fuel, and the fuels for which they hold."""
    values = {
        parameter.key: float(f"{parameter.value(score):.6g}")
        for parameter, score in zip(fit.problem.parameters, fit.scores, strict=True)
        if parameter.key in FUEL_KEYS
    }
    cases = [group.case for group in fit.problem.groups]
    burnt = (marks_of(case.fuel) for case in cases if holds_for(FUEL_KEYS[0], case, cases[0]))
    fuels = [fuel.model_dump() for fuel in dict.fromkeys(burnt)]
    return {"fuel_values": values, "fuels": fuels} if values else {}


def _scatters(fit: Fit, misses: Misses) -> Iterator[tuple[str, float]]:
    """One σ of each sensor."""
    problem = fit.problem
    unexplained = misses.left_out**2 - fit.noise.input_variances
    for number, sensor in enumerate(problem.sensors):
        readings = problem.sensor == number
        variance = np.mean((fit.noise.sensor_scale * problem.sigmas[readings]) ** 2)
        if readings.sum() >= _OWN_SCATTER_FROM:
            variance = max(variance, np.mean(unexplained[readings]))
        yield sensor.name, _rounded(np.sqrt(variance))


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
