"""A case: one boiler at one operating point."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from cfbsim.base.errors import KeyProblem, Problems, read_each
from cfbsim.base.schema import Quantity, Table, wet_name
from cfbsim.base.units import Gauge
from cfbsim.case.calibration import Calibrated, CalibrationSettings
from cfbsim.case.components import check_roles, missing_area, read_components, unsized_surfaces
from cfbsim.case.controls import OUTLETS, Control, Regulator, only_sprays, resolve_controls
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.fuels.changes import with_changes
from cfbsim.case.graph import Graph, Paths, connect
from cfbsim.case.limits import Limits
from cfbsim.case.relative import absolute_value, is_relative
from cfbsim.case.sensors import Reading, find_sensor, read_reading
from cfbsim.case.steam import check_outlet
from cfbsim.case.uncertainty import Uncertainty
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.sorbent import Sorbent
from cfbsim.components.base import Component
from cfbsim.components.handle import Handle
from cfbsim.files.document import Document, FilePath, Key, Rules, read_document
from cfbsim.files.validation import as_table, check_keys, nested_schema, validate
from cfbsim.plant.fans import Fans
from cfbsim.plant.operating import (
    Boiler,
    Combustion,
    LoadCurves,
    MakeUp,
    Operating,
    at_load,
    check_reference_o2,
    require_input,
    slid,
)
from cfbsim.plant.prices import Prices
from cfbsim.plant.reference import Reference

LOAD_RANGE = (0.05, 1.5)
_HIGHEST_DRUM_PRESSURE = 21e6 + 1
_HEAT_PER_RATED_STEAM = (0.6e6, 5.5e6)  # J/kg; about 3e6 at rating

TABLES: dict[str, type[Table]] = {
    "boiler": Boiler,
    "operating": Operating,
    "load_curves": LoadCurves,
    "fuel": Fuel,
    "sorbent": Sorbent,
    "combustion": Combustion,
    "reference": Reference,
    "make_up": MakeUp,
    "fans": Fans,
    "prices": Prices,
    "limits": Limits,
    "uncertainty": Uncertainty,
    "paths": Paths,
    "calibration": CalibrationSettings,
    "calibrated": Calibrated,
}
POINT_TABLES = (
    "boiler",
    "operating",
    "load_curves",
    "combustion",
    "sorbent",
    "reference",
    "make_up",
    "fans",
    "prices",
)
OPTIONAL_TABLES = ("reference", "make_up", "fans", "prices")  # each switches on what it describes
TOP_KEYS = ("name", *TABLES, "components", "controls", "measured", "targets")
RULES = Rules(
    replaced_whole=("fuel", "calibrated"),
    dotted=(("measured",), ("targets",), ("calibration", "priors")),
    alternatives={name: schema.alternatives for name, schema in TABLES.items()},
)
# A table that is added later reserves no name, since a stored case may use it for a component.
_RESERVED_NAMES = {*TOP_KEYS, "steam", "reheat", "efficiency", "exergy", "outside"} - {
    *OPTIONAL_TABLES,
    "uncertainty",
}


@dataclass(frozen=True, eq=False)
class Case:
    """A validated, immutable case in SI. Get one from `load_case`."""

    name: str
    boiler: Boiler
    operating: Operating
    load_curves: LoadCurves
    fuel: Fuel
    sorbent: Sorbent
    combustion: Combustion
    reference: Reference | None
    make_up: MakeUp | None
    fans: Fans | None
    prices: Prices | None
    limits: Limits
    uncertainty: Uncertainty
    paths: Paths
    calibration: CalibrationSettings
    calibrated: Calibrated
    graph: Graph = field(repr=False)
    controls: Mapping[str, Regulator]
    measured: Mapping[str, Reading]
    targets: Mapping[str, Reading]
    document: Document = field(repr=False)
    unsized: tuple[str, ...] = ()  # surfaces whose area is left for `size` to find

    @property
    def components(self) -> Mapping[str, Component]:
        return MappingProxyType(self.graph.components)

    def with_values(self, values: Mapping[str, object]) -> "Case":
        """A copy with dotted keys set to values as a file would hold them. None removes a key.

        A value may also be a change to the present one: "+15%", "*1.15" or "+=5 K".
        """
        changes = {self.full_key(key): self.written(key, value) for key, value in values.items()}
        return _build(with_changes(self.document, changes), self)

    def written(self, dotted: str, value: object) -> object:
        """A value as a file would hold it, if it is a change to the present one."""
        if not is_relative(value) or not (declared := self.quantity(dotted)):
            return value
        return absolute_value(
            f"{self.document.path}: {dotted}", declared, self.present(dotted), value
        )

    def present(self, dotted: str) -> float | None:
        """The number at a key, in SI; for a key of [operating], from its load curve if need be."""
        *tables, name = key = self.full_key(dotted)
        found: Any = self.components[key[1]] if key[0] == "components" else self
        for part in key[2 * (key[0] == "components") :]:
            found = getattr(found, part, None)
        curve = getattr(self.load_curves, name, None) if tables == ["operating"] else None
        if found is None and curve:
            load = self.operating.steam_flow / self.boiler.rated_steam_flow
            if name == "steam_pressure":
                return type(curve.rated)(slid(math.nan, curve, load))  # type: ignore[no-any-return]
            return at_load(math.nan, curve, load)
        return found  # type: ignore[no-any-return]

    def full_key(self, dotted: str) -> Key:
        """Split a key, in which a component's name may stand without `components.`."""
        key = self.document.split(dotted)
        return ("components", *key) if key[0] in self.graph.components else key

    def short_key(self, dotted: str) -> str:
        return ".".join(self.full_key(dotted)).removeprefix("components.")

    def is_direct(self, dotted: str) -> bool:
        """Whether kernels read the key's number as it is, so a batch can change it by point."""
        key = self.full_key(dotted)
        table, name = key[0], key[-1]
        rebuilds = name in ("site_pressure", "rated_steam_flow", "minimum", "maximum")
        rebuilds |= key[:2] == ("reference", "fuel")
        return (
            table in (*POINT_TABLES, "components") and not rebuilds and bool(self.quantity(dotted))
        )

    def quantity(self, dotted: str) -> Quantity | None:
        """How the number at a key is declared; None if the key holds no quantity."""
        *tables, name = self.full_key(dotted)
        schema: type[Table] | None = None
        if len(tables) == 2 and tables[0] == "components" and tables[1] in self.components:
            schema = type(self.components[tables[1]])
        elif tables:
            schema = TABLES.get(tables[0])
            for inner in tables[1:]:
                schema = schema and nested_schema(schema, inner)
        return schema.quantities().get(name) if schema else None

    def numeric_keys(self) -> Iterator[str]:
        """The dotted key of every quantity that this case could hold."""

        def within(prefix: str, schema: type[Table]) -> Iterator[str]:
            yield from (f"{prefix}.{name}" for name in schema.quantities())
            for name in schema.model_fields:
                if inner := nested_schema(schema, name):
                    yield from within(f"{prefix}.{name}", inner)

        for key, table in self.tables():
            yield from within(key[-1], type(table))

    @property
    def is_priced(self) -> bool:
        return bool(self.prices) or self.fuel.price is not None

    @property
    def highest_pressure(self) -> float:
        """Of the steam, at this point or on its load curve."""
        curve = self.load_curves.steam_pressure
        return self.operating.steam_pressure or (curve.rated if curve else 0.0)

    def absolute(self, pressure: float) -> float:
        return pressure + self.operating.site_pressure * isinstance(pressure, Gauge)

    def tables(self) -> Iterator[tuple[Key, Table]]:
        for name in TABLES:
            if table := getattr(self, name):
                yield (name,), table
        for name, component in self.graph.components.items():
            yield ("components", name), component


def load_case(path: FilePath, values: Mapping[str, object] | None = None) -> Case:
    """Read a case file, with `values` set as in `Case.with_values`. Raises InputError."""
    if relative := {key: value for key, value in (values or {}).items() if is_relative(value)}:
        plain = {key: value for key, value in (values or {}).items() if key not in relative}
        return load_case(path, plain).with_values(relative)
    document = read_document(path, RULES)
    if values:
        components = document.data.get("components")
        names = components if isinstance(components, dict) else ()
        keys = {document.split(key): value for key, value in values.items()}
        document = with_changes(
            document,
            {("components", *key) if key[0] in names else key: v for key, v in keys.items()},
        )
    return _build(document, None)


def case_of(document: Document) -> Case:
    return _build(document, None)


def as_case(case: Case | FilePath) -> Case:
    return case if isinstance(case, Case) else load_case(case)


def _build(document: Document, before: Case | None) -> Case:
    """Validate `document`, reusing what it shares with the case that it was made from."""
    data = document.data

    def kept(*names: str) -> Case | None:
        same = before and all(data.get(name) is before.document.data.get(name) for name in names)
        return before if same else None

    with document.blaming():
        if "test" in data:
            raise KeyProblem("test", "makes this a field test. Use it with cfbsim efficiency.")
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
                components = read_components(document, _RESERVED_NAMES, known)
            with problems.gathering():
                given = _read_controls(document)
        problems.raise_any()
        if old:
            graph, controls, unsized = old.graph, old.controls, old.unsized
        else:
            graph = connect(components, tables["paths"])
            check_roles(document, graph)
            unsized = unsized_surfaces(document, components)
            controls = resolve_controls(graph, given, tables["boiler"].rated_steam_flow)
        if old := kept("components", "paths", "measured", "targets"):
            measured, targets = old.measured, old.targets
        else:
            measured = _read_readings(document, graph, "measured", "uncertainty")
            targets = _read_readings(document, graph, "targets", "size")
        case = Case(
            name=str(data.get("name") or document.path.stem),
            graph=graph,
            controls=controls,
            measured=measured,
            targets=targets,
            unsized=unsized,
            document=document,
            **tables,
        )
        if unsized and not targets:
            raise missing_area(unsized)
        _check_operating_point(case)
        for key in () if kept("components", "calibrated") else case.calibrated.parameters:
            if not case.is_direct(key):
                message = f'names "{key}", which this boiler does not have. Calibrate it again.'
                raise KeyProblem("calibrated.parameters", message)
    return case


def _read_controls(document: Document) -> dict[str, Control]:
    written = as_table(document.data.get("controls", {}), ("controls",))
    controls = read_each(lambda name: validate(Control, written[name], ("controls", name)), written)
    return dict(zip(written, controls, strict=True))


def _read_readings(document: Document, graph: Graph, table: str, extra: str) -> dict[str, Reading]:
    written = as_table(document.data.get(table, {}), (table,))

    def read(name: str) -> Reading:
        entry = written[name]
        value = entry.get("value") if isinstance(entry, dict) else entry
        sensor = find_sensor(graph.sensors, wet_name(name, value), (table, name))
        return read_reading(sensor, entry, (table, name), extra)

    return {reading.sensor.name: reading for reading in read_each(read, written)}


def _check_operating_point(case: Case) -> None:
    operating, curves = case.operating, case.load_curves
    require_input(operating, curves, "excess_air", "o2", "o2_wet")
    require_input(operating, curves, "feedwater_temperature")
    require_input(operating, curves, "steam_pressure")
    _check_pressure(case)
    for key in ("fuel_flow", "gas_temperature"):
        if case.graph.is_section:
            require_input(operating, curves, key)
        elif getattr(operating, key) or getattr(curves, key):
            table = "operating" if getattr(operating, key) else "load_curves"
            raise KeyProblem((table, key), "is only for a gas_inlet: a furnace solves for it.")
    if case.graph.routes["reheat"]:
        require_input(operating, curves, "reheat_pressure")
        require_input(operating, curves, "reheat_inlet_temperature")
    _check_outlet_targets(case)
    _check_bed(case)
    if not case.fuel.burns_alone:
        raise KeyProblem("fuel", "is too wet to burn alone. Blend it with a drier fuel in a sweep.")
    for key in ("so2", "nox"):
        limit, o2 = getattr(case.limits, key), case.combustion.reference_o2
        check_reference_o2(f"limits.{key}", limit, o2, "combustion.reference_o2")
    load = operating.steam_flow / case.boiler.rated_steam_flow
    if not LOAD_RANGE[0] <= load <= LOAD_RANGE[1]:
        message = (
            f"is {load:.0%} of boiler.rated_steam_flow. Check its unit: 5 to 150 % is allowed."
        )
        raise KeyProblem("operating.steam_flow", message)
    if case.graph.routes["steam"] and operating.steam_temperature:
        pressure = case.absolute(case.highest_pressure)
        written = case.document.get(("operating", "steam_temperature"))
        check_outlet("operating.steam_temperature", operating.steam_temperature, pressure, written)


def _check_pressure(case: Case) -> None:
    if case.graph.is_once_through:
        require_input(case.operating, case.load_curves, "steam_temperature")
        for name, control in case.controls.items():
            if control.holds_steam and not only_sprays(case.graph, control.handles):
                message = (
                    'moves more than sprays, but the fuel flow holds that. Add offset = "5 K".'
                )
                raise KeyProblem(("controls", name), message)
    elif case.absolute(case.highest_pressure) > _HIGHEST_DRUM_PRESSURE:
        table = "operating" if case.operating.steam_pressure else "load_curves"
        raise KeyProblem(
            (table, "steam_pressure"),
            "is too near the critical pressure or above it, where a drum cannot part steam from "
            'water. Use type = "separator" in place of the drum, for a once-through boiler.',
        )


def _check_outlet_targets(case: Case) -> None:
    for target, path in OUTLETS.items():
        key, route = f"{path}_temperature", case.graph.routes[path]
        controls = [control for control in case.controls.values() if control.sensor.name == target]
        if any(control.value is None for control in controls):
            require_input(case.operating, case.load_curves, key)
        elif route and getattr(case.operating, key) and not controls:
            if path == "steam" and case.graph.is_once_through:
                continue
            # A spray that is set by hand is a handle, and leaves a warning if it misses.
            if any(isinstance(case.components[name], Handle) for name in route):
                continue
            raise KeyProblem(
                ("operating", key),
                f"is a target with no handle: nothing holds the outlet of {route[-1]}. Add an "
                f"attemperator to paths.{path} or a control, or remove this key to let it float.",
            )


def _check_bed(case: Case) -> None:
    if case.graph.is_section:
        for key in (("reference",), ("make_up",), ("fans",), ("operating", "bed_pressure_drop")):
            if case.document.get(key) is not None:
                raise KeyProblem(key, "needs a furnace, and this case has none. Remove it.")
    reference = case.reference
    if reference:
        heat = reference.fuel_flow * reference.fuel.as_received.lhv / case.boiler.rated_steam_flow
        if not _HEAT_PER_RATED_STEAM[0] < heat < _HEAT_PER_RATED_STEAM[1]:
            message = "is no flow at which this boiler could run on that fuel. Check its unit."
            raise KeyProblem("reference.fuel_flow", message)
    if (
        reference
        and case.sorbent.capture
        and not (reference.calcium_ratio or reference.fuel.as_received.lime)
    ):
        raise KeyProblem(
            "sorbent.capture",
            "is that of the [reference], which had no lime. Give reference.calcium_ratio, "
            "or sorbent.reactivity in its place.",
        )
