"""The exergy test of Liaoning standard DB21/T 2567. Losses are shares of the fuel's exergy."""

from typing import NamedTuple

from cfbsim.accounting import simple
from cfbsim.accounting.asme import total
from cfbsim.accounting.boundary import Boundary
from cfbsim.base.compiled import kernel
from cfbsim.combustion.stoichiometry import GAS, OIL, Analysis
from cfbsim.heat_transfer.exchanger import log_mean

CASING_TEMPERATURE = 320.0  # the standard's default
HIGHEST_PRESSURE = 3.8e6  # gauge; the limit of its scope and of GB/T 10180's


class Losses(NamedTuple):
    e2: float
    e3: float
    e4: float
    e5: float
    e6: float
    e7: float
    e8: float


@kernel
def fuel_exergy(fuel: Analysis) -> float:
    if fuel.rank == GAS:
        return 0.95 * fuel.hhv
    if fuel.rank == OIL:
        return 0.975 * fuel.hhv
    return fuel.lhv + 2438e3 * fuel.moisture


@kernel
def losses(boundary: Boundary, q: simple.Losses) -> Losses:
    b, ambient = boundary, boundary.ambient_temperature
    heat = b.fuel.lhv / fuel_exergy(b.fuel)
    after_burning = (1 - q.q3 - q.q4) * (1 - ambient / log_mean(b.furnace_temperature, ambient))
    fluid = log_mean(b.steam_temperature, b.feedwater_temperature)
    gas = log_mean(b.furnace_temperature, b.exit_gas_temperature)
    return Losses(
        e2=heat * q.q2 * (1 - ambient / log_mean(b.exit_gas_temperature, ambient)),
        e3=heat * q.q3,
        e4=heat * q.q4,
        e5=heat * q.q5 * max(1 - ambient / b.casing_temperature, 0.0),
        e6=heat * q.q6 * (1 - ambient / b.ashes[1].temperature),
        e7=1 - heat * after_burning,
        e8=heat * (1 - total(q)) * ambient * (1 / fluid - 1 / gas),
    )
