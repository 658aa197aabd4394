"""A spray attemperator. The fluid's march does the mixing."""

from collections.abc import Iterator
from typing import Annotated

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Amount, Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import MASS_FLOW, TEMPERATURE_DIFFERENCE
from cfbsim.components.base import Reported
from cfbsim.components.handle import Handle, HandleState, Target, set_position
from cfbsim.plant.state import Plant
from cfbsim.plant.streams import OUTSIDE, Stream, water_stream
from cfbsim.properties import water

SPRAY_COOLING = 900.0  # K per unit of spray over steam flow: latent and sensible heat over c_p
_SAFE_SUPERHEAT = 5.0


class AttemperatorState(HandleState):
    injected: Annotated[float, Reported("spray_kg_s")]


@kernel
def open_valve(plant: Plant, attemperator: AttemperatorState) -> None:
    set_position(plant, attemperator)
    attemperator.spray_asked = attemperator.position


class Attemperator(Handle):
    """Sprays feedwater, drawn ahead of the economizer, into the steam."""

    place = "fluid"
    paths = ("steam", "reheat")
    state = AttemperatorState
    begin = open_valve

    type: str = "attemperator"
    setting: float | None = quantity(MASS_FLOW, "0 t/h", "500 t/h", "A fixed spray flow")
    minimum: float = quantity(MASS_FLOW, "0 t/h", "500 t/h", "Least spray", "0 t/h")
    maximum: float = quantity(MASS_FLOW, "0.01 t/h", "500 t/h", "Most spray", required=True)

    def authority(self, name: str, target: Target) -> float:
        if name not in target.heated_by:
            return 0.0
        return -SPRAY_COOLING * (self.maximum - self.minimum) / target.rated_flow

    def own_streams(self, plant: Plant, unit: AttemperatorState) -> Iterator[Stream]:
        state = plant.water.feed.pressure, plant.water.feed.enthalpy
        yield water_stream("spray", OUTSIDE, unit.index, unit.injected, *state)

    def review(self, name: str, plant: Plant, unit: AttemperatorState) -> Iterator[Note]:
        superheat = unit.fluid_out - water.isobar(unit.pressure_out).saturation_temperature
        if unit.injected > 0 and superheat < _SAFE_SUPERHEAT:
            yield Note(
                "{name}: the spray leaves only {superheat} of superheat, so water may carry over",
                name=name,
                superheat=Amount(superheat, TEMPERATURE_DIFFERENCE),
            )
