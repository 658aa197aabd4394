"""One test of a limit, written so that it serves a single point and a whole batch alike."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import EMISSION, Kind, difference_of
from cfbsim.case.case import Case
from cfbsim.solver.layout import layout_of

Read = Callable[[int], Any]  # the value at a place in the buffer: a number, or one for each point


class Check(NamedTuple):
    flag: str
    name: str  # of the limit: its key, if it has one
    excess: Any  # how far beyond the limit; negative within it
    kind: Kind  # of the excess
    note: Callable[[], Note]  # for a single point

    @property
    def is_crossed(self) -> Any:
        return self.excess > 0


class Reader(Protocol):
    def __call__(self, field: str, component: str | None = None) -> Any: ...


def reader(case: Case, read: Read) -> Reader:
    """Reads a dotted field of the point, or a field of a component."""
    layout = layout_of(case)
    return lambda field, component=None: read(layout.slot(component, field))


def window(
    flag: str, key: str, what: Note, kind: Kind, found: Any, low: float, high: float
) -> Iterator[Check]:
    """Between the limits `key`_low and `key`_high."""

    def note() -> Note:
        return Note(
            "{what} is {value}, outside {low} to {high}",
            what=what,
            value=Amount(found, kind),
            low=Amount(low, kind),
            high=Amount(high, kind),
        )

    if low:
        yield Check(flag, f"limits.{key}_low", low - found, difference_of(kind), note)
    yield Check(
        flag,
        f"limits.{key}{'_high' * (kind is not EMISSION)}",
        found - high,
        difference_of(kind),
        note,
    )
