"""Messages for the engineer, which a report can say again in another language or other units."""

from typing import NamedTuple, Self

from cfbsim.base.units import Kind


class Amount(NamedTuple):
    """An SI value for display."""

    value: float
    kind: Kind
    decimals: int | None = None

    def number(self, us_units: bool = False) -> float:
        return self.kind.unit(self.kind.us if us_units else self.kind.metric).from_si(self.value)

    @property
    def places(self) -> int:
        return self.kind.decimals if self.decimals is None else self.decimals

    def digits(self, us_units: bool = False) -> str:
        return f"{self.number(us_units):z.{self.places}f}"

    def text(self, us_units: bool = False) -> str:
        return f"{self.digits(us_units)} {self.kind.symbol(us_units)}".strip()

    def __format__(self, specification: str) -> str:
        return self.text()


class Note(str):
    """English text that remembers its template and values."""

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        note = super().__new__(cls, template.format(**values))
        note.template, note.values = template, values
        return note

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), self.values


class Name(str):
    """The name of a component or a sensor. The usual ones have translations."""
