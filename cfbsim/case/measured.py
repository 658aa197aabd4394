"""Readings of a case's [measured] that cannot be true together.

They do not change a solve, which only warns of them. A job that builds on them refuses.
"""

from collections.abc import Iterator
from itertools import pairwise

from cfbsim.base.errors import KeyProblem, Problems
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW, PERCENT, TEMPERATURE, Amount, Kind
from cfbsim.case.consistency import fires_the_steam
from cfbsim.case.contents import Contents
from cfbsim.case.proportions import GAS_HEATS, contradiction
from cfbsim.case.steam import check_liquid, check_steam
from cfbsim.components.attemperator import Attemperator
from cfbsim.components.cyclone import Cyclone
from cfbsim.files.document import Key

_KELVINS, _O2 = 25.0, 0.015  # by which two of a plant's instruments may disagree
_NEARLY_AIR = 0.2
_PER_STEAM = {
    "steam.flow": (0.5, 1.5),
    "feedwater.flow": (0.5, 1.5),
    "steam.spray": (0.0, 0.5),
    "reheat.spray": (0.0, 0.5),
    "air.flow": (0.3, 10.0),
}
_COOLS, _WARMS = Note("the gas cools along its path"), Note("a surface warms its fluid")
_FAR_FROM_STEAM = Note("no boiler runs with these two flows")

Named = tuple[str, float]


def contradictions(case: Contents) -> Iterator[KeyProblem]:
    if case.measured:
        for name, fault in (*_flows(case), *_oxygen(case), *_temperatures(case)):
            yield KeyProblem(("measured", name), fault)
        for name in case.measured:
            yield from unmodelled(case, name, ("measured", name))
        if not case.graph.is_once_through:
            yield from _phases(case)


def unmodelled(case: Contents, sensor: str, key: Key) -> Iterator[KeyProblem]:
    """NOx is only a trend about a level that the case has to give."""
    if sensor == "exit_gas.nox" and not (case.reference and case.reference.nox):
        yield KeyProblem(
            key, Note("has nothing to be compared with. Give reference.nox, or leave it out.")
        )


def contradiction_notes(case: Contents) -> Iterator[Note]:
    for problem in contradictions(case):
        yield Note("the measured {name} {fault}", name=problem.key[1], fault=problem.note)


def check_measured(case: Contents) -> None:
    problems = Problems()
    problems.found += contradictions(case)
    with case.document.blaming():
        problems.raise_any()


def _read(case: Contents, *names: str) -> list[Named]:
    return [(name, case.measured[name].value) for name in names if name in case.measured]


def _against(name: str, other: Named, kind: Kind, reason: Note) -> tuple[str, Note]:
    return name, contradiction(other[0], Amount(other[1], kind), reason)


def _flows(case: Contents) -> Iterator[tuple[str, Note]]:
    key, steam = case.operating.load_key, case.rough_load * case.boiler.rated_steam_flow
    given = f"operating.{key}", getattr(case.operating, key)
    for name, flow in _read(case, *_PER_STEAM):
        if not _PER_STEAM[name][0] <= flow / steam <= _PER_STEAM[name][1]:
            yield _against(name, given, MASS_FLOW, _FAR_FROM_STEAM)
    for name, flow in _read(case, "fuel.flow"):
        if not fires_the_steam(case, flow, steam):
            yield _against(name, given, MASS_FLOW, _FAR_FROM_STEAM)


def _oxygen(case: Contents) -> Iterator[tuple[str, Note]]:
    for name, o2 in _read(case, "exit_gas.o2", "exit_gas.o2_wet"):
        key = name.removeprefix("exit_gas.")
        if o2 > _NEARLY_AIR:
            yield name, Note("is the O2 of air, or more. Check it.")
        elif (before := getattr(case.operating, key)) and o2 < before - _O2:
            reason = Note("O2 cannot fall after the furnace")
            yield _against(name, (f"operating.{key}", before), PERCENT, reason)
        elif key == "o2_wet":
            for dry in _read(case, "exit_gas.o2"):
                if o2 > dry[1] + _O2:
                    yield _against(name, dry, PERCENT, Note("wet gas has less O2 than dry gas"))


def _temperatures(case: Contents) -> Iterator[tuple[str, Note]]:
    for (name, hotter), colder, reason in _hotter_and_colder(case):
        if hotter < colder[1] - _KELVINS:
            yield _against(name, colder, TEMPERATURE, reason)


def _hotter_and_colder(case: Contents) -> Iterator[tuple[Named, Named, Note]]:
    graph, ambient = (
        case.graph,
        ("operating.ambient_temperature", case.operating.ambient_temperature),
    )
    sensors = [reading.sensor for reading in case.measured.values()]
    for name in dict.fromkeys(sensor.component for sensor in sensors if sensor.component):
        entering, leaving = _read(case, f"{name}.fluid_in"), _read(case, f"{name}.fluid_out")
        gas_out = _read(case, f"{name}.gas_out")
        if gas_out or leaving:
            for gas in _gas_before(case, name):
                yield from ((gas, out, _COOLS) for out in gas_out)
                yield from ((gas, out, GAS_HEATS) for out in leaving)
        yield from ((gas, fluid, GAS_HEATS) for gas in gas_out for fluid in (*entering, ambient))
    paths = {graph.path_of.get(each.component or "") for each in sensors if "fluid" in each.field}
    for path in (path for path in graph.routes if path in paths and path != "evaporator"):
        readings: list[Named] = []
        if path == "water" and (feed := case.present("operating.feedwater_temperature")):
            readings.append(("operating.feedwater_temperature", feed))
        for name in graph.routes[path]:
            readings += _read(case, f"{name}.fluid_in")
            if isinstance(graph.components[name], Attemperator):
                yield from ((later, earlier, _WARMS) for earlier, later in pairwise(readings))
                readings = []
            readings += _read(case, f"{name}.fluid_out")
        yield from ((later, earlier, _WARMS) for earlier, later in pairwise(readings))


def _gas_before(case: Contents, name: str) -> list[Named]:
    """The nearest reading of the gas on its way to `name`. Up to a cyclone it may still burn."""
    while name in case.graph.upstream and not isinstance(case.components[name], Cyclone):
        # A damper's own gas is that of its lanes, mixed, so they are passed over.
        lanes = case.components[name].branches()
        before = case.graph.upstream[lanes[0][0] if lanes and lanes[0] else name]
        if found := _read(case, f"{name}.gas_in", f"{before}.gas_out"):
            return found[:1]
        name = before
    return []


def _phases(case: Contents) -> list[KeyProblem]:
    given = case.operating_value("steam_pressure", case.rough_load)
    problems, pressure = Problems(), case.absolute(given or 0.0)
    checks = {"steam": check_steam, "water": check_liquid}
    for name, (sensor, value, *_) in case.measured.items():
        if (path := case.graph.path_read_by(sensor)) in checks:
            with problems.gathering():
                checks[path](("measured", name), value, pressure, _KELVINS)
    return problems.found
