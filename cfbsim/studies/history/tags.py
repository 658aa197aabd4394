"""A tag file: which historian columns are a case's inputs and measurements. It is only data."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from cfbsim.base import units
from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.schema import Quantity, Table, count, option, quantity
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor, find_sensor, read_uncertainty
from cfbsim.files.document import Document, FilePath, Key, Rules, read_document
from cfbsim.files.validation import as_table, check_keys, validate

STEAM_FLOW, BAROMETER = "operating.steam_flow", "operating.site_pressure"
FUEL_KEYS = ("fuel.moisture", "fuel.ash", "fuel.lhv")


class Time(Table):
    """Where the time stands. Times with an offset are brought to UTC; others stay as they are."""

    column: str | tuple[str, str] | None = option(
        "Or a date and a time column; the first by default", None
    )
    order: Literal["year_first", "day_first", "month_first"] | None = option(
        "Needed where the dates do not show it", None
    )


class Screening(Table):
    """When a row is not steady operation."""

    lowest_load: float = quantity(
        units.PERCENT, "5 %", "90 %", "Below this it is a shutdown", "25 %"
    )
    load_swing: float = quantity(
        units.PERCENT, "0.1 %", "100 %", "Of rating; more is a transient", "5 %"
    )
    settling_minutes: int = count(1, 1440, "How far back the swing is taken", 20)
    stuck_minutes: int = count(
        1, 100_000, "A value that holds this long while the load moves is stuck", 60
    )
    stuck_rows: int = count(3, 100_000, "And for at least this many rows", 15)
    alarm: float = quantity(
        units.PERCENT, "0.5 %", "90 %", "The loss of conductance that is fouling", "5 %"
    )


class Tag(Table):
    """One entry of `[inputs]`, by case key, or of `[measured]`, by sensor."""

    column: str | None = option("The heading", None)
    mean: tuple[str, ...] = option("Or headings to average, such as sides A and B", ())
    sum: tuple[str, ...] = option("Or headings to add up", ())
    unit: str = option('Such as "degF", "psig" or "short ton/h"', "")
    can_hold: bool = option("True for a value that may rightly stay the same for hours", False)
    uncertainty: Any = option("One σ of a measurement", None)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.mean or self.sum or (self.column or "",)

    def check(self) -> None:
        if (self.column is not None) + bool(self.mean) + bool(self.sum) != 1:
            raise KeyProblem("column", "or mean or sum must be given, and only one of them.")


class Signal(NamedTuple):
    """A tag that is known to fit the case."""

    key: Key  # in the tag file
    tag: Tag
    declared: Quantity
    unit: units.Unit
    sensor: Sensor | None = None
    uncertainty: float | None = None


@dataclass(frozen=True)
class Tags:
    time: Time
    screening: Screening
    inputs: dict[str, Signal]
    measured: dict[str, Signal]
    document: Document


def read_tags(path: FilePath, case: Case) -> Tags:
    document = read_document(path, Rules(dotted=(("inputs",), ("measured",))))
    data = document.data
    with document.blaming():
        check_keys(data, ("name", "time", "screening", "inputs", "measured"))
        inputs = dict(_input(case, *entry) for entry in _entries(data, "inputs"))
        measured = dict(_measurement(case, *entry) for entry in _entries(data, "measured"))
        if STEAM_FLOW not in inputs:
            raise KeyProblem(
                ("inputs", STEAM_FLOW), "is missing. Add it: it gives each row's load."
            )
        if {"operating.o2", "operating.excess_air"} <= inputs.keys():
            raise KeyProblem(("inputs", "operating.o2"), "cannot go with excess_air. Keep one.")
        return Tags(
            validate(Time, data.get("time", {}), ("time",)),
            validate(Screening, data.get("screening", {}), ("screening",)),
            inputs,
            measured,
            document,
        )


def _entries(data: dict[str, Any], table: str) -> list[tuple[Key, Tag]]:
    written = as_table(data.get(table, {}), (table,))
    return [((table, name), validate(Tag, tag, (table, name))) for name, tag in written.items()]


def _unit(declared: Quantity, tag: Tag, key: Key) -> units.Unit:
    try:
        unit = declared.kind.unit(tag.unit)
    except ValueError as error:
        raise KeyProblem((*key, "unit"), str(error)) from None
    if tag.sum and (unit.offset or unit.gauge or declared.kind is units.TEMPERATURE):
        raise KeyProblem((*key, "sum"), f"makes no sense for a {declared.kind.name}. Use mean.")
    return unit


def _input(case: Case, key: Key, tag: Tag) -> tuple[str, Signal]:
    name = case.short_key(key[1])
    known = [*filter(case.is_direct, case.numeric_keys()), BAROMETER, *FUEL_KEYS]
    if name not in known:
        raise KeyProblem(key, f"is no input that can change by row. {suggest(name, known)}")
    declared = case.quantity(name)
    assert declared
    return name, Signal(key, tag, declared, _unit(declared, tag, key))


def _measurement(case: Case, key: Key, tag: Tag) -> tuple[str, Signal]:
    sensor = find_sensor(case.graph.sensors, key[1], key)
    uncertainty = read_uncertainty(sensor, tag.uncertainty, (*key, "uncertainty"))
    unit = _unit(sensor.readings, tag, key)
    return sensor.name, Signal(key, tag, sensor.readings, unit, sensor, uncertainty)
