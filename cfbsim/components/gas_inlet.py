"""The start of a section of a boiler: flue gas at a given temperature."""

from collections.abc import Iterator

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import SLAG_TEMPERATURE
from cfbsim.components.base import Component, Kernels, leakage
from cfbsim.components.drum import SaturatedState, boil, saturate
from cfbsim.plant.firing import fill_flue_gas, supply_air
from cfbsim.plant.operating import at_load
from cfbsim.plant.state import ComponentState, Plant
from cfbsim.plant.streams import OUTSIDE, Stream, flue_gas_stream
from cfbsim.properties import grid


class GasInletState(SaturatedState):
    keys: "GasInlet"


@kernel
def prepare_gas_inlet(plant: Plant, inlet: GasInletState) -> None:
    inputs = plant.inputs
    operating, curves = inputs.operating, inputs.load_curves
    saturate(plant, inlet)
    inlet.leakage = inlet.keys.air_leakage
    fuel_flow = at_load(operating.fuel_flow, curves.fuel_flow, inputs.load)
    plant.firing.fuel_flow = plant.solving.fuel_scale = fuel_flow
    given = at_load(operating.gas_temperature, curves.gas_temperature, inputs.load)
    inlet.gas_in = inlet.gas_out = inputs.gas_temperature_factor * given
    plant.solids.bottom_ash_temperature = SLAG_TEMPERATURE
    supply_air(plant, (0.0, 0.0))


@kernel
def advance_gas_inlet(plant: Plant, inlet: GasInletState) -> None:
    flow = plant.gases[inlet.index]
    fill_flue_gas(plant, flow)
    inlet.gas_flow = flow[grid.MASS]


class GasInlet(Component):
    """Stands for all that lies upstream, in place of furnace, cyclone and drum.

    `[operating]` then gives `fuel_flow` and `gas_temperature`. Its `steam_flow` is that of the
    water and steam paths, and its `steam_pressure` that at their end.
    """

    place = "source"
    state = GasInletState
    kernels = Kernels(prepare=prepare_gas_inlet, begin=boil, advance=advance_gas_inlet)

    type: str = "gas_inlet"
    air_leakage: float = leakage(0.0)

    def own_streams(self, plant: Plant, state: ComponentState) -> Iterator[Stream]:
        yield flue_gas_stream(plant, OUTSIDE, state.index, plant.gases[state.index], state.gas_out)
