"""A spray attemperator. The fluid's march does the mixing."""

from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import kernel
from cfbsim.base.notes import Amount, Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import MASS_FLOW, TEMPERATURE_DIFFERENCE
from cfbsim.components.base import Handle, Target
from cfbsim.components.plant import Plant, Unit
from cfbsim.components.streams import OUTSIDE, Stream, water_stream
from cfbsim.properties import water

SPRAY_COOLING = 900.0  # K per unit of spray over steam flow: latent and sensible heat over c_p
_SAFE_SUPERHEAT = 5.0


@kernel
def open_valve(plant: Plant, attemperator: Unit) -> None:
    attemperator.spray_asked = attemperator.position


class Attemperator(Handle):
    """Sprays feedwater, drawn ahead of the economizer, into the steam."""

    place = "fluid"
    paths = ("steam", "reheat")
    begin = open_valve
    outputs: ClassVar = {"spray_kg_s": "injected"}

    type: str = "attemperator"
    setting: float | None = quantity(MASS_FLOW, "0 t/h", "500 t/h", "A fixed spray flow")
    minimum: float = quantity(MASS_FLOW, "0 t/h", "500 t/h", "Least spray", "0 t/h")
    maximum: float = quantity(MASS_FLOW, "0.01 t/h", "500 t/h", "Most spray", required=True)

    def authority(self, name: str, target: Target) -> float:
        if name not in target.heated_by:
            return 0.0
        return -SPRAY_COOLING * (self.maximum - self.minimum) / target.rated_flow

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        state = plant.point.feedwater_pressure, plant.point.feedwater_enthalpy
        yield water_stream("spray", OUTSIDE, unit.index, unit.injected, *state)

    def review(self, name: str, plant: Plant, unit: Unit) -> Iterator[Note]:
        superheat = unit.fluid_out - water.isobar(unit.pressure_out).saturation_temperature
        if unit.injected > 0 and superheat < _SAFE_SUPERHEAT:
            yield Note(
                "{name}: the spray leaves only {superheat} of superheat, so water may carry over",
                name=name,
                superheat=Amount(superheat, TEMPERATURE_DIFFERENCE),
            )
