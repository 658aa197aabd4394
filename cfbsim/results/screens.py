"""The limits of the furnace, and the screens on what is burnt in it. They are flags, not rates."""

from collections.abc import Iterator

import numpy as np

from cfbsim.base.constants import M_CL, M_S
from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import EMISSION, MASS_FLOW, PERCENT, TEMPERATURE, VELOCITY
from cfbsim.case.case import Case
from cfbsim.results.check import Check, Reader, window

_ROUNDING = 1e-6


def furnace_checks(case: Case, value: Reader) -> Iterator[Check]:
    limits, (furnace, cyclone) = case.limits, case.paths.gas[:2]
    bed, what = value("bed", furnace), Note("the bed temperature")
    yield window("bed_temperature", what, TEMPERATURE, bed, limits.bed_low, limits.bed_high)
    speed, what = value("gas_velocity", furnace), Note("the fluidizing velocity")
    yield window(
        "fluidizing_velocity", what, VELOCITY, speed, limits.velocity_low, limits.velocity_high
    )
    yield from _fluidization(value, furnace)
    if case.reference and case.reference.nox:
        gas, what = value("gas_out", cyclone), Note("for any SNCR, the gas in the cyclone")
        yield window("sncr_window", what, TEMPERATURE, gas, limits.sncr_low, limits.sncr_high)
    for name, field, limit in (("SO2", "so2", limits.so2), ("NOx", "nox", limits.nox)):
        if limit:
            found, what = value(f"accounts.{field}"), Note("the {name} emitted", name=name)
            yield window("emissions", what, EMISSION, found, 0.0, limit)

    alkali, iron = value("inputs.fuel.alkali"), value("inputs.fuel.iron")
    hhv = value("inputs.fuel.hhv")
    yield Check(
        "agglomeration",
        (1e9 * alkali > limits.alkali * hhv)
        & (iron < limits.iron_over_alkali * alkali)
        & (bed > limits.sintering_bed),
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
        speed < needed,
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
        flow < least * (1 - _ROUNDING),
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
        (chlorine > limits.chlorine * dry)
        & (2 * sulfur / M_S < limits.sulfur_over_chlorine * chlorine / M_CL)
        & (steam > limits.corroding_steam),
        lambda: Note(
            "chlorine may corrode the superheaters: the dry fuel has {chlorine}, with too little "
            "sulfur to protect them; keep the steam below {limit}",
            chlorine=Amount(chlorine / dry, PERCENT),
            limit=Amount(limits.corroding_steam, TEMPERATURE, 0),
        ),
    )
