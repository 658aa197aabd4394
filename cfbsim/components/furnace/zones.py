"""The heat balances of the furnace's zones, and Newton's step on their temperatures."""

import math

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.constants import LATENT_HEAT, M_H2O
from cfbsim.components.furnace.burning import primary_air_ratio
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.heat_transfer.exchanger import single_stream
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, SCRATCH, Plant
from cfbsim.plant.zone import Zone
from cfbsim.properties import gas, grid

TEMPERATURE_RANGE = (300.0, 2300.0)
RELEASE_DEPTH = 3.0  # e-foldings of the heat release between the bed and the roof
# m that solids fall along the wall before they rejoin the core; solids_mixing scales it.
_FALL = 5.0
LONGEST_STEP = 200.0


@kernel
def decayed(depth: float, share: float) -> float:
    """How much of an exponential that falls by `depth` e-foldings lies below `share` of the way."""
    return math.expm1(-depth * share) / math.expm1(-depth)


@kernel
def cut_zones(plant: Plant, furnace: FurnaceState, crowding: float) -> None:
    """Place the heat release and the solids in zones, which a `crowding` above 1 thins below."""
    zones, keys = plant.zones, furnace.keys
    upper_zones, freeboard = len(zones) - 1, keys.height - keys.bed_height
    decay = math.log(keys.density_ratio)
    furnace.mean_enrichment = single_stream(1.0, -decay)
    for level, zone in enumerate(zones):
        rise = level / upper_zones if upper_zones else 1.0
        rise = math.pow(rise, crowding)
        zone.bottom = zones[level - 1].top if level else 0.0
        zone.top = keys.bed_height + rise * freeboard
        zone.burning = decayed(RELEASE_DEPTH, rise)
        depth = (zone.top - max(zone.bottom, keys.bed_height)) / freeboard
        zone.top_enrichment = math.exp(decay * (1 - rise))
        zone.enrichment = zone.top_enrichment * single_stream(1.0, -decay * depth)


@kernel
def back_mixing(plant: Plant, furnace: FurnaceState, zone: Zone) -> float:
    """The kg/s that the wall layer carries down through a zone, for each unit of enrichment.

    It returns what the core lifts in excess, which diffuses heat.
    """
    return furnace.keys.solids_mixing * plant.solids.circulation * _FALL / (zone.top - zone.bottom)


@kernel
def carry_heat(plant: Plant, furnace: FurnaceState, contact: float, dried_in_bed: float) -> None:
    """Start each zone's balance with the heat released in it and carried by gas and solids.

    The share `contact` of the primary air meets fuel in the bed, and is used up at first order. So
    the bed can never burn more than it allows. A kg of fuel gives off `dried_in_bed` kg of water.
    """
    firing, air, loop = plant.firing, plant.air, plant.solids
    zones, rising = plant.zones, plant.gases[SCRATCH]
    fuel, last = firing.fuel_flow, len(zones) - 1
    in_bed = -math.expm1(-contact * primary_air_ratio(plant))
    loop.still_to_burn = firing.after_burning * fuel * firing.released_heat
    released = fuel * firing.released_heat - loop.still_to_burn
    secondary = air.flow - air.primary_flow
    late_air = secondary + furnace.leak_flow
    late_heat = secondary * air.secondary_enthalpy + furnace.leak_flow * furnace.leak_enthalpy
    # All that has entered below the top of a zone, less all that crosses that top.
    fed = (
        fuel * firing.feed_heat
        + air.primary_flow * air.primary_enthalpy
        + air.recycled_fuel * gas.enthalpy(plant.gases[PRODUCTS], air.recycled_temperature)
        + air.recycled_air * gas.enthalpy(plant.gases[MOIST_AIR], air.recycled_temperature)
        - fuel * firing.bottom_ash * gas.species_enthalpy(grid.ASH, zones[0].temperature)
        + loop.circulation * gas.species_enthalpy(grid.ASH, zones[last].temperature)
        - loop.loop_cooling
    )
    below = 0.0
    for level, zone in enumerate(zones):
        above = zones[min(level + 1, last)]
        burning = zone.burning + (above.burning_below if level < last else 0.0)
        burnt = in_bed + (1 - in_bed) * burning
        fresh = air.primary_flow + air.recycled_air + zone.aired * late_air
        vapour = fuel * dried_in_bed * (1 - burnt)  # from fuel that has dried and not yet burnt
        gas.assign(rising, plant.gases[PRODUCTS], fuel * burnt + air.recycled_fuel)
        gas.add(rising, plant.gases[MOIST_AIR], fresh - fuel * burnt * firing.stoichiometric_air)
        gas.add_species(rising, grid.H2O, vapour / M_H2O)
        solids = gas.species_enthalpy(grid.ASH, zone.temperature)
        crossing = (
            gas.enthalpy(rising, zone.temperature)
            + vapour * LATENT_HEAT
            + loop.circulation * solids
            + zone.downflow * (solids - gas.species_enthalpy(grid.ASH, above.temperature))
        )
        up_to_here = fed + zone.aired * late_heat + released * burnt - crossing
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
        step = clip(zone.step + zone.step_per_exit_step * exit_step, -LONGEST_STEP, LONGEST_STEP)
        zone.temperature = clip(zone.temperature + step, *TEMPERATURE_RANGE)
    return clip(exit_step, -LONGEST_STEP, LONGEST_STEP)
