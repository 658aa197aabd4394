"""The limits that a case sets."""

from cfbsim.base.errors import KeyProblem
from cfbsim.base.schema import Table, quantity
from cfbsim.base.units import TEMPERATURE_DIFFERENCE, VELOCITY
from cfbsim.plant.operating import GAS_TEMPERATURE


class Limits(Table):
    """What an operator watches. Crossing one gives a warning, or a flag in a table."""

    bed_low: float = quantity(*GAS_TEMPERATURE, "Coldest good bed", "780 degC")
    bed_high: float = quantity(*GAS_TEMPERATURE, "Hottest good bed", "950 degC")
    velocity_low: float = quantity(VELOCITY, "0 m/s", "20 m/s", "In the furnace", "2.2 m/s")
    velocity_high: float = quantity(VELOCITY, "0 m/s", "20 m/s", "In the furnace", "6 m/s")
    dew_point_margin: float = quantity(
        TEMPERATURE_DIFFERENCE, "0 K", "100 K", "Exit gas above the acid dew point", "10 K"
    )

    def check(self) -> None:
        for name in ("bed", "velocity"):
            if getattr(self, f"{name}_low") >= getattr(self, f"{name}_high"):
                raise KeyProblem(f"{name}_low", f"must be below {name}_high.")
