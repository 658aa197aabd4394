"""Packs a case into one buffer of numbers, and knows where each key and result lies in it."""

import math
from collections import namedtuple
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.schema import Table, or_nan
from cfbsim.case.case import POINT_TABLES, TABLES, Case
from cfbsim.case.controls import Regulator
from cfbsim.case.graph import Graph
from cfbsim.case.sensors import Sensor
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.base import Component, Surface
from cfbsim.components.drum import FUEL_RANGE, Drum
from cfbsim.components.furnace import TEMPERATURE_RANGE
from cfbsim.components.plant import NONE, PATHS, Loop, Plant, Point, Unit, Zone
from cfbsim.components.registry import KINDS
from cfbsim.files.document import Key
from cfbsim.files.validation import nested_schema
from cfbsim.properties import grid

Records = NDArray[Any]
_WORD = 8  # every field is a float64 or an int64, so a place in the buffer is one index
_SPARE_GASES = 3
_FIRST_GUESS = 800.0  # K, for Newton's method on gas temperatures


def _record(fields: dict[str, Any]) -> np.dtype[Any]:
    return np.dtype((np.record, list(fields.items())))


def _declared(record: type) -> dict[str, Any]:
    return {
        name: np.int64 if t is int else np.float64 for name, t in record.__annotations__.items()
    }


@cache
def _nested_schemas(schema: type[Table]) -> dict[str, type[Table]]:
    return {name: inner for name in schema.model_fields if (inner := nested_schema(schema, name))}


def _table_type(schema: type[Table]) -> np.dtype[Any]:
    nested = {name: _table_type(inner) for name, inner in _nested_schemas(schema).items()}
    return _record(dict.fromkeys(schema.quantities(), np.float64) | nested)


@cache
def _whole_numbers(kind: type[Component]) -> dict[str, tuple[str, ...]]:
    """The keys that are counts, and those that are choices with the words to choose from."""
    found: dict[str, tuple[str, ...]] = {}
    for name, field in kind.model_fields.items():
        for candidate in (field.annotation, *get_args(field.annotation)):
            if candidate is int or get_origin(candidate) is Literal:
                found[name] = get_args(candidate)
    return found


def _unit_type() -> np.dtype[Any]:
    fields = _declared(Unit)
    for kind in KINDS:
        fields |= dict.fromkeys((*kind.quantities(), *kind.workspace), np.float64)
        fields |= dict.fromkeys(_whole_numbers(kind), np.int64)
    return _record(fields)


class Unknown(NamedTuple):
    """A place in the buffer that the solver must find, as a multiple of the value at `scale`."""

    slot: int
    scale: int
    start: float
    low: float
    high: float


UNIT, ZONE, LOOP = _unit_type(), _record(_declared(Zone)), _record(_declared(Loop))
UNKNOWN = _record(_declared(Unknown))
POINT = _record(
    _declared(Point)
    | {name: _table_type(TABLES[name]) for name in POINT_TABLES}
    | {"fuel": _record(_declared(Analysis))}
)

_TEMPERATURE_SCALE = 1000.0
_COLDEST, _HOTTEST = (limit / _TEMPERATURE_SCALE for limit in TEMPERATURE_RANGE)
# For each scale: the point's field that holds it, a starting value, and bounds.
_SCALES: dict[str, tuple[str, float, float, float]] = {
    "heat": ("heat_scale", 0.0, -2.0, 3.0),
    "fuel": ("fuel_scale", 1.0, *FUEL_RANGE),
    "temperature": ("temperature_scale", 1.1, _COLDEST, _HOTTEST),
    "share": ("unit_scale", 0.3, 0.0, 1.0),
}


def _fields(record: np.dtype[Any]) -> Any:
    return record.fields or {}


def _offset(record: np.dtype[Any], *names: str) -> int:
    """The place of a nested field. Raises KeyError unless it is a float."""
    total = 0
    for name in names:
        record, offset = _fields(record)[name][:2]
        total += offset
    if record != np.float64:
        raise KeyError(names)
    return total // _WORD


class Arrays(NamedTuple):
    """What compiled code is handed. All but the last two are views of `buffer`."""

    buffer: Vector
    points: Records
    units: Records
    zones: Records
    loops: Records
    gases: Vector
    first_on_path: Indices
    unknowns: Records


class Layout:
    """The shape of one boiler's buffer, with its components filled in."""

    verdict_slots = tuple(_fields(POINT)[name][1] // _WORD for name in ("status", "culprit"))

    def __init__(self, graph: Graph, controls: tuple[Regulator, ...]) -> None:
        self.graph, self._controls = graph, controls
        zones = getattr(next(iter(graph.components.values())), "zones", 0)
        self._counts = {POINT: 1, UNIT: len(graph.components), ZONE: zones, LOOP: len(controls)}
        sizes = [record.itemsize // _WORD * count for record, count in self._counts.items()]
        *starts, self._gases = np.cumsum([0, *sizes]).tolist()
        self._starts = dict(zip(self._counts, starts, strict=True))
        self._parts = [
            (n, record, self._starts[record] * _WORD) for record, n in self._counts.items()
        ]
        gas_rows = len(graph.components) + _SPARE_GASES
        self._template = np.zeros(self._gases + gas_rows * grid.MIXTURE_SIZE)
        self._first_on_path = np.array([self._index(*graph.routes[path][:1]) for path in PATHS])
        self._unknowns = np.array(list(self._list_unknowns()), UNKNOWN)

        arrays = self.arrays(self._template)
        for unit, name in zip(arrays.units, graph.components, strict=True):
            for field, value in self._describe(name).items():
                unit[field] = value
        for number, control in enumerate(controls):
            self._wire(arrays, number, control)
        point = arrays.points[0]
        point["drum"], point["exit"] = self._index(*graph.of_kind(Drum)), self._index(graph.exit)
        point["gas_temperature_factor"], point["bottom_ash_target"] = 1.0, NONE
        point["temperature_scale"], point["unit_scale"] = _TEMPERATURE_SCALE, 1.0

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Layout, (self.graph, self._controls)

    def arrays(self, buffer: Vector) -> Arrays:
        points, units, zones, loops = (
            np.ndarray(count, record, buffer, start) for count, record, start in self._parts
        )
        gases = buffer[self._gases :].reshape(-1, grid.MIXTURE_SIZE)
        return Arrays(
            buffer, points, units, zones, loops, gases, self._first_on_path, self._unknowns
        )

    def pack(self, case: Case) -> Vector:
        buffer = self._template.copy()
        values: list[float] = []
        for name in POINT_TABLES:
            values += _table_values(case, TABLES[name], getattr(case, name))
        values += case.fuel.as_received
        buffer[: len(values)] = values  # Point declares these tables first, in this order
        return buffer

    def slot(self, component: str | None, field: str) -> int:
        """The place of a component's field, or of the point's."""
        if component is None:
            return _offset(POINT, *field.split("."))
        return self._place(UNIT, self.graph.index[component], field)

    def verdict(self, buffer: Vector) -> tuple[int, int]:
        """A solved buffer's status, and the unit at fault."""
        whole, (status, culprit) = buffer.view(np.int64), self.verdict_slots
        return int(whole[status]), int(whole[culprit])

    def sensor_slot(self, sensor: Sensor) -> int:
        return self.slot(sensor.component, sensor.field)

    def set_point(self, control: int, read: Callable[[int], Any]) -> Any:
        """`read` gives the value at a place in the buffer."""
        loop = self.arrays(self._template).loops[control]
        return read(int(loop["set_point"])) + float(loop["offset"])

    def demand_slot(self, control: int) -> int:
        return self._place(LOOP, control, "demand")

    def key_slot(self, key: Key) -> int:
        """The place of a case's key, or of an item of its fuel's `Analysis`."""
        return self.slot(key[1], key[2]) if key[0] == "components" else _offset(POINT, *key)

    def snapshot(self, buffer: Vector) -> Plant:
        """A read-only plant of plain Python numbers, which Python reads far faster than records."""
        arrays = self.arrays(buffer)
        point, units, zones, loops = (_as_tuples(records) for records in arrays[1:5])
        return Plant(
            buffer, point[0], units, zones, loops, self._first_on_path.tolist(), arrays.gases
        )

    def _place(self, record: np.dtype[Any], number: int, field: str) -> int:
        start: int = self._starts[record] + number * record.itemsize // _WORD
        return start + _offset(record, field)

    def _index(self, name: str | None = None) -> int:
        return NONE if name is None else self.graph.index[name]

    def _describe(self, name: str) -> dict[str, float]:
        graph, component = self.graph, self.graph.components[name]
        fields = {key: or_nan(getattr(component, key)) for key in component.quantities()}
        for key, words in _whole_numbers(type(component)).items():
            value = getattr(component, key)
            fields[key] = NONE if value is None else words.index(value) if words else value
        fields |= {field: self._index(other) for field, other in component.links().items()}
        fields |= {"path": NONE, "downstream": NONE}
        if path := graph.path_of.get(name):
            route = graph.routes[path]
            surfaces = [other for other in route if isinstance(graph.components[other], Surface)]
            fields["path"] = PATHS.index(path)
            fields["downstream"] = self._index(*route[route.index(name) + 1 :][:1])
            fields["drop_share"] = (name in (surfaces or route)) / len(surfaces or route)
        return fields | {
            "index": self._index(name),
            "kind": KINDS.index(type(component)),
            "guests": len(graph.guests.get(name, ())),
            "upstream": self._index(graph.upstream.get(name)),
            "control": NONE,
            "gas_share": 1.0,
            "gas_cooled": _FIRST_GUESS,
        }

    def _wire(self, arrays: Arrays, number: int, control: Regulator) -> None:
        loop = arrays.loops[number]
        loop["sensor"] = self.sensor_slot(control.sensor)
        loop["gain"], loop["offset"] = 1 / control.authority, control.offset
        if control.value is None:
            loop["set_point"] = _offset(POINT, "operating", control.sensor.field)
        else:
            loop["value"], loop["set_point"] = control.value, self._place(LOOP, number, "value")
        for handle in control.handles:
            arrays.units[self._index(handle)]["control"] = number

    def _list_unknowns(self) -> Iterator[Unknown]:
        places = [(self.demand_slot(n), "share") for n in range(self._counts[LOOP])]
        for name, component in self.graph.components.items():
            for field, scale, owner in component.unknowns():
                if owner == "zones":
                    zones = range(self._counts[ZONE])
                    places += [(self._place(ZONE, zone, field), scale) for zone in zones]
                else:
                    places.append((self.slot(name if owner == "unit" else None, field), scale))
        for slot, scale_name in places:
            scale_field, *start_and_bounds = _SCALES[scale_name]
            yield Unknown(slot, _offset(POINT, scale_field), *start_and_bounds)


def layout_of(case: Case) -> Layout:
    return _cached_layout(case.graph, tuple(case.controls.values()))


_cached_layout = lru_cache(maxsize=64)(Layout)


def _table_values(case: Case, schema: type[Table], table: Table | None) -> list[float]:
    given = vars(table) if table else {}
    values = [
        math.nan if (value := given.get(name)) is None else case.absolute(value)
        for name in schema.quantities()
    ]
    for name, inner in _nested_schemas(schema).items():
        values += _table_values(case, inner, given.get(name))
    return values


@cache
def _tuple_maker(record: np.dtype[Any]) -> Any:
    names = record.names or ()
    make = namedtuple("Record", names)._make  # type: ignore[attr-defined]
    nested = [(n, _tuple_maker(record[n])) for n in range(len(names)) if record[n].names]

    def make_nested(row: tuple[Any, ...]) -> Any:
        values = list(row)
        for position, make_inner in nested:
            values[position] = make_inner(values[position])
        return make(values)

    return make_nested if nested else make


def _as_tuples(records: Records) -> list[Any]:
    return list(map(_tuple_maker(records.dtype), records.tolist()))
