"""How the components connect. A graph that cannot work is refused here, before any solving."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from cfbsim.base.errors import KeyProblem, suggest
from cfbsim.base.notes import AND, OR, Note, listed
from cfbsim.base.prompts import missing
from cfbsim.base.schema import Table, option
from cfbsim.case.sensors import Sensor, list_sensors
from cfbsim.components.base import Component
from cfbsim.components.cyclone import Cyclone
from cfbsim.components.drum import Drum
from cfbsim.components.external_exchanger import ExternalExchanger
from cfbsim.components.furnace.furnace import Furnace
from cfbsim.components.panel import Panel
from cfbsim.components.separator import Separator
from cfbsim.files.document import Key
from cfbsim.plant.paths import PATHS

Components = Mapping[str, Component]
Route = tuple[str, ...]


class Paths(Table):
    """The components that each fluid passes through, in order."""

    gas: Route = option("From the furnace to the stack; a damper stands for its lanes")
    water: Route = option("From the feed pump to the drum or the evaporator", ())
    evaporator: Route = option(
        "From the drum and back, in any order; or in order, to a separator", ()
    )
    steam: Route = option("From the drum or separator to the outlet", ())
    reheat: Route = option("From the turbine and back", ())
    air: Route = option("From the fans, for all the air", ())
    primary_air: Route = option("After `air`, for the primary air alone", ())
    secondary_air: Route = option("After `air`, for the secondary air alone", ())


@dataclass(frozen=True, eq=False)
class Graph:
    components: Components  # in the order of computation
    routes: Mapping[str, Route]  # by fluid path
    upstream: Mapping[str, str]  # on the gas path
    guests: Mapping[str, Route]
    exit: str

    @cached_property
    def path_of(self) -> dict[str, str]:
        return {name: path for path, route in self.routes.items() for name in route}

    @cached_property
    def sensors(self) -> dict[str, Sensor]:
        return dict(list_sensors(self.components, self.path_of))

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.components)}

    @cached_property
    def shape(self) -> tuple[object, ...]:
        """The same for boilers that differ only in their numbers."""
        parts = tuple(
            (name, type(part), part.has_surface, part.branches(), *part.reported())
            for name, part in self.components.items()
        )
        return parts, *(tuple(links.items()) for links in (self.routes, self.upstream, self.guests))

    @cached_property
    def is_section(self) -> bool:
        """Whether it starts from a given gas, with no furnace and no drum."""
        return not self.of_kind(Furnace)

    @cached_property
    def is_once_through(self) -> bool:
        return bool(self.of_kind(Separator))

    @property
    def junction(self) -> str:
        """The drum or the separator of a whole boiler."""
        return [*self.of_kind(Drum), *self.of_kind(Separator)][0]

    def boils(self, name: str) -> bool:
        """Whether a component's fluid stays at saturation."""
        return self.path_of.get(name) == "evaporator" and not self.is_once_through

    def path_read_by(self, sensor: Sensor) -> str | None:
        """The path whose fluid's temperature it reads, at a component or at the steam's outlet."""
        if sensor.component and sensor.field in ("fluid_in", "fluid_out"):
            return self.path_of.get(sensor.component)
        return "steam" if sensor.name == "steam.temperature" else None

    def of_kind(self, kind: type[Component]) -> list[str]:
        return [name for name, part in self.components.items() if isinstance(part, kind)]


def connect(components: Components, paths: Paths) -> Graph:
    routes = {path: getattr(paths, path) for path in PATHS}
    hosts, upstream = _trace_gas(components, paths.gas)
    _check_fluid_paths(components, routes)
    guests = _find_guests(components, hosts)
    # The order follows from the paths and the names alone, so listing order changes nothing.
    order = [name for host in hosts for name in (host, *guests[host])]
    rest = set(components) - set(order)
    order += sorted(rest, key=lambda name: (components[name].place == "fluid", name))
    if not any(isinstance(part, Separator) for part in components.values()):
        routes["evaporator"] = tuple(sorted(routes["evaporator"], key=order.index))
    graph = Graph({name: components[name] for name in order}, routes, upstream, guests, hosts[-1])
    _check_whole(graph, paths.gas)
    return graph


def _check_names(components: Components, key: Key, route: Route) -> None:
    for name in route:
        if name not in components:
            raise KeyProblem(
                key,
                Note(
                    'names "{name}", which is no component. {advice}',
                    name=name,
                    advice=suggest(name, components),
                ),
            )


def _misplaced(key: Key, name: str, component: Component) -> KeyProblem:
    return KeyProblem(
        key,
        Note(
            'lists "{name}", of type {type}, which cannot lie there.',
            name=name,
            type=component.type,
        ),
    )


def _trace_gas(components: Components, route: Route) -> tuple[Route, dict[str, str]]:
    """All that the gas passes through, lanes included, and what each takes its gas from."""
    _check_names(components, ("paths", "gas"), route)
    if not route or components[route[0]].place != "source":
        raise KeyProblem("paths.gas", Note("must start with the furnace, or with a gas_inlet."))
    upstream: dict[str, str] = {}

    def add(key: Key, before: str, name: str) -> None:
        if components[name].place != "gas":
            raise _misplaced(key, name, components[name])
        if name in upstream:
            raise KeyProblem(
                key, Note('sends the gas through "{name}" twice. List it once.', name=name)
            )
        upstream[name] = before

    for before, name in pairwise(route):
        lanes, key = components[name].branches(), ("components", name, "lanes")
        for lane in lanes:
            _check_names(components, key, lane)
            for earlier, member in pairwise((before, *lane)):
                if components[member].branches() or components[member].needs_furnace:
                    raise _misplaced(key, member, components[member])
                add(key, earlier, member)
        add(("paths", "gas"), lanes[0][-1] if lanes else before, name)
    hosts = (route[0], *upstream)
    for name, component in components.items():
        if component.place in ("source", "gas") and name not in hosts:
            raise KeyProblem(("components", name), Note("gets no gas. Add it to paths.gas."))
    return hosts, upstream


def _check_fluid_paths(components: Components, routes: Mapping[str, Route]) -> None:
    path_of: dict[str, str] = {}
    for path, route in routes.items():
        key = ("paths", path)
        _check_names(components, key, route)
        for name in route:
            component = components[name]
            if name in path_of:
                raise KeyProblem(
                    key,
                    Note(
                        'lists "{name}", which is on paths.{other} too. Keep one.',
                        name=name,
                        other=path_of[name],
                    ),
                )
            if isinstance(component, Drum | Separator):
                raise KeyProblem(
                    key,
                    Note(
                        'lists "{name}". Leave it out: the {type} joins the paths itself.',
                        name=name,
                        type=component.type,
                    ),
                )
            if path not in component.paths:
                raise _misplaced(key, name, component)
            if isinstance(component, Cyclone) and not component.has_surface:
                message = Note(
                    "{prompt} It is needed on paths.{path}.",
                    prompt=missing("cyclone", "area"),
                    path=path,
                )
                raise KeyProblem(("components", name, "area"), message)
            path_of[name] = path
        if (
            path in ("steam", "reheat")
            and route
            and not any(components[n].has_surface for n in route)
        ):
            raise KeyProblem(
                key,
                Note("has only {names}, and no surface to heat it. Add one.", names=listed(route)),
            )
    for name, component in components.items():
        if component.needs_path and name not in path_of:
            choices = listed((f"paths.{path}" for path in component.paths), OR)
            raise KeyProblem(
                ("components", name),
                Note("is on no fluid's path. Add it to {choices}.", choices=choices),
            )


def _find_guests(components: Components, hosts: Route) -> dict[str, Route]:
    guests: dict[str, Route] = dict.fromkeys(hosts, ())
    for name in sorted(components):
        guest = components[name]
        if guest.place == "guest":
            host = getattr(guest, "inside", "")
            fitting = [other for other in hosts if components[other].guest_type == guest.type]
            if host not in fitting:
                message = Note(
                    "cannot hold a {type}. {advice}", type=guest.type, advice=suggest(host, fitting)
                )
                raise KeyProblem(("components", name, "inside"), message)
            guests[host] += (name,)
    return guests


def _check_whole(graph: Graph, gas_path: Route) -> None:
    for name, component in graph.components.items():
        if component.needs_furnace and graph.is_section:
            raise KeyProblem(("components", name), Note("needs a furnace, and this case has none."))
        if component.is_unique and (first := graph.of_kind(type(component))[0]) != name:
            message = Note(
                'is a second {type}, beside "{first}". Describe the two as one.',
                type=component.type,
                first=first,
            )
            raise KeyProblem(("components", name), message)
        if getattr(component, "source", None) == "economizer" and not graph.routes["water"]:
            raise KeyProblem(
                ("components", name, "source"), Note("needs a surface on paths.water.")
            )
    furnace = graph.components[gas_path[0]]
    if not isinstance(furnace, Furnace):
        return
    if len(gas_path) < 2 or graph.of_kind(Cyclone) != [gas_path[1]]:
        message = Note(
            'needs a cyclone straight after "{furnace}", to close the solids loop.',
            furnace=gas_path[0],
        )
        raise KeyProblem("paths.gas", message)
    if graph.is_once_through:
        key = ("components", graph.of_kind(Separator)[0])
        if graph.of_kind(Drum):
            raise KeyProblem(key, Note("takes the place of the drum. Remove one of them."))
        if not graph.routes["steam"]:
            raise KeyProblem(key, Note("needs a superheater. Add one to paths.steam."))
    elif not graph.of_kind(Drum):
        message = Note(
            "has no drum, so the path through {names} does not close. Add "
            '[components.drum] with type = "drum", or a "separator".',
            names=listed(graph.routes["evaporator"]),
        )
        raise KeyProblem("components", message)
    for name in graph.guests[gas_path[0]]:
        panel = graph.components[name]
        if isinstance(panel, Panel) and panel.bottom > 0.98 * furnace.height:
            raise KeyProblem(
                ("components", name, "bottom"), Note("is not below the furnace's roof.")
            )
    exchangers = graph.of_kind(ExternalExchanger)
    shares = (
        part.maximum for part in graph.components.values() if isinstance(part, ExternalExchanger)
    )
    if sum(shares) > 1 + 1e-9:
        message = Note(
            "lets {names} take more than all the solids. Lower one.", names=listed(exchangers, AND)
        )
        raise KeyProblem(("components", exchangers[-1], "maximum"), message)
