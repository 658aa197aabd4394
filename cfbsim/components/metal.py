"""The metal temperature of the hottest tube of a superheater or a reheater."""

from cfbsim.base.compiled import given_or, kernel
from cfbsim.components.surface import SurfaceState, inside_resistance
from cfbsim.heat_transfer.exchanger import PARALLEL
from cfbsim.plant.paths import REHEAT, STEAM
from cfbsim.properties import water

# Assumed. The front of a tube takes more than its mean flux.
FRONT_OVER_MEAN = 1.4
# Where the case gives no tubes.
_USUAL_DIAMETER, _USUAL_WALL = 0.045, 0.005
_USUAL_SUPERHEATER_FILM, _USUAL_REHEATER_FILM = 2000.0, 800.0


@kernel
def mid_wall_rise(
    flux: float, diameter: float, wall: float, conductivity: float, inside: float
) -> float:
    """Above the steam. `flux` and the `inside` film's resistance are both on the outer area."""
    ratio = diameter / (diameter - 2 * wall)
    return flux * (ratio * wall / (conductivity * (1 + ratio)) + inside)


@kernel
def find_metal(surface: SurfaceState) -> None:
    """At the tube's outlet, unless its inlet is hotter."""
    if surface.path != STEAM and surface.path != REHEAT:
        return
    keys = surface.keys
    diameter = given_or(keys.tube_diameter, _USUAL_DIAMETER)
    wall = given_or(keys.tube_wall, min(_USUAL_WALL, diameter / 8))
    inside = inside_resistance(surface, surface.fluid_flow, surface.film_group)
    if not inside:
        film = _USUAL_SUPERHEATER_FILM if surface.path == STEAM else _USUAL_REHEATER_FILM
        inside = diameter / (diameter - 2 * wall) / film
    per_kelvin = mid_wall_rise(
        FRONT_OVER_MEAN * surface.coefficient, diameter, wall, keys.metal_conductivity, inside
    )
    share = min(per_kelvin, 1.0)

    rise = surface.enthalpy_out - surface.enthalpy_in
    worst = surface.enthalpy_out + (keys.deviation - 1) * max(rise, 0.0)
    steam = water.temperature(water.isobar(surface.pressure_out), worst)
    at_outlet, at_inlet = surface.gas_in, surface.gas_cooled
    if surface.pattern == PARALLEL:
        at_outlet, at_inlet = at_inlet, at_outlet
    steam = min(steam, max(at_outlet, surface.fluid_out))  # no tube gets hotter than its gas
    surface.metal = max(
        steam + share * (at_outlet - steam),
        surface.fluid_in + share * (at_inlet - surface.fluid_in),
    )
