"""Where each size goes: into the splash, up the core, down the wall, or past the cyclone."""

import math

from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.constants import GAS_CONSTANT, GRAVITY
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.properties import gas, grid
from cfbsim.solids import particles
from cfbsim.solids.grading import CLASSES, SIZES, Population, total

USUAL_NOZZLES = 0.6  # of the tapered height
USUAL_DEPTH = 400.0  # kg/m²
_BED_LEVEL = 0.3  # of the nozzles' height: the bed's centre of mass
_GUSTS = 0.2  # of the gas velocity; they lift a size whose terminal velocity lies above the mean
_MOST_DECAY = 200.0  # e-foldings up to the roof
_TRACE = 1e-30


@kernel
def cut_zones(plant: Plant, furnace: FurnaceState) -> None:
    """The bed reaches up to the secondary air. The tops above it go as the squares."""
    keys, bed, constants, last = (
        furnace.keys,
        plant.bed,
        plant.inputs.particles,
        len(plant.zones) - 1,
    )
    bed.nozzles = given_or(keys.secondary_air_height, USUAL_NOZZLES * keys.bed_height)
    widened = min(bed.nozzles / keys.bed_height, 1.0)
    bed.throat = furnace.grid_area + widened * (keys.cross_section - furnace.grid_area)
    riser, bottom = keys.height - bed.nozzles, 0.0
    mixed_at_roof = math.expm1(-riser / constants.jet_length)
    for level, zone in enumerate(plant.zones):
        rise = riser * (level / last) ** 2
        zone.bottom, zone.top = bottom, bed.nozzles + rise
        zone.aired, bottom = math.expm1(-rise / constants.jet_length) / mixed_at_roof, zone.top
    if bed.sharpness != constants.cut_sharpness:
        bed.sharpness = constants.cut_sharpness
        for i in range(CLASSES):
            bed.grade_curve[i] = math.pow(SIZES[i], bed.sharpness)


@kernel
def set_wind(
    plant: Plant,
    furnace: FurnaceState,
    flows: tuple[float, float, float, float],
    bed_temperature: float,
    exit_temperature: float,
    rated_cut_size: float,
) -> None:
    """`flows` has the kg/s through the grid, above the bed and in all; and the kmol/s in all."""
    through_grid, late, mass, moles = flows
    inputs, wind, air = plant.inputs, plant.bed.wind, plant.gases[MOIST_AIR]
    molar_volume = GAS_CONSTANT * bed_temperature / inputs.operating.site_pressure
    low_volume = (moles - late * air[grid.MOLES]) * molar_volume
    volume = moles * molar_volume * (1 + exit_temperature / bed_temperature) / 2
    wind.grid_velocity = through_grid * air[grid.MOLES] * molar_volume / furnace.grid_area
    wind.low_velocity, wind.low_density = low_volume / plant.bed.throat, (mass - late) / low_volume
    wind.velocity, wind.density = volume / furnace.keys.cross_section, mass / volume
    wind.viscosity = gas.viscosity(air, bed_temperature)
    wind.pace = mass / (inputs.particles.rated_gas * inputs.boiler.rated_steam_flow)
    plant.bed.cut_size = rated_cut_size / math.sqrt(wind.pace)  # by Stokes's law


@kernel
def splash_above(plant: Plant, height: float) -> float:
    """The kg/m² that the bed's bubbles keep above `height`. A thin bed is all splash."""
    constants, bed = plant.inputs.particles, plant.bed
    reach = bed.wind.low_velocity / constants.splash_decay
    at_surface = -constants.dense_bed * reach * math.expm1(-bed.depth / constants.dense_bed / reach)
    surface = (bed.depth - at_surface) / constants.dense_bed
    if height < surface:
        return bed.depth - constants.dense_bed * height
    return at_surface * math.exp((surface - height) / reach)


@kernel
def splash(plant: Plant, furnace: FurnaceState) -> None:
    """Spread the bed's depth over the zones."""
    bed, constants, above = plant.bed, plant.inputs.particles, plant.bed.depth
    for level, zone in enumerate(plant.zones):
        higher = splash_above(plant, zone.top) if level < len(plant.zones) - 1 else 0.0
        zone.splash, above = above - higher, higher
    thrown = (bed.depth - plant.zones[0].splash) * constants.splash_decay
    bed.splashed = min(thrown, constants.dense_bed * bed.wind.low_velocity) * bed.throat + _TRACE
    area = furnace.grid_area + _BED_LEVEL * (bed.throat - furnace.grid_area)
    plant.zones[0].mass = area * plant.zones[0].splash


@kernel
def lift(plant: Plant, furnace: FurnaceState, solids: Population, density: float) -> None:
    """Find where each class of `solids` is held, and how it leaves."""
    bed, wind, constants = plant.bed, plant.bed.wind, plant.inputs.particles
    section, riser = furnace.keys.cross_section, furnace.keys.height - bed.nozzles
    length = particles.archimedes_length(density, wind.low_density, wind.viscosity)
    supply = -constants.lift * math.expm1(-bed.depth / constants.dense_bed)
    slowest = constants.core_decay * riser / _MOST_DECAY
    for i in range(CLASSES):
        terminal = particles.terminal_velocity(SIZES[i], length, wind.viscosity / wind.low_density)
        slip = wind.velocity - terminal
        speed = max((slip + math.sqrt(slip**2 + (_GUSTS * wind.velocity) ** 2)) / 2, slowest)
        solids.terminal[i], solids.speed[i] = terminal, speed
        solids.decay[i] = constants.core_decay / speed
        floating = 1 / (1 + (terminal / wind.grid_velocity) ** 2)
        solids.drained[i] = 1 - (1 - constants.fines_drained) * floating
    for i in range(CLASSES):
        terminal = solids.terminal[i]
        low = (
            supply
            * bed.throat
            * particles.carry_over(terminal, wind.low_velocity, wind.low_density)
        )
        high = supply * section * particles.carry_over(terminal, wind.velocity, wind.density)
        spare = max(high - low, 0.0)  # the secondary air lifts only what is thrown up to it
        solids.lifted[i] = low + spare * bed.splashed / (spare + bed.splashed)
    _rise(plant, furnace, solids)

    at_cut = math.pow(
        bed.cut_size * math.sqrt(furnace.keys.particle_density / density), bed.sharpness
    )
    for i in range(CLASSES):
        solids.escaping[i] = solids.arriving[i] * at_cut / (at_cut + bed.grade_curve[i])
        bed.cyclone.held[i] = solids.arriving[i] * (constants.cyclone_time / wind.pace)
        solids.held[i] += bed.cyclone.held[i]


@kernel
def _rise(plant: Plant, furnace: FurnaceState, solids: Population) -> None:
    """The core sheds its solids to the wall layer, so its flow decays with height."""
    zones, constants = plant.zones, plant.inputs.particles
    lowest, per_fall = zones[1].top - zones[1].bottom, 1 / constants.layer_velocity
    for i in range(CLASSES):
        # The zones are 1, 3, 5 ... times as high as the lowest, so one exponential serves all.
        flow, reach, kept = (
            solids.lifted[i],
            1 / solids.decay[i],
            math.exp(-solids.decay[i] * lowest),
        )
        twice = kept * kept
        for level in range(1, len(zones)):
            zones[level].rising[i] = flow * (1 - kept) * reach
            flow, kept = flow * kept, kept * twice
        solids.arriving[i] = flow
        solids.held[i] = zones[0].held[i] = zones[0].mass
    for level in range(1, len(zones)):
        zone = zones[level]
        height, splashed = zone.top - zone.bottom, zone.splash * furnace.keys.cross_section
        for i in range(CLASSES):
            falling = zone.rising[i] - height * solids.arriving[i]
            zone.held[i] = zone.rising[i] / solids.speed[i] + falling * per_fall + splashed
            solids.held[i] += zone.held[i]


@kernel
def suspend(plant: Plant, furnace: FurnaceState, pressure_drop: float) -> float:
    """Fill the zones with the ash. Returns the depth that `pressure_drop` leaves to the bed."""
    bed, ash, section = plant.bed, plant.bed.ash, furnace.keys.cross_section
    arriving, aloft = total(ash, ash.arriving), 0.0
    plant.zones[0].density = plant.zones[0].splash / bed.nozzles
    for level in range(1, len(plant.zones)):
        zone = plant.zones[level]
        height = zone.top - zone.bottom
        zone.mass = total(ash, zone.held)
        zone.density = zone.mass / (section * height)
        zone.falling = total(ash, zone.rising) / height - arriving
        zone.falling += zone.splash / height * bed.wind.low_velocity * bed.throat
        aloft += zone.mass / section
    furnace.back_pressure = GRAVITY * aloft
    return bed.depth * pressure_drop / GRAVITY / (plant.zones[0].splash + aloft)


@kernel
def mass_above(plant: Plant, furnace: FurnaceState, height: float) -> float:
    """The kg/m² of ash between `height` and the roof, whatever the zones."""
    bed, ash, constants = plant.bed, plant.bed.ash, plant.inputs.particles
    start, mass = max(height, bed.nozzles), 0.0
    for i in range(CLASSES):
        flow = ash.lifted[i] * math.exp(-ash.decay[i] * (start - bed.nozzles))
        rising = (flow - ash.arriving[i]) / ash.decay[i]
        falling = rising - ash.arriving[i] * (furnace.keys.height - start)
        mass += ash.share[i] * (rising / ash.speed[i] + falling / constants.layer_velocity)
    return mass / furnace.keys.cross_section + splash_above(plant, height)
