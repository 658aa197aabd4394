"""The heat that fluidized solids bring to a wall or a tube."""

import math

from cfbsim.base.compiled import kernel, lesser
from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.heat_transfer.radiation import black_coefficient

SUSPENSION_DENSITY_RANGE = (0.5, 30.0)
PARTICLE_CONVECTION_RANGE = (0.3, 80.0)
IMMERSED_SIZE_RANGE_MM = (0.1, 0.8)
_BUBBLING_EMISSIVITY = 0.6  # bed to tube, allowing for the chilled particles next to it
_CLEAR_GAS_EMISSIVITY = 0.3  # of a furnace with no solids, walls included


@kernel
def _at_least_clear_gas(coefficient: float, temperature: float, wall: float) -> float:
    """The power laws fall to nothing with the solids, but the gas still radiates."""
    floor = _CLEAR_GAS_EMISSIVITY * black_coefficient(temperature, wall)
    return coefficient * floor / lesser(coefficient, floor)


@kernel
def wall_coefficients(density: float, temperature: float, wall: float) -> tuple[float, float]:
    """Bed to furnace wall and bed to hanging panel, radiation included, W/(m² K).

    On the projected area, for 0.5 to 30 kg/m³. Dutta and Basu, Journal of the Institute of Energy
    75 (2002) 85, from commercial boilers.
    """
    log_density = math.log(max(density, 1e-6))
    log_celsius = math.log(max(temperature - ZERO_CELSIUS, 1.0))
    to_wall = 5.0 * math.exp(0.391 * log_density + 0.408 * log_celsius)
    to_panel = 3.6 * math.exp(0.37 * log_density + 0.425 * log_celsius)
    return (
        _at_least_clear_gas(to_wall, temperature, wall),
        _at_least_clear_gas(to_panel, temperature, wall),
    )


@kernel
def particle_convection(density: float) -> float:
    """From the wall layer to a furnace wall, without radiation, W/(m² K).

    Breitholtz, Leckner and Baskakov, Powder Technology 120 (2001) 41, from six boilers.
    """
    return 25 * math.pow(density, 0.58)


@kernel
def immersed_tube_coefficient(
    size: float, length: float, conductivity: float, bed: float, tube: float
) -> float:
    """One tube in a bubbling bed at its best velocity; `length` is the `archimedes_length`.

    The textbook maximum Nu = 0.86 Ar^0.2, and grey radiation; for particles of 0.1 to 0.8 mm. It is
    within 20 % of Zabrodsky, Antonishin and Parnas, Can. J. Chem. Eng. 54 (1976) 52.
    """
    by_particles = 0.86 * math.pow(size / length, 0.6) * conductivity / size
    return by_particles + _BUBBLING_EMISSIVITY * black_coefficient(bed, tube)
