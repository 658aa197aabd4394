"""What a report holds, apart from its format, language and units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Name, Note
from cfbsim.base.units import Amount, Kind

# A Note is translated and a plain string is not. An Amount shows its number and a Kind its unit.
Cell = str | Amount | Kind | None


class Term(str):
    """A key of a case file, or one of its fixed choices. What it means may depend on `within`."""

    within: str

    def __new__(cls, word: str, within: str = "") -> Self:
        term = super().__new__(cls, word)
        term.within = within
        return term


class Status(str):
    """A message whose keys are translated too. Like a row's status, it keeps its metric units."""

    note: str

    def __new__(cls, note: str) -> Self:
        status = super().__new__(cls, note)
        status.note = note
        return status


class Digits(str):
    """An amount within a Note, where a heading gives the unit."""

    amount: Amount

    def __new__(cls, amount: Amount) -> Self:
        digits = super().__new__(cls, amount.digits())
        digits.amount = amount
        return digits


class Column(NamedTuple):
    title: str
    kind: Kind | None = None


class ReportTable(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    remarks: Sequence[str] = ()
    sheet: str = ""  # of a workbook; the overview if empty
    leads: bool = False  # it is the answer, so a page has it before the figures
    is_detail: bool = False  # the terminal's short form leaves it out

    def is_numeric(self, column: int) -> bool:
        has_numbers = any(isinstance(row[column], Amount) for row in self.rows)
        return has_numbers or self.columns[column].kind is not None

    def without_empty_columns(self) -> "ReportTable":
        def shows(cell: Cell) -> bool:
            return bool(cell.symbol(False) if isinstance(cell, Kind) else cell)

        kept = [n for n in range(len(self.columns)) if any(shows(row[n]) for row in self.rows)]
        if not kept:
            return self
        rows = [[row[n] for n in kept] for row in self.rows]
        return self._replace(columns=[self.columns[n] for n in kept], rows=rows)


def figures_table(title: str, figures: Iterable[tuple[str, Amount | None]]) -> ReportTable:
    titles = Note("Quantity"), Note("Value"), Note("Unit")
    rows: list[list[Cell]] = [[label, amount, amount.kind] for label, amount in figures if amount]
    return ReportTable(title, list(map(Column, titles)), rows)


def sensor_rows(by_sensor: Fields, decimals: int | None = None) -> list[list[Cell]]:
    """A row for each sensor: its name, its values, and the unit of the first."""
    amounts = {
        name: [fields.amount(key, decimals) for key in fields] for name, fields in by_sensor.items()
    }
    return [[Name(name), *values, values[0].kind] for name, values in amounts.items()]


def _nothing(*_: object) -> list[Any]:
    return []


@dataclass
class Report:
    """The terminal shows the plain fields. The functions make what only files need."""

    title: str
    subtitle: str
    headline: Sequence[tuple[str, Amount | None]]
    warnings: Sequence[str]
    tables: list[ReportTable]
    inputs: Callable[[], ReportTable]
    charts: Callable[[Any], Iterable[Any]] = _nothing  # of a Style
    schematic: Callable[[Any], Any] = _nothing
    workbook_tables: Callable[[], list[ReportTable]] = _nothing
    findings: Sequence[str] = ()  # sentences that stand before the headline figures
    caveats: Sequence[str] = ()  # and after them
