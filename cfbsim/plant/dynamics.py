"""The keys that only a run in time reads."""

from typing import Any

from cfbsim.base.schema import Table, assumed, option, quantity
from cfbsim.base.units import DURATION, NUMBER, PERCENT, PRESSURE, TEMPERATURE


def _lag(description: str, default: str) -> Any:
    return assumed(DURATION, "0.1 s", "30 min", f"Time constant of {description}", default)


def _factor(description: str) -> Any:
    return quantity(NUMBER, 0.05, 20, f"On {description}, for calibration", 1.0)


class Tuning(Table):
    """A PID controller. What is left out is found from the model's own response to a step."""

    gain: float | None = quantity(
        NUMBER, 0, 1000, "% of the handle for each % of pressure or air, cm of level, or K"
    )
    reset_time: float | None = quantity(DURATION, "1 s", "24 h", "The integral time, at rating")
    rate_time: float | None = quantity(DURATION, "0 s", "1 h", "The derivative time, in series")


class Dynamics(Table):
    """For `simulate`, `ramp` and `Stepper`. In one lag, a fan or valve moves a third at most."""

    metal_factor: float = _factor("every metal_mass")
    lining_factor: float = _factor("every lining_mass")
    seal_share: float = assumed(
        PERCENT, "1 %", "300 %", "Solids in the loop seals, over those in the furnace", "50 %"
    )
    feeder_lag: float = _lag("the fuel's feeders; drying adds to it", "10 s")
    fan_lag: float = _lag("the fans", "8 s")
    pump_lag: float = _lag("the feedwater", "5 s")
    valve_lag: float = _lag("the turbine's valve and the safety valve", "2 s")
    handle_lag: float = _lag("sprays, dampers and ash valves", "10 s")
    lime_lag: float = _lag("the sulfur capture, at the rated fuel", "10 min")
    drain_time: float = assumed(
        DURATION, "5 min", "24 h", "In which drain and sand restore bed_pressure_drop", "1 h"
    )
    feeders: float = quantity(
        PERCENT, "0 %", "100 %", "Of the fuel's feeders: those that run", "100 %"
    )
    overfiring: float = assumed(
        NUMBER,
        0,
        10,
        "% more fuel for each % of heat that the water and steam lack",
        4.0,
    )
    firing_reach: float = assumed(
        PERCENT, "5 %", "100 %", "How far the fuel may stray from what the steam needs", "30 %"
    )
    firing_time: float = assumed(
        DURATION, "10 s", "2 h", "The least in which the controller moves the rated fuel", "8 min"
    )
    least_firing: float = assumed(PERCENT, "0 %", "60 %", "That the controller asks for", "20 %")
    most_firing: float = assumed(
        PERCENT, "50 %", "300 %", "Of the rated heat, with all feeders", "150 %"
    )
    most_feedwater: float = assumed(PERCENT, "0 %", "300 %", "Of the rated steam flow", "160 %")
    least_air: float = assumed(
        PERCENT, "0.01 %", "10 %", "Of the rated air: it leaks past shut dampers", "0.1 %"
    )
    safety_pressure: float | None = quantity(
        PRESSURE,
        "0.2 MPa(a)",
        "38 MPa(a)",
        "In the drum or separator: the safety valve lifts; assumed 6 % above that at rating",
    )
    ignition: float = assumed(
        TEMPERATURE, "300 degC", "800 degC", "In a colder bed the fire is out", "550 degC"
    )
    tuning: dict[str, Tuning] = option(
        "For pressure, air, feedwater, steam_temperature or a named control: `{ gain = ..., ... }`",
        {},
    )
