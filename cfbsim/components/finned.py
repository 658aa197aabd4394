"""The fins of a tube bank: their keys, and what their shape does for the bare tube."""

import math
from collections.abc import Iterator
from typing import Any, Literal

from cfbsim.base.compiled import code, kernel, known
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import option, quantity
from cfbsim.base.units import LENGTH
from cfbsim.components.masses import STEEL_DENSITY, Masses
from cfbsim.components.surface import Surface, SurfaceState
from cfbsim.heat_transfer import fins
from cfbsim.plant.state import Plant

Fins = Literal["spiral", "h", "membrane"]
SPIRAL, H_TYPE, MEMBRANE = (code(Fins, word) for word in ("spiral", "h", "membrane"))
_NEEDS = {
    "spiral": ("fin_thickness", "fin_pitch", "fin_diameter"),
    "h": ("fin_thickness", "fin_pitch", "fin_width", "fin_length", "fin_slit"),
    "membrane": ("fin_thickness",),
}


class Finned(Surface):
    fins: Fins | None = option("With fins, `area` and K still refer to the bare tubes", None)
    fin_thickness: float | None = quantity(LENGTH, "0.3 mm", "12 mm", "Of a fin or membrane")
    fin_pitch: float | None = quantity(LENGTH, "2 mm", "100 mm", "From fin to fin along the tube")
    fin_diameter: float | None = quantity(LENGTH, "12 mm", "300 mm", "Over a spiral fin")
    fin_width: float | None = quantity(LENGTH, "12 mm", "300 mm", "Of an H fin, across the gas")
    fin_length: float | None = quantity(
        LENGTH, "12 mm", "300 mm", "Along the gas; for two tubes in one plate, half"
    )
    fin_slit: float = quantity(LENGTH, "0 mm", "40 mm", "Between an H fin's halves", "10 mm")

    def check_fins(self, across: float, along: float) -> None:
        """Against the pitches, which in a staggered bank are to the nearest tubes."""
        if not self.fins:
            return
        self.require(Note('for fins = "{fins}"', fins=self.fins), *_NEEDS[self.fins])
        if self.fin_pitch and self.fin_pitch <= 1.2 * known(self.fin_thickness):
            raise KeyProblem(
                "fin_pitch", Note("leaves no gap between the fins. Check fin_thickness.")
            )
        room = {"fin_diameter": min(across, along), "fin_width": across, "fin_length": along}
        for key in room.keys() & _NEEDS[self.fins]:
            if not 1.05 * known(self.tube_diameter) <= getattr(self, key) <= room[key] * (1 + 1e-9):
                raise KeyProblem(key, Note("must lie between the tube's diameter and its pitch."))
        if self.fins == "h" and self.fin_slit >= known(self.tube_diameter):
            raise KeyProblem("fin_slit", Note("is wider than the tube. Check both."))

    def usual_masses(self, plant: Plant, state: Any) -> Masses:
        tubes = super().usual_masses(plant, state)
        of_fins = self.area * state.fin_area * (self.fin_thickness or 0.0) / 2 * STEEL_DENSITY
        return tubes._replace(metal_mass=tubes.metal_mass + of_fins)

    def idle_keys(self) -> Iterator[str]:
        yield from super().idle_keys()
        used = _NEEDS.get(self.fins or "", ())
        yield from (key for key in (*_NEEDS["h"], "fin_diameter") if key not in used)


class FinnedState(SurfaceState):
    keys: Finned
    extension: float  # the whole outer area, over that of the bare tube
    fin_area: float  # likewise
    fin_height: float  # of the straight fin that is as efficient
    blockage: float  # the mean width of a tube with its fins, in diameters


@kernel
def has_plate_fins(bank: FinnedState) -> bool:
    return bank.keys.fins == SPIRAL or bank.keys.fins == H_TYPE  # type: ignore[no-any-return]


@kernel
def shape_fins(bank: FinnedState, pitch_along: float) -> None:
    keys = bank.keys
    diameter, thickness = known(keys.tube_diameter), known(keys.fin_thickness)
    bank.extension, bank.fin_area, bank.blockage = 1.0, 0.0, 1.0
    if keys.fins == MEMBRANE:
        strip = pitch_along - diameter
        bank.fin_area, bank.fin_height = 2 * strip / (math.pi * diameter), strip / 2
        bank.extension = 1 + bank.fin_area - 2 * thickness / (math.pi * diameter)
    elif has_plate_fins(bank):
        pitch, hole = known(keys.fin_pitch), math.pi / 4 * diameter**2
        if keys.fins == SPIRAL:
            width = known(keys.fin_diameter)
            area = 2 * (math.pi / 4 * width**2 - hole) + math.pi * width * thickness
            ratio = width / diameter
        else:
            width, length = known(keys.fin_width), known(keys.fin_length)
            area = 2 * (width * length - hole - keys.fin_slit * (length - diameter))
            ratio = fins.rectangle_ratio(diameter, width, length)
        bank.fin_area = area / (math.pi * diameter * pitch)
        bank.fin_height = fins.equivalent_height(diameter, ratio)
        bank.extension = 1 + bank.fin_area - thickness / pitch
        bank.blockage = 1 + (width / diameter - 1) * thickness / pitch


@kernel
def fin_gain(bank: FinnedState, film: float) -> float:
    """The coefficient on the bare tube's area, over that of the film."""
    if bank.fin_area == 0:
        return 1.0
    keys = bank.keys
    share = fins.efficiency(
        film, keys.metal_conductivity, known(keys.fin_thickness), bank.fin_height
    )
    return bank.extension - (1 - share) * bank.fin_area
