"""Units as engineers write them, to and from SI.

Each kind of quantity lists its own spellings. That makes letter case harmless, lets an error
offer the right choices, and keeps a unit registry off the start-up path. The tests check every
factor against pint.
"""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, SupportsIndex, TypeVar

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.constants import ATMOSPHERE, GRAVITY, M_AIR, NORMAL_MOLAR_VOLUME, ZERO_CELSIUS
from cfbsim.base.errors import ValueProblem, choices_of
from cfbsim.base.notes import Note

Values = TypeVar("Values", float, NDArray[np.float64])

POUND, FOOT, INCH, HOUR = 0.45359237, 0.3048, 0.0254, 3600.0
KCAL, BTU = 4186.8, 1055.05585262  # both of the International Steam Tables
RANKINE = 5 / 9
# Of a value or a heading. The time that a pattern takes can grow with the square of a text.
LONGEST_TEXT = 300


class Gauge(float):
    """A pressure in Pa above the atmosphere's."""


class Bare(float):
    """A percentage that was written without its sign, and so may be a fraction."""


class AtOxygen(float):
    """A concentration as it would be in gas with the dry O2 `o2`."""

    o2: float

    @classmethod
    def of(cls, value: float, o2: float) -> "AtOxygen":
        stated = cls(value)
        stated.o2 = o2
        return stated


class Unit(NamedTuple):
    factor: float
    offset: float = 0.0
    gauge: bool = False

    def to_si(self, value: Values) -> Values:
        return value * self.factor + self.offset

    def from_si(self, value: Values) -> Values:
        return (value - self.offset) / self.factor

    def is_like(self, other: "Unit") -> bool:
        """But for rounding, as "1000 lb/hr" is like "klb/hr"."""
        return self[1:] == other[1:] and math.isclose(self.factor, other.factor)


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of quantity, with the units in which reports show it."""

    name: Note
    metric: str
    us: str
    decimals: int
    spellings: Mapping[str, float | Unit] = field(repr=False)  # synonyms are joined by "|"

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        """Kinds are told apart by identity, so those of this module are pickled by name."""
        names = (name for name, value in globals().items() if value is self)
        return next(names, None) or super().__reduce_ex__(protocol)

    def unit(self, spelling: str) -> Unit:
        """The unit that `spelling` names. A ValueProblem completes a sentence about the value."""
        return _find_unit(self, spelling)

    def symbol(self, us_units: bool = False) -> str:
        spelling = self.us if us_units else self.metric
        if spelling == "um":
            return "μm"
        return (
            spelling.replace("deg", "°").replace("2", "²").replace("H²O", "H2O").replace("3", "³")
        )

    def write(self, value: float, digits: int = 6) -> float | str:
        """An SI value as a case file holds it."""
        spelling = "MPa(g)" if isinstance(value, Gauge) else self.metric
        number = f"{self.unit(spelling).from_si(value):.{digits}g}"
        return f"{number} {spelling}" if spelling else float(number)


class Amount(NamedTuple):
    """An SI value for display."""

    value: float
    kind: Kind
    decimals: int | None = None

    def number(self, us_units: bool = False) -> float:
        return self.kind.unit(self.kind.us if us_units else self.kind.metric).from_si(self.value)

    @property
    def places(self) -> int:
        return self.kind.decimals if self.decimals is None else self.decimals

    def digits(self, us_units: bool = False) -> str:
        return f"{self.number(us_units):z.{self.places}f}"

    def text(self, us_units: bool = False) -> str:
        return f"{self.digits(us_units)} {self.kind.symbol(us_units)}".strip()

    def __format__(self, specification: str) -> str:
        return self.text()


_PASCALS = {
    "MPa|兆帕": 1e6,
    "kPa|千帕": 1e3,
    "Pa": 1.0,
    "bar": 1e5,
    "mbar|hPa": 100.0,
    "psi": POUND * GRAVITY / INCH**2,
    "kg/cm2|kgf/cm2|at|ksc": GRAVITY * 1e4,
    "atm": ATMOSPHERE,
    "mmHg": 133.322387415,
    "inHg": 133.322387415 * 25.4,
    "mmH2O|mmWC": GRAVITY,
    "inH2O|inWC": GRAVITY * 25.4,
}


def _marked(*marks: str, gauge: bool = False) -> dict[str, Unit]:
    return {
        "|".join(name + mark for name in names.split("|") for mark in marks): Unit(size, 0, gauge)
        for names, size in _PASCALS.items()
    }


_ABSOLUTE = _marked("(a)", "a", " abs", " absolute", " 绝压", " 绝对")
_CELSIUS, _FAHRENHEIT = "degC|°C|C|celsius|摄氏度", "degF|°F|F|fahrenheit"

NUMBER = Kind(Note("number"), "", "", 3, {"|-|kg/kg": 1.0})
MONEY = Kind(Note("price"), "", "", 2, {"": 1.0})  # in any one currency
PERCENT = Kind(Note("percentage"), "%", "%", 2, {
    "%|percent|pct|wt%|vol%|%wt|%vol|": 0.01, "fraction": 1.0, "g/kg": 1e-3, "mg/kg|ppm": 1e-6,
})  # fmt: skip
PPM = Kind(Note("concentration"), "ppm", "ppm", 0, {"ppm|ppmv|ppmvd|uL/L|μL/L": 1e-6, "%": 0.01})
HUMIDITY = Kind(Note("humidity"), "kg/kg", "lb/lb", 4, {"kg/kg|lb/lb|": 1.0, "g/kg": 1e-3})
TEMPERATURE = Kind(Note("temperature"), "degC", "degF", 1, {
    _CELSIUS: Unit(1.0, ZERO_CELSIUS),
    _FAHRENHEIT: Unit(RANKINE, ZERO_CELSIUS - 32 * RANKINE),
    "K|kelvin": 1.0,
})  # fmt: skip
TEMPERATURE_DIFFERENCE = Kind(Note("temperature difference"), "K", "degF", 1, {
    f"K|{_CELSIUS}": 1.0, _FAHRENHEIT: RANKINE,
})  # fmt: skip
PRESSURE = Kind(Note("pressure"), "MPa(a)", "psia", 2, {
    **_ABSOLUTE, **_marked("(g)", "g", "ü", " gauge", " 表压", " 表", gauge=True),
})  # fmt: skip
BAROMETRIC = Kind(Note("barometric pressure"), "kPa", "inHg", 2, {**_PASCALS, **_ABSOLUTE})
PRESSURE_DIFFERENCE = Kind(Note("pressure difference"), "MPa", "psi", 2, _PASCALS)
DRAUGHT = Kind(Note("pressure difference of gas"), "kPa", "inH2O", 2, _PASCALS)
MASS = Kind(
    Note("mass"), "t", "klb", 1, {"t|tonne": 1000.0, "kg": 1.0, "klb": 1000 * POUND, "lb": POUND}
)
MASS_FLOW = Kind(Note("mass flow"), "t/h", "klb/hr", 2, {
    "t/h|t/hr|tonne/h|tonnes/h|metric ton/h|吨/时|吨/小时": 1000 / HOUR,
    "t/d|t/day": 1000 / HOUR / 24,
    "kg/s": 1.0,
    "kg/h|kg/hr": 1 / HOUR,
    "klb/hr|klb/h|kpph": 1000 * POUND / HOUR,
    "lb/hr|lb/h|lbm/hr|lbs/hr|pph": POUND / HOUR,
    "lb/s": POUND,
    "short ton/h|short ton/hr|short tons/h|ston/h|stph": 2000 * POUND / HOUR,
})  # fmt: skip
_NORMAL_AIR = M_AIR / NORMAL_MOLAR_VOLUME  # kg/m³, dry, at 0 °C and 1 atm
AIR_FLOW = Kind(Note("air flow"), "t/h", "klb/hr", 2, {
    **MASS_FLOW.spellings,
    "Nm3/h|Nm3/hr|m3N/h|标方/时|标方/小时": _NORMAL_AIR / HOUR,
    "kNm3/h|kNm3/hr": 1000 * _NORMAL_AIR / HOUR,
    "万Nm3/h|万标方/时": 10_000 * _NORMAL_AIR / HOUR,
    "Nm3/min": _NORMAL_AIR / 60,
    "Nm3/s": _NORMAL_AIR,
})  # fmt: skip
EMISSION = Kind(Note("emission"), "mg/Nm3", "mg/Nm3", 0, {"mg/Nm3|mg/m3": 1e-6, "g/Nm3": 1e-3})
CONDUCTIVITY = Kind(Note("thermal conductivity"), "W/(m K)", "Btu/(hr ft degF)", 2, {
    "W/(m K)|W/m/K": 1.0, "Btu/(hr ft degF)": BTU / HOUR / FOOT / RANKINE,
})  # fmt: skip
SPECIFIC_ENERGY = Kind(Note("energy per mass"), "kJ/kg", "Btu/lb", 0, {
    "kJ/kg|J/g|千焦/千克": 1e3,
    "MJ/kg|GJ/t|kJ/g|兆焦/千克": 1e6,
    "J/kg": 1.0,
    "kWh/kg|MWh/t": 1e3 * HOUR,
    "kWh/t": HOUR,
    "kcal/kg|cal/g|大卡/千克|大卡/公斤|千卡/千克|千卡/公斤|大卡|千卡|卡/克": KCAL,
    "Btu/lb|Btu/lbm": BTU / POUND,
})  # fmt: skip
ENERGY_PER_VOLUME = Kind(Note("energy per normal volume"), "MJ/m3", "Btu/ft3", 2, {
    "MJ/m3|MJ/Nm3": 1e6, "kJ/m3|kJ/Nm3": 1e3, "kcal/m3|kcal/Nm3": KCAL, "Btu/ft3": BTU / FOOT**3,
})  # fmt: skip
POWER = Kind(Note("power"), "MW", "MBtu/hr", 2, {
    "MW": 1e6, "kW": 1e3, "W": 1.0, "GJ/h": 1e9 / HOUR,
    "MBtu/hr|MMBtu/hr|MMBtu/h": 1e6 * BTU / HOUR,
})  # fmt: skip
DURATION = Kind(
    Note("duration"), "min", "min", 0, {"min|minutes|分钟": 60.0, "h|hr|hours|小时": HOUR, "s": 1.0}
)
HOURS = Kind(Note("long duration"), "h", "h", 1, DURATION.spellings)
LENGTH = Kind(Note("length"), "m", "ft", 3, {
    "m": 1.0, "cm": 0.01, "mm": 1e-3, "um|μm|micron": 1e-6, "ft": FOOT, "in|inch": INCH,
})  # fmt: skip
LUMP_SIZE = Kind(Note("particle size"), "mm", "in", 2, LENGTH.spellings)
GRAIN_SIZE = Kind(Note("particle size"), "um", "um", 1, LENGTH.spellings)
AREA = Kind(Note("area"), "m2", "ft2", 0, {"m2|平方米": 1.0, "ft2|sq ft": FOOT**2})
HEATING_RATE = Kind(Note("rate of heating"), "K/min", "degF/min", 2, {
    "K/min|degC/min|°C/min": 1 / 60, "K/h|degC/h|°C/h": 1 / HOUR, "degF/min|°F/min": RANKINE / 60,
})  # fmt: skip
STEAM_STORAGE = Kind(
    Note("storage of steam"), "kg/MPa", "lb/psi", 0, {"kg/MPa": 1e-6, "lb/psi": INCH**2 / GRAVITY}
)
VOLUME = Kind(Note("volume"), "m3", "ft3", 1, {"m3|立方米": 1.0, "L": 1e-3, "ft3": FOOT**3})
VELOCITY = Kind(Note("velocity"), "m/s", "ft/s", 1, {"m/s": 1.0, "ft/s": FOOT})
DENSITY = Kind(Note("density"), "kg/m3", "lb/ft3", 2, {"kg/m3": 1.0, "lb/ft3": POUND / FOOT**3})
COEFFICIENT = Kind(Note("heat-transfer coefficient"), "W/(m2 K)", "Btu/(hr ft2 degF)", 1, {
    "W/(m2 K)|W/m2/K|W/(m2 degC)|W/(m2 °C)": 1.0,
    "kW/(m2 K)": 1e3,
    "kcal/(m2 h degC)|kcal/(m2 h °C)|kcal/(m2 h K)": KCAL / HOUR,
    "Btu/(hr ft2 degF)|Btu/(hr ft2 °F)|Btu/(h ft2 F)|Btu/(hr ft2 F)":
        BTU / HOUR / FOOT**2 / RANKINE,
})  # fmt: skip

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d[\d.,_' ]*|[.,]\d+)(?:[eE][-+]?\d+)?)(.*)", re.ASCII)
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[_' ](?=\d{3}(?!\d))")
_INVERSE = re.compile(r"[\s·⋅*.]([a-z]+)\^?-([123])")  # as in MJ·kg-1
_WETNESS = re.compile(r"(?<![a-z])(wet|dry)(?![a-z])(?: basis| gas)?|([湿干])(?:基|烟气)", re.I)
_AT_OXYGEN = re.compile(
    r"[\s,(]*(?:@|at|ref\.?|折算?到?)?\s*(?:(\d+\.?\d*)\s*%\s*O2|O2\s*=?\s*(\d+\.?\d*)\s*%)\)?",
    re.I,
)
_SCALE_WORDS = {"thousand": 1e3, "million": 1e6, "百万": 1e6, "百": 1e2, "千": 1e3, "万": 1e4}
# A power of ten. Its exponent may have been flattened, as in "×104Nm3/h".
_SCALE = (
    r"(?:(?:10\s*(?:\^|\*\*)\s*|1(?:\.0*)?e|10(?=-|[2-9]))(?P<power>[-+]?0?\d)"
    r"|(?P<digits>1(?:[,' ]?000){1,2}|10{1,4}|0[.,]0{0,3}1)|'?(?P<zeros>000))(?:'?s\b)?(?![\d.,])"
    rf"|(?P<word>{'|'.join(_SCALE_WORDS)})s?"
)
_SCALED = (
    rf"(?:in\s+)?[(\[]?[x×*]?\s*(?:{_SCALE})[)\]]?\s*(?:of\s|[x×*·])?(?P<rest>.*)",
    rf"(?P<rest>.+?)[\s,]*(?:[(\[]?[x×*]|[(\[](?:in\s)?|\sin\s)\s*(?:{_SCALE})[)\]]?",
)
_EITHER_TON = ("tph", "ton/h", "ton/hr", "tons/h", "tons/hr")


def difference_of(kind: Kind) -> Kind:
    """The kind of a difference between two values."""
    return {TEMPERATURE: TEMPERATURE_DIFFERENCE, PRESSURE: PRESSURE_DIFFERENCE}.get(kind, kind)


def plain(text: str) -> str:
    """`text` with full-width characters, superscripts and odd spaces made ordinary."""
    if not text.isascii():
        text = re.sub("(?<=10)(?=[⁻¹²³⁴-⁹])", "^", text.replace("º", "°").replace("˚", "°"))
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


def split(text: str) -> tuple[list[float], str]:
    """The possible readings of the number in `text`, and the unit after it.

    There are two readings only where a comma could be either separator, as in "18,690".
    """
    if len(text := plain(text)) <= LONGEST_TEXT and (found := _NUMBER_AND_UNIT.fullmatch(text)):
        digits = _SPACED_THOUSANDS.sub("", found[1].strip())
        readings = [digits.replace(",", "")] if _THOUSANDS.fullmatch(digits) else []
        if digits.count(",") <= 1 and not ("," in digits and "." in digits):
            readings.append(digits.replace(",", "."))
        try:
            if readings:
                return [float(reading) for reading in readings], found[2].strip()
        except ValueError:
            pass
    raise ValueProblem(Note("does not start with a number that can be read."))


def split_wetness(spelling: str) -> tuple[str, str | None]:
    """The text without a word that says wet or dry gas, and "wet", "dry" or None."""
    if not (found := _WETNESS.search(spelling)):
        return spelling, None
    is_wet = (found[1] or found[2]).lower() in ("wet", "湿")
    return _WETNESS.sub("", spelling).strip(" ,()"), "wet" if is_wet else "dry"


def split_oxygen(spelling: str) -> tuple[str, float | None]:
    """A unit such as "mg/Nm3 at 6 % O2" without its reference O2, and that O2."""
    if not (found := _AT_OXYGEN.search(spelling, pos=spelling.find("m3") + 2)):
        return spelling, None
    o2 = float(found[1] or found[2]) / 100
    if o2 > 0.17:
        raise ValueProblem(Note("has a reference O2 above 17 %. Check it."))
    return spelling.replace(found[0], ""), o2


def split_scale(spelling: str) -> tuple[float, str]:
    """Such as "1000 lb/hr", "×10⁴ Nm³/h" or "万元", as a power of ten and the text without it."""
    text = plain(spelling)
    for pattern in _SCALED if len(text) <= LONGEST_TEXT else ():
        if found := re.fullmatch(pattern, text, re.I):
            digits = re.sub("[,' ]", "", re.sub("^0,", "0.", found["digits"] or "1000"))
            scale = float(f"1e{found['power']}" if found["power"] else digits)
            return _SCALE_WORDS.get((found["word"] or "").lower(), scale), found["rest"].strip()
    return 1.0, text


def possible_units(kind: Kind, spelling: str) -> list[Unit]:
    """What a label may mean. A control system marks no gauge pressure, and no kind of ton."""
    if found := _named(kind, spelling):
        return [found]
    if kind is PRESSURE and (found := _named(PRESSURE_DIFFERENCE, spelling)):
        return [found, found._replace(gauge=True)]
    scale, rest = split_scale(spelling)
    if kind in (MASS_FLOW, AIR_FLOW) and _simplified(rest) in _EITHER_TON:
        return [_scaled(kind.unit(ton), scale) for ton in ("t/h", "short ton/h")]
    return []


def _named(kind: Kind, spelling: str) -> Unit | None:
    if found := _units(kind).get(_simplified(spelling)):
        return found
    scale, rest = split_scale(spelling)
    if _simplified(rest):
        found = _units(kind).get(_simplified(rest))
        return found and _scaled(found, scale)
    # Chinese standards write 10⁻² for % and 10⁻⁶ for ppm.
    is_share = kind in (PERCENT, PPM) and scale < 1 and "10" in plain(spelling)
    return Unit(scale) if is_share else None


def _scaled(unit: Unit, scale: float) -> Unit:
    return unit._replace(factor=unit.factor * scale)


def _simplified(spelling: str) -> str:
    text = _INVERSE.sub(lambda m: f"/{m[1]}{m[2].strip('1')}", plain(spelling).lower())
    return re.sub(r"[\s()\[\]^*·⋅._]", "", text)


@lru_cache(maxsize=1024)
def _find_unit(kind: Kind, spelling: str) -> Unit:
    if found := _named(kind, spelling):
        return found
    wanted = _simplified(split_scale(spelling)[1]) or _simplified(spelling)
    if not wanted:
        raise ValueProblem(
            Note('has no unit. Write it in quotes with one, such as "{unit}".', unit=kind.metric)
        )
    if kind is PRESSURE and wanted in _units(PRESSURE_DIFFERENCE):
        raise ValueProblem(
            Note(
                'does not say gauge or absolute. Write "{spelling}(g)" or "{spelling}(a)".',
                spelling=spelling,
            )
        )
    if kind in (MASS_FLOW, AIR_FLOW) and wanted in _EITHER_TON:
        raise ValueProblem(Note('could be metric or short tons. Write "t/h" or "short ton/h".'))
    if kind is NUMBER and wanted == "%":
        raise ValueProblem(
            Note("is a ratio. Write 0.05 for 5 %, and 1.2 for an excess air of 20 %.")
        )
    if kind is MONEY:
        raise ValueProblem(Note("is a bare number, in one currency. Leave out the unit."))
    if kind is NUMBER:
        raise ValueProblem(Note("is a plain number. Leave out the unit."))
    choices = [names.split("|")[0] for names in kind.spellings]
    # No did-you-mean: a unit that is spelt alike has another size.
    raise ValueProblem(
        Note(
            'has "{spelling}", no unit of {name}. {choices}',
            spelling=spelling,
            name=kind.name,
            choices=choices_of(choices),
        )
    )


@lru_cache
def _units(kind: Kind) -> dict[str, Unit]:
    return {
        _simplified(name): unit if isinstance(unit, Unit) else Unit(unit)
        for names, unit in kind.spellings.items()
        for name in names.split("|")
    }
