"""Water and steam: IAPWS-IF97, by bicubic interpolation.

Above the critical pressure, "saturation" is the peak of the heat capacity, with no latent heat.
"""

import math
from typing import NamedTuple

from cfbsim.base.compiled import clip, inlined, kernel, remembered
from cfbsim.properties import grid
from cfbsim.properties.grid import LIQUID, VAPOUR
from cfbsim.properties.tables import WATER

Weights = tuple[float, float, float, float]

_ROUGHNESS, _HALVINGS = 50e3, 14  # J/kg: more than the table by temperature is ever off


class Isobar(NamedTuple):
    """A pressure's place in the tables, found once for all the look-ups at that pressure."""

    row: int
    weights: Weights
    saturation_temperature: float
    liquid_enthalpy: float
    vapour_enthalpy: float


NO_ISOBAR = Isobar(0, (0.0, 0.0, 0.0, 0.0), 0.0, 0.0, 0.0)  # for a fluid that is no water


@kernel
def _stencil(position: float, size: int) -> tuple[int, Weights]:
    """The first of the four nodes around `position`, and their Lagrange weights."""
    first = min(max(int(position) - 1, 0), size - 4) if position >= 0 else 0
    a = position - first
    b, c, d = a - 1, a - 2, a - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@kernel
def _node(row: int, weights: Weights, phase: int, name: int, column: int) -> float:
    table = WATER[phase][name]
    value: float = (
        weights[0] * table[row][column]
        + weights[1] * table[row + 1][column]
        + weights[2] * table[row + 2][column]
        + weights[3] * table[row + 3][column]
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
    table, (a, b, c, d), value = WATER[phase][name], weights, 0.0
    for offset in range(4):
        row = table[at.row + offset]
        across = a * row[first] + b * row[first + 1] + c * row[first + 2] + d * row[first + 3]
        value += at.weights[offset] * across
    return value


@kernel
def _high_stencil(pressure: float) -> tuple[int, Weights]:
    """The last of the boiling range closes in a straight line, which keeps it monotonic."""
    above = pressure - grid.LOWEST_SUPERCRITICAL
    if above < 0:
        boiling = above / (grid.HIGHEST_BOILING - grid.LOWEST_SUPERCRITICAL)
        return grid.ROWS - 1, (boiling, 1 - boiling, 0.0, 0.0)
    position = math.log1p(above / grid.CROWDING) / grid.SUPERCRITICAL_STEP
    row, weights = _stencil(position, grid.SUPERCRITICAL_ROWS)
    return grid.ROWS + row, weights


@inlined
@remembered
def isobar(pressure: float) -> Isobar:
    inside = clip(pressure, grid.LOWEST_PRESSURE, grid.HIGHEST_PRESSURE)
    if inside <= grid.HIGHEST_BOILING:
        position = (grid.stretched(inside) - grid.FIRST_ROW) / grid.ROW_STEP
        row, weights = _stencil(position, grid.ROWS)
    else:
        row, weights = _high_stencil(inside)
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


@inlined
def _by_enthalpy(at: Isobar, name: int, enthalpy: float) -> float:
    """Of one phase."""
    is_vapour = enthalpy > at.vapour_enthalpy
    phase, saturated = (VAPOUR, at.vapour_enthalpy) if is_vapour else (LIQUID, at.liquid_enthalpy)
    far_end = _node(at.row, at.weights, phase, grid.ENTHALPY, grid.COLUMNS - 1)
    return _look_up(at, phase, name, (enthalpy - saturated) / (far_end - saturated))


@kernel
@remembered
def temperature(at: Isobar, enthalpy: float) -> float:
    if at.liquid_enthalpy <= enthalpy <= at.vapour_enthalpy:
        return at.saturation_temperature
    return _by_enthalpy(at, grid.TEMPERATURE, enthalpy)


@kernel
def enthalpy(at: Isobar, wanted: float) -> float:
    """J/kg at the temperature `wanted`; of the liquid at exactly the saturation temperature."""
    is_steam = wanted > at.saturation_temperature
    found = _of_phase(at, grid.ENTHALPY, wanted, is_steam)
    if at.row < grid.ROWS - 1:
        return found
    # Near the peak only the temperature is smooth, so that is inverted.
    low = max(found - _ROUGHNESS, at.vapour_enthalpy if is_steam else -math.inf)
    high = min(found + _ROUGHNESS, math.inf if is_steam else at.liquid_enthalpy)
    for _ in range(_HALVINGS):
        found = (low + high) / 2
        low, high = (found, high) if temperature(at, found) < wanted else (low, found)
    colder, hotter = temperature(at, low), temperature(at, high)
    return low + (high - low) * clip((wanted - colder) / max(hotter - colder, 1e-12), 0.0, 1.0)


@kernel
def quality(at: Isobar, enthalpy: float) -> float:
    """The vapour's share of the mass: below 0 when subcooled, above 1 when superheated."""
    return (enthalpy - at.liquid_enthalpy) / max(at.vapour_enthalpy - at.liquid_enthalpy, 1e-6)


@kernel
def _saturated(at: Isobar, name: int) -> tuple[float, float]:
    return _node(at.row, at.weights, LIQUID, name, 0), _node(at.row, at.weights, VAPOUR, name, 0)


@kernel
def _of_mixture(at: Isobar, name: int, enthalpy: float) -> float:
    if not at.liquid_enthalpy <= enthalpy <= at.vapour_enthalpy:
        return _by_enthalpy(at, name, enthalpy)
    liquid, vapour = _saturated(at, name)
    return liquid + quality(at, enthalpy) * (vapour - liquid)


@kernel
@remembered
def entropy(at: Isobar, enthalpy: float) -> float:
    """J/(kg K)."""
    return _of_mixture(at, grid.ENTROPY, enthalpy)


@kernel
def volume(at: Isobar, enthalpy: float) -> float:
    """m³/kg."""
    return _of_mixture(at, grid.VOLUME, enthalpy)


@kernel
def saturated_volumes(at: Isobar) -> tuple[float, float]:
    """Of the liquid and of the vapour."""
    return _saturated(at, grid.VOLUME)


@kernel
def mean_temperature(at: Isobar, start: float, end: float) -> float:
    """Over a rise in enthalpy. It is split where boiling starts and ends, or at the peak of c_p."""
    low, high = min(start, end), max(start, end)
    if high - low < 1.0:
        return temperature(at, (low + high) / 2)
    liquid, vapour = clip(at.liquid_enthalpy, low, high), clip(at.vapour_enthalpy, low, high)
    total = (vapour - liquid) * at.saturation_temperature
    for first, last in ((low, liquid), (vapour, high)):
        middle, half = (first + last) / 2, (last - first) / 2
        if half > 0:  # Gauss's two points
            total += half * temperature(at, middle - half / math.sqrt(3))
            total += half * temperature(at, middle + half / math.sqrt(3))
    return total / (high - low)


@kernel
def film_group(at: Isobar, temperature: float, is_steam: bool) -> float:
    return _of_phase(at, grid.FILM_GROUP, clip(temperature, grid.COLDEST, grid.HOTTEST), is_steam)


def viscosity(at: Isobar, temperature: float, is_steam: bool) -> float:
    return _of_phase(at, grid.VISCOSITY, clip(temperature, grid.COLDEST, grid.HOTTEST), is_steam)
