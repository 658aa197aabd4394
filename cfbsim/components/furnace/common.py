"""What every furnace does before its first pass, and after its last."""

from cfbsim.base.compiled import given_or, kernel, known
from cfbsim.components.furnace import solids, zones
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.components.surface import surface_at
from cfbsim.components.wear import find_wear
from cfbsim.plant.state import MOIST_AIR, Plant
from cfbsim.solids import size_classes

_USUAL_GRID = 0.55  # of the cross-section


@kernel
def prepare_grid(plant: Plant, furnace: FurnaceState) -> None:
    keys = furnace.keys
    furnace.leakage, plant.solids.particle_density = keys.air_leakage, keys.particle_density
    furnace.grid_area = given_or(keys.grid_area, _USUAL_GRID * keys.cross_section)
    furnace.least_flow = given_or(keys.least_primary_air, 0.0)


@kernel
def prepare_furnace(plant: Plant, furnace: FurnaceState, crowding: float) -> None:
    """One whose bed has the sizes that its keys give."""
    keys, loop, furnace.lit_area = furnace.keys, plant.solids, 0.0
    prepare_grid(plant, furnace)
    for index in range(furnace.index, furnace.index + furnace.guests + 1):
        furnace.lit_area += surface_at(plant, index).keys.area
    loop.particle_size = keys.particle_size
    loop.inventory = solids.inventory(furnace, known(plant.inputs.operating.bed_pressure_drop))
    size_classes.grade(plant.sizes, keys.particle_size, keys.size_spread)
    zones.cut_zones(plant, furnace, crowding)


@kernel
def finish_furnace(plant: Plant, furnace: FurnaceState) -> None:
    firing, circulation = plant.firing, plant.solids.circulation
    residue = firing.fuel_flow * (firing.fly_ash + firing.bottom_ash)
    furnace.circulation_ratio = circulation / max(residue, solids.LEAST_FLOW)
    furnace.solids_flux = circulation / furnace.keys.cross_section
    find_wear(plant, furnace, furnace.gas_velocity)
    solids.fluidize(plant, furnace, plant.gases[MOIST_AIR])
