"""Tells a dead sensor from a real departure."""

from collections.abc import Sequence

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.constants import REFERENCE_TEMPERATURE
from cfbsim.base.units import AIR_FLOW, MASS_FLOW, PERCENT, TEMPERATURE, Kind
from cfbsim.case.sensors import Sensor
from cfbsim.studies.history.tags import Signal

_NEAREST, _FARTHEST = 40.0, 120.0  # K from the model
_WIDEST_KELVIN, _WIDEST_SHARE, _WIDEST_POINTS = 60.0, 0.3, 0.08
_LEAST_POINTS, _WIDEST_OF_PERCENT, _WIDEST_OF_OTHERS = 0.02, 0.85, 0.5  # of the highest side
_FLUE_OXYGEN = 0.001, 0.2
_LEAST_FLOW, _MOST_FLOW = 1e-3, 5.0  # times the rated steam flow; only solids go round faster
_METER_AT_REST = -5e-3  # likewise


def is_wild(sensors: Sequence[Sensor], predicted: Vector, measured: Vector) -> Mask:
    """By row and sensor: codes such as 999.9, and thermocouples that read the boiler house."""
    halfway = np.clip((predicted - REFERENCE_TEMPERATURE) / 2, _NEAREST, _FARTHEST)
    is_far = (measured > predicted + _FARTHEST) | (measured < predicted - halfway)
    return np.asarray(is_far & np.array([sensor.kind is TEMPERATURE for sensor in sensors], bool))


def usual(values: Vector) -> float:
    sample = values[:: len(values) // 1000 + 1]
    return float(np.median(known)) if len(known := sample[np.isfinite(sample)]) else 0.0


def possible_range(signal: Signal, rated_flow: float) -> tuple[float, float]:
    """Narrower than the declared one, where that would take a code such as 0 or 9999."""
    (low, high), sensor = signal.declared.bounds, signal.sensor
    if signal.can_stop and not low and signal.declared.kind in (MASS_FLOW, AIR_FLOW):
        is_solids = sensor and sensor.field in ("solids_flow", "fluid_flow")
        return _METER_AT_REST * rated_flow, high if is_solids else _MOST_FLOW * rated_flow
    if sensor and signal.declared.gas and not signal.can_stop:
        return _FLUE_OXYGEN
    if sensor and sensor.kind is MASS_FLOW and sensor.field not in ("solids_flow", "fluid_flow"):
        can_stop = sensor.component or sensor.name.endswith("spray")
        return low if can_stop else _LEAST_FLOW * rated_flow, _MOST_FLOW * rated_flow
    return low, high


def is_dead_line(part: Vector, total: Vector) -> Mask:
    """Of steam lines that share the flow, one reads nothing and the others have not taken over."""
    is_idle = part <= 0.01 * total
    if not is_idle.any() or not 1 / 5 < usual(part[total > 0] / total[total > 0]) < 4 / 5:
        return np.zeros(len(part), bool)
    return np.asarray(is_idle & (total > 0) & (total < 1.5 * usual((total - part)[~is_idle])))


def disagree(kind: Kind, sides: Sequence[Vector], mean: Vector) -> Mask:
    """The sides of one duct, so far apart that one of their sensors has failed."""
    highest = np.max(sides, axis=0)
    if kind is TEMPERATURE:
        widest = np.maximum(_WIDEST_SHARE * (mean - REFERENCE_TEMPERATURE), _WIDEST_KELVIN)
    elif kind is PERCENT:
        widest = np.clip(_WIDEST_OF_PERCENT * highest, _LEAST_POINTS, _WIDEST_POINTS)
    else:
        widest = _WIDEST_OF_OTHERS * np.maximum(highest, usual(highest))
    return np.asarray(highest - np.min(sides, axis=0) > widest)
