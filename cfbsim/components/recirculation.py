"""Flue-gas recirculation to the bed."""

from collections.abc import Iterator
from typing import ClassVar

from cfbsim.base.compiled import kernel
from cfbsim.base.schema import quantity
from cfbsim.base.units import PERCENT
from cfbsim.components import gas_zone
from cfbsim.components.base import Handle, Target, Unknown
from cfbsim.components.plant import Plant, Unit
from cfbsim.components.streams import Stream, flue_gas_stream
from cfbsim.properties import gas

_BED_REACH, _STEAM_REACH = -400.0, 150.0  # K for all of the gas


@kernel
def prepare_recirculation(plant: Plant, tap: Unit) -> None:
    tap.spare_air = plant.point.excess_air - 1
    for index in range(1, tap.index):
        tap.spare_air += plant.units[index].air_leakage


@kernel
def recycle(plant: Plant, tap: Unit) -> None:
    """The recycled gas is made of the same things as the fresh gas at the tap."""
    point = plant.point
    point.recycled_fuel = point.fuel_flow * tap.position / (1 - tap.position)
    point.recycled_air = point.recycled_fuel * point.stoichiometric_air * tap.spare_air
    point.recycled_temperature = tap.gas_out


@kernel
def advance_recirculation(plant: Plant, tap: Unit) -> None:
    gas_zone.take_gas(plant, tap)
    gas.assign(plant.gases[tap.index], plant.gases[tap.index], 1 - tap.position)
    tap.gas_out = tap.gas_in


class Recirculation(Handle):
    """Returns a share of the gas at its place on the gas path to the bed, with its fly ash.

    The excess air and O2 of `[operating]` still refer to fresh air alone.
    """

    needs_furnace = True
    is_unique = True
    prepare = prepare_recirculation
    begin = recycle
    advance = advance_recirculation
    workspace = ("spare_air",)
    outputs: ClassVar = {"position_pct": "position"}

    type: str = "recirculation"
    setting: float | None = quantity(PERCENT, "0 %", "50 %", "The share while no control moves it")
    minimum: float = quantity(PERCENT, "0 %", "50 %", "Least share", "0 %")
    maximum: float = quantity(PERCENT, "0 %", "50 %", "Most share", "30 %")

    def unknowns(self) -> Iterator[Unknown]:
        yield Unknown("gas_out", "temperature")

    def authority(self, name: str, target: Target) -> float:
        reach = _BED_REACH if target.is_furnace else _STEAM_REACH * bool(target.heated_by)
        return reach * (self.maximum - self.minimum)

    def own_streams(self, plant: Plant, unit: Unit) -> Iterator[Stream]:
        recycled = unit.position * plant.gases[unit.upstream]
        yield flue_gas_stream(plant, unit.index, 0, recycled, unit.gas_out)
