"""A slice of the furnace's height, as kernels see it."""

from cfbsim.plant.storage import Store
from cfbsim.solids.grading import ByClass


class Zone:
    """The first is the dense bed."""

    temperature: float  # at its top
    mean_temperature: float
    bottom: float
    top: float
    density: float
    aired: float  # share of the secondary air that has mixed in by its top
    surplus: float  # heat in less heat out, which the solver takes to zero
    conductance: float
    surface_conductance: float  # its part of the K A of the surface at hand
    step: float

    # Of the mixed and the profile furnace.
    burning: float  # share of what the bed leaves that burns below the top of this zone
    bed_radiation_share: float  # that it absorbs
    enrichment: float  # suspension density over that at the exit
    top_enrichment: float
    to_wall: float
    to_panel: float
    downflow: float  # kg/s of solids exchanged with the zone above
    reach: float  # share of its heat loss that mixing takes from the zone below
    burning_below: float  # the part of its `burning` whose heat goes there
    gas_capacity: float
    step_per_exit_step: float

    # Of the particle furnace. The first three are for the `Population` at hand.
    rising: ByClass  # the core's flow, times the zone's height
    held: ByClass
    clearing: ByClass  # m³/s of gas that the char clears of its O2
    splash: float  # kg/m²
    mass: float
    falling: float  # kg/s in the wall layer
    kinetics: float  # char's surface rate over that at 850 °C
    cleared: float  # by all the char
    carbon: float  # kmol/s burnt
    heat: float  # released
    o2: float  # in the dry gas at its top
    by_solids: float  # coefficients of heat transfer
    by_radiation: float
    layer_conductance: float  # K A between the wall layer and the wall
    foot_weight: float  # in its mean temperature
    step_per_foot_step: float
    chill: float  # how much colder the layer is than the core, in the mean
    chill_per_foot_step: float
    enthalpy: Store  # of one kg of its solids
