"""The fans of a case, and the resistances outside the boiler that they work against."""

import math

from cfbsim.base.compiled import given_or, is_given, kernel
from cfbsim.base.schema import Table, assumed, option, quantity
from cfbsim.base.units import AIR_FLOW, DRAUGHT, NUMBER, PERCENT, POWER
from cfbsim.plant.operating import AIR_SUPPLY, Boiler, Range

FANS = ("primary", "secondary", "loop_seal", "induced")
_RISE: Range = DRAUGHT, "0 kPa", "150 kPa"
_AIR_PER_STEAM = 1.28  # kg/kg, as in the examples of this project
_BEST_EFFICIENCY = 0.9


class Fan(Table):
    """All the fans of one duty together."""

    flow: float | None = quantity(*AIR_SUPPLY, "At the boiler's rating; by default a usual share")
    resistance: float | None = quantity(
        *_RISE, "At that flow, of all but the components and the bed; by default a usual one"
    )
    efficiency: float = assumed(PERCENT, "20 %", "90 %", "At that flow", "75 %")
    part_load_exponent: float = assumed(
        NUMBER, 0, 2.5, "Efficiency goes as flow to this power: 0 by speed, 2 by a damper", 1.0
    )
    most_flow: float | None = quantity(AIR_FLOW, *AIR_SUPPLY[1:], "A limit")
    most_pressure: float | None = quantity(*_RISE, "A limit on its rise")
    most_power: float | None = quantity(POWER, "1 kW", "100 MW", "A limit on its motors")


class Fans(Table):
    """With this table, even an empty one, results have the fans' power and a net efficiency."""

    primary: Fan = option("Through the grid and the bed", Fan())
    secondary: Fan = option("Into the furnace above the bed", Fan())
    loop_seal: Fan = option("Blowers at a constant flow, counted within the primary air", Fan())
    induced: Fan = option("From the boiler's exit through the filter to the stack", Fan())
    motor_efficiency: float = assumed(PERCENT, "50 %", "100 %", "With any drive", "95 %")


@kernel
def has_fans(fans: Fans) -> bool:
    return is_given(fans.motor_efficiency)


@kernel
def rated_flows(fans: Fans, boiler: Boiler) -> tuple[float, float, float, float]:
    """In the order of FANS."""
    usual = _AIR_PER_STEAM * boiler.rated_steam_flow
    primary = given_or(fans.primary.flow, 0.55 * usual)
    secondary = given_or(fans.secondary.flow, 0.45 * usual)
    air = primary + secondary
    loop_seal = given_or(fans.loop_seal.flow, 0.015 * air)
    return primary, secondary, loop_seal, given_or(fans.induced.flow, 1.13 * air)


@kernel
def rated_air(fans: Fans, boiler: Boiler) -> float:
    flows = rated_flows(fans, boiler)
    return flows[0] + flows[1]


@kernel
def shaft_power(fan: Fan, flow_ratio: float, volume: float, inlet: float, rise: float) -> float:
    """Of adiabatic compression of `volume` m³/s from the pressure `inlet`, at γ = 1.4."""
    efficiency = fan.efficiency * math.pow(max(flow_ratio, 1e-3), fan.part_load_exponent)
    ideal = 3.5 * volume * inlet * math.expm1(math.log1p(rise / inlet) / 3.5)
    return ideal / min(efficiency, _BEST_EFFICIENCY)
