"""A tag file: which historian columns are a case's inputs and measurements. It is only data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from cfbsim.base import units
from cfbsim.base.errors import KeyProblem, Problems, ValueProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Quantity, Table, count, option, quantity, wet_name
from cfbsim.case.case import Case
from cfbsim.case.measured import unmodelled
from cfbsim.case.sensors import Sensor, find_sensor, read_uncertainty, to_reference_o2
from cfbsim.files.document import Document, FilePath, Key, Rules, read_document
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.validation import as_table, check_keys, validate

STEAM_FLOW, BAROMETER = "operating.steam_flow", "operating.site_pressure"
AMBIENT, HUMIDITY = "operating.ambient_temperature", "operating.humidity"
FUEL_KEYS = ("fuel.moisture", "fuel.ash", "fuel.lhv")
# In a case these hold at its reference. A tag gives what was measured in each row.
MEASURED_KEYS = (
    "combustion.carbon_in_fly_ash",
    "combustion.fly_ash_share",
    "combustion.co",
    "sorbent.capture",
)
AIR_KEYS = ("operating.excess_air", "operating.o2", "operating.o2_wet")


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


TABLES: dict[str, type[Table]] = {"time": TimeKeys, "table": TableKeys, "screening": Screening}


class Tag(Table):
    """One entry of `[inputs]`, by case key, or of `[measured]`, by sensor."""

    column: str | None = option("The heading, or in a long table the tag's name", None)
    mean: tuple[str, ...] = option("Or headings to average, such as sides A and B", ())
    sum: tuple[str, ...] = option("Or headings to add up", ())
    unit: str = option('Such as "degF", "psig", "short ton/h" or "% wet"', "")
    quality: str | None = option("The heading of its quality, if that is an unusual one", None)
    can_hold: bool = option("True for a value that may rightly stay the same for hours", False)
    uncertainty: Any = option("One σ of a measurement", None)

    @property
    def columns(self) -> tuple[str, ...]:
        return self.mean or self.sum or (self.column or "",)

    def check(self) -> None:
        if (self.column is not None) + bool(self.mean) + bool(self.sum) != 1:
            raise KeyProblem(
                "column",
                Note(
                    'must name one heading, such as "Steam flow". For several, give mean or sum '
                    "in its place. Give only one of the three."
                ),
            )


class Signal(NamedTuple):
    """A tag that is known to fit the case."""

    key: Key  # in the tag file
    tag: Tag
    declared: Quantity
    unit: units.Unit
    sensor: Sensor | None = None
    uncertainty: float | None = None
    can_stop: bool = False  # the boiler may trip, so that a flow of 0 is no code for a fault

    @property
    def can_hold(self) -> bool:
        return self.tag.can_hold or self.is_sampled or self.key[1] in (BAROMETER, *FUEL_KEYS)

    @property
    def is_sampled(self) -> bool:
        return bool(self.sensor and self.sensor.is_sampled)


@dataclass(frozen=True)
class Tags:
    time: TimeKeys
    table: TableKeys
    screening: Screening
    inputs: dict[str, Signal]
    measured: dict[str, Signal]
    document: Document


class Vocabulary(NamedTuple):
    """What a job's tags may name."""

    inputs: Mapping[str, Quantity]
    sensors: Mapping[str, Sensor]
    is_in_time: bool = False

    @classmethod
    def of_steady_rows(cls, case: Case) -> "Vocabulary":
        keys = [*filter(case.is_direct, case.numeric_keys()), BAROMETER, *FUEL_KEYS]
        inputs = {key: declared for key in keys if (declared := case.quantity(key))}
        return cls(inputs, case.graph.sensors)


def read_tags(path: FilePath, case: Case, known: Vocabulary | None = None) -> Tags:
    known = known or Vocabulary.of_steady_rows(case)
    document = read_document(path, Rules(dotted=(("inputs",), ("measured",))))
    data = document.data
    with document.blaming():
        check_keys(data, ("name", *TABLES, "inputs", "measured"))
        problems = Problems()
        tables: dict[str, Any] = {}
        for name, schema in TABLES.items():
            with problems.gathering():
                tables[name] = validate(schema, data.get(name, {}), (name,))
        for name, read in (("inputs", read_input), ("measured", read_measurement)):
            tables[name] = {}
            for entry, written in as_table(data.get(name, {}), (name,)).items():
                with problems.gathering():
                    key = name, entry
                    tables[name].update([read(case, known, key, validate(Tag, written, key))])
        problems.raise_any()
        if STEAM_FLOW not in tables["inputs"] and not (
            known.is_in_time and (tables["inputs"] or tables["measured"])
        ):
            raise KeyProblem(("inputs", STEAM_FLOW), missing("inputs", STEAM_FLOW))
        if tables["time"].elapsed and not known.is_in_time:
            raise KeyProblem(("time", "elapsed"), Note("is only for a scenario. Give dates."))
        if len(air := [key for key in AIR_KEYS if key in tables["inputs"]]) > 1:
            other = air[0].removeprefix("operating.")
            raise KeyProblem(
                tables["inputs"][air[1]].key, Note("cannot go with {other}. Keep one.", other=other)
            )
        return Tags(document=document, **tables)


def _unit(declared: Quantity, tag: Tag, key: Key) -> units.Unit:
    try:
        unit = declared.unit(tag.unit)
    except ValueProblem as problem:
        raise KeyProblem((*key, "unit"), problem.note) from None
    if tag.sum and (unit.offset or unit.gauge or declared.kind is units.TEMPERATURE):
        raise KeyProblem(
            (*key, "sum"), Note("makes no sense for a {kind}. Use mean.", kind=declared.kind.name)
        )
    return unit


def read_input(case: Case, known: Vocabulary, key: Key, tag: Tag) -> tuple[str, Signal]:
    name = wet_name(case.short_key(key[1]), tag.unit)
    if not (declared := known.inputs.get(name)):
        hint = suggest(name, known.inputs)
        raise KeyProblem(key, Note("is no input that can change by row. {hint}", hint=hint))
    return name, Signal(key, tag, declared, _unit(declared, tag, key), can_stop=known.is_in_time)


def read_measurement(case: Case, known: Vocabulary, key: Key, tag: Tag) -> tuple[str, Signal]:
    sensor = find_sensor(known.sensors, wet_name(key[1], tag.unit), key)
    uncertainty = read_uncertainty(sensor, tag.uncertainty, (*key, "uncertainty"))
    for problem in unmodelled(case, sensor.name, key):
        raise problem
    factor = 1.0
    if sensor.kind is units.EMISSION:
        try:
            spelling, o2 = units.split_oxygen(tag.unit)
        except ValueProblem as fault:
            raise KeyProblem((*key, "unit"), fault.note) from None
        factor = to_reference_o2(spelling, o2, case.combustion.reference_o2, (*key, "unit"))
        tag = tag.model_copy(update={"unit": spelling})
    unit = _unit(sensor.readings, tag, key)
    unit = unit._replace(factor=unit.factor * factor)
    return sensor.name, Signal(
        key, tag, sensor.readings, unit, sensor, uncertainty, known.is_in_time
    )
