"""The limits of the tubes and the fans."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cfbsim.base.notes import Amount, Name, Note
from cfbsim.base.units import (
    DRAUGHT,
    MASS_FLOW,
    NUMBER,
    PERCENT,
    POWER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Kind,
)
from cfbsim.case.case import LOAD_RANGE, Case
from cfbsim.components.air_heater import AirHeater
from cfbsim.plant.fans import FANS
from cfbsim.results.check import Check, Read, reader
from cfbsim.solver import diagnosis
from cfbsim.solver.batch import Chunk, solve_chunk
from cfbsim.solver.layout import layout_of

FAN_NAMES = {
    "primary": Note("the primary air fan"),
    "secondary": Note("the secondary air fan"),
    "loop_seal": Note("the loop-seal blower"),
    "induced": Note("the induced-draught fan"),
    "recirculation": Note("the gas recirculation fan"),
}
_FAN_LIMITS = {"flow": MASS_FLOW, "pressure": DRAUGHT, "power": POWER}
_LOAD_STEP = 0.0025
_TAKES_SO3 = 0.5  # a sulfur capture from which the lime leaves next to none


def tube_checks(case: Case, read: Read) -> Iterator[Check]:
    value, limits, layout = reader(case, read), case.limits, layout_of(case)
    for name, part in case.components.items():
        keys = vars(part)
        if keys.get("metal_limit") and case.graph.path_of.get(name) in ("steam", "reheat"):
            metal = value("metal", name)
            limit = read(layout.key_slot(("components", name, "metal_limit")))
            yield Check(
                "metal_temperature",
                f"{name}.metal_limit",
                metal - limit,
                TEMPERATURE_DIFFERENCE,
                partial(_too_hot, name, metal, limit),
            )
        if keys.get("design_velocity"):
            wear = value("wear", name)
            yield Check(
                "wear", f"{name}.wear", wear - limits.wear, NUMBER, partial(_worn, name, wear)
            )
    for name in case.graph.of_kind(AirHeater):
        acid = value("accounts.acid_dew_point") + limits.cold_end_above_acid
        damp = value("accounts.water_dew_point") + limits.cold_end_above_water
        least = np.where(value("firing.sulfur_capture") > _TAKES_SO3, damp, np.fmax(acid, damp))
        metal = value("metal", name)
        yield Check(
            "cold_end",
            f"{name}.cold_end",
            least - metal,
            TEMPERATURE_DIFFERENCE,
            partial(_too_cold, name, metal, least),
        )


def _too_hot(name: str, metal: float, limit: float) -> Note:
    return Note(
        "{name}: the hottest tube's metal is at {metal}, above its limit of {limit}",
        name=Name(name),
        metal=Amount(metal, TEMPERATURE),
        limit=Amount(limit, TEMPERATURE),
    )


def _worn(name: str, wear: float) -> Note:
    return Note("{name} wears {wear:.1f} times as fast as by design", name=Name(name), wear=wear)


def _too_cold(name: str, metal: float, least: float) -> Note:
    return Note(
        "{name}: the cold end's metal is at {metal}, and needs {least} to stay dry; "
        "operating.coil_temperature would warm it",
        name=Name(name),
        metal=Amount(metal, TEMPERATURE),
        least=Amount(float(least), TEMPERATURE),
    )


def fan_checks(case: Case, read: Read) -> Iterator[Check]:
    layout = layout_of(case)
    for fan in FANS if case.fans else ():
        for what, kind in _FAN_LIMITS.items():
            if getattr(getattr(case.fans, fan), f"most_{what}") is not None:
                slots = (
                    layout.slot(None, f"draught.{fan}.{what}"),
                    layout.key_slot(("fans", fan, f"most_{what}")),
                )
                needed, most = map(read, slots)
                note = partial(_beyond, case, fan, kind, needed, most, slots[0])
                yield Check("fan_limit", f"fans.{fan}.most_{what}", needed - most, kind, note)


def _beyond(case: Case, fan: str, kind: Kind, needed: float, most: float, slot: int) -> Note:
    values = {"fan": FAN_NAMES[fan], "needed": Amount(needed, kind), "most": Amount(most, kind)}
    if load := _allowed_load(case, slot, most):
        return Note(
            "{fan} would need {needed}, above its limit of {most}; that allows a load of {load}",
            load=Amount(load, PERCENT, 1),
            **values,
        )
    return Note(
        "{fan} would need {needed}, above its limit of {most}, and no lower load helps", **values
    )


def _allowed_load(case: Case, slot: int, most: float) -> float | None:
    """The highest below the present one, with the load curves and all else as they are."""
    layout, rated = layout_of(case), case.boiler.rated_steam_flow
    loads = np.arange(case.operating.steam_flow / rated, LOAD_RANGE[0], -_LOAD_STEP)
    flow = [layout.key_slot(("operating", "steam_flow"))]
    for part in np.array_split(loads, len(loads) // 40 + 1):  # the lowest loads are slow to fail
        solved = solve_chunk(Chunk(layout, layout.pack(case), flow, rated * part[:, None], [slot]))
        if len(allowed := part[solved.ok & (solved.outputs[0] <= most)]):
            return float(allowed[0])
        if (solved.status != diagnosis.OK).any():
            break
    return None


def equipment_notes(case: Case) -> Iterator[Note]:
    if case.fans and not case.operating.bed_pressure_drop:
        yield Note("fans: without operating.bed_pressure_drop, the bed's is assumed to be 8 kPa")
    for name, part in case.components.items():
        if vars(part).get("metal_limit") and case.graph.path_of.get(name) not in (
            "steam",
            "reheat",
        ):
            yield Note(
                "{name}: {key} has no effect beside the other keys", name=name, key="metal_limit"
            )
