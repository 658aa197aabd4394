"""The drum, whose heat balance sets the fuel flow."""

from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.schema import quantity
from cfbsim.base.units import PERCENT
from cfbsim.components.base import Component, Unknown
from cfbsim.components.plant import EVAPORATOR, WATER, Plant, Unit
from cfbsim.components.streams import OUTSIDE, Stream, water_stream

FUEL_RANGE = (0.2, 4.0)  # times the first estimate


@kernel
def prepare_drum(plant: Plant, drum: Unit) -> None:
    point = plant.point
    point.blowdown_flow = drum.blowdown * point.operating.steam_flow
    drum.pressure_out, drum.fluid_out = point.drum_pressure, point.saturation_temperature


@kernel
def advance_drum(plant: Plant, drum: Unit) -> None:
    """Fire more while the water takes up less heat than the steam and blowdown carry off."""
    point = plant.point
    drum.fluid_in = point.economizer_temperature
    drum.fluid_flow = point.operating.steam_flow - point.spray
    shortfall = (
        drum.fluid_flow * point.vapour_enthalpy
        + point.blowdown_flow * point.liquid_enthalpy
        - point.feedwater_flow * point.feedwater_enthalpy
    )
    for unit in plant.units:
        if unit.path == WATER or unit.path == EVAPORATOR:
            shortfall -= unit.duty
    wanted = point.fuel_flow + point.fuel_scale * shortfall / point.heat_scale
    point.fuel_flow = point.fuel_scale * clip(wanted / point.fuel_scale, *FUEL_RANGE)


class Drum(Component):
    """Takes the water path, feeds the evaporators and starts the steam path."""

    place = "fluid"
    needs_furnace = True
    is_unique = True
    prepare = prepare_drum
    advance = advance_drum
    outputs: ClassVar = {
        "fluid_in_C": "fluid_in",
        "fluid_out_C": "fluid_out",
        "fluid_kg_s": "fluid_flow",
        "pressure_MPa": "pressure_out",
    }

    type: str = "drum"
    blowdown: float = quantity(PERCENT, "0 %", "20 %", "Blowdown, of the steam flow", "0 %")

    def unknowns(self) -> Iterator[Unknown]:
        yield Unknown("fuel_flow", "fuel", of="point")

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        point = plant.point
        state = point.drum_pressure, point.liquid_enthalpy
        yield water_stream("blowdown", unit.index, OUTSIDE, point.blowdown_flow, *state)
