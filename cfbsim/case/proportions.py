"""How two readings must stand to each other. A case and a field test use the same keys."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW, PRESSURE, TEMPERATURE, Amount, Kind
from cfbsim.plant.operating import LOAD_RANGE, MOST_REHEAT_PRESSURE, REHEAT_SHARES

_FLOWS_DOWN = Note("water and steam flow towards the lower pressure")
_NO_SUCH_DROP = Note("no boiler loses so much pressure")
_TURBINE = Note("the turbine lowers the steam's pressure and temperature")
_SMALL_PART = Note("it can only be a small part of that flow")
GAS_HEATS = Note("the gas must be hotter than what it heats")
_FURNACE = Note("nothing is hotter than the furnace")


class Proportion(NamedTuple):
    """`key` over `other` lies from `least` to `most`, which allow for the instruments' errors."""

    key: str
    other: str
    reason: Note
    least: float = -math.inf
    most: float = math.inf


PROPORTIONS: dict[Kind, tuple[Proportion, ...]] = {
    PRESSURE: (
        Proportion("feedwater_pressure", "steam_pressure", _FLOWS_DOWN, least=0.95),
        Proportion("feedwater_pressure", "steam_pressure", _NO_SUCH_DROP, most=8),
        Proportion("reheat_inlet_pressure", "steam_pressure", _TURBINE, most=MOST_REHEAT_PRESSURE),
        Proportion("reheat_pressure", "steam_pressure", _TURBINE, most=MOST_REHEAT_PRESSURE),
        Proportion("reheat_pressure", "reheat_inlet_pressure", _FLOWS_DOWN, most=1.02),
        Proportion("reheat_pressure", "reheat_inlet_pressure", _NO_SUCH_DROP, least=0.5),
    ),
    MASS_FLOW: (
        Proportion(
            "steam_flow", "rated_steam_flow", Note("a load lies from 5 to 150 %"), *LOAD_RANGE
        ),
        Proportion(
            "reheat_flow",
            "steam_flow",
            Note("cold reheat is 30 to 110 % of the steam"),
            *REHEAT_SHARES,
        ),
        Proportion("spray_flow", "steam_flow", _SMALL_PART, most=0.5),
        Proportion("blowdown_flow", "steam_flow", _SMALL_PART, most=0.5),
        Proportion("sorbent_flow", "fuel_flow", _SMALL_PART, most=1.5),
        Proportion("reheat_spray", "reheat_flow", _SMALL_PART, most=0.5),
    ),
    TEMPERATURE: (
        Proportion("reheat_inlet_temperature", "steam_temperature", _TURBINE, most=1),
        Proportion(
            "reheat_temperature", "reheat_inlet_temperature", Note("a reheater heats"), least=1
        ),
        Proportion("gas_temperature", "feedwater_temperature", GAS_HEATS, least=0.98),
        Proportion("air_heater_gas_temperature", "feedwater_temperature", GAS_HEATS, least=0.97),
        Proportion("air_heater_gas_temperature", "furnace_temperature", _FURNACE, most=1),
        Proportion("economizer_gas_temperature", "furnace_temperature", _FURNACE, most=1),
        Proportion("steam_temperature", "furnace_temperature", _FURNACE, most=1),
        Proportion("casing_temperature", "furnace_temperature", _FURNACE, most=1),
        Proportion("fly_ash_temperature", "furnace_temperature", _FURNACE, most=1.05),
        # A grate's fuel bed is hotter than the gas above it.
        Proportion("bottom_ash_temperature", "furnace_temperature", _FURNACE, most=1.3),
    ),
}


def contradiction(other: str, amount: Amount, reason: Note) -> Note:
    return Note(
        "contradicts {other}, {amount}: {reason}. Check both.",
        other=other,
        amount=amount,
        reason=reason,
    )


def disproportions(read: Callable[[str], float | None]) -> Iterator[KeyProblem]:
    """`read` gives a key's value in SI, and absolute. It is None for a key that is not given."""
    for kind, proportions in PROPORTIONS.items():
        for key, other, reason, least, most in proportions:
            value = read(key)
            if value is not None and (base := read(other)) and not least <= value / base <= most:
                yield KeyProblem(key, contradiction(other, Amount(base, kind), reason))
