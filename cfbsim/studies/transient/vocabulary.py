"""What a scenario's table may hold, and the tags that a plain table's own headings give."""

from collections.abc import Iterator
from dataclasses import replace

from cfbsim.base import units
from cfbsim.base.errors import InputError, KeyProblem, suggest
from cfbsim.base.fields import suffix_of, unit_of
from cfbsim.base.notes import Note
from cfbsim.case.case import Case
from cfbsim.case.sensors import Sensor
from cfbsim.files.document import Document, Rules
from cfbsim.files.headers import heading_key
from cfbsim.files.logs.channels import split_unit
from cfbsim.files.settings import TableKeys, TimeKeys
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import UserTable, read_tables
from cfbsim.studies.history.tags import (
    AIR_KEYS,
    Screening,
    Signal,
    Tag,
    Tags,
    Vocabulary,
    read_input,
    read_measurement,
)
from cfbsim.studies.transient.stepper import ORDERS, can_change, check_furnace

_TIME = "time"
_CLOCKS = {
    form.format(_TIME, unit): unit
    for unit in ("s", "min", "h")
    for form in ("{}_{}", "{} ({})", "{}({})", "{} [{}]", "{}/{}", "{}, {}")
}
_MOST_NAMED = 5
_TABLES_OF_INPUTS = ("operating.", "dynamics.", "fuel.", "sorbent.")
_AS_SIMULATE_WRITES = {"fuel": "fuel.flow", "combustion.o2_dry": "combustion.o2"}


def vocabulary(case: Case) -> Vocabulary:
    check_furnace(case)
    inputs = {
        key: replace(declared, low="0 t/h") if key in ORDERS else declared
        for key, declared in Vocabulary.of_steady_rows(case).inputs.items()
        if can_change(case.full_key(key))
    }
    own = {sensor.name: sensor for sensor in _sensors_in_time(case)}
    return Vocabulary(inputs, {**case.graph.sensors, **own}, is_in_time=True)


def _sensors_in_time(case: Case) -> Iterator[Sensor]:
    yield Sensor("steam.flow", units.MASS_FLOW, None, "water.delivered")  # without the vent's
    yield Sensor("steam.pressure", units.PRESSURE, None, "water.steam.pressure")
    yield Sensor("combustion.o2", units.PERCENT, None, "time.o2")
    if case.graph.is_once_through:
        yield Sensor("separator.pressure", units.PRESSURE, None, "water.raised.pressure")
    else:
        yield Sensor("drum.pressure", units.PRESSURE, case.graph.junction, "pressure_out")
        yield Sensor("drum.level", units.LUMP_SIZE, case.graph.junction, "circuit.level")


def tags_of_headings(given: TableInput, case: Case, notes: list[str]) -> Tags:
    """A key heads an input, and a sensor a measurement."""
    known = vocabulary(case)
    names = {name.lower(): name for name in (_TIME, *known.sensors, *known.inputs)}
    names |= _AS_SIMULATE_WRITES
    names |= {f"{written}_measured": name for written, name in names.items()}
    expected = Note(
        "time_s, and keys with their units, such as operating.steam_flow (t/h); or else a tag file"
    )

    def weight(heading: str) -> int:
        return 2 * (heading_key(heading) in _CLOCKS or _parts(heading)[0] in names)

    table = next(read_tables(given, weight, expected, []))
    clock, found, unused = None, dict[str, tuple[int, str]](), []
    for number, heading in enumerate(table.headings):
        written, unit = _parts(heading)
        name, unit = names.get(written), unit or _unit_below(table, number)
        if elapsed := _CLOCKS.get(heading_key(heading)) or _CLOCKS.get(f"{written}_{unit}"):
            clock = clock or TimeKeys(column=heading, elapsed=elapsed)
        elif not name and written.startswith(_TABLES_OF_INPUTS):
            hint = suggest(written, known.inputs)
            raise _fault(
                table, number, Note("is no input that can change by row. {hint}", hint=hint)
            )
        elif not name or name == _TIME:
            unused += [heading] * bool(heading)
        elif name not in found or written.endswith("_measured"):
            found[name] = number, unit
        else:
            first = table.headings[found[name][0]]
            raise _fault(table, number, Note("cannot go with {other}. Keep one.", other=first))
    if not clock or not found:
        raise InputError(
            Note(
                "{place} needs {expected}.", place=table.place(table.header.line), expected=expected
            )
        )
    if unused:
        notes.append(
            Note(
                "these columns are no key and no sensor, and are not used: {names}",
                names=", ".join(unused[:_MOST_NAMED] + ["..."] * (len(unused) > _MOST_NAMED)),
            )
        )
    inputs, measured = dict[str, Signal](), dict[str, Signal]()
    for name, (number, unit) in found.items():
        is_input = name in known.inputs
        tag = Tag(column=table.headings[number], unit=unit, can_hold=is_input)
        read, signals = (read_input, inputs) if is_input else (read_measurement, measured)
        try:
            signals.update([read(case, known, ("", name), tag)])
        except KeyProblem as problem:
            raise _fault(table, number, problem.note) from None
    if len(air := [key for key in AIR_KEYS if key in inputs]) > 1:
        fault = Note("cannot go with {other}. Keep one.", other=air[0])
        raise _fault(table, found[inputs[air[1]].key[1]][0], fault)
    return Tags(clock, TableKeys(), Screening(), inputs, measured, Document({}, (), Rules()))


def _parts(heading: str) -> tuple[str, str]:
    """The name, and the unit that ends it as in a result, or follows it."""
    heading = units.plain(heading).strip()
    kind, unit = unit_of(heading)
    for suffix in filter(heading.endswith, (suffix_of(kind) or " ", "_K")):
        spellings = (names.split("|")[0] for names in kind.spellings)
        return heading.removesuffix(suffix).lower(), next(
            s for s in spellings if kind.unit(s) == unit
        )
    name, label = split_unit(heading)
    return heading_key(name), label


def _unit_below(table: UserTable, number: int) -> str:
    below = table.header.rows[table.header.main + 1 :]
    text = below[0][number] if below else ""
    return text[1:-1] if text[:1] + text[-1:] in ("()", "[]") else text


def _fault(table: UserTable, column: int, fault: str) -> InputError:
    place = table.place(table.header.line, column)
    return InputError(Note("{place} {fault}", place=place, fault=fault))
