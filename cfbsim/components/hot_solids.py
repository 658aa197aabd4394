"""A well-mixed bed of solids in the loop: a seal, or an external exchanger."""

from cfbsim.base.compiled import kernel
from cfbsim.plant.state import Plant
from cfbsim.plant.storage import Kept, Store
from cfbsim.properties import gas, grid


class HotSolids:
    mass: float
    heat: Store


@kernel
def mix_in(plant: Plant, solids: HotSolids, flow: float, enthalpy: float) -> tuple[float, float]:
    """What it holds acts as one more feed. Returns the flow and the enthalpy of the two."""
    storing = plant.solving.per_time_step
    total = flow + storing * solids.mass
    return total, (flow * enthalpy + storing * solids.heat.stored) / total


def fill_solids(solids: HotSolids, mass: float, temperature: float) -> Kept:
    solids.mass, solids.heat.amount = mass, mass * gas.species_enthalpy(grid.ASH, temperature)
    return Kept(solids.heat, solids.heat.amount, energy=1.0)
