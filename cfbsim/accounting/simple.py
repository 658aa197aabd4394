"""The simple heat-loss test of GB/T 10180. Losses are shares of the LHV."""

import math
from typing import NamedTuple

from cfbsim.accounting.boundary import Boundary, carbon_per_ash
from cfbsim.accounting.dlt964 import excess_air
from cfbsim.base.compiled import clip, kernel
from cfbsim.base.constants import ZERO_CELSIUS
from cfbsim.combustion.stoichiometry import OIL, RANKS

# m and n of q2. Only bituminous coal's pair is confirmed by a published example.
_BY_RANK = {
    "bituminous": (0.4, 3.6),
    "lignite": (0.6, 3.8),
    "anthracite": (0.3, 3.5),
    "oil": (0.5, 3.45),
    "gas": (0.5, 3.45),
}
_M_AND_N = tuple(_BY_RANK[rank] for rank in RANKS)
# Ash's mean heat capacity from 0 °C at 100, 200 ... 1000 °C, by the normative method.
_ASH = (795.5, 837.4, 866.7, 891.8, 921.1, 924.0, 950.4, 963.0, 979.7, 1004.8)


class Losses(NamedTuple):
    q2: float
    q3: float
    q4: float
    q5: float
    q6: float


@kernel
def _ash_enthalpy(celsius: float) -> float:
    position = clip(celsius / 100 - 1, 0.0, len(_ASH) - 1.0)
    below = min(int(position), len(_ASH) - 2)
    return celsius * (_ASH[below] + (position - below) * (_ASH[below + 1] - _ASH[below]))


@kernel
def losses(boundary: Boundary) -> Losses:
    b, fuel = boundary, boundary.fuel
    q4 = q6 = 0.0
    if fuel.rank < OIL:
        slag = b.ashes[1]
        q4 = 32_866e3 * fuel.ash * carbon_per_ash(b.ashes) / fuel.lhv
        slag_mass = fuel.ash * slag.carbon_free_share / (1 - slag.carbon)
        q6 = slag_mass * _ash_enthalpy(slag.temperature - ZERO_CELSIUS) / fuel.lhv
    air_ratio = excess_air(b.o2) if math.isnan(b.stated_excess_air) else b.stated_excess_air
    m, n = _M_AND_N[int(fuel.rank)]
    per_kelvin = (m + n * air_ratio) * 1e-4
    q2 = per_kelvin * (b.exit_gas_temperature - b.ambient_temperature) * (1 - q4)
    q3 = 0.002 if b.co <= 500e-6 else 0.005 if b.co <= 1000e-6 else 0.01
    return Losses(q2, q3, q4, b.surface_loss / fuel.lhv, q6)
