"""The limits that an operator cares about, for one point or for a whole batch of them."""

from collections.abc import Callable, Collection, Iterator
from functools import cache, lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from cfbsim.base.fields import Fields
from cfbsim.base.notes import NOTHING, Note
from cfbsim.base.units import (
    NUMBER,
    PERCENT,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Amount,
    Kind,
)
from cfbsim.case.case import Case
from cfbsim.components.air_heater import AirHeater
from cfbsim.components.checks import Check, Setting
from cfbsim.plant.limits import Limits
from cfbsim.plant.paths import STEAM_PATHS
from cfbsim.results.fan_limits import fan_checks
from cfbsim.results.screens import agglomeration_check, chlorine_check, emission_checks, resting_on
from cfbsim.results.set_points import control_checks
from cfbsim.solver.layout import Layout, layout_of

FLAGS = (
    "bed_temperature",
    "spray_exhausted",
    "control_at_limit",
    "fluidizing_velocity",
    "steaming_economizer",
    "acid_dew_point",
    "outside_calibration",
    "defluidization",
    "sncr_window",
    "emissions",
    "agglomeration",
    "chlorine_corrosion",
    "fan_limit",
    "metal_temperature",
    "cold_end",
    "wear",
    "several_states",
)


class CalibratedInput(NamedTuple):
    """An input whose range a calibration records."""

    field: str
    what: Note
    kind: Kind
    margin: float  # how far beyond the range still counts as inside


CALIBRATED_INPUTS = {
    "load": CalibratedInput("inputs.load", Note("the load"), PERCENT, 0.02),
    "fuel.lhv": CalibratedInput("inputs.fuel.lhv", Note("the LHV"), SPECIFIC_ENERGY, 1e6),
    "fuel.ash": CalibratedInput("inputs.fuel.ash", Note("the fuel's ash"), PERCENT, 0.05),
    "excess_air": CalibratedInput("air.excess", Note("the excess air ratio"), NUMBER, 0.05),
}
# Warnings about the fire come first, and then those about the steam and the tubes.
_FIRST = {
    flag: rank
    for rank, flags in enumerate(
        (
            ("bed_temperature", "fluidizing_velocity", "defluidization", "sncr_window"),
            ("emissions", "agglomeration", "chlorine_corrosion"),
            ("spray_exhausted", "control_at_limit"),
            ("metal_temperature", "wear"),
            ("cold_end",),
        )
    )
    for flag in flags
}
_RESTS_ON = {
    "limits.so2": "sulfur",
    "limits.nox": "nitrogen",
    "acid_dew_point": "sulfur",
    "cold_end": "sulfur",
}
# The keys of [limits] that some boilers have no check for.
_OPTIONAL = {
    "sncr_window": ("sncr_low", "sncr_high"),
    "wear": ("wear",),
    "emissions": ("so2", "nox"),
}
# What a check reads that a case may lack.
_NEEDS = {
    "sodium_fouling": ("Na2O", "K2O", "CaO", "MgO", "Fe2O3", "SiO2", "Al2O3"),
    "agglomeration": ("Na2O", "K2O", "Fe2O3"),
    "chlorine_corrosion": ("Cl", "S", "CaO"),
    "acid_dew_point": ("S",),
    "cold_end": ("S",),
    "emissions": ("S", "N", "reference.nox"),
    "sncr_window": ("reference.nox",),
    "wear": ("design_velocity",),
}


class Checked(NamedTuple):
    """A check with its values: numbers, or an array of each for a batch."""

    flag: str
    name: str
    excess: Any
    kind: Kind
    note: Callable[[], Note]  # for a single point

    @property
    def is_crossed(self) -> Any:
        return self.excess > 0

    @property
    def is_unchecked(self) -> Any:
        """The case does not give something that the answer depends on."""
        return np.isnan(self.excess)


def checks(case: Case, read: Callable[[int], Any]) -> Iterator[Checked]:
    """`read` gives the value at a place in the buffer."""
    for check, slots in _placed_checks(case):
        values = list(map(read, slots))
        note = partial(check.note, *values)
        yield Checked(check.flag, check.name, check.excess(*values), check.kind, note)


def needs(case: Case, flags: Collection[str], lacking: Collection[str]) -> Fields:
    """For each flag that was not checked, what to give. `lacking` is what the fuels lack."""
    absent = {*lacking, "design_velocity"}
    if (case.limits.nox or "sncr_window" in flags) and not (case.reference and case.reference.nox):
        absent.add("reference.nox")
    return Fields({flag: [key for key in _NEEDS.get(flag, ()) if key in absent] for flag in flags})


def watched_slots(case: Case) -> list[int]:
    """The places that `checks` reads."""
    return [slot for _, slots in _placed_checks(case) for slot in slots]


@lru_cache(maxsize=4)
def _placed_checks(case: Case) -> list[tuple[Check, list[int]]]:
    layout = layout_of(case)
    owned: list[tuple[Check, str]] = [
        (check, name)
        for name, component in case.components.items()
        for check in component.checks(
            Setting(name, case.graph.path_of.get(name), case.limits, case.reference)
        )
    ]
    owned += [(check, "") for check in _boiler_checks(case)]
    owned += [(check, "") for check in _idle_limits(case, {check.flag for check, _ in owned})]
    for number, (check, name) in enumerate(owned):
        if item := _RESTS_ON.get(check.name) or _RESTS_ON.get(check.flag):
            owned[number] = resting_on(item, check), name
    owned.sort(key=lambda pair: _FIRST.get(pair[0].flag, len(_FIRST)))
    return [(check, [_slot(layout, name, read) for read in check.reads]) for check, name in owned]


def _slot(layout: Layout, component: str, read: str | int) -> int:
    if isinstance(read, int):
        return read
    owner, _, field = read.partition(".")
    if field.startswith("keys."):
        return layout.key_slot(("components", component, field.removeprefix("keys.")))
    return layout.slot(component if owner == "state" else None, field)


def _boiler_checks(case: Case) -> Iterator[Check]:
    """Those that belong to no one component."""
    if not case.graph.is_section:
        yield from emission_checks(case.limits)
        yield agglomeration_check(case.limits)
    yield chlorine_check(case.limits, case.finds_burnout)
    yield from control_checks(case)
    yield from fan_checks(case)
    yield _SEVERAL_STATES
    yield _STEAMING
    yield _dew_point_check(case)
    for name, calibrated in CALIBRATED_INPUTS.items():
        if span := case.calibrated.ranges.get(name):
            yield _calibration_check(name, calibrated, *span)


def _idle_limits(case: Case, checked: Collection[str]) -> Iterator[Check]:
    """A limit that the user has set is not kept just because nothing checks it."""
    for flag, keys in _OPTIONAL.items():
        for key in () if flag in checked else keys:
            if getattr(case.limits, key) != getattr(_usual_limits(), key):
                yield _unchecked(flag, f"limits.{key}")
    for name, part in case.components.items():
        if getattr(part, "metal_limit", None) and case.graph.path_of.get(name) not in STEAM_PATHS:
            yield _unchecked("metal_temperature", f"{name}.metal_limit")


def _unchecked(flag: str, name: str) -> Check:
    return Check(flag, name, NUMBER, (), lambda: np.nan, lambda: NOTHING)


_usual_limits = cache(Limits)
_SEVERAL_STATES = Check(
    "several_states",
    "several_states",
    NUMBER,
    reads=("plant.solving.has_rival",),
    excess=lambda has_rival: has_rival - 0.5,
    note=lambda _: Note(
        "the boiler has more than one steady state here; this is the one that burns the least "
        "fuel, and an upset could leave it in another"
    ),
)
_STEAMING = Check(
    "steaming_economizer",
    "steaming_economizer",
    PERCENT,
    reads=("plant.accounts.economizer_quality",),
    excess=lambda quality: quality,
    note=lambda quality: Note(
        "the economizer is steaming, with {quality} of steam at its outlet",
        quality=Amount(quality, PERCENT),
    ),
)


def _dew_point_check(case: Case) -> Check:
    # Of air heaters side by side, one is colder than the mixed gas.
    cold_ends = [layout_of(case).slot(name, "gas_out") for name in case.graph.of_kind(AirHeater)]
    margin = case.limits.dew_point_margin
    return Check(
        "acid_dew_point",
        "limits.dew_point_margin",
        TEMPERATURE_DIFFERENCE,
        reads=("plant.accounts.acid_dew_point", "plant.accounts.exit_gas_temperature", *cold_ends),
        excess=lambda dew_point, *gases: dew_point + margin - reduce(np.minimum, gases),
        note=lambda dew_point, *gases: Note(
            "the exit gas at {exit_gas} is near or below its acid dew point, "
            "estimated at {dew_point}",
            exit_gas=Amount(min(gases), TEMPERATURE),
            dew_point=Amount(dew_point, TEMPERATURE),
        ),
    )


def _calibration_check(name: str, calibrated: CalibratedInput, low: float, high: float) -> Check:
    field, what, kind, margin = calibrated
    return Check(
        "outside_calibration",
        name,
        kind,
        reads=(f"plant.{field}",),
        excess=lambda found: np.maximum(low - found, found - high) - margin,
        note=lambda found: Note(
            "{what} is {value}, outside the calibrated range of {low} to {high}",
            what=what,
            value=Amount(found, kind),
            low=Amount(low, kind),
            high=Amount(high, kind),
        ),
    )
