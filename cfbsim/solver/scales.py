"""How each kind of unknown is scaled, started and bounded."""

from cfbsim.plant.point import FUEL_RANGE, MOST_UNBURNT, NONE, Solving
from cfbsim.properties import grid
from cfbsim.solver.records import POINT, Variable, offset


def _scaled(field: str, start: float, low: float, high: float) -> Variable:
    return Variable(NONE, offset(POINT, "solving", field), start, low, high)


# The bounds are far outside any boiler. A state beyond its limits must converge too, to say why.
_COLDEST = grid.COLDEST_GAS / Solving.temperature_scale
_HOTTEST = grid.HOTTEST_GAS / Solving.temperature_scale
SCALES = {
    "heat": _scaled("heat_scale", 0.0, -30.0, 30.0),
    "fuel": _scaled("fuel_scale", 1.0, *FUEL_RANGE)._replace(held_lean=0.9, held_rich=1.25),
    "temperature": _scaled("temperature_scale", 1.1, _COLDEST, _HOTTEST),
    # Char burns so much faster in a hot bed that a start which cools it can put the fire out.
    "fire": _scaled("temperature_scale", 1.16, _COLDEST, _HOTTEST)._replace(
        held_lean=1.15, held_rich=1.2
    ),
    "warming": _scaled("temperature_scale", 0.01, 0.0, 1.5),
    "share": _scaled("unit_scale", 0.3, 0.0, 1.0),
    "logarithm": _scaled("logarithm_scale", 0.0, -3.0, 1.0),
    "loss": _scaled("unit_scale", 0.0, 0.0, MOST_UNBURNT),
    "capture": _scaled("unit_scale", 0.5, 0.0, 1.0),
    "pressure": _scaled("pressure_scale", 1.0, 1e-3, 20.0),
    "flow": _scaled("flow_scale", 0.0, -1.0, 1.0),
    "position": _scaled("unit_scale", 1.0, 1e-10, 10.0),
    "damper": _scaled("unit_scale", 0.3, 0.0, 1.0)._replace(
        held_lean=1.0, held_rich=0.0, stays_held=True
    ),
}
