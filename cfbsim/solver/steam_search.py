"""Finds the steam flow of a boiler whose fuel flow is given, by the secant method.

So much is prepared from the load that it is simpler to solve for the fuel a few times over.
"""

import math
from typing import NamedTuple

from cfbsim.base.compiled import clip, is_given, kernel, known
from cfbsim.plant import statuses
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.plant.state import Plant, has_furnace

_MOST_TRIES, _SLOPES = 30, (0.2, 3.0)
_LOOSER = 20.0  # than the iteration's tolerance, whose error shows in the fuel flow


class Search(NamedTuple):
    steam_flow: float  # to be tried; 0 once the search is over
    last_flow: float
    last_miss: float
    tries: int


@kernel
def first_steam(plant: Plant) -> Search:
    return Search(known(plant.inputs.operating.steam_flow), math.nan, math.nan, 0)


@kernel
def next_steam(plant: Plant, search: Search, tolerance: float) -> Search:
    """After a solve at `search.steam_flow`."""
    given, solving, flow = plant.inputs.operating.fuel_flow, plant.solving, search.steam_flow
    over = Search(0.0, flow, 0.0, search.tries)
    if not (is_given(given) and has_furnace(plant) and statuses.has_state(solving.status)):
        return over
    miss = math.log(known(given) / plant.firing.fuel_flow)
    if abs(miss) <= _LOOSER * tolerance:
        return over
    slope = (search.last_miss - miss) / math.log(flow / search.last_flow) if search.tries else 1.0
    rating = plant.inputs.boiler.rated_steam_flow
    better = flow * math.exp(miss / clip(slope, *_SLOPES))
    better = clip(better, LOAD_RANGE[0] * rating, LOAD_RANGE[1] * rating)
    if better != flow and search.tries < _MOST_TRIES:
        return Search(better, flow, miss, search.tries + 1)
    if solving.status == statuses.OK:
        solving.status = statuses.NO_SUCH_LOAD if better == flow else statuses.NOT_CONVERGED
        solving.culprit = 0
    return over
