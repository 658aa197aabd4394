"""What the tests share: paths, outside data, and the checks that every solved boiler must pass."""

import csv
import os
from functools import cache
from pathlib import Path

import pytest

import cfbsim

ROOT = Path(__file__).parents[1]
CASES = ROOT / "cases"
STORED = ROOT / "tests" / "released" / "fd0de02" / "cases"
SHARED = ROOT.parent / "shared" / "data"

# The Zhundong boiler's convective surfaces, in the gas's order.
BACK_PASS = [
    "empty_flue",
    "evaporator_bank",
    "mid_superheater",
    "low_superheater",
    "economizer",
    "air_heater",
]

# `make thorough` runs the property tests at length.
IS_THOROUGH = bool(os.environ.get("CFBSIM_THOROUGH"))

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="../shared/data is absent")


def with_smoke(cases, count=1):
    """The cases of a slow test, of which `make test` runs the first few."""
    return [
        pytest.param(case, marks=[pytest.mark.smoke] * (number < count))
        for number, case in enumerate(cases)
    ]


@cache
def shipped(name):
    return cfbsim.load_case(CASES / f"{name}.toml")


@cache
def stored(name):
    """A case as an earlier release shipped it, so on one of the furnaces of that time."""
    return cfbsim.load_case(STORED / f"{name}.toml")


def as_stated(name):
    """A stored case without trends and inventory, so that burn-out and ash are as it states."""
    dropped = ("reference", "make_up", "operating.bed_pressure_drop")
    return stored(name).with_values(dict.fromkeys(dropped))


def shared_rows(name):
    with (SHARED / name).open(newline="") as file:
        return list(csv.DictReader(file))


def fuel_of(row):
    """A row of the shared fuels.csv as a [fuel] table."""
    fuel = {"basis": row["basis"]}
    for item in ("C", "H", "O", "N", "S", "Cl", "ash", "moisture"):
        if row[item]:
            fuel[item] = float(row[item])
    for item in ("hhv", "lhv"):
        if row[f"{item} (kJ/kg)"]:
            fuel[item] = f"{row[f'{item} (kJ/kg)']} kJ/kg"
    return fuel


def at_load(case, percent, values=None):
    flow = case.boiler.rated_steam_flow * percent / 100
    return case.with_values({"operating.steam_flow": f"{flow} kg/s"} | (values or {}))


def net_flow(result, place, quantity):
    """In less out at a component or at "outside", and the larger of the two, from the streams."""
    entering = [quantity(stream) for stream in result.streams if stream.target == place]
    leaving = [quantity(stream) for stream in result.streams if stream.source == place]
    return sum(entering) - sum(leaving), max(sum(map(abs, entering)), sum(map(abs, leaving)))


def assert_conserves(result):
    for place in ("outside", *result.components):
        for quantity in (lambda s: s.mass_kg_s, lambda s: s.enthalpy_kW + s.chemical_heat_kW):
            net, scale = net_flow(result, place, quantity)
            assert scale > 0 or result.components[place].duty_kW == 0, place
            assert abs(net) <= 1e-6 * scale, place
    assert result.balance.energy < 1e-6
    assert result.balance.mass < 1e-6


def assert_no_crossing(result):
    """Heat runs downhill, and neither side is taken past the other's inlet."""
    slack = 3.0  # K that the steam's pressure drop cools it, outside the exchange
    for name, surface in result.components.items():
        if "mean_difference_K" not in surface:
            continue
        hot = surface.get("gas_in_C") or surface.solids_in_C
        if surface.type in ("cyclone", "furnace"):
            hot = max(hot, surface.gas_out_C)
        assert surface.duty_kW * (hot - surface.fluid_in_C) >= 0, name
        low, high = sorted((hot, surface.fluid_in_C))
        assert low - slack <= surface.fluid_out_C <= high + 0.5, name
        component = result.case.components[name]
        is_alone = not result.case.graph.guests.get(name, True)
        if is_alone and surface.type in ("tube_bank", "flue") and not component.air_leakage:
            assert low - 1e-6 <= surface.gas_out_C <= high + 1e-6, name


def assert_second_law(result):
    exergy = result.exergy.streams
    parts = [exergy.combustion_pct, exergy.heat_transfer_pct, exergy.losses_pct]
    assert all(value >= 0 for part in parts for value in part.values()), exergy
    accounted = exergy.efficiency_pct + sum(sum(part.values()) for part in parts)
    assert accounted == pytest.approx(100 + exergy.other_inputs_pct, rel=1e-6)
