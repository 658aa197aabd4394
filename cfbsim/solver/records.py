"""Turns the declared states and tables into numpy record types."""

import math
from collections.abc import Callable, Iterator
from functools import cache
from inspect import get_annotations
from typing import Any, Literal, NamedTuple, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.compiled import Times
from cfbsim.base.schema import Table
from cfbsim.combustion.fuel import Fuel
from cfbsim.components.registry import KINDS
from cfbsim.files.validation import single_schema
from cfbsim.plant.point import Point
from cfbsim.plant.state import Loop
from cfbsim.plant.zone import Zone
from cfbsim.solids.size_classes import SizeClass

Records = NDArray[Any]
RecordType = np.dtype[Any]

WORD = 8  # every field is a float64 or an int64, so a place in the buffer is one index
_NUMBERS = {int: np.int64, float: np.float64}


class Variable(NamedTuple):
    """An unknown as the solver sees it: the value at `slot`, over the value at `scale`."""

    slot: int
    scale: int
    start: float
    low: float
    high: float
    # Where two further starts hold it for their first passes; NaN leaves it free.
    held_lean: float = math.nan
    held_rich: float = math.nan
    stays_held: int = False  # until the rest of the boiler has settled


class History(NamedTuple):
    """A store as the solver sees it. Its amount is at `slot`, and what is handed on just after."""

    slot: int
    weight: float  # K for each unit
    least: float
    last: float
    before: float


class _Row(NamedTuple):
    kind: type
    length: int


def _kind(annotation: Any) -> Any:
    kind = getattr(annotation, "__origin__", annotation)
    for mark in getattr(annotation, "__metadata__", ()):
        if isinstance(mark, Times):
            return _Row(get_args(kind)[0], mark.length)
    return kind


def _declared(state: type) -> dict[str, Any]:
    """A state's fields with their types, those that it inherits included."""
    return {
        name: _kind(annotation)
        for owner in reversed(state.__mro__)
        for name, annotation in get_annotations(owner).items()
        if name != "keys"
    }


declared: Callable[[type], dict[str, Any]] = cache(_declared)


def first_values(state: type) -> Iterator[tuple[tuple[str, ...], float]]:
    """The fields that do not start at 0."""
    for name, kind in declared(state).items():
        if isinstance(kind, _Row):
            continue
        if kind not in _NUMBERS and not issubclass(kind, Table):
            yield from (((name, *inner), value) for inner, value in first_values(kind))
        elif isinstance(value := getattr(state, name, None), int | float):
            yield (name,), value


@cache
def nested_tables(schema: type[Table]) -> dict[str, type[Table]]:
    """Those whose keys kernels read. They see a fuel as its `Analysis`."""
    found = {name: single_schema(schema, name) for name in schema.model_fields}
    return {name: inner for name, inner in found.items() if inner and inner is not Fuel}


@cache
def whole_numbers(schema: type[Table]) -> dict[str, tuple[str, ...]]:
    """The keys that are counts, and those that are choices with the words to choose from."""
    found: dict[str, tuple[str, ...]] = {}
    for name, field in schema.model_fields.items():
        for candidate in (field.annotation, *get_args(field.annotation)):
            if candidate is int or get_origin(candidate) is Literal:
                found[name] = get_args(candidate)
    return found


def _field(kind: Any) -> Any:
    if isinstance(kind, _Row):
        return np.dtype((_field(kind.kind), kind.length))
    return _NUMBERS.get(kind) or _record(kind)


def _fields(owner: type) -> dict[str, Any]:
    if not issubclass(owner, Table):
        return {name: _field(kind) for name, kind in declared(owner).items()}
    return (
        dict.fromkeys(owner.quantities(), np.float64)
        | dict.fromkeys(whole_numbers(owner), np.int64)
        | {name: _record(inner) for name, inner in nested_tables(owner).items()}
    )


def _record(*owners: type, **more: RecordType) -> RecordType:
    fields: dict[str, Any] = {}
    for owner in owners:
        for name, kind in _fields(owner).items():
            if fields.setdefault(name, kind) != kind:
                raise TypeError(f"{owner.__name__}.{name} has another type in another kind.")
    return np.dtype((np.record, list((fields | more).items())))


# Numba wants one type for an array, so each record has room for every kind's state and keys.
COMPONENT = _record(*(kind.state for kind in KINDS), keys=_record(*KINDS))
SIZE_CLASS = _record(SizeClass)
POINT, ZONE, LOOP = _record(Point), _record(Zone), _record(Loop)
VARIABLE, HISTORY = _record(Variable), _record(History)


@cache
def offset(record: RecordType, *names: str, kind: type = np.float64) -> int:
    """The place of a nested field or a row's item. Raises KeyError if it is of another `kind`."""
    total = 0
    for name in names:
        if record.subdtype and name.isdigit() and int(name) < record.shape[0]:
            record, start = record.base, int(name) * record.base.itemsize
        else:
            fields: Any = record.fields or {}
            record, start = fields[name][:2]
        total += start
    if record != kind:
        raise KeyError(names)
    return total // WORD
