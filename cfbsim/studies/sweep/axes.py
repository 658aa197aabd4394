"""The axes of a sweep: what each one varies, and the columns that label it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import polars as pl

from cfbsim.base import units
from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, suggest
from cfbsim.base.fields import suffix_of
from cfbsim.base.notes import Note
from cfbsim.case.case import Case
from cfbsim.case.fuels.changes import INERTS
from cfbsim.case.fuels.table import FuelTable
from cfbsim.combustion.blending import Feed, blend, with_inerts
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.stoichiometry import LEAST_LHV
from cfbsim.files.document import parse_value
from cfbsim.files.validation import validate
from cfbsim.studies.rows import number_column

MOST_POINTS = 10_000_000
MOST_REBUILT = 100_000  # fuels or boilers, each of which Python has to put together

# "50:100:5", "1.1,1.2", "150:170:10 degC", or values as a case file would hold them.
Values = str | float | Sequence[object]


@dataclass(frozen=True)
class Span:
    """Numbers in one unit, not yet laid out, so that a huge range costs nothing to refuse."""

    start: float
    stop: float
    step: float
    unit: str

    def __len__(self) -> int:
        steps = min((self.stop - self.start) / self.step, 1e15)
        return math.ceil(steps - 1e-9) + 1

    def numbers(self) -> Vector:
        """Both ends are included, even where the step does not divide the span."""
        inner = (self.start + self.step * np.arange(len(self) - 1)).round(12)
        return np.append(inner, self.stop)


Listed = Span | list[Any]


def parse_values(values: Values, what: str) -> Listed:
    if isinstance(values, int | float):
        return [values]
    if not isinstance(values, str):
        if not len(values):
            raise InputError(f"{what} has no values.")
        return [value.item() if isinstance(value, np.generic) else value for value in values]
    text = units.plain(values)
    if ":" not in text:
        items = [item.strip() for item in text.split(",")]
        if not all(items):
            raise InputError(f'{what} "{values}" has an empty value. Write such as 50,75,100.')
        for high, low in re.findall(r"(?<![\d.])([1-9]\d{0,2}),(?=(\d{3})(?!\d))", text):
            if low.startswith("0") or int(low) > 30 * int(high):
                message = "looks like one number. Leave out the comma, or put a space after it."
                raise InputError(f'{what}: "{high},{low}" {message}')
        unit = _unit_after(items[-1])
        return [
            parse_value(f"{item} {unit}" if unit and _unit_after(item) == "" else item)
            for item in items
        ]
    try:
        parts = [units.split(part) for part in text.split(":")]
        ((start,), _), ((stop,), _), ((step,), _) = parts
        (unit,) = {unit for _, unit in parts if unit} or {""}
    except ValueError:
        raise InputError(f'{what} "{values}" is not start:stop:step, such as 50:100:5.') from None
    if not step or not math.isfinite(start + stop + step):
        raise InputError(f'{what} "{values}" needs finite ends and a step that is not 0.')
    return Span(start, stop, math.copysign(step, stop - start), unit)


def _unit_after(text: str) -> str | None:
    try:
        return units.split(text)[1]
    except ValueError:
        return None


def _with_unit(number: float, unit: str) -> object:
    return f"{number!r} {unit}" if unit else int(number) if number.is_integer() else number


def _written_values(values: Listed) -> list[Any]:
    if isinstance(values, Span):
        return [_with_unit(number, values.unit) for number in values.numbers().tolist()]
    return values


def every_setting(vary: Mapping[str, Listed]) -> list[dict[str, Any]]:
    """Each combination of the keys' values, as written."""
    choices = product(*map(_written_values, vary.values()))
    return [dict(zip(vary, values, strict=True)) for values in choices]


def ends(values: Listed) -> list[Any]:
    if isinstance(values, Span):
        return [_with_unit(end, values.unit) for end in (values.start, values.stop)]
    return values


def percentages(values: Listed, what: str, low: float, high: float) -> Vector:
    try:
        if isinstance(values, Span):
            units.PERCENT.unit(values.unit)
            numbers = values.numbers()
        else:
            numbers = np.array([float(str(value).removesuffix("%")) for value in values])
    except ValueError:
        raise InputError(f"{what} must be numbers, in percent.") from None
    if not ((numbers >= low) & (numbers <= high)).all():
        raise InputError(f"{what} must lie from {low:g} to {high:g}, in percent.")
    return numbers / 100


def _in_si(case: Case, key: str, written: list[Any]) -> list[float]:
    declared = case.quantity(key)
    assert declared
    try:
        return [case.absolute(declared.read(value)) for value in written]
    except ValueError:
        for value in written:
            case.with_values({key: value})  # says which value, and why
        raise


def extremes(case: Case, key: str, values: Listed) -> list[Any]:
    """The least and the greatest value of a numeric key, as they were written."""
    written = ends(values)
    numbers = _in_si(case, key, written)
    return [written[position] for position in {int(np.argmin(numbers)), int(np.argmax(numbers))}]


def si_values(case: Case, key: str, values: Listed) -> Vector:
    if not isinstance(values, Span):
        return np.array(_in_si(case, key, values))
    declared = case.quantity(key)
    assert declared
    unit = declared.kind.unit(values.unit)
    return unit.to_si(values.numbers()) + unit.gauge * case.operating.site_pressure


def label(case: Case, key: str, values: Sequence[Any] | Vector) -> pl.Series:
    """The column that shows a varied key: numbers in the unit that its name ends in, or text."""
    if declared := case.quantity(key):
        numbers = values if isinstance(values, np.ndarray) else si_values(case, key, list(values))
        return number_column(key + suffix_of(declared.kind), numbers, decimals=12)
    is_whole = all(type(value) is int for value in values)
    return pl.Series(key, list(values) if is_whole else [str(value) for value in values])


@dataclass(frozen=True)
class Axis:
    """Values that go straight into the buffer: a row of `inputs` and of `labels` for each."""

    keys: list[str]
    inputs: Vector
    labels: list[pl.Series]
    flags: list[pl.Series] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def fuel_axis(
    case: Case,
    table: FuelTable | None,
    mix: tuple[str, str, Listed] | None,
    vary: Mapping[str, Listed],
) -> Axis:
    """Every fuel or blend, with every combination of the varied keys of [fuel]."""
    own_name = case.fuel.name or "case"
    written = {own_name: case.document.data["fuel"], "case": case.document.data["fuel"]}
    written |= table.written if table else {}
    choices: list[tuple[str, ...]] = [(name,) for name in (table.fuels if table else [own_name])]
    shares = [0.0]
    if mix:
        for name in mix[:2]:
            if name not in written:
                raise InputError(
                    f'The blend names "{name}", no known fuel. {suggest(name, written)}'
                )
        choices, shares = [mix[:2]], percentages(mix[2], "The blend's share", 0, 100).tolist()

    settings = every_setting(vary)
    notes: list[Note] = []
    rows = [
        (" + ".join(names), share, setting, blend(feeds[0], feeds[-1], share))
        for names in choices
        for setting in settings
        for feeds in [[_feed(case, written[name], setting, notes) for name in names]]
        for share in shares
    ]
    labels = [pl.Series("fuel", [row[0] for row in rows])]
    if mix:
        labels.append(number_column("blend_pct", np.array([row[1] for row in rows])))
    labels += [label(case, key, [row[2][key] for row in rows]) for key in vary]
    fouling = [feed.oxides.fouls if feed.oxides else None for *_, feed in rows]
    return Axis(
        [f"fuel.{name}" for name in case.fuel.as_received._fields],
        np.array([feed.analysis for *_, feed in rows]),
        labels,
        [pl.Series("flag.sodium_fouling", fouling, pl.Boolean)],
        list(dict.fromkeys(notes)),
    )


def _feed(
    case: Case, written: Mapping[str, Any], setting: Mapping[str, Any], notes: list[Note]
) -> Feed:
    """Ash and moisture are varied as received, with the combustible matter unchanged."""
    inerts = {name: setting[key] for name in INERTS if (key := f"fuel.{name}") in setting}
    others = {
        key: value for key, value in setting.items() if key.removeprefix("fuel.") not in inerts
    }
    changes = {case.full_key(key): value for key, value in {"fuel": written, **others}.items()}
    document = case.document.with_values(changes)
    with document.blaming():
        fuel = validate(Fuel, document.get(("fuel",)), ("fuel",))
    feed = Feed.of(fuel)
    notes += fuel.notes() if others else []
    if not inerts:
        return feed
    shares = {}
    for name, value in inerts.items():
        try:
            shares[name] = Fuel.quantities()[name].read(value)
        except ValueError as error:
            raise InputError(f"fuel.{name} = {value} {error}") from None
    analysis = with_inerts(feed.analysis, shares.get("ash"), shares.get("moisture"))
    if analysis.ash + analysis.moisture >= 1 or analysis.lhv < LEAST_LHV <= feed.analysis.lhv:
        raise InputError(f"With {inerts} the fuel has too little left that burns. Lower them.")
    return feed._replace(analysis=analysis)
