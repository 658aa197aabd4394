"""Sensible heat of ash, limestone and fuel above 25 °C, J/kg, by the fits of ASME PTC 4."""

from cfbsim.base.compiled import kernel
from cfbsim.base.constants import REFERENCE_TEMPERATURE

_BTU_PER_POUND = 2326.0
WATER_HEAT_CAPACITY = 4186.8
_ASH_PEAK_FAHRENHEIT = 1278.0  # where the fit's heat capacity stops rising
_ASH_PEAK_HEAT_CAPACITY = 0.2993  # Btu/(lb °F)


@kernel
def _fahrenheit(temperature: float) -> float:
    return 1.8 * temperature - 459.67


@kernel
def _fit(temperature: float, linear: float, square: float, cube: float) -> float:
    f, f0 = _fahrenheit(temperature), _fahrenheit(REFERENCE_TEMPERATURE)
    return _BTU_PER_POUND * (
        linear * (f - f0) + square * (f * f - f0 * f0) + cube * (f * f * f - f0 * f0 * f0)
    )


@kernel
def residue_enthalpy(temperature: float) -> float:
    """Ash and spent sorbent; the fit holds to about 1100 °C."""
    return _fit(temperature, 0.16, 1.09e-4, -2.843e-8)


def ash_enthalpy(temperature: float) -> float:
    """`residue_enthalpy` with its heat capacity held at the peak, so that it reaches a flame."""
    beyond = max(_fahrenheit(temperature) - _ASH_PEAK_FAHRENHEIT, 0.0)
    at_peak = residue_enthalpy(temperature - beyond / 1.8)
    return at_peak + _BTU_PER_POUND * _ASH_PEAK_HEAT_CAPACITY * beyond


@kernel
def moisture_enthalpy(temperature: float) -> float:
    return WATER_HEAT_CAPACITY * (temperature - REFERENCE_TEMPERATURE)


@kernel
def sorbent_enthalpy(temperature: float, moisture: float) -> float:
    dry = _fit(temperature, 0.179, 1.128e-4, 0.0)
    return (1 - moisture) * dry + moisture * moisture_enthalpy(temperature)


@kernel
def fuel_enthalpy(temperature: float, ash: float, moisture: float, volatiles: float) -> float:
    """Solid fuel as received. `volatiles` is a share of the dry, ash-free mass."""
    secondary = min(volatiles, 0.1)
    combustible = (
        (1 - volatiles) * _fit(temperature, 0.152, 1.95e-4, 0.0)
        + (volatiles - secondary) * _fit(temperature, 0.38, 2.25e-4, 0.0)
        + secondary * _fit(temperature, 0.70, 1.7e-4, 0.0)
    )
    return (
        (1 - ash - moisture) * combustible
        + ash * _fit(temperature, 0.17, 0.8e-4, 0.0)
        + moisture * moisture_enthalpy(temperature)
    )
