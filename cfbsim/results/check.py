"""One test of a limit, written so that it serves a single point and a whole batch alike."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from cfbsim.base.notes import Amount, Note
from cfbsim.base.units import Kind
from cfbsim.case.case import Case
from cfbsim.solver.layout import layout_of

Read = Callable[[int], Any]  # the value at a place in the buffer: a number, or one for each point


class Check(NamedTuple):
    flag: str
    is_crossed: Any
    note: Callable[[], Note]  # for a single point


class Reader(Protocol):
    def __call__(self, field: str, component: str | None = None) -> Any: ...


def reader(case: Case, read: Read) -> Reader:
    """Reads a dotted field of the point, or a field of a component."""
    layout = layout_of(case)
    return lambda field, component=None: read(layout.slot(component, field))


def window(flag: str, what: Note, kind: Kind, found: Any, low: float, high: float) -> Check:
    return Check(
        flag,
        (found < low) | (found > high),
        lambda: Note(
            "{what} is {value}, outside {low} to {high}",
            what=what,
            value=Amount(found, kind),
            low=Amount(low, kind),
            high=Amount(high, kind),
        ),
    )
