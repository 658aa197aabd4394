"""The constants of the particle furnace."""

from typing import Any

from cfbsim.base.schema import Table, Written, assumed
from cfbsim.base.units import (
    DENSITY,
    DURATION,
    GRAIN_SIZE,
    LENGTH,
    NUMBER,
    PERCENT,
    TEMPERATURE,
    VELOCITY,
)

CUT_SIZE = GRAIN_SIZE, "3 um", "200 um"
USUAL_CUT_SIZE = "22 um"


def _share(description: str, default: str) -> Any:
    return assumed(PERCENT, "1 %", "100 %", description, default)


def _median(description: str, default: str) -> Any:
    return assumed(GRAIN_SIZE, "10 um", "5 mm", f"Median of {description}", default)


def _spread(description: str, default: Written) -> Any:
    return assumed(NUMBER, 0.5, 6, f"Rosin-Rammler exponent of {description}", default)


class Particles(Table):
    """The constants of `furnace.model = "particles"`. One set serves all boilers.

    None was measured for its own sake. Some were fitted to published boilers: see Validation.
    """

    soft_ash_size: float = _median("the soft ash", "34 um")
    soft_ash_spread: float = _spread("the soft ash", 1.3)
    hard_ash_size: float = assumed(NUMBER, 0.05, 1, "A coal's hard ash, over fuel.size", 0.4)
    soil_size: float = _median("the hard ash of biomass, which is soil", "0.4 mm")
    char_size: float = assumed(NUMBER, 0.05, 1.5, "The char, over fuel.size", 0.7)
    crushing_spread: float = _spread("char and hard ash", 0.9)
    stone_spread: float = _spread("the limestone", 1.1)
    sand_size: float = _median("the make-up sand", "265 um")
    sand_spread: float = _spread("that sand", 3.0)
    dust_size: float = _median("what wears off", "25 um")
    dust_spread: float = _spread("that dust", 2.0)
    ash_wear: float = assumed(NUMBER, 0, 1e-5, "Share worn off for each m of grid gas", 2e-7)
    char_wear: float = assumed(
        NUMBER, 0, 1e-5, "Of the bed's char: m worn for each m of it", 1.4e-7
    )

    lift: float = assumed(NUMBER, 0.5, 100, "Times Geldart's elutriation constant", 14.0)
    dense_bed: float = assumed(DENSITY, "300 kg/m3", "2000 kg/m3", "A dense bed's", "900 kg/m3")
    splash_decay: float = assumed(NUMBER, 0.5, 20, "Per m, times the gas velocity: 1/s", 3.5)
    core_decay: float = assumed(NUMBER, 0.01, 1, "Per m, times the solids' velocity: 1/s", 0.1)
    layer_velocity: float = assumed(VELOCITY, "0.5 m/s", "20 m/s", "Of the wall layer", "8 m/s")
    layer_renewal: float = assumed(
        LENGTH, "1 m", "200 m", "The fall in which that is exchanged with the core", "40 m"
    )
    rated_gas: float = assumed(NUMBER, 0.5, 4, "The gas of cut_size, over the rated steam", 1.4)
    cut_sharpness: float = assumed(NUMBER, 1, 10, "Exponent of the cyclone's grade curve", 4.2)
    cyclone_time: float = assumed(DURATION, "0.1 s", "10 s", "The stay there, at rating", "1.5 s")
    fines_drained: float = _share("Fines in the drain, over fines in the bed", "30 %")
    char_drained: float = _share("The same for char, which floats", "35 %")

    coal_density: float = assumed(
        DENSITY, "500 kg/m3", "2500 kg/m3", "Of a fuel that would be all char", "1450 kg/m3"
    )
    slowest_char: float = assumed(
        VELOCITY, "0.001 m/s", "1 m/s", "Surface rate at 850 °C, with no volatiles", "0.035 m/s"
    )
    fastest_char: float = assumed(VELOCITY, "0.1 m/s", "20 m/s", "The same, for wood", "2.1 m/s")
    middle_rank: float = _share("The volatiles_daf half way between, in logarithms", "40 %")
    rank_width: float = _share("The width of that logistic curve", "10 %")
    char_activation: float = assumed(NUMBER, 0, 30_000, "E/R of that rate, in K", 12_000)
    bed_contact: float = _share("O2 at the bed's char, over the mean in its gas", "67 %")
    bed_volatiles: float = _share("Of the volatiles: they meet the primary air", "50 %")
    char_to_co: float = _share("Of the char that burns: it leaves the particle as CO", "60 %")
    jet_length: float = assumed(LENGTH, "0.5 m", "30 m", "Secondary air mixes in over it", "4 m")
    stray_air: float = assumed(
        PERCENT, "0 %", "50 %", "Of the secondary air: it stays clear of the fuel", "12 %"
    )
    gas_mixing: float = assumed(NUMBER, 0.1, 50, "Gas burns, per m, at this times its O2", 2.8)
    gas_rate: float = assumed(NUMBER, 10, 1e6, "Mixed gas burns, per s, at this times its O2", 700)
    gas_activation: float = assumed(NUMBER, 0, 30_000, "E/R of that rate, in K", 20_000)

    emissivity: float = assumed(NUMBER, 0.05, 1, "Between the core and a wall", 0.44)
    panel_transfer: float = _share("A panel's coefficient, over a wall's", "85 %")

    sulfation: float = assumed(NUMBER, 1e-5, 1, "The sulfated shell over √(SO2 × stay), SI", 2.6e-3)
    most_sulfated: float = _share("Of the lime, when its pores are full", "69 %")
    sulfation_activation: float = assumed(NUMBER, 0, 15_000, "E/R of that shell, in K", 5000)
    release_activation: float = assumed(
        NUMBER, 16_000, 100_000, "E/R at which a hot bed frees the sulfur again, in K", 45_000
    )
    capture_best: float = assumed(
        TEMPERATURE, "750 degC", "950 degC", "The bed in which lime works best", "850 degC"
    )
    free_lime: float = assumed(PERCENT, "0 %", "100 %", "Of the ash's CaO: it can react", "30 %")
