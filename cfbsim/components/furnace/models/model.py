"""What a furnace model declares."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from cfbsim.base.notes import Note
from cfbsim.components.base import Kernels, Unknown
from cfbsim.components.furnace.state import FurnaceKeys, FurnaceState
from cfbsim.plant.state import Plant

Review = Callable[[str, FurnaceKeys, Plant, FurnaceState], Iterable[Note]]

_LOW_LOAD = 0.48


class FurnaceModel(NamedTuple):
    kernels: Kernels
    zones: int  # unless the case gives their number
    reviews: tuple[Review, ...]  # its warnings about a solved state
    unknowns: tuple[Unknown, ...] = ()  # beside the zones' temperatures


def low_load_note(name: str, plant: Plant) -> Iterator[Note]:
    if plant.inputs.load < _LOW_LOAD:
        yield Note(
            "{name}: at this low load the bed temperature needs least_primary_air and "
            "operating.bed_pressure_drop; without them it comes out too high",
            name=name,
        )
