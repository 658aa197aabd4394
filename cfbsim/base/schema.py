"""How a table of a TOML file is declared. One line per key drives its checks, units and docs."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, model_validator

from cfbsim.base import units
from cfbsim.base.constants import NORMAL_MOLAR_VOLUME, ZERO_CELSIUS
from cfbsim.base.errors import KeyProblem, ValueProblem
from cfbsim.base.notes import NOTHING, Note
from cfbsim.base.prompts import missing
from cfbsim.base.units import AtOxygen, Bare, Gauge, Kind, Unit

Written = str | float  # a value as a file holds it


@dataclass(frozen=True)
class Quantity:
    """The kind and the allowed range of a number."""

    kind: Kind
    low: Written
    high: Written
    default: Written | None = None
    small_percent: bool = False  # whether a bare 0.4 is commonplace, as for sulfur
    is_assumed: bool = False  # whether the default is a guess that no source confirms
    gas: Literal["dry", "wet"] | None = None  # of which it is a share
    molar_mass: float | None = None  # with it, both ppm and mg/Nm³ are read

    @cached_property
    def bounds(self) -> tuple[float, float]:
        return self._readings(self.low)[0], self._readings(self.high)[0]

    def read(self, written: object) -> float:
        """The SI value. A ValueProblem completes a sentence that starts with the key and value."""
        if isinstance(written, bool) or not isinstance(written, str | int | float):
            raise ValueProblem(
                Note("is no {name}. Write it like {high!r}.", name=self.kind.name, high=self.high)
            )
        readings = _known_readings(self, str(written))
        low, high = self.bounds
        slack = 1e-12 * max(abs(low), abs(high))
        allowed = [value for value in readings if low - slack <= value <= high + slack]
        if len(allowed) > 1 and self.kind is not units.SPECIFIC_ENERGY:  # no fuel has 18.69 kJ/kg
            raise ValueProblem(
                Note("has a comma that could be a decimal point. Write it without one.")
            )
        if not allowed:
            hint = self._hint(str(written), readings[0])
            raise ValueProblem(
                Note(
                    "is out of range. {hint}Give a value from {low} to {high}.",
                    hint=hint,
                    low=self.low,
                    high=self.high,
                )
            )
        return allowed[0]

    def _readings(self, written: Written) -> list[float]:
        numbers, spelling = units.split(str(written))
        o2 = None
        if self.molar_mass or self.kind is units.EMISSION:
            spelling, o2 = units.split_oxygen(spelling)
        unit = self.unit(spelling)
        if o2 is not None:
            return [AtOxygen.of(unit.to_si(number), o2) for number in numbers]
        is_bare_percent = self.kind is units.PERCENT and not spelling
        if is_bare_percent and 0 < numbers[0] < 1 and not self.small_percent:
            raise ValueProblem(
                Note(
                    'looks like a fraction, but is read as percent. Write "{number:g} %", or '
                    '"{bare:g} %" if you mean that.',
                    number=numbers[0] * 100,
                    bare=numbers[0],
                )
            )
        marked = Gauge if unit.gauge else Bare if is_bare_percent else float
        return [marked(unit.to_si(number)) for number in numbers]

    def unit(self, spelling: str) -> Unit:
        """As `Kind.unit`, with the spellings that only this quantity has."""
        if self.gas or self.kind is units.EMISSION:
            spelling, wetness = units.split_wetness(spelling)
            if wetness == "wet" != self.gas:
                is_oxygen = self.kind is units.PERCENT
                remedy = (
                    Note("Use the key that ends in _wet")
                    if is_oxygen
                    else Note("Give it for dry gas")
                )
                raise ValueProblem(
                    Note("is of wet gas, but this key is of dry gas. {remedy}.", remedy=remedy)
                )
            if wetness == "dry" and self.gas == "wet":
                raise ValueProblem(
                    Note("is of dry gas, but this key is of wet gas. Leave out _wet.")
                )
        if self.molar_mass:
            density = self.molar_mass / NORMAL_MOLAR_VOLUME
            if self.kind is not units.EMISSION and "g/" in spelling.lower():
                return Unit(units.EMISSION.unit(spelling).factor / density)
            if self.kind is units.EMISSION and "ppm" in spelling.lower():
                return Unit(units.PPM.unit(spelling).factor * density)
        return self.kind.unit(spelling)

    def _hint(self, written: str, value: float) -> Note:
        """Name the classic slip that would explain a value out of range."""
        low, high = self.bounds
        if self.kind is units.TEMPERATURE:
            (number, *_), spelling = units.split(written)
            if spelling.lower() == "k" and low <= value + ZERO_CELSIUS <= high:
                return Note('Is it °C typed as K? Then write "{number:g} degC". ', number=number)
            if low <= number <= high:
                return Note('Is it in kelvin? Then write "{number:g} K". ', number=number)
        if self.kind is units.NUMBER and low <= value / 100 <= high and value > high:
            return Note("It is a ratio, not a percentage. ")
        if self.kind is units.SPECIFIC_ENERGY:
            return Note("Is the unit right (MJ/kg, kJ/kg, kcal/kg, Btu/lb)? ")
        return NOTHING


# A change to one key has its whole table read again.
_known_readings = lru_cache(maxsize=16)(Quantity._readings)


def quantity(
    kind: Kind,
    low: Written,
    high: Written,
    description: str,
    default: Written | None = None,
    *,
    required: bool = False,
    small_percent: bool = False,
    is_assumed: bool = False,
    gas: Literal["dry", "wet"] | None = None,
    molar_mass: float | None = None,
) -> Any:
    """Declare a number. Without a default it is None where a file leaves it out."""
    declared = Quantity(kind, low, high, default, small_percent, is_assumed, gas, molar_mass)
    value = ... if required else None if default is None else declared.read(default)
    field: Any = Field(value, description=description)
    field.metadata += [declared, PlainValidator(declared.read)]
    return field


def assumed(kind: Kind, low: Written, high: Written, description: str, default: Written) -> Any:
    """Declare a constant of the model that no source confirms. Docs and reports say so."""
    return quantity(kind, low, high, description, default, small_percent=True, is_assumed=True)


def count(low: int, high: int, description: str, default: int | None = None) -> Any:
    """Declare a whole number."""
    return Field(default, ge=low, le=high, strict=True, description=description)


def option(description: str, default: object = ...) -> Any:
    """Declare a key that is no number."""
    return Field(default, description=description)


class Table(BaseModel):
    """An immutable, validated TOML table in SI."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    # Keys that say the same thing in two ways. A later file's key displaces the other.
    alternatives: ClassVar[tuple[tuple[str, str], ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _file_wet_values(cls, data: Any) -> Any:
        if "o2_wet" not in cls.model_fields or not isinstance(data, dict):
            return data
        moved = {wet_name(name, value): value for name, value in data.items()}
        return moved if len(moved) == len(data) else data

    @model_validator(mode="after")
    def _validate(self) -> Any:
        for first, second in self.alternatives:
            if {first, second} <= self.model_fields_set:
                raise KeyProblem(
                    second, Note("cannot be given together with {first}. Keep one.", first=first)
                )
        self.check()
        return self

    def check(self) -> None:
        """Raise KeyProblem where keys contradict each other."""

    def notes(self) -> list[Note]:
        """What the engineer should know about values that were accepted."""
        return []

    def require(self, purpose: Note, *keys: str) -> None:
        for key in keys:
            if getattr(self, key) is None:
                prompt = missing(getattr(self, "type", ""), key)
                raise KeyProblem(
                    key, Note("{prompt} It is needed {purpose}.", prompt=prompt, purpose=purpose)
                )

    @classmethod
    @cache
    def quantities(cls) -> dict[str, Quantity]:
        return {
            name: declared
            for name, field in cls.model_fields.items()
            for declared in field.metadata
            if isinstance(declared, Quantity)
        }


def wet_name(name: str, written: object) -> str:
    """The key or sensor that `name` stands for if its value or unit says wet, as in "3 % wet"."""
    is_oxygen = name.rpartition(".")[2] in ("o2", "o2_before_air_heater")
    is_wet = is_oxygen and isinstance(written, str) and units.split_wetness(written)[1] == "wet"
    return f"{name}_wet" if is_wet else name


def or_nan(value: float | None) -> float:
    """Kernels know a value that was not given as NaN."""
    return math.nan if value is None else float(value)
