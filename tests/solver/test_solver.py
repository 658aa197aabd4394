"""The solver over the whole range of operation."""

import json
import os
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cfbsim
from cfbsim.plant import statuses
from cfbsim.solver import single
from cfbsim.solver.continuation import traced
from cfbsim.solver.iteration import STATE
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.points import solve_points
from tests.solver.random_points import BOILERS
from tests.strategies import operating_points
from tests.support import (
    CASES,
    SHARED,
    assert_conserves,
    assert_no_crossing,
    at_load,
    fuel_of,
    needs_shared,
    shared_rows,
    shipped,
)

SHARED_FUELS = shared_rows("fuels.csv") if SHARED.is_dir() else []


def temperatures(result):
    return {name: part.gas_out_C for name, part in result.components.items() if part.gas_out_C}


@pytest.mark.statistical
@settings(max_examples=300)
@given(operating_points("zhundong_design"))
def test_each_point_converges_or_names_a_physical_reason(case):
    try:
        result = cfbsim.solve(case)
    except cfbsim.NoSolutionError as error:
        failure = error
    else:
        assert_conserves(result)
        assert_no_crossing(result)
        json.dumps(result.to_dict(), allow_nan=False)
        return
    assert failure.component in case.components
    assert failure.reason in statuses.REASONS[statuses.NOT_CONVERGED + 1 :]


@settings(max_examples=20)
@given(operating_points("zhundong_design", loads=(60, 100)), st.integers())
def test_listing_order_changes_nothing(case, seed):
    shuffler = random.Random(seed)
    components = list(case.document.data["components"].items())
    evaporators = list(case.paths.evaporator)
    shuffler.shuffle(components)
    shuffler.shuffle(evaporators)
    shuffled = case.with_values({"components": dict(components), "paths.evaporator": evaporators})

    def outcome(case):
        try:
            return cfbsim.solve(case).to_dict()
        except cfbsim.NoSolutionError as error:
            return error.component, error.reason

    assert outcome(shuffled) == outcome(case)


@needs_shared
@pytest.mark.parametrize("load", [50, 100])
@pytest.mark.parametrize("row", SHARED_FUELS, ids=[row["name"] for row in SHARED_FUELS])
def test_every_published_fuel_solves(row, load):
    result = cfbsim.solve(at_load(shipped("zhundong_100"), load, {"fuel": fuel_of(row)}))
    assert_conserves(result)
    assert_no_crossing(result)


@pytest.mark.parametrize("load", [30, 50, 100])
def test_scipy_finds_the_same_root_as_the_compiled_iteration(load):
    case = at_load(shipped("zhundong_100"), load)
    by_scipy = cfbsim.solve(case, method="scipy")
    assert temperatures(by_scipy) == pytest.approx(temperatures(cfbsim.solve(case)), abs=1e-5)


@pytest.mark.parametrize("approach", ["settle", "trace"])
def test_a_continuation_finds_the_same_root(approach):
    case = at_load(shipped("zhundong_100"), 40)
    layout = layout_of(case)
    attempt = single._Attempt(layout, pack(case))
    attempt.iterate(1, is_cold=True)
    getattr(attempt, approach)()
    assert attempt.work[STATE] == pytest.approx(cfbsim.solve(case).solution.work[STATE], abs=0.01)
    attempt.find_root()
    found = cfbsim.Result(case, attempt.arrays.buffer)
    assert found.fuel_kg_s == pytest.approx(cfbsim.solve(case).fuel_kg_s, rel=1e-8)
    assert temperatures(found) == pytest.approx(temperatures(cfbsim.solve(case)), abs=1e-5)


def test_tracing_finds_a_root_that_a_transient_circles():
    def van_der_pol(state):
        x, y = state - 0.3
        return np.array([y + x - x**3, -x])

    near = traced(van_der_pol, np.array([2.0, -1.0]))
    assert near == pytest.approx([0.3, 0.3], abs=0.01)


def test_the_balance_exposes_a_state_that_has_not_converged():
    case = shipped("zhundong_100")
    layout = layout_of(case)
    attempt = single._Attempt(layout, pack(case))
    attempt.iterate(5, is_cold=True)
    assert attempt.stalled
    assert cfbsim.Result(case, attempt.arrays.buffer).balance.energy > 1e-5


@pytest.mark.parametrize(
    ("values", "spray", "word"),
    [({"platen.area": "300 m2"}, 0.0, "lower"), ({"platen.area": "2600 m2"}, 15.0, "upper")],
)
def test_steam_temperature_floats_at_a_spray_limit(values, spray, word):
    result = cfbsim.solve(shipped("zhundong_design").with_values(values))
    assert result.steam.spray_kg_s == pytest.approx(spray, abs=1e-7)
    assert (result.steam.temperature_C - 540) * (spray - 1) > 0
    assert any(f"{word} limit" in warning for warning in result.warnings)
    assert_conserves(result)


def test_each_spray_can_hold_its_own_target():
    control = {"target": "mid_superheater.steam_out", "value": "400 degC", "handles": ["spray_1"]}
    result = cfbsim.solve(shipped("zhundong_design").with_values({"controls.first": control}))
    assert result.components["mid_superheater"].fluid_out_C == pytest.approx(400, abs=1e-4)
    assert result.steam.temperature_C == pytest.approx(540, abs=1e-4)


def test_the_economizer_may_steam():
    values = {"operating.feedwater_temperature": "285 degC", "low_superheater.area": "300 m2"}
    result = cfbsim.solve(shipped("zhundong_design").with_values(values))
    assert any("steaming" in warning for warning in result.warnings)
    assert_conserves(result)
    assert_no_crossing(result)


def test_an_adiabatic_cyclone_heats_by_its_after_burning():
    case = shipped("zhundong_design")
    values = {"cyclone.area": None, "paths.steam": case.paths.steam[1:]}
    result = cfbsim.solve(case.with_values(values))
    cyclone = result.components["cyclone"]
    assert cyclone.duty_kW == 0
    assert cyclone.gas_out_C > cyclone.gas_in_C
    assert_conserves(result)


@pytest.mark.parametrize(
    "values",
    [
        {"air_heater.in_tubes": "gas", "air_heater.free_area": "15 m2"},
        {"air_heater.bypass": "25 %", "furnace.air_leakage": 0.05},
        {"economizer.arrangement": "staggered", "mid_superheater.flow": "parallel"},
        {"furnace.lined_area": None, "furnace.k": "130 W/(m2 K)", "platen.k": "110 W/(m2 K)"},
        {"furnace.zones": 12, "operating.site_pressure": "75 kPa"},
        {"operating.steam_pressure": "19.5 MPa(g)"},
    ],
)
def test_other_builds_conserve(values):
    result = cfbsim.solve(shipped("zhundong_design").with_values(values))
    assert_conserves(result)
    assert_no_crossing(result)


def test_a_correlation_out_of_range_is_reported():
    result = cfbsim.solve(shipped("zhundong_50").with_values({"economizer.free_area": "200 m2"}))
    assert any("economizer: the Reynolds number" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"operating.feedwater_temperature": "330 degC"}, "drum: the feedwater is at or above"),
        ({"operating.steam_pressure": "21 MPa(a)"}, "drum: the feedwater pressure"),
        (
            {"operating.excess_air": 2.5, "panels.area": "30000 m2"},
            "furnace: the bed would go out",
        ),
        ({"furnace.factor": 0.05, "panels.factor": 0.05}, "the steam would pass 800 °C"),
    ],
)
def test_an_impossible_point_says_why(values, message):
    with pytest.raises(cfbsim.NoSolutionError, match=message):
        cfbsim.solve(shipped("zhundong_design").with_values(values))


@pytest.mark.process
def test_the_kernels_give_the_same_answer_uncompiled():
    command = [sys.executable, "-m", "cfbsim", "run", CASES / "zhundong_50.toml", "--json"]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    plain = json.loads(
        subprocess.run(command, env=environment, capture_output=True, check=True).stdout
    )
    assert plain["fuel_kg_s"] == pytest.approx(
        cfbsim.solve(shipped("zhundong_50")).fuel_kg_s, rel=1e-8
    )


@pytest.mark.process
def test_a_first_run_needs_no_compiler(tmp_path):
    command = [sys.executable, "-X", "importtime", "-m", "cfbsim", "run", "--json"]
    environment = os.environ | {"CFBSIM_CACHE": str(tmp_path)}
    done = subprocess.run(
        [*command, CASES / "reheat_440.toml"], env=environment, capture_output=True, check=True
    )
    imported = done.stderr.decode().split()
    assert "cfbsim.solver.points" in imported
    assert "numba" not in imported
    compiled = cfbsim.solve(shipped("reheat_440"))
    assert json.loads(done.stdout)["fuel_kg_s"] == pytest.approx(compiled.fuel_kg_s, rel=1e-8)


def test_a_new_layout_compiles_nothing():
    for name in BOILERS:
        cfbsim.solve(shipped(name))
    assert len(solve_points._run.signatures) == 1


@pytest.mark.parametrize("method", ["nonsense", "Scipy", None])
def test_an_unknown_method_is_refused(method):
    with pytest.raises(cfbsim.InputError, match="is no method"):
        cfbsim.solve(shipped("zhundong_100"), method=method)
