"""A case's [fuel] that is a blend of others."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cfbsim.base.errors import KeyProblem, read_each
from cfbsim.base.notes import Note
from cfbsim.base.schema import quantity
from cfbsim.base.units import PERCENT
from cfbsim.combustion.blending import Blends, Feed
from cfbsim.combustion.fuel import AS_RECEIVED, PARTICLE_KEYS, Fuel, FuelPart
from cfbsim.combustion.stoichiometry import RANKS, Analysis
from cfbsim.files.document import Data
from cfbsim.files.validation import as_table, check_keys, validate

_KEY = ("fuel", "blend")


class Part(Fuel):
    share: float = quantity(
        PERCENT, "0 %", "100 %", "Of the blend", required=True, small_percent=True
    )


def unblended(written: Any) -> Any:
    """A [fuel] table with one analysis: the same one, unless it has `[fuel.blend.NAME]` tables."""
    if not isinstance(written, dict) or "blend" not in written:
        return written
    check_keys(written, ("name", "blend", "blend_by", *PARTICLE_KEYS), ("fuel",))
    tables, by = as_table(written["blend"], _KEY), written.get("blend_by", "mass")
    if by not in ("mass", "heat"):
        raise KeyProblem("fuel.blend_by", Note('must be "mass" or "heat".'))
    parts = read_each(lambda name: validate(Part, tables[name], (*_KEY, name)), tables)
    if abs((total := sum(part.share for part in parts)) - 1) > 0.005:
        raise KeyProblem(
            _KEY,
            Note("has shares that add up to {total:.1%}, not 100 %. Correct them.", total=total),
        )
    for name, part in zip(tables, parts, strict=True):
        if by == "heat" and part.as_received.lhv <= 0:
            raise KeyProblem((*_KEY, name), Note('gives no heat. Write blend_by = "mass".'))
        if part.price is None and any(other.price is not None for other in parts):
            raise KeyProblem(
                (*_KEY, name, "price"), Note("is missing. Give every fuel a price, or none.")
            )
    blend = Blends(
        [Feed.of(part) for part in parts], np.array([[part.share for part in parts]]), by
    )
    whole = {key: written[key] for key in PARTICLE_KEYS if key in written}
    return written_blend(blend) | whole | {"name": written.get("name") or " + ".join(tables)}


def blended_notes(written: Data) -> Iterator[Note]:
    """What each fuel of a blend would say of its analysis, if it were burnt alone."""
    for name, table in written.get("blend", {}).items():
        part = validate(Part, table, (*_KEY, name))
        for note in part.notes() if part.share else ():
            yield Note("{name}, {note}", name=part.name or name, note=note)


def written_blend(blend: Blends) -> Data:
    """Its first row, as a [fuel] table."""
    fuel, declared = Analysis(*blend.analyses[0].tolist()), Fuel.quantities()
    values = {key: getattr(fuel, item) for key, item in AS_RECEIVED.items()}
    values["ash"] -= fuel.least_chlorine
    lacking = [name for name, lacks in blend.lacks.items() if lacks[0]]
    if fuel.least_chlorine or "Cl" not in lacking:
        values["Cl"] = fuel.least_chlorine
    oxides = {
        name: PERCENT.write(float(shares[0]), 12)
        for name, shares in blend.oxides.items()
        if shares[0] or name not in lacking
    }
    written: Data = {"basis": "ar", "kind": RANKS[int(fuel.rank)]}
    written |= {key: declared[key].kind.write(value, 12) for key, value in values.items()}
    if partly := [name for name in lacking if name in values or name in oxides]:
        written["at_least"] = partly
    if oxides:
        written["ash_analysis"] = oxides
    first, *others = _written_parts(blend)
    own = {key: first[key] for key in PARTICLE_KEYS if key in first}
    parts = {str(number): part for number, part in enumerate([first, *others], 1)}
    written |= {"parts": parts} if others else own
    return written | (
        {"price": round(float(price), 9)} if np.isfinite(price := blend.prices[0]) else {}
    )


def _written_parts(blend: Blends) -> Iterator[Data]:
    parts, char, ash = blend.parts
    declared = FuelPart.quantities()
    for part, char_share, ash_share in zip(parts, char[0], ash[0], strict=True):
        if char_share or ash_share:
            values = dict(part) | {"char_share": char_share, "ash_share": ash_share}
            yield {
                key: declared[key].kind.write(float(np.clip(value, *declared[key].bounds)), 12)
                for key, value in values.items()
                if value is not None
            }
