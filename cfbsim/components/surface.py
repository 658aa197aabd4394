"""What all heating surfaces have in common."""

import builtins
import math
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

from cfbsim.base.compiled import is_given, kernel, known
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Name, Note
from cfbsim.base.schema import assumed, count, quantity
from cfbsim.base.units import (
    AREA,
    COEFFICIENT,
    CONDUCTIVITY,
    DURATION,
    LENGTH,
    MASS_FLOW,
    MONEY,
    NUMBER,
    TEMPERATURE,
    TEMPERATURE_DIFFERENCE,
    Amount,
)
from cfbsim.components.base import Component, Unknown, out_of_range
from cfbsim.components.body import duty_line, fill_body
from cfbsim.components.checks import Check, Setting
from cfbsim.components.masses import (
    STEEL_HEAT_CAPACITY,
    USUAL_TUBES,
    Masses,
    mass_key,
    of_tubes,
    volume_key,
)
from cfbsim.heat_transfer.convection import DUCT_REYNOLDS_RANGE, duct_coefficient
from cfbsim.heat_transfer.exchanger import COUNTER, single_stream
from cfbsim.plant.paths import AIR, EVAPORATOR, PATHS, STEAM_PATHS, WATER_PATHS
from cfbsim.plant.state import ComponentState, Plant, of_known_kind
from cfbsim.plant.storage import Kept
from cfbsim.properties import water


class SurfaceState(ComponentState):
    keys: "Surface"
    pattern: int = COUNTER  # of the fluid against the gas
    passes: float
    gas_cooled: float = 800.0  # before air leaks in; it starts as a guess for Newton's method
    gas_side: float  # coefficient from the gas to the tube, fouling included
    coefficient: float  # K
    conductance: float  # K A
    total_area: float
    mean_difference: float
    mismatch: float  # heat balance against heat transfer
    metal: float  # the hottest tube's wall; in an air heater, the coldest


class Surface(Component):
    """A component that passes heat to water, steam or air."""

    paths: ClassVar[tuple[str, ...]] = WATER_PATHS
    state: ClassVar[builtins.type[ComponentState]] = SurfaceState
    faces: ClassVar[int] = 0  # of a membrane wall that `area` counts; 0 for the tubes' own area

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
    lag: float | None = quantity(
        DURATION, "1 min", "6 h", "Time constant with which its outlets follow, in a history"
    )
    blow_cost: float | None = quantity(MONEY, 1e-6, 1e9, "In place of prices.soot_blowing")
    tubes: int | None = count(1, 100_000, "Tubes in parallel; without them, no inside resistance")
    tube_diameter: float | None = quantity(LENGTH, "10 mm", "200 mm", "Outer diameter")
    tube_wall: float | None = quantity(LENGTH, "0.3 mm", "30 mm", "Wall thickness")
    deviation: float = assumed(
        NUMBER, 1, 2, "The hottest steam tube's rise in enthalpy, over the mean", 1.2
    )
    metal_conductivity: float = assumed(
        CONDUCTIVITY, "5 W/(m K)", "400 W/(m K)", "Of tubes and fins", "35 W/(m K)"
    )
    metal_limit: float | None = quantity(
        TEMPERATURE, "200 degC", "900 degC", "Of a superheater's or reheater's steel"
    )
    metal_mass: float | None = mass_key("With its headers, for a run in time")
    fluid_volume: float | None = volume_key("Of its water or steam, likewise")

    @property
    def has_surface(self) -> bool:
        return True

    @property
    def missing_reference(self) -> str | None:
        """The key without which a datasheet's k follows the load, and not what really drives it."""
        follows_load = self.has_surface and self.k and self.flow_exponent
        return "reference_gas_flow" if follows_load and not self.reference_gas_flow else None

    def check(self) -> None:
        if self.tubes:
            self.require(Note("with tubes"), "tube_diameter", "tube_wall")
        if self.tube_wall and self.tube_diameter and 2.2 * self.tube_wall > self.tube_diameter:
            raise KeyProblem("tube_wall", Note("leaves no bore in this tube_diameter. Check both."))

    def idle_keys(self) -> Iterator[str]:
        if not self.has_surface:
            yield from ("k", "factor", "load_exponent")
        if self.k is None:
            yield from ("flow_exponent", "reference_gas_flow")

    def review(self, name: str, plant: Plant, state: Any) -> Iterator[Note]:
        if self.tubes and self.k is None and (flow := self.tube_flow(plant, state)):
            mass, viscosity = flow
            reynolds = mass / bore_area(state) * bore(state) / viscosity
            what = Note("the Reynolds number in the tubes")
            yield from out_of_range(name, what, reynolds, DUCT_REYNOLDS_RANGE)

    def checks(self, setting: Setting) -> Iterator[Check]:
        if self.metal_limit and setting.path in STEAM_PATHS:
            yield Check(
                "metal_temperature",
                f"{setting.name}.metal_limit",
                TEMPERATURE_DIFFERENCE,
                reads=("state.metal", "state.keys.metal_limit"),
                excess=lambda metal, limit: metal - limit,
                note=lambda metal, limit: Note(
                    "{name}: the hottest tube's metal is at {metal}, above its limit of {limit}",
                    name=Name(setting.name),
                    metal=Amount(metal, TEMPERATURE),
                    limit=Amount(limit, TEMPERATURE),
                ),
            )

    def tube_flow(self, plant: Plant, state: Any) -> tuple[float, float] | None:
        """The flow and the viscosity of what passes through the tubes, unless it boils."""
        if not state.film_group:
            return None
        at, mean = water.isobar(state.pressure_in), (state.fluid_in + state.fluid_out) / 2
        return state.fluid_flow, water.viscosity(at, mean, state.enthalpy_in >= at.liquid_enthalpy)

    def unknowns(self) -> Iterator[Unknown]:
        if self.has_surface:
            yield Unknown("duty", "heat")

    def usual_masses(self, plant: Plant, state: Any) -> Masses:
        if not self.has_surface:
            return Masses()
        path = PATHS[min(state.path, AIR)]
        is_once_through = path == "evaporator" and plant.water.is_once_through
        diameter, wall = USUAL_TUBES["once_through" if is_once_through else path]
        diameter = self.tube_diameter or diameter
        wall = self.tube_wall or min(wall, diameter / 4)
        found = of_tubes(self.area + getattr(self, "lined_area", 0.0), diameter, wall, self.faces)
        return found._replace(fluid_volume=0.0) if path == "air" else found

    def fill(self, plant: Plant, state: Any, masses: Sequence[Masses]) -> Iterator[Kept]:
        """A drum holds the metal and the water of its evaporators."""
        if self.has_surface and (state.path != EVAPORATOR or plant.water.is_once_through):
            metal, volume, _ = masses[state.index]
            metal *= STEEL_HEAT_CAPACITY * plant.inputs.dynamics.metal_factor
            yield from fill_body(
                plant, state, state.conductance, metal, volume * (state.path < AIR)
            )


@kernel
def correction(plant: Plant, surface: SurfaceState) -> float:
    if surface.keys.load_exponent == 0:
        return surface.keys.factor
    return surface.keys.factor * math.pow(plant.inputs.load, surface.keys.load_exponent)


@kernel
def has_datasheet(surface: SurfaceState) -> bool:
    return is_given(surface.keys.k)


@kernel
def datasheet_coefficient(plant: Plant, surface: SurfaceState) -> float:
    """The datasheet's K at the present gas flow, corrected."""
    keys, reference = surface.keys, surface.keys.reference_gas_flow
    ratio = surface.gas_flow / reference if is_given(reference) else plant.inputs.load
    return correction(plant, surface) * known(keys.k) * math.pow(ratio, keys.flow_exponent)


@kernel
def bore(surface: SurfaceState) -> float:
    return known(surface.keys.tube_diameter) - 2 * known(surface.keys.tube_wall)


@kernel
def bore_area(surface: SurfaceState) -> float:
    return known(surface.keys.tubes) * math.pi / 4 * bore(surface) ** 2


@kernel
def inside_resistance(surface: SurfaceState, flow: float, film_group: float) -> float:
    """1/h inside the tubes, on the outer area. Boiling water has no film group, and counts as 0."""
    if not surface.has_tubes or film_group == 0:
        return 0.0
    inside = duct_coefficient(flow / bore_area(surface), bore(surface), film_group)
    return known(surface.keys.tube_diameter) / bore(surface) / inside


@kernel
def overall_coefficient(surface: SurfaceState, outside: float) -> float:
    return outside / (
        1 + outside * inside_resistance(surface, surface.fluid_flow, surface.film_group)
    )


@kernel
def from_reservoir(surface: SurfaceState) -> tuple[float, float]:
    """The `duty_line` of a surface whose hot side is well mixed."""
    conductance = surface.conductance
    return duty_line(surface, single_stream(conductance, surface.response), conductance)


@kernel
def heat_drawn(plant: Plant, surface: SurfaceState) -> float:
    """What the hot side gives up: the surface's duty, and its share of the casing loss."""
    surface.casing_loss = plant.firing.casing_ratio * abs(surface.duty)
    return surface.duty + surface.casing_loss


@kernel
def surface_at(plant: Plant, index: int) -> SurfaceState:
    surface: SurfaceState = of_known_kind(plant, index)
    return surface
