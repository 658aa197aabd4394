"""The axes of a sweep: what each one varies, and the columns that label it."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from cfbsim.base import units
from cfbsim.base.compiled import Vector
from cfbsim.base.errors import InputError, ValueProblem, suggest
from cfbsim.base.fields import suffix_of
from cfbsim.base.notes import Note
from cfbsim.base.schema import or_nan
from cfbsim.case.case import Case
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.fuels.changes import INERTS
from cfbsim.case.fuels.table import FuelTable
from cfbsim.case.relative import takes_percent
from cfbsim.combustion.blending import Blends, By, Feed, with_inerts
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.combustion.parts import PART_KEYS
from cfbsim.combustion.stoichiometry import LEAST_LHV, Analysis
from cfbsim.files.toml_reading import parse_value
from cfbsim.files.validation import validate
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.studies.rows import ResultColumns, number_column

FUEL_KEYS = (*(f"fuel.{name}" for name in Analysis._fields), "fuel_price")  # places in the buffer
AS_SET = "set."  # before an axis that has the name of a result
STEAM_FLOW = "operating.steam_flow"
LOAD, _SHARE = Note("The load"), Note("The blend's share")  # as errors name them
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

    @classmethod
    def of(cls, start: float, stop: float, step: float, unit: str) -> "Span":
        """With a step that leads from the start to the stop, and not beyond it."""
        size = min(max(abs(step), math.ulp(0)), abs(stop - start)) or 1.0
        return cls(start, stop, math.copysign(size, stop - start), unit)

    def __len__(self) -> int:
        steps = min((self.stop - self.start) / self.step, 1e15)
        return math.ceil(steps - 1e-9) + 1

    def numbers(self) -> Vector:
        """Both ends are included, even where the step does not divide the span."""
        inner = (self.start + self.step * np.arange(len(self) - 1)).round(12)
        return np.append(inner, self.stop)


Listed = Span | list[Any]


def parse_values(values: Values, axis: str) -> Listed:
    if isinstance(values, int | float):
        return [values]
    if not isinstance(values, str):
        if not len(values):
            raise InputError(Note("{axis} has no values.", axis=axis))
        return [value.item() if isinstance(value, np.generic) else value for value in values]
    text = units.plain(values)
    if ":" not in text:
        items = [item.strip() for item in text.split(",")]
        if not all(items):
            raise InputError(
                Note(
                    '{axis} "{values}" has an empty value. Write a list such as 50,75,100.',
                    axis=axis,
                    values=values,
                )
            )
        for high, low in re.findall(r"(?<![\d.])([1-9]\d{0,2}),(?=(\d{3})(?!\d))", text):
            if low.startswith("0") or int(low) > 30 * int(high):
                raise InputError(
                    Note(
                        '{axis}: "{digits}" looks like one number. Leave out the comma, or put a '
                        "space after it.",
                        axis=axis,
                        digits=f"{high},{low}",
                    )
                )
        return read_items(items)
    try:
        parts = [units.split(part) for part in text.split(":")]
        ((start,), _), ((stop,), _), ((step,), _) = parts
        (unit,) = {unit for _, unit in parts if unit} or {""}
    except ValueError:
        raise InputError(
            Note(
                '{axis} "{values}" is not start:stop:step, such as 50:100:5.',
                axis=axis,
                values=values,
            )
        ) from None
    if not step or not math.isfinite(start + stop + step):
        raise InputError(
            Note(
                '{axis} "{values}" needs finite ends and a step that is not 0.',
                axis=axis,
                values=values,
            )
        )
    return Span.of(start, stop, step, unit)


def read_items(items: list[str]) -> list[Any]:
    """The last one's unit holds for those that have none."""
    unit = _unit_after(items[-1])
    return [
        parse_value(f"{item} {unit}" if unit and _unit_after(item) == "" else item)
        for item in items
    ]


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


def load_key(case: Case, keys: Iterable[str]) -> str | None:
    """The one of `keys` that sets the load: the steam flow, or a furnace's fuel flow."""
    steam = case.full_key(STEAM_FLOW)
    setting = steam, *case.document.rivals(steam)
    return next((key for key in keys if case.full_key(key) in setting), None)


def check_keys(case: Case, keys: list[str]) -> None:
    for first, second in combinations(keys, 2):
        one, other = case.full_key(first), case.full_key(second)
        if one == other or other in case.document.rivals(one):
            raise InputError(
                Note(
                    "{first} and {second} set the same thing. Vary one of them.",
                    first=first,
                    second=second,
                )
            )
        inerts = [key in ("fuel.ash", "fuel.moisture") for key in (first, second)]
        of_analysis = [key[0] == "fuel" and key[-1] not in PARTICLE_KEYS for key in (one, other)]
        if all(of_analysis) and inerts[0] != inerts[1]:
            raise InputError(
                Note(
                    "{first} and {second} cannot be varied together, since ash and moisture "
                    "rescale the rest. List such fuels in a table.",
                    first=first,
                    second=second,
                )
            )


def every_setting(vary: Mapping[str, Listed]) -> list[dict[str, Any]]:
    """Each combination of the keys' values, as written."""
    choices = product(*map(_written_values, vary.values()))
    return [dict(zip(vary, values, strict=True)) for values in choices]


def ends(values: Listed) -> list[Any]:
    if isinstance(values, Span):
        return [_with_unit(end, values.unit) for end in (values.start, values.stop)]
    return values


def percentages(values: Listed, axis: str, low: float, high: float) -> Vector:
    try:
        if isinstance(values, Span):
            units.PERCENT.unit(values.unit)
            numbers = values.numbers()
        else:
            numbers = np.array([float(str(value).removesuffix("%")) for value in values])
    except ValueError:
        raise InputError(Note("{axis} must be numbers, in percent.", axis=axis)) from None
    if not ((numbers >= low) & (numbers <= high)).all():
        raise InputError(
            Note(
                "{axis} must lie from {low:g} to {high:g}, in percent.",
                axis=axis,
                low=low,
                high=high,
            )
        )
    return numbers / 100


def load_shares(loads: Listed) -> Vector:
    """Of the rating."""
    return percentages(loads, LOAD, *(100 * end for end in LOAD_RANGE))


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
        name = key + suffix_of(declared.kind)
        is_a_result = name in _result_names(case)
        return number_column(AS_SET * is_a_result + name, numbers, decimals=12)
    return pl.Series(key, _of_one_type(values))


@lru_cache(maxsize=4)
def _result_names(case: Case) -> Collection[str]:
    return ResultColumns(case).slots


def _of_one_type(values: Sequence[Any] | Vector) -> list[Any]:
    is_whole = all(type(value) is int and abs(value) < 2**63 for value in values)
    return list(values) if is_whole else [str(value) for value in values]


def shown_settings(vary: Mapping[str, Listed]) -> list[dict[str, Any]]:
    """As `every_setting`, for labels that are made one by one and must fit one column."""
    return every_setting(
        {key: _of_one_type(_written_values(values)) for key, values in vary.items()}
    )


@dataclass(frozen=True)
class Axis:
    """Values that go straight into the buffer: a row of `inputs` and of `labels` for each."""

    keys: list[str]
    inputs: Vector
    labels: list[pl.Series]
    flags: list[pl.Series] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    lacking: Collection[str] = ()  # what is not known of some fuel


class Mix(NamedTuple):
    """Fuels to blend. The first takes what the shares of the others leave."""

    names: Sequence[str]
    shares: Sequence[Listed]
    by: By

    def grid(self) -> Vector:
        others = np.array(
            list(product(*(percentages(values, _SHARE, 0, 100) for values in self.shares)))
        )
        shares = np.column_stack([(1 - others.sum(axis=1)).round(12), others])
        if not (shares[:, 0] >= 0).any():
            raise InputError(
                Note("The blend's shares add up to over 100 % at every point. Lower them.")
            )
        return np.asarray(shares[shares[:, 0] >= 0])


def read_mix(blend: Sequence[Any] | None, by: str) -> Mix | None:
    if by not in ("mass", "heat"):
        raise InputError(Note('A blend is by "mass" or by "heat", not by "{by}".', by=by))
    if not blend:
        return None
    count = len(blend) // 2 + 1
    if (
        len(blend) < 3
        or not len(blend) % 2
        or not all(isinstance(name, str) for name in blend[:count])
    ):
        raise InputError(
            Note("A blend names its fuels, and then has shares for each but the first.")
        )
    shares = [parse_values(values, _SHARE) for values in blend[count:]]
    return Mix(blend[:count], shares, "heat" if by == "heat" else "mass")


def fuel_axis(
    case: Case, table: FuelTable | None, mix: Mix | None, vary: Mapping[str, Listed]
) -> Axis:
    """Every fuel or blend, with every combination of the varied keys of [fuel]."""
    case_fuel = case.fuel.name or "case"
    written = dict.fromkeys((case_fuel, "case"), unblended(case.document.data["fuel"]))
    written |= table.written if table else {}
    choices: list[Sequence[str]] = [(name,) for name in (table.fuels if table else [case_fuel])]
    shares = np.ones((1, 1))
    if mix:
        for name in mix.names:
            if name not in written:
                raise InputError(
                    Note(
                        'The blend names "{fuel}", no known fuel. {hint}',
                        fuel=name,
                        hint=suggest(name, written),
                    )
                )
        choices, shares = [mix.names], mix.grid()

    notes: list[Note] = []
    groups = list(product(choices, every_setting(vary)))
    blends, prices, lacking, unpriced = [], [], set[str](), blank_prices(table)
    for names, setting in groups:
        feeds = [_feed(case, written[name], setting, notes) for name in names]
        if mix and mix.by == "heat" and min(feed.analysis.lhv for feed in feeds) <= 0:
            raise InputError(Note("A fuel of the blend gives no heat. Blend by mass."))
        lacking = lacking.union(*(feed.lacking for feed in feeds))
        if any(math.isfinite(feed.price) for feed in feeds):
            feeds = [
                feed if name in unpriced else _with_a_price(case, feed)
                for name, feed in zip(names, feeds, strict=True)
            ]
        blend = Blends(feeds, shares, mix.by if mix else "mass")
        blends.append(blend)
        # The solver would take prices.fuel for NaN. An infinite cost leaves its cell empty.
        is_unpriced = blend.shares @ [name in unpriced for name in names] > 0
        prices.append(np.where(is_unpriced, np.inf, blend.prices))
    each = np.repeat(np.arange(len(groups)), len(shares))
    labels = [pl.Series("fuel", [" + ".join(names) for names, _ in groups]).gather(each)]
    for number, name in enumerate(mix.names[1:] if mix else (), 1):
        column = number_column("blend_pct", np.tile(shares[:, number], len(groups)))
        labels.append(column if shares.shape[1] == 2 else column.alias(f"blend_pct.{name}"))
    labels += [
        label(case, key, [setting[key] for _, setting in groups]).gather(each) for key in vary
    ]
    sodium = np.concatenate([blend.sodium_excess for blend in blends])
    fouling = pl.Series("flag.sodium_fouling", sodium, nan_to_null=True)
    keys, inputs = [*FUEL_KEYS], [np.vstack([blend.analyses for blend in blends])]
    if mix or case.fuel.parts:
        keys = [*PART_KEYS, *keys]
        inputs.insert(0, np.vstack([blend.packed_parts for blend in blends]))
    return Axis(
        keys,
        np.column_stack([*inputs, np.concatenate(prices)]),
        labels,
        [fouling > 0],
        list(dict.fromkeys(notes)),
        lacking,
    )


def blank_prices(table: FuelTable | None) -> set[str]:
    """The fuels with no price, in a table that has prices. They have no cost."""
    fuels = table.fuels if table else {}
    blank = {name for name, fuel in fuels.items() if fuel.price is None}
    return blank if len(blank) < len(fuels) else set()


def _with_a_price(case: Case, feed: Feed) -> Feed:
    """Its own, or else that of the case."""
    if math.isfinite(feed.price) or not case.prices:
        return feed
    return feed._replace(price=or_nan(case.prices.fuel))


def made_absolute(case: Case, key: str, values: Listed) -> Listed:
    """Changes to the case's value, such as -10%:+10%:5%, as values."""
    if not isinstance(values, Span):
        return [case.written(key, value) for value in values]
    declared = case.quantity(key)
    if values.unit != "%" or not declared or takes_percent(declared):
        return values
    (start, unit), (stop, _) = (
        units.split(str(case.written(key, f"{end:+}%"))) for end in (values.start, values.stop)
    )
    step = values.step * (stop[0] - start[0]) / (values.stop - values.start or 1)
    return Span.of(start[0], stop[0], step, unit)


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
        except ValueProblem as problem:
            raise InputError(
                Note("fuel.{name} = {value} {fault}", name=name, value=value, fault=problem.note)
            ) from None
    analysis = with_inerts(feed.analysis, shares.get("ash"), shares.get("moisture"))
    if analysis.ash + analysis.moisture >= 1 or analysis.lhv < LEAST_LHV <= feed.analysis.lhv:
        raise InputError(
            Note(
                "With {inerts} the fuel has too little left that burns. Lower them.", inerts=inerts
            )
        )
    return feed._replace(analysis=analysis)
