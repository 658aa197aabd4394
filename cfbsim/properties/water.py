"""Water and steam below the critical pressure: IAPWS-IF97, by bicubic interpolation."""

import math
from typing import NamedTuple

from cfbsim.base.compiled import clip, inlined, kernel
from cfbsim.properties import grid
from cfbsim.properties.grid import LIQUID, VAPOUR
from cfbsim.properties.tables import WATER

Weights = tuple[float, float, float, float]


class Isobar(NamedTuple):
    """A pressure's place in the tables, found once for all the look-ups at that pressure."""

    row: int
    weights: Weights
    saturation_temperature: float
    liquid_enthalpy: float
    vapour_enthalpy: float


@kernel
def _stencil(position: float, size: int) -> tuple[int, Weights]:
    """The first of the four nodes around `position`, and their Lagrange weights."""
    first = min(max(int(position) - 1, 0), size - 4) if position >= 0 else 0
    a = position - first
    b, c, d = a - 1, a - 2, a - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@kernel
def _node(row: int, weights: Weights, phase: int, name: int, column: int) -> float:
    value: float = (
        weights[0] * WATER[phase, name, row, column]
        + weights[1] * WATER[phase, name, row + 1, column]
        + weights[2] * WATER[phase, name, row + 2, column]
        + weights[3] * WATER[phase, name, row + 3, column]
    )
    return value


@inlined
def _look_up(at: Isobar, phase: int, name: int, share: float) -> float:
    """A property at `share` of the way from saturation to the far end of the table."""
    last = grid.COLUMNS - 1
    if share > 1:  # only a solver's trial step gets here: continue in a straight line
        end = _node(at.row, at.weights, phase, name, last)
        slope = (end - _node(at.row, at.weights, phase, name, last - 1)) * last / 2
        return end + slope * (share - 1)
    first, weights = _stencil(math.sqrt(max(share, 0.0)) * last, grid.COLUMNS)
    value = 0.0
    for offset in range(4):
        value += weights[offset] * _node(at.row, at.weights, phase, name, first + offset)
    return value


@inlined
def isobar(pressure: float) -> Isobar:
    inside = clip(pressure, grid.LOWEST_PRESSURE, grid.HIGHEST_PRESSURE)
    row, weights = _stencil((grid.stretched(inside) - grid.FIRST_ROW) / grid.ROW_STEP, grid.ROWS)
    return Isobar(
        row,
        weights,
        _node(row, weights, LIQUID, grid.TEMPERATURE, 0),
        _node(row, weights, LIQUID, grid.ENTHALPY, 0),
        _node(row, weights, VAPOUR, grid.ENTHALPY, 0),
    )


@kernel
def _of_phase(at: Isobar, name: int, temperature: float, is_steam: bool) -> float:
    phase, far_end = (VAPOUR, grid.HOTTEST) if is_steam else (LIQUID, grid.COLDEST)
    share = (temperature - at.saturation_temperature) / (far_end - at.saturation_temperature)
    return _look_up(at, phase, name, share)


@kernel
def enthalpy(at: Isobar, temperature: float) -> float:
    """J/kg; of the liquid at exactly the saturation temperature."""
    return _of_phase(at, grid.ENTHALPY, temperature, temperature > at.saturation_temperature)


@kernel
def temperature(at: Isobar, enthalpy: float) -> float:
    if at.liquid_enthalpy <= enthalpy <= at.vapour_enthalpy:
        return at.saturation_temperature
    is_vapour = enthalpy > at.vapour_enthalpy
    phase, saturated = (VAPOUR, at.vapour_enthalpy) if is_vapour else (LIQUID, at.liquid_enthalpy)
    far_end = _node(at.row, at.weights, phase, grid.ENTHALPY, grid.COLUMNS - 1)
    return _look_up(at, phase, grid.TEMPERATURE, (enthalpy - saturated) / (far_end - saturated))


@kernel
def quality(at: Isobar, enthalpy: float) -> float:
    """The vapour's share of the mass: below 0 when subcooled, above 1 when superheated."""
    return (enthalpy - at.liquid_enthalpy) / (at.vapour_enthalpy - at.liquid_enthalpy)


@kernel
def entropy(at: Isobar, enthalpy: float) -> float:
    """J/(kg K)."""
    dryness = quality(at, enthalpy)
    if not 0 <= dryness <= 1:
        return _of_phase(at, grid.ENTROPY, temperature(at, enthalpy), dryness > 1)
    liquid = _node(at.row, at.weights, LIQUID, grid.ENTROPY, 0)
    return liquid + dryness * (_node(at.row, at.weights, VAPOUR, grid.ENTROPY, 0) - liquid)


@kernel
def film_group(at: Isobar, temperature: float, is_steam: bool) -> float:
    return _of_phase(at, grid.FILM_GROUP, clip(temperature, grid.COLDEST, grid.HOTTEST), is_steam)


def viscosity(at: Isobar, temperature: float, is_steam: bool) -> float:
    return _of_phase(at, grid.VISCOSITY, clip(temperature, grid.COLDEST, grid.HOTTEST), is_steam)
