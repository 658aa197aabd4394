"""The columns of a fuel table, from all the rows of its header."""

from collections.abc import Iterator

import polars as pl

from cfbsim.base import units
from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.case.fuels.headings import (
    Heading,
    agreed,
    mentioned_basis,
    read_basis,
    read_heading,
    read_unit,
)
from cfbsim.files.headers import has_data
from cfbsim.files.tables import UserTable

TEXT_KEYS = ("name", "date", "basis", "kind")


class FuelColumns:
    def __init__(self, table: UserTable) -> None:
        self._table, self.headings = table, table.headings
        self.known: dict[int, Heading] = {}
        self.unknown: list[str] = []
        has_fusion = bool({"DT", "FT"} & set(self.headings))  # then ST is the ash's softening
        section = None  # the basis that a title between the items gives those after it
        for number, text in enumerate(self.headings):
            if (found := self._read(number, section)) and not (has_fusion and text == "ST"):
                self.known[number] = found
            elif self._is_empty(number):
                section = mentioned_basis(" ".join(table.header.own(number))) if text else section
            elif text:
                self.unknown.append(text)
        self._find_names()
        self.notes = list(self._notes())

    @property
    def lacks_basis(self) -> bool:
        keys = {own.key: own.basis for own in self.known.values()}
        return "basis" not in keys and not keys.get("C", keys.get("ash"))

    def place(self, number: int) -> str:
        return self._table.place(self._table.header.line, number)

    def _cells(self, number: int) -> list[str]:
        cells = self._table.column(number).drop_nulls().cast(pl.String).head(100)
        return [cell for cell in cells if cell.strip()]

    def _is_empty(self, number: int) -> bool:
        return not self._cells(number)

    def _read(self, number: int, section: str | None) -> Heading | None:
        header = self._table.header
        texts = header.own(number)
        # Above the main row, only the next can name an item; the rest are titles.
        near = [row[number] for row in header.rows[max(header.main - 1, 0) :]]
        # "Ad" is the dry ash as a heading, and a basis in another row.
        naming = [
            text
            for text in texts
            if text in near and (text == near[header.main > 0] or not read_basis(text))
        ]
        names = list(filter(None, map(read_heading, naming)))
        if not names and self._is_below_its_item(number):
            names = [own for text in header.spanning(number)[:1] if (own := read_heading(text))]
        if not names:
            return None
        found = names[0]
        if found.key in TEXT_KEYS:
            return found
        for other in names[1:]:
            if other.key == found.key and not agreed(found, other):
                raise InputError(f"{self.place(number)} has two bases in its header. Correct one.")
            found = agreed(found, other) or found
        for text in texts:
            if text not in naming or not read_heading(text):
                found = self._with_remark(found, text, number)
        over = [
            text
            for text in header.spanning(number, header.main)
            if read_basis(text) or not read_heading(text)
        ]
        basis = next(filter(None, map(mentioned_basis, over)), section)
        if "moisture" in found.key and basis != "ad":  # a title's "dry" is not meant for it
            basis = None
        unit = next(
            (unit for _, unit in map(read_unit, over) if unit and self._suits(found, unit)), ""
        )
        return found._replace(basis=found.basis or basis, unit=found.unit or unit)

    def _is_below_its_item(self, number: int) -> bool:
        """An item may be merged over its bases."""
        texts = self._table.header.own(number)
        return bool(texts) and all(
            read_basis(text) or not read_unit(text)[0].strip("()[] ") for text in texts
        )

    def _with_remark(self, found: Heading, text: str, number: int) -> Heading:
        """A cell of the column's own that holds only a unit, a basis or both."""
        rest, unit = read_unit(text)
        basis = read_basis(text)
        if rest.strip("()[] ") and not basis:
            return found
        kind = self._kind(found)
        if (
            unit
            and found.unit
            and units.possible_units(kind, unit) != units.possible_units(kind, found.unit)
        ):
            raise InputError(
                f'{self.place(number)} has "{text}" in its header too. Correct one unit.'
            )
        if "moisture" in found.key and basis in ("dry", "daf") and not found.basis:
            basis = None
        is_below = any(
            text == row[number] for row in self._table.header.rows[self._table.header.main :]
        )
        if basis and found.basis not in (None, basis) and is_below:
            raise InputError(f"{self.place(number)} has two bases in its header. Correct one.")
        return found._replace(basis=found.basis or basis, unit=found.unit or unit)

    @staticmethod
    def _kind(heading: Heading) -> units.Kind:
        return units.SPECIFIC_ENERGY if heading.key in ("lhv", "hhv") else units.PERCENT

    def _suits(self, heading: Heading, unit: str) -> bool:
        return bool(units.possible_units(self._kind(heading), unit))

    def _find_names(self) -> None:
        """Without a heading for them, they are in the first column, or else the first of words."""
        if any(own.key == "name" for own in self.known.values()):
            return
        free = [
            n for n in range(len(self.headings)) if n not in self.known and not self._is_empty(n)
        ]
        worded = [number for number in free if not has_data(self._cells(number))]
        for number in [0] if 0 in free else worded[:1]:
            self.known[number] = Heading("name")
            self.unknown = [text for text in self.unknown if text != self.headings[number]]

    def _notes(self) -> Iterator[Note]:
        header, file = self._table.header, self._table.place()
        for heading in self.unknown:
            yield Note('{file}: the column "{name}" is not used', file=file, name=heading)
        for line, row in list(zip(header.lines, header.rows, strict=True))[header.main + 1 :]:
            cells = [row[n] for n, own in self.known.items() if own.key not in TEXT_KEYS]
            if not any(
                read_unit(cell)[1] or read_basis(cell) or read_heading(cell) for cell in cells
            ):
                yield Note("{place} has no numbers and is skipped", place=self._table.place(line))
