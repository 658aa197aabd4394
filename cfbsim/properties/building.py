"""Builds the property tables from CoolProp, which is slow to import and which numba cannot call."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from CoolProp import CoolProp
from scipy.interpolate import CubicSpline, PchipInterpolator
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


# Columns crowd towards saturation, where the heat capacity changes fastest.
_SHARES = np.linspace(0, 1, grid.COLUMNS) ** 2
_FAR_ENDS = {grid.LIQUID: grid.COLDEST, grid.VAPOUR: grid.HOTTEST}
_PEAK_DRIFT = 38.0  # J/kg per √Pa above the critical point: a fit to where IF97's c_p peaks
_FINE_COLUMNS = 400
_BY_ENTHALPY = [grid.TEMPERATURE, grid.ENTROPY, grid.VOLUME]


def water_table() -> Vector:
    """IAPWS-IF97 as table[phase, property, row, column]."""
    state = CoolProp.AbstractState("IF97", "Water")
    rows = [_boiling_row(state, grid.row_pressure(row)) for row in range(grid.ROWS)]
    for row in range(grid.SUPERCRITICAL_ROWS):
        above = grid.CROWDING * math.expm1(row * grid.SUPERCRITICAL_STEP)
        rows.append(_supercritical_row(state, grid.LOWEST_SUPERCRITICAL + above))
    return np.stack(rows, axis=2)


def _properties(state: Any) -> list[float]:
    """In the order of `grid.PROPERTIES`."""
    viscosity = state.viscosity()
    group = grid.film_group(viscosity, state.conductivity(), state.cpmass())
    return [state.hmass(), state.smass(), group, state.T(), 1 / state.rhomass(), viscosity]


def _along(state: Any, pressure: float, temperatures: Iterable[float]) -> Vector:
    columns = []
    for temperature in temperatures:
        state.update(CoolProp.PT_INPUTS, pressure, min(temperature, grid.HOTTEST))
        columns.append(_properties(state))
    return np.array(columns).T


def _boiling_row(state: Any, pressure: float) -> Vector:
    row = np.empty((2, len(grid.PROPERTIES), grid.COLUMNS))
    for phase, far_end in _FAR_ENDS.items():
        state.update(CoolProp.PQ_INPUTS, pressure, phase)
        temperatures = state.T() + (far_end - state.T()) * _SHARES
        row[phase, :, 0] = _properties(state)
        row[phase, :, 1:] = _along(state, pressure, temperatures[1:])
        # IF97's own backward equations are off by up to 25 mK, so invert the forward ones.
        rise = row[phase, grid.ENTHALPY] - row[phase, grid.ENTHALPY, 0]
        for name in _BY_ENTHALPY:
            row[phase, name] = CubicSpline(rise / rise[-1], row[phase, name])(_SHARES)
    return row


def _supercritical_row(state: Any, pressure: float) -> Vector:
    peak = grid.CRITICAL_ENTHALPY + _PEAK_DRIFT * math.sqrt(pressure - grid.CRITICAL_PRESSURE)
    middle = brentq(lambda t: _along(state, pressure, [t])[grid.ENTHALPY, 0] - peak, 640, 720)
    side = np.linspace(0, 1, _FINE_COLUMNS)[1:] ** 3
    fine = np.r_[(grid.COLDEST - middle) * side[::-1], (grid.HOTTEST - middle) * side] + middle
    along = _along(state, pressure, fine)
    enthalpy = along[grid.ENTHALPY]
    # Close to the critical point, CoolProp's subregions do not quite join.
    rises = np.r_[True, enthalpy[1:] > np.maximum.accumulate(enthalpy)[:-1]]
    by_enthalpy = PchipInterpolator(enthalpy[rises], along[_BY_ENTHALPY].T[rises])
    row = np.empty((2, len(grid.PROPERTIES), grid.COLUMNS))
    for phase, far_end in _FAR_ENDS.items():
        row[phase] = _along(state, pressure, middle + (far_end - middle) * _SHARES)
        row[phase, grid.ENTHALPY, 0] = peak
        enthalpies = peak + (row[phase, grid.ENTHALPY, -1] - peak) * _SHARES
        row[phase, _BY_ENTHALPY] = by_enthalpy(enthalpies).T
    return row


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
