"""How a gas lifts particles."""

import math

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import GRAVITY


@kernel
def archimedes_length(density: float, gas_density: float, viscosity: float) -> float:
    """The size of a particle whose Archimedes number is 1."""
    return math.pow(viscosity**2 / (gas_density * (density - gas_density) * GRAVITY), 1 / 3)


@kernel
def terminal_velocity(size: float, length: float, kinematic_viscosity: float) -> float:
    """Of a sphere, by Haider and Levenspiel (1989). `length` is the `archimedes_length`."""
    reduced = size / length
    return kinematic_viscosity / length / (18 / reduced**2 + 0.591 / math.sqrt(reduced))


@kernel
def least_fluidizing_velocity(size: float, length: float, kinematic_viscosity: float) -> float:
    """Wen and Yu (1966), good to some 35 %. `length` is the `archimedes_length`."""
    reynolds = math.sqrt(33.7**2 + 0.0408 * (size / length) ** 3) - 33.7
    return reynolds * kinematic_viscosity / size


@kernel
def carry_over(terminal: float, velocity: float, gas_density: float) -> float:
    """What the gas lifts from a bed of one size, kg/(m² s): Geldart's elutriation constant."""
    return 23.7 * gas_density * velocity * math.exp(-5.4 * terminal / velocity)


@kernel
def circulation_ratio(fly_ash_share: float, cyclone_efficiency: float) -> float:
    """Solids returned per kg of ash fed."""
    return fly_ash_share * cyclone_efficiency / (1 - cyclone_efficiency)
