"""Says whether a point is a solution, and if not, the physical reason."""

import math
from typing import Any

from cfbsim.base.compiled import given_or, is_given, kernel
from cfbsim.base.notes import Note
from cfbsim.combustion.stoichiometry import LEAST_LHV
from cfbsim.components.furnace.burning import MOST_UNBURNT
from cfbsim.components.furnace.state import FurnaceState, has_inventory
from cfbsim.components.separator import least_flow
from cfbsim.plant.paths import REHEAT, STEAM, WATER
from cfbsim.plant.point import FUEL_RANGE, NONE
from cfbsim.plant.state import Plant, has_furnace, of_known_kind
from cfbsim.properties import grid, water

_LEAST_BED_TEMPERATURE, _MOST_BED_TEMPERATURE = 723.15, 1673.15

REASONS: list[Note] = []  # by status


def _status(reason: Note) -> int:
    REASONS.append(reason)
    return len(REASONS) - 1


OK = _status(Note("ok"))
NOT_CONVERGED = _status(Note("the solver found no steady state; check this component's inputs"))
NEAR_CRITICAL = _status(
    Note(
        "the feedwater pressure is above 21.8 MPa, too near the critical point for a drum; "
        "use a separator"
    )
)
ABOVE_TABLES = _status(Note("the feedwater is above 40 MPa; check the pressure drops"))
NO_WET_MODE = _status(
    Note(
        "below its least flow the separator must hold water, which needs a pressure under the "
        "critical one; give load_curves.steam_pressure"
    )
)
BOILING_SPRAY = _status(Note("the spray water is at or above saturation; check its temperature"))
BOILING_FEEDWATER = _status(
    Note("the feedwater is at or above saturation, so it would boil before it reaches the boiler")
)
WET_REHEAT = _status(
    Note("the cold reheat steam is at or below saturation; check its pressure and temperature")
)
NO_HEAT = _status(
    Note("the fuel releases too little heat once its unburnt carbon and limestone are counted")
)
NO_AIR = _status(
    Note("more air leaks in than the excess air allows, which leaves the fans none to supply")
)
# With the statuses from here on, the iteration did converge.
NO_STEAM = _status(Note("the evaporating surfaces cannot raise this steam flow at any firing rate"))
COLD_BED = _status(
    Note(
        "the bed would be below 450 °C, where no solid fuel keeps burning; raise the load, cut "
        "the air or burn a drier fuel"
    )
)
NO_BURNOUT = _status(
    Note(
        "the bed would go out, as half of the carbon would leave unburnt; this fuel needs a "
        "hotter bed or more air"
    )
)
EMPTY_BED = _status(
    Note(
        "the bed cannot be held, as it loses more solids than the ash brings; add [make_up] for "
        "sand, or raise its maximum"
    )
)
SLUMPED_BED = _status(
    Note(
        "the gas is too slow to lift the bed's solids; raise the load or least_primary_air, or "
        "check particle_size"
    )
)
MOLTEN_BED = _status(
    Note("the bed would be above 1400 °C, where ash melts; the furnace has too little cooling")
)
OVERHEATED = _status(
    Note("the steam would pass 800 °C; it has too little flow or spray for this surface")
)
DRY_ECONOMIZER = _status(
    Note("the economizer would boil dry; it takes more heat than the steam flow needs")
)
FLOODED = _status(Note("the spray would be more than the steam flow"))


@kernel
def has_state(status: Any) -> Any:
    """Whether the iteration converged, be it to a state that no boiler could hold."""
    return (status == OK) | (status >= NO_STEAM)


@kernel
def check_inputs(plant: Plant) -> tuple[int, int]:
    """The status and the unit at fault, for what is plain before any iteration."""
    ends, firing = plant.water, plant.firing
    if ends.feed.pressure > grid.HIGHEST_IN_A_DRUM and not ends.is_once_through:
        return NEAR_CRITICAL, max(ends.junction, 0)
    if ends.feed.pressure > grid.HIGHEST_PRESSURE:
        return ABOVE_TABLES, ends.junction
    is_wet = ends.is_once_through and plant.inputs.operating.steam_flow < least_flow(plant)
    if is_wet and ends.raised.pressure > grid.HIGHEST_IN_A_DRUM:
        return NO_WET_MODE, ends.junction
    if ends.feed.temperature >= ends.raised.temperature:
        return BOILING_FEEDWATER, max(ends.junction, 0)
    for unit in plant.units:
        if unit.spray_enthalpy > grid.CRITICAL_ENTHALPY and not unit.is_tapped:
            return BOILING_SPRAY, unit.index
    cold = ends.cold_reheat
    if cold.flow > 0 and cold.enthalpy < water.isobar(cold.pressure).vapour_enthalpy:
        return WET_REHEAT, plant.first_on_path[REHEAT]
    if (
        firing.released_heat < 0.2 * plant.inputs.fuel.lhv
        or plant.inputs.fuel.lhv < LEAST_LHV
        or not min(firing.stoichiometric_air, firing.air_then, plant.solving.fuel_scale) > 0
    ):
        return NO_HEAT, 0
    if plant.air.excess - plant.units[0].leakage < 0.5:
        return NO_AIR, 0
    return OK, NONE


@kernel
def check_solution(plant: Plant, tolerance: float) -> tuple[int, int]:
    if not plant.solving.residual <= tolerance:
        return NOT_CONVERGED, 0
    bed = _check_bed(plant) if has_furnace(plant) else OK
    if bed != OK and bed != MOLTEN_BED:  # a cause that explains any of those below
        return bed, 0
    for unit in plant.units:
        if (unit.path == STEAM or unit.path == REHEAT) and unit.fluid_out > grid.HOTTEST:
            return OVERHEATED, unit.index
        if unit.injected < unit.spray_asked:
            return FLOODED, unit.index
        if unit.path == WATER and unit.enthalpy_out > plant.water.raised.enthalpy:
            return DRY_ECONOMIZER, unit.index
    firing_rate = plant.firing.fuel_flow / plant.solving.fuel_scale
    if not FUEL_RANGE[0] + 1e-6 < firing_rate < FUEL_RANGE[1] - 1e-6:
        return NO_STEAM, 0
    return bed, NONE if bed == OK else 0


@kernel
def _check_bed(plant: Plant) -> int:
    furnace: FurnaceState = of_known_kind(plant, 0)
    if has_inventory(plant):
        make_up, finest = plant.inputs.make_up, plant.sizes[0]
        most = given_or(make_up.maximum, math.inf) if is_given(make_up.least_bottom_ash) else 0.0
        if furnace.lifting_velocity < finest.terminal:
            return SLUMPED_BED
        if plant.firing.sand * plant.firing.fuel_flow > most:
            return EMPTY_BED
    if plant.zones[0].temperature < _LEAST_BED_TEMPERATURE:
        return COLD_BED
    if plant.firing.unburnt >= MOST_UNBURNT:
        return NO_BURNOUT
    for zone in plant.zones:
        if zone.temperature > _MOST_BED_TEMPERATURE:
            return MOLTEN_BED
    return OK
