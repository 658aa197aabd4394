"""What a listed fuel takes over from the case's own fuel, when it is burnt in its place."""

from collections.abc import Collection
from math import isclose

from cfbsim.base.notes import Note
from cfbsim.case.contents import Contents
from cfbsim.case.fuels.table import FuelTable, read_fuels
from cfbsim.combustion.char import woodiness
from cfbsim.combustion.fuel import PARTICLE_KEYS, Fuel
from cfbsim.files.sources import TableInput
from cfbsim.files.validation import validate


def read_fuels_for(
    case: Contents, given: TableInput, needs_prices: bool, varied: Collection[str] = ()
) -> FuelTable:
    """The crusher is the plant's, so its size stays. Char and ash are each fuel's own."""
    table = read_fuels(given, needs_prices, case.has_particles)
    for key in PARTICLE_KEYS if case.has_particles else ():
        stated = case.document.get(("fuel", key))
        if stated is None or f"fuel.{key}" in varied:
            continue
        blank = [name for name, fuel in table.fuels.items() if getattr(fuel, key) is None]
        if key == "size" and not case.fuel.parts:
            is_woody = _is_woody(case.fuel)
            crushed = {name: None for name in blank if _is_woody(table.fuels[name]) == is_woody}
            blank = [name for name in blank if name not in crushed]
            _crush(table, list(crushed), stated)
        own = getattr(case.fuel.as_received, key)
        blank = [
            name for name in blank if not isclose(getattr(table.fuels[name].as_received, key), own)
        ]
        if blank:
            note = Note(
                "{count} {count:fuel|fuels}, such as {name}, {count:gives|give} no {key}, so "
                "{count:it takes|they take} the default, not the case's {value}",
                count=len(blank),
                name=blank[0],
                key=f"fuel.{key}",
                value=str(stated),
            )
            table.notes.append(note)
    return table


def _is_woody(fuel: Fuel) -> bool:
    """Chips do not pass through a coal crusher."""
    return bool(woodiness(fuel.as_received.volatiles) > 0.5)


def _crush(table: FuelTable, names: list[str], size: object) -> None:
    for name in names:
        table.written[name]["size"] = size
        table.fuels[name] = validate(Fuel, table.written[name], ())
    if names:
        note = Note(
            "{count} {count:fuel|fuels}, such as {name}, {count:gives|give} no size, so "
            "{count:it is|they are} crushed to the case's {value}",
            count=len(names),
            name=names[0],
            value=str(size),
        )
        table.notes.append(note)
