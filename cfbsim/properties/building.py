"""Builds the property tables from CoolProp, which is slow to import and which numba cannot call."""

import numpy as np
from CoolProp import CoolProp
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from cfbsim.base import constants
from cfbsim.base.compiled import Vector
from cfbsim.properties import grid
from cfbsim.properties.solids import ash_enthalpy

# CoolProp has no transport data for SO2 and CO. Both are traces, so they borrow a relative's.
_GASES = {
    grid.N2: ("Nitrogen", "Nitrogen", constants.M_N2),
    grid.O2: ("Oxygen", "Oxygen", constants.M_O2),
    grid.AR: ("Argon", "Argon", constants.M_AR),
    grid.CO2: ("CarbonDioxide", "CarbonDioxide", constants.M_CO2),
    grid.H2O: ("Water", "Water", constants.M_H2O),
    grid.SO2: ("SulfurDioxide", "CarbonDioxide", constants.M_SO2),
    grid.CO: ("CarbonMonoxide", "Nitrogen", constants.M_CO),
}
_SO2_HOTTEST = 1000.0  # its correlation runs away above this; the true heat capacity levels off
_DILUTE = 1e-3  # mol/m³


def water_table() -> Vector:
    """IAPWS-IF97 as table[phase, property, row, column]."""
    state = CoolProp.AbstractState("IF97", "Water")
    # Columns crowd towards saturation, where the heat capacity changes fastest.
    shares = np.linspace(0, 1, grid.COLUMNS) ** 2
    table = np.empty((2, len(grid.PROPERTIES), grid.ROWS, grid.COLUMNS))
    for row in range(grid.ROWS):
        pressure = _row_pressure(row)
        for phase, far_end in ((grid.LIQUID, grid.COLDEST), (grid.VAPOUR, grid.HOTTEST)):
            isobar = table[phase, :, row]
            state.update(CoolProp.PQ_INPUTS, pressure, phase)
            temperatures = state.T() + (far_end - state.T()) * shares
            for column, temperature in enumerate(temperatures):
                if column:
                    state.update(CoolProp.PT_INPUTS, pressure, min(temperature, grid.HOTTEST))
                isobar[grid.ENTHALPY, column] = state.hmass()
                isobar[grid.ENTROPY, column] = state.smass()
                isobar[grid.VISCOSITY, column] = state.viscosity()
                isobar[grid.FILM_GROUP, column] = grid.film_group(
                    state.viscosity(), state.conductivity(), state.cpmass()
                )
            # IF97's own backward equations are off by up to 25 mK, so invert the forward ones.
            rise = isobar[grid.ENTHALPY] - isobar[grid.ENTHALPY, 0]
            isobar[grid.TEMPERATURE] = CubicSpline(rise / rise[-1], temperatures)(shares)
    return table


def _row_pressure(row: int) -> float:
    coordinate = grid.FIRST_ROW + row * grid.ROW_STEP
    return float(brentq(lambda p: grid.stretched(p) - coordinate, 1e3, grid.CRITICAL_PRESSURE - 1))


def species_table() -> Vector:
    """The mixture vector of one kmol of each gas, and of one kg of ash."""
    table = np.eye(len(grid.SPECIES), grid.MIXTURE_SIZE)
    enthalpy = table[:, grid.FIRST_ENTHALPY_TERM : grid.FIRST_VISCOSITY_TERM]
    viscosity = table[:, grid.FIRST_VISCOSITY_TERM : grid.FIRST_CONDUCTIVITY_TERM]
    conductivity = table[:, grid.FIRST_CONDUCTIVITY_TERM :]
    wide = _nodes(grid.COLDEST_GAS, grid.HOTTEST_GAS)
    narrow = _nodes(constants.ZERO_CELSIUS, grid.HOTTEST_TRANSPORT)

    for index, (name, relative, molar_mass) in _GASES.items():
        temperatures = np.minimum(wide, _SO2_HOTTEST) if index == grid.SO2 else wide
        enthalpy[index] = _enthalpy_terms(wide, 1000 * _dilute(name, "cp0molar", temperatures))
        # Mixing rules: Herning and Zipperer's for viscosity, Friend and Adler's for conductivity.
        weights = molar_mass ** (1 / 2), molar_mass ** (1 / 3)
        table[index, grid.MOLES : grid.FIRST_ENTHALPY_TERM] = 1.0, molar_mass, *weights
        viscosities = _dilute(relative, "viscosity", narrow)
        conductivities = _dilute(relative, "conductivity", narrow)
        viscosity[index] = weights[0] * _fit(narrow, viscosities, grid.TRANSPORT_TERMS)
        conductivity[index] = weights[1] * _fit(narrow, conductivities, grid.TRANSPORT_TERMS)

    ash_heat_capacity = np.array([ash_enthalpy(t + 0.5) - ash_enthalpy(t - 0.5) for t in wide])
    enthalpy[grid.ASH] = _enthalpy_terms(wide, ash_heat_capacity)
    return table


def _nodes(low: float, high: float) -> Vector:
    return np.geomspace(low, high, 120)


def _dilute(fluid: str, output: str, temperatures: Vector) -> Vector:
    state = CoolProp.AbstractState("HEOS", fluid)
    state.specify_phase(CoolProp.iphase_gas)
    values = []
    for temperature in temperatures:
        state.update(CoolProp.DmolarT_INPUTS, _DILUTE, temperature)
        values.append(getattr(state, output)())
    return np.array(values)


def _fit(temperatures: Vector, values: Vector, terms: int) -> Vector:
    scaled = (temperatures - constants.REFERENCE_TEMPERATURE) / grid.TEMPERATURE_SCALE
    return np.asarray(np.polynomial.polynomial.polyfit(scaled, values, terms - 1, w=1 / values))


def _enthalpy_terms(temperatures: Vector, heat_capacities: Vector) -> Vector:
    """Coefficients of the mean heat capacity from 25 °C."""
    terms = _fit(temperatures, heat_capacities, grid.ENTHALPY_TERMS)
    return terms / np.arange(1, grid.ENTHALPY_TERMS + 1)
