"""Results as users get them: nested dictionaries whose keys end in their units."""

from functools import cache
from typing import Any, TypeVar, cast

from cfbsim.base import units
from cfbsim.base.units import Amount

T = TypeVar("T")

_CONTAINERS = (dict, list)
_SUFFIXES = {
    "_C": (units.TEMPERATURE, "degC"),
    "_K": (units.TEMPERATURE_DIFFERENCE, "K"),
    "_kg_s": (units.MASS_FLOW, "kg/s"),
    "_kW": (units.POWER, "kW"),
    "_MPa": (units.PRESSURE, "MPa(a)"),
    "_kPa": (units.BAROMETRIC, "kPa"),
    "_Pa": (units.DRAUGHT, "Pa"),
    "_K_min": (units.HEATING_RATE, "K/min"),
    "_min": (units.DURATION, "min"),
    "_t": (units.MASS, "t"),
    "_mg_Nm3": (units.EMISSION, "mg/Nm3"),
    "_bar": (units.PRESSURE_DIFFERENCE, "bar"),
    "_pct": (units.PERCENT, "%"),
    "_W_m2K": (units.COEFFICIENT, "W/(m2 K)"),
    "_m2": (units.AREA, "m2"),
    "_m_s": (units.VELOCITY, "m/s"),
    "_kg_m3": (units.DENSITY, "kg/m3"),
    "_kJ_kg": (units.SPECIFIC_ENERGY, "kJ/kg"),
    "_ppm": (units.PPM, "ppm"),
    "_per_t_steam": (units.MONEY, ""),
    "_per_day": (units.MONEY, ""),
    "_m3": (units.VOLUME, "m3"),
    "_h": (units.HOURS, "h"),
    "_m": (units.LENGTH, "m"),
    "_mm": (units.LUMP_SIZE, "mm"),
    "_um": (units.GRAIN_SIZE, "um"),
}


class Fields(dict[str, Any]):
    """A dictionary whose keys can also be read as attributes."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"no result named {name!r}; there are {', '.join(self)}") from None

    def amount(self, key: str, decimals: int | None = None) -> Amount | None:
        """The value in SI with its kind, for a report."""
        kind, unit = unit_of(key)
        return None if self.get(key) is None else Amount(unit.to_si(self[key]), kind, decimals)


def copied(value: T) -> T:
    """Dictionaries and lists at any depth, so that a caller may change what it is handed."""
    found: Any = value
    if isinstance(found, dict):
        found = type(found)(found)
        items: Any = found.items()
    elif isinstance(found, list):
        items = enumerate(found := found.copy())
    else:
        return value
    for key, inner in items:
        if isinstance(inner, _CONTAINERS):
            found[key] = copied(inner)
    return cast(T, found)


@cache
def unit_of(key: str) -> tuple[units.Kind, units.Unit]:
    for suffix, (kind, spelling) in _SUFFIXES.items():
        if f"_{key}".replace(".per_", "_per_").endswith(suffix):
            return kind, kind.unit(spelling)
    return units.NUMBER, units.Unit(1.0)


@cache
def suffix_of(kind: units.Kind) -> str:
    if kind is units.MONEY:
        return ""
    kind = units.MASS_FLOW if kind is units.AIR_FLOW else kind
    return next((suffix for suffix, (other, _) in _SUFFIXES.items() if other is kind), "")


def in_key_units(**values: float | None) -> Fields:
    """SI values, each converted to the unit that its key ends in."""
    for key, value in values.items():
        if value is not None:
            values[key] = float(unit_of(key)[1].from_si(value))
    return Fields(values)


def percentages(heats: Any, whole: float) -> Fields:
    """The fields of a named tuple, each in percent of `whole`."""
    return Fields(zip(heats._fields, [float(100 * heat / whole) for heat in heats], strict=True))
