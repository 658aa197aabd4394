"""The bottom-ash cooler."""

from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.schema import quantity
from cfbsim.base.units import TEMPERATURE
from cfbsim.components.base import Component, Unknown
from cfbsim.components.plant import NONE, Plant, Unit
from cfbsim.components.streams import OUTSIDE, Stream, bottom_ash_stream
from cfbsim.properties import gas, grid
from cfbsim.properties.tables import SPECIES

_APPROACH = 10.0  # K; the least difference between ash and fluid, at either end


@kernel
def prepare_ash_cooler(plant: Plant, cooler: Unit) -> None:
    plant.point.bottom_ash_target = cooler.index


@kernel
def advance_ash_cooler(plant: Plant, cooler: Unit) -> None:
    point, bed = plant.point, plant.units[0].bed
    cooler.solids_flow, cooler.solids_in = point.fuel_flow * point.bottom_ash, bed
    cooler.solids_out = clip(cooler.outlet_temperature, min(cooler.fluid_in + _APPROACH, bed), bed)
    heat = cooler.solids_flow * gas.species_rise(grid.ASH, cooler.solids_out, bed)
    headroom = max(bed - _APPROACH - cooler.fluid_in, 0.0)
    if heat * cooler.response > headroom:  # too little fluid to take it all
        heat = headroom / cooler.response
        left = gas.species_enthalpy(grid.ASH, bed) - heat / cooler.solids_flow
        cooler.solids_out = gas.temperature(SPECIES[grid.ASH], left, bed)
    if cooler.path == NONE:
        cooler.duty, cooler.rejected = 0.0, heat
    else:
        cooler.duty, point.bottom_ash_temperature = heat, cooler.solids_out


class AshCooler(Component):
    """On a water or air path it is inside the boundary, and its heat is kept.

    On no path it is outside: the ash's heat is a loss, counted at the bed's temperature.
    """

    place = "ash"
    paths = ("water", "air", "primary_air", "secondary_air")
    needs_furnace = True
    is_unique = True
    prepare = prepare_ash_cooler
    advance = advance_ash_cooler
    workspace = ("solids_flow", "solids_in", "solids_out", "rejected")
    outputs: ClassVar = {
        "solids_kg_s": "solids_flow",
        "solids_in_C": "solids_in",
        "solids_out_C": "solids_out",
        "rejected_kW": "rejected",
    }

    type: str = "ash_cooler"
    outlet_temperature: float = quantity(
        TEMPERATURE,
        "20 degC",
        "800 degC",
        "Of the ash, if its fluid is cold enough and has the flow",
        "150 degC",
    )

    @property
    def needs_path(self) -> bool:
        return False

    def unknowns(self) -> Iterator[Unknown]:
        yield Unknown("duty", "heat")

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        yield bottom_ash_stream(plant, unit.index, OUTSIDE, unit.solids_out)
        if unit.rejected:
            yield Stream("ash cooling", unit.index, OUTSIDE, enthalpy=unit.rejected)
