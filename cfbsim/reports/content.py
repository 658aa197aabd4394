"""What a report holds, apart from its format, language and units."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from cfbsim.base.fields import Fields
from cfbsim.base.notes import Amount, Name
from cfbsim.base.units import Kind

# A Note is translated and a plain string is not. An Amount shows its number and a Kind its unit.
Cell = str | Amount | Kind | None


class Column(NamedTuple):
    title: str
    kind: Kind | None = None


class Table(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    remarks: Sequence[str] = ()
    sheet: str = ""  # of a workbook; the overview if empty

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], Amount) for row in self.rows)


def sensor_rows(by_sensor: Fields) -> list[list[Cell]]:
    """A row for each sensor: its name, its values, and the unit of the first."""
    amounts = {name: [fields.amount(key) for key in fields] for name, fields in by_sensor.items()}
    return [[Name(name), *values, values[0].kind] for name, values in amounts.items()]


def _nothing(*_: object) -> list[Any]:
    return []


@dataclass
class Report:
    """The terminal shows the plain fields. The functions make what only files need."""

    title: str
    subtitle: str
    headline: list[tuple[str, Amount | None]]
    warnings: Sequence[str]
    tables: list[Table]
    inputs: Callable[[], Table]
    charts: Callable[[Any], Iterable[Any]] = _nothing  # of a Style
    schematic: Callable[[Any], Any] = _nothing
    workbook_tables: Callable[[], list[Table]] = _nothing
