"""Sulfur capture by the lime of each size.

SO2 must diffuse through the sulfate that has formed, so that shell grows with the root of the
concentration and of the stay. Fine lime escapes too soon, and coarse lime keeps its core.
"""

import math

from cfbsim.base.compiled import given_or, is_given, kernel, known
from cfbsim.base.constants import GAS_CONSTANT, GRAVITY, M_S
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose
from cfbsim.components.furnace.models.particles import ash, lifting
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.state import MOIST_AIR, SCRATCH, Plant
from cfbsim.properties import gas, grid
from cfbsim.solids.grading import CLASSES, SIZES, grade

_DEPTH_STEPS, _CAPTURE_STEPS, _LEVEL_STEPS = 4, 2, 12
_MOST_CAPTURE = 0.9999
MOST_REACTIVITY = 100.0


@kernel
def _warmth(plant: Plant, temperature: float) -> float:
    """1 at the best temperature. Below it the shell grows slowly, and above it gives SO2 back."""
    constants = plant.inputs.particles
    rise, fall = constants.sulfation_activation, constants.release_activation
    hotter = 1 / constants.capture_best - 1 / temperature
    return fall * math.exp(rise * hotter) / (fall - rise + rise * math.exp(fall * hotter))


@kernel
def _grow_shells(plant: Plant, sulfur: float, moles: float, temperature: float) -> None:
    """In gas of `moles` kmol/s that holds all of `sulfur` kg/s."""
    bed, solids = plant.bed, plant.bed.ash
    so2 = sulfur / M_S / moles * plant.inputs.operating.site_pressure / (GAS_CONSTANT * temperature)
    growth = plant.inputs.particles.sulfation * _warmth(plant, temperature)
    for i in range(CLASSES):
        stay = solids.held[i] / (
            solids.escaping[i] + bed.drain * solids.drained[i] + solids.worn[i]
        )
        bed.shell[i] = growth * math.sqrt(so2 * stay) / SIZES[i]


@kernel
def _uptake(plant: Plant, drive: float) -> tuple[float, float]:
    """The capture over `drive`, and its slope against it. The shells go as `drive`."""
    bed, most, per_drive, slope = plant.bed, plant.inputs.particles.most_sulfated, 0.0, 0.0
    for i in range(CLASSES):
        unsulfated = 1 / (1 + drive * bed.shell[i])
        per_drive += bed.lime[i] * bed.shell[i] * unsulfated
        slope += bed.lime[i] * bed.shell[i] * unsulfated**2
    return most * per_drive, most * slope


@kernel
def capture(plant: Plant, moles: float) -> float:
    """A better value than the trial one. The lime sees the SO2 that it leaves."""
    inputs, firing = plant.inputs, plant.firing
    stated = inputs.measured.capture
    if not is_given(inputs.reference.fuel_flow):
        stated = given_or(stated, known(inputs.sorbent.capture))
    if is_given(stated):
        return min(stated, _all_lime(plant))
    _grow_shells(plant, firing.fuel_flow * inputs.fuel.sulfur, moles, plant.zones[0].temperature)
    root = math.sqrt(1 - firing.sulfur_capture)  # of the share that is left
    for _ in range(_CAPTURE_STEPS):
        uptake = firing.reactivity * _uptake(plant, firing.reactivity * root)[0]
        root = 2 / (uptake + math.sqrt(uptake**2 + 4))  # where 1 − root² = uptake × root
    return 1 - root**2


@kernel
def _all_lime(plant: Plant) -> float:
    in_stone = plant.firing.calcium_ratio * plant.inputs.sorbent.calcined
    return in_stone + stoichiometry.inherent_calcium_ratio(plant.inputs.fuel)


@kernel
def find_reactivity(plant: Plant, furnace: FurnaceState, pressure_drop: float) -> float:
    """The one that gives the stated capture in the bed of the [reference], if there are both."""
    inputs, bed, flow = plant.inputs, plant.bed, plant.gases[SCRATCH]
    reference, fuel, humidity = inputs.reference, inputs.reference_fuel, inputs.operating.humidity
    if not (is_given(inputs.sorbent.capture) and is_given(reference.fuel_flow)):
        return inputs.sorbent.reactivity
    wanted = min(inputs.sorbent.capture, _MOST_CAPTURE)
    dosing = dose(inputs.sorbent, reference.calcium_ratio, fuel.sulfur, wanted, 0.0)
    reaction, fired = stoichiometry.react(fuel, dosing, 0.0), reference.fuel_flow
    air = fired * reaction.stoichiometric_air * (1 + humidity)
    stoichiometry.fill_products(flow, fuel, dosing, reaction, humidity, 0.0)
    gas.assign(flow, flow, fired)
    gas.add(flow, plant.gases[MOIST_AIR], (reference.excess_air - 1) * air)
    primary = (reference.excess_air - furnace.leakage) * reference.primary_air_share * air
    flows = primary, reference.excess_air * air - primary, flow[grid.MASS], flow[grid.MOLES]
    hot, top = (
        reference.bed_temperature,
        given_or(reference.exit_temperature, reference.bed_temperature),
    )
    lifting.set_wind(plant, furnace, flows, hot, top, reference.cut_size)

    grade(bed.tested_stone, reference.sorbent_size, inputs.particles.stone_spread)
    ash.grade_hard_ash(plant, bed.tested_hard_ash, fuel.size, fuel.volatiles)
    for i in range(CLASSES):
        soft, hard = bed.soft_ash.shares[i], bed.tested_hard_ash.shares[i]
        bed.fuel_ash[i] = hard + fuel.soft_ash_share * (soft - hard)
    pressure_drop = given_or(reference.bed_pressure_drop, pressure_drop)
    bed.depth = pressure_drop / GRAVITY
    for _ in range(_DEPTH_STEPS):
        lifting.splash(plant, furnace)
        lifting.lift(plant, furnace, bed.ash, furnace.keys.particle_density)
        ash.feed(plant, fuel, fired, dosing, reference.calcium_ratio, bed.tested_stone)
        ash.sort(plant, fired)
        bed.depth = lifting.suspend(plant, furnace, pressure_drop)

    _grow_shells(plant, fired * fuel.sulfur, flow[grid.MOLES], hot)
    root, drive = math.sqrt(1 - wanted), 0.0
    for _ in range(_LEVEL_STEPS):  # the capture is concave in the drive, so no step overshoots
        per_drive, slope = _uptake(plant, drive)
        if not slope > 0:
            return inputs.sorbent.reactivity
        drive = min(drive + (wanted - drive * per_drive) / slope, MOST_REACTIVITY * root)
    return drive / root
