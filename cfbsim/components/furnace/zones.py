"""The heat balances of the furnace's zones, and Newton's step on their temperatures.

Without an inventory each zone is well mixed. With one, the zones are steps of a continuous profile
with advection and diffusion, by the complete flux scheme, so that a few of them are enough.
"""

import math

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.constants import LATENT_HEAT, M_H2O
from cfbsim.components.furnace.state import FurnaceState, has_inventory
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.heat_transfer.radiation import black_coefficient
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, SCRATCH, Plant, Zone
from cfbsim.properties import gas, grid

TEMPERATURE_RANGE = (300.0, 2300.0)
_BURNOUT = 3.0  # e-foldings of the heat release between the bed and the roof
_FALL = (
    5.0  # m that solids fall along the wall before they rejoin the core; solids_mixing scales it
)
_CROWDING = 1.25  # a profile's zones are thinner near the bed, where it bends most
_LONGEST_STEP = 200.0


@kernel
def _decayed(depth: float, share: float) -> float:
    """How much of an exponential that falls by `depth` e-foldings lies below `share` of the way."""
    return math.expm1(-depth * share) / math.expm1(-depth)


@kernel
def cut_zones(plant: Plant, furnace: FurnaceState) -> None:
    """Cut the height into zones, and place the heat release and the solids in them."""
    zones, keys = plant.zones, furnace.keys
    upper_zones, freeboard = len(zones) - 1, keys.height - keys.bed_height
    decay = math.log(keys.density_ratio)
    sight = freeboard / (math.sqrt(keys.cross_section) / 2)  # the bed shines half a width far
    furnace.mean_enrichment, seen = single_stream(1.0, -decay), 0.0
    for level, zone in enumerate(zones):
        rise = level / upper_zones if upper_zones else 1.0
        if has_inventory(plant):
            rise = math.pow(rise, _CROWDING)
            zone.shine = _decayed(sight, rise) - seen
            seen += zone.shine
        zone.bottom = zones[level - 1].top if level else 0.0
        zone.top = keys.bed_height + rise * freeboard
        zone.burning = _decayed(_BURNOUT, rise)
        depth = (zone.top - max(zone.bottom, keys.bed_height)) / freeboard
        zone.top_enrichment = math.exp(decay * (1 - rise))
        zone.enrichment = zone.top_enrichment * single_stream(1.0, -decay * depth)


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
def mix(plant: Plant, furnace: FurnaceState) -> None:
    """The wall layer carries down what the core lifts in excess, which diffuses heat."""
    zones, keys, flow = plant.zones, furnace.keys, plant.gases[furnace.index]
    circulation, bed = plant.solids.circulation, zones[0].temperature
    ash_capacity, gas_capacity = gas.ash_heat_capacity(bed), gas.heat_capacity(flow, bed)
    late = 1 - furnace.grid_flow / furnace.gas_flow  # the gas that joins above the bed
    zones[0].mean_temperature = bed
    for level in range(1, len(zones)):
        zone, under = zones[level], zones[level - 1]
        falling = keys.solids_mixing * circulation * _FALL / (zone.top - zone.bottom)
        zone.mean_temperature = zone.temperature
        under.downflow = falling * (under.top_enrichment - 1)
        if has_inventory(plant):
            share = (zone.top - zone.bottom) / (keys.height - keys.bed_height)
            to_come = late * (1 - (under.burning + zone.burning) / 2)
            rising = circulation + gas_capacity * (1 - to_come) / ash_capacity
            _join(under, zone, rising, falling * (zone.enrichment - 1), _BURNOUT * share)
            cooling = zone.to_wall * furnace.lit_area * share
            weight = _inlet_weight(min(cooling / (rising * ash_capacity), 100.0))
            zone.mean_temperature += weight * (under.temperature - zone.temperature)


@kernel
def _burnt_in_bed(plant: Plant, furnace: FurnaceState) -> float:
    """The primary air is used up at first order, so the bed can never burn more than it allows."""
    firing = plant.firing
    ratio = plant.air.primary_flow / (firing.fuel_flow * firing.stoichiometric_air)
    if has_inventory(plant):
        ratio *= 1 - furnace.keys.volatile_lift * plant.inputs.fuel.volatiles
    return -math.expm1(-ratio)


@kernel
def carry_heat(plant: Plant, furnace: FurnaceState) -> None:
    """Start each zone's balance with the heat released in it and carried by gas and solids."""
    firing, fans, loop = plant.firing, plant.air, plant.solids
    zones, rising = plant.zones, plant.gases[SCRATCH]
    fuel, last, in_bed = firing.fuel_flow, len(zones) - 1, _burnt_in_bed(plant, furnace)
    released = fuel * firing.released_heat * (1 - firing.after_burning)
    secondary = fans.flow - fans.primary_flow
    late_air = secondary + furnace.leak_flow
    late_heat = secondary * fans.secondary_enthalpy + furnace.leak_flow * furnace.leak_enthalpy
    dried = fuel * plant.inputs.fuel.moisture if has_inventory(plant) else 0.0
    # All that has entered below the top of a zone, less all that crosses that top.
    fed = (
        fuel * firing.feed_heat
        + fans.primary_flow * fans.primary_enthalpy
        + fans.recycled_fuel * gas.enthalpy(plant.gases[PRODUCTS], fans.recycled_temperature)
        + fans.recycled_air * gas.enthalpy(plant.gases[MOIST_AIR], fans.recycled_temperature)
        - fuel * firing.bottom_ash * gas.species_enthalpy(grid.ASH, zones[0].temperature)
        + loop.circulation * gas.species_enthalpy(grid.ASH, zones[last].temperature)
        - loop.loop_cooling
    )
    below = 0.0
    for level, zone in enumerate(zones):
        above = zones[min(level + 1, last)]
        burning = zone.burning + (above.burning_below if level < last else 0.0)
        burnt = in_bed + (1 - in_bed) * burning
        # In a profile, the secondary air's jets mix in as the fuel above the bed uses them.
        aired = burning if has_inventory(plant) else 1.0 if level >= min(1, last) else 0.0
        air = fans.primary_flow + fans.recycled_air + aired * late_air
        vapour = dried * (1 - burnt)  # from fuel that has dried and not yet burnt
        gas.assign(rising, plant.gases[PRODUCTS], fuel * burnt + fans.recycled_fuel)
        gas.add(rising, plant.gases[MOIST_AIR], air - fuel * burnt * firing.stoichiometric_air)
        gas.add_species(rising, grid.H2O, vapour / M_H2O)
        solids = gas.species_enthalpy(grid.ASH, zone.temperature)
        crossing = (
            gas.enthalpy(rising, zone.temperature)
            + vapour * LATENT_HEAT
            + loop.circulation * solids
            + zone.downflow * (solids - gas.species_enthalpy(grid.ASH, above.temperature))
        )
        up_to_here = fed + aired * late_heat + released * burnt - crossing
        zone.surplus, below = up_to_here - below, up_to_here
        zone.gas_capacity = gas.heat_capacity(rising, zone.temperature)
        zone.conductance = 0.0


@kernel
def draw_heat(plant: Plant, level: int, heat: float, conductance: float, covered: float) -> None:
    """Charge a zone with `heat` that grows by `conductance` for each kelvin.

    It is drawn from the upper share `covered` of the zone's height.
    """
    zone, under = plant.zones[level], plant.zones[max(level - 1, 0)]
    reach = zone.reach * covered
    zone.surplus -= (1 - reach) * heat
    zone.conductance += (1 - reach) * conductance
    under.surplus -= reach * heat
    under.conductance += reach * conductance


@kernel
def radiate(plant: Plant, furnace: FurnaceState) -> None:
    """From the bed's surface to the suspension above it."""
    bed = plant.zones[0]
    for level in range(1, len(plant.zones)):
        zone = plant.zones[level]
        area = furnace.keys.bed_emissivity * furnace.keys.cross_section * zone.shine
        conductance = area * black_coefficient(bed.temperature, zone.mean_temperature)
        heat = conductance * (bed.temperature - zone.mean_temperature)
        bed.surplus -= heat
        draw_heat(plant, level, -heat, 0.0, 1.0)


@kernel
def step_temperatures(plant: Plant) -> float:
    """Newton's step on the zones' balances. Returns the exit's step.

    The solids loop ties the bed to the exit. So each step is first written as a linear function
    of the exit's step, from the roof down, and the balance of the whole then fixes that one.
    """
    zones, last = plant.zones, len(plant.zones) - 1
    ash_capacity = gas.ash_heat_capacity(zones[last].temperature)
    solids = plant.solids.circulation * ash_capacity
    zones[last].step, zones[last].step_per_exit_step = 0.0, 1.0
    # The balance of everything above a cut, as a constant and a slope.
    excess, slope = 0.0, -(zones[last].gas_capacity + solids)
    for level in range(last, -1, -1):
        zone = zones[level]
        excess += zone.surplus - zone.conductance * zone.step
        slope -= zone.conductance * zone.step_per_exit_step
        if level:
            under = zones[level - 1]
            falling = ash_capacity * under.downflow
            rising = under.gas_capacity + solids + falling
            under.step = (falling * zone.step - excess) / rising
            under.step_per_exit_step = (falling * zone.step_per_exit_step - slope) / rising
    exit_step = -excess / (slope + solids)
    for zone in zones:
        step = clip(zone.step + zone.step_per_exit_step * exit_step, -_LONGEST_STEP, _LONGEST_STEP)
        zone.temperature = clip(zone.temperature + step, *TEMPERATURE_RANGE)
    return clip(exit_step, -_LONGEST_STEP, _LONGEST_STEP)
