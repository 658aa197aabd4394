"""One pass of successive approximation: from trial duties, fuel and handles to better ones."""

import math

from cfbsim.base.compiled import clip, kernel
from cfbsim.components.plant import NONE, Plant
from cfbsim.components.registry import advance_unit, begin_unit
from cfbsim.solver import fluids

_MOST_CASING_RATIO = 0.5  # reached only in the first pass, when no surface has a duty yet


@kernel
def _set_handles(plant: Plant) -> None:
    for unit in plant.units:
        if unit.control != NONE:
            travel = unit.maximum - unit.minimum
            unit.position = unit.minimum + plant.loops[unit.control].demand * travel
        else:
            unit.position = (
                unit.minimum
                if math.isnan(unit.setting)
                else clip(unit.setting, unit.minimum, unit.maximum)
            )
        begin_unit(plant, unit)


@kernel
def _share_casing_loss(plant: Plant) -> None:
    """Spread q5 over the surfaces in proportion to their duties, which is what φ does."""
    point, duties = plant.point, 0.0
    for unit in plant.units:
        if unit.area > 0:
            duties += abs(unit.duty)
    loss = point.casing_share * point.fuel_flow * point.fuel.lhv
    point.casing_ratio = min(loss / duties, _MOST_CASING_RATIO) if duties else 0.0
    if point.drum == NONE:  # a section bears only its own part
        point.casing_ratio = point.casing_share


@kernel
def _regulate(plant: Plant) -> None:
    """At a fixed point, each target is met or its handles are at the limit that comes closest."""
    for loop in plant.loops:
        error = plant.buffer[loop.set_point] + loop.offset - plant.buffer[loop.sensor]
        loop.demand = clip(loop.demand + loop.gain * plant.point.load * error, 0.0, 1.0)


@kernel
def one_pass(plant: Plant) -> None:
    _set_handles(plant)
    _share_casing_loss(plant)
    fluids.march_water_and_steam(plant)
    fluids.march_air(plant)
    for unit in plant.units:
        advance_unit(plant, unit)
    _regulate(plant)
