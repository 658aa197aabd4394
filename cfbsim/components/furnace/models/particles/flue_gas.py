"""What leaves the fire: its gas, its two ashes and its heat."""

from cfbsim.base.compiled import clip, given_or, is_given, kernel
from cfbsim.base.constants import CARBON_HEAT, CO_HEAT, LATENT_HEAT, M_C, M_CO
from cfbsim.combustion import stoichiometry
from cfbsim.combustion.stoichiometry import Dosing, Reaction
from cfbsim.components.furnace.models.particles.oxygen import Supply
from cfbsim.components.furnace.state import FurnaceState
from cfbsim.plant.firing import carbon_in_residue, feed_heat
from cfbsim.plant.point import MOST_UNBURNT
from cfbsim.plant.state import MOIST_AIR, PRODUCTS, Plant
from cfbsim.properties import gas, grid

_TRACE = 1e-30
_LEAST_FIRING = 0.05  # of the first estimate; in time the fuel can stop while char still leaves


@kernel
def _leaked_before_tap(plant: Plant) -> float:
    return plant.air.recycled_leakage * plant.firing.fuel_flow * plant.firing.stoichiometric_air


@kernel
def gather(plant: Plant, furnace: FurnaceState, reaction: Reaction) -> tuple[float, float]:
    """Fill the furnace with the gas of a perfect fire. Returns its kg/s and kmol/s.

    Those two count the recirculated gas, which `release` adds.
    """
    air, flow, fuel_flow = plant.air, plant.gases[furnace.index], plant.firing.fuel_flow
    used = fuel_flow * reaction.stoichiometric_air * (1 + plant.inputs.operating.humidity)
    furnace.late_flow = air.flow - air.primary_flow + furnace.leak_flow
    gas.assign(flow, plant.gases[PRODUCTS], fuel_flow)
    gas.add(flow, plant.gases[MOIST_AIR], air.flow + furnace.leak_flow - used)
    leaked = air.recycled_ratio * _leaked_before_tap(plant)
    moles = (1 + air.recycled_ratio) * flow[grid.MOLES] + leaked * plant.gases[MOIST_AIR][
        grid.MOLES
    ]
    return (1 + air.recycled_ratio) * flow[grid.MASS] + leaked, moles


@kernel
def supply(plant: Plant, furnace: FurnaceState, moles: float) -> Supply:
    """All that is not char is gas. The fuel dries in the bed, so its volatiles burn dry."""
    fuel, firing, char = plant.inputs.fuel, plant.firing, plant.bed.char_fed
    need = firing.fuel_flow * stoichiometry.oxygen_demand(fuel, 0.0, firing.sulfur_capture)
    flow = plant.gases[furnace.index]
    return Supply(
        early_air=plant.air.primary_flow + max(plant.air.recycled_air, 0.0),  # none if starved
        late_air=furnace.late_flow,
        moles=moles,
        water=moles * flow[grid.H2O] / flow[grid.MOLES],
        volatiles=need - char / M_C,
        volatile_heat=_dry_heat(plant) - char * CARBON_HEAT,
    )


@kernel
def _dry_heat(plant: Plant) -> float:
    fuel = plant.inputs.fuel
    return plant.firing.fuel_flow * (fuel.lhv + LATENT_HEAT * fuel.moisture)


@kernel
def _with_char(ash: float, char: float, measured: float) -> tuple[float, float]:
    """The flow of the two together, and the carbon's share of it."""
    flow = given_or(ash / (1 - measured), ash + char + _TRACE)
    return flow, given_or(measured, char / flow)


@kernel
def _weigh_ashes(plant: Plant) -> tuple[float, float, float]:
    """The kg/s of fly ash, of bottom ash, and of the carbon in them. A measurement prevails."""
    bed, firing, measured = plant.bed, plant.firing, plant.inputs.measured
    fly, in_fly = _with_char(bed.fly_ash, bed.fly_char, measured.carbon_in_fly_ash)
    bottom, in_bottom = _with_char(bed.bottom_ash, bed.bottom_char, measured.carbon_in_bottom_ash)
    firing.fly_ash_share = share = given_or(measured.fly_ash_share, fly / (fly + bottom))
    firing.carbon_in_fly_ash, firing.carbon_in_bottom_ash = in_fly, in_bottom
    firing.carbon_in_residue = carbon_in_residue(share, in_fly, in_bottom)
    residue = fly + bottom
    if is_given(measured.fly_ash_share):
        residue = (bed.fly_ash + bed.bottom_ash) / (1 - firing.carbon_in_residue)
    return share * residue, (1 - share) * residue, firing.carbon_in_residue * residue


@kernel
def release(plant: Plant, furnace: FurnaceState, dosing: Dosing, reaction: Reaction) -> float:
    """Take what did not burn out of the gas and the heat. Returns the W that the bed is fed."""
    inputs, bed, firing, air = plant.inputs, plant.bed, plant.firing, plant.air
    flow, moist_air, again = (
        plant.gases[furnace.index],
        plant.gases[MOIST_AIR],
        1 + air.recycled_ratio,
    )
    fly, bottom, in_ashes = _weigh_ashes(plant)
    bed.char_kept = bed.char_fed - bed.char_burnt - bed.fly_char - bed.bottom_char
    unburnt, as_co = in_ashes + bed.char_kept, bed.unburnt_gas / (M_CO * CO_HEAT) / again
    co = min(as_co, flow[grid.CO2] - unburnt / M_C)
    bed.unburnt_hydrogen = (as_co - co) * M_CO * CO_HEAT if plant.time.is_on else 0.0
    if is_given(inputs.measured.co):
        co = inputs.measured.co * (flow[grid.MOLES] - flow[grid.H2O]) / (1 - inputs.measured.co / 2)
    gas.add_species(flow, grid.CO2, -unburnt / M_C - co)
    gas.add_species(flow, grid.O2, unburnt / M_C + co / 2)
    gas.add_species(flow, grid.CO, co)
    gas.add_species(flow, grid.ASH, fly)
    firing.co = clip(gas.dry_share(flow, grid.CO), 0.0, MOST_UNBURNT)

    fed = air.primary_flow * air.primary_enthalpy
    if air.recycled_ratio > 0:
        leaked, cooled = _leaked_before_tap(plant), air.recycled_temperature
        fed += air.recycled_ratio * (
            gas.enthalpy(flow, cooled) + leaked * gas.enthalpy(moist_air, cooled)
        )
        gas.assign(flow, flow, again)
        gas.add(flow, moist_air, air.recycled_ratio * leaked)
    furnace.gas_flow = flow[grid.MASS]

    # The O2 says where the heat is released. At the solution it also agrees on how much.
    heat = _dry_heat(plant) - unburnt * CARBON_HEAT - co * M_CO * CO_HEAT - bed.unburnt_hydrogen
    plant.time.heat_release = heat - firing.fuel_flow * LATENT_HEAT * inputs.fuel.moisture
    found = bed.cyclone.heat
    for zone in plant.zones:
        found += zone.heat
    for zone in plant.zones:
        zone.heat *= heat / found
    plant.solids.still_to_burn = bed.cyclone.heat * heat / found

    fuel_flow = firing.fuel_flow  # the accounts go by one kg of fuel
    firing.fly_ash, firing.bottom_ash = fly / fuel_flow, bottom / fuel_flow
    firing.sand, firing.sorbent_ratio = bed.make_up / fuel_flow, dosing.mass
    carbon = max(fuel_flow, _LEAST_FIRING * plant.solving.fuel_scale) * inputs.fuel.carbon
    firing.unburnt = min(in_ashes / carbon, MOST_UNBURNT)
    by_drying = stoichiometry.sorbent_heat(dosing, reaction) - LATENT_HEAT * inputs.fuel.moisture
    fed += fuel_flow * (feed_heat(plant, dosing) + by_drying)
    fed += bed.make_up * gas.species_enthalpy(grid.ASH, inputs.operating.ambient_temperature)
    fed -= bottom * gas.species_enthalpy(grid.ASH, plant.zones[0].temperature)
    returned = plant.solids.circulation * gas.species_enthalpy(
        grid.ASH, plant.zones[-1].temperature
    )
    return fed + returned - plant.solids.loop_cooling
