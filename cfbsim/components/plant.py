"""The boiler as kernels see it: records of numbers in SI, all views of one buffer.

The classes here name the fields. `solver.layout` turns them into numpy record types.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from cfbsim.base.compiled import Vector
from cfbsim.combustion.stoichiometry import Analysis

# The paths of the fluids that take up heat.
PATHS = ("water", "evaporator", "steam", "reheat", "air", "primary_air", "secondary_air")
WATER, EVAPORATOR, STEAM, REHEAT, AIR, PRIMARY_AIR, SECONDARY_AIR = range(len(PATHS))
NONE = -1


class Unit:
    """A component. It also has a field for each key and each `workspace` name of every kind."""

    # Wiring. Units are stored in the order in which they are computed, guests after their host.
    index: int
    kind: int
    guests: int  # surfaces that share this unit's gas zone
    upstream: int  # the unit whose gas this one takes
    path: int
    downstream: int  # the next unit on the fluid's path
    control: int
    drop_share: float  # of the path's pressure drop

    gas_share: float  # of the upstream unit's gas
    gas_flow: float
    gas_in: float
    gas_cooled: float  # at the end of the surface, before air leaks in
    gas_out: float
    gas_velocity: float
    gas_side: float  # coefficient from the gas to the tube, fouling included
    leak_flow: float
    leak_enthalpy: float

    fluid_flow: float  # at the outlet
    pressure_in: float
    pressure_out: float
    enthalpy_in: float
    enthalpy_out: float
    fluid_in: float
    fluid_out: float
    response: float  # 1/(m c_p)
    heat_to_saturation: float
    film_group: float
    bypassed: float  # share of the fluid that goes round the surface
    spray_asked: float
    injected: float  # as much of it as the path can take

    coefficient: float  # K
    conductance: float  # K A
    duty: float
    casing_loss: float
    position: float  # of a handle

    total_area: float
    mean_difference: float
    mismatch: float  # heat balance against heat transfer

    def __getattr__(self, name: str) -> float:
        raise NotImplementedError

    def __setattr__(self, name: str, value: float) -> None:
        raise NotImplementedError


class Zone:
    """A slice of the furnace's height; the first is the dense bed."""

    temperature: float
    bottom: float
    top: float
    burnt: float  # share of the furnace's heat release below the top of this zone
    enrichment: float  # suspension density over that at the exit
    downflow: float  # solids falling through the top, per unit of circulation
    density: float
    to_wall: float
    to_panel: float
    surplus: float  # heat in less heat out, which the solver takes to zero
    conductance: float
    gas_capacity: float
    step: float
    step_per_exit_step: float


class Loop:
    """A control: it moves its handles until the sensor reads the set point."""

    sensor: int  # places in the buffer
    set_point: int
    value: float
    offset: float
    gain: float
    demand: float  # 0 with every handle at its minimum, 1 at its maximum


class Point:
    """The operating point. The case's own tables are nested in it under their names."""

    boiler: Any
    operating: Any
    load_curves: Any
    combustion: Any
    sorbent: Any
    fuel: Analysis

    drum: int  # NONE in a section of a boiler
    bottom_ash_target: int  # a cooler, or NONE
    exit: int  # the last unit on the gas path

    # Inputs that monitoring sets, and no case.
    gas_temperature_factor: float
    measured_exit_temperature: float  # if above 0, the accounts use it in place of the model's

    # Fixed while the solver iterates.
    load: float
    excess_air: float
    primary_share: float
    gas_temperature: float
    air_temperature: float
    feedwater_temperature: float
    feedwater_pressure: float
    feedwater_enthalpy: float
    drum_pressure: float
    saturation_temperature: float
    liquid_enthalpy: float
    vapour_enthalpy: float
    reheat_flow: float
    reheat_pressure: float
    reheat_inlet_pressure: float
    reheat_inlet_temperature: float
    reheat_inlet_enthalpy: float
    heat_scale: float
    fuel_scale: float
    temperature_scale: float
    unit_scale: float
    casing_share: float  # of the fuel's heat
    # Per kg of fuel.
    stoichiometric_air: float  # moist
    released_heat: float
    feed_heat: float  # sensible, of fuel and limestone
    sorbent_ratio: float
    sulfur_capture: float
    carbon_in_residue: float
    fly_ash: float
    bottom_ash: float

    # Changed by each pass.
    fuel_flow: float
    casing_ratio: float  # casing loss per unit of duty, 1/φ − 1
    combustion_air: float
    primary_enthalpy: float
    secondary_enthalpy: float
    feedwater_flow: float
    economizer_enthalpy: float
    economizer_temperature: float
    blowdown_flow: float
    spray: float
    reheat_spray: float
    steam_enthalpy: float
    steam_temperature: float
    reheat_enthalpy: float
    reheat_temperature: float
    bottom_ash_temperature: float  # where it crosses the boundary
    recycled_fuel: float  # the recirculated gas, as the fuel and the spare air that made it
    recycled_air: float
    recycled_temperature: float
    circulation: float
    loop_cooling: float  # heat that the solids lose between the furnace exit and their return

    # Worked out from the solution.
    exit_gas_flow: float
    exit_gas_temperature: float
    exit_o2: float
    acid_dew_point: float
    economizer_quality: float
    sorbent_flow: float
    heat_retention: float
    hhv_fuel_efficiency: float
    hhv_gross_efficiency: float
    lhv_fuel_efficiency: float
    lhv_gross_efficiency: float
    dlt_efficiency: float
    db21_efficiency: float
    exergy_efficiency: float
    fuel_per_output: float

    status: int
    culprit: int
    passes: int
    residual: float


class Plant(NamedTuple):
    buffer: Vector
    point: Point
    units: Sequence[Unit]
    zones: Sequence[Zone]
    loops: Sequence[Loop]
    first_on_path: Sequence[int]
    gases: Vector  # the flow that leaves each unit, and then the rows below


# The last rows of `gases`: one kg of fuel burnt in stoichiometric air with its fly ash, one kg
# of moist air, and room to work.
PRODUCTS, MOIST_AIR, SCRATCH = -3, -2, -1
