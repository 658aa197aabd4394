"""What the particle furnace holds: its ash, its char, their heat, and its lining."""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import clip, kernel
from cfbsim.base.constants import CARBON_HEAT
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.components.lining import warm_lining
from cfbsim.plant.state import Plant, mean_fluid
from cfbsim.plant.storage import Kept
from cfbsim.properties import gas, grid

_SLUMPING = 0.3  # m/s at the grid; no steady state has so little


@kernel
def fluidized(plant: Plant) -> float:
    return clip(plant.bed.wind.grid_velocity / _SLUMPING, 0.0, 1.0)


@kernel
def store_heat(plant: Plant) -> None:
    """Solids that move between the bed and a zone above it settle their heat with the bed."""
    bed, dense, storing = plant.bed, plant.zones[0], plant.solving.per_time_step
    in_bed, aloft, warmed = plant.solids.inventory, 0.0, 0.0
    for level in range(1, len(plant.zones)):
        zone = plant.zones[level]
        zone.enthalpy.amount = gas.species_enthalpy(grid.ASH, zone.temperature)
        rise = zone.mass * (zone.enthalpy.amount - zone.enthalpy.stored)
        zone.surplus -= storing * rise
        in_bed, warmed = in_bed - zone.mass, warmed + rise
        aloft += zone.mass * zone.enthalpy.amount
    dense.enthalpy.amount = gas.species_enthalpy(grid.ASH, dense.temperature)
    bed.heat.amount = in_bed * dense.enthalpy.amount + aloft
    dense.surplus -= storing * (bed.heat.amount - bed.heat.stored - warmed)


@kernel
def lining_sides(plant: Plant, furnace: FurnaceState) -> tuple[float, float, float]:
    dense = plant.zones[0]
    return dense.by_solids + dense.by_radiation, dense.temperature, mean_fluid(furnace)


@kernel
def warm_walls(plant: Plant, furnace: FurnaceState) -> None:
    """Where the walls' one K stands for the lining too, it does so only in a fluidized bed."""
    film, hot, cold = lining_sides(plant, furnace)
    counted = 1.0 if furnace.keys.lined_area > 0 else fluidized(plant)
    warm_lining(plant, furnace.lining, film, hot, cold, counted)
    plant.zones[0].surplus -= furnace.lining.taken


def fill_bed(plant: Plant) -> Iterator[Kept]:
    bed, inventory = plant.bed, plant.solids.inventory
    for i, store in enumerate(bed.ash_mass):
        store.amount = bed.ash.share[i] * bed.ash.held[i]
        yield Kept(store, inventory, mass=1.0, least=0.0)
    for store in (store for fuel in bed.fuels for store in fuel.mass):
        yield Kept(store, 3 * bed.char_mass, CARBON_HEAT, mass=1.0, least=0.0)
    store_heat(plant)
    yield Kept(bed.heat, bed.heat.amount, energy=1.0)
    yield from (Kept(zone.enthalpy, plant.zones[0].enthalpy.amount) for zone in plant.zones)
    bed.outflow.amount, bed.capture.amount = (
        bed.bottom_ash - bed.make_up,
        plant.firing.sulfur_capture,
    )
    yield Kept(bed.outflow, math.inf)
    yield Kept(bed.capture, 10.0, least=0.0)
