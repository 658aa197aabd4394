"""What reports call the result keys."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from cfbsim.base.fields import suffix_of, unit_of
from cfbsim.base.notes import Name, Note, listed
from cfbsim.reports.content import Status, Term

EFFICIENCIES = {
    "asme_ptc4.hhv.fuel": Note("ASME PTC 4 fuel, HHV"),
    "asme_ptc4.hhv.gross": Note("ASME PTC 4 gross, HHV"),
    "asme_ptc4.lhv.fuel": Note("ASME PTC 4 fuel, LHV"),
    "asme_ptc4.lhv.gross": Note("ASME PTC 4 gross, LHV"),
    "dlt964": Note("DL/T 964 and GB 10184"),
    "input_output.lhv": Note("Input-output, LHV"),
    "net": Note("Net of the fans' power"),
    "gbt10180": Note("GB/T 10180 simple test"),
    "db21": Note("Exergy by DB21/T 2567"),
    "streams": Note("Exergy by streams"),
}

LOSSES = {
    "dry_gas": Note("Dry gas"),
    "water_from_hydrogen": Note("Water from hydrogen"),
    "fuel_moisture": Note("Fuel moisture"),
    "air_moisture": Note("Air moisture"),
    "sorbent_moisture": Note("Sorbent moisture"),
    "condensation": Note("Condensation"),
    "unburnt_carbon": Note("Unburnt carbon"),
    "unburnt_gas": Note("Unburnt gas"),
    "nox": Note("NOx formation"),
    "ash_heat": Note("Ash heat"),
    "surface": Note("Surface"),
    "calcination": Note("Calcination"),
    "sulfation": Note("Sulfation"),
    "q2": Note("q2 exit gas"),
    "q3": Note("q3 unburnt gas"),
    "q4": Note("q4 unburnt solids"),
    "q5": Note("q5 surface"),
    "q6": Note("q6 ash heat"),
    "q7": Note("q7 desulfurization"),
    "e2": Note("e2 exit gas"),
    "e3": Note("e3 unburnt gas"),
    "e4": Note("e4 unburnt solids"),
    "e5": Note("e5 casing"),
    "e6": Note("e6 slag"),
    "e7": Note("e7 combustion"),
    "e8": Note("e8 heat transfer"),
    "combustion": Note("Combustion"),
    "heat_transfer": Note("Heat transfer"),
    "exit_gas": Note("Exit gas"),
    "ash": Note("Ash and spent limestone"),
    "casing": Note("Casing"),
    "blowdown": Note("Blowdown"),
}

CREDITS = {
    "dry_air": Note("Credit: dry air"),
    "air_moisture": Note("Credit: air moisture"),
    "fuel_sensible_heat": Note("Credit: fuel sensible heat"),
    "sorbent_sensible_heat": Note("Credit: sorbent sensible heat"),
    "sulfation": Note("Credit: sulfation"),
    "drive_power": Note("Credit: drive power"),
}

BRIDGE = {
    "heating_value": Note("LHV in place of HHV"),
    "credits_as_input": Note("Credits counted as input"),
    "reference_and_boundary": Note("Reference temperature and boundary"),
    "sorbent": Note("Limestone as one net loss"),
    "ash": Note("Ash shares and heat capacity"),
    "surface_and_nox": Note("Surface loss and NOx"),
    "excess_air_formula": Note("Excess air as 21/(21 − O2)"),
    "rest": Note("Unexplained rest"),
}

REMEDIES = {
    "less_excess_air": Note("Excess air ratio 0.05 lower"),
    "less_in_leakage": Note("In-leakage halved"),
    "clean_surfaces": Note("Back pass cleaned"),
    "less_unburnt_carbon": Note("Carbon in ash halved"),
}

CORRECTIONS = {
    "tested": Note("As tested"),
    "feedwater": Note("+ feedwater"),
    "inlet_air": Note("+ inlet air"),
    "fuel": Note("+ design fuel"),
}

FLAGS = {
    "bed_temperature": Note("Bed temperature outside its window"),
    "spray_exhausted": Note("Spray exhausted"),
    "control_at_limit": Note("Another control at its limit"),
    "fluidizing_velocity": Note("Fluidizing velocity outside its window"),
    "steaming_economizer": Note("Steaming economizer"),
    "acid_dew_point": Note("Exit gas near the acid dew point"),
    "outside_calibration": Note("Outside the calibrated range"),
    "defluidization": Note("Coarse solids not fluidized"),
    "sncr_window": Note("Cyclone outside the SNCR window"),
    "emissions": Note("An emission above its limit"),
    "agglomeration": Note("Bed agglomeration likely"),
    "chlorine_corrosion": Note("Chlorine corrosion likely"),
    "fan_limit": Note("A fan beyond its limit"),
    "metal_temperature": Note("Tube metal above its limit"),
    "cold_end": Note("Air heater's cold end near the dew point"),
    "wear": Note("Wear well above design"),
    "several_states": Note("More than one steady state"),
    "after_gap": Note("After a gap in time"),
    "sodium_fouling": Note("Sodium fouling likely"),
}

_SCREENS = {
    "sodium_fouling": Note("sodium fouling"),
    "agglomeration": Note("agglomeration"),
    "chlorine_corrosion": Note("chlorine corrosion"),
    "acid_dew_point": Note("the acid dew point"),
    "cold_end": Note("the cold end"),
    "emissions": Note("the emissions"),
    "sncr_window": Note("the SNCR window"),
    "wear": Note("tube wear"),
    "metal_temperature": Note("the metal of tubes that carry no steam"),
}

PATHS = {
    "gas": Note("Flue gas"),
    "solids": Note("Circulating solids"),
    "water": Note("Feedwater"),
    "evaporator": Note("Boiling water"),
    "steam": Note("Steam"),
    "reheat": Note("Reheat steam"),
    "air": Note("Air"),
    "primary_air": Note("Primary air"),
    "secondary_air": Note("Secondary air"),
}

PROFILE = {
    "temperature_C": Note("Temperature"),
    "density_kg_m3": Note("Density"),
    "o2_dry_pct": Note("O2, dry"),
}

ASHES = {
    "fly_ash": Note("Fly ash, past the cyclone"),
    "circulating": Note("Circulating ash"),
    "bottom_ash": Note("Bottom ash"),
}

_AXES = {"load_pct": Note("Load"), "blend_pct": Note("Second fuel's share"), "fuel": Note("Fuel")}


def not_checked(flags: Iterable[str]) -> Note:
    names = (_SCREENS.get(flag) or FLAGS[flag] for flag in dict.fromkeys(flags))
    return Note("Not checked: {limits}", limits=listed(names))


def axis(key: str) -> str:
    """The title of a sweep's axis, without the unit that its key ends in."""
    if key.startswith("set.") and key.count(".") > 1:
        return Note("{key}, as set", key=axis(key.removeprefix("set.")))
    return _AXES.get(key) or Name(key.removesuffix(suffix_of(unit_of(key)[0])))


def choice(key: str, value: str) -> str:
    """A value of an axis that is no number."""
    return value if key == "fuel" else Term(value, key.rpartition(".")[2])


def column(key: str) -> str:
    """The title of any column of a sweep or a monitoring run."""
    group, _, rest = key.partition(".")
    if group == "flag" and rest in FLAGS:
        return FLAGS[rest]
    if group in ("efficiency", "exergy"):
        method = rest.removesuffix("_pct").removesuffix(".efficiency")
        return EFFICIENCIES.get(method) or EFFICIENCIES.get(method.removesuffix(".gross"), key)
    return axis(key)


def unit(key: str) -> str:
    """The unit that a key ends in, which may differ from the one that reports show."""
    kind, key_unit = unit_of(key)
    spellings = (kind.metric, *(names.split("|")[0] for names in kind.spellings))
    return replace(kind, metric=next(s for s in spellings if kind.unit(s) == key_unit)).symbol()


def status(text: str, notes: Mapping[str, Note]) -> Status:
    return Status(notes.get(text, text))


def limit(text: str) -> str:
    """Such as "limits.bed_high" or "furnace.bed_C<=880"."""
    key, *rest = re.split(r"(\s*[<>]=?)", text, maxsplit=1)
    return listed([Name(key), *rest], "")
