"""Validates a document as a case."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, TypeVar

from cfbsim.base.errors import KeyProblem, Problems, read_each
from cfbsim.base.notes import Note
from cfbsim.base.schema import wet_name
from cfbsim.case.components import check_roles, missing_area, read_components, unsized_surfaces
from cfbsim.case.consistency import check_operating_point
from cfbsim.case.contents import Contents
from cfbsim.case.controls import SO2, Control, SulfurControl, resolve_controls
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.graph import Graph, connect
from cfbsim.case.moving import LeftBehind, title_of
from cfbsim.case.sensors import Reading, find_sensor, read_reading
from cfbsim.case.tables import (
    OPTIONAL_TABLES,
    RESERVED_NAMES,
    TABLES,
    TOP_KEYS,
)
from cfbsim.files.document import Document
from cfbsim.files.validation import as_table, check_keys, validate

C = TypeVar("C", bound=Contents)


def build(
    make: type[C], document: Document, before: C | None = None, left: LeftBehind | None = None
) -> C:
    """Validate `document`, reusing what it shares with the case that it was made from."""
    data = document.data

    def kept(*names: str) -> C | None:
        same = before and all(data.get(name) is before.document.data.get(name) for name in names)
        return before if same else None

    with document.blaming():
        if "test" in data:
            raise KeyProblem(
                "test", Note("makes this a field test. Use it with cfbsim efficiency.")
            )
        problems = Problems()
        with problems.gathering():
            # A changed key may start with a component's name, so those are among the suggestions.
            also = document.get(("components",)) if document.overridden else ()
            check_keys(data, TOP_KEYS, also=also)
        is_misspelt = bool(problems.found)
        tables: dict[str, Any] = {}
        for name, kind in TABLES.items():
            if kept(name):
                tables[name] = getattr(before, name)
            elif name not in data and (name in OPTIONAL_TABLES or is_misspelt):
                tables[name] = None
            else:
                with problems.gathering():
                    written = (
                        unblended(data.get(name, {})) if name == "fuel" else data.get(name, {})
                    )
                    tables[name] = validate(kind, written, (name,))
        old = kept("components", "paths", "controls", "boiler")
        if not old:
            with problems.gathering():
                known = (before.document, before.graph.components) if before else None
                components = read_components(document, RESERVED_NAMES, known)
            with problems.gathering():
                given = _read_controls(document)
        problems.raise_any()
        if old:
            graph, controls, unsized = old.graph, old.controls, old.unsized
        else:
            graph = connect(components, tables["paths"])
            check_roles(document, graph)
            unsized = unsized_surfaces(document, components)
            controls = MappingProxyType(
                resolve_controls(graph, given, tables["boiler"].rated_steam_flow)
            )
        if old := kept("components", "paths", "combustion", "measured", "targets"):
            measured, targets = old.measured, old.targets
        else:
            o2 = tables["combustion"].reference_o2
            measured = _read_readings(document, graph, "measured", "uncertainty", o2)
            targets = _read_readings(document, graph, "targets", "size", o2)
        case = make(
            name=title_of(document),
            graph=graph,
            controls=controls,
            measured=measured,
            targets=targets,
            unsized=unsized,
            document=document,
            left_behind=left,
            **tables,
        )
        if unsized and not targets:
            raise missing_area(unsized)
        check_operating_point(case)
        for key in () if kept("components", "calibrated") else case.calibrated.parameters:
            if not case.is_direct(key):
                message = Note(
                    'names "{key}", which this boiler does not have. Calibrate it again.', key=key
                )
                raise KeyProblem("calibrated.parameters", message)
    return case


def _read_controls(document: Document) -> dict[str, Control | SulfurControl]:
    written = as_table(document.data.get("controls", {}), ("controls",))

    def read(name: str) -> Control | SulfurControl:
        key, table = ("controls", name), written[name]
        is_of_sulfur = isinstance(table, dict) and table.get("target") == SO2
        return (
            validate(SulfurControl, table, key) if is_of_sulfur else validate(Control, table, key)
        )

    return dict(zip(written, read_each(read, written), strict=True))


def _read_readings(
    document: Document, graph: Graph, table: str, extra: str, o2: float
) -> Mapping[str, Reading]:
    written = as_table(document.data.get(table, {}), (table,))

    def read(name: str) -> Reading:
        entry = written[name]
        value = entry.get("value") if isinstance(entry, dict) else entry
        sensor = find_sensor(graph.sensors, wet_name(name, value), (table, name))
        return read_reading(sensor, entry, (table, name), extra, o2)

    return MappingProxyType({reading.sensor.name: reading for reading in read_each(read, written)})
