"""What the usual remedies would gain, each from solving the boiler again."""

import math
from collections.abc import Iterator

import numpy as np

from cfbsim.base.fields import Fields, in_key_units
from cfbsim.case.case import Case
from cfbsim.components.flue import Flue
from cfbsim.components.tube_bank import TubeBank
from cfbsim.files.document import Key
from cfbsim.plant.state import Plant
from cfbsim.solver.batch import Chunk, solve_chunk

AIR_STEP, LEAST_EXCESS_AIR, CLEANING = 0.05, 1.1, 1.1
_WATCHED = (
    "fuel_per_output",
    "lhv_fuel_efficiency",
    "exergy_efficiency",
    "exit_gas_temperature",
    "cost_per_output",
    "cost_per_day",
)


def _changes(case: Case, plant: Plant) -> Iterator[tuple[str, dict[Key, float]]]:
    """Each remedy's keys, with their new values in SI."""
    if plant.air.excess > LEAST_EXCESS_AIR:
        lower = max(plant.air.excess - AIR_STEP, LEAST_EXCESS_AIR)
        air = {"excess_air": lower, **dict.fromkeys(("o2", "o2_wet", "air_flow"), math.nan)}
        yield "less_excess_air", {("operating", key): value for key, value in air.items()}
    leaks = {name: getattr(part, "air_leakage", 0.0) for name, part in case.components.items()}
    yield (
        "less_in_leakage",
        {("components", name, "air_leakage"): leak / 2 for name, leak in leaks.items() if leak},
    )
    yield (
        "clean_surfaces",
        {
            ("components", name, "factor"): min(max(part.factor * CLEANING, 1.0), 10.0)
            for name, part in case.components.items()
            if isinstance(part, Flue | TubeBank)
        },
    )
    # The particle furnace finds the carbon itself, unless it is told of a measurement.
    table, now = (
        ("measured", plant.firing) if case.has_particles else ("combustion", case.combustion)
    )
    carbon = {key: getattr(now, key) for key in ("carbon_in_fly_ash", "carbon_in_bottom_ash")}
    yield "less_unburnt_carbon", {(table, key): share / 2 for key, share in carbon.items() if share}


def remedies(case: Case, point: Chunk, plant: Plant) -> Fields:
    """By remedy. One that does not apply, or that leaves no steady state, is left out.

    The base of `point` is the present solution, and so is `plant`.
    """
    layout = point.layout
    changes = {name: values for name, values in _changes(case, plant) if values}
    keys = list(dict.fromkeys(key for values in changes.values() for key in values))
    slots = [layout.key_slot(key) for key in keys]
    present = dict(zip(keys, point.base[slots].tolist(), strict=True))
    rows = np.array([list((present | values).values()) for values in changes.values()], ndmin=2)
    watched = [layout.slot(None, f"accounts.{field}") for field in _WATCHED]
    solved = solve_chunk(point._replace(input_slots=slots, inputs=rows, output_slots=watched))
    gains, now = Fields(), point.base[watched].tolist()
    for name, then, is_ok in zip(changes, solved.outputs.T.tolist(), solved.ok, strict=False):
        if is_ok:
            gains[name] = in_key_units(
                fuel_saved_pct=1 - then[0] / now[0],
                efficiency_gain_pct=then[1] - now[1],
                exergy_gain_pct=then[2] - now[2],
                exit_gas_change_K=then[3] - now[3],
            )
            if math.isfinite(now[5]):
                gains[name]["saving_per_day"] = now[5] * (1 - then[4] / now[4]) if now[4] else 0.0
    return gains
