"""A synthetic step test: the model itself with more metal, and with its sensors' errors added.

Run as a module, it writes the shipped example.
"""

import numpy as np
import polars as pl
from scipy.signal import lfilter

import cfbsim
from tests.support import CASES, shipped

METAL_FACTOR = 1.5
# Heading: the column, its factor, the decimals, an offset, and one σ of noise.
SENSORS = {
    "steam.pressure (MPa(a))": ("steam.pressure_MPa", 1, 3, 0.08, 0.004),
    "steam.flow (t/h)": ("steam.flow_kg_s", 3.6, 2, -1.0, 0.15),
    "furnace.bed (degC)": ("furnace.bed_C", 1, 1, 15.0, 0.5),
    "cyclone.gas_out (degC)": ("cyclone.gas_out_C", 1, 1, -12.0, 0.5),
    "economizer.water_out (degC)": ("economizer.fluid_out_C", 1, 1, 4.0, 0.2),
}


def plan(case):
    """Fuel and air go down by 15 % after 5 minutes, and back after 25."""
    steady, times = cfbsim.solve(case), np.arange(0, 2701, 10)
    share = np.interp(times, [300, 320, 1500, 1520], [1, 0.85, 0.85, 1])
    return pl.DataFrame(
        {
            "time_s": times,
            "operating.fuel_flow (t/h)": (3.6 * steady.fuel_kg_s * share).round(3),
            "operating.air_flow (t/h)": (3.6 * steady.air.flow_kg_s * share).round(2),
        }
    )


def true_rows(case, path):
    plan(case).write_csv(path)
    scenario = {"control": "manual", "interval": "10 s", "table": {"file": str(path)}}
    return cfbsim.simulate(
        case.with_values({"dynamics.metal_factor": METAL_FACTOR}), scenario
    ).table


def readings(rows, seed):
    """Each has white noise, and as much again that wanders over some three minutes."""
    random, columns = np.random.default_rng(seed), []
    for heading, (key, factor, decimals, offset, sigma) in SENSORS.items():
        white, slow = random.normal(0, sigma, (2, len(rows)))
        noise = white + lfilter([(1 - 0.95**2) ** 0.5], [1, -0.95], slow)
        columns.append((factor * rows[key] + offset + noise).round(decimals).alias(heading))
    return columns


if __name__ == "__main__":
    boiler, example = shipped("industrial_75"), CASES / "step_test_synthetic.csv"
    plan(boiler).with_columns(readings(true_rows(boiler, example), 1)).write_csv(example)
