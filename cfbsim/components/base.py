"""What every kind of component declares."""

import builtins
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from inspect import get_annotations
from typing import Any, ClassVar, Literal, NamedTuple

from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, quantity
from cfbsim.base.units import NUMBER
from cfbsim.components.checks import Check, Setting
from cfbsim.components.masses import Masses
from cfbsim.plant.state import ComponentState, Plant
from cfbsim.plant.storage import Kept
from cfbsim.plant.streams import Stream

Step = Callable[[Plant, Any], None]  # the second argument is the kind's state


class Kernels(NamedTuple):
    """What the solver calls to compute a component."""

    prepare: Step | None = None  # once for each operating point
    begin: Step | None = None  # at the start of each pass, from the last component to the first
    advance: Step | None = None  # in each pass, in its turn
    finish: Step | None = None  # once the point has converged, for what no pass needs


class Unknown(NamedTuple):
    """A field that one pass hands to the next, so that the solver must find it."""

    field: str
    scale: Literal[
        "heat", "fuel", "temperature", "share", "logarithm", "loss", "capture", "pressure", "flow"
    ]
    of: Literal["state", "point", "zones"] = "state"


class Reported(NamedTuple):
    """Marks a field of a state as a result. The key ends in the unit that it is reported in."""

    key: str
    is_sensor: bool = True  # whether it can be measured, aimed at or held


class Component(Table):
    """A component's keys, with the kernels that compute it and the results that it reports.

    `source` starts the gas path, `gas` lies on it, a `guest` sits inside one of those, and
    the others meet no flue gas: `solids` are in the loop, and `ash` is under the bed.
    """

    place: ClassVar[Literal["source", "gas", "guest", "solids", "ash", "fluid"]] = "gas"
    paths: ClassVar[tuple[str, ...]] = ()  # those that it may lie on
    needs_furnace: ClassVar[bool] = False
    is_unique: ClassVar[bool] = False
    guest_type: ClassVar[str | None] = None
    state: ClassVar[builtins.type[ComponentState]] = (
        ComponentState  # the fields that its kernels may use
    )
    kernels: ClassVar[Kernels] = Kernels()

    type: str

    @classmethod
    def variants(cls) -> list[Kernels]:
        """The kernels of each of its models."""
        return [cls.kernels]

    @property
    def needs_path(self) -> bool:
        return bool(self.paths)

    @property
    def has_surface(self) -> bool:
        return False

    def branches(self) -> tuple[tuple[str, ...], ...]:
        """Parallel gas paths that end in this component."""
        return ()

    def links(self) -> dict[str, str]:
        """Fields of its state that are to hold the index of another component, with its name."""
        return {}

    @classmethod
    @cache
    def outputs(cls, only_sensors: bool = False) -> dict[str, str]:
        """Each result key of its own, with the field that holds it."""
        return {
            mark.key: field
            for owner in reversed(cls.state.__mro__)
            for field, annotation in get_annotations(owner).items()
            for mark in getattr(annotation, "__metadata__", ())
            if mark.is_sensor or not only_sensors
        }

    def reported(self) -> dict[str, str]:
        """The `outputs` that this one has."""
        unknown = set(self.unknowable())
        return {key: field for key, field in self.outputs().items() if field not in unknown}

    def unknowable(self) -> Iterable[str]:
        """Reported fields for which it lacks a key."""
        return ()

    def unknowns(self) -> Iterable[Unknown]:
        return ()

    def unknowns_in_time(self) -> Iterable[Unknown]:
        return self.unknowns()

    def usual_masses(self, plant: Plant, state: Any) -> Masses:
        return Masses()

    def masses(self, plant: Plant, state: Any) -> Masses:
        """As its keys give them, or else the usual ones."""
        usual = self.usual_masses(plant, state)._asdict()
        return Masses(**{key: getattr(self, key, None) or usual[key] for key in usual})

    def fill(self, plant: Plant, state: Any, masses: Sequence[Masses]) -> Iterable[Kept]:
        """Its stores, filled from a steady state. `masses` are those of all components."""
        return ()

    def own_streams(self, plant: Plant, state: Any) -> Iterable[Stream]:
        """Streams other than the gas and the fluid that pass through."""
        return ()

    def idle_keys(self) -> Iterable[str]:
        """Keys that the others leave without effect."""
        return ()

    def review(self, name: str, plant: Plant, state: Any) -> Iterable[Note]:
        """Warnings about the solved state."""
        return ()

    def checks(self, setting: Setting) -> Iterable[Check]:
        """Its limits. Crossing one gives a warning in a run, and a flag in a table."""
        return ()


def leakage(default: float) -> Any:
    return quantity(NUMBER, 0, 0.5, "Air that leaks in, as a rise in the excess air", default)


def out_of_range(name: str, what: Note, value: float, valid: tuple[float, float]) -> Iterator[Note]:
    if not valid[0] <= value <= valid[1]:
        yield Note(
            "{name}: {what} is {value:.3g}, outside the correlation's range ({low:g} to {high:g})",
            name=name,
            what=what,
            value=value,
            low=valid[0],
            high=valid[1],
        )


def idle_notes(name: str, table: Table, keys: Iterable[str]) -> Iterator[Note]:
    declared = type(table).model_fields
    for key in keys:
        if getattr(table, key) != declared[key].default:
            yield Note("{name}: {key} has no effect beside the other keys", name=name, key=key)
