"""Checks on the states of water and steam that users give."""

from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Amount
from cfbsim.base.units import TEMPERATURE
from cfbsim.properties import water

_ABOVE_ANY_SATURATION = 647.1


def check_outlet(key: str, temperature: float, pressure: float) -> None:
    if temperature < _ABOVE_ANY_SATURATION:
        saturation = water.isobar(pressure).saturation_temperature
        if temperature <= saturation:
            as_celsius = f'write "{temperature:.0f} degC"'
            is_slip = 0 < temperature + ZERO_CELSIUS - saturation < 400 and temperature <= 620
            raise KeyProblem(
                key,
                f"is not above saturation, {Amount(saturation, TEMPERATURE)} at this pressure. "
                + (f"If it is °C typed as K, {as_celsius}." if is_slip else "Check both."),
            )
