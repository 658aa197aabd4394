"""What an optimization is asked: its ranges and its limits. They are parsed, never evaluated."""

import math
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cfbsim.base import units
from cfbsim.base.errors import InputError, NoSolutionError, ValueProblem, listing, suggest
from cfbsim.base.fields import unit_of
from cfbsim.base.notes import Note, listed, sentences
from cfbsim.base.prompts import missing
from cfbsim.base.units import MASS_FLOW, Kind
from cfbsim.case.case import Case
from cfbsim.case.fuels.replacing import read_fuels_for
from cfbsim.case.fuels.table import FuelTable
from cfbsim.files.sources import TableInput
from cfbsim.plant.prices import ITEMS
from cfbsim.results.keys import COST_KEYS, column_slots
from cfbsim.results.limits import FLAGS
from cfbsim.studies.sweep import axes

_LIMIT = re.compile(r"(.+?)\s*(<=|>=|≤|≥|<|>)\s*(.+)")
_MOST_WHOLE_NUMBERS, _MOST_FUELS, _MOST_CHOICES = 21, 200, 500
_LOWEST_LOAD = 0.1
OBJECTIVES = {"cost": "cost.per_t_steam", "fuel": "fuel_kg_s", "load": "load_pct"}
SHARE, FLOW = "blend_pct.", "blend_kg_s."  # before a fuel's name
SODIUM = "sodium_fouling"  # the one flag that needs no solution
# The keys that fill a column, by how its name ends. The owner is what stands before that.
_NEEDS = {
    "nox_mg_Nm3": "reference.nox",
    "n2o_mg_Nm3": "reference.n2o",
    "coil_kW": "operating.coil_temperature",
    "inventory_t": "operating.bed_pressure_drop",
    "net_pct": "[fans]",
    "power_per_t_steam": "[fans]",
    "gas_pressure_drop_Pa": "{owner}.gas_pressure_drop",
    "air_pressure_drop_Pa": "{owner}.air_pressure_drop",
}
# The columns that take a usual value for an item that a fuel does not give.
_RESTS_ON = {
    "emissions.so2_mg_Nm3": "S",
    "exit_gas.acid_dew_point_C": "S",
    "emissions.nox_mg_Nm3": "N",
    "emissions.n2o_mg_Nm3": "N",
}

Bounds = str | Sequence[object]


class Range(NamedTuple):
    """Of a numeric key, in SI."""

    key: str
    kind: Kind
    low: float
    high: float

    def written(self, position: float) -> float | str:
        return self.kind.write(self.low + position * (self.high - self.low), 10)


def read_bounds(case: Case, key: str, bounds: Bounds) -> Range | Sequence[Any]:
    """A range for "LOW:HIGH" or a pair; for a list, or a key that is no quantity, the values."""
    if not isinstance(bounds, Collection):
        bounds = str(bounds)
    is_range = not isinstance(bounds, str) or ":" in units.plain(bounds)
    declared = case.quantity(key)
    if not is_range or not (declared or isinstance(bounds, str)):
        choices = axes.ends(axes.made_absolute(case, key, axes.parse_values(bounds, key)))
        if declared and len(choices) < 2:
            raise InputError(
                Note('{key} = "{bounds}" is not LOW:HIGH, such as 1.1:1.5.', key=key, bounds=bounds)
            )
        return _distinct(choices)
    ends: list[Any] = list(units.plain(bounds).split(":") if isinstance(bounds, str) else bounds)
    if len(ends) != 2 or not all(str(end).strip() for end in ends):
        raise InputError(
            Note(
                '{key} = "{bounds}" is not LOW:HIGH, such as 1.1:1.5. It takes no step.',
                key=key,
                bounds=bounds,
            )
        )
    if isinstance(bounds, str):
        ends = axes.read_items([str(end).strip() for end in ends])
    ends = [case.written(key, end) for end in ends]
    for end in ends:
        case.with_values({key: end})  # says what is wrong with the key or the value
    if not declared:
        is_whole = all(type(end) is int for end in ends)
        return range(min(ends), max(ends) + 1) if is_whole else _distinct(ends)
    low, high = sorted(case.absolute(declared.read(end)) for end in ends)
    if low == high:
        raise InputError(
            Note(
                '{key} = "{bounds}" leaves no room. Use --set for one value.',
                key=key,
                bounds=bounds,
            )
        )
    return Range(key, declared.kind, low, high)


def _distinct(values: list[Any]) -> list[Any]:
    return [value for place, value in enumerate(values) if value not in values[:place]]


def thinned(values: Sequence[Any]) -> Sequence[Any]:
    """Those to try first: of a long run of whole numbers only some, evenly spread."""
    if not isinstance(values, range) or len(values) <= _MOST_WHOLE_NUMBERS:
        return values
    return [values[round(place)] for place in np.linspace(0, len(values) - 1, _MOST_WHOLE_NUMBERS)]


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
    quoted = text[:80]
    if not (found := _LIMIT.fullmatch(units.plain(text)[:300])):
        raise InputError(
            Note(
                'The limit "{limit}" is not COLUMN<=VALUE or COLUMN>=VALUE, such as '
                '"furnace.bed_C<=880".',
                limit=quoted,
            )
        )
    column, relation, written = found.groups()
    if column not in columns:
        raise InputError(
            Note(
                'The limit "{limit}" names no column of a sweep. {hint}',
                limit=quoted,
                hint=suggest(column, columns),
            )
        )
    limit = Limit(text.strip(), column, 1.0 if relation in ("<=", "<", "≤") else -1.0, 0.0)
    kind, unit = unit_of(limit.key)
    try:
        (number, *others), spelling = units.split(written)
        unit = kind.unit(spelling) if spelling else unit
        if others or unit.gauge or not math.isfinite(number):
            raise ValueProblem(Note("needs one plain number, and a pressure must be absolute."))
    except ValueProblem as problem:
        raise InputError(
            Note('The limit "{limit}" {fault}', limit=quoted, fault=problem.note)
        ) from None
    return limit._replace(value=unit.to_si(number))


def empty_column(column: str) -> Note:
    owner, _, ending = column.rpartition(".")
    remedy = Note("Leave the limit out.")
    if ending in _NEEDS:
        remedy = Note("It needs {key}.", key=_NEEDS[ending].format(owner=owner))
    fault = Note(
        "{column} is empty for this case, so no limit on it can be checked.", column=column
    )
    return sentences(fault, remedy)


class Task(NamedTuple):
    ranges: list[Range]
    choices: dict[str, Sequence[Any]]  # of the keys whose values are listed
    table: FuelTable | None
    shares: dict[str, tuple[float, float]]  # each fuel's least and most
    minimize: str
    limits: list[Limit]
    allowed: list[str]  # flags

    @property
    def files(self) -> list[Path]:
        return list(self.table.files) if self.table else []


def read_task(
    case: Case,
    vary: dict[str, Bounds],
    fuels: TableInput | None,
    minimize: str,
    limits: list[str],
    allow: list[str],
) -> Task:
    if minimize not in OBJECTIVES:
        raise InputError(
            Note(
                '"{objective}" cannot be minimised. {hint}',
                objective=minimize,
                hint=suggest(str(minimize), OBJECTIVES),
            )
        )
    if minimize == "load" and not axes.load_key(case, vary):
        rated = case.boiler.rated_steam_flow
        vary[axes.STEAM_FLOW] = [MASS_FLOW.write(share * rated, 12) for share in (_LOWEST_LOAD, 1)]
    if not vary and fuels is None:
        raise InputError(
            Note('There is nothing to choose. Give --vary "KEY=LOW:HIGH", or --fuels.')
        )
    axes.check_keys(case, list(vary))
    needs_prices = case.is_priced or minimize == "cost"
    table = None if fuels is None else read_fuels_for(case, fuels, needs_prices)
    if table and (len(table.fuels) > _MOST_FUELS or any(key.startswith("fuel.") for key in vary)):
        raise InputError(
            Note(
                "A blend takes up to {most} fuels, and no key of [fuel] can vary with it.",
                most=_MOST_FUELS,
            )
        )
    allowed = read_flags(allow, [*FLAGS, SODIUM])
    read = {key: read_bounds(case, key, bounds) for key, bounds in vary.items()}
    ranges = [span for span in read.values() if isinstance(span, Range)]
    choices = {key: values for key, values in read.items() if not isinstance(values, Range)}
    if math.prod(len(thinned(values)) for values in choices.values()) > _MOST_CHOICES:
        raise InputError(
            Note("That is over the limit of {most} choices to try. List fewer.", most=_MOST_CHOICES)
        )
    columns = [
        *column_slots(case),
        *(kind + name for kind in (SHARE, FLOW) for name in (table.fuels if table else ())),
    ]
    asked = [read_limit(text, columns) for text in limits]
    for column in (OBJECTIVES[minimize], *(limit.column for limit in asked)):
        _check_prices(case, table, column)
        _check_analyses(case, table, column)
    if "emissions" not in allowed:
        _check_emission_limits(case, table)
    shares = _read_shares(table, asked) if table else {}
    return Task(ranges, choices, table, shares, minimize, asked, [*allowed, "outside_calibration"])


def _read_shares(table: FuelTable, limits: list[Limit]) -> dict[str, tuple[float, float]]:
    shares = {name: table.shares[name] for name in table.fuels}
    for limit in limits:
        if limit.column.startswith(SHARE):
            low, high = shares[name := limit.column.removeprefix(SHARE)]
            is_most = limit.sign > 0
            shares[name] = (
                (low, min(high, limit.value)) if is_most else (max(low, limit.value), high)
            )
    least, most = np.array(list(shares.values())).T
    if least.sum() > 1 + 1e-9 or most.sum() < 1 - 1e-9 or (least > most).any():
        raise NoSolutionError(
            Note("the limits on blend_pct cannot all be met"),
            Note(
                "their least shares add up to {least:.0%} and their most to {most:.0%}",
                least=least.sum(),
                most=most.sum(),
            ),
        )
    return shares


def as_list(texts: str | Sequence[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(map(str, texts or ()))


def read_flags(written: list[str], known: list[str]) -> list[str]:
    flags = [flag.removeprefix("flag.") for flag in written]
    for flag in flags:
        if flag not in known:
            raise InputError(
                Note('"{flag}" is no flag. {hint}', flag=flag, hint=suggest(flag, known))
            )
    return flags


def _check_analyses(case: Case, table: FuelTable | None, column: str) -> None:
    item, fuels = _RESTS_ON.get(column), table.fuels if table else {"[fuel]": case.fuel}
    if lacking := [name for name, fuel in fuels.items() if item in fuel.lacking]:
        raise InputError(
            Note(
                "No limit on {column} can be checked without the {item} of {fuels}. Give it.",
                column=column,
                item=item,
                fuels=listed(lacking),
            )
        )


def _check_emission_limits(case: Case, table: FuelTable | None) -> None:
    """Those of the case bind as `--limit` does. Of a table, the fuels in doubt are left out."""
    if case.limits.nox and not (case.reference and case.reference.nox):
        raise InputError(empty_column("emissions.nox_mg_Nm3"))
    for key in ("so2", "nox"):
        if getattr(case.limits, key) and not table:
            _check_analyses(case, None, f"emissions.{key}_mg_Nm3")


def _check_prices(case: Case, table: FuelTable | None, column: str) -> None:
    """What has no price would count as free, or take another's."""
    item = column.removeprefix("cost.").removesuffix("_per_t_steam")
    if item in ITEMS and item != "fuel":
        if getattr(case.prices, item, None) is None:
            raise InputError(case.document.explain(("prices", item), missing("prices", item)))
        if item == "power" and not case.fans:
            raise InputError(empty_column(column))
    elif item != "fuel" and column not in COST_KEYS:
        return
    elif table:
        if unpriced := [name for name, fuel in table.fuels.items() if fuel.price is None]:
            raise listing(
                [
                    Note('The fuel "{fuel}" has no price. Give it in a column "price".', fuel=name)
                    for name in unpriced
                ]
            )
    elif case.fuel.price is None and (not case.prices or case.prices.fuel is None):
        raise InputError(case.document.explain(("prices", "fuel"), missing("prices", "fuel")))
