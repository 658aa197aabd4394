"""How far the true state at one point may be from what its case says."""

from typing import Any

from cfbsim.base.schema import Table, assumed, quantity
from cfbsim.base.units import NUMBER, PERCENT, TEMPERATURE_DIFFERENCE


def _share(description: str, default: str) -> Any:
    return assumed(PERCENT, "0 %", "50 %", description, default)


def _kelvins(description: str) -> Any:
    return quantity(TEMPERATURE_DIFFERENCE, "0 K", "200 K", description)


class Uncertainty(Table):
    """One standard deviation of each input. A value of 0 means that it is exact.

    An input counts as measured if `[operating]` or a tag gives it, and it is not marked as assumed.
    """

    steam_flow: float = _share("Of its value", "1 %")
    o2: float = _share("In points, where an O2 is given", "0.3 %")
    excess_air: float | None = quantity(NUMBER, 0, 1, "By default 0.025 if measured, else 0.05")
    feedwater_temperature: float | None = _kelvins("By default 1.5 K if measured, else 4 K")
    air_temperature: float | None = _kelvins("By default 2 K if measured, else 6 K")
    fuel_moisture: float = _share("In points, with the dry fuel unchanged", "1 %")
    heating_value: float = _share("Of the combustible matter's", "1.5 %")
    fouling: float = _share("Of K, in all the back pass but the air heaters at once", "6 %")
    bypass: float = _share("In points of the air, in a heater that some air goes round", "2 %")
    fuel_flow: float | None = quantity(
        PERCENT,
        "0 %",
        "50 %",
        "Where it is given; by default 2 % if measured, else 5 %",
        small_percent=True,
    )
    air_flow: float | None = quantity(
        PERCENT,
        "0 %",
        "50 %",
        "Where it is given; by default 3 % if measured, else 5 %",
        small_percent=True,
    )
    gas_temperature: float | None = _kelvins(
        "At a gas_inlet; by default 5 K if measured, else 12 K"
    )
