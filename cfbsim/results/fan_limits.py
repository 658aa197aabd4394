"""The limits of the fans, and the load that they allow."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cfbsim.base.notes import Note
from cfbsim.base.units import (
    DRAUGHT,
    MASS_FLOW,
    PERCENT,
    POWER,
    Amount,
    Kind,
)
from cfbsim.case.case import Case
from cfbsim.components.checks import Check
from cfbsim.plant import statuses
from cfbsim.plant.fans import FANS
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack

FAN_NAMES = {
    "primary": Note("the primary air fan"),
    "secondary": Note("the secondary air fan"),
    "loop_seal": Note("the loop-seal blower"),
    "induced": Note("the induced-draught fan"),
    "recirculation": Note("the gas recirculation fan"),
}
_FAN_LIMITS = {"flow": MASS_FLOW, "pressure": DRAUGHT, "power": POWER}
_LOAD_STEP = 0.0025


def fan_checks(case: Case) -> Iterator[Check]:
    for fan in FANS if case.fans else ():
        for what, kind in _FAN_LIMITS.items():
            if getattr(getattr(case.fans, fan), f"most_{what}") is not None:
                key = f"fans.{fan}.most_{what}"
                needed = layout_of(case).slot(None, f"draught.{fan}.{what}")
                note = partial(_beyond, case, fan, kind, needed)
                reads = needed, f"plant.inputs.{key}", "plant.inputs.load"
                yield Check("fan_limit", key, kind, reads, lambda need, most, _: need - most, note)


def _beyond(
    case: Case, fan: str, kind: Kind, slot: int, needed: float, most: float, now: float
) -> Note:
    values = {"fan": FAN_NAMES[fan], "needed": Amount(needed, kind), "most": Amount(most, kind)}
    if load := _allowed_load(case, slot, most, now):
        return Note(
            "{fan} would need {needed}, above its limit of {most}; that allows a load of {load}",
            load=Amount(load, PERCENT, 1),
            **values,
        )
    return Note(
        "{fan} would need {needed}, above its limit of {most}, and no lower load helps", **values
    )


def _allowed_load(case: Case, slot: int, most: float, now: float) -> float | None:
    """The highest below the present one, with the load curves and all else as they are."""
    layout, rated = layout_of(case), case.boiler.rated_steam_flow
    if not case.operating.steam_flow:
        case = case.with_values({"operating.steam_flow": MASS_FLOW.write(now * rated, 12)})
    loads = np.arange(now, LOAD_RANGE[0], -_LOAD_STEP)
    flow = [layout.key_slot(("operating", "steam_flow"))]
    for part in np.array_split(loads, len(loads) // 40 + 1):  # the lowest loads are slow to fail
        solved = solve_chunk(Chunk(layout, pack(case), flow, rated * part[:, None], [slot]))
        if len(allowed := part[solved.ok & (solved.outputs[0] <= most)]):
            return float(allowed[0])
        if (solved.status != statuses.OK).any():
            break
    return None
