"""Controls: each has a target, the handles that it moves, and their limits."""

from collections.abc import Iterable, Mapping
from itertools import permutations
from typing import NamedTuple

from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Table, option, quantity
from cfbsim.base.units import EMISSION, TEMPERATURE, TEMPERATURE_DIFFERENCE
from cfbsim.case.graph import Graph
from cfbsim.case.sensors import Sensor, find_sensor
from cfbsim.components.attemperator import Attemperator
from cfbsim.components.handle import Handle, Target

# Targets whose set point is a key of [operating], with the path that ends in them.
OUTLETS = {"steam.temperature": "steam", "reheat.temperature": "reheat"}
SO2, LIMESTONE = "exit_gas.so2", "sorbent"  # a target, and its only handle
_LIME_AUTHORITY = -8.0  # e-foldings of the SO2


class Control(Table):
    """Holds a temperature. Its handles move together, each from its minimum to its maximum.

    Without one for `steam.temperature` or `reheat.temperature`, the free sprays hold it.
    """

    target: str = option('A temperature sensor, such as "mid_superheater.fluid_out"')
    value: float | None = quantity(
        TEMPERATURE, "50 degC", "1100 degC", "The set point; an outlet's is in [operating]"
    )
    offset: float = quantity(
        TEMPERATURE_DIFFERENCE, "-100 K", "100 K", "Added to an outlet's set point", "0 K"
    )
    handles: tuple[str, ...] = option("The components that it moves", ())

    def check(self) -> None:
        if self.value and self.offset:
            raise KeyProblem("offset", Note("cannot be given together with value. Keep one."))


class SulfurControl(Table):
    """Holds the SO2 of a particle furnace, by a Ca/S from 0 to `sorbent.most_calcium_ratio`."""

    target: str = option('"exit_gas.so2"')
    value: float = quantity(
        EMISSION, "1 mg/Nm3", "20000 mg/Nm3", "At combustion.reference_o2", required=True
    )
    handles: tuple[str, ...] = option("The limestone", (LIMESTONE,))

    def check(self) -> None:
        if self.handles not in ((LIMESTONE,), ("limestone",)):
            raise KeyProblem("handles", Note('must be ["sorbent"]: only the limestone holds SO2.'))


class Regulator(NamedTuple):
    """A control that is known to work on this graph."""

    sensor: Sensor
    value: float | None  # None where [operating] has it
    offset: float
    handles: tuple[str, ...]
    authority: float  # K from all handles at their minimum to all at their maximum

    @property
    def moves_lime(self) -> bool:
        return self.handles == (LIMESTONE,)

    @property
    def holds_steam(self) -> bool:
        """At the very set point of [operating], and not as a backup."""
        return self.sensor.name == "steam.temperature" and not (self.value or self.offset)


def resolve_controls(
    graph: Graph, controls: Mapping[str, Control | SulfurControl], rated_flow: float
) -> dict[str, Regulator]:
    of_heat = {name: each for name, each in controls.items() if isinstance(each, Control)}
    resolved = _resolve_temperatures(graph, of_heat, rated_flow)
    of_sulfur = [name for name in controls if name not in of_heat]
    for name in of_sulfur[1:]:
        message = Note('is held by "{other_name}" too. Keep one.', other_name=of_sulfur[0])
        raise KeyProblem(("controls", name, "target"), message)
    for name in of_sulfur:
        value = controls[name].value
        resolved[name] = Regulator(graph.sensors[SO2], value, 0.0, (LIMESTONE,), _LIME_AUTHORITY)
    return resolved


def _resolve_temperatures(
    graph: Graph, controls: Mapping[str, Control], rated_flow: float
) -> dict[str, Regulator]:
    handles = {name: part for name, part in graph.components.items() if isinstance(part, Handle)}
    controls = _with_implied(graph, controls, handles)
    resolved: dict[str, Regulator] = {}
    moved_by: dict[str, str] = {}
    for name in sorted(controls):
        control, key = controls[name], ("controls", name)
        sensor = find_sensor(graph.sensors, control.target, (*key, "target"))
        if sensor.kind is not TEMPERATURE:
            raise KeyProblem(
                (*key, "target"),
                Note("is no temperature. Controls hold temperatures, or exit_gas.so2."),
            )
        if control.value is None and sensor.name not in OUTLETS:
            raise KeyProblem((*key, "value"), missing("control", "value"))
        if not control.handles:
            message = Note(
                "is empty, so nothing holds {target}. {advice}",
                target=control.target,
                advice=suggest("", handles),
            )
            raise KeyProblem((*key, "handles"), message)
        effects = []
        for handle in control.handles:
            if handle not in handles:
                message = Note(
                    'names "{handle}", which is no handle. {advice}',
                    handle=handle,
                    advice=suggest(handle, handles),
                )
                raise KeyProblem((*key, "handles"), message)
            if handle in moved_by:
                message = Note(
                    'names "{handle}", which "{moved_by}" moves too. Keep one.',
                    handle=handle,
                    moved_by=moved_by[handle],
                )
                raise KeyProblem((*key, "handles"), message)
            moved_by[handle] = name
            effects.append(handles[handle].authority(handle, _target(graph, sensor, rated_flow)))
            if not effects[-1]:
                message = Note(
                    'names "{handle}", which cannot move {target}. Choose another.',
                    handle=handle,
                    target=control.target,
                )
                raise KeyProblem((*key, "handles"), message)
        if min(effects) < 0 < max(effects):
            message = Note(
                "pull {target} in opposite ways. Give each its own control.", target=control.target
            )
            raise KeyProblem((*key, "handles"), message)
        resolved[name] = Regulator(
            sensor, control.value, control.offset, control.handles, sum(effects)
        )
    for name, other in permutations(reversed(resolved), 2):
        if resolved[name].sensor == resolved[other].sensor:
            _check_turns(graph, name, resolved[name], other, resolved[other])
    return resolved


def only_sprays(graph: Graph, handles: Iterable[str]) -> bool:
    return all(isinstance(graph.components.get(handle), Attemperator) for handle in handles)


def has_damper(graph: Graph, handles: tuple[str, ...]) -> bool:
    """Or another handle that moves heat from one surface to another."""
    return handles != (LIMESTONE,) and not only_sprays(graph, handles)


def _check_turns(
    graph: Graph, name: str, control: Regulator, other_name: str, other: Regulator
) -> None:
    """Two controls on one target must take turns, wherever [operating] puts its set point."""
    key = "controls", name
    if control.value and not other.value:
        raise KeyProblem(
            (*key, "value"),
            Note(
                'is fixed while "{other_name}" follows [operating], so the two could work '
                'against each other. Write offset = "5 K", or the like, in its place.',
                other_name=other_name,
            ),
        )
    if other.value and not control.value:
        return
    above = (control.value or control.offset) - (other.value or other.offset)
    if above == 0:
        message = Note(
            'is held by "{other_name}" too. Join the two, or part their set points.',
            other_name=other_name,
        )
        raise KeyProblem((*key, "target"), message)
    if above < 0 and only_sprays(graph, control.handles) and not only_sprays(graph, other.handles):
        raise KeyProblem(
            (*key, "value" if control.value else "offset"),
            Note(
                'is below the set point of "{other_name}", which would heat what these sprays '
                "cool. Raise it.",
                other_name=other_name,
            ),
        )


def _with_implied(
    graph: Graph, controls: Mapping[str, Control], handles: Mapping[str, Handle]
) -> dict[str, Control]:
    complete = dict(controls)
    taken = {handle for control in controls.values() for handle in control.handles}
    for target, path in OUTLETS.items():
        free = tuple(
            name
            for name in graph.routes[path]
            if name in handles and name not in taken and handles[name].setting is None
        )
        if free and all(control.target != target for control in controls.values()):
            complete[target] = Control(target=target, handles=free)
    return complete


def _target(graph: Graph, sensor: Sensor, rated_flow: float) -> Target:
    passed: tuple[str, ...] = ()
    if sensor.name in OUTLETS:
        passed = graph.routes[OUTLETS[sensor.name]]
    elif sensor.component in graph.path_of and sensor.field in ("fluid_in", "fluid_out"):
        route = graph.routes[graph.path_of[sensor.component]]
        passed = route[: route.index(sensor.component) + (sensor.field == "fluid_out")]
    areas = {name: getattr(graph.components[name], "area", None) or 0.0 for name in passed}
    is_furnace = sensor.component == next(iter(graph.components)) and "fluid" not in sensor.field
    return Target(is_furnace, areas, rated_flow)
