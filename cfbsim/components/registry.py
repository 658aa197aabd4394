"""The kinds of component that a case may use, and the dispatch to their kernels."""

from typing import Any

from cfbsim.base.compiled import inlined
from cfbsim.components import (
    air_heater,
    ash_cooler,
    attemperator,
    cyclone,
    damper,
    drum,
    external_exchanger,
    flue,
    gas_inlet,
    panel,
    recirculation,
    separator,
    tube_bank,
    wall,
)
from cfbsim.components.base import Component, Step
from cfbsim.components.furnace.furnace import Furnace

KINDS: tuple[type[Component], ...] = (
    Furnace,
    gas_inlet.GasInlet,
    panel.Panel,
    cyclone.Cyclone,
    flue.Flue,
    wall.Wall,
    tube_bank.TubeBank,
    air_heater.AirHeater,
    drum.Drum,
    separator.Separator,
    attemperator.Attemperator,
    damper.Damper,
    recirculation.Recirculation,
    external_exchanger.ExternalExchanger,
    ash_cooler.AshCooler,
)

BY_TYPE = {kind.model_fields["type"].default: kind for kind in KINDS}


def _dispatch(name: str, steps: list[Step | None]) -> Step:
    """A kernel that calls `steps[unit.kind]`. Numba needs that spelt out as a branch for each."""
    scope: dict[str, Any] = {f"step_{code}": step for code, step in enumerate(steps)}
    branches = (
        f"    if unit.kind == {code}: step_{code}(plant, unit)\n"
        for code, step in enumerate(steps)
        if step
    )
    scope["__name__"] = __name__
    exec(f"def {name}(plant, unit):\n{''.join(branches)}", scope)
    dispatch: Step = inlined(scope[name])
    return dispatch


finish_unit = _dispatch("finish_unit", [kind.finish for kind in KINDS])
prepare_unit = _dispatch("prepare_unit", [kind.prepare for kind in KINDS])
begin_unit = _dispatch("begin_unit", [kind.begin for kind in KINDS])
advance_unit = _dispatch("advance_unit", [kind.advance for kind in KINDS])
