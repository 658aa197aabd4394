"""The fuel of a new boiler, and how such a fuel is usually fired. All of it is assumed."""

from pathlib import Path
from typing import NamedTuple

from cfbsim.base.errors import InputError, KeyProblem, suggest
from cfbsim.base.notes import Note
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.tables import RULES
from cfbsim.combustion.fuel import Fuel
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.files.document import Data, FilePath, read_document
from cfbsim.files.validation import validate

_ITEMS = "C", "H", "O", "N", "S", "ash", "moisture", "volatiles_daf", "lhv"
# Synthetic, as received.
_ANALYSES = {
    "bituminous": (55.0, 3.5, 8.0, 0.9, 0.8, 22.8, 9.0, 35, "21.3 MJ/kg"),
    "lignite": (40.0, 2.8, 12.0, 0.6, 0.6, 12.0, 32.0, 48, "14.4 MJ/kg"),
    "anthracite": (63.0, 2.0, 2.0, 0.8, 0.7, 24.0, 7.5, 8, "23.0 MJ/kg"),
    "wood": (31.5, 3.7, 26.0, 0.28, 0.02, 1.5, 37.0, 82, "10.8 MJ/kg"),
}


class UsualFiring(NamedTuple):
    bed_C: float
    excess_air: float
    primary_air_pct: float
    velocity: float  # this and the next are factors on those for a bituminous coal
    residence: float
    nox_mg_Nm3: float
    price_per_GJ: float


# The slower a fuel's char burns, the hotter its bed and the longer its stay.
_USUAL_FIRINGS = {
    "bituminous": UsualFiring(880, 1.2, 58, 1.0, 1.0, 200, 30),
    "lignite": UsualFiring(860, 1.2, 58, 1.0, 0.9, 200, 21),
    "anthracite": UsualFiring(940, 1.22, 60, 0.9, 1.1, 120, 28),
    "wood": UsualFiring(845, 1.25, 58, 1.0, 0.8, 180, 30),
}


class Supply(NamedTuple):
    written: Data  # as a case's [fuel] holds it
    fuel: Fuel
    files: list[Path]  # none for a fuel that was named
    notes: list[Note]

    @property
    def analysis(self) -> Analysis:
        return self.fuel.as_received

    @property
    def firing(self) -> UsualFiring:
        volatiles = self.analysis.volatiles
        is_lignite = volatiles > 0.42 or self.analysis.moisture > 0.25
        kind = "wood" if volatiles > 0.65 else "lignite" if is_lignite else "bituminous"
        return _USUAL_FIRINGS["anthracite" if volatiles < 0.18 else kind]


def read_supply(given: FilePath) -> Supply:
    """A named fuel, the [fuel] of a TOML file, or the first fuel of a table."""
    name, path = str(given).lower(), Path(given)
    if name in _ANALYSES:
        written: Data = {"name": f"{name.capitalize()} (synthetic)"}
        written |= {"kind": name} if name in ("lignite", "anthracite") else {}
        written |= zip(_ITEMS, _ANALYSES[name], strict=True)
        return Supply(written, validate(Fuel, written, ("fuel",)), [], [])
    if not path.suffix:
        raise InputError(
            Note(
                '--fuel "{fuel}" is no usual fuel and no file. {hint}',
                fuel=str(given),
                hint=suggest(name, _ANALYSES),
            )
        )
    supply = _from_toml(path) if path.suffix.lower() == ".toml" else _from_table(path)
    if not supply.fuel.burns_alone:
        raise InputError(
            Note('--fuel "{fuel}" is too wet to burn alone. Give a drier one.', fuel=str(given))
        )
    return supply


def _from_toml(path: Path) -> Supply:
    document = read_document(path, RULES)
    with document.blaming():
        if "fuel" not in document.data:
            raise KeyProblem("fuel", Note("is missing. Add a [fuel] table with the analysis."))
        written = unblended(document.data["fuel"])
        return Supply(written, validate(Fuel, written, ("fuel",)), document.files, document.notes)


def _from_table(path: Path) -> Supply:
    from cfbsim.case.fuels.table import read_fuels

    table = read_fuels(path, needs_prices=False)
    (name, fuel), *others = table.fuels.items()
    notes = [Note("the boiler is designed for the table's first fuel, {name}", name=name)]
    return Supply(table.written[name], fuel, table.files, [*table.notes, *notes * bool(others)])
