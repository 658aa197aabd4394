"""Erosion by ash, as an index relative to design. It is no life."""

import math
from typing import Annotated

from cfbsim.base.compiled import is_given, kernel
from cfbsim.base.schema import assumed, quantity
from cfbsim.base.units import NUMBER, VELOCITY
from cfbsim.components.base import Reported
from cfbsim.components.surface import Surface, SurfaceState
from cfbsim.plant.state import Plant


class Eroding(Surface):
    design_velocity: float | None = quantity(
        VELOCITY, "1 m/s", "40 m/s", "Of the gas; with it, there is a wear index"
    )
    wear_exponent: float = assumed(NUMBER, 1, 5, "Wear goes as the velocity to this power", 3.3)


class ErodingState(SurfaceState):
    keys: Eroding
    wear: Annotated[float, Reported("wear")]


@kernel
def find_wear(plant: Plant, unit: ErodingState, velocity: float) -> None:
    """The design's dust is that of the reference's fuel. Ash per heat stands for ash per gas."""
    design, fuel, usual = unit.keys.design_velocity, plant.inputs.fuel, plant.inputs.reference_fuel
    if is_given(design):
        dust = fuel.ash / fuel.lhv * usual.lhv / usual.ash if usual.ash > 0 else 1.0
        unit.wear = dust * math.pow(velocity / design, unit.keys.wear_exponent)
