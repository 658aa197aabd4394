"""A table of fuels, one to a row or one to a column, with English or Chinese headings."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from cfbsim.base.errors import InputError, KeyProblem, listing
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.base.units import PERCENT, SPECIFIC_ENERGY
from cfbsim.case.fuels.bases import Figure, Sample
from cfbsim.case.fuels.columns import TEXT_KEYS, FuelColumns
from cfbsim.case.fuels.headings import mentioned_basis, read_basis, read_heading
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import Fuel
from cfbsim.files.document import Data
from cfbsim.files.grids import LINE
from cfbsim.files.headers import heading_key, score
from cfbsim.files.numbers import NumberReader, Numbers
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import OVERFLOW, UserTable, not_used, read_tables
from cfbsim.files.validation import read_value, validate

MOST_FUELS = 100_000

_EXPECTED = "columns such as name, basis, C, H, O, N, S, ash, moisture and lhv (kJ/kg)"
_DECIMAL_REMEDY = "Save the table without thousands separators and with decimal points."
_NOTHING = ("", "-", "--", "—", "–", "/", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none")
_UNDETECTED = re.compile(
    r"n\.?d\.?|not detected|b\.?d\.?l\.?|traces?|<\s*(?:lod|loq|m?dl)|未检出|痕量"
)
_SHARE = Quantity(PERCENT, "0 %", "2000 %", small_percent=True)  # water may outweigh dry wood
_HEAT = Fuel.quantities()["lhv"]


class FuelTable(NamedTuple):
    files: list[Path]
    written: dict[str, Data]  # by name, each as a case's [fuel] would hold it
    fuels: dict[str, Fuel]
    notes: list[Note]


class _Entry(NamedTuple):
    """One fuel as the table has it."""

    place: str
    position: str  # such as "line 3"
    texts: dict[str, str]
    figures: list[Figure]
    oxides: Data
    unknown: list[str]  # headings
    notes: list[Note]


def _weight(heading: str) -> int:
    return read_heading(heading) is not None


def read_fuels(given: TableInput) -> FuelTable:
    notes: list[Note] = []
    tables = list(read_tables(given, _weight, _EXPECTED, notes, may_be_turned=True))
    if sum(len(table.cells) for table in tables) > MOST_FUELS:
        raise InputError(f"{tables[0].place()} has more than the limit of {MOST_FUELS:,} fuels.")
    scores = [score(table.headings, _weight) for table in tables]
    faults: list[str] = []
    entries, used = [], []
    for table, own in zip(tables, scores, strict=True):
        if 2 * own > max(scores):
            used.append(table)
            entries += _merged(list(_entries(table, notes, faults)))
        else:
            notes.append(not_used(table.place()))
    found = FuelTable(list({table.path: None for table in used if table.path}), {}, {}, notes)
    for name, entry in zip(_names(entries), entries, strict=True):
        written: Data = {}
        try:
            written = _written(name, entry, notes)
            found.written[name], found.fuels[name] = written, validate(Fuel, written, ())
        except KeyProblem as problem:
            faults += [_explain(own, name, entry, written) for own in problem.every]
    if faults:
        raise listing(faults)
    if not found.fuels:
        first = (used or tables)[0]
        unknown = _not_understood(FuelColumns(first).unknown)
        raise InputError(f"{first.place(first.header.line)} has no fuel under it.{unknown}")
    return found._replace(notes=list(dict.fromkeys(notes)))


def _not_understood(headings: list[str]) -> str:
    listed = ", ".join(f'"{heading}"' for heading in headings)[:300]
    return f" These headings are not understood: {listed}." if headings else ""


def _entries(table: UserTable, notes: list[Note], faults: list[str]) -> Iterator[_Entry]:
    columns = FuelColumns(table)
    notes += columns.notes
    highest = {
        number: 100.0 if own.key not in ("lhv", "hhv") else _highest_heat(own.unit)
        for number, own in columns.known.items()
        if own.key not in TEXT_KEYS
    }
    numbers = NumberReader(None, _DECIMAL_REMEDY).read(table, highest)
    for position, row in enumerate(table.cells.iter_rows(named=True)):
        place = table.place(row[LINE])
        texts = {
            n: str(row[f"c{n}"] if row[f"c{n}"] is not None else "").strip() for n in columns.known
        }
        texts = {n: text for n, text in texts.items() if heading_key(text) not in _NOTHING}
        if row[OVERFLOW]:
            cause = "has more cells than the header. Put quotes round a cell that holds a comma."
            faults.append(f"{place} {cause}")
        elif not any(re.search(r"\d", texts[n]) for n in texts if n in numbers):
            words = " ".join(cell for cell in row.values() if isinstance(cell, str))
            if mentioned_basis(words) and columns.lacks_basis:
                faults.append(
                    f'{place} says "{words[:80]}". Give the basis in the headings or in a column.'
                )
            notes.append(Note("{place} has no numbers and is skipped", place=place))
        else:
            entry = _Entry(place, place.rpartition(", ")[2], {}, [], {}, columns.unknown, [])
            known_faults = len(faults)
            for number, text in texts.items():
                try:
                    _add_cell(entry, columns, number, text, numbers.get(number), position)
                except KeyProblem as problem:
                    name = f" ({entry.texts['name']})" if "name" in entry.texts else ""
                    faults.append(f"{place}{name}: {problem.key[0]} = {text} {problem}")
            if len(faults) == known_faults:
                yield entry


def _highest_heat(unit: str) -> float:
    try:
        return SPECIFIC_ENERGY.unit(unit).from_si(_HEAT.bounds[1])
    except ValueError:
        return float("inf")


def _add_cell(
    entry: _Entry,
    columns: FuelColumns,
    number: int,
    text: str,
    numbers: Numbers | None,
    position: int,
) -> None:
    own, heading = columns.known[number], columns.headings[number]
    if numbers is None:
        entry.texts.setdefault(own.key, text)
        return
    value, unit, is_limit = (None if part is None else part[position] for part in numbers)
    written: Any = text
    if is_limit or _UNDETECTED.fullmatch(heading_key(text)):
        value = (value or 0.0) / 2
        entry.notes.append(
            Note(
                'fuel: {item} is "{text}", and is taken as {value:g}',
                item=own.key,
                text=text,
                value=value,
            )
        )
    is_heat = own.key in ("lhv", "hhv")
    if value is not None:
        if is_heat and not (unit or own.unit):
            hint = f'as in "{own.key} ({SPECIFIC_ENERGY.metric})"'
            raise InputError(
                f"{columns.place(number)} gives no unit. Add one to the heading, {hint}."
            )
        written = f"{value!r} {unit or own.unit}" if unit or own.unit else value
    if own.key in AshAnalysis.model_fields:
        entry.oxides[own.key] = written
    else:
        in_si = read_value(_HEAT if is_heat else _SHARE, written, (own.key,))
        entry.figures.append(Figure(own.key, own.basis, in_si, written, heading, own.has_water))


def _merged(entries: list[_Entry]) -> list[_Entry]:
    """A report on one sample has "As received", "Dry" and so on where others have names."""
    bases = [
        read_basis(entry.texts.get("name") or entry.texts.get("basis", "")) for entry in entries
    ]
    is_short = any(len(entry.texts.get("name", "basis")) < 2 for entry in entries)  # fuel "D"
    if len(entries) < 2 or None in bases or len(set(bases)) < len(bases) or is_short:
        return entries
    figures = [
        figure._replace(basis=figure.basis or basis)
        for entry, basis in zip(entries, bases, strict=True)
        for figure in entry.figures
        if figure.value or "moisture" not in figure.key
    ]
    return [entries[0]._replace(texts={"name": "sample"}, figures=figures)]


def _names(entries: list[_Entry]) -> list[str]:
    """A name that comes again gets its date, or else its place."""
    names = [entry.texts.get("name") or entry.position for entry in entries]
    given = names
    for details in (
        [entry.texts.get("date", "").removesuffix(" 00:00:00") for entry in entries],
        [entry.position for entry in entries],
        [entry.place for entry in entries],
    ):
        counts = Counter(names)
        names = [
            f"{own} ({detail})" if counts[name] > 1 and detail else name
            for own, name, detail in zip(given, names, details, strict=True)
        ]
    return names


def _written(name: str, entry: _Entry, notes: list[Note]) -> Data:
    stated = entry.texts.get("basis")
    basis = read_basis(stated) if stated else mentioned_basis(name) if "(" in name else None
    if stated and not basis:
        raise KeyProblem("basis", f'= {stated} is not known. Write "ar", "ad", "dry" or "daf".')
    sample = Sample(entry.figures, basis)
    written = {"name": name} | sample.written()
    written |= {"kind": heading_key(entry.texts["kind"])} if "kind" in entry.texts else {}
    written |= {"ash_analysis": entry.oxides} if entry.oxides else {}
    notes += [
        Note("{name}, {note}", name=name, note=note) for note in (*entry.notes, *sample.notes)
    ]
    return written


def _explain(problem: KeyProblem, name: str, entry: _Entry, written: Data) -> str:
    key = problem.key[-1]
    value = written.get(key, entry.oxides.get(key))
    shown = "" if value is None else f" = {value}"
    unknown = _not_understood(entry.unknown) if value is None or key == "basis" else ""
    return f"{entry.place} ({name}): {key}{shown} {problem}{unknown}"
