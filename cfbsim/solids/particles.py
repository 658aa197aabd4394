"""How a gas lifts particles."""

import math

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import GRAVITY

_SIZE_CLASSES = (-1.282, -0.524, 0.0, 0.524, 1.282)  # normal scores of five equal masses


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
def carry_over(
    size: float,
    spread: float,
    density: float,
    velocity: float,
    gas_density: float,
    viscosity: float,
) -> float:
    """The solids that the gas can lift out, kg/(m² s): Geldart's elutriation constant.

    Sizes are log-normal, with median `size` and geometric deviation `spread`. The fines keep
    the loop turning at low load, where solids of one size would all settle.
    """
    length = archimedes_length(density, gas_density, viscosity)
    log_spread, lifted = math.log(spread), 0.0
    for score in _SIZE_CLASSES:
        class_size = size * math.exp(score * log_spread)
        terminal = terminal_velocity(class_size, length, viscosity / gas_density)
        lifted += math.exp(-5.4 * terminal / velocity)
    return 23.7 * gas_density * velocity * lifted / len(_SIZE_CLASSES)


@kernel
def circulation_ratio(fly_ash_share: float, cyclone_efficiency: float) -> float:
    """Solids returned per kg of ash fed."""
    return fly_ash_share * cyclone_efficiency / (1 - cyclone_efficiency)
