"""The columns of a fuel table, from all the rows of its header."""

import re
from collections.abc import Iterator

import polars as pl

from cfbsim.base import units
from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.case.fuels.headings import (
    HEAT_KEYS,
    HEAT_REMARKS,
    OF_ASH,
    SHARE_KEYS,
    TEXT_KEYS,
    Heading,
    agreed,
    mentioned_basis,
    read_basis,
    read_heading,
    read_length_unit,
    read_scaled_unit,
    read_unit,
    read_whole,
    squeezed,
    stated_basis,
)
from cfbsim.case.fuels.prices import is_per_tonne, price_clauses, read_terms
from cfbsim.combustion.deposits import AshAnalysis
from cfbsim.combustion.fuel import PARTICLE_KEYS
from cfbsim.files.headers import has_data, heading_key
from cfbsim.files.tables import UserTable

# Such as "lb/MMBtu", but not "n/a", "m/m" or "GB/T".
_ODD_UNIT = re.compile(r"[(\[]?(?!n/a|m/m|w/w|[a-z]{2}/t\b)([a-zμ]{1,4} ?/ ?[a-z\d^ ]{1,9})[)\]]?")
_QUALIFIER = re.compile(r"(.+?)[ _]?(?:basis|units?|基准|单位)")
_CURRENCY_HEADINGS = ("currency", "币种", "货币")


def _has_symbols(row: list[str]) -> bool:
    found = (read_heading(cell) for cell in row if not read_basis(cell))
    return any(heading and heading.key not in (*TEXT_KEYS, *PARTICLE_KEYS) for heading in found)


def _look_alikes(headings: list[str]) -> set[str]:
    """ST may be the ash's softening temperature, and TS the total solids, and not sulfur."""
    found = {"ST"} if {"DT", "FT"} & set(headings) else set()
    sulfurs = {text for text in headings if (heading := read_heading(text)) and heading.key == "S"}
    solids = {text for text in sulfurs if text.startswith("TS")}
    return found | solids if sulfurs - solids else found


class FuelColumns:
    def __init__(self, table: UserTable) -> None:
        self._table, self.headings = table, table.headings
        self.known: dict[int, Heading] = {}
        self.unknown: list[str] = []
        self.doubtful: list[str] = []  # taken for the names, but perhaps an item
        self.price_texts: dict[int, tuple[str, ...]] = {}  # what the header says of each price
        self.qualifiers: list[tuple[int, int]] = []  # a column, and one with its unit or basis
        self._titled_air_dry: list[int] = []  # columns of moisture
        others = _look_alikes(self.headings)
        # The basis that a title, above the items or between them, gives those after it.
        section = mentioned_basis(" ".join(table.header.titles))
        # That of a first row with no more in it, which heads the fuels below.
        below = table.header.rows[table.header.main + 1 :]
        lone = (stated_basis(row[0]) for row in below if not any(row[1:]) and not table.is_turned)
        self.section = next(filter(None, lone), None)
        section = self.section or section or stated_basis(table.grid.sheet or "")
        for number, text in enumerate(self.headings):
            if (found := self._read(number, section)) and text not in others:
                self.known[number] = found
            elif self._is_empty(number):
                section = mentioned_basis(" ".join(table.header.texts(number))) if text else section
            elif text:
                self.unknown.append(text)
        self._settle_moisture()
        self._settle_prices()
        self._find_qualifiers()
        self._find_bases()
        self._find_names()
        self.notes = list(self._notes())

    @property
    def lacks_basis(self) -> bool:
        keys = {heading.key: heading.basis for heading in self.known.values()}
        return "basis" not in keys and not keys.get("C", keys.get("ash"))

    def has(self, key: str) -> bool:
        return bool(self._with_key(key))

    def place(self, number: int) -> str:
        return self._table.place(self._table.header.line, number)

    def _cells(self, number: int) -> list[str]:
        cells = self._table.column(number).drop_nulls().cast(pl.String).head(100)
        return [cell for cell in cells if cell.strip()]

    def _is_empty(self, number: int) -> bool:
        return not self._cells(number)

    def _read(self, number: int, section: str | None) -> Heading | None:
        """The item, and then what its own remarks and the titles over it add."""
        header, names = self._table.header, self._names(number)
        if not names:
            return None
        found, *others = names.values()
        if found.key == "price" and _QUALIFIER.fullmatch(heading_key(next(iter(names)))):
            return None
        if found.key in (*TEXT_KEYS, "price"):
            return found
        if found.key in PARTICLE_KEYS:
            return self._with_own_unit(found, number)
        for other in others:
            if other.key == found.key and not agreed(found, other):
                raise self._two_bases(number)
            found = agreed(found, other) or found
        for text in header.texts(number):
            if text not in names:
                found = self._with_remark(found, text, number)
        if found.key in SHARE_KEYS:
            return found
        if found.basis == OF_ASH and found.key not in AshAnalysis.model_fields:
            return None  # such as the ash's own sulfur
        over = header.spanning(number, header.main)
        titles = [text for text in over if read_basis(text) or not read_heading(text)]
        basis = next(filter(None, map(mentioned_basis, titles)), section)
        if "moisture" in found.key and not found.basis:
            self._titled_air_dry += [number] * (basis == "ad")
        if "moisture" in found.key or found.key in AshAnalysis.model_fields:
            basis = None  # a title's "dry" is not meant for it
        suited = (
            unit for _, unit in map(read_scaled_unit, titles) if unit and self._units(found, unit)
        )
        return found._replace(basis=found.basis or basis, unit=found.unit or next(suited, ""))

    def _with_own_unit(self, found: Heading, number: int) -> Heading | None:
        """A key of the particles has no basis, and a title's unit is not meant for it."""
        header = self._table.header
        below = [row[number] for row in header.rows[header.main + 1 :]]
        unit = next(filter(None, (read_unit(x)[1] or read_length_unit(x)[1] for x in below)), "")
        is_percent = bool(unit) and bool(units.possible_units(units.PERCENT, unit))
        if is_percent and found.key != "soft_ash_share":
            return None
        return found._replace(unit=found.unit or unit)

    def _names(self, number: int) -> dict[str, Heading]:
        """The texts that name the column's item, the main one first."""
        header = self._table.header
        # Above the main row, only the next can name an item; the rest are titles.
        near = [header.rows[header.main], *header.rows[max(header.main - 1, 0) :]]
        # "Ad" is the dry ash in a row of symbols, and a basis in another row.
        texts = [
            row[number]
            for row in near
            if not read_basis(row[number]) or row is near[0] or _has_symbols(row)
        ]
        if not any(map(read_heading, texts)) and self._is_below_its_item(number):
            texts = header.spanning(number)[:1]
        return {text: found for text in texts if (found := read_heading(text))}

    def _is_below_its_item(self, number: int) -> bool:
        """An item may be merged over its bases."""
        texts = self._table.header.texts(number)
        return bool(texts) and all(
            read_basis(text) or not read_unit(text)[0].strip("()[] ") for text in texts
        )

    def _with_remark(self, found: Heading, text: str, number: int) -> Heading:
        """A cell of the column's own, with a unit, a scale or a basis. One above may be a title."""
        header = self._table.header
        is_below = any(text == row[number] for row in header.rows[header.main :])
        rest, unit = read_scaled_unit(text)
        basis, is_moisture = read_basis(rest), "moisture" in found.key
        if rest.strip("()[] ") and not basis:
            if not is_below:
                return found
            if found.key in HEAT_KEYS and (heat := HEAT_REMARKS.get(squeezed(rest))):
                if heat.key != found.key:
                    raise self._two_bases(number)
                basis = heat.basis
            whole = read_whole(rest)[1]
            if whole == OF_ASH or found.key in AshAnalysis.model_fields:
                basis = whole
            basis = basis or (None if is_moisture else mentioned_basis(rest))
            unit = odd[1] if (odd := _ODD_UNIT.fullmatch(heading_key(text))) else unit
        if unit.startswith("x10") and " " not in unit and found.unit:  # a scale alone
            found, unit = found._replace(unit=f"{unit} {found.unit}"), ""
        if unit and found.unit and self._units(found, unit) != self._units(found, found.unit):
            raise InputError(
                Note(
                    '{place} has "{text}" in its header too. Correct one unit.',
                    place=self.place(number),
                    text=text,
                )
            )
        if is_moisture and basis in ("dry", "daf") and not found.basis:
            if not is_below:
                basis = None
            elif basis == "daf" or self._is_filled_across(text, number):
                raise InputError(
                    Note(
                        '{place} has "{text}" in its header, as the other items do. Write "ar" '
                        'there, or head it "moisture (dry)" if it is per kg of dry matter.',
                        place=self.place(number),
                        text=text,
                    )
                )
        if basis and found.basis not in (None, basis) and is_below:
            raise self._two_bases(number)
        return found._replace(basis=found.basis or basis, unit=found.unit or unit)

    def _is_filled_across(self, text: str, number: int) -> bool:
        """Then it may not be meant for this column."""
        return any(row[number] == text and row.count(text) > 2 for row in self._table.header.rows)

    def _two_bases(self, number: int) -> InputError:
        return InputError(
            Note("{place} has two bases in its header. Correct one.", place=self.place(number))
        )

    @staticmethod
    def _units(heading: Heading, text: str) -> list[units.Unit]:
        is_heat = heading.key in HEAT_KEYS
        return units.possible_units(units.SPECIFIC_ENERGY if is_heat else units.PERCENT, text)

    def _settle_moisture(self) -> None:
        """Under the title "air dried" it is Mad; but the only one is also the fuel's own."""
        if sum("moisture" in heading.key for heading in self.known.values()) > 1:
            for number in self._titled_air_dry:
                self.known[number] = self.known[number]._replace(basis="ad")

    def _settle_prices(self) -> None:
        """Beside a plain price per tonne, any other is only for the reader."""
        header, numbers = self._table.header, self._with_key("price")
        plain = [n for n in numbers if is_per_tonne(self.headings[n]) and not self._is_empty(n)]
        above = [[text for text in row if text] for row in header.rows[: header.main]]
        titles = [*header.titles, *(texts[0] for texts in above if len(texts) == 1)]
        clauses = [clause for title in titles for clause in price_clauses(title)]
        for number in numbers:
            if plain and number not in plain:
                del self.known[number]
                self.unknown.append(self.headings[number])
                continue
            over = (*titles, *header.spanning(number, header.main))
            # A plant's name may look like a currency, so these count only if all is understood.
            said = [x for x in over if read_terms(x).currencies and not read_terms(x).unread]
            for text in (row[number] for row in header.rows[max(header.main - 1, 0) :]):
                terms, is_title = read_terms(text), text in over and text != self.headings[number]
                if is_title:
                    said += [text] * (terms.is_of_money and not terms.unread)
                elif terms.is_of_money or read_basis(text) or not terms.unread:
                    said.append(text)
            self.price_texts[number] = tuple(dict.fromkeys((*said, *clauses)))

    def _find_qualifiers(self) -> None:
        """Columns such as "Currency" and "LHV basis" go on with the cells of another."""
        for number in self._free():
            text = heading_key(self.headings[number])[: units.LONGEST_TEXT]
            item = (named := _QUALIFIER.fullmatch(text)) and read_heading(named[1])
            key = item.key if item else None
            if text in _CURRENCY_HEADINGS or self._holds_terms(number):
                key = "price"
            if key and key not in TEXT_KEYS and (items := self._with_key(key)):
                self.qualifiers += [(qualified, number) for qualified in items]
                self._adopt(number, "note")

    def _holds_terms(self, number: int) -> bool:
        cells = self._cells(number)
        terms = map(read_terms, cells)
        return any("/" in cell for cell in cells) and all(
            (each.currencies or each.mass or each.heat) and not each.unread for each in terms
        )

    def _with_key(self, key: str) -> list[int]:
        return [number for number, heading in self.known.items() if heading.key == key]

    def _free(self) -> list[int]:
        numbers = range(len(self.headings))
        return [n for n in numbers if n not in self.known and not self._is_empty(n)]

    def _adopt(self, number: int, key: str) -> None:
        self.known[number] = Heading(key)
        self.unknown = [text for text in self.unknown if text != self.headings[number]]

    def _find_bases(self) -> None:
        """Under another heading, they must say "basis", since "dry" may describe a stockpile."""
        for number in self._free():
            cells = self._cells(number)
            says_so = [bool(stated_basis(cell)) for cell in cells]
            are_bases = all(len(cell) > 1 and read_basis(cell) for cell in cells)
            if are_bases and (all(says_so) or not self.headings[number]):
                if not self._with_key("basis"):
                    self._adopt(number, "basis")
            elif any(says_so) and self.lacks_basis and number and self._with_key("name"):
                self._adopt(number, "remark")

    def _find_names(self) -> None:
        """Without a heading for them, they are in the first column, or else the first of words."""
        if not self._with_key("name"):
            free = self._free()
            labels = [number for number in self._with_key("label") if not self._is_empty(number)]
            worded = [number for number in free if not number or not has_data(self._cells(number))]
            for number in (labels or worded)[:1]:
                is_figure = not labels and any("." in cell for cell in self._cells(number))
                self._adopt(number, "name")
                if is_figure and self.headings[number] and has_data(self._cells(number)):
                    self.doubtful.append(self.headings[number])

    def _notes(self) -> Iterator[Note]:
        header, file = self._table.header, self._table.place()
        for heading in self.unknown:
            yield Note('{file}: the column "{name}" is not used', file=file, name=heading)
        for line, row in list(zip(header.lines, header.rows, strict=True))[header.main + 1 :]:
            cells = [row[n] for n, heading in self.known.items() if heading.key not in TEXT_KEYS]
            if not any(
                read_scaled_unit(cell)[1]
                or read_basis(cell)
                or read_heading(cell)
                or read_terms(cell).currencies
                for cell in cells
            ):
                yield Note("{place} has no numbers and is skipped", place=self._table.place(line))
