"""The limits that a case sets."""

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, assumed, quantity
from cfbsim.base.units import (
    EMISSION,
    HEATING_RATE,
    LUMP_SIZE,
    NUMBER,
    PERCENT,
    TEMPERATURE_DIFFERENCE,
    VELOCITY,
)
from cfbsim.plant.operating import GAS_TEMPERATURE, STEAM_TEMPERATURE, Range

_EMITTED: Range = EMISSION, "1 mg/Nm3", "20000 mg/Nm3"
_BAND: Range = TEMPERATURE_DIFFERENCE, "0.1 K", "300 K"


class Limits(Table):
    """What an operator watches. Crossing one gives a warning, or a flag in a table."""

    bed_low: float = quantity(*GAS_TEMPERATURE, "Coldest good bed", "780 degC")
    bed_high: float = quantity(*GAS_TEMPERATURE, "Hottest good bed", "950 degC")
    velocity_low: float = quantity(VELOCITY, "0 m/s", "20 m/s", "In the furnace", "2.2 m/s")
    velocity_high: float = quantity(VELOCITY, "0 m/s", "20 m/s", "In the furnace", "6 m/s")
    dew_point_margin: float = quantity(
        TEMPERATURE_DIFFERENCE, "0 K", "100 K", "Exit gas above the acid dew point", "10 K"
    )
    cold_end_above_acid: float = assumed(
        TEMPERATURE_DIFFERENCE,
        "-100 K",
        "100 K",
        "Air heater metal above the acid dew point",
        "5 K",
    )
    cold_end_above_water: float = assumed(
        TEMPERATURE_DIFFERENCE,
        "-50 K",
        "100 K",
        "Or above the water's, if lime takes the SO3",
        "20 K",
    )
    wear: float = assumed(NUMBER, 1, 100, "Highest wear index", 2.0)
    so2: float | None = quantity(*_EMITTED, "At the reference O2")
    nox: float | None = quantity(*_EMITTED, "At the reference O2, before any SNCR")
    sncr_low: float = quantity(*GAS_TEMPERATURE, "Coldest cyclone in which SNCR works", "800 degC")
    sncr_high: float = quantity(*GAS_TEMPERATURE, "Hottest", "1100 degC")
    alkali: float = assumed(
        NUMBER, 0, 10, "Sintering needs this many kg of K2O + Na2O per GJ", 0.17
    )
    iron_over_alkali: float = assumed(NUMBER, 0, 10, "And less Fe2O3 over them than this", 0.15)
    sintering_bed: float = assumed(*GAS_TEMPERATURE, "And a bed above this", "800 degC")
    chlorine: float = assumed(PERCENT, "0 %", "5 %", "Corrosion needs this much Cl, dry", "0.1 %")
    sulfur_over_chlorine: float = assumed(
        NUMBER, 0, 100, "And a molar 2S/Cl in the gas below this", 4.0
    )
    corroding_steam: float = assumed(*STEAM_TEMPERATURE, "And steam above this", "450 degC")
    steam_pressure: float = assumed(
        PERCENT, "0.01 %", "100 %", "In time: off its set point, of the rated pressure", "5 %"
    )
    steam_temperature: float = assumed(*_BAND, "In time: off its set point", "10 K")
    reheat_temperature: float = assumed(*_BAND, "In time: off its set point", "15 K")
    drum_level: float = assumed(LUMP_SIZE, "1 mm", "1000 mm", "In time: off normal", "75 mm")
    drum_heating: float = assumed(
        HEATING_RATE, "0.01 K/min", "100 K/min", "In time: of its water, up or down", "2 K/min"
    )
    o2_low: float = assumed(PERCENT, "0 %", "17 %", "In time: dry, at the furnace exit", "1.5 %")

    def check(self) -> None:
        for name in ("bed", "velocity", "sncr"):
            if getattr(self, f"{name}_low") >= getattr(self, f"{name}_high"):
                raise KeyProblem(f"{name}_low", Note("must be below {name}_high.", name=name))
