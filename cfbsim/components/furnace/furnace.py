"""The furnace as a component: its unknowns, its streams and its limits."""

import math
from collections.abc import Iterator, Sequence

from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW, TEMPERATURE, VELOCITY, Amount
from cfbsim.components import lining
from cfbsim.components.base import Kernels, Unknown
from cfbsim.components.checks import Check, Setting, window
from cfbsim.components.furnace.models.choice import MODELS
from cfbsim.components.furnace.models.particles import storage
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.components.masses import Masses
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import Kept
from cfbsim.plant.streams import Stream, bottom_ash_stream, feed_streams, solids_stream

_ROUNDING = 1e-3
_PERIMETER = 3.8  # of the tapered part, over the root of the cross-section


class Furnace(FurnaceKeys):
    """The furnace and its walls. `area` is their bare, projected surface above the bed."""

    place = "source"
    paths = ("evaporator",)
    guest_type = "panel"
    faces = 1
    state = FurnaceState

    type: str = "furnace"

    @classmethod
    def variants(cls) -> list[Kernels]:
        return [model.kernels for model in MODELS]

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        yield "lined_k" if self.lining_thickness else "lining_conductivity"
        if not self.lined_area:
            yield "lining_thickness"
        if not self.least_primary_air:
            yield "least_secondary_air"

    def unknowns(self) -> Iterator[Unknown]:
        yield from super().unknowns()
        yield Unknown("temperature", "temperature", of="zones")

    def _lining(self) -> tuple[float, float]:
        """Its area and its thickness."""
        area = self.lined_area or _PERIMETER * math.sqrt(self.cross_section) * self.bed_height
        return area, self.lining_thickness or lining.COOLED_THICKNESS

    def usual_masses(self, plant: Plant, state: FurnaceState) -> Masses:
        mass = lining.DENSITY * math.prod(self._lining())
        return super().usual_masses(plant, state)._replace(lining_mass=mass)

    def fill(self, plant: Plant, state: FurnaceState, masses: Sequence[Masses]) -> Iterator[Kept]:
        yield from super().fill(plant, state, masses)
        yield from storage.fill_bed(plant)
        (area, thickness), state.lining.is_cooled = self._lining(), True
        build = area, masses[state.index].lining_mass, thickness / self.lining_conductivity
        sides = storage.lining_sides(plant, state)
        yield from lining.fill_lining(plant, state.lining, *build, *sides)

    def own_streams(self, plant: Plant, state: FurnaceState) -> Iterator[Stream]:
        solids, here = plant.solids, state.index
        yield from feed_streams(plant, here)
        yield solids_stream("solids", here, solids.cyclone, solids.circulation, state.gas_out)
        yield bottom_ash_stream(plant, here, solids.bottom_ash_target, state.bed)

    def review(self, name: str, plant: Plant, state: FurnaceState) -> Iterator[Note]:
        for review in MODELS[state.variant].reviews:
            yield from review(name, self, plant, state)

    def checks(self, setting: Setting) -> Iterator[Check]:
        limits, bed, speed = (
            setting.limits,
            Note("the bed temperature"),
            Note("the fluidizing velocity"),
        )
        yield from window("bed_temperature", limits, "bed", bed, TEMPERATURE, "state.bed")
        yield from window(
            "fluidizing_velocity", limits, "velocity", speed, VELOCITY, "state.gas_velocity"
        )
        yield Check(
            "defluidization",
            f"{setting.name}.coarse_size",
            VELOCITY,
            reads=("state.grid_velocity", "state.slumping_velocity"),
            excess=lambda speed, needed: needed - speed,
            note=lambda speed, needed: Note(
                "the coarse solids would stop fluidizing: the grid gives {speed} and they need "
                "{needed}; raise the primary air",
                speed=Amount(speed, VELOCITY, 2),
                needed=Amount(needed, VELOCITY, 2),
            ),
        )
        yield Check(
            "defluidization",
            f"{setting.name}.least_primary_air",
            MASS_FLOW,
            reads=("state.grid_flow", "state.least_flow"),
            excess=lambda flow, least: least * (1 - _ROUNDING) - flow,
            note=lambda flow, least: Note(
                "the grid gets {flow}, less than its least flow of {least}",
                flow=Amount(flow, MASS_FLOW),
                least=Amount(least, MASS_FLOW),
            ),
        )
        yield from super().checks(setting)
