"""A table of fuels, one to a row or one to a column, with English or Chinese headings."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from cfbsim.base.errors import InputError, KeyProblem, listing
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.base.units import PERCENT, SPECIFIC_ENERGY
from cfbsim.case.fuels.bases import Figure, Sample
from cfbsim.case.fuels.columns import FuelColumns
from cfbsim.case.fuels.headings import (
    TEXT_KEYS,
    TRADE_KEYS,
    mentioned_basis,
    read_basis,
    read_heading,
    read_unit,
)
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
_NOTHING = re.compile(r"[-—–/*]*|x{3,}|#?n/?a|n\.a\.|nan|null|none|(?:by )?diff(?:\.|erence)?")
# What a report has beside its results, where others have a second fuel.
_NO_FUEL = re.compile(
    r"uncertainty.*|lo[dq]|(?:detection|reporting) limit|st(?:an)?d(?:ard)?\.? ?dev.*"
    r"|不确定度|检出限|标准偏?差"
)
_METHOD = re.compile(r"\b(?:ISO|ASTM|EN|DIN|GB/T|DL/T) ?[A-Z]? ?\d")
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
    shares: dict[str, tuple[float, float]]  # the least and the most of each in a blend, by mass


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
    tables, count = list[UserTable](), 0
    for table in read_tables(given, _weight, _EXPECTED, notes, may_be_turned=True):
        tables.append(table)
        if (count := count + len(table.cells)) > MOST_FUELS:
            raise InputError(
                f"{tables[0].place()} has more than the limit of {MOST_FUELS:,} fuels."
            )
    scores = [score(table.headings, _weight) for table in tables]
    faults: list[str] = []
    entries, used = [], []
    for table, own in zip(tables, scores, strict=True):
        if 2 * own > max(scores):
            used.append(table)
            for group in _by_sample(_entries(table, notes, faults)):
                entries += _merged(group)
        else:
            notes.append(not_used(table.place()))
    found = FuelTable(list({table.path: None for table in used if table.path}), {}, {}, notes, {})
    for name, entry in zip(_names(entries), entries, strict=True):
        written: Data = {}
        try:
            written = _written(name, entry, notes)
            found.written[name], found.fuels[name] = written, validate(Fuel, written, ())
            found.shares[name] = _shares(entry)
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
        number: _highest_heat(own.unit) if own.key in ("lhv", "hhv", "price") else 100.0
        for number, own in columns.known.items()
        if own.key not in TEXT_KEYS
    }
    numbers = NumberReader(None, _DECIMAL_REMEDY).read(_without_uncertainties(table), highest)
    for position, row in enumerate(table.cells.iter_rows(named=True)):
        place = table.place(row[LINE])
        texts = {
            n: str(row[f"c{n}"] if row[f"c{n}"] is not None else "").strip() for n in columns.known
        }
        texts = {n: text for n, text in texts.items() if not _NOTHING.fullmatch(heading_key(text))}
        name = next((text for n, text in texts.items() if columns.known[n].key == "name"), "")
        figures = [text for n, text in texts.items() if n in numbers]
        if row[OVERFLOW]:
            cause = "has more cells than the header. Put quotes round a cell that holds a comma."
            faults.append(f"{place} {cause}")
        elif _NO_FUEL.fullmatch(heading_key(name)) or any(map(_METHOD.search, figures)):
            notes.append(not_used(place))
        elif not any(re.search(r"\d", text) for text in figures):
            words = " ".join(cell for cell in row.values() if isinstance(cell, str))
            if mentioned_basis(words) and columns.lacks_basis and not read_basis(name):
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
                    named = f"{place} ({name})" if name else place
                    faults.append(f"{named}: {problem.key[0]} = {text} {problem}")
            if len(faults) == known_faults:
                yield entry


def _without_uncertainties(table: UserTable) -> UserTable:
    cells = table.cells.with_columns(pl.col(pl.String).str.replace(r"\s*(?:±|\+/-)\s*[\d.,]+", ""))
    return replace(table, cells=cells)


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
    if own.key in TRADE_KEYS:
        if value is None or is_limit or unit not in (None, "%" if own.key != "price" else None):
            entry.notes.append(Note('{item} is "{text}", and is not used', item=own.key, text=text))
        else:
            entry.texts[own.key] = repr(value)
        return
    if unit and (basis := read_basis(unit)):  # such as "13.4 % db"
        if own.basis not in (None, basis):
            raise KeyProblem(own.key, f"contradicts its heading, which says {own.basis}.")
        own, unit = own._replace(basis=basis), read_unit(unit)[1]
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


def _label(entry: _Entry) -> tuple[str, str | None]:
    """Its name and basis. A report on one sample has "As received" where others have a name."""
    name = entry.texts.get("name", "")
    if len(name) > 1 and (basis := _unless_dried(entry, read_basis(name))):  # "D" is a fuel
        return "", basis
    return name, read_basis(entry.texts.get("basis", ""))


def _unless_dried(entry: _Entry, basis: str | None) -> str | None:
    """A fuel may be called "dry". Then its analysis adds up with its moisture."""
    keys = ("C", "H", "O", "N", "S", "ash", "moisture", "total_moisture")
    shares = {own.key: own.value for own in entry.figures if own.key in keys}
    is_moist = any(value for key, value in shares.items() if "moisture" in key)
    is_closed = len(shares) == len(keys) - 1 and abs(sum(shares.values()) - 1) < 0.01
    return None if basis == "dry" and is_moist and is_closed else basis


def _by_sample(entries: Iterator[_Entry]) -> list[list[_Entry]]:
    """Neighbours that may be one sample on several bases. Its name may stand only once."""
    groups: list[list[_Entry]] = []
    for entry in entries:
        name, basis = _label(entry)
        names, bases = zip(*map(_label, groups[-1]), strict=True) if groups else ((), (None,))
        is_other_basis = basis and all(bases) and basis not in bases
        if is_other_basis and name in ("", names[0]) and _is_same_day(entry, groups[-1][0]):
            groups[-1].append(entry)
        else:
            groups.append([entry])
    return groups


def _is_same_day(entry: _Entry, first: _Entry) -> bool:
    return entry.texts.get("date") in (None, first.texts.get("date"))


def _merged(group: list[_Entry]) -> list[_Entry]:
    """Rows with a basis and a moisture of their own are whole fuels, unless a name joins them."""
    name, bases = _label(group[0])[0], [_label(entry)[1] for entry in group]
    are_whole = all(
        "basis" in entry.texts and any(own.value and "moisture" in own.key for own in entry.figures)
        for entry in group
    )
    if len(group) < 2 or (are_whole and not (name and set(bases) == {"ar", "ad"})):
        return group
    figures = [
        figure._replace(basis=figure.basis or basis)
        for entry, basis in zip(group, bases, strict=True)
        for figure in entry.figures
        if figure.value or "moisture" not in figure.key
    ]
    texts = {key: text for key, text in group[0].texts.items() if key != "basis"}
    return [
        group[0]._replace(
            texts=texts | {"name": name or "sample"},
            figures=figures,
            oxides={key: value for entry in group for key, value in entry.oxides.items()},
            notes=[note for entry in group for note in entry.notes],
        )
    ]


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
    hinted = _unless_dried(entry, mentioned_basis(name)) if "(" in name else None
    basis = read_basis(stated) if stated else hinted
    if stated and not basis:
        raise KeyProblem("basis", f'= {stated} is not known. Write "ar", "ad", "dry" or "daf".')
    sample = Sample(entry.figures, basis)
    written = {"name": name} | sample.written()
    written |= {"kind": heading_key(entry.texts["kind"])} if "kind" in entry.texts else {}
    written |= {"price": float(entry.texts["price"])} if "price" in entry.texts else {}
    written |= {"ash_analysis": entry.oxides} if entry.oxides else {}
    notes += [
        Note("{name}, {note}", name=name, note=note) for note in (*entry.notes, *sample.notes)
    ]
    return written


def _shares(entry: _Entry) -> tuple[float, float]:
    least, most = (
        read_value(Quantity(PERCENT, "0 %", "100 %"), entry.texts.get(key, default), (key,))
        for key, default in (("min_share", "0"), ("max_share", "100"))
    )
    if least > most:
        raise KeyProblem("min_share", "is above max_share. Exchange them.")
    return least, most


def _explain(problem: KeyProblem, name: str, entry: _Entry, written: Data) -> str:
    key = problem.key[-1]
    value = written.get(key, entry.oxides.get(key))
    shown = "" if value is None else f" = {value}"
    unknown = _not_understood(entry.unknown) if value is None or key == "basis" else ""
    return f"{entry.place} ({name}): {key}{shown} {problem}{unknown}"
