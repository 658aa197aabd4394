"""Says whether a point is a solution, and if not, the physical reason."""

from cfbsim.base.compiled import is_given, kernel
from cfbsim.combustion.stoichiometry import LEAST_LHV
from cfbsim.components.drum import DrumState
from cfbsim.components.separator import least_flow
from cfbsim.plant import statuses
from cfbsim.plant.operating import MOST_REHEAT_PRESSURE, REHEAT_SHARES
from cfbsim.plant.paths import REHEAT, STEAM, WATER
from cfbsim.plant.point import FUEL_RANGE, MOST_UNBURNT, NONE
from cfbsim.plant.state import ComponentState, Plant, has_furnace, of_known_kind
from cfbsim.properties import grid, water

_LEAST_BED_TEMPERATURE, _MOST_BED_TEMPERATURE = 723.15, 1673.15
_LEAST_PRESSURE = 0.15e6
_WIDEST_VALVE = 3.0  # times the rated flow at the rated pressure
_LEEWAY = 1.05  # so that a case at a bound still has slopes against its inputs


@kernel
def _fits_main_steam(plant: Plant) -> bool:
    """A case is checked as it is read, but the rows of a batch are not."""
    ends, (least, most) = plant.water, REHEAT_SHARES
    share = ends.cold_reheat.flow / ends.delivered
    is_lower = ends.hot_reheat.pressure <= MOST_REHEAT_PRESSURE * ends.steam.pressure
    return is_lower and least / _LEEWAY < share < most * _LEEWAY


@kernel
def check_inputs(plant: Plant) -> tuple[int, int]:
    """The status and the component at fault, for what is plain before any iteration."""
    ends, firing = plant.water, plant.firing
    if ends.feed.pressure > grid.HIGHEST_IN_A_DRUM and not ends.is_once_through:
        return statuses.NEAR_CRITICAL, max(ends.junction, 0)
    if ends.feed.pressure > grid.HIGHEST_PRESSURE:
        return statuses.ABOVE_TABLES, ends.junction
    is_wet = ends.is_once_through and ends.delivered < least_flow(plant)
    if is_wet and ends.raised.pressure > grid.HIGHEST_IN_A_DRUM:
        return statuses.NO_WET_MODE, ends.junction
    if ends.feed.temperature >= ends.raised.temperature:
        return statuses.BOILING_FEEDWATER, max(ends.junction, 0)
    for component in plant.components:
        if component.spray_enthalpy > grid.CRITICAL_ENTHALPY and not component.is_tapped:
            return statuses.BOILING_SPRAY, component.index
    cold = ends.cold_reheat
    if cold.flow > 0 and cold.enthalpy < water.isobar(cold.pressure).vapour_enthalpy:
        return statuses.WET_REHEAT, plant.first_on_path[REHEAT]
    if cold.flow > 0 and not _fits_main_steam(plant):
        return statuses.UNFIT_REHEAT, plant.first_on_path[REHEAT]
    if (
        firing.released_heat < 0.2 * plant.inputs.fuel.lhv
        or plant.inputs.fuel.lhv < LEAST_LHV
        or not min(firing.stoichiometric_air, firing.reference_air, plant.solving.fuel_scale) > 0
    ):
        return statuses.NO_HEAT, 0
    if plant.air.excess - plant.components[0].leakage < 0.5:
        return statuses.NO_AIR, 0
    return statuses.OK, NONE


@kernel
def _is_overheated(component: ComponentState) -> bool:
    is_steam = component.path == STEAM or component.path == REHEAT or component.body.volume > 0
    return is_steam and component.fluid_out > grid.HOTTEST


@kernel
def check_in_time(plant: Plant) -> tuple[int, int]:
    """What ends a run."""
    ends = plant.water
    if plant.zones[0].temperature < plant.inputs.dynamics.ignition:
        return statuses.FIRE_OUT, 0
    if plant.solids.status != statuses.OK:
        return plant.solids.status, 0
    if plant.zones[0].temperature > _MOST_BED_TEMPERATURE:
        return statuses.MOLTEN_BED, 0
    passable = _WIDEST_VALVE * ends.steam.pressure / plant.solving.pressure_scale
    if ends.steam.pressure < _LEAST_PRESSURE or ends.delivered > passable * plant.time.steam.scale:
        return statuses.NO_PRESSURE, ends.junction
    highest = grid.HIGHEST_PRESSURE if ends.is_once_through else grid.HIGHEST_IN_A_DRUM
    if ends.raised.pressure > highest:
        return statuses.CRITICAL_DRUM, ends.junction
    if not ends.is_once_through:
        drum: DrumState = of_known_kind(plant, ends.junction)
        if abs(drum.circuit.level) > drum.circuit.depth:
            return statuses.FULL_DRUM if drum.circuit.level > 0 else statuses.DRY_DRUM, drum.index
    for component in plant.components:
        if _is_overheated(component):
            return statuses.OVERHEATED, component.index
    return statuses.OK, NONE


@kernel
def check_solution(plant: Plant, tolerance: float) -> tuple[int, int]:
    if not plant.solving.residual <= tolerance:
        return statuses.NOT_CONVERGED, 0
    bed = _check_bed(plant) if has_furnace(plant) else statuses.OK
    if (
        bed != statuses.OK and bed != statuses.MOLTEN_BED
    ):  # a cause that explains any of those below
        return bed, 0
    if is_given(plant.air.given_flow) and plant.air.excess < 1:
        return statuses.STARVED, 0
    for component in plant.components:
        if _is_overheated(component):
            return statuses.OVERHEATED, component.index
        if component.injected < component.spray_asked:
            return statuses.FLOODED, component.index
        if component.path == WATER and component.enthalpy_out > plant.water.raised.enthalpy:
            return statuses.DRY_ECONOMIZER, component.index
    firing_rate = plant.firing.fuel_flow / plant.solving.fuel_scale
    if not FUEL_RANGE[0] + 1e-6 < firing_rate < FUEL_RANGE[1] - 1e-6:
        return statuses.NO_STEAM, 0
    return bed, NONE if bed == statuses.OK else 0


@kernel
def _check_bed(plant: Plant) -> int:
    if plant.solids.status != statuses.OK:
        return plant.solids.status
    if plant.zones[0].temperature < _LEAST_BED_TEMPERATURE:
        return statuses.COLD_BED
    if plant.firing.unburnt >= MOST_UNBURNT:
        return statuses.NO_BURNOUT
    for zone in plant.zones:
        if zone.temperature > _MOST_BED_TEMPERATURE:
            return statuses.MOLTEN_BED
    return statuses.OK
