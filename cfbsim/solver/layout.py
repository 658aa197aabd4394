"""Packs a case into one buffer of numbers, and knows where each key and result lies in it."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.base.interpreting import structures
from cfbsim.base.schema import Table, or_nan
from cfbsim.base.units import Gauge
from cfbsim.case.case import POINT_TABLES, TABLES, Case
from cfbsim.case.components import missing_area
from cfbsim.case.controls import OUTLETS, Regulator, only_sprays
from cfbsim.case.graph import Graph
from cfbsim.case.sensors import Sensor
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.furnace.furnace import Furnace
from cfbsim.components.registry import KINDS
from cfbsim.components.surface import Surface
from cfbsim.files.document import Key
from cfbsim.plant.paths import PATHS
from cfbsim.plant.point import FUEL_RANGE, NONE, Point, Solving
from cfbsim.plant.state import Plant
from cfbsim.properties import grid
from cfbsim.solids.size_classes import NORMAL_SCORES
from cfbsim.solver.records import (
    LOOP,
    POINT,
    SIZE_CLASS,
    UNIT,
    UNKNOWN,
    WORD,
    ZONE,
    Records,
    RecordType,
    Unknown,
    declared,
    first_values,
    nested_tables,
    offset,
    whole_numbers,
)

_SPARE_GASES = 3

FanModel = Literal["warming", "stated", None]  # by whether the fans set the air's temperature


def _scaled(field: str, start: float, low: float, high: float) -> Unknown:
    return Unknown(NONE, offset(POINT, "solving", field), start, low, high)


# The bounds are far outside any boiler. A state beyond its limits must converge too, to say why.
_COLDEST, _HOTTEST = (
    own / Solving.temperature_scale for own in (grid.COLDEST_GAS, grid.HOTTEST_GAS)
)
_SCALES = {
    "heat": _scaled("heat_scale", 0.0, -30.0, 30.0),
    "fuel": _scaled("fuel_scale", 1.0, *FUEL_RANGE)._replace(held_lean=0.9, held_rich=1.25),
    "temperature": _scaled("temperature_scale", 1.1, _COLDEST, _HOTTEST),
    "warming": _scaled("temperature_scale", 0.01, 0.0, 1.5),
    "share": _scaled("unit_scale", 0.3, 0.0, 1.0),
    "damper": _scaled("unit_scale", 0.3, 0.0, 1.0)._replace(
        held_lean=1.0, held_rich=0.0, stays_held=True
    ),
}


class Arrays(NamedTuple):
    """What compiled code is handed. All but the last two are views of `buffer`."""

    buffer: Vector
    points: Records
    units: Records
    zones: Records
    sizes: Records
    loops: Records
    gases: Any
    first_on_path: Indices
    unknowns: Records


class Layout:
    """The shape of one boiler's buffer, with its components filled in."""

    verdict_slots = tuple(
        offset(POINT, "solving", name, kind=np.int64) for name in ("status", "culprit")
    )

    def __init__(
        self, graph: Graph, controls: tuple[Regulator, ...], zones: int, fans: FanModel
    ) -> None:
        self.graph, self._controls, self.fans = graph, controls, fans
        self.slot, self.key_slot = cache(self._slot), cache(self._key_slot)
        self._packed: dict[str, tuple[Table | None, Vector, Mask | None]] = {}  # the last of each
        self._counts = {
            POINT: 1,
            UNIT: len(graph.components),
            ZONE: zones,
            SIZE_CLASS: len(NORMAL_SCORES),
            LOOP: len(controls),
        }
        sizes = [record.itemsize // WORD * count for record, count in self._counts.items()]
        *starts, self._gases = np.cumsum([0, *sizes]).tolist()
        self._starts = dict(zip(self._counts, starts, strict=True))
        self._parts = [
            (n, record, self._starts[record] * WORD) for record, n in self._counts.items()
        ]
        gas_rows = len(graph.components) + _SPARE_GASES
        self._template = np.zeros(self._gases + gas_rows * grid.MIXTURE_SIZE)
        self._first_on_path = np.array([self._index(*graph.routes[path][:1]) for path in PATHS])
        self._unknowns = np.array(list(self._list_unknowns()), UNKNOWN)

        arrays = self.arrays(self._template)
        for field, value in first_values(Point):
            _write(arrays.points[0], field, value)
        _write(arrays.points[0], ("accounts", "exit"), self._index(graph.exit))
        _write(arrays.points[0], ("water", "is_once_through"), graph.is_once_through)
        self._fill(graph.components)
        self.first_of_shape = self  # it stands for them all in caches of what follows from places

    def with_numbers_of(self, graph: Graph, controls: tuple[Regulator, ...]) -> "Layout":
        """For a boiler of the same shape, in a small part of the time."""
        twin = object.__new__(Layout)
        vars(twin).update(
            vars(self), graph=graph, _controls=controls, _template=self._template.copy()
        )
        twin._fill(
            name for name, own in graph.components.items() if own is not self.graph.components[name]
        )
        return twin

    def _fill(self, names: Iterable[str]) -> None:
        arrays = self.arrays(self._template)
        for name in names:
            unit = arrays.units[self.graph.index[name]]
            for field, value in self._describe(name):
                _write(unit, field, value)
        for number, control in enumerate(self._controls):
            self._wire(arrays, number, control)

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Layout, (self.graph, self._controls, self._counts[ZONE], self.fans)

    def arrays(self, buffer: Vector) -> Arrays:
        points, units, zones, sizes, loops = (
            np.ndarray(count, record, buffer, start) for count, record, start in self._parts
        )
        gases = buffer[self._gases :].reshape(-1, grid.MIXTURE_SIZE)
        return Arrays(
            buffer, points, units, zones, sizes, loops, gases, self._first_on_path, self._unknowns
        )

    def pack(self, case: Case) -> Vector:
        buffer = self._template.copy()
        for name, slots in _TABLE_SLOTS.items():
            table = getattr(case, name)
            if (last := self._packed.get(name)) is None or last[0] is not table:
                self._packed[name] = last = table, *_numbers(TABLES[name], table)
            _, numbers, is_gauge = last
            if is_gauge is not None:
                numbers = numbers + is_gauge * case.operating.site_pressure
            buffer[slots] = numbers
        buffer[_input_slots(("fuel",), Analysis._fields)] = case.fuel.as_received
        buffer[_FUEL_PRICE] = or_nan(case.fuel.price)
        if case.reference:
            tested = case.reference.fuel.as_received
            buffer[_input_slots(("reference_fuel",), Analysis._fields)] = tested
        return buffer

    def _slot(self, component: str | None, field: str) -> int:
        """The place of a field of a component's state, or of a dotted one of the point."""
        if component is None:
            return offset(POINT, *field.split("."))
        if field not in declared(self.graph.components[component].state):
            raise KeyError((component, field))
        return self._place(UNIT, self.graph.index[component], field)

    def verdict(self, buffer: Vector) -> tuple[int, int]:
        """A solved buffer's status, and the unit at fault."""
        whole, (status, culprit) = buffer.view(np.int64), self.verdict_slots
        return whole.item(status), whole.item(culprit)

    def sensor_slot(self, sensor: Sensor) -> int:
        return self.slot(sensor.component, sensor.field)

    def set_point(self, control: int, read: Callable[[int], Any]) -> Any:
        """`read` gives the value at a place in the buffer."""
        slot = self._template.view(np.int64).item(
            self._place(LOOP, control, "set_point", kind=np.int64)
        )
        return read(slot) + self._controls[control].offset

    def demand_slot(self, control: int) -> int:
        return self._place(LOOP, control, "demand")

    def _key_slot(self, key: Key) -> int:
        """The place of a case's key, or of an item of its fuel's `Analysis`."""
        if key[0] == "components":
            return self._place(UNIT, self.graph.index[key[1]], "keys", *key[2:])
        return offset(POINT, "inputs", *key)

    def snapshot(self, buffer: Vector) -> Plant:
        """The plant as Python reads it fastest."""
        points, units, zones, sizes, loops = (
            structures(record, count).from_buffer(buffer, start)
            for count, record, start in self._parts
        )
        return Plant(
            buffer=buffer,
            **{name: getattr(points[0], name) for name in declared(Point)},
            units=list(units),
            zones=list(zones),
            sizes=sizes,
            loops=loops,
            first_on_path=self._first_on_path.tolist(),
            gases=buffer[self._gases :].reshape(-1, grid.MIXTURE_SIZE).tolist(),
        )

    def _place(self, record: RecordType, number: int, *field: str, kind: type = np.float64) -> int:
        start: int = self._starts[record] + number * record.itemsize // WORD
        return start + offset(record, *field, kind=kind)

    def _index(self, name: str | None = None) -> int:
        return NONE if name is None else self.graph.index[name]

    def _describe(self, name: str) -> Iterator[tuple[Key, float]]:
        graph, component = self.graph, self.graph.components[name]
        yield from first_values(component.state)
        for key in component.quantities():
            yield ("keys", key), or_nan(getattr(component, key))
        for key, words in whole_numbers(type(component)).items():
            value = getattr(component, key)
            yield ("keys", key), NONE if value is None else words.index(value) if words else value
        wiring: dict[str, float] = {
            "index": self._index(name),
            "kind": KINDS.index(type(component)),
            "guests": len(graph.guests.get(name, ())),
            "upstream": self._index(graph.upstream.get(name)),
            "has_surface": component.has_surface,
            "has_tubes": isinstance(component, Surface) and component.tubes is not None,
            **{field: self._index(other) for field, other in component.links().items()},
        }
        if path := graph.path_of.get(name):
            route = graph.routes[path]
            surfaces = [other for other in route if isinstance(graph.components[other], Surface)]
            wiring["path"] = PATHS.index(path)
            wiring["downstream"] = self._index(*route[route.index(name) + 1 :][:1])
            wiring["drop_share"] = (name in (surfaces or route)) / len(surfaces or route)
        yield from (((field,), value) for field, value in wiring.items())

    def _wire(self, arrays: Arrays, number: int, control: Regulator) -> None:
        loop = arrays.loops[number]
        loop["sensor"] = self.sensor_slot(control.sensor)
        loop["gain"], loop["offset"] = 1 / control.authority, control.offset
        loop["is_spray"] = only_sprays(self.graph, control.handles)
        if control.value is None:
            loop["set_point"] = self.key_slot(
                ("operating", f"{OUTLETS[control.sensor.name]}_temperature")
            )
        else:
            loop["value"], loop["set_point"] = control.value, self._place(LOOP, number, "value")
        if control.holds_steam:
            _write(arrays.points[0], ("water", "steam_control"), number)
        for handle in control.handles:
            arrays.units[self._index(handle)]["control"] = number

    def _list_unknowns(self) -> Iterator[Unknown]:
        places = [
            (
                self.demand_slot(number),
                "share" if only_sprays(self.graph, own.handles) else "damper",
            )
            for number, own in enumerate(self._controls)
        ]
        if self.fans == "warming":
            fields = ("air.primary_warming", "air.secondary_warming")
            places += [(self.slot(None, field), "warming") for field in fields]
        for name, component in self.graph.components.items():
            for field, scale, owner in component.unknowns():
                if owner == "zones":
                    zones = range(self._counts[ZONE])
                    places += [(self._place(ZONE, zone, field), scale) for zone in zones]
                else:
                    places.append((self.slot(name if owner == "unit" else None, field), scale))
        return (_SCALES[scale]._replace(slot=slot) for slot, scale in places)


@lru_cache(maxsize=4)
def layout_of(case: Case) -> Layout:
    if case.unsized:
        with case.document.blaming():
            raise missing_area(case.unsized)
    source, zones = case.graph.components[case.paths.gas[0]], 0
    if isinstance(source, Furnace):
        zones = source.zone_count(case.operating.bed_pressure_drop is not None)
    fans: FanModel = None
    if case.fans:
        fans = "stated" if case.operating.air_temperature else "warming"
    return _cached_layout(case.graph, tuple(case.controls.values()), zones, fans)


@lru_cache(maxsize=64)
def _cached_layout(
    graph: Graph, controls: tuple[Regulator, ...], zones: int, fans: FanModel
) -> Layout:
    wiring = tuple((own.sensor, own.handles, own.holds_steam) for own in controls)
    latest = _latest_of_shape((graph.shape, wiring, zones, fans))
    layout = (
        latest[0].with_numbers_of(graph, controls)
        if latest
        else Layout(graph, controls, zones, fans)
    )
    latest[:] = [layout]
    return layout


@lru_cache(maxsize=16)
def _latest_of_shape(shape: object) -> list[Layout]:
    return []


def _write(record: Any, field: Key, value: float) -> None:
    for name in field[:-1]:
        record = record[name]
    record[field[-1]] = value


@cache
def _input_slots(table: Key, names: tuple[str, ...]) -> Indices:
    return np.array([offset(POINT, "inputs", *table, name) for name in names], np.int64)


def _table_slots(schema: type[Table], key: Key) -> Iterator[int]:
    yield from _input_slots(key, tuple(schema.quantities()))
    for name, inner in nested_tables(schema).items():
        yield from _table_slots(inner, (*key, name))


def _gather(values: list[float | None], schema: type[Table], table: Table | None) -> None:
    """Append a table's numbers, in the order of `_table_slots`."""
    given = vars(table) if table else {}
    values += map(given.get, schema.quantities())
    for name, inner in nested_tables(schema).items():
        _gather(values, inner, given.get(name))


def _numbers(schema: type[Table], table: Table | None) -> tuple[Vector, Mask | None]:
    """With NaN for None; and which of them are gauge pressures, if any is."""
    values: list[float | None] = []
    _gather(values, schema, table)
    is_gauge = [type(value) is Gauge for value in values]
    return np.array(values, float), np.array(is_gauge) if any(is_gauge) else None


_FUEL_PRICE = offset(POINT, "inputs", "fuel_price")
_TABLE_SLOTS = {name: np.array(list(_table_slots(TABLES[name], (name,)))) for name in POINT_TABLES}
