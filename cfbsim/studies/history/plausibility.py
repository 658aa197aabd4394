"""Tells a dead sensor from a real departure."""

from collections.abc import Sequence

import numpy as np

from cfbsim.base.compiled import Mask, Vector
from cfbsim.base.constants import REFERENCE_TEMPERATURE
from cfbsim.base.units import PERCENT, TEMPERATURE, Kind
from cfbsim.case.sensors import Sensor

_NEAREST, _FARTHEST = 40.0, 120.0  # K from the model
_WIDEST_KELVIN, _WIDEST_SHARE, _WIDEST_POINTS = 60.0, 0.3, 0.08


def is_wild(sensors: Sequence[Sensor], predicted: Vector, measured: Vector) -> Mask:
    """By row and sensor: codes such as 999.9, and thermocouples that read the boiler house."""
    halfway = np.clip((predicted - REFERENCE_TEMPERATURE) / 2, _NEAREST, _FARTHEST)
    is_far = (measured > predicted + _FARTHEST) | (measured < predicted - halfway)
    return np.asarray(is_far & np.array([sensor.kind is TEMPERATURE for sensor in sensors], bool))


def widest_spread(kind: Kind, mean: Vector) -> Vector | float:
    """Between the sides of one duct, beyond which one of their sensors has failed."""
    if kind is TEMPERATURE:
        return np.maximum(_WIDEST_SHARE * (mean - REFERENCE_TEMPERATURE), _WIDEST_KELVIN)
    return _WIDEST_POINTS if kind is PERCENT else np.inf
