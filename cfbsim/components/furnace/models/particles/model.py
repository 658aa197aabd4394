"""The particle furnace's pass: lifting, ash, char, O2 from the bed up, heat from the roof down."""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.constants import GRAVITY
from cfbsim.base.notes import Note
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose
from cfbsim.combustion.stoichiometry import Dosing
from cfbsim.components.base import Kernels, Unknown, out_of_range
from cfbsim.components.furnace import burning, nitrogen
from cfbsim.components.furnace.common import finish_furnace, prepare_grid
from cfbsim.components.furnace.models.model import FurnaceModel
from cfbsim.components.furnace.models.particles import (
    ash,
    char,
    flue_gas,
    heat,
    lifting,
    oxygen,
    storage,
    sulfur,
)
from cfbsim.components.furnace.solids import sand_status
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.heat_transfer.suspension import PARTICLE_CONVECTION_RANGE
from cfbsim.plant import statuses
from cfbsim.plant.firing import ask_for_air, burn, estimate_fuel
from cfbsim.plant.operating import USUAL_BED_DROP
from cfbsim.plant.point import NONE
from cfbsim.plant.state import PRODUCTS, Plant
from cfbsim.plant.storage import relax
from cfbsim.properties import gas
from cfbsim.solids.grading import CLASSES, median_size, sauter_size, total

USUAL_TAP = 2.0  # m above the taper
_LEAST_LIFTABLE = 0.1  # of the bed; one with less is a bubbling bed
_MOST_CHAR = 0.3  # of the bed's mass


@kernel
def _pressure_drop(plant: Plant) -> float:
    return given_or(plant.inputs.operating.bed_pressure_drop, USUAL_BED_DROP)


@kernel
def _prepare(plant: Plant, furnace: FurnaceState) -> None:
    firing = plant.firing
    firing.carbon_in_fly_ash = firing.carbon_in_bottom_ash = firing.co = 0.0  # not as stated
    burn(plant)
    estimate_fuel(plant)
    prepare_grid(plant, furnace)
    lifting.cut_zones(plant, furnace)
    ash.grade_feeds(plant)
    firing.reactivity = sulfur.find_reactivity(plant, furnace, _pressure_drop(plant))
    ash.grade_fuel(plant)


@kernel
def _dosing(plant: Plant) -> Dosing:
    inputs, firing = plant.inputs, plant.firing
    return dose(
        inputs.sorbent, firing.calcium_ratio, inputs.fuel.sulfur, firing.sulfur_capture, 0.0
    )


@kernel
def _admit_feeds(plant: Plant, furnace: FurnaceState) -> None:
    """The limestone and the air follow the fuel. The air ratio is of the carbon that burns."""
    inputs, firing, control = plant.inputs, plant.firing, plant.solids.lime_control
    if control != NONE:
        firing.calcium_ratio = plant.loops[control].demand * inputs.sorbent.most_calcium_ratio
    fuel, dosing, products = inputs.fuel, _dosing(plant), plant.gases[PRODUCTS]
    perfect = stoichiometry.react(fuel, dosing, 0.0)
    stoichiometry.fill_products(products, fuel, dosing, perfect, inputs.operating.humidity, 0.0)
    expected = stoichiometry.leaving_unburnt(perfect, firing.unburnt * fuel.carbon)
    ask_for_air(plant, dosing, expected)
    firing.gas_yield = 1 + dosing.mass + firing.stoichiometric_air - expected.residue
    burning.supply_grid(plant, furnace)


@kernel
def _circulate(plant: Plant, furnace: FurnaceState, dosing: Dosing) -> None:
    bed, loop, firing, keys = plant.bed, plant.solids, plant.firing, furnace.keys
    bed.depth = lifting.USUAL_DEPTH * math.exp(bed.log_depth)
    lifting.splash(plant, furnace)
    lifting.lift(plant, furnace, bed.ash, keys.particle_density)
    ash.feed(plant, plant.inputs.fuel, firing.fuel_flow, dosing, firing.calcium_ratio, bed.stone)
    ash.sort(plant, firing.fuel_flow)
    depth = lifting.suspend(plant, furnace, _pressure_drop(plant))
    arriving = total(bed.ash, bed.ash.arriving)
    loop.circulation, loop.layer_flow = (
        arriving - bed.fly_ash,
        total(bed.ash, bed.ash.lifted) - arriving,
    )
    loop.inventory = total(bed.ash, bed.ash.held)
    if plant.time.is_on:
        surplus = loop.inventory * (1 - depth / bed.depth)
        bed.outflow.amount = bed.ash_fed - bed.fly_ash + surplus / plant.inputs.dynamics.drain_time
        depth = bed.depth * bed.filled
    bed.log_depth = math.log(depth / lifting.USUAL_DEPTH)
    loop.particle_size = sauter_size(bed.ash, bed.ash.arriving)
    freeboard = keys.height - keys.bed_height
    furnace.density = lifting.mass_above(plant, furnace, keys.bed_height) / freeboard


@kernel
def _advance(plant: Plant, furnace: FurnaceState) -> None:
    zones, air, dosing = plant.zones, plant.air, _dosing(plant)
    perfect = stoichiometry.react(plant.inputs.fuel, dosing, 0.0)
    mass, moles = flue_gas.gather(plant, furnace, perfect)
    for level, zone in enumerate(zones):
        zone.mean_temperature = (zone.temperature + zones[max(level - 1, 0)].temperature) / 2
    plant.bed.cyclone.mean_temperature = zones[-1].temperature
    flows = furnace.grid_flow, furnace.late_flow, mass, moles
    lifting.set_wind(
        plant, furnace, flows, zones[0].temperature, zones[-1].temperature, plant.solids.cut_size
    )
    plant.time.fluidized = storage.fluidized(plant)
    _circulate(plant, furnace, dosing)
    char.burn_char(plant, furnace)
    oxygen.use_oxygen(plant, flue_gas.supply(plant, furnace, moles))
    fed = flue_gas.release(plant, furnace, dosing, perfect)
    capture = sulfur.capture(plant, moles)
    if plant.time.is_on:  # the lime in the bed changes only as fast as the fuel brings sulfur
        lag = plant.inputs.dynamics.lime_lag / plant.time.fuel.position.amount
        capture = relax(plant.bed.capture, plant.solving.per_time_step, capture, lag)
    plant.firing.sulfur_capture = capture
    late_heat = (air.flow - air.primary_flow) * air.secondary_enthalpy
    heat.carry_heat(plant, furnace, fed, late_heat + furnace.leak_flow * furnace.leak_enthalpy)
    heat.cool(plant, furnace)
    plant.solids.layer_temperature = zones[1].mean_temperature - zones[1].chill
    plant.solids.status = _status(plant)


@kernel
def _status(plant: Plant) -> int:
    bed, liftable = plant.bed, 0.0
    for i in range(CLASSES):
        liftable += bed.ash.share[i] if bed.ash.terminal[i] < bed.wind.velocity else 0.0
    if bed.char_mass > _MOST_CHAR * plant.solids.inventory:
        return statuses.CHOKED_BED
    if plant.time.is_on:
        return (
            statuses.EMPTY_BED
            if plant.solids.inventory < plant.time.least_inventory
            else statuses.OK
        )
    return statuses.UNLIFTED_BED if liftable < _LEAST_LIFTABLE else sand_status(plant, bed.make_up)


@kernel
def _finish(plant: Plant, furnace: FurnaceState) -> None:
    bed, solids, keys = plant.bed, plant.bed.ash, furnace.keys
    volume = gas.volume(
        plant.gases[furnace.index], furnace.gas_out, plant.inputs.operating.site_pressure
    )
    furnace.gas_velocity = volume / keys.cross_section
    furnace.exit_density = plant.solids.circulation / volume
    tap = given_or(keys.upper_tap_height, min(keys.bed_height + USUAL_TAP, keys.height))
    furnace.upper_pressure_drop = GRAVITY * lifting.mass_above(plant, furnace, tap)
    bed.internal_flux = 0.0
    for i in range(CLASSES):
        rising = (solids.lifted[i] - solids.arriving[i]) / solids.decay[i]
        bed.internal_flux += (
            solids.share[i] * rising / (keys.height - bed.nozzles) / keys.cross_section
        )
    bed.inventory_size = sauter_size(solids, solids.held)
    bed.circulating_size = median_size(solids, solids.arriving)
    bed.fly_ash_size = median_size(solids, solids.escaping)
    bed.bottom_ash_size = median_size(solids, solids.drained)
    finish_furnace(plant, furnace)
    nitrogen.emit_from_particles(plant, furnace)


def _review(name: str, keys: FurnaceKeys, plant: Plant, state: FurnaceState) -> Iterator[Note]:
    if plant.firing.reactivity > 0.99 * sulfur.MOST_REACTIVITY:
        yield Note(
            "sorbent.capture is more than the lime of the [reference] can take, so less is used; "
            "check it and reference.calcium_ratio"
        )
    if keys.k is None or keys.reference_density:
        what = Note("the suspension density in kg/m³")
        yield from out_of_range(name, what, state.density, PARTICLE_CONVECTION_RANGE)


PARTICLES = FurnaceModel(
    Kernels(_prepare, _admit_feeds, _advance, _finish),
    zones=8,
    reviews=(_review, nitrogen.review),
    unknowns=(
        Unknown("bed.log_depth", "logarithm", of="point"),
        Unknown("bed.log_bed_o2", "logarithm", of="point"),
        Unknown("bed.log_upper_o2", "logarithm", of="point"),
        Unknown("firing.unburnt", "loss", of="point"),
        Unknown("firing.co", "loss", of="point"),
        Unknown("firing.sulfur_capture", "capture", of="point"),
    ),
)
