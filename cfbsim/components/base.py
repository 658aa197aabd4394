"""What every kind of component declares."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, ClassVar, Literal, NamedTuple

from cfbsim.base.compiled import kernel
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, count, quantity
from cfbsim.base.units import AREA, COEFFICIENT, LENGTH, MASS_FLOW, NUMBER
from cfbsim.components.plant import NONE, PATHS, Plant, Unit
from cfbsim.components.streams import Stream
from cfbsim.heat_transfer.convection import duct_coefficient

Step = Callable[[Plant, Unit], None]


class Unknown(NamedTuple):
    """A field that one pass hands to the next, so that the solver must find it."""

    field: str
    scale: Literal["heat", "fuel", "temperature", "share"]
    of: Literal["unit", "point", "zones", "loop"] = "unit"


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
    prepare: ClassVar[Step | None] = None  # once for each operating point
    begin: ClassVar[Step | None] = None  # at the start of each pass, once the handles are set
    advance: ClassVar[Step | None] = None  # in each pass, in its turn
    workspace: ClassVar[tuple[str, ...]] = ()  # its own fields in the unit's record
    outputs: ClassVar[dict[str, str]] = {}  # result key, with its unit, to field

    type: str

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
        """Workspace fields that are to hold the index of another component, with its name."""
        return {}

    def reported(self) -> dict[str, str]:
        """The `outputs` that this one has: without a flow area there is no velocity."""
        has_velocity = vars(self).get("free_area", True)
        return {
            key: field
            for key, field in self.outputs.items()
            if has_velocity or field != "gas_velocity"
        }

    def unknowns(self) -> Iterable[Unknown]:
        return ()

    def own_streams(self, plant: Plant, unit: Unit) -> Iterable[Stream]:
        """Streams other than the gas and the fluid that pass through."""
        return ()

    def idle_keys(self) -> Iterable[str]:
        """Keys that the others leave without effect."""
        return ()

    def review(self, name: str, plant: Plant, unit: Unit) -> Iterable[Note]:
        """Warnings about the solved state."""
        return ()


class Handle(Component):
    """A component that a control can move between `minimum` and `maximum`."""

    setting: float | None
    minimum: float
    maximum: float

    def check(self) -> None:
        super().check()
        if self.minimum >= self.maximum:
            raise KeyProblem("minimum", "must be below maximum.")
        given = self.setting if "setting" in self.model_fields_set else None
        if given is not None and not self.minimum <= given <= self.maximum:
            raise KeyProblem("setting", "lies outside minimum and maximum. Change one of them.")

    def authority(self, name: str, target: "Target") -> float:
        """Roughly how many K the target rises from minimum to maximum; 0 if it cannot be reached.

        Only the sign affects the answer. The size sets the first steps.
        """
        raise NotImplementedError


class Target(NamedTuple):
    """What a handle may ask about the temperature that it has to hold."""

    is_furnace: bool
    heated_by: dict[str, float]  # components that the fluid has passed by then, with their areas
    rated_flow: float


def leakage(default: float) -> Any:
    return quantity(NUMBER, 0, 0.5, "Air that leaks in, as a rise in the excess air", default)


class Surface(Component):
    """A component that passes heat to water, steam or air."""

    paths: ClassVar[tuple[str, ...]] = PATHS[:4]

    area: float = quantity(AREA, "0.1 m2", "1e6 m2", "Heating surface", required=True)
    factor: float = quantity(NUMBER, 0.05, 10, "Correction to K, for fouling or calibration", 1.0)
    load_exponent: float = quantity(NUMBER, -1, 1, "K is corrected by load to this power", 0.0)
    k: float | None = quantity(
        COEFFICIENT, "1 W/(m2 K)", "1000 W/(m2 K)", "K from a datasheet, in place of the geometry"
    )
    flow_exponent: float = quantity(NUMBER, 0, 1.5, "k follows the gas flow to this power", 0.6)
    reference_gas_flow: float | None = quantity(
        MASS_FLOW, "0.1 t/h", "10000 t/h", "The gas flow of k; without it, k follows the load"
    )
    tubes: int | None = count(1, 100_000, "Tubes in parallel; without them, no inside resistance")
    tube_diameter: float | None = quantity(LENGTH, "10 mm", "200 mm", "Outer diameter")
    tube_wall: float | None = quantity(LENGTH, "0.3 mm", "30 mm", "Wall thickness")

    @property
    def has_surface(self) -> bool:
        return True

    def check(self) -> None:
        if self.tubes:
            self.require("with tubes", "tube_diameter", "tube_wall")
        if self.tube_wall and self.tube_diameter and 2.2 * self.tube_wall > self.tube_diameter:
            raise KeyProblem("tube_wall", "leaves no bore in this tube_diameter. Check both.")

    def idle_keys(self) -> Iterator[str]:
        if not self.has_surface:
            yield from ("k", "factor", "load_exponent")
        if self.k is None:
            yield from ("flow_exponent", "reference_gas_flow")

    def unknowns(self) -> Iterator[Unknown]:
        if self.has_surface:
            yield Unknown("duty", "heat")


@kernel
def correction(plant: Plant, surface: Unit) -> float:
    if surface.load_exponent == 0:
        return surface.factor
    return surface.factor * math.pow(plant.point.load, surface.load_exponent)


@kernel
def has_datasheet(surface: Unit) -> bool:
    return not math.isnan(surface.k)


@kernel
def datasheet_coefficient(plant: Plant, surface: Unit) -> float:
    """The datasheet's K at the present gas flow, corrected."""
    ratio = surface.gas_flow / surface.reference_gas_flow
    if math.isnan(ratio):
        ratio = plant.point.load
    return correction(plant, surface) * surface.k * math.pow(ratio, surface.flow_exponent)


@kernel
def bore(surface: Unit) -> float:
    return surface.tube_diameter - 2 * surface.tube_wall


@kernel
def bore_area(surface: Unit) -> float:
    return surface.tubes * math.pi / 4 * bore(surface) ** 2


@kernel
def inside_resistance(surface: Unit, flow: float, film_group: float) -> float:
    """1/h inside the tubes, on the outer area. Boiling water has no film group, and counts as 0."""
    if surface.tubes == NONE or film_group == 0:
        return 0.0
    inside = duct_coefficient(flow / bore_area(surface), bore(surface), film_group)
    return surface.tube_diameter / bore(surface) / inside


@kernel
def overall_coefficient(surface: Unit, outside: float) -> float:
    return outside / (
        1 + outside * inside_resistance(surface, surface.fluid_flow, surface.film_group)
    )


@kernel
def heat_drawn(plant: Plant, surface: Unit) -> float:
    """What the hot side gives up: the surface's duty, and its share of the casing loss."""
    surface.casing_loss = plant.point.casing_ratio * abs(surface.duty)
    return surface.duty + surface.casing_loss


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
