"""The furnace's air, and the way out that its ash takes."""

import math
from typing import NamedTuple

from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.constants import AIR_O2, M_AIR, M_C
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.sorbent import dose
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.components.furnace.solids import LEAST_FLOW
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.firing import (
    air_for,
    carbon_in_residue,
    dosing_of,
    fill_flue_gas,
    recycled_gas,
    supply_air,
)
from cfbsim.plant.state import MOIST_AIR, SCRATCH, Plant
from cfbsim.properties import gas, grid

# Without a [reference], the anchor is at rating, with these.
_USUAL_BED, _USUAL_EXCESS_AIR, _USUAL_PRIMARY_SHARE = 1143.15, 1.2, 0.55
_LEAST_SECONDARY = 1 / 3  # of the least primary air


class AnchorPoint(NamedTuple):
    """The operating point at which the case's `[combustion]` holds."""

    fuel_flow: float
    bed_temperature: float
    primary_ratio: float  # primary air over stoichiometric air
    grid_share: float  # of the gas
    ash: float  # kg/s, without its carbon
    unburnt: float  # share of the fuel's carbon in the fly ash


@kernel
def burn_at_anchor(
    plant: Plant, furnace: FurnaceState, fuel: Analysis, calcium_ratio: float, capture: float
) -> AnchorPoint:
    """Burn `fuel` as the case states. Its gas is left in the scratch row."""
    inputs, flow = plant.inputs, plant.gases[SCRATCH]
    reference, stated, humidity = inputs.reference, inputs.combustion, inputs.operating.humidity
    fuel_flow = given_or(reference.fuel_flow, plant.solving.fuel_scale / inputs.load)
    excess = given_or(reference.excess_air, _USUAL_EXCESS_AIR)
    primary_share = given_or(reference.primary_air_share, _USUAL_PRIMARY_SHARE)
    primary_ratio = (excess - furnace.leakage) * primary_share

    dosing = dose(inputs.sorbent, calcium_ratio, fuel.sulfur, capture, 0.0)
    carbon = carbon_in_residue(
        stated.fly_ash_share, stated.carbon_in_fly_ash, stated.carbon_in_bottom_ash
    )
    reaction = stoichiometry.react(fuel, dosing, carbon)
    plant.firing.reference_air = air = reaction.stoichiometric_air * (1 + humidity)
    plant.firing.reference_dry_gas = reaction.dry_gas
    stoichiometry.fill_products(flow, fuel, dosing, reaction, humidity, 0.0)
    gas.add(flow, plant.gases[MOIST_AIR], (excess - 1) * air)
    gas.assign(flow, flow, fuel_flow)
    return AnchorPoint(
        fuel_flow=fuel_flow,
        bed_temperature=given_or(reference.bed_temperature, _USUAL_BED),
        primary_ratio=primary_ratio,
        grid_share=primary_ratio * air * fuel_flow / flow[grid.MASS],
        ash=fuel_flow * reaction.residue * (1 - carbon),
        unburnt=reaction.residue * stated.fly_ash_share * stated.carbon_in_fly_ash / fuel.carbon,
    )


@kernel
def admit_air(plant: Plant, furnace: FurnaceState) -> None:
    """Bring the air for this pass's fuel, and fill the furnace with their gas."""
    supply_grid(plant, furnace)
    fill_flue_gas(plant, plant.gases[furnace.index])


@kernel
def _least_air(furnace: FurnaceState) -> tuple[float, float]:
    least = furnace.least_flow
    return least, given_or(furnace.keys.least_secondary_air, _LEAST_SECONDARY * least)


@kernel
def supply_grid(plant: Plant, furnace: FurnaceState) -> None:
    supply_air(plant, _least_air(furnace))
    furnace.grid_flow = plant.air.primary_flow + recycled_gas(plant)


@kernel
def air_wanted(plant: Plant, furnace: FurnaceState, stoichiometric: float) -> float:
    """The fans' flow of a steady fire that uses so many kg/s of air."""
    fuel_flow = max(stoichiometric / plant.firing.stoichiometric_air, LEAST_FLOW)
    return air_for(plant, fuel_flow, math.nan, _least_air(furnace))[0]


@kernel
def air_used(plant: Plant) -> float:
    """The stoichiometric air of what burns, which is not what is fed while the char changes."""
    per_carbon = M_AIR / (M_C * AIR_O2) * (1 + plant.inputs.operating.humidity)
    fed = plant.firing.fuel_flow * plant.firing.stoichiometric_air
    return fed - per_carbon * plant.bed.char_kept


@kernel
def primary_air_ratio(plant: Plant) -> float:
    """Over the stoichiometric air."""
    return plant.air.primary_flow / (plant.firing.fuel_flow * plant.firing.stoichiometric_air)


@kernel
def ash_of_fuel(plant: Plant) -> float:
    """Of one kg, with its limestone and without carbon."""
    return stoichiometry.react(plant.inputs.fuel, dosing_of(plant), 0.0).residue


@kernel
def fly_share_of_ash(plant: Plant) -> float:
    """The stated share, without the carbon in either stream."""
    stated = plant.inputs.combustion
    fly = stated.fly_ash_share * (1 - stated.carbon_in_fly_ash)
    return fly / (fly + (1 - stated.fly_ash_share) * (1 - stated.carbon_in_bottom_ash))


@kernel
def share_out_residue(plant: Plant, fly_ash: float, bottom_ash: float) -> None:
    """Put each stream's carbon with its ash, to find the fly ash's share of all residue."""
    fly = max(fly_ash, LEAST_FLOW) / (1 - plant.firing.carbon_in_fly_ash)
    bottom = bottom_ash / (1 - plant.inputs.combustion.carbon_in_bottom_ash)
    plant.firing.fly_ash_share = fly / (fly + bottom)
