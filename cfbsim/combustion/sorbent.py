"""Limestone."""

from cfbsim.base.compiled import given_or, kernel
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.base.schema import Table, assumed, quantity
from cfbsim.base.units import GRAIN_SIZE, NUMBER, PERCENT, Amount
from cfbsim.combustion.stoichiometry import Dosing, sorbent_per_calcium_ratio, sulfur_capture

STONE_SIZE = GRAIN_SIZE, "10 um", "5 mm"
USUAL_STONE_SIZE = "180 um"
_NOTABLE_MGCO3 = 0.1


class Limestone(Table):
    """What a limestone is made of."""

    caco3: float = quantity(PERCENT, "30 %", "100 %", "CaCO3, as fed", "90 %")
    mgco3: float = quantity(PERCENT, "0 %", "50 %", "MgCO3, as fed", "0 %", small_percent=True)
    moisture: float = quantity(PERCENT, "0 %", "20 %", "Moisture", "0 %", small_percent=True)
    calcined: float = quantity(PERCENT, "10 %", "100 %", "Share of the CaCO3 that calcines", "95 %")

    def check(self) -> None:
        if self.caco3 + self.mgco3 + self.moisture > 1 + 1e-9:
            raise KeyProblem("caco3", Note("adds up to more than 100 % with mgco3 and moisture."))

    def notes(self) -> list[Note]:
        if self.mgco3 > _NOTABLE_MGCO3:
            return [Note("sorbent: DL/T 964 leaves out the MgCO3's calcination, and so reads high")]
        return []


class Sorbent(Limestone):
    """Limestone, fed in proportion to the fuel's sulfur."""

    calcium_ratio: float = quantity(NUMBER, 0, 10, "Ca/S, molar; 0 for no limestone", 0)
    reactivity: float = quantity(
        NUMBER, 0.05, 5, "Of the lime; without particles, k in capture = 1 − exp(−k Ca/S)", 1.0
    )
    capture: float | None = quantity(
        PERCENT, "0 %", "100 %", "Sulfur captured, where it is known; at any [reference]"
    )

    size: float = assumed(*STONE_SIZE, "The median, as fed to a particle furnace", USUAL_STONE_SIZE)
    most_calcium_ratio: float = assumed(NUMBER, 0.1, 10, "That a control of SO2 may feed", 6)

    alternatives = (("reactivity", "capture"),)

    def shortage(self) -> list[Note]:
        """Where the limestone alone has to give the stated capture."""
        lime = self.calcium_ratio * self.calcined
        if (self.capture or 0.0) <= lime:
            return []
        most = Amount(lime, PERCENT)
        return [
            Note(
                "sorbent: calcium_ratio gives lime for a capture of only {most}, which is used",
                most=most,
            )
        ]


@kernel
def stated_capture(sorbent: Sorbent, ratio: float) -> float:
    """By the limestone alone, at the Ca/S `ratio` and whatever the temperature."""
    capture = given_or(sorbent.capture, sulfur_capture(ratio, sorbent.reactivity))
    return min(capture, ratio * sorbent.calcined)  # only lime takes up sulfur


@kernel
def dose(sorbent: Sorbent, ratio: float, sulfur: float, capture: float, sand: float) -> Dosing:
    mass = ratio * sorbent_per_calcium_ratio(sulfur, sorbent.caco3)
    return Dosing(
        mass=mass,
        caco3=sorbent.caco3,
        mgco3=sorbent.mgco3,
        moisture=sorbent.moisture,
        calcined=sorbent.calcined,
        capture=capture,
        sand=sand,
    )
