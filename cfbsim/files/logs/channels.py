"""What is asked of one tag's values, and the check of all that a file says about their unit."""

import re
from typing import NamedTuple

import polars as pl

from cfbsim.base import units
from cfbsim.base.errors import InputError
from cfbsim.base.notes import Note
from cfbsim.base.schema import Quantity
from cfbsim.files.numbers import Numbers

_OTHER_KINDS = (
    units.TEMPERATURE,
    units.PRESSURE,
    units.AIR_FLOW,
    units.PERCENT,
    units.SPECIFIC_ENERGY,
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[]((?:[^()]|\([^()]*\))+)[)\]]")
_OXYGEN = {"dry": Note("dry O2"), "wet": Note("wet O2")}
_MOST_UNITS = 50


def is_any_unit(text: str) -> bool:
    return bool(text) and any(units.possible_units(kind, text) for kind in _OTHER_KINDS)


def split_unit(heading: str) -> tuple[str, str]:
    """Such as "cold air (degF)", "排烟温度/℃" or "flow_t/h", as the name and what may be a unit."""
    if len(heading := units.plain(heading)) > units.LONGEST_TEXT:
        return heading, ""
    for gap in re.finditer(r"\s*[,/_]\s*|\s+", heading):
        name, rest = heading[: gap.start()], heading[gap.end() :]
        # A bare letter is a side, as in T_C, and a bare number a loop's, as in FT 103 t/h.
        is_name = re.fullmatch("[A-Za-z]", rest) or (
            gap[0].strip() not in (",", "/") and re.match(r"\d+(?![\d^*.,eE])", rest)
        )
        is_cut = name.count("(") > name.count(")") or name.count("[") > name.count("]")
        if name and not (is_name or is_cut) and is_any_unit(units.split_wetness(rest)[0]):
            return name, rest[1:-1] if rest[0] + rest[-1] in ("()", "[]") else rest
    found = _BRACKETED.fullmatch(heading)
    return (found[1], found[2]) if found else (heading, "")


class Channel(NamedTuple):
    """One heading of a wide table, or one tag of a long one."""

    name: str
    declared: Quantity
    spelling: str  # of the unit that the tag file gives
    quality: str | None = None  # the heading of its quality
    is_slow: bool = False  # it may rightly be logged only once a day

    @property
    def unit(self) -> units.Unit:
        return self.declared.unit(self.spelling)

    @property
    def highest(self) -> float:
        return self.unit.from_si(self.declared.bounds[1])

    def is_unit(self, label: str) -> bool:
        if self.declared.molar_mass and "ppm" in label.lower():
            return "ppm" in self.spelling.lower()
        return any(map(self.unit.is_like, units.possible_units(self.declared.kind, label)))

    def check(self, label: str, place: str) -> bool:
        """Whether `label` is a unit. If it is another than the tag's, the two contradict."""
        text, wetness = units.split_wetness(units.plain(label))
        text = text.strip("[] ")
        possible = units.possible_units(self.declared.kind, text) if text else []
        is_foreign = not possible and len(text) > 1 and is_any_unit(text)
        if self.declared.gas and wetness not in (None, self.declared.gas):
            raise InputError(
                Note(
                    '{place} says "{label}", but its tag is {tagged}. If that is right, write '
                    'unit = "% {wetness}" in the tag file.',
                    place=place,
                    label=label,
                    tagged=_OXYGEN[self.declared.gas],
                    wetness=wetness,
                )
            )
        if is_foreign or (possible and not self.is_unit(text)):
            tagged = self.spelling or self.declared.kind.metric
            raise InputError(
                Note(
                    '{place} says "{label}", but its tag "{tagged}". Correct one.',
                    place=place,
                    label=label,
                    tagged=tagged,
                )
            )
        return bool(possible)

    def check_heading(self, heading: str, place: str) -> None:
        name, label = split_unit(heading)
        # The tag settles whether a bare number before the unit is a scale.
        if not self.is_unit(f"{name.replace('_', ' ').rpartition(' ')[2]} {label}"):
            self.check(label, place)
        if wetness := units.split_wetness(heading)[1]:
            self.check(wetness, place)

    def values(self, numbers: Numbers, cells: pl.Series, place: str) -> pl.Series:
        """In the tag's unit: null for an empty cell, and NaN for one that is no number."""
        values = numbers.values
        if numbers.units is not None:
            for written in numbers.units.drop_nulls().unique(maintain_order=True).head(_MOST_UNITS):
                rows = (numbers.units == written).fill_null(False)
                if written == "%" and self.declared.kind is units.PERCENT:  # 0.039 may show so
                    values = (values * (0.01 / self.unit.factor)).zip_with(rows, values)
                elif not self.check(written, place):
                    values = values.set(rows, None)
            if numbers.units.n_unique() > _MOST_UNITS:
                values = values.set(numbers.units.is_not_null(), None)
        if numbers.is_limit is not None:
            values = values.set(numbers.is_limit, None)
        if values.null_count() == cells.null_count():
            return values
        is_filled = (cells.cast(pl.String).str.strip_chars() != "").fill_null(False)
        return values.set(is_filled & values.is_null(), float("nan"))
