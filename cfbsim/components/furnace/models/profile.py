"""The furnace with an inventory, for a case that gives its bed pressure drop.

The bed has balances of its own: of sizes, drying and radiation. The zones are steps of a continuous
profile with advection and diffusion, by the complete flux scheme, so that a few of them are enough.
"""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import given_or, kernel, known
from cfbsim.base.notes import Note
from cfbsim.base.units import HOUR
from cfbsim.combustion.sorbent import stated_capture
from cfbsim.components.base import Kernels
from cfbsim.components.furnace import burning, burnout, solids, walls, zones
from cfbsim.components.furnace.burning import AnchorPoint
from cfbsim.components.furnace.common import finish_furnace, prepare_furnace
from cfbsim.components.furnace.models.model import FurnaceModel, low_load_note
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.heat_transfer.radiation import black_coefficient
from cfbsim.plant import statuses
from cfbsim.plant.firing import burn, burn_as_stated
from cfbsim.plant.state import SCRATCH, Plant
from cfbsim.plant.zone import Zone
from cfbsim.properties import gas, grid
from cfbsim.solids import size_classes

_CROWDING = 1.25  # the zones are thinner near the bed, where the profile bends most


@kernel
def _lift(
    plant: Plant,
    furnace: FurnaceState,
    flow: gas.Mixture,
    temperature: float,
    grid_share: float,
    inventory: float,
) -> float:
    """`grid_share` of `flow` comes from below. Returns its m³/s."""
    keys = furnace.keys
    grid_ratio = grid_share * keys.cross_section / furnace.grid_area
    depletion = furnace.mean_enrichment * (keys.height - keys.bed_height) / inventory
    return solids.lift(
        plant, furnace, flow, temperature, math.pow(grid_ratio, keys.primary_lift), depletion
    )


@kernel
def _least_drain(plant: Plant, fuel_flow: float) -> float:
    return given_or(plant.inputs.make_up.least_bottom_ash * fuel_flow, solids.LEAST_FLOW)


@kernel
def _prepare_about(plant: Plant, furnace: FurnaceState, point: AnchorPoint) -> None:
    """Set the cyclone so that the ash of `point` gives the stated share of fly ash."""
    keys, inputs, absorbed = furnace.keys, plant.inputs, 0.0
    freeboard = keys.height - keys.bed_height
    optical_depth = freeboard / (math.sqrt(keys.cross_section) / 2)  # it reaches half a width
    for zone in plant.zones:
        up_to_top = zones.decayed(optical_depth, (zone.top - keys.bed_height) / freeboard)
        zone.bed_radiation_share, absorbed = up_to_top - absorbed, up_to_top

    drop = given_or(inputs.reference.bed_pressure_drop, known(inputs.operating.bed_pressure_drop))
    inventory, fly = solids.inventory(furnace, drop), burning.fly_share_of_ash(plant) * point.ash
    furnace.rated_volume = _lift(
        plant, furnace, plant.gases[SCRATCH], point.bed_temperature, point.grid_share, inventory
    )
    size_classes.anchor(
        plant.sizes,
        keys.grade_sharpness,
        lost=max((1 - keys.dust_share) * fly, solids.LEAST_FLOW),
        worn=keys.attrition / HOUR * inventory,
        drain=max(point.ash - fly, _least_drain(plant, point.fuel_flow)),
    )


@kernel
def _prepare(plant: Plant, furnace: FurnaceState) -> None:
    prepare_furnace(plant, furnace, _CROWDING)
    fuel, sorbent = plant.inputs.fuel, plant.inputs.sorbent
    capture = stated_capture(sorbent, sorbent.calcium_ratio)
    point = burning.burn_at_anchor(plant, furnace, fuel, sorbent.calcium_ratio, capture)
    _prepare_about(plant, furnace, point)


@kernel
def _prepare_with_trends(plant: Plant, furnace: FurnaceState) -> None:
    prepare_furnace(plant, furnace, _CROWDING)
    _prepare_about(plant, furnace, burnout.anchor(plant, furnace))


@kernel
def _circulate(plant: Plant, furnace: FurnaceState) -> tuple[float, float]:
    """Balance the bed's sizes. Returns the fly and bottom ash of a kg of fuel, less carbon."""
    keys, firing, flow = furnace.keys, plant.firing, plant.gases[furnace.index]
    inventory, grid_share = plant.solids.inventory, furnace.grid_flow / flow[grid.MASS]
    volume = _lift(plant, furnace, flow, plant.zones[0].temperature, grid_share, inventory)
    pace = volume / furnace.rated_volume
    worn = pace * keys.attrition / HOUR * inventory
    # The cyclone's cut size goes inversely with the root of its inlet velocity.
    slip = math.pow(pace, -keys.grade_sharpness / 2)
    for size_class in plant.sizes:
        size_class.loss = worn + size_class.lifted * min(size_class.escape * slip, 1.0)
    ash = burning.ash_of_fuel(plant) * firing.fuel_flow
    dust = keys.dust_share * burning.fly_share_of_ash(plant) * ash
    drain, make_up = size_classes.balance(
        plant.sizes, ash - dust, _least_drain(plant, firing.fuel_flow)
    )
    plant.solids.circulation = size_classes.circulation(plant.sizes)
    plant.solids.status = _status(plant, furnace, make_up)
    firing.sand = make_up / firing.fuel_flow
    return (ash + make_up - drain) / firing.fuel_flow, drain / firing.fuel_flow


@kernel
def _status(plant: Plant, furnace: FurnaceState, make_up: float) -> int:
    if furnace.lifting_velocity < plant.sizes[0].terminal:
        return statuses.SLUMPED_BED
    return solids.sand_status(plant, make_up)


@kernel
def _fire(plant: Plant, furnace: FurnaceState) -> None:
    burn_as_stated(plant)
    burning.admit_air(plant, furnace)
    fly, bottom = _circulate(plant, furnace)
    burning.share_out_residue(plant, fly, bottom)
    burn(plant)
    burning.admit_air(plant, furnace)


@kernel
def _fire_with_trends(plant: Plant, furnace: FurnaceState) -> None:
    burn_as_stated(plant)
    burning.admit_air(plant, furnace)
    burnout.follow(plant, furnace)
    fly, bottom = _circulate(plant, furnace)
    burnout.load_fly_ash(plant, fly)
    burning.share_out_residue(plant, fly, bottom)
    burn(plant)
    burning.admit_air(plant, furnace)


@kernel
def _find_coefficients(plant: Plant, furnace: FurnaceState) -> None:
    """The bed holds what is not aloft, and a wall faces the mean of its zone's two ends."""
    keys = furnace.keys
    if len(plant.zones) > 1:
        aloft = furnace.density * (keys.height - keys.bed_height)
        in_bed = plant.solids.inventory / keys.cross_section - aloft
        plant.zones[0].density = in_bed / keys.bed_height
    for level, zone in enumerate(plant.zones):
        under = plant.zones[max(level - 1, 0)]
        walls.find_coefficients(furnace, zone, (zone.temperature + under.temperature) / 2)


@kernel
def _inlet_weight(number: float) -> float:
    """1/x − 1/(e^x − 1): from a half where x is small to nothing where it is large."""
    return 0.5 - number / 12 if number < 1e-3 else 1 / number - 1 / math.expm1(number)


@kernel
def _join(under: Zone, zone: Zone, rising: float, falling: float, depth: float) -> None:
    """The exchange and the reach that are exact for a diffusion that falls linearly with height.

    `rising` is the heat capacity that flows up, as kg/s of solids, and `falling` the mean of the
    diffusion. The heat release falls by `depth` e-foldings over the zone.
    """
    under.downflow = zone.reach = zone.burning_below = 0.0
    if falling < 1e-6 * rising:
        return
    left = (zone.top_enrichment - 1) / (under.top_enrichment - 1)  # of the diffusion, at the top
    peclet = rising / falling
    power = peclet * (1 + left) / (1 - left) / 2
    through = math.pow(max(left, 0.0), power)
    mean = (1 - through * left) / ((power + 1) * (1 - left))
    under.downflow, zone.reach = rising * through / (1 - through), (mean - through) / (1 - through)
    # A source that lies low in the zone reaches further down than an even one does.
    low = single_stream(1.0, depth + peclet) / single_stream(1.0, depth) - math.exp(-peclet)
    even = single_stream(1.0, peclet) - math.exp(-peclet)
    zone.burning_below = (zone.burning - under.burning) * zone.reach * low / even


@kernel
def _mix(plant: Plant, furnace: FurnaceState) -> None:
    """The secondary air's jets mix in as the fuel above the bed uses them."""
    keys, flow, bed = furnace.keys, plant.gases[furnace.index], plant.zones[0]
    ash_capacity = gas.ash_heat_capacity(bed.temperature)
    gas_capacity = gas.heat_capacity(flow, bed.temperature)
    late = 1 - furnace.grid_flow / furnace.gas_flow  # the gas that joins above the bed
    bed.mean_temperature = bed.temperature
    for level in range(1, len(plant.zones)):
        zone, under = plant.zones[level], plant.zones[level - 1]
        share = (zone.top - zone.bottom) / (keys.height - keys.bed_height)
        to_come = late * (1 - (under.burning + zone.burning) / 2)
        rising = plant.solids.circulation + gas_capacity * (1 - to_come) / ash_capacity
        falling = zones.back_mixing(plant, furnace, zone) * (zone.enrichment - 1)
        _join(under, zone, rising, falling, zones.RELEASE_DEPTH * share)
        under.aired = under.burning + zone.burning_below
        cooling = zone.to_wall * furnace.lit_area * share
        weight = _inlet_weight(min(cooling / (rising * ash_capacity), 100.0))
        zone.mean_temperature = zone.temperature + weight * (under.temperature - zone.temperature)
    plant.zones[-1].aired = 1.0


@kernel
def _radiate(plant: Plant, furnace: FurnaceState) -> None:
    """From the bed's surface to the suspension above it."""
    bed = plant.zones[0]
    for level in range(1, len(plant.zones)):
        zone = plant.zones[level]
        area = furnace.keys.bed_emissivity * furnace.keys.cross_section * zone.bed_radiation_share
        conductance = area * black_coefficient(bed.temperature, zone.mean_temperature)
        heat = conductance * (bed.temperature - zone.mean_temperature)
        bed.surplus -= heat
        zones.draw_heat(plant, level, -heat, 0.0, 1.0)


@kernel
def _advance(plant: Plant, furnace: FurnaceState) -> None:
    fuel = plant.inputs.fuel
    solids.suspend(plant, furnace)
    _find_coefficients(plant, furnace)
    _mix(plant, furnace)
    zones.carry_heat(plant, furnace, 1 - furnace.keys.volatile_lift * fuel.volatiles, fuel.moisture)
    _radiate(plant, furnace)
    walls.cool(plant, furnace)


def _review(name: str, keys: FurnaceKeys, plant: Plant, state: FurnaceState) -> Iterator[Note]:
    if not keys.least_primary_air:
        yield from low_load_note(name, plant)


AS_STATED = FurnaceModel(
    Kernels(_prepare, _fire, _advance, finish_furnace), zones=5, reviews=(_review, walls.review)
)
WITH_TRENDS = FurnaceModel(
    Kernels(_prepare_with_trends, _fire_with_trends, _advance, burnout.finish),
    zones=AS_STATED.zones,
    reviews=(*AS_STATED.reviews, burnout.review),
)
