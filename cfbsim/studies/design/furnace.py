"""The furnace's shape, from the gas's velocity and its time in the furnace; and its cyclone."""

import math
from typing import NamedTuple

import numpy as np

from cfbsim.base.constants import ATMOSPHERE, ZERO_CELSIUS
from cfbsim.properties import gas
from cfbsim.studies.design.fuels import UsualFiring

# Fitted to usual heights: 24 m at 75 t/h, 38 m at 440 t/h, and Łagisza's 48 m at 1296 t/h.
_SMALL, _LARGE = 15e6, 300e6  # W
_VELOCITIES = 4.4, 5.2
_LEAST_RESIDENCE, _RESIDENCE_EXPONENT = 4.0, 0.2
_MOST_DEPTH = 11.0  # m; secondary air reaches no further in from both sides
_ASPECT, _OPEN_SHARE = 2.0, 0.04
_TAPERS = 0.17, 0.2  # of the height, in small and large boilers
_NOZZLES = 0.36  # of the tapered height
_FINEST_CUT, USUAL_CUT, _COARSEST_CUT = 12e-6, 22e-6, 35e-6  # m
_USUAL_FALL, _MOST_FALL = 30.0, 42.0  # K from the bed to the exit
_FALL_PER_CUT = 55.0  # K more for each e-fold of the cut size, at most
_LEAST_UPPER_DROP = 820.0  # Pa; it goes about inversely with the cut size


class FurnaceShape(NamedTuple):
    velocity: float
    residence: float
    cross_section: float
    height: float
    bed_height: float
    nozzles: float
    depth: float

    @property
    def perimeter(self) -> float:
        return 2 * (self.depth + self.cross_section / self.depth)

    @property
    def bed_walls(self) -> float:
        return self.perimeter * self.bed_height

    @property
    def upper_walls(self) -> float:
        """With the roof, and without the openings to the cyclones."""
        whole = self.perimeter * (self.height - self.bed_height) + self.cross_section
        return (1 - _OPEN_SHARE) * whole


def by_size(heat: float, small: float, large: float) -> float:
    return float(np.interp(math.log(heat), np.log([_SMALL, _LARGE]), [small, large]))


def shape_for(heat: float, flow: gas.Mixture, firing: UsualFiring) -> FurnaceShape:
    velocity = round(firing.velocity * by_size(heat, *_VELOCITIES), 1)
    residence = _LEAST_RESIDENCE * max(firing.residence * (heat / _SMALL) ** _RESIDENCE_EXPONENT, 1)
    section = gas.volume(flow, ZERO_CELSIUS + firing.bed_C, ATMOSPHERE) / velocity
    height = round(velocity * residence, 1)
    depth = min(math.sqrt(section / _ASPECT), _MOST_DEPTH)
    bed = round(by_size(heat, *_TAPERS) * height, 1)
    nozzles = _NOZZLES * bed
    return FurnaceShape(velocity, residence, section, height, bed, nozzles, depth)


def cut_size_after(cut_size: float, upper_drop: float, fall: float) -> float:
    """A step from the last cyclone towards one that returns enough solids, and no more."""

    def for_fall(wanted: float) -> float:
        return cut_size * math.exp((wanted - fall) / _FALL_PER_CUT)

    enough = min(for_fall(_MOST_FALL), cut_size * upper_drop / _LEAST_UPPER_DROP)
    wanted = min(max(for_fall(_USUAL_FALL), USUAL_CUT), enough)
    return round(min(max(wanted, _FINEST_CUT), _COARSEST_CUT), 6)
