"""Burn-out, sulfur capture and emissions, as trends about the case's `[reference]`.

The trends look at the gas that the stated burn-out would give. While the burn-out is good, that is
within a percent of the true gas. It spares the solver four more unknowns.
"""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import given_or, is_given, kernel, known
from cfbsim.base.notes import Note
from cfbsim.base.units import TEMPERATURE, Amount
from cfbsim.combustion import stoichiometry, trends
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.combustion.trends import Conditions
from cfbsim.components.base import out_of_range
from cfbsim.components.furnace import nitrogen
from cfbsim.components.furnace.burning import AnchorPoint, burn_at_anchor, primary_air_ratio
from cfbsim.components.furnace.common import finish_furnace
from cfbsim.components.furnace.solids import LEAST_FLOW
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.plant.point import MOST_UNBURNT
from cfbsim.plant.state import SCRATCH, Plant
from cfbsim.properties import gas, grid

_MOST_CAPTURE = 0.9999


@kernel
def _observe(
    plant: Plant,
    at: Conditions,
    fuel: Analysis,
    flow: gas.Mixture,
    bed: float,
    top: float,
    primary_ratio: float,
) -> None:
    at.bed_temperature, at.primary_ratio = bed, primary_ratio
    has_exit = is_given(plant.inputs.reference.exit_temperature)
    at.burning_temperature = (bed + top) / 2 if has_exit else bed
    at.o2 = max(gas.dry_share(flow, grid.O2), 0.0)
    at.gas_volume = gas.volume(flow, bed, plant.inputs.operating.site_pressure)
    at.rank, at.nitrogen = trends.rank(fuel), fuel.nitrogen / fuel.lhv


@kernel
def _capture(plant: Plant, fuel: Analysis, added_ratio: float, bed: float) -> float:
    inherent_ratio = stoichiometry.inherent_calcium_ratio(fuel)
    lime = trends.working_lime(plant.inputs.reference, added_ratio, inherent_ratio, bed)
    capture = stoichiometry.sulfur_capture(lime, plant.firing.reactivity)
    # Only lime takes up sulfur.
    return min(capture, added_ratio * plant.inputs.sorbent.calcined + inherent_ratio)


@kernel
def _reactivity(plant: Plant) -> float:
    """Of the limestone. A stated capture is the one at the reference."""
    sorbent, reference = plant.inputs.sorbent, plant.inputs.reference
    inherent_ratio = stoichiometry.inherent_calcium_ratio(plant.inputs.reference_fuel)
    lime = trends.working_lime(
        reference, reference.calcium_ratio, inherent_ratio, reference.bed_temperature
    )
    if is_given(sorbent.capture) and lime > 0:
        return -math.log(1 - min(sorbent.capture, _MOST_CAPTURE)) / lime
    return sorbent.reactivity


@kernel
def anchor(plant: Plant, furnace: FurnaceState) -> AnchorPoint:
    """Burn the reference's fuel as the case states, and start the trends there."""
    firing, reference, fuel = plant.firing, plant.inputs.reference, plant.inputs.reference_fuel
    bed, top = reference.bed_temperature, known(reference.exit_temperature)
    firing.reactivity = _reactivity(plant)
    capture = _capture(plant, fuel, reference.calcium_ratio, bed)
    point = burn_at_anchor(plant, furnace, fuel, reference.calcium_ratio, capture)
    _observe(plant, firing.then, fuel, plant.gases[SCRATCH], bed, top, point.primary_ratio)
    firing.reference_unburnt = min(point.unburnt, MOST_UNBURNT)
    return point


@kernel
def follow(plant: Plant, furnace: FurnaceState) -> None:
    """Find the unburnt carbon, the CO and the capture, in the furnace as the last pass left it."""
    inputs, firing, flow = plant.inputs, plant.firing, plant.gases[furnace.index]
    reference, now, then = inputs.reference, firing.now, firing.then
    bed, top = plant.zones[0].temperature, plant.zones[-1].temperature
    _observe(plant, now, inputs.fuel, flow, bed, top, primary_air_ratio(plant))
    slowness = trends.slowness(reference, now, then)
    unburnt = trends.unburnt_share(reference, firing.reference_unburnt, slowness, now.o2, then.o2)
    firing.unburnt = min(unburnt, MOST_UNBURNT)
    firing.co = trends.carbon_monoxide(reference, inputs.combustion.co, slowness, now.o2, then.o2)
    capture = _capture(plant, inputs.fuel, inputs.sorbent.calcium_ratio, bed)
    firing.sulfur_capture = given_or(inputs.measured.capture, capture)


@kernel
def load_fly_ash(plant: Plant, fly_ash: float) -> None:
    """The unburnt carbon leaves with `fly_ash` kg for each kg of fuel."""
    firing, measured = plant.firing, plant.inputs.measured.carbon_in_fly_ash
    fly_ash, fuel_carbon = max(fly_ash, LEAST_FLOW), plant.inputs.fuel.carbon
    if is_given(measured):
        firing.unburnt = fly_ash * measured / (1 - measured) / fuel_carbon
    carbon = firing.unburnt * fuel_carbon
    firing.carbon_in_fly_ash = carbon / (carbon + fly_ash)


@kernel
def finish(plant: Plant, furnace: FurnaceState) -> None:
    finish_furnace(plant, furnace)
    nitrogen.emit(plant)


def review(name: str, keys: FurnaceKeys, plant: Plant, state: FurnaceState) -> Iterator[Note]:
    what = Note("the O2 for the trends of burn-out and NOx, in %,")
    yield from out_of_range(name, what, 100 * plant.firing.now.o2, trends.O2_RANGE_PERCENT)
    if plant.firing.sulfur_capture:
        what = Note("the bed temperature for sulfur capture in °C")
        low, high = (Amount(end, TEMPERATURE).number() for end in trends.CAPTURE_RANGE)
        yield from out_of_range(name, what, Amount(state.bed, TEMPERATURE).number(), (low, high))
