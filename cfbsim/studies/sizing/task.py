"""What a case's targets ask `size` to find."""

import math
from dataclasses import dataclass, replace

from cfbsim.base.errors import KeyProblem, choices_of, suggest
from cfbsim.base.notes import Note
from cfbsim.base.units import EMISSION, TEMPERATURE
from cfbsim.case.case import Case
from cfbsim.case.ignored import ignored_keys
from cfbsim.case.sensors import Reading, Sensor
from cfbsim.estimation.bearing import keys_behind
from cfbsim.files.document import Key
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack


@dataclass(frozen=True)
class Task:
    """`sought` has dotted keys, areas among them, each with the first target that asks for it."""

    case: Case  # with a value for every area
    sought: dict[str, Reading | None]
    targets: list[Reading]

    @property
    def is_exact(self) -> bool:
        return len(self.targets) <= len(self.sought)

    def holding(self, key: str) -> "Task":
        return replace(self, sought={own: by for own, by in self.sought.items() if own != key})

    def without(self, target: Reading) -> "Task":
        return replace(self, targets=[own for own in self.targets if own is not target])


def surface_of(key: str) -> str | None:
    name, _, last = key.rpartition(".")
    return name if last == "area" else None


def is_analysed(sensor: Sensor) -> bool:
    """Whether it is of the ash or of the emissions, which no area is chosen for."""
    return sensor.kind is EMISSION or sensor.name.startswith(("fly_ash.", "bottom_ash."))


def start_of(case: Case, key: str) -> float:
    """NaN if the case gives the key no value."""
    return float(pack(case)[layout_of(case).key_slot(case.full_key(key))])


def key_behind(case: Case, sensor: Sensor) -> str | None:
    keys = keys_behind(case, sensor, is_design=True)
    return next((key for key in keys if not math.isnan(start_of(case, key))), None)


def read_task(case: Case, unsized: tuple[str, ...]) -> Task:
    table = "targets" if case.targets else "measured"
    surfaces = [name for name, component in case.components.items() if component.has_surface]
    sought: dict[str, Reading | None] = {}
    targets = []
    for name, target in getattr(case, table).items():
        if table == "targets" or target.sensor.component in surfaces:
            targets.append(target)
            if key := _asked_for(case, surfaces, target, (table, name)):
                sought.setdefault(key, target)
    if not targets:
        raise KeyProblem(
            "targets", Note('is missing. Add such as "economizer.gas_out" = "207 degC".')
        )
    for name in unsized:
        sought.setdefault(f"{name}.area", None)
    if not sought:
        behind = ((key_behind(case, target.sensor), target) for target in targets)
        sought = {key: target for key, target in behind if key}
    if not sought:
        raise KeyProblem(
            (table, targets[0].sensor.name),
            Note(
                'needs a surface to size, as in {{ value = ..., size = "name" }}. {hint}',
                hint=choices_of(surfaces),
            ),
        )
    return Task(case, sought, targets)


def _asked_for(case: Case, surfaces: list[str], target: Reading, place: Key) -> str | None:
    sensor = target.sensor
    if target.size in surfaces:
        return f"{target.size}.area"
    if target.size:
        return _named_key(case, surfaces, target.size, (*place, "size"))
    if sensor.kind is not TEMPERATURE and (key := key_behind(case, sensor)):
        return key
    if is_analysed(sensor):
        if keys := keys_behind(case, sensor, is_design=True):
            raise KeyProblem(place, _no_start(keys[0]))
        raise KeyProblem(place, Note("follows no key that this case could size. Remove it."))
    return f"{sensor.component}.area" if sensor.component in surfaces else None


def _named_key(case: Case, surfaces: list[str], named: str, place: Key) -> str:
    key = case.short_key(named) if "." in named.strip(".") else named
    known = [case.short_key(own) for own in case.numeric_keys() if case.is_direct(own)]
    if key not in known:
        hint = suggest(named, known if "." in named else surfaces)
        raise KeyProblem(
            place, Note("is no surface, and no key that can be sized. {hint}", hint=hint)
        )
    if key in ignored_keys(case):
        raise KeyProblem(
            place, Note("names {key}, which this furnace ignores. See furnace.model.", key=key)
        )
    if math.isnan(start_of(case, key)):
        raise KeyProblem(place, _no_start(key))
    return key


def _no_start(key: str) -> Note:
    return Note(
        "is met by sizing {key}, which has no value yet. Give it one to start from.", key=key
    )
