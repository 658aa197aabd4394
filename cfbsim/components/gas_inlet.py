"""The start of a section of a boiler: flue gas at a given temperature."""

from collections.abc import Iterator

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import SLAG_TEMPERATURE
from cfbsim.components.base import Component, leakage
from cfbsim.components.gas_zone import fill_flue_gas
from cfbsim.components.plant import Plant, Unit
from cfbsim.components.streams import OUTSIDE, Stream, flue_gas_stream
from cfbsim.properties import grid


@kernel
def advance_gas_inlet(plant: Plant, inlet: Unit) -> None:
    flow = plant.gases[inlet.index]
    fill_flue_gas(plant, flow)
    inlet.gas_flow = flow[grid.MASS]
    inlet.gas_in = inlet.gas_out = plant.point.gas_temperature
    plant.point.bottom_ash_temperature = SLAG_TEMPERATURE


class GasInlet(Component):
    """Stands for all that lies upstream, in place of furnace, cyclone and drum.

    `[operating]` then gives `fuel_flow` and `gas_temperature`. Its `steam_flow` is that of the
    water and steam paths, and its `steam_pressure` that at their end.
    """

    place = "source"
    advance = advance_gas_inlet

    type: str = "gas_inlet"
    air_leakage: float = leakage(0.0)

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        yield flue_gas_stream(plant, OUTSIDE, unit.index, plant.gases[unit.index], unit.gas_out)
