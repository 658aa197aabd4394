"""The usual masses and volumes of pressure parts, from their geometry. All are assumed."""

import math
from typing import Any, NamedTuple

from cfbsim.base.schema import quantity
from cfbsim.base.units import MASS, VOLUME

STEEL_DENSITY, STEEL_HEAT_CAPACITY = 7850.0, 500.0
# Tube diameter and wall by path. An air heater without tubes is taken as one of sheets.
USUAL_TUBES = {
    "water": (0.032, 0.004),
    "evaporator": (0.06, 0.007),
    "once_through": (0.038, 0.007),
    "steam": (0.042, 0.006),
    "reheat": (0.057, 0.0045),
    "air": (0.05, 0.0006),
}
_PITCH, _MEMBRANE = 4 / 3, 0.006  # in diameters; m thick
_WITH_HEADERS = 4 / 3
# Drum and downcomers are scaled from those of Åström and Bell, Automatica 36 (2000) 363.
_THEIR_VOLUME, _THEIR_RATING, _SCALING = 51.0, 139.0, 0.7
_STRESS, _WITH_ENDS = 130e6, 1.5
DRUM_SHARE = 0.8  # of that volume
_DRUM_LENGTH = 7.0  # diameters


class Masses(NamedTuple):
    """A component's, named as its keys are. 0 where it has none."""

    metal_mass: float = 0.0
    fluid_volume: float = 0.0
    lining_mass: float = 0.0


def mass_key(description: str) -> Any:
    return quantity(MASS, "0.001 t", "1e5 t", f"{description}; assumed from the geometry")


def volume_key(description: str) -> Any:
    return quantity(VOLUME, "0.001 m3", "1e4 m3", f"{description}; assumed from the geometry")


def of_tubes(area: float, diameter: float, wall: float, faces: int) -> Masses:
    """`area` is that of the tubes themselves, or else of so many `faces` of a membrane wall."""
    metal, volume = wall * (1 - wall / diameter), (diameter - 2 * wall) ** 2 / (4 * diameter)
    if faces:
        tubes = math.pi / _PITCH
        metal, volume = (
            (tubes * metal + _MEMBRANE * (1 - 1 / _PITCH)) / faces,
            tubes * volume / faces,
        )
    return Masses(_WITH_HEADERS * area * metal * STEEL_DENSITY, _WITH_HEADERS * area * volume)


def drum_volume(rated_steam_flow: float) -> float:
    return float(_THEIR_VOLUME * (rated_steam_flow / _THEIR_RATING) ** _SCALING)


def drum_metal(volume: float, pressure: float) -> float:
    """Of a cylinder whose wall carries the hoop stress."""
    return _WITH_ENDS * 2 * volume * pressure / _STRESS * STEEL_DENSITY


def water_surface(volume: float) -> float:
    diameter = math.cbrt(4 * DRUM_SHARE * volume / (math.pi * _DRUM_LENGTH))
    return _DRUM_LENGTH * diameter**2
