"""Writes a case's numbers into a buffer."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import numpy as np

from cfbsim.base.compiled import Indices, Mask, Vector
from cfbsim.base.schema import Table, or_nan
from cfbsim.base.units import Gauge
from cfbsim.case.case import Case
from cfbsim.case.controls import only_sprays
from cfbsim.case.tables import POINT_TABLES, TABLES
from cfbsim.combustion.blending import Blends
from cfbsim.combustion.parts import PART_KEYS, UNBLENDED
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.registry import KERNELS
from cfbsim.components.surface import Surface
from cfbsim.files.document import Key
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.plant.paths import PATHS
from cfbsim.plant.point import NONE, Point
from cfbsim.solver.layout import Arrays, Layout, layout_of
from cfbsim.solver.records import POINT, first_values, nested_tables, offset, whole_numbers


def pack(case: Case) -> Vector:
    return _packer(layout_of(case)).pack(case)


def first_steam_flow(case: Case) -> float:
    """Where the solver starts, if the fuel flow is given."""
    return min(max(case.rough_load, LOAD_RANGE[0]), LOAD_RANGE[1]) * case.boiler.rated_steam_flow


class _Packer:
    """Remembers its last case. The next one mostly shares all but one of its tables."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        blank = np.zeros(layout.size)
        point = layout.arrays(blank).points[0]
        for field, value in first_values(Point):
            _write(point, field, value)
        _write(point, ("accounts", "exit"), layout.index(layout.graph.exit))
        _write(point, ("water", "is_once_through"), layout.graph.is_once_through)
        blank[_FUEL_PARTS] = UNBLENDED
        self._equipment: tuple[Case | None, Vector] = None, blank
        self._tables: dict[str, tuple[Table | None, Vector, Mask | None]] = {}

    def pack(self, case: Case) -> Vector:
        buffer = self._with_equipment(case).copy()
        for name, slots in _TABLE_SLOTS.items():
            table = getattr(case, name)
            if (last := self._tables.get(name)) is None or last[0] is not table:
                self._tables[name] = last = table, *_numbers(TABLES[name], table)
            _, numbers, is_gauge = last
            if is_gauge is not None:
                numbers = numbers + is_gauge * case.operating.site_pressure
            buffer[slots] = numbers
        buffer[_input_slots(("fuel",), Analysis._fields)] = case.fuel.as_received
        if case.fuel.parts:
            buffer[_FUEL_PARTS] = Blends.of(case.fuel).packed_parts[0]
        buffer[_STEAM_FLOW] = case.operating.steam_flow or first_steam_flow(case)
        buffer[_FUEL_PRICE] = or_nan(case.fuel.price)
        if case.reference:
            tested = case.reference.fuel.as_received
            buffer[_input_slots(("reference_fuel",), Analysis._fields)] = tested
        return buffer

    def _with_equipment(self, case: Case) -> Vector:
        """A buffer with the components and the controls filled in."""
        last, buffer = self._equipment
        if last and last.furnace_model is not case.furnace_model:
            last = None
        if last and last.graph is case.graph and last.controls is case.controls:
            return buffer
        arrays = self._layout.arrays(buffer.copy())
        for name, component in case.graph.components.items():
            if not last or component is not last.graph.components[name]:
                state = arrays.components[case.graph.index[name]]
                for field, value in _describe(self._layout, case, name):
                    _write(state, field, value)
        _wire_controls(self._layout, case, arrays)
        self._equipment = case, arrays.buffer
        return arrays.buffer


_packer = lru_cache(maxsize=16)(_Packer)


def _describe(layout: Layout, case: Case, name: str) -> Iterator[tuple[Key, float]]:
    graph, component = case.graph, case.graph.components[name]
    yield from first_values(component.state)
    for key in component.quantities():
        yield ("keys", key), or_nan(getattr(component, key))
    for key, words in whole_numbers(type(component)).items():
        value = getattr(component, key)
        yield ("keys", key), NONE if value is None else words.index(value) if words else value
    model = case.furnace_model
    kernels = model.kernels if model and component is case.furnace else component.kernels
    wiring: dict[str, float] = {
        "index": layout.index(name),
        "kernels": KERNELS.index(kernels),
        "variant": component.variants().index(kernels),
        "guests": len(graph.guests.get(name, ())),
        "upstream": layout.index(graph.upstream.get(name)),
        "has_surface": component.has_surface,
        "has_tubes": isinstance(component, Surface) and component.tubes is not None,
        **{field: layout.index(other) for field, other in component.links().items()},
    }
    if path := graph.path_of.get(name):
        route = graph.routes[path]
        surfaces = [other for other in route if isinstance(graph.components[other], Surface)]
        wiring["path"] = PATHS.index(path)
        wiring["is_compressible"] = path in ("evaporator", "steam")
        wiring["downstream"] = layout.index(*route[route.index(name) + 1 :][:1])
        wiring["drop_share"] = (name in (surfaces or route)) / len(surfaces or route)
    yield from (((field,), value) for field, value in wiring.items())


def _wire_controls(layout: Layout, case: Case, arrays: Arrays) -> None:
    _write(arrays.points[0], ("water", "steam_control"), NONE)
    _write(arrays.points[0], ("solids", "lime_control"), NONE)
    for number, control in enumerate(case.controls.values()):
        loop = arrays.loops[number]
        loop["sensor"] = layout.sensor_slot(control.sensor)
        loop["set_point"] = layout.set_point_slot(number, control)
        loop["value"], loop["offset"] = control.value or 0.0, control.offset
        loop["gain"] = 1 / control.authority
        loop["is_spray"] = only_sprays(case.graph, control.handles)
        if control.holds_steam:
            _write(arrays.points[0], ("water", "steam_control"), number)
        loop["is_lime"] = control.moves_lime
        if control.moves_lime:
            _write(arrays.points[0], ("solids", "lime_control"), number)
        for handle in () if control.moves_lime else control.handles:
            arrays.components[layout.index(handle)]["control"] = number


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
_STEAM_FLOW = offset(POINT, "inputs", "operating", "steam_flow")
_FUEL_PARTS = np.array([offset(POINT, "inputs", *key.split(".")) for key in PART_KEYS])
_TABLE_SLOTS = {name: np.array(list(_table_slots(TABLES[name], (name,)))) for name in POINT_TABLES}
