"""What the usual remedies would gain, each from solving the boiler again."""

import math
from collections.abc import Iterator

from cfbsim.base.compiled import Vector
from cfbsim.base.fields import Fields, in_key_units
from cfbsim.case.case import Case
from cfbsim.solver import diagnosis
from cfbsim.solver.layout import layout_of
from cfbsim.solver.single import solve_packed

AIR_STEP, LEAST_EXCESS_AIR, CLEANING = 0.05, 1.1, 1.1
_WATCHED = (
    "fuel_per_output",
    "lhv_fuel_efficiency",
    "exergy_efficiency",
    "exit_gas_temperature",
    "cost_per_output",
    "cost_per_day",
)


def _changes(case: Case, excess_air: float) -> Iterator[tuple[str, dict[str, float]]]:
    """Each remedy's keys, with their new values in SI."""
    if excess_air > LEAST_EXCESS_AIR:
        lower = max(excess_air - AIR_STEP, LEAST_EXCESS_AIR)
        unmeasured = dict.fromkeys(("operating.o2", "operating.o2_wet"), math.nan)
        yield "less_excess_air", {"operating.excess_air": lower, **unmeasured}
    keys = {name: vars(component) for name, component in case.components.items()}
    yield (
        "less_in_leakage",
        {
            f"{name}.air_leakage": own["air_leakage"] / 2
            for name, own in keys.items()
            if own.get("air_leakage")
        },
    )
    yield (
        "clean_surfaces",
        {
            f"{name}.factor": min(max(own["factor"] * CLEANING, 1.0), 10.0)
            for name, own in keys.items()
            if "thermal_efficiency" in own and case.components[name].place == "gas"
        },
    )
    carbon = {
        key: getattr(case.combustion, key) for key in ("carbon_in_fly_ash", "carbon_in_bottom_ash")
    }
    yield (
        "less_unburnt_carbon",
        {f"combustion.{key}": share / 2 for key, share in carbon.items() if share},
    )


def remedies(case: Case, solution: Vector, excess_air: float) -> Fields:
    """By remedy. One that does not apply, or that leaves no steady state, is left out."""
    layout = layout_of(case)
    slots = [layout.slot(None, f"accounts.{field}") for field in _WATCHED]
    gains, now, packed = Fields(), solution[slots], layout.pack(case)
    for name, values in _changes(case, excess_air):
        if not values:
            continue
        changed = packed.copy()
        for key, value in values.items():
            changed[layout.key_slot(case.full_key(key))] = value
        buffer = solve_packed(layout, changed)
        if layout.verdict(buffer)[0] == diagnosis.OK:
            then = buffer[slots]
            gains[name] = in_key_units(
                fuel_saved_pct=1 - then[0] / now[0],
                efficiency_gain_pct=then[1] - now[1],
                exergy_gain_pct=then[2] - now[2],
                exit_gas_change_K=then[3] - now[3],
            )
            if math.isfinite(now[5]):
                gains[name]["saving_per_day"] = float(now[5] * (1 - then[4] / now[4]))
    return gains
