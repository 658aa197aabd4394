"""Synthetic test points of the Zhundong boiler, to calibrate to."""

import numpy as np

import cfbsim
from benchmarks.measuring import CASES
from scripts.synthetic_history import NOISE


def measured_cases(count: int) -> list[cfbsim.Case]:
    """From half load to full, each with the model's own gas temperatures and some noise."""
    case, generator = cfbsim.load_case(CASES / "zhundong_100.toml"), np.random.default_rng(0)
    cases = []
    for flow in np.linspace(163, 325, count):
        point = case.with_values({"operating.steam_flow": f"{flow} t/h", "name": f"{flow} t/h"})
        measured = {
            sensor: f"{own.calculated_C + generator.normal(0, NOISE)} degC"
            for sensor, own in cfbsim.solve(point).measured.items()
        }
        cases.append(point.with_values({"measured": measured}))
    return cases
