"""Where a boiler has several steady states, the one that burns the least fuel is the answer.

They arise in two ways. A cool bed or poor burn-out calls for more fuel, which burns worse still. Or
the sprays run out, the hotter steam calls for more fuel, and a damper turns the gas on to it.
"""

import math
from typing import NamedTuple

from cfbsim.base.compiled import kernel
from cfbsim.plant import statuses
from cfbsim.plant.state import Plant, has_furnace
from cfbsim.solver.iteration import RICH

_POOR_BURNOUT, _LOW_LOAD, _COOL_BED = 0.08, 0.15, 893.15
_COOL_CHAR, _COOL_WITH_CO, _MUCH_CO = 993.15, 1053.15, 1.5e-3
_SPRAY_SPENT, _SPRAY_STRAINED, _DAMPER_SPENT = 0.95, 0.7, 0.9
_DISTINCT = 1e-4  # of the fuel flow
_UNFIT = 1e30  # ranks after any fuel flow


class Choice(NamedTuple):
    """The best of the starts so far."""

    start: int
    rank: float
    has_rival: bool
    is_final: bool


@kernel
def _is_smouldering(plant: Plant) -> bool:
    """Where char and CO follow the temperature, a cool fire can keep itself cool."""
    coolest = _COOL_WITH_CO if plant.firing.co > _MUCH_CO else _COOL_CHAR
    return plant.bed.char_mass > 0 and plant.zones[0].temperature < coolest


@kernel
def is_plain(plant: Plant) -> bool:
    """Whether this is a solution far from both of those ways, so that no better one exists."""
    spray, damper = 0.0, -1.0
    for loop in plant.loops:
        if loop.is_spray:
            spray = max(spray, loop.demand)
        elif not loop.is_lime:
            damper = max(damper, loop.demand)
    most_spray = _SPRAY_STRAINED if damper > _DAMPER_SPENT else _SPRAY_SPENT
    return (
        plant.solving.status == statuses.OK
        and (damper < 0 or spray < most_spray)
        and not plant.firing.unburnt > _POOR_BURNOUT
        and plant.inputs.load > _LOW_LOAD
        and not (has_furnace(plant) and plant.zones[0].temperature < _COOL_BED)
        and not _is_smouldering(plant)
    )


@kernel
def weigh(choice: Choice, plant: Plant, start: int) -> Choice:
    """With the state that `start` has led to."""
    status, rank = plant.solving.status, plant.firing.fuel_flow
    if status != statuses.OK:
        rank = _UNFIT if statuses.has_state(status) else math.inf
    is_distinct = max(rank, choice.rank) > (1 + _DISTINCT) * min(rank, choice.rank)
    has_rival = choice.has_rival or (is_distinct and max(rank, choice.rank) < _UNFIT)
    if is_distinct and rank < choice.rank:
        return Choice(start, rank, has_rival, start == RICH)
    return Choice(choice.start, choice.rank, has_rival, start == RICH)
