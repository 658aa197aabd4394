"""All that belongs to the whole boiler and to no one component, by its owner."""

import math

from cfbsim.combustion.char import Parts
from cfbsim.combustion.sorbent import Sorbent
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.combustion.trends import Conditions
from cfbsim.plant.bed import Bed
from cfbsim.plant.dynamics import Dynamics
from cfbsim.plant.fans import Fans
from cfbsim.plant.operating import Boiler, Combustion, LoadCurves, MakeUp, Operating
from cfbsim.plant.particles import Particles
from cfbsim.plant.prices import Costs, Prices
from cfbsim.plant.reference import Reference
from cfbsim.plant.storage import Time

NONE = -1  # in place of an index
FUEL_RANGE = (0.2, 4.0)  # times the first estimate
MOST_UNBURNT = 0.5  # of the fuel's carbon; a bed that leaves more has gone out


class Measured:
    """What a history's tags give. Each stands in for what the furnace would make of its key."""

    carbon_in_fly_ash: float = math.nan
    carbon_in_bottom_ash: float = math.nan  # only the particle furnace reads this one
    fly_ash_share: float = math.nan
    co: float = math.nan
    capture: float = math.nan


class Inputs:
    """The case's own tables, which no kernel may change."""

    boiler: Boiler
    operating: Operating
    load_curves: LoadCurves
    combustion: Combustion
    sorbent: Sorbent
    particles: Particles
    dynamics: Dynamics
    fans: Fans
    prices: Prices
    make_up: MakeUp  # a table that the case leaves out is all NaN
    reference: Reference
    fuel: Analysis
    fuel_parts: Parts
    reference_fuel: Analysis

    fuel_price: float  # its own, or NaN
    load: float
    # Monitoring sets these, and no case does.
    measured: Measured
    gas_temperature_factor: float = 1.0
    measured_exit_temperature: float  # if above 0, the accounts use it in place of the model's


class Firing:
    """The fuel and its burning."""

    fuel_flow: float
    fly_ash_share: float  # of all residue, its carbon included
    carbon_in_fly_ash: float
    carbon_in_bottom_ash: float
    co: float
    calcium_ratio: float
    sulfur_capture: float
    carbon_in_residue: float
    after_burning: float  # share of the heat that the cyclone's key gives it
    casing_share: float  # of the fuel's heat
    casing_ratio: float  # casing loss per unit of duty, 1/φ − 1

    # Per kg of fuel.
    stoichiometric_air: float  # moist
    gas_yield: float  # with that air
    released_heat: float
    feed_heat: float  # sensible, of fuel and limestone
    sorbent_ratio: float
    sand: float
    fly_ash: float
    bottom_ash: float

    now: Conditions
    then: Conditions  # at the reference
    reference_unburnt: float  # share of the fuel's carbon in the fly ash
    reference_air: float = 1.0  # stoichiometric, for one kg
    reference_dry_gas: float  # kmol from one kg, with no excess air
    unburnt: float  # share of the fuel's carbon
    reactivity: float  # of the limestone at its best temperature


class Air:
    """What the fans deliver to the furnace."""

    asked_excess: float
    asked_share: float
    given_flow: float  # NaN where the air follows the fuel
    excess: float  # the air ratio at the furnace exit, once the least flows are met
    primary_share: float
    primary_flow: float
    temperature: float  # after the fans and the coil: the mean of these two
    primary_temperature: float
    secondary_temperature: float
    primary_warming: float  # by the fan
    secondary_warming: float
    flow: float
    primary_enthalpy: float
    secondary_enthalpy: float

    recycled_ratio: float  # gas that is recirculated over gas that goes on
    recycled_leakage: float  # between the furnace and the tap
    # The recirculated gas, as the fuel and the spare air that made it.
    recycled_fuel: float
    recycled_air: float
    recycled_temperature: float


class Fluid:
    """Water or steam at one place."""

    flow: float
    pressure: float
    enthalpy: float
    temperature: float


class Water:
    """The ends of the water, steam and reheat paths."""

    feed: Fluid  # into the economizer
    heated: Fluid  # at the end of the water path
    to_walls: Fluid  # these two only in a once-through boiler
    from_walls: Fluid
    is_once_through: int
    steam_control: int = NONE  # the loop that holds the steam's set point
    steam_enthalpy: float  # at that set point
    tapped: float  # spray water that has passed the economizer
    raised: Fluid  # at the start of the steam path
    drained: Fluid  # what leaves between those two
    junction: int = NONE  # the component that stands between them
    steam: Fluid
    delivered: float  # the main steam
    heat_demand: float  # W that it and the reheat need
    set_pressure: float  # at the outlet
    # These three only in time.
    vented: float  # by the safety valve
    pumped: float  # towards the drum, or through a once-through boiler's walls
    yielding: float  # kg/s that the tubes would keep back for each Pa more
    spray: float
    cold_reheat: Fluid
    hot_reheat: Fluid
    reheat_spray: float


class Solids:
    """What the furnace, the cyclone and the coolers tell each other about the solids."""

    cyclone: int = NONE
    cyclone_efficiency: float
    cut_size: float  # at rating
    mixing_length: float  # of the cyclone
    lime_control: int = NONE  # the loop that moves the limestone
    particle_size: float
    particle_density: float
    bed_temperature: float

    status: int  # why the bed cannot be held, if it cannot
    inventory: float
    circulation: float
    still_to_burn: float  # W that the cyclone releases
    layer_flow: float  # down the walls, at their foot
    layer_temperature: float
    returned: float  # straight from the cyclone to the bed
    return_temperature: float
    loop_cooling: float  # heat that they lose between the furnace exit and their return

    bottom_ash_target: int = NONE  # a cooler
    bottom_ash_temperature: float  # where it crosses the boundary


class FanDuty:
    flow: float
    pressure: float  # its rise
    power: float  # electric


class Draught:
    """What the fans have to do."""

    primary: FanDuty
    secondary: FanDuty
    loop_seal: FanDuty
    induced: FanDuty
    recirculation: FanDuty
    power: float
    gas_drop: float  # from the furnace exit to the boiler's
    coil_duty: float


class Accounts:
    """Worked out from the solution."""

    exit: int  # the last component on the gas path
    exit_gas_flow: float
    exit_gas_temperature: float
    exit_o2: float
    exit_o2_wet: float
    exit_co: float  # these three by volume, in the dry gas
    exit_so2: float
    exit_nox: float
    acid_dew_point: float
    water_dew_point: float
    economizer_quality: float
    sorbent_flow: float
    make_up_flow: float
    fly_ash_flow: float
    bottom_ash_flow: float
    so2: float
    co: float
    nox: float
    n2o: float
    heat_retention: float
    hhv_fuel_efficiency: float
    hhv_gross_efficiency: float
    lhv_fuel_efficiency: float
    lhv_gross_efficiency: float
    dlt_efficiency: float
    net_efficiency: float
    db21_efficiency: float
    exergy_efficiency: float
    fuel_per_output: float
    costs: Costs  # per tonne of steam
    cost: float
    cost_per_day: float
    cost_per_output: float


class Solving:
    """The sizes by which the solver divides its unknowns, and how it fared."""

    heat_scale: float
    fuel_scale: float
    temperature_scale: float = 1000.0
    unit_scale: float = 1.0
    logarithm_scale: float = 10.0
    pressure_scale: float
    flow_scale: float
    per_time_step: float  # 1/Δt, which is 0 for a steady state

    status: int
    culprit: int
    passes: int
    has_rival: float  # 1 if another steady state was found
    residual: float


class Point:
    inputs: Inputs
    firing: Firing
    air: Air
    water: Water
    solids: Solids
    bed: Bed
    draught: Draught
    accounts: Accounts
    solving: Solving
    time: Time
