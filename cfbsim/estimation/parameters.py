"""The parameters of a calibration: which they are, their priors and their bounds."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cfbsim.base import units
from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, KeyProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.case.calibration import FUEL_KEYS, Prior
from cfbsim.case.case import Case
from cfbsim.case.fitted_fuel import SAMPLES, is_alike, marks_of
from cfbsim.case.ignored import ignored_keys
from cfbsim.case.sensors import Sensor
from cfbsim.components.masses import Masses
from cfbsim.components.wall import Wall
from cfbsim.estimation.bearing import keys_behind, loop_keys
from cfbsim.files.validation import read_difference, read_value
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack

# Prior standard deviations by a key's last word: of the logarithm, or else of the value.
_LOG_SIGMAS = {"factor": 0.4, "solids_mixing": 0.7, "particle_size": 0.15, "swirl": 0.5, "lag": 0.7}
_SIGMAS = {"load_exponent": 0.15, "flow_exponent": 0.1, "air_leakage": 0.03, "bypass": 0.1}
_LOG_SIGMAS |= {"gas_mixing": 0.7, "layer_renewal": 0.7}
_LOG_SIGMAS |= {"metal_factor": 0.4, "lining_factor": 0.7, "seal_share": 0.7, "feeder_lag": 0.7}
_SIGMAS |= {"soft_ash_share": 0.15, "char_to_co": 0.15}
_USUAL_LOG_SIGMA, _TEMPERATURE_SIGMA, _EXCESS_AIR_SIGMA = 0.3, 25.0, 0.1
_BOUND_SIGMAS = 3.5  # a factor may then go from 0.25 to 4
# Levels that are known only to a factor of two before a test.
_LEVELS = ("reactivity", "mixing_length", "nox", "co", "carbon_in_fly_ash", "carbon_in_bottom_ash")
_LEVEL_SIGMA = 0.7
# The constants that most move a furnace's exit while its bed and the back pass stay the same.
_DOUBTFUL = ("particles.gas_mixing", "particles.char_to_co", "particles.layer_renewal")
_STORED_HEAT = ("dynamics.metal_factor", "dynamics.lining_factor", "dynamics.seal_share")


@dataclass(frozen=True)
class Parameter:
    """The fit works on a score: the distance from the prior's centre in its standard deviations."""

    key: str
    kind: units.Kind
    prior: float
    sigma: float
    is_logarithmic: bool
    low: float
    high: float
    freed_for: tuple[str, ...] = ()  # the sensors that bear on it, if nobody asked for it

    def value(self, score: Vector) -> Vector:
        step = score * self.sigma
        return np.asarray(self.prior * np.exp(step) if self.is_logarithmic else self.prior + step)

    def score(self, value: float) -> float:
        step = math.log(value / self.prior) if self.is_logarithmic else value - self.prior
        return step / self.sigma


def choose_parameters(cases: Sequence[Case], sensors: Collection[Sensor]) -> list[Parameter]:
    """By the first case's [calibration], and by the sensors that were read.

    All must be one boiler with one set of values.
    """
    first = cases[0]
    with first.document.blaming():
        parameters = _parameters(first, _borne_on(first, sensors))
    areas = [f"{name}.area" for name, part in first.components.items() if part.has_surface]
    shared = {p.key: p.prior for p in parameters} | {key: _prior_value(first, key) for key in areas}
    for case in cases[1:]:
        for key, common in shared.items():
            if not holds_for(key, case, first):
                continue
            prior = _prior_value(case, key) if case.quantity(key) else math.nan
            if not math.isclose(prior, common, rel_tol=1e-5):
                raise InputError(
                    Note(
                        "{file} and {first_file} differ in {key}. "
                        "One calibration is for one boiler: let both extend the same file.",
                        file=str(case.document.path),
                        first_file=str(first.document.path),
                        key=key,
                    )
                )
    return parameters


def is_of_time(case: Case, key: str) -> bool:
    """Whether only a run in time reads it."""
    full = case.full_key(key)
    return bool(case.quantity(key)) and (full[0] == "dynamics" or full[-1] in Masses._fields)


def storage_parameters(case: Case, masses: Mapping[str, Masses]) -> list[Parameter]:
    """For a fit in time. `masses` are by component, with what the geometry gives."""
    assumed = {
        key: declared.kind.write(value, 12)
        for name, own in masses.items()
        for field, value in own._asdict().items()
        if value and (declared := case.quantity(key := f"{name}.{field}"))
    }
    with case.document.blaming():
        return _parameters(case.with_values(assumed), {}, in_time=True)


def holds_for(key: str, case: Case, first: Case) -> bool:
    """A key of the fuel is fitted for the first case's fuel. Another fuel keeps its own."""
    return key not in FUEL_KEYS or is_alike(marks_of(case.fuel), marks_of(first.fuel), SAMPLES)


def _borne_on(case: Case, sensors: Collection[Sensor]) -> dict[str, tuple[str, ...]]:
    """Each key with its sensors. The earlier furnaces free only the levels of their burning."""
    found: dict[str, tuple[str, ...]] = {}
    if case.has_particles:  # even with no reading of it, so that the intervals allow for it
        found[loop_keys(case)[0]] = tuple(s.name for s in sensors if s.field == "bed")
    held = [control.sensor for control in case.controls.values()]
    for sensor in sensors:
        if sensor not in held and (case.has_particles or sensor.is_of_burning):
            keys = [key for key in keys_behind(case, sensor) if _has_value(case, key)]
            for key in keys[:1]:
                found[key] = (*found.get(key, ()), sensor.name)
    return found


def further_parameters(case: Case, fitted: Collection[Parameter]) -> list[Parameter]:
    """What else might explain the furnace's readings."""
    return _others(case, loop_keys(case), fitted) + doubtful_constants(case, fitted)


def doubtful_constants(case: Case, fitted: Collection[Parameter]) -> list[Parameter]:
    """These keep their values, as all boilers share them, but the intervals allow for them."""
    keys = _DOUBTFUL if case.has_particles else ()
    return _others(case, [key for key in keys if key not in case.calibration.fixed], fitted)


def _others(case: Case, keys: Sequence[str], fitted: Collection[Parameter]) -> list[Parameter]:
    taken = [parameter.key for parameter in fitted]
    return [_usual(case, key) for key in keys if key not in taken and _has_value(case, key)]


def _has_value(case: Case, key: str) -> bool:
    return not math.isnan(_prior_value(case, key))


def _parameters(
    case: Case, borne_on: dict[str, tuple[str, ...]], in_time: bool = False
) -> list[Parameter]:
    """One [calibration] serves both kinds of fit. Each takes the keys that are its own."""
    settings = case.calibration
    layout = layout_of(case)
    packed = pack(case)
    fittable = [
        case.short_key(key)
        for key in filter(case.is_direct, case.numeric_keys())
        if not math.isnan(packed[layout.key_slot(case.full_key(key))])
    ]
    factors = [
        f"{name}.factor"
        for name, component in case.components.items()
        if component.has_surface and not isinstance(component, Wall)
    ]

    def known(names: Collection[str], choices: Sequence[str], list_name: str) -> dict[str, str]:
        others = [n for n in names if case.quantity(n) and is_of_time(case, n) != in_time]
        keys = {case.short_key(name): name for name in names if name not in others}
        for key in keys:
            if key not in choices:
                message = Note(
                    'names "{key}", no number that this case could fit. {hint}',
                    key=key,
                    hint=suggest(key, choices),
                )
                raise KeyProblem(("calibration", list_name), message)
        return keys

    free, fixed = known(settings.free, fittable, "free"), known(settings.fixed, fittable, "fixed")
    for key in ignored_keys(case).intersection(free):
        message = Note('names "{key}", which this furnace ignores. Remove it.', key=key)
        raise KeyProblem("calibration.free", message)
    always = _STORED_HEAT if in_time else factors
    keys = [key for key in dict.fromkeys([*always, *free, *borne_on]) if key not in fixed]
    if not keys:
        raise KeyProblem("calibration.fixed", Note("leaves nothing to fit. Free a parameter."))
    given = known(settings.priors, keys, "priors")
    usual = (_usual(case, key, borne_on.get(key, ())) for key in keys)
    return [
        _with_prior(case, one, given[one.key], settings.priors[given[one.key]])
        if one.key in given
        else one
        for one in usual
    ]


def _prior_value(case: Case, key: str) -> float:
    """The value before any calibration, so that fitting again does not count the data twice."""
    key, fit, layout = case.short_key(key), case.calibrated, layout_of(case)
    present = case.present(key) if key in FUEL_KEYS else None
    is_own = present is not None and not math.isclose(
        present, fit.fuel_values.get(key, math.nan), rel_tol=1e-5
    )
    if key in fit.parameters and not is_own:
        return fit.priors[fit.parameters.index(key)]
    if not case.is_direct(key):
        return math.nan
    return float(pack(case)[layout.key_slot(case.full_key(key))])


def _usual(case: Case, key: str, freed_for: tuple[str, ...] = ()) -> Parameter:
    declared, prior, word = case.quantity(key), _prior_value(case, key), key.rpartition(".")[2]
    assert declared
    low, high = declared.bounds
    sigma = _SIGMAS.get(word, 0.0 if prior > 0 else (high - low) / 10)
    if declared.kind is units.TEMPERATURE:
        sigma = _TEMPERATURE_SIGMA
    if "excess_air" in key and word != "exponent":
        sigma = _EXCESS_AIR_SIGMA
    if key == "load_curves.excess_air.half":  # no boiler runs with less excess air at low load
        low = min(prior, _prior_value(case, "load_curves.excess_air.rated"))
    logarithmic = not sigma
    is_level = word in _LEVELS and (case.has_particles or freed_for)
    sigma = sigma or _LOG_SIGMAS.get(word, _LEVEL_SIGMA if is_level else _USUAL_LOG_SIGMA)
    return _bounded(Parameter(key, declared.kind, prior, sigma, logarithmic, low, high, freed_for))


def _bounded(parameter: Parameter) -> Parameter:
    low, high = parameter.value(np.array([-_BOUND_SIGMAS, _BOUND_SIGMAS]))
    return replace(parameter, low=max(low, parameter.low), high=min(high, parameter.high))


def _with_prior(case: Case, parameter: Parameter, written: str, prior: Prior) -> Parameter:
    key, declared = ("calibration", "priors", written), case.quantity(parameter.key)
    assert declared
    if prior.uncertainty is not None:
        sigma = read_difference(
            parameter.kind, parameter.prior, prior.uncertainty, (*key, "uncertainty")
        )
        if not sigma:
            raise KeyProblem((*key, "uncertainty"), Note("is 0. List the key under fixed instead."))
        sigma /= parameter.prior if parameter.is_logarithmic else 1
        parameter = _bounded(
            replace(parameter, sigma=sigma, low=declared.bounds[0], high=declared.bounds[1])
        )
    low, high = (
        getattr(parameter, end)
        if given is None
        else case.absolute(read_value(declared, given, (*key, end)))
        for end, given in (("low", prior.low), ("high", prior.high))
    )
    if not low <= parameter.prior <= high or low == high:
        raise KeyProblem(key, Note("must have the case's own value between low and high."))
    least = parameter.prior * 1e-6 if parameter.is_logarithmic else low
    return replace(parameter, low=max(low, least), high=high)
