"""NOx and N2O, as trends about the levels of the case's `[reference]`."""

from collections.abc import Iterator

from cfbsim.base.compiled import given_or, is_given, kernel, known
from cfbsim.base.constants import M_CA, M_O, M_S
from cfbsim.base.notes import Note
from cfbsim.combustion import stoichiometry, trends
from cfbsim.combustion.sorbent import dose
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.base import out_of_range
from cfbsim.components.furnace.burning import primary_air_ratio
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.plant.firing import dosing_of
from cfbsim.plant.state import Plant
from cfbsim.properties import gas, grid

_TRACE = 1e-12


@kernel
def emit(plant: Plant) -> None:
    """From the conditions `now` and `then`."""
    inputs, firing, accounts = plant.inputs, plant.firing, plant.accounts
    if inputs.reference_fuel.nitrogen > 0:
        reference, o2 = inputs.reference, inputs.combustion.reference_o2
        restated = trends.dilution(reference.emission_o2, o2)
        reaction = stoichiometry.react(inputs.fuel, dosing_of(plant), firing.carbon_in_residue)
        accounts.nox, accounts.n2o = trends.nitrogen_oxides(
            reference,
            firing.now,
            firing.then,
            (restated * known(reference.nox), restated * known(reference.n2o)),
            trends.nitrogen_in_gas(inputs.fuel.nitrogen, reaction.dry_gas, o2),
            trends.nitrogen_in_gas(inputs.reference_fuel.nitrogen, firing.reference_dry_gas, o2),
        )


@kernel
def _lime_share(plant: Plant, fuel: Analysis, calcium_ratio: float) -> float:
    """The CaO that can react, of the solids that are fed."""
    added = calcium_ratio * plant.inputs.sorbent.calcined * fuel.sulfur * (M_CA + M_O) / M_S
    free = added + plant.inputs.particles.free_lime * given_or(fuel.lime, 0.0)
    return free / (fuel.ash + added + _TRACE)


@kernel
def emit_from_particles(plant: Plant, furnace: FurnaceState) -> None:
    inputs, firing, now, then = plant.inputs, plant.firing, plant.firing.now, plant.firing.then
    reference, fuel, tested = inputs.reference, inputs.fuel, inputs.reference_fuel
    now.bed_temperature, now.primary_ratio = furnace.bed, primary_air_ratio(plant)
    now.o2 = max(gas.dry_share(plant.gases[furnace.index], grid.O2), 0.0)
    now.nitrogen, now.lime = (
        fuel.nitrogen / fuel.lhv,
        _lime_share(plant, fuel, firing.calcium_ratio),
    )
    if is_given(reference.fuel_flow):
        dosing = dose(inputs.sorbent, reference.calcium_ratio, tested.sulfur, 0.0, 0.0)
        reaction = stoichiometry.react(tested, dosing, 0.0)
        firing.reference_dry_gas, then.bed_temperature = reaction.dry_gas, reference.bed_temperature
        then.primary_ratio = (reference.excess_air - furnace.leakage) * reference.primary_air_share
        then.o2 = stoichiometry.o2_from_excess_air(reaction, reference.excess_air, 0.0)
        then.nitrogen = tested.nitrogen / tested.lhv
        then.lime = _lime_share(plant, tested, reference.calcium_ratio)
        emit(plant)


def review(name: str, keys: FurnaceKeys, plant: Plant, state: FurnaceState) -> Iterator[Note]:
    if is_given(plant.accounts.nox):
        what = Note("the O2 for the trend of NOx, in %,")
        yield from out_of_range(name, what, 100 * plant.firing.now.o2, trends.O2_RANGE_PERCENT)
