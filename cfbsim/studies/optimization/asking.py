"""What an optimization is asked: its ranges and its limits. They are parsed, never evaluated."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from cfbsim.base import units
from cfbsim.base.errors import InputError, suggest
from cfbsim.base.fields import unit_of
from cfbsim.base.units import Kind
from cfbsim.case.case import Case
from cfbsim.studies.sweep import axes

_LIMIT = re.compile(r"(.+?)\s*(<=|>=|≤|≥|<|>)\s*(.+)")
_MOST_WHOLE_NUMBERS = 21
SHARE, FLOW = "blend_pct.", "blend_kg_s."  # before a fuel's name

Bounds = str | Sequence[object]


class Range(NamedTuple):
    """Of a numeric key, in SI."""

    key: str
    kind: Kind
    low: float
    high: float

    def written(self, position: float) -> float | str:
        return self.kind.write(self.low + position * (self.high - self.low), 10)


def read_bounds(case: Case, key: str, bounds: Bounds) -> Range | list[Any]:
    """A range for "LOW:HIGH" or a pair; for a key that is no quantity, the values to try."""
    is_range = not isinstance(bounds, str) or ":" in units.plain(bounds)
    declared = case.quantity(key)
    if not is_range or not (declared or isinstance(bounds, str)):
        choices = axes.made_absolute(case, key, axes.parse_values(bounds, key))
        if declared and len(choices) < 2:
            raise InputError(f'{key} = "{bounds}" is not LOW:HIGH, such as 1.1:1.5.')
        return axes.ends(choices)
    ends = list(units.plain(bounds).split(":") if isinstance(bounds, str) else bounds)
    if len(ends) != 2 or not all(str(end).strip() for end in ends):
        raise InputError(f'{key} = "{bounds}" is not LOW:HIGH, such as 1.1:1.5. It takes no step.')
    if isinstance(bounds, str):
        ends = axes.read_items([str(end).strip() for end in ends])
    ends = [case.written(key, end) for end in ends]
    for end in ends:
        case.with_values({key: end})  # says what is wrong with the key or the value
    if not declared:
        whole = sorted(end for end in ends if type(end) is int)
        first, last = whole if len(whole) == 2 else (0, 0)
        count = min(last - first + 1, _MOST_WHOLE_NUMBERS)
        return (
            [first + round(n * (last - first) / (count - 1)) for n in range(count)]
            if count > 1
            else ends
        )
    low, high = sorted(case.absolute(declared.read(end)) for end in ends)
    if low == high:
        raise InputError(f'{key} = "{bounds}" leaves no room. Use --set for one value.')
    return Range(key, declared.kind, low, high)


class Limit(NamedTuple):
    text: str
    column: str
    sign: float  # 1 for a highest value, −1 for a lowest
    value: float  # in SI

    @property
    def key(self) -> str:
        """One whose ending gives the unit."""
        return (
            self.column.partition(".")[0] if self.column.startswith((SHARE, FLOW)) else self.column
        )


def read_limit(text: str, columns: Collection[str]) -> Limit:
    example = 'such as "furnace.bed_C<=880"'
    if not (found := _LIMIT.fullmatch(units.plain(text)[:300])):
        raise InputError(
            f'The limit "{text[:80]}" is not COLUMN<=VALUE or COLUMN>=VALUE, {example}.'
        )
    column, relation, written = found.groups()
    if column not in columns:
        raise InputError(
            f'The limit "{text[:80]}" names no column of a sweep. {suggest(column, columns)}'
        )
    limit = Limit(text.strip(), column, 1.0 if relation in ("<=", "<", "≤") else -1.0, 0.0)
    kind, unit = unit_of(limit.key)
    try:
        (number, *others), spelling = units.split(written)
        unit = kind.unit(spelling) if spelling else unit
        if others or unit.gauge or not math.isfinite(number):
            raise ValueError("needs one plain number, and a pressure must be absolute.")
    except ValueError as error:
        raise InputError(f'The limit "{text[:80]}" {error}') from None
    return limit._replace(value=unit.to_si(number))
