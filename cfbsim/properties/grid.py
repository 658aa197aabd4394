"""The layout of the property tables, shared by the code that builds and that reads them."""

import math

from cfbsim.base.compiled import kernel

# Water: one table per phase and property, over pressure rows and columns that start at
# saturation. No cell straddles the phase boundary, so the tables are smooth right up to it.
# Above the critical pressure, the peak of the heat capacity stands in for saturation.
# The columns of TEMPERATURE, ENTROPY and VOLUME go by enthalpy, and the others by temperature.
LIQUID, VAPOUR = 0, 1
ENTHALPY, ENTROPY, FILM_GROUP, TEMPERATURE, VOLUME, VISCOSITY = PROPERTIES = range(6)
ROWS, SUPERCRITICAL_ROWS, COLUMNS = 128, 44, 64
LOWEST_PRESSURE, HIGHEST_IN_A_DRUM, CRITICAL_PRESSURE = 0.05e6, 21.8e6, 22.064e6
LOWEST_SUPERCRITICAL, HIGHEST_PRESSURE = 22.08e6, 40e6
CRITICAL_ENTHALPY = 2087.5e3
COLDEST, HOTTEST = 273.16, 1073.15


@kernel
def stretched(pressure: float) -> float:
    """The coordinate in which rows are evenly spaced: they crowd towards the critical point."""
    return math.log(pressure / (CRITICAL_PRESSURE - pressure) ** 2)


FIRST_ROW = stretched(LOWEST_PRESSURE)
ROW_STEP = (stretched(HIGHEST_IN_A_DRUM) - FIRST_ROW) / 95


def row_pressure(row: int) -> float:
    """The inverse of `stretched`."""
    half = math.exp(-FIRST_ROW - row * ROW_STEP) / 2
    return CRITICAL_PRESSURE**2 / (
        CRITICAL_PRESSURE + half + math.sqrt(half * (2 * CRITICAL_PRESSURE + half))
    )


HIGHEST_BOILING = row_pressure(ROWS - 1)
CROWDING = 1e6  # Pa; supercritical rows are evenly spaced in the logarithm of this plus p − p_0
SUPERCRITICAL_STEP = math.log1p((HIGHEST_PRESSURE - LOWEST_SUPERCRITICAL) / CROWDING) / (
    SUPERCRITICAL_ROWS - 1
)


@kernel
def film_group(viscosity: float, conductivity: float, heat_capacity: float) -> float:
    """k (Pr^0.4 / μ^0.8): all that turbulent flow in a duct needs to know of its fluid."""
    return conductivity * math.pow(heat_capacity / (conductivity * viscosity), 0.4)


# Gas: a mixture is one vector in which every entry is proportional to the amount, so that
# mixing is addition. Species are in kmol and ash in kg.
N2, O2, AR, CO2, H2O, SO2, CO, ASH = range(8)
GASES = {"N2": N2, "O2": O2, "Ar": AR, "CO2": CO2, "H2O": H2O, "SO2": SO2, "CO": CO}
SPECIES = GASES | {"ash": ASH}
MOLES, MASS, VISCOSITY_WEIGHT, CONDUCTIVITY_WEIGHT = range(8, 12)
ENTHALPY_TERMS, TRANSPORT_TERMS = 8, 4
FIRST_ENTHALPY_TERM = 12
FIRST_VISCOSITY_TERM = FIRST_ENTHALPY_TERM + ENTHALPY_TERMS
FIRST_CONDUCTIVITY_TERM = FIRST_VISCOSITY_TERM + TRANSPORT_TERMS
MIXTURE_SIZE = FIRST_CONDUCTIVITY_TERM + TRANSPORT_TERMS
COLDEST_GAS, HOTTEST_GAS, HOTTEST_TRANSPORT = 210.0, 2800.0, 1700.0
TEMPERATURE_SCALE = 1000.0  # the polynomials are in (T − 298.15 K) / 1000 K
