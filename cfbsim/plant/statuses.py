"""How a point can end: as a solution, or with the physical reason why it is none."""

from typing import Any

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Note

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
UNFIT_REHEAT = _status(
    Note(
        "the reheat's flow or pressure cannot go with this main steam; let them follow the load, "
        "by operating.reheat_share and load_curves.reheat_pressure"
    )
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
UNLIFTED_BED = _status(
    Note(
        "the gas is too slow to lift the bed's solids; raise the load or least_primary_air, or "
        "make the bed finer by fuel.size, sorbent.size or the cyclone's cut_size"
    )
)
CHOKED_BED = _status(
    Note(
        "the bed would go out, as char would pile up in it faster than it burns; this fuel needs a "
        "hotter bed or, at full load, more air or finer crushing"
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
STARVED = _status(Note("this air cannot burn the fuel that is needed; raise operating.air_flow"))
NO_SUCH_LOAD = _status(
    Note("this fuel flow would raise steam outside 5 to 150 % of the rating; check it and its unit")
)
# Those that end a run in time.
FIRE_OUT = _status(
    Note("the fire has gone out: the bed is below dynamics.ignition, and would need its burners")
)
DRY_DRUM = _status(Note("the drum has run dry: it lost more water than the feedwater brought"))
FULL_DRUM = _status(Note("the drum has filled with water, which would pass into the steam"))
NO_PRESSURE = _status(Note("the pressure has collapsed: more steam left than the fire could raise"))
CRITICAL_DRUM = _status(
    Note("the pressure has passed what this boiler can hold; lower dynamics.safety_pressure")
)
LOST_IN_TIME = _status(Note("the solver could not take another step, however short"))


@kernel
def has_state(status: Any) -> Any:
    """Whether the iteration converged, be it to a state that no boiler could hold."""
    return (status == OK) | (status >= NO_STEAM)
