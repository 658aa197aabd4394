"""Says whether a point is a solution, and if not, the physical reason."""

from typing import Any

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Note
from cfbsim.components.drum import FUEL_RANGE
from cfbsim.components.plant import NONE, REHEAT, STEAM, WATER, Plant
from cfbsim.properties import grid, water

_LEAST_BED_TEMPERATURE, _MOST_BED_TEMPERATURE = 723.15, 1673.15

# The first is success. The statuses are the positions in this list.
REASONS = (
    Note("ok"),
    Note("the solver found no steady state; check this component's inputs"),
    Note("the feedwater pressure is above 21.8 MPa, too near the critical point for a drum boiler"),
    Note("the feedwater is at or above saturation, so it would boil before it reaches the boiler"),
    Note("the cold reheat steam is at or below saturation; check its pressure and temperature"),
    Note("the fuel releases too little heat once its unburnt carbon and limestone are counted"),
    Note("more air leaks in than the excess air allows, which leaves the fans none to supply"),
    Note("the evaporating surfaces cannot raise this steam flow at any firing rate"),
    Note("the bed would be below 450 °C, where no solid fuel keeps burning"),
    Note("the bed would be above 1400 °C, where ash melts; the furnace has too little cooling"),
    Note("the steam would pass 800 °C; it has too little flow or spray for this surface"),
    Note("the economizer would boil dry; it takes more heat than the steam flow needs"),
    Note("the spray would be more than the steam flow"),
)
(
    OK,
    NOT_CONVERGED,
    NEAR_CRITICAL,
    BOILING_FEEDWATER,
    WET_REHEAT,
    NO_HEAT,
    NO_AIR,
    NO_STEAM,
    COLD_BED,
    MOLTEN_BED,
    OVERHEATED,
    DRY_ECONOMIZER,
    FLOODED,
) = range(len(REASONS))


@kernel
def has_state(status: Any) -> Any:
    """Whether the iteration converged, be it to a state that no boiler could hold."""
    return (status == OK) | (status >= NO_STEAM)


@kernel
def check_inputs(plant: Plant) -> tuple[int, int]:
    """The status and the unit at fault, for what is plain before any iteration."""
    point = plant.point
    if point.feedwater_pressure > grid.HIGHEST_PRESSURE:
        return NEAR_CRITICAL, max(point.drum, 0)
    if point.feedwater_temperature >= point.saturation_temperature:
        return BOILING_FEEDWATER, max(point.drum, 0)
    cold_reheat = water.isobar(point.reheat_inlet_pressure)
    if point.reheat_flow > 0 and point.reheat_inlet_enthalpy < cold_reheat.vapour_enthalpy:
        return WET_REHEAT, plant.first_on_path[REHEAT]
    if (
        point.released_heat < 0.2 * point.fuel.lhv
        or not min(point.stoichiometric_air, point.fuel_scale) > 0
    ):
        return NO_HEAT, 0
    if point.excess_air - plant.units[0].air_leakage < 0.5:
        return NO_AIR, 0
    return OK, NONE


@kernel
def check_solution(plant: Plant, tolerance: float) -> tuple[int, int]:
    point = plant.point
    if not point.residual <= tolerance:
        return NOT_CONVERGED, 0
    for unit in plant.units:
        if (unit.path == STEAM or unit.path == REHEAT) and unit.fluid_out > grid.HOTTEST:
            return OVERHEATED, unit.index
        if unit.injected < unit.spray_asked:
            return FLOODED, unit.index
        if unit.path == WATER and unit.enthalpy_out > point.vapour_enthalpy:
            return DRY_ECONOMIZER, unit.index
    if not FUEL_RANGE[0] + 1e-6 < point.fuel_flow / point.fuel_scale < FUEL_RANGE[1] - 1e-6:
        return NO_STEAM, 0
    if len(plant.zones) and plant.zones[0].temperature < _LEAST_BED_TEMPERATURE:
        return COLD_BED, 0
    for zone in plant.zones:
        if zone.temperature > _MOST_BED_TEMPERATURE:
            return MOLTEN_BED, 0
    return OK, NONE
