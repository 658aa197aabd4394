"""The balance of each size of the inert solids: ash, lime and sand."""

from cfbsim.base.compiled import clip, given_or, kernel
from cfbsim.base.constants import M_O, M_S, M_SO2
from cfbsim.combustion.char import MOST_PARTS, drying_time, woodiness
from cfbsim.combustion.stoichiometry import Analysis, Dosing, inherent_calcium_ratio, react
from cfbsim.components.furnace.solids import LEAST_FLOW, most_sand
from cfbsim.plant.state import Plant
from cfbsim.solids.grading import CLASSES, DUST_CLASSES, Grading, cascade, grade, total

_CLOSED, _MOST_STEPS = 1e-13, 40
_TRACE = 1e-30


@kernel
def grade_hard_ash(plant: Plant, grading: Grading, fuel_size: float, volatiles: float) -> None:
    """A coal's stones are crushed with it. The soil in biomass is not."""
    constants, wood = plant.inputs.particles, woodiness(volatiles)
    median = (1 - wood) * constants.hard_ash_size * fuel_size + wood * constants.soil_size
    grade(grading, median, constants.crushing_spread)


@kernel
def grade_feeds(plant: Plant) -> None:
    inputs, bed, constants = plant.inputs, plant.bed, plant.inputs.particles
    grade(bed.soft_ash, constants.soft_ash_size, constants.soft_ash_spread)
    grade(bed.stone, inputs.sorbent.size, constants.stone_spread)
    grade(bed.sand, constants.sand_size, constants.sand_spread)
    grade(bed.dust, constants.dust_size, constants.dust_spread, DUST_CLASSES)


@kernel
def grade_fuel(plant: Plant) -> None:
    bed, constants, fuel = plant.bed, plant.inputs.particles, plant.inputs.fuel
    bed.drying_time = drying_time(fuel.size)
    for i in range(CLASSES):
        bed.fuel_ash[i] = fuel.soft_ash_share * bed.soft_ash.shares[i]
    for number in range(MOST_PARTS):
        part, solids = plant.inputs.fuel_parts[number], bed.fuels[number]
        size = fuel.size * part.size_ratio
        if part.char_share > 0:
            grade(solids.char, constants.char_size * size, constants.crushing_spread)
        if part.hard_ash_share > 0:
            grade_hard_ash(plant, solids.hard_ash, size, given_or(part.volatiles, fuel.volatiles))
            hard = (1 - fuel.soft_ash_share) * part.hard_ash_share
            for i in range(CLASSES):
                bed.fuel_ash[i] += hard * solids.hard_ash.shares[i]


@kernel
def feed(
    plant: Plant, fuel: Analysis, flow: float, dosing: Dosing, calcium_ratio: float, stone: Grading
) -> None:
    """The ash and the limestone of `flow` kg/s of fuel. Sulfur stays on the lime that took it."""
    bed = plant.bed
    in_stone = calcium_ratio * dosing.calcined
    in_ash = plant.inputs.particles.free_lime * inherent_calcium_ratio(fuel)
    sulfate = dosing.capture * fuel.sulfur * (M_SO2 + M_O) / M_S
    on_ash = sulfate * in_ash / (in_ash + in_stone + _TRACE)
    ash, spent = fuel.ash + on_ash, react(fuel, dosing, 0.0).spent_sorbent - on_ash
    bed.ash_fed = flow * (ash + spent)
    for i in range(CLASSES):
        bed.ash.feed[i] = flow * (ash * bed.fuel_ash[i] + spent * stone.shares[i])
        bed.lime[i] = in_ash * bed.fuel_ash[i] + in_stone * stone.shares[i]


@kernel
def _drain(plant: Plant, drain: float) -> None:
    ash, plant.bed.drain = plant.bed.ash, drain
    for i in range(CLASSES):
        ash.removed[i] = ash.escaping[i] + drain * ash.drained[i]


@kernel
def sort(plant: Plant, fuel_flow: float) -> None:
    """Find the bed's sizes."""
    bed, ash = plant.bed, plant.bed.ash
    wear = plant.inputs.particles.ash_wear * bed.wind.grid_velocity
    for i in range(DUST_CLASSES, CLASSES):
        ash.worn[i] = wear * ash.held[i]
    least = max(given_or(plant.inputs.make_up.least_bottom_ash, 0.0) * fuel_flow, LEAST_FLOW)
    if plant.time.is_on:
        _keep(plant, least)
    else:
        _fill(plant, least)
    bed.fly_ash, bed.bottom_ash = total(ash, ash.escaping), bed.drain * total(ash, ash.drained)


@kernel
def _keep(plant: Plant, least_drain: float) -> None:
    """In time the drain and the sand are set, and the bed's depth follows from its mass."""
    bed, ash, storing, drainable = plant.bed, plant.bed.ash, plant.solving.per_time_step, 0.0
    for i in range(CLASSES):
        drainable += bed.ash_mass[i].stored / ash.held[i] * ash.drained[i]
    outflow = bed.outflow.stored * plant.time.fluidized
    _drain(plant, max(outflow / drainable, least_drain))
    bed.make_up = clip(bed.drain * drainable - outflow, 0.0, most_sand(plant))
    for i in range(CLASSES):
        ash.feed[i] += bed.make_up * bed.sand.shares[i] + storing * bed.ash_mass[i].stored
        ash.removed[i] += storing * ash.held[i]
    bed.filled = cascade(ash, ash.feed, bed.dust)
    for i in range(CLASSES):
        bed.ash_mass[i].amount = ash.share[i] * ash.held[i]


@kernel
def _fill(plant: Plant, least_drain: float) -> None:
    """Find the drain that keeps the bed's mass, or the sand that keeps the drain open."""
    bed, ash = plant.bed, plant.bed.ash
    _drain(plant, least_drain)
    filled, bed.make_up = cascade(ash, ash.feed, bed.dust), 0.0
    if filled < 1:
        bed.make_up = (1 - filled) / cascade(ash, bed.sand.shares, bed.dust)
        for i in range(CLASSES):
            ash.feed[i] += bed.make_up * bed.sand.shares[i]
        cascade(ash, ash.feed, bed.dust)
    else:
        _open_drain(plant, filled)


@kernel
def _open_drain(plant: Plant, filled: float) -> None:
    """The secant method on the inverse of the bed's filling, which is nearly straight."""
    bed, ash, slope = plant.bed, plant.bed.ash, 0.0
    for i in range(CLASSES):
        slope += ash.share[i] * ash.drained[i] / (ash.removed[i] + ash.worn[i]) / filled**2
    for _ in range(_MOST_STEPS):
        if not abs(filled - 1) > _CLOSED:
            break
        before, drain = filled, bed.drain
        _drain(plant, max(drain + (1 - 1 / filled) / slope, drain / 10))
        filled = cascade(ash, ash.feed, bed.dust)
        if bed.drain == drain or filled == before:
            break
        slope = (1 / filled - 1 / before) / (bed.drain - drain)
