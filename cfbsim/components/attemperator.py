"""A spray attemperator. The fluid's march does the mixing."""

from collections.abc import Iterator
from typing import Annotated, Literal

from cfbsim.base.compiled import code, given_or, is_given, kernel, known
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import MASS_FLOW, TEMPERATURE_DIFFERENCE, Amount
from cfbsim.components.base import Kernels, Reported
from cfbsim.components.handle import Handle, HandleState, Target, set_position
from cfbsim.plant.operating import FEEDWATER_TEMPERATURE
from cfbsim.plant.paths import WATER
from cfbsim.plant.state import Plant
from cfbsim.plant.streams import OUTSIDE, Stream, components_on, water_stream
from cfbsim.properties import water

SPRAY_COOLING = 900.0  # K per unit of spray over steam flow: latent and sensible heat over c_p
_SAFE_SUPERHEAT = 5.0


Source = Literal["feedwater", "economizer"]
ECONOMIZER = code(Source, "economizer")


class AttemperatorState(HandleState):
    keys: "Attemperator"
    injected: Annotated[float, Reported("spray_kg_s")]


@kernel
def prepare_attemperator(plant: Plant, attemperator: AttemperatorState) -> None:
    keys, feed = attemperator.keys, plant.water.feed
    attemperator.is_tapped, attemperator.spray_enthalpy = keys.source == ECONOMIZER, feed.enthalpy
    stated = given_or(keys.water_temperature, known(plant.inputs.operating.spray_temperature))
    if is_given(stated):
        attemperator.spray_enthalpy = water.enthalpy(water.isobar(feed.pressure), stated)


@kernel
def open_valve(plant: Plant, attemperator: AttemperatorState) -> None:
    if plant.time.is_on:  # its water follows the load
        prepare_attemperator(plant, attemperator)
    set_position(plant, attemperator)
    attemperator.spray_asked = attemperator.position


class Attemperator(Handle):
    """Sprays water into the steam."""

    place = "fluid"
    paths = ("steam", "reheat")
    state = AttemperatorState
    kernels = Kernels(prepare=prepare_attemperator, begin=open_valve)

    type: str = "attemperator"
    setting: float | None = quantity(MASS_FLOW, "0 t/h", "500 t/h", "A fixed spray flow")
    minimum: float = quantity(MASS_FLOW, "0 t/h", "500 t/h", "Least spray", "0 t/h")
    maximum: float = quantity(MASS_FLOW, "0.01 t/h", "500 t/h", "Most spray", required=True)
    source: Source = option("Drawn ahead of the economizer, or after it", "feedwater")
    water_temperature: float | None = quantity(
        *FEEDWATER_TEMPERATURE, "Of a source of its own, such as a stage of the feed pump"
    )

    def check(self) -> None:
        super().check()
        if self.water_temperature and self.source == "economizer":
            raise KeyProblem("water_temperature", Note("cannot go with this source. Keep one."))

    def authority(self, name: str, target: Target) -> float:
        if name not in target.heated_by:
            return 0.0
        return -SPRAY_COOLING * (self.maximum - self.minimum) / target.rated_flow

    def own_streams(self, plant: Plant, state: AttemperatorState) -> Iterator[Stream]:
        source, pressure = OUTSIDE, plant.water.feed.pressure
        if state.is_tapped:
            *_, last = components_on(plant, WATER)
            source, pressure = last.index, last.pressure_out
        yield water_stream(
            "spray", source, state.index, state.injected, pressure, state.spray_enthalpy
        )

    def review(self, name: str, plant: Plant, state: AttemperatorState) -> Iterator[Note]:
        superheat = state.fluid_out - water.isobar(state.pressure_out).saturation_temperature
        if state.injected > 0 and superheat < _SAFE_SUPERHEAT:
            yield Note(
                "{name}: the spray leaves only {superheat} of superheat, so water may carry over",
                name=name,
                superheat=Amount(superheat, TEMPERATURE_DIFFERENCE),
            )
