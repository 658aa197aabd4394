"""Where each key and result of a boiler lies in its buffer of numbers."""

from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.interpreting import structures
from cfbsim.case.case import Case
from cfbsim.case.components import missing_area
from cfbsim.case.controls import OUTLETS, Regulator, has_damper
from cfbsim.case.graph import Graph
from cfbsim.case.sensors import Sensor
from cfbsim.components.furnace.models.choice import count_zones
from cfbsim.components.furnace.models.particles.model import PARTICLES
from cfbsim.files.document import Key
from cfbsim.plant.paths import PATHS
from cfbsim.plant.point import NONE, Point
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import DRIVES
from cfbsim.properties import grid
from cfbsim.solids.size_classes import NORMAL_SCORES
from cfbsim.solver.records import (
    COMPONENT,
    HISTORY,
    LOOP,
    POINT,
    SIZE_CLASS,
    VARIABLE,
    WORD,
    ZONE,
    Records,
    RecordType,
    declared,
    offset,
)
from cfbsim.solver.scales import SCALES

_SPARE_GASES = 3

FanModel = Literal["warming", "stated", None]  # by whether the fans set the air's temperature


class Arrays(NamedTuple):
    """What compiled code is handed. Those up to `gases` are views of `buffer`."""

    buffer: Vector
    points: Records
    components: Records
    zones: Records
    sizes: Records
    loops: Records
    gases: Any
    first_on_path: Indices
    unknowns: Records
    # These two only in time.
    kept: Records = np.empty(0, HISTORY)
    past: Vector = np.empty((2, 0))


@dataclass(frozen=True)
class Shape:
    """Equal for boilers that differ only in their numbers."""

    wiring: tuple[object, ...]
    handles: tuple[tuple[str, ...], ...]  # of each control
    zones: int
    has_particles: bool
    fans: FanModel
    graph: Graph = field(compare=False)  # of any one of them


class Layout:
    """The buffer of all boilers of one shape."""

    verdict_slots = tuple(
        offset(POINT, "solving", name, kind=np.int64) for name in ("status", "culprit")
    )

    def __init__(self, shape: Shape) -> None:
        self._shape, self.graph, self.fans = shape, shape.graph, shape.fans
        self.has_particles = shape.has_particles
        self.slot, self.key_slot = cache(self._slot), cache(self._key_slot)
        counts = {
            POINT: 1,
            COMPONENT: len(self.graph.components),
            ZONE: shape.zones,
            SIZE_CLASS: len(NORMAL_SCORES),
            LOOP: len(shape.handles),
        }
        sizes = [record.itemsize // WORD * count for record, count in counts.items()]
        *starts, self._gases = np.cumsum([0, *sizes]).tolist()
        self._starts = dict(zip(counts, starts, strict=True))
        self._parts = [(n, record, self._starts[record] * WORD) for record, n in counts.items()]
        self.size: int = self._gases + (counts[COMPONENT] + _SPARE_GASES) * grid.MIXTURE_SIZE
        routes = self.graph.routes
        self._first_on_path = np.array([self.index(*routes[path][:1]) for path in PATHS])
        self._unknowns = self.unknowns()

    def __reduce__(self) -> tuple[Any, tuple[Shape]]:
        return _layout, (self._shape,)

    def index(self, name: str | None = None) -> int:
        return NONE if name is None else self.graph.index[name]

    def _slot(self, component: str | None, field: str) -> int:
        """The place of a field of a component's state, or of a dotted one of the point."""
        if component is None:
            return offset(POINT, *field.split("."))
        if field.partition(".")[0] not in declared(self.graph.components[component].state):
            raise KeyError((component, field))
        return self._place(COMPONENT, self.graph.index[component], *field.split("."))

    def _key_slot(self, key: Key) -> int:
        """The place of a case's key, or of an item of its fuel's `Analysis`."""
        if key[0] == "components":
            return self._place(COMPONENT, self.graph.index[key[1]], "keys", *key[2:])
        return offset(POINT, "inputs", *key)

    def sensor_slot(self, sensor: Sensor) -> int:
        return self.slot(sensor.component, sensor.field)

    def set_point_slot(self, number: int, control: Regulator) -> int:
        """The control's offset adds to the value there."""
        if control.value is None:
            return self.key_slot(("operating", f"{OUTLETS[control.sensor.name]}_temperature"))
        return self._place(LOOP, number, "value")

    def demand_slot(self, control: int) -> int:
        return self._place(LOOP, control, "demand")

    def verdict(self, buffer: Vector) -> tuple[int, int]:
        """A solved buffer's status, and the component at fault."""
        whole, (status, culprit) = buffer.view(np.int64), self.verdict_slots
        return whole.item(status), whole.item(culprit)

    def arrays(self, buffer: Vector) -> Arrays:
        points, components, zones, sizes, loops = (
            np.ndarray(count, record, buffer, start) for count, record, start in self._parts
        )
        gases = buffer[self._gases :].reshape(-1, grid.MIXTURE_SIZE)
        fixed = self._first_on_path, self._unknowns
        return Arrays(buffer, points, components, zones, sizes, loops, gases, *fixed)

    def snapshot(self, buffer: Vector) -> Plant:
        """The plant as Python reads it fastest."""
        points, components, zones, sizes, loops = (
            structures(record, count).from_buffer(buffer, start)
            for count, record, start in self._parts
        )
        return Plant(
            buffer=buffer,
            **{name: getattr(points[0], name) for name in declared(Point)},
            components=list(components),
            zones=list(zones),
            sizes=sizes,
            loops=loops,
            first_on_path=self._first_on_path.tolist(),
            gases=buffer[self._gases :].reshape(-1, grid.MIXTURE_SIZE).tolist(),
        )

    def _place(self, record: RecordType, number: int, *field: str) -> int:
        start: int = self._starts[record] + number * record.itemsize // WORD
        return start + offset(record, *field)

    def unknowns(self, in_time: bool = False) -> Records:
        listed = self._list_unknowns(in_time)
        return np.array([SCALES[scale]._replace(slot=slot) for slot, scale in listed], VARIABLE)

    def _list_unknowns(self, in_time: bool) -> list[tuple[int, str]]:
        """Each one's place and scale."""
        places = [
            (self.demand_slot(number), "damper" if has_damper(self.graph, handles) else "share")
            for number, handles in enumerate(self._shape.handles)
        ]
        if in_time:
            drives = [
                self._place(LOOP, n, "drive", "position", "amount") for n in range(len(places))
            ]
            drives += [self.slot(None, f"time.{drive}.position.amount") for drive in DRIVES]
            places = [(slot, "position") for slot in drives]
        if self.fans == "warming":
            fields = ("air.primary_warming", "air.secondary_warming")
            places += [(self.slot(None, field), "warming") for field in fields]
        if self.has_particles:
            places += [(self.slot(None, field), scale) for field, scale, _ in PARTICLES.unknowns]
        for name, component in self.graph.components.items():
            listed = component.unknowns_in_time() if in_time else component.unknowns()
            for unknown, scale, owner in listed:
                if owner == "zones":
                    zones, kind = range(self._shape.zones), "fire" if self.has_particles else scale
                    places += [(self._place(ZONE, zone, unknown), kind) for zone in zones]
                else:
                    places.append((self.slot(name if owner == "state" else None, unknown), scale))
        return places


@lru_cache(maxsize=4)
def layout_of(case: Case) -> Layout:
    if case.unsized:
        with case.document.blaming():
            raise missing_area(case.unsized)
    zones = (
        count_zones(case.furnace, case.furnace_model) if case.furnace and case.furnace_model else 0
    )
    fans: FanModel = None
    if case.fans:
        fans = "stated" if case.operating.air_temperature else "warming"
    handles = tuple(control.handles for control in case.controls.values())
    return _layout(Shape(case.graph.shape, handles, zones, case.has_particles, fans, case.graph))


@lru_cache(maxsize=16)
def _layout(shape: Shape) -> Layout:
    return Layout(shape)
