"""What a case holds, and how its keys are looked up."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any

from cfbsim.base.schema import Quantity, Table
from cfbsim.base.units import Gauge
from cfbsim.case.calibration import Calibrated, CalibrationSettings
from cfbsim.case.controls import Regulator
from cfbsim.case.graph import Graph, Paths
from cfbsim.case.moving import LeftBehind, boiler_title
from cfbsim.case.sensors import Reading
from cfbsim.case.tables import (
    POINT_TABLES,
    TABLES,
)
from cfbsim.case.uncertainty import Uncertainty
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.combustion.sorbent import Sorbent
from cfbsim.components.base import Component
from cfbsim.components.furnace.furnace import Furnace
from cfbsim.components.furnace.models.choice import WITH_INVENTORY, model_for
from cfbsim.components.furnace.models.model import FurnaceModel
from cfbsim.components.furnace.models.particles.model import PARTICLES
from cfbsim.files.document import Document, Key
from cfbsim.files.validation import single_schema
from cfbsim.plant.dynamics import Dynamics
from cfbsim.plant.fans import Fans
from cfbsim.plant.limits import Limits
from cfbsim.plant.operating import (
    Boiler,
    Combustion,
    LoadCurves,
    MakeUp,
    Operating,
    at_load,
    slid,
)
from cfbsim.plant.particles import Particles
from cfbsim.plant.prices import Prices
from cfbsim.plant.reference import Reference
from cfbsim.properties import water

_OF_PARTICLES = [("fuel", name) for name in PARTICLE_KEYS]  # no other item of a fuel follows these
_USUAL_EFFICIENCY, _REHEATING = 0.88, 4e5  # J per kg of main steam


@dataclass(frozen=True, eq=False)
class Contents:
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
    left_behind: LeftBehind | None = field(default=None, repr=False)
    particles: Particles = field(default_factory=Particles)
    dynamics: Dynamics = field(default_factory=Dynamics)

    @property
    def boiler_name(self) -> str:
        """For a report on many operating points."""
        return boiler_title(self.document)

    @property
    def components(self) -> Mapping[str, Component]:
        return MappingProxyType(self.graph.components)

    @property
    def furnace(self) -> Furnace | None:
        source = self.graph.components[self.paths.gas[0]]
        return source if isinstance(source, Furnace) else None

    @cached_property
    def furnace_model(self) -> FurnaceModel | None:
        return model_for(self.furnace, self.operating, self.reference) if self.furnace else None

    @property
    def has_particles(self) -> bool:
        return self.furnace_model is PARTICLES

    @property
    def has_inventory(self) -> bool:
        """Whether the furnace balances its bed, so that the cyclone's efficiency is a result."""
        return self.furnace_model in WITH_INVENTORY

    @property
    def finds_burnout(self) -> bool:
        """Whether burn-out and capture follow the furnace and the fuel, or stay as stated."""
        return self.has_particles or bool(self.reference)

    def present(self, dotted: str) -> float | None:
        """The number at a key, in SI; for a key of [operating], from its load curve if need be."""
        *tables, name = key = self.full_key(dotted)
        if tables == ["operating"]:
            return self.operating_value(name)
        if key in _OF_PARTICLES:
            return float(getattr(self.fuel.as_received, name))
        found: Any = self.components[key[1]] if key[0] == "components" else self
        for part in key[2 * (key[0] == "components") :]:
            found = getattr(found, part, None)
        return found  # type: ignore[no-any-return]

    def operating_value(self, name: str, load: float | None = None) -> float | None:
        """A key of [operating], or else its load curve's value, if the load is known.

        A gauge pressure stays one.
        """
        given, curve = getattr(self.operating, name, None), getattr(self.load_curves, name, None)
        if given is not None or not curve:
            return given
        follow = slid if name == "steam_pressure" else at_load
        load = load or (self.operating.steam_flow or 0.0) / self.boiler.rated_steam_flow
        return type(curve.rated)(follow(math.nan, curve, load)) if load else None

    @property
    def rough_load(self) -> float:
        """For a first guess or a check for slips. From a fuel flow it is only within some 10 %."""
        operating, rated = self.operating, self.boiler.rated_steam_flow
        if operating.steam_flow:
            return operating.steam_flow / rated
        at = water.isobar(self.absolute(self.highest_pressure))
        steam = max(operating.steam_temperature or 0.0, at.saturation_temperature + 1)
        feed = self.operating_value("feedwater_temperature", 1.0) or 0.0
        rise = water.enthalpy(at, steam) - water.enthalpy(at, min(feed, steam - 2))
        rise += _REHEATING * bool(self.graph.routes["reheat"])
        fired = (operating.fuel_flow or 0.0) * self.fuel.as_received.lhv
        return _USUAL_EFFICIENCY * fired / rise / rated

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
        is_read = table in (*POINT_TABLES, "components") or key in _OF_PARTICLES
        return is_read and not rebuilds and bool(self.quantity(dotted))

    def quantity(self, dotted: str) -> Quantity | None:
        """How the number at a key is declared; None if the key holds no quantity."""
        *tables, name = self.full_key(dotted)
        schema: type[Table] | None = None
        if len(tables) == 2 and tables[0] == "components" and tables[1] in self.components:
            schema = type(self.components[tables[1]])
        elif tables:
            schema = TABLES.get(tables[0])
            for inner in tables[1:]:
                schema = schema and single_schema(schema, inner)
        return schema.quantities().get(name) if schema else None

    def numeric_keys(self) -> Iterator[str]:
        """The dotted key of every quantity that this case could hold."""

        def within(prefix: str, schema: type[Table]) -> Iterator[str]:
            yield from (f"{prefix}.{name}" for name in schema.quantities())
            for name in schema.model_fields:
                if inner := single_schema(schema, name):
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
