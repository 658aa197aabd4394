"""What the particle furnace knows of its solids and of the gas that lifts them."""

from collections.abc import Sequence
from typing import Annotated

from cfbsim.base.compiled import Times
from cfbsim.combustion.char import MOST_PARTS
from cfbsim.plant.storage import Store
from cfbsim.plant.zone import Zone
from cfbsim.solids.grading import CLASSES, ByClass, Grading, Population

Stores = Annotated[Sequence[Store], Times(CLASSES)]


class Wind:
    """The gas: at the grid, just under the secondary air, and above that."""

    grid_velocity: float
    low_velocity: float
    low_density: float
    velocity: float
    density: float
    viscosity: float  # at the bed's temperature
    pace: float  # the cyclone's flow over its rated one


class FuelSolids:
    """Of one fuel of a blend."""

    hard_ash: Grading
    char: Grading
    mass: Stores  # of char


class Bed:
    # The solver's unknowns, as logarithms over a usual value.
    log_depth: float
    log_bed_o2: float
    log_upper_o2: float

    nozzles: float  # height of the secondary air
    throat: float  # the cross-section there
    depth: float  # kg/m² of the dense bed and its splash
    splashed: float  # kg/s thrown up past the nozzles
    wind: Wind
    cyclone: Zone

    soft_ash: Grading
    stone: Grading
    sand: Grading
    dust: Grading
    tested_hard_ash: Grading  # of the [reference]
    tested_stone: Grading
    fuels: Annotated[Sequence[FuelSolids], Times(MOST_PARTS)]
    fuel_ash: ByClass  # the sizes of one kg
    grade_curve: ByClass  # each size to the power `sharpness`
    sharpness: float
    lime: ByClass  # the molar Ca/S that can react
    shell: ByClass  # how far its sulfation gets, in all the fuel's SO2

    ash: Population  # with the lime and the sand
    char: Population  # of the fuel at hand
    film: ByClass

    # In kg/s. The ashes are without their char.
    ash_fed: float
    drain: float
    make_up: float
    fly_ash: float
    bottom_ash: float
    char_fed: float
    char_burnt: float
    char_kept: float
    fly_char: float
    bottom_char: float
    unburnt_gas: float  # W
    unburnt_hydrogen: float  # the part of that, in a starved fire, which cannot count as CO

    # In time.
    ash_mass: Stores
    filled: float  # the ash that there is, over that of the trial depth
    heat: Store  # of all the furnace's solids
    outflow: Store  # kg/s of the drain less the sand, which the next step is to have
    capture: Store
    drying_time: float  # until the fuel has given off its water and its volatiles

    char_mass: float
    cut_size: float  # at this gas flow
    internal_flux: float
    inventory_size: float
    circulating_size: float
    fly_ash_size: float
    bottom_ash_size: float
