"""How much the furnace's gas lifts, and where the ash goes."""

import math

from cfbsim.base.compiled import given_or, is_given, kernel, known, lesser
from cfbsim.base.constants import GRAVITY
from cfbsim.base.units import HOUR
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.state import Plant
from cfbsim.properties import gas, grid
from cfbsim.solids import particles, size_classes

LEAST_FLOW = 1e-6  # kg/s; keeps an ash-free fuel from dividing by zero


@kernel
def lift(
    plant: Plant,
    furnace: FurnaceState,
    flow: gas.Mixture,
    temperature: float,
    grid_share: float,
    pressure_drop: float,
) -> float:
    """Find what `flow` lifts of each size, with `grid_share` of it from below. Returns its m³/s."""
    keys = furnace.keys
    volume = gas.volume(flow, temperature, plant.inputs.operating.site_pressure)
    density, viscosity = flow[grid.MASS] / volume, gas.viscosity(flow, temperature)
    length = particles.archimedes_length(keys.particle_density, density, viscosity)
    furnace.lifting_velocity = volume / keys.cross_section
    aloft = 0.0  # share of the inventory that is above the bed, per kg/s of circulation
    if is_given(pressure_drop):
        stay = furnace.mean_enrichment * (keys.height - keys.bed_height) / furnace.lifting_velocity
        aloft = stay / inventory(furnace, pressure_drop)
        grid_ratio = grid_share * keys.cross_section / furnace.grid_area
        furnace.lifting_velocity *= math.pow(grid_ratio, keys.primary_lift)
    for own in plant.sizes:
        own.terminal = particles.terminal_velocity(own.diameter, length, viscosity / density)
        flux = particles.carry_over(own.terminal, furnace.lifting_velocity, density)
        most = max(keys.cross_section * flux, LEAST_FLOW)
        own.lifted = most / (1 + most * aloft)  # only what is still in the bed can be lifted
    return volume


@kernel
def inventory(furnace: FurnaceState, pressure_drop: float) -> float:
    return pressure_drop * furnace.keys.cross_section / GRAVITY


@kernel
def _worn(furnace: FurnaceState, pressure_drop: float) -> float:
    return furnace.keys.attrition / HOUR * inventory(furnace, pressure_drop)


@kernel
def _least_drain(plant: Plant, fuel_flow: float) -> float:
    return given_or(plant.inputs.make_up.least_bottom_ash * fuel_flow, LEAST_FLOW)


@kernel
def fly_share_of_ash(plant: Plant) -> float:
    """The stated share, without the carbon in either stream."""
    stated = plant.inputs.combustion
    fly = stated.fly_ash_share * (1 - stated.carbon_in_fly_ash)
    return fly / (fly + (1 - stated.fly_ash_share) * (1 - stated.carbon_in_bottom_ash))


@kernel
def anchor(
    plant: Plant, furnace: FurnaceState, fuel_flow: float, ash: float, pressure_drop: float
) -> None:
    """With the sizes lifted as at the reference, where `ash` kg/s gave the stated fly ash."""
    fly = fly_share_of_ash(plant) * ash
    size_classes.anchor(
        plant.sizes,
        furnace.keys.grade_sharpness,
        lost=max((1 - furnace.keys.dust_share) * fly, LEAST_FLOW),
        worn=_worn(furnace, pressure_drop),
        drain=max(ash - fly, _least_drain(plant, fuel_flow)),
    )


@kernel
def balance(plant: Plant, furnace: FurnaceState, ash: float, volume: float) -> tuple[float, float]:
    """Set the circulation of a bed fed `ash` kg/s. Returns the bottom ash and the make-up."""
    pace = volume / furnace.rated_volume
    worn = pace * _worn(furnace, known(plant.inputs.operating.bed_pressure_drop))
    # The cyclone's cut size goes inversely with the root of its inlet velocity.
    slip = math.pow(pace, -furnace.keys.grade_sharpness / 2)
    for own in plant.sizes:
        own.loss = worn + own.lifted * min(own.escape * slip, 1.0)
    dust = furnace.keys.dust_share * fly_share_of_ash(plant) * ash
    flows = size_classes.balance(
        plant.sizes, ash - dust, _least_drain(plant, plant.firing.fuel_flow)
    )
    plant.solids.circulation = size_classes.circulation(plant.sizes)
    return flows


@kernel
def sustain(plant: Plant) -> None:
    """With no inventory, the loop carries the lesser of what ash sustains and what gas lifts."""
    firing = plant.firing
    residue = max(firing.fuel_flow * (firing.fly_ash + firing.bottom_ash), LEAST_FLOW)
    ratio = particles.circulation_ratio(firing.fly_ash_share, plant.solids.cyclone_efficiency)
    plant.solids.circulation = lesser(size_classes.circulation(plant.sizes), residue * ratio)


@kernel
def fluidize(plant: Plant, furnace: FurnaceState, air: gas.Mixture) -> None:
    """The velocity at the grid, and the one that the coarsest solids need. `air` is one kg."""
    volume = gas.volume(air, furnace.bed, plant.inputs.operating.site_pressure)
    viscosity = gas.viscosity(air, furnace.bed)
    length = particles.archimedes_length(furnace.keys.particle_density, 1 / volume, viscosity)
    furnace.grid_velocity = furnace.grid_flow * volume / furnace.grid_area
    furnace.slumping_velocity = particles.least_fluidizing_velocity(
        furnace.keys.coarse_size, length, viscosity * volume
    )
