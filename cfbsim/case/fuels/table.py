"""A table of fuels, one to a row or one to a column, with English or Chinese headings."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cfbsim.base.errors import InputError, KeyProblem, listing
from cfbsim.base.notes import NOTHING, Note, sentences
from cfbsim.base.schema import Quantity
from cfbsim.base.units import PERCENT
from cfbsim.case.fuels.bases import Sample
from cfbsim.case.fuels.columns import FuelColumns
from cfbsim.case.fuels.entries import Entry, of_fuel, read_entries
from cfbsim.case.fuels.headings import (
    TEXT_KEYS,
    mentioned_basis,
    read_basis,
    read_heading,
    stated_basis,
)
from cfbsim.case.fuels.prices import currency_name, per_tonne, shared_currencies
from cfbsim.case.ignored import only_of_particles
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.files.document import Data
from cfbsim.files.headers import heading_key, score
from cfbsim.files.places import key_fault
from cfbsim.files.sources import TableInput
from cfbsim.files.tables import UserTable, not_used, read_tables
from cfbsim.files.toml_reading import parse_value
from cfbsim.files.validation import read_value, validate

MOST_FUELS = 100_000

_PRICE = Fuel.quantities()["price"]
_EXPECTED = Note("columns such as name, basis, C, H, O, N, S, ash, moisture and lhv (kJ/kg)")


class FuelTable(NamedTuple):
    files: list[Path]
    written: dict[str, Data]  # by name, each as a case's [fuel] would hold it
    fuels: dict[str, Fuel]
    notes: list[Note]
    shares: dict[str, tuple[float, float]]  # the least and the most of each in a blend, by mass


def _weight(heading: str) -> int:
    return read_heading(heading) is not None


def read_fuels(
    given: TableInput, needs_prices: bool = True, has_particles: bool = True
) -> FuelTable:
    """Where prices are not needed, a doubt about one leaves them all out, with a note.

    The columns of the PARTICLE_KEYS are read only for a furnace that has particles.
    """
    notes: list[Note] = []
    tables, count = list[UserTable](), 0
    for table in read_tables(given, _weight, _EXPECTED, notes, is_typed=True):
        tables.append(table)
        if (count := count + len(table.cells)) > MOST_FUELS:
            raise InputError(
                Note(
                    "{place} has more than the limit of {limit:,} fuels.",
                    place=tables[0].place(),
                    limit=MOST_FUELS,
                )
            )
    scores = [score(table.headings, _weight) for table in tables]
    faults: list[Note] = []
    entries, used = [], []
    for table, points in zip(tables, scores, strict=True):
        if 2 * points > max(scores):
            used.append(table)
            for group in _by_sample(read_entries(table, notes, faults)):
                entries += _merged(group)
        else:
            notes.append(not_used(table.place()))
    found = FuelTable(list({table.path: None for table in used if table.path}), {}, {}, notes, {})
    named = dict(zip(_names(entries), entries, strict=True))
    copied = _figures(entries) if any(entry.statistic for entry in entries) else set()
    for name, entry in named.items():
        for key in () if has_particles else PARTICLE_KEYS:
            if entry.texts.pop(key, None):
                notes.append(only_of_particles([f"fuel.{key}"]))
        if not entry.statistic:
            faults += _add_fuel(found, name, entry)
        elif _is_extreme(entry, copied) or _add_fuel(found, name, entry):  # an average is a fuel
            notes.append(not_used(of_fuel(entry.place, entry.texts.get("name", ""))))
    doubts = _add_prices(found, named)
    if needs_prices:
        faults += doubts
    elif doubts:
        notes.append(Note("the prices are not used: {fault}", fault=doubts[0]))
    if faults:
        raise listing(faults)
    if not found.fuels:
        first = (used or tables)[0]
        fault = Note("{place} has no fuel under it.", place=first.place(first.header.line))
        raise InputError(sentences(fault, _not_understood(FuelColumns(first).unknown)))
    return found._replace(notes=list(dict.fromkeys(notes)))


def _not_understood(headings: list[str]) -> Note:
    if not headings:
        return NOTHING
    quoted = ", ".join(f'"{heading}"' for heading in headings)[:300]
    return Note("These headings are not understood: {headings}.", headings=quoted)


def _label(entry: Entry) -> tuple[str, str | None]:
    """Its name and basis. A report on one sample has "As received" where others have a name."""
    name = entry.texts.get("name", "")
    if len(name) > 1 and (basis := _unless_dried(entry, read_basis(name))):  # "D" is a fuel
        return "", basis
    return name, read_basis(entry.texts.get("basis", ""))


def _unless_dried(entry: Entry, basis: str | None) -> str | None:
    """A fuel may be called "dry". Then its analysis adds up with its moisture."""
    keys = ("C", "H", "O", "N", "S", "ash", "moisture", "total_moisture")
    shares = {figure.key: figure.value for figure in entry.figures if figure.key in keys}
    is_moist = any(value for key, value in shares.items() if "moisture" in key)
    is_closed = len(shares) == len(keys) - 1 and abs(sum(shares.values()) - 1) < 0.01
    return None if basis == "dry" and is_moist and is_closed else basis


def _by_sample(entries: Iterator[Entry]) -> list[list[Entry]]:
    """Neighbours that may be one sample on several bases. Its name may stand only once."""
    groups: list[list[Entry]] = []
    for entry in entries:
        name, basis = _label(entry)
        names, bases = zip(*map(_label, groups[-1]), strict=True) if groups else ((), (None,))
        is_other_basis = basis and all(bases) and basis not in bases
        if is_other_basis and name in ("", names[0]) and _is_same_day(entry, groups[-1][0]):
            groups[-1].append(entry)
        else:
            groups.append([entry])
    return groups


def _is_same_day(entry: Entry, first: Entry) -> bool:
    return entry.texts.get("date") in (None, first.texts.get("date"))


def _merged(group: list[Entry]) -> list[Entry]:
    """Rows with a basis and a moisture of their own are whole fuels, unless a name joins them."""
    name, bases = _label(group[0])[0], [_label(entry)[1] for entry in group]
    are_whole = all(
        "basis" in entry.texts
        and any(figure.value and "moisture" in figure.key for figure in entry.figures)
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
    for entry in group:
        texts |= {key: entry.texts[key] for key in PARTICLE_KEYS if key in entry.texts}
    return [
        group[0]._replace(
            texts=texts | {"name": name or "sample"},
            figures=figures,
            oxides={key: value for entry in group for key, value in entry.oxides.items()},
            oxides_of_fuel=[key for entry in group for key in entry.oxides_of_fuel],
            prices=[price for entry in group for price in entry.prices][:1],
            notes=[note for entry in group for note in entry.notes],
        )
    ]


def _names(entries: list[Entry]) -> list[str]:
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
            f"{given_name} ({detail})" if counts[name] > 1 and detail else name
            for given_name, name, detail in zip(given, names, details, strict=True)
        ]
    return names


def _figures(entries: list[Entry]) -> set[tuple[str, float]]:
    fuels = (entry for entry in entries if not entry.statistic)
    return {(figure.heading, figure.value) for entry in fuels for figure in entry.figures}


def _is_extreme(entry: Entry, copied: set[tuple[str, float]]) -> bool:
    """A "Max" repeats figures of other rows. The upper end of a design's range does not."""
    is_copy = all((figure.heading, figure.value) in copied for figure in entry.figures)
    return bool(entry.statistic and entry.statistic["extreme"] and is_copy)


def _add_fuel(table: FuelTable, name: str, entry: Entry) -> list[Note]:
    """Or else gives its faults."""
    written: Data = {}
    try:
        sample = Sample(entry.figures, _basis(name, entry))
        written = {"name": name} | sample.written()
        written |= {"kind": heading_key(entry.texts["kind"])} if "kind" in entry.texts else {}
        written |= {"ash_analysis": entry.oxides} if entry.oxides else {}
        written |= {
            key: parse_value(entry.texts[key]) for key in PARTICLE_KEYS if key in entry.texts
        }
        fuel = validate(Fuel, written, ())
        sample.check_heat(fuel)
        _check_oxides(entry, fuel)
        if fuel.is_estimated and fuel.S is None and entry.columns.has("S"):
            raise KeyProblem(
                "S", Note("is empty, and cannot be estimated. Give it, even if it is 0.")
            )
        table.shares[name] = _shares(entry)
    except KeyProblem as problem:
        return [_explain(each, name, entry, written) for each in problem.every]
    table.written[name], table.fuels[name] = written, fuel
    table.notes.extend(
        Note("{name}, {note}", name=name, note=note) for note in (*entry.notes, *sample.notes)
    )
    return []


def _basis(name: str, entry: Entry) -> str | None:
    """That of the whole row: in its column, or else in its name or a remark."""
    if not (stated := entry.texts.get("basis")):
        remark = entry.texts.get("remark", "")
        hinted = mentioned_basis(name) if "(" in name else stated_basis(name)
        items = filter(None, map(read_heading, re.findall(r"\w\w+", remark)))
        is_of_all = all(item.key in (*TEXT_KEYS, *PARTICLE_KEYS) for item in items)
        return _unless_dried(entry, hinted or (stated_basis(remark) if is_of_all else None))
    if not (basis := read_basis(stated)):
        raise KeyProblem(
            "basis", Note('= {basis} is not known. Write "ar", "ad", "dry" or "daf".', basis=stated)
        )
    return basis


def _check_oxides(entry: Entry, fuel: Fuel) -> None:
    """Oxides with a fuel's basis are of the ash only if the fuel has no room for them."""
    total = sum(getattr(fuel.ash_analysis, key) for key in set(entry.oxides_of_fuel))
    if 0 < total < 1.03 * fuel.as_received.ash / (1 - fuel.as_received.moisture):
        raise KeyProblem(
            entry.oxides_of_fuel[0],
            Note('seems to be a share of the fuel. Give its share of the ash, as "% of ash".'),
        )


def _add_prices(table: FuelTable, entries: dict[str, Entry]) -> list[Note]:
    """Per tonne as received, and in one currency. Or else gives the doubts, and adds none."""
    doubts, prices = [], dict[str, float]()
    currencies: frozenset[str] | None = None
    for name, fuel in table.fuels.items():
        entry = entries[name]
        try:
            for price in entry.prices:
                currencies = shared_currencies(currencies, price)
                value = read_value(
                    _PRICE, round(per_tonne(price, fuel.as_received), 10), ("price",)
                )
                if not math.isclose(prices.setdefault(name, value), value, rel_tol=0.01):
                    raise KeyProblem(
                        "price",
                        Note(
                            'stands twice, and "{heading}" differs. Remove one.',
                            heading=price.heading,
                        ),
                    )
        except KeyProblem as problem:
            doubts.append(key_fault(of_fuel(entry.place, name), "price", None, problem.note))
    if doubts:
        return doubts
    for name, value in prices.items():
        table.written[name]["price"] = value
        table.fuels[name] = table.fuels[name].model_copy(update={"price": value})
    if currencies:
        table.notes.append(
            Note(
                "the fuels' prices are in {currency}, and the case's are taken to be so too",
                currency=currency_name(currencies),
            )
        )
    return []


def _shares(entry: Entry) -> tuple[float, float]:
    least, most = (
        read_value(Quantity(PERCENT, "0 %", "100 %"), entry.texts.get(key, default), (key,))
        for key, default in (("min_share", "0"), ("max_share", "100"))
    )
    if least > most:
        raise KeyProblem("min_share", Note("is above max_share. Exchange them."))
    return least, most


def _explain(problem: KeyProblem, name: str, entry: Entry, written: Data) -> Note:
    key = problem.key[-1]
    value = written.get(key, entry.oxides.get(key))
    headings = entry.columns.unknown + entry.columns.doubtful
    unknown = _not_understood(headings) if value is None or key == "basis" else NOTHING
    return key_fault(of_fuel(entry.place, name), key, value, sentences(problem.note, unknown))
