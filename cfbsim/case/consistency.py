"""Checks that span several tables of a case."""

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.case.contents import Contents
from cfbsim.case.controls import OUTLETS, only_sprays
from cfbsim.case.proportions import disproportions
from cfbsim.case.steam import check_outlet
from cfbsim.case.tables import LOAD_KEYS
from cfbsim.components.handle import Handle
from cfbsim.plant.operating import (
    LOAD_RANGE,
    check_reference_o2,
    require_input,
)

_HIGHEST_DRUM_PRESSURE = 21e6 + 1
_HEAT_PER_RATED_STEAM = (0.6e6, 5.5e6)  # J/kg; about 3e6 at rating
_HEAT_PER_STEAM = (1.2e6, 7e6)  # at any load
_ROUGHNESS = 1.3  # of a load that is guessed from the fuel
_NO_SUCH_FLOW = Note("is no flow at which this boiler could run on that fuel. Check its unit.")
_ONLY_OF_SECTIONS = (
    ("load_curves", "fuel_flow"),
    ("operating", "gas_temperature"),
    ("load_curves", "gas_temperature"),
)
_REHEAT_KEYS = ["reheat_flow", "reheat_pressure", "reheat_inlet_temperature", "reheat_temperature"]


def check_operating_point(case: Contents) -> None:
    operating, curves = case.operating, case.load_curves
    if not operating.air_flow:
        require_input(operating, curves, "excess_air", "o2", "o2_wet")
    require_input(operating, curves, "feedwater_temperature")
    require_input(operating, curves, "steam_pressure")
    _check_pressure(case)
    _check_flows(case)
    if case.graph.routes["reheat"]:
        require_input(operating, curves, "reheat_pressure")
        require_input(operating, curves, "reheat_inlet_temperature")
    _check_outlet_targets(case)
    _check_bed(case)
    _check_sulfur_control(case)
    if not case.fuel.burns_alone:
        raise KeyProblem(
            "fuel", Note("is too wet to burn alone. Blend it with a drier fuel in a sweep.")
        )
    for key in ("so2", "nox"):
        limit, o2 = getattr(case.limits, key), case.combustion.reference_o2
        check_reference_o2(f"limits.{key}", limit, o2, "combustion.reference_o2")
    load = case.rough_load
    if not operating.steam_flow:
        if not LOAD_RANGE[0] / _ROUGHNESS <= load <= LOAD_RANGE[1] * _ROUGHNESS:
            raise KeyProblem("operating.fuel_flow", _NO_SUCH_FLOW)
    elif not LOAD_RANGE[0] <= load <= LOAD_RANGE[1]:
        message = Note(
            "is {load:.0%} of boiler.rated_steam_flow. Check its unit: 5 to 150 % is allowed.",
            load=load,
        )
        raise KeyProblem("operating.steam_flow", message)
    if case.graph.routes["steam"] and operating.steam_temperature:
        pressure = case.absolute(case.highest_pressure)
        written = case.document.get(("operating", "steam_temperature"))
        check_outlet("operating.steam_temperature", operating.steam_temperature, pressure, written)
    _check_proportions(case)


def _check_flows(case: Contents) -> None:
    operating, curves = case.operating, case.load_curves
    if operating.air_flow and not case.has_particles:
        message = Note('needs a furnace with model = "particles". Give excess_air or o2.')
        raise KeyProblem("operating.air_flow", message)
    if case.graph.is_section:
        for key in (*LOAD_KEYS, "gas_temperature"):
            require_input(operating, curves, key)
    elif operating.steam_flow and operating.fuel_flow:
        message = Note("cannot be given together with {first}. Keep one.", first="steam_flow")
        raise KeyProblem("operating.fuel_flow", message)
    else:
        for table, key in _ONLY_OF_SECTIONS:
            if getattr(getattr(case, table), key):
                message = Note("is only for a gas_inlet: a furnace solves for it.")
                raise KeyProblem((table, key), message)


def fires_the_steam(case: Contents, fuel_flow: float, steam_flow: float) -> bool:
    """Whether a boiler of any kind could raise this steam with this much of the case's fuel."""
    heat = fuel_flow * case.fuel.as_received.lhv / steam_flow
    return _HEAT_PER_STEAM[0] < heat < _HEAT_PER_STEAM[1]


def _check_proportions(case: Contents) -> None:
    operating, curves, routes = case.operating, case.load_curves, case.graph.routes
    keys = ["steam_flow", "steam_pressure", "steam_temperature"]
    keys += _REHEAT_KEYS if routes["reheat"] else []
    keys += ["feedwater_temperature", "gas_temperature"] if routes["water"] else []
    values = {key: case.operating_value(key, case.rough_load) for key in keys}
    given = {key: case.absolute(value) for key, value in values.items() if value is not None}
    for problem in disproportions(given.get):
        table = "operating" if getattr(operating, problem.key[0]) else "load_curves"
        raise KeyProblem((table, *problem.key), problem.note)
    if operating.fuel_flow and operating.steam_flow:
        if not fires_the_steam(case, operating.fuel_flow, operating.steam_flow):
            raise KeyProblem("operating.fuel_flow", _NO_SUCH_FLOW)
    elif (curve := curves.fuel_flow) and not fires_the_steam(
        case, curve.rated, case.boiler.rated_steam_flow
    ):
        raise KeyProblem("load_curves.fuel_flow.rated", _NO_SUCH_FLOW)


def _check_pressure(case: Contents) -> None:
    if case.graph.is_once_through:
        require_input(case.operating, case.load_curves, "steam_temperature")
        for name, control in case.controls.items():
            if control.holds_steam and not only_sprays(case.graph, control.handles):
                message = Note(
                    'moves more than sprays, but the fuel flow holds that. Add offset = "5 K".'
                )
                raise KeyProblem(("controls", name), message)
    elif case.absolute(case.highest_pressure) > _HIGHEST_DRUM_PRESSURE:
        table = "operating" if case.operating.steam_pressure else "load_curves"
        raise KeyProblem(
            (table, "steam_pressure"),
            Note(
                "is too near the critical pressure or above it, where a drum cannot part steam "
                'from water. Use type = "separator" in place of the drum, for a once-through '
                "boiler."
            ),
        )


def _check_outlet_targets(case: Contents) -> None:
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
                Note(
                    "is a target with no handle: nothing holds the outlet of {last}. Add an "
                    "attemperator to paths.{path} or a control, or remove this key to let it "
                    "float.",
                    last=route[-1],
                    path=path,
                ),
            )


def _check_sulfur_control(case: Contents) -> None:
    for name, control in case.controls.items():
        if not control.moves_lime:
            continue
        if not case.has_particles:
            message = Note('can be held only in a furnace with model = "particles".')
            raise KeyProblem(("controls", name, "target"), message)
        if case.sorbent.capture is not None and not case.reference:
            message = Note("is fixed, so no limestone could hold the SO2. Give its [reference].")
            raise KeyProblem("sorbent.capture", message)
        o2 = case.combustion.reference_o2
        check_reference_o2(f"controls.{name}.value", control.value, o2, "combustion.reference_o2")


def _check_bed(case: Contents) -> None:
    if case.graph.is_section:
        for key in (("reference",), ("make_up",), ("fans",), ("operating", "bed_pressure_drop")):
            if case.document.get(key) is not None:
                raise KeyProblem(key, Note("needs a furnace, and this case has none. Remove it."))
    reference = case.reference
    if reference:
        heat = reference.fuel_flow * reference.fuel.as_received.lhv / case.boiler.rated_steam_flow
        if not _HEAT_PER_RATED_STEAM[0] < heat < _HEAT_PER_RATED_STEAM[1]:
            raise KeyProblem("reference.fuel_flow", _NO_SUCH_FLOW)
    if (
        reference
        and case.sorbent.capture
        and not (reference.calcium_ratio or reference.fuel.as_received.lime > 0)
    ):
        raise KeyProblem(
            "sorbent.capture",
            Note(
                "is that of the [reference], which had no lime. Give reference.calcium_ratio, "
                "or sorbent.reactivity in its place."
            ),
        )
