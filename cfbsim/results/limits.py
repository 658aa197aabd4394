"""The limits that an operator cares about, for one point or for a whole batch of them."""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from cfbsim.base.notes import Amount, Name, Note
from cfbsim.base.units import (
    NUMBER,
    PERCENT,
    SPECIFIC_ENERGY,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Kind,
)
from cfbsim.case.case import Case
from cfbsim.case.controls import OUTLETS, Regulator, only_sprays
from cfbsim.components.air_heater import AirHeater
from cfbsim.results.check import Check, Read, reader
from cfbsim.results.equipment import fan_checks, tube_checks
from cfbsim.results.screens import fuel_checks, furnace_checks
from cfbsim.solver.layout import layout_of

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
_HELD_WITHIN = 0.01  # K


def checks(case: Case, read: Read) -> Iterator[Check]:
    value, limits = reader(case, read), case.limits
    if not case.graph.is_section:
        yield from furnace_checks(case, value)
    yield from fuel_checks(case, value)
    yield from _controls(case, read)
    yield from tube_checks(case, read)
    yield from fan_checks(case, read)

    yield Check(
        "several_states",
        "several_states",
        value("solving.has_rival") - 0.5,
        NUMBER,
        lambda: Note(
            "the boiler has more than one steady state here; this is the one that burns the least "
            "fuel, and an upset could leave it in another"
        ),
    )
    quality = value("accounts.economizer_quality")
    yield Check(
        "steaming_economizer",
        "steaming_economizer",
        quality,
        PERCENT,
        lambda: Note(
            "the economizer is steaming, with {quality} of steam at its outlet",
            quality=Amount(quality, PERCENT),
        ),
    )
    # Of air heaters side by side, one is colder than the mixed gas.
    cold_ends = [value("gas_out", name) for name in case.graph.of_kind(AirHeater)]
    exit_gas = reduce(np.minimum, cold_ends, value("accounts.exit_gas_temperature"))
    dew_point = value("accounts.acid_dew_point")
    yield Check(
        "acid_dew_point",
        "limits.dew_point_margin",
        dew_point + limits.dew_point_margin - exit_gas,
        TEMPERATURE_DIFFERENCE,
        lambda: Note(
            "the exit gas at {exit_gas} is near or below its acid dew point, "
            "estimated at {dew_point}",
            exit_gas=Amount(exit_gas, TEMPERATURE),
            dew_point=Amount(dew_point, TEMPERATURE),
        ),
    )
    for name, (field, what, kind, margin) in CALIBRATED_INPUTS.items():
        if span := case.calibrated.ranges.get(name):
            found, (low, high) = value(field), span
            note = partial(_outside_calibration, what, kind, found, low, high)
            excess = np.maximum(low - found, found - high) - margin
            yield Check("outside_calibration", name, excess, kind, note)


def _outside_calibration(what: Note, kind: Kind, value: float, low: float, high: float) -> Note:
    return Note(
        "{what} is {value}, outside the calibrated range of {low} to {high}",
        what=what,
        value=Amount(value, kind),
        low=Amount(low, kind),
        high=Amount(high, kind),
    )


def _controls(case: Case, read: Read) -> Iterator[Check]:
    """A target floats if none of the controls on it holds it, nor does it lie between two."""
    layout, controls = layout_of(case), list(case.controls.values())
    for name, path in OUTLETS.items():
        is_free = all(control.sensor.name != name for control in controls)
        if is_free and case.graph.routes[path] and getattr(case.operating, f"{path}_temperature"):
            set_point = read(layout.key_slot(("operating", f"{path}_temperature")))
            yield _uncontrolled(name, read(layout.sensor_slot(case.graph.sensors[name])), set_point)
    for sensor in dict.fromkeys(control.sensor for control in controls):
        numbers = [number for number, control in enumerate(controls) if control.sensor == sensor]
        # A backup's set point is not what [operating] asked for.
        numbers = [n for n in numbers if not (controls[n].value or controls[n].offset)] or numbers
        handles = [handle for number in numbers for handle in controls[number].handles]
        reading = read(layout.sensor_slot(sensor))
        set_points = [layout.set_point(number, read) for number in numbers]
        nearest = np.minimum(
            np.maximum(reading, reduce(np.minimum, set_points)), reduce(np.maximum, set_points)
        )
        demands = [read(layout.demand_slot(number)) for number in numbers]

        flag = "spray_exhausted" if only_sprays(case.graph, handles) else "control_at_limit"
        note = partial(_floating, [controls[n] for n in numbers], demands, reading, nearest)
        # While the target is held, what is left of the handles' travel says how safely.
        travels = (
            np.minimum(own, 1 - own) * abs(controls[n].authority)
            for n, own in zip(numbers, demands, strict=True)
        )
        excess = abs(reading - nearest) - _HELD_WITHIN - reduce(np.maximum, travels)
        yield Check(flag, sensor.name, excess, TEMPERATURE_DIFFERENCE, note)


def _floating(
    controls: list[Regulator], demands: list[float], reading: float, set_point: float
) -> Note:
    # Name the control whose handles have opened furthest in trying.
    demand, control = max(zip(demands, controls, strict=True), key=lambda pair: pair[0])
    return Note(
        "{target} floats at {reading}, off its set point of {set_point}: {handles} at the {limit}",
        target=Name(control.sensor.name),
        reading=Amount(reading, TEMPERATURE),
        set_point=Amount(set_point, TEMPERATURE),
        handles=Name(", ".join(control.handles)),
        limit=Note("upper limit") if demand > 0.5 else Note("lower limit"),
    )


def _uncontrolled(name: str, reading: Any, set_point: Any) -> Check:
    return Check(
        "control_at_limit",
        name,
        abs(reading - set_point) - _HELD_WITHIN,
        TEMPERATURE_DIFFERENCE,
        lambda: Note(
            "{target} is {reading}, not {set_point}: no control holds it",
            target=Name(name),
            reading=Amount(reading, TEMPERATURE),
            set_point=Amount(set_point, TEMPERATURE),
        ),
    )


def watched_slots(case: Case) -> list[int]:
    """The places that `checks` reads."""
    slots: list[int] = []

    def record(slot: int) -> float:
        slots.append(slot)
        return 0.0

    list(checks(case, record))
    return slots
