"""Reads the cells of a fuel table, a row at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from cfbsim.base.errors import InputError, KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.base.units import PERCENT, SPECIFIC_ENERGY, plain
from cfbsim.case.fuels.bases import Figure
from cfbsim.case.fuels.columns import FuelColumns
from cfbsim.case.fuels.headings import (
    HEAT_KEYS,
    OF_ASH,
    SHARE_KEYS,
    TEXT_KEYS,
    Heading,
    mentioned_basis,
    read_basis,
    read_unit,
    stated_basis,
)
from cfbsim.case.fuels.prices import Price, price_clauses, read_terms
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.files.document import Data
from cfbsim.files.grids import LINE
from cfbsim.files.headers import heading_key
from cfbsim.files.numbers import NumberReader, Numbers
from cfbsim.files.places import key_fault
from cfbsim.files.tables import OVERFLOW, UserTable, not_used
from cfbsim.files.validation import read_value

_DECIMAL_REMEDY = Note("Save the table without thousands separators and with decimal points.")
_NOTHING = re.compile(
    r"[-—–/\\*?.]*|x{3,}|#?n/?a|n\.a\.|nan|null|none|(?:by )?diff(?:\.|erence)?|unknown"
    r"|not (?:determined|measured|tested|analy[sz]ed|available)|未(?:检?测|测定|化验|知)"
)
_STATISTIC = re.compile(
    r"(?:(?:month|week|year|dai|quarter)ly |weighted |grand |sub-?"
    r"|[\d本年月周度]{0,9}(?:加权|算术)?)"
    r"(?:(?P<extreme>m(?:ax|in)(?:imum)?|highest|lowest|最[大小高低])"
    r"|totals?|sum|average|avg|mean|median|range|count|r?sd|variance|cv|limits?|spec(?:ification)?s?"
    r"|[合总小累] ?计|平? ?均|极差|范围)(?: values?|值)?[.:]?(?: ?\(.*\))?"
)
# What a report has beside its results, where others have a second fuel.
_NO_FUEL = re.compile(
    r"uncertainty.*|lo[dq]|(?:detection|reporting) limit|st(?:an)?d(?:ard)?\.? ?dev.*"
    r"|不确定度|检出限|标准偏?差"
)
_METHOD = re.compile(r"\b(?:ISO|ASTM|EN|DIN|GB/T|DL/T) ?[A-Z]? ?\d")
_UNDETECTED = re.compile(
    r"n\.?d\.?|not detected|b\.?d\.?l\.?|traces?|<\s*(?:lod|loq|m?dl)|未检出|痕量"
)
_OR_NOT_DETERMINED = re.compile(r"n\.?d\.?")
_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[ '’]\d{3})*(?:[.,]\d+)?(?:e[-+]?\d+)?", re.I)
_SPAN = re.compile(r"\d\s*(?:[-–~～x×]|to|至)\s*\d")
_SHARE = Quantity(PERCENT, "0 %", "2000 %", small_percent=True)  # water may outweigh dry wood
_HEAT = Fuel.quantities()["lhv"]


class Entry(NamedTuple):
    """One fuel as the table has it."""

    place: str
    position: str  # such as "line 3"
    columns: FuelColumns
    texts: dict[str, str]
    figures: list[Figure]
    oxides: Data
    notes: list[Note]
    prices: list[Price]
    oxides_of_fuel: list[str]  # those that have a fuel's basis, as oxides of the ash need not
    statistic: re.Match[str] | None  # if it is labelled such as "Max" or "Total"


def of_fuel(place: str, name: str) -> str:
    return Note("{place} ({name})", place=place, name=name) if name else place


def read_entries(table: UserTable, notes: list[Note], faults: list[Note]) -> Iterator[Entry]:
    columns = FuelColumns(table)
    notes += columns.notes
    highest = {
        number: _highest(heading)
        for number, heading in columns.known.items()
        if heading.key not in TEXT_KEYS
    }
    table = _qualified(table, columns)
    numbers = NumberReader(None, _DECIMAL_REMEDY).read(_bared(table, columns), highest)
    for position, row in enumerate(table.cells.iter_rows(named=True)):
        place = table.place(row[LINE])
        texts = {
            n: str(row[f"c{n}"] if row[f"c{n}"] is not None else "").strip() for n in columns.known
        }
        texts = {n: text for n, text in texts.items() if not _says(_NOTHING, text)}
        name = next((text for n, text in texts.items() if columns.known[n].key == "name"), "")
        figures = [text for n, text in texts.items() if n in numbers]
        if row[OVERFLOW]:
            faults.append(
                Note(
                    "{place} has more cells than the header. Put quotes round a cell that holds a "
                    "comma.",
                    place=place,
                )
            )
        elif _NO_FUEL.fullmatch(heading_key(name)) or any(map(_METHOD.search, figures)):
            notes.append(not_used(place))
        elif not any(re.search(r"\d", text) for text in figures):
            words = " ".join(cell for cell in row.values() if isinstance(cell, str))
            faults += _unheeded(place, words, name, columns, table.is_turned)
            notes.append(Note("{place} has no numbers and is skipped", place=place))
        else:
            labels = [name] if name else [cell for cell in row.values() if isinstance(cell, str)]
            matches = (_STATISTIC.fullmatch(heading_key(label)) for label in labels)
            statistic = next(filter(None, matches), None)
            entry = Entry(
                place, place.rpartition(", ")[2], columns, {}, [], {}, [], [], [], statistic
            )
            found = []
            for number, text in texts.items():
                try:
                    _add_cell(entry, number, text, numbers.get(number), position)
                except KeyProblem as problem:
                    found.append(
                        key_fault(of_fuel(place, name), problem.key[0], text, problem.note)
                    )
            if not found:
                yield entry
            elif statistic:
                notes.append(not_used(of_fuel(place, name)))
            else:
                faults += found


def _says(words: re.Pattern[str], text: str) -> bool:
    return not text[:1].isdigit() and bool(words.fullmatch(heading_key(text)))


def _unheeded(
    place: str, words: str, name: str, columns: FuelColumns, is_turned: bool
) -> Iterator[Note]:
    """A row with no numbers may be a footnote, or head the rows below it."""
    quoted = {"place": place, "text": words[:80]}
    if _changes_basis(words, name, columns, is_turned):
        yield Note(
            '{place} says "{text}". Give the basis in the headings or in a column.', **quoted
        )
    said = [read_terms(text) for texts in columns.price_texts.values() for text in texts]
    is_news = said and not any(terms.is_other_amount for terms in said)
    if is_news and any(read_terms(clause).is_other_amount for clause in price_clauses(words)):
        yield Note('{place} says "{text}". Say it in the heading of the price.', **quoted)


def _changes_basis(words: str, name: str, columns: FuelColumns, is_turned: bool) -> bool:
    if not read_basis(name):
        return bool(mentioned_basis(words)) and columns.lacks_basis
    if is_turned:  # a report's column for a basis that it has no figures on
        return False
    if columns.section:
        return read_basis(name) != columns.section
    return columns.lacks_basis and stated_basis(name) not in (None, "ar")


def _qualified(table: UserTable, columns: FuelColumns) -> UserTable:
    """Each number with what another column says of it."""
    cells = table.cells
    for number, qualifier in columns.qualifiers:
        cell, more = (pl.col(f"c{n}").cast(pl.String) for n in (number, qualifier))
        has_both = cell.str.contains(r"\d") & more.str.contains(r"[\w\p{Sc}%]")
        cells = cells.with_columns(pl.when(has_both).then(cell + " " + more).otherwise(cell))
    return replace(table, cells=cells)


def _bared(table: UserTable, columns: FuelColumns) -> UserTable:
    """Without uncertainties, brackets round a basis, and the signs of currencies."""
    texts = pl.col(pl.String).str.replace(r"\s*(?:±|\+/-)\s*[\d.,]+", "")
    cells = table.cells.with_columns(texts.str.replace(r"(\d\s*)[(（](\p{L}[^)）]*)[)）]", "$1 $2"))
    prices = cells.select(f"c{number}" for number in columns.price_texts)
    for name in prices.select(pl.col(pl.String)).columns:
        price = pl.col(name).str.replace(r"^\s*([-−]?)\s*(?:[\p{L}\p{Sc}]+(?:\. |\s*))", "$1")
        cells = cells.with_columns(price.str.replace(r"[\p{Sc}/×*].*", ""))
    return replace(table, cells=cells)


def _highest(heading: Heading) -> float:
    if heading.key not in (*HEAT_KEYS, "price", "size"):
        return 100.0
    declared = Fuel.quantities()["size"] if heading.key == "size" else _HEAT
    try:
        return declared.kind.unit(heading.unit).from_si(declared.bounds[1])
    except ValueError:
        return float("inf")


def _add_cell(
    entry: Entry,
    number: int,
    text: str,
    numbers: Numbers | None,
    position: int,
) -> None:
    columns = entry.columns
    meaning, heading = columns.known[number], columns.headings[number]
    if numbers is None:
        entry.texts.setdefault(meaning.key, text)
        return
    value, unit, is_limit = (None if part is None else part[position] for part in numbers)
    written: Any = text
    is_oxide = meaning.key in AshAnalysis.model_fields
    if meaning.key == "price" and value is not None and not is_limit:
        terms = (
            *columns.price_texts[number],
            _NUMBER.sub(" ", plain(text), count=1).lstrip("-").strip(),
        )
        entry.prices.append(Price(heading, value, terms))
        return
    is_one_size = not is_limit and not _SPAN.search(plain(text))  # "0-10" is no median
    is_plain = meaning.key in SHARE_KEYS or (meaning.key in PARTICLE_KEYS and is_one_size)
    if is_plain and value is not None:
        entry.texts[meaning.key] = f"{value!r} {unit or meaning.unit}".strip()
        return
    is_optional = is_oxide or meaning.key in ("Cl", "moisture", "total_moisture")
    is_extra = meaning.key in ("price", *SHARE_KEYS, *PARTICLE_KEYS)
    if is_extra or (is_optional and _says(_OR_NOT_DETERMINED, text)):
        entry.notes.append(Note('{item} is "{text}", and is not used', item=meaning.key, text=text))
        return
    if unit and (basis := read_basis(unit)):  # such as "13.4 % db"
        if meaning.basis not in (None, basis):
            raise KeyProblem(
                meaning.key,
                Note("contradicts its heading, which says {basis}.", basis=meaning.basis),
            )
        meaning, unit = meaning._replace(basis=basis), read_unit(unit)[1]
    elif unit and not read_unit(unit)[0]:
        unit = read_unit(unit)[1]
    if is_limit or _says(_UNDETECTED, text):
        value = (value or 0.0) / 2
        entry.notes.append(
            Note(
                'fuel: {item} is "{text}", and is taken as {value:g}',
                item=meaning.key,
                text=text,
                value=value,
            )
        )
    is_heat = meaning.key in HEAT_KEYS
    if value is not None:
        if is_heat and not (unit or meaning.unit):
            raise InputError(
                Note(
                    '{place} gives no unit. Add one to the heading, as in "{item} ({unit})".',
                    place=columns.place(number),
                    item=meaning.key,
                    unit=SPECIFIC_ENERGY.metric,
                )
            )
        written = f"{value!r} {unit or meaning.unit}" if unit or meaning.unit else value
    if is_oxide:
        entry.oxides[meaning.key] = written
        entry.oxides_of_fuel.extend([meaning.key] * (meaning.basis not in (None, OF_ASH)))
    else:
        in_si = read_value(_HEAT if is_heat else _SHARE, written, (meaning.key,))
        entry.figures.append(
            Figure(meaning.key, meaning.basis, in_si, written, heading, meaning.has_water)
        )
