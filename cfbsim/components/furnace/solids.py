"""How much the furnace's gas lifts, and how the solids spread over its height."""

import math

from cfbsim.base.compiled import given_or, is_given, kernel
from cfbsim.base.constants import GRAVITY
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant import statuses
from cfbsim.plant.state import Plant
from cfbsim.properties import gas, grid
from cfbsim.solids import particles

LEAST_FLOW = 1e-6  # kg/s; keeps an ash-free fuel from dividing by zero


@kernel
def lift(
    plant: Plant,
    furnace: FurnaceState,
    flow: gas.Mixture,
    temperature: float,
    velocity_factor: float,
    depletion: float,
) -> float:
    """Find what `flow` lifts of each size. Returns its m³/s.

    Only what is still in the bed can be lifted. `depletion` is the share of the inventory that is
    aloft, for each kg/m of circulation over gas velocity.
    """
    keys = furnace.keys
    volume = gas.volume(flow, temperature, plant.inputs.operating.site_pressure)
    density, viscosity = flow[grid.MASS] / volume, gas.viscosity(flow, temperature)
    length = particles.archimedes_length(keys.particle_density, density, viscosity)
    velocity = volume / keys.cross_section
    furnace.lifting_velocity, aloft = velocity * velocity_factor, depletion / velocity
    for size_class in plant.sizes:
        terminal = particles.terminal_velocity(size_class.diameter, length, viscosity / density)
        flux = particles.carry_over(terminal, furnace.lifting_velocity, density)
        most = max(keys.cross_section * flux, LEAST_FLOW)
        size_class.terminal, size_class.lifted = terminal, most / (1 + most * aloft)
    return volume


@kernel
def inventory(furnace: FurnaceState, pressure_drop: float) -> float:
    return pressure_drop * furnace.keys.cross_section / GRAVITY


@kernel
def most_sand(plant: Plant) -> float:
    supply = plant.inputs.make_up
    return given_or(supply.maximum, math.inf) if is_given(supply.least_bottom_ash) else 0.0


@kernel
def sand_status(plant: Plant, make_up: float) -> int:
    """Whether the bed can have the kg/s of sand that it needs."""
    return statuses.EMPTY_BED if make_up > most_sand(plant) else statuses.OK


@kernel
def suspend(plant: Plant, furnace: FurnaceState) -> None:
    """Spread the circulating solids over the height."""
    keys, flow = furnace.keys, plant.gases[furnace.index]
    volume = gas.volume(flow, plant.zones[-1].temperature, plant.inputs.operating.site_pressure)
    furnace.gas_flow, furnace.gas_velocity = flow[grid.MASS], volume / keys.cross_section
    furnace.exit_density = plant.solids.circulation / volume
    furnace.density = furnace.exit_density * furnace.mean_enrichment
    furnace.upper_pressure_drop = GRAVITY * furnace.density * (keys.height - keys.bed_height)
    furnace.back_pressure = furnace.upper_pressure_drop
    for zone in plant.zones:
        zone.density = furnace.exit_density * zone.enrichment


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
