"""The balance of each size of each fuel's char."""

import math

from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.constants import M_C
from cfbsim.combustion import char
from cfbsim.combustion.char import MOST_PARTS
from cfbsim.components.furnace.models.particles.lifting import lift
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.state import Plant
from cfbsim.plant.zone import Zone
from cfbsim.solids.grading import CLASSES, DUST_CLASSES, SHRUNK_SIZES, SIZES, cascade, total

USUAL_O2 = 4e-4  # kmol/m³


@kernel
def _clear(plant: Plant, zone: Zone, rate: float, surface: float, o2: float) -> None:
    """The O2 must cross the film and then react. `surface` is m² per kg, times the size."""
    bed, at_surface = plant.bed, rate * zone.kinetics
    for i in range(CLASSES):
        series = at_surface * bed.film[i] / ((at_surface + bed.film[i]) * SHRUNK_SIZES[i])
        zone.clearing[i] = zone.held[i] * surface * series
        bed.char.burnt[i] += M_C * o2 * zone.clearing[i]


@kernel
def _burn_part(plant: Plant, furnace: FurnaceState, number: int, diffusivity: float) -> None:
    inputs, bed, wind, constants = plant.inputs, plant.bed, plant.bed.wind, plant.inputs.particles
    part, fed, solids = inputs.fuel_parts[number], bed.fuels[number], bed.char
    volatiles = given_or(part.volatiles, inputs.fuel.volatiles)
    density = char.char_density(constants.coal_density, volatiles)
    rate = (inputs.fuel.reactivity * part.reactivity_ratio) * char.surface_rate(
        volatiles,
        constants.slowest_char,
        constants.fastest_char,
        constants.middle_rank,
        constants.rank_width,
    )
    lift(plant, furnace, solids, density)
    drain, storing = bed.drain * constants.char_drained, plant.solving.per_time_step
    wear = constants.char_wear * wind.grid_velocity * plant.zones[0].mass
    kinematic = wind.viscosity / wind.low_density
    for i in range(CLASSES):
        slip = min(solids.terminal[i], wind.low_velocity)
        bed.film[i] = char.film_rate(SHRUNK_SIZES[i], slip, kinematic, diffusivity)
        solids.feed[i] = (
            bed.char_fed * part.char_share * fed.char.shares[i] + storing * fed.mass[i].stored
        )
        solids.removed[i] = (
            solids.escaping[i] + drain * solids.drained[i] + storing * solids.held[i]
        )
        solids.worn[i], solids.burnt[i] = wear / SIZES[i] if i >= DUST_CLASSES else 0.0, 0.0

    bed_o2, upper_o2 = USUAL_O2 * math.exp(bed.log_bed_o2), USUAL_O2 * math.exp(bed.log_upper_o2)
    _clear(plant, plant.zones[0], rate, constants.bed_contact * 6 / density, bed_o2)
    for level in range(1, len(plant.zones)):
        _clear(plant, plant.zones[level], rate, 6 / density, upper_o2)
    _clear(plant, bed.cyclone, rate, 6 / density, upper_o2)
    cascade(solids, solids.feed, bed.dust)

    for i in range(CLASSES):
        fed.mass[i].amount = solids.share[i] * solids.held[i]
    for zone in plant.zones:
        zone.cleared += total(solids, zone.clearing)
    bed.cyclone.cleared += total(solids, bed.cyclone.clearing)
    bed.char_burnt += total(solids, solids.burnt)
    bed.fly_char += total(solids, solids.escaping)
    bed.bottom_char += drain * total(solids, solids.drained)
    bed.char_mass += total(solids, solids.held)


@kernel
def burn_char(plant: Plant, furnace: FurnaceState) -> None:
    """At the trial levels of O2. Each fuel keeps its own char, and they share only the gas."""
    inputs, bed, activation = plant.inputs, plant.bed, plant.inputs.particles.char_activation
    for zone in plant.zones:
        zone.kinetics, zone.cleared = char.arrhenius(activation, zone.mean_temperature), 0.0
    bed.cyclone.kinetics = char.arrhenius(activation, bed.cyclone.mean_temperature)
    bed.char_fed = plant.firing.fuel_flow * char.char_yield(inputs.fuel)
    bed.char_burnt = bed.fly_char = bed.bottom_char = bed.char_mass = bed.cyclone.cleared = 0.0
    diffusivity = char.oxygen_diffusivity(
        plant.zones[0].temperature, inputs.operating.site_pressure
    )
    for number in range(MOST_PARTS):
        if inputs.fuel_parts[number].char_share > 0 or bed.fuels[number].mass[0].stored > 0:
            _burn_part(plant, furnace, number, diffusivity)
