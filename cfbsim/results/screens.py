"""The limits of the furnace, and the screens on what is burnt in it. They are flags, not rates."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from cfbsim.base.constants import M_CL, M_S
from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import (
    EMISSION,
    MASS_FLOW,
    PERCENT,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    VELOCITY,
)
from cfbsim.case.case import Case
from cfbsim.results.check import Check, Reader, window

_ROUNDING = 1e-3


def _all_of(*excesses: Any) -> Any:
    """The excess of conditions that must all hold. The last sets the unit."""
    return reduce(np.minimum, excesses)


def furnace_checks(case: Case, value: Reader) -> Iterator[Check]:
    limits, (furnace, cyclone) = case.limits, case.paths.gas[:2]
    bed, what = value("bed", furnace), Note("the bed temperature")
    yield from window(
        "bed_temperature", "bed", what, TEMPERATURE, bed, limits.bed_low, limits.bed_high
    )
    speed, what = value("gas_velocity", furnace), Note("the fluidizing velocity")
    yield from window(
        "fluidizing_velocity",
        "velocity",
        what,
        VELOCITY,
        speed,
        limits.velocity_low,
        limits.velocity_high,
    )
    yield from _fluidization(value, furnace)
    if case.reference and case.reference.nox:
        gas, what = value("gas_out", cyclone), Note("for any SNCR, the gas in the cyclone")
        yield from window(
            "sncr_window", "sncr", what, TEMPERATURE, gas, limits.sncr_low, limits.sncr_high
        )
    for name, field, limit in (("SO2", "so2", limits.so2), ("NOx", "nox", limits.nox)):
        if limit:
            found, what = value(f"accounts.{field}"), Note("the {name} emitted", name=name)
            yield from window("emissions", field, what, EMISSION, found, 0.0, limit)

    alkali, iron = value("inputs.fuel.alkali"), value("inputs.fuel.iron")
    hhv = value("inputs.fuel.hhv")
    yield Check(
        "agglomeration",
        "limits.sintering_bed",
        _all_of(
            (1e9 * alkali - limits.alkali * hhv) / 1e4,
            (limits.iron_over_alkali * alkali - iron) * 1e6,
            bed - limits.sintering_bed,
        ),
        TEMPERATURE_DIFFERENCE,
        lambda: Note(
            "the bed may agglomerate: the fuel has {alkali:.2f} kg of alkali per GJ and little "
            "iron; keep the bed below {limit}, and renew it often",
            alkali=1e9 * alkali / hhv,
            limit=Amount(limits.sintering_bed, TEMPERATURE, 0),
        ),
    )


def _fluidization(value: Reader, furnace: str) -> Iterator[Check]:
    speed, needed = value("grid_velocity", furnace), value("slumping_velocity", furnace)
    yield Check(
        "defluidization",
        f"{furnace}.coarse_size",
        needed - speed,
        VELOCITY,
        lambda: Note(
            "the coarse solids would stop fluidizing: the grid gives {speed} and they need "
            "{needed}; raise the primary air",
            speed=Amount(speed, VELOCITY, 2),
            needed=Amount(needed, VELOCITY, 2),
        ),
    )
    flow, least = value("grid_flow", furnace), value("least_flow", furnace)
    yield Check(
        "defluidization",
        f"{furnace}.least_primary_air",
        least * (1 - _ROUNDING) - flow,
        MASS_FLOW,
        lambda: Note(
            "the grid gets {flow}, less than its least flow of {least}",
            flow=Amount(flow, MASS_FLOW),
            least=Amount(least, MASS_FLOW),
        ),
    )


def fuel_checks(case: Case, value: Reader) -> Iterator[Check]:
    """Sulfur turns chlorides into harmless sulfates, unless lime has taken it first."""
    limits, chlorine = case.limits, value("inputs.fuel.chlorine")
    dry = 1 - value("inputs.fuel.moisture")
    sulfur = value("inputs.fuel.sulfur") * (1 - value("firing.sulfur_capture"))
    steam = np.maximum(value("water.steam.temperature"), value("water.hot_reheat.temperature"))
    yield Check(
        "chlorine_corrosion",
        "limits.corroding_steam",
        _all_of(
            (chlorine - limits.chlorine * dry) * 1e5,
            (limits.sulfur_over_chlorine * chlorine / M_CL - 2 * sulfur / M_S) * 1e6,
            steam - limits.corroding_steam,
        ),
        TEMPERATURE_DIFFERENCE,
        lambda: Note(
            "chlorine may corrode the superheaters: the dry fuel has {chlorine}, with too little "
            "sulfur to protect them; keep the steam below {limit}",
            chlorine=Amount(chlorine / dry, PERCENT),
            limit=Amount(limits.corroding_steam, TEMPERATURE, 0),
        ),
    )
