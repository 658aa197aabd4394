"""Over the full ranges of the keys, a point has one answer: a solution, or a physical cause."""

import numpy as np
import pytest

import cfbsim
from cfbsim.plant import statuses
from cfbsim.results import streams
from cfbsim.solver.batch import solve_chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from tests.solver.random_points import BOILERS, random_points
from tests.support import IS_THOROUGH, at_load, shipped, stored, with_smoke

SEEDS, COUNT = (range(144), 1000) if IS_THOROUGH else (range(1), 300)  # thorough: a million

TWO_STATES = {"low_reheater.factor": 0.2, "low_superheater.factor": 2.4, "furnace.factor": 0.4}


@pytest.mark.statistical
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", with_smoke(BOILERS))
def test_a_random_point_closes_its_balances_or_names_a_physical_cause(name, seed):
    case = shipped(name)
    layout = layout_of(case)
    solved = solve_chunk(random_points(case, COUNT, seed, range(len(pack(case)))))
    assert not (solved.status == statuses.NOT_CONVERGED).any()
    assert solved.ok.mean() > 0.5
    for buffer in np.ascontiguousarray(solved.outputs.T[solved.ok]):
        flows = streams.list_streams(case.graph, layout.snapshot(buffer))
        whole = streams.imbalances(flows, len(case.components))[-1]
        assert max(whole.energy, whole.mass) < 1e-6


@pytest.mark.statistical
@pytest.mark.parametrize("seed", SEEDS[:20])
@pytest.mark.parametrize("name", BOILERS)
def test_shuffled_points_give_the_same_rows(name, seed):
    case = shipped(name)
    watched = [layout_of(case).slot(None, "firing.fuel_flow")]
    points = random_points(case, COUNT, seed, watched)
    order = np.random.default_rng(seed).permutation(COUNT)
    first, second = solve_chunk(points), solve_chunk(points._replace(inputs=points.inputs[order]))
    assert (first.status[order] == second.status).all()
    assert first.outputs[0, order][second.ok] == pytest.approx(second.outputs[0, second.ok], 1e-5)


@pytest.mark.parametrize("source", [shipped, stored])
def test_of_two_steady_states_a_sweep_in_any_order_gives_that_of_a_single_solve(source):
    case = source("reheat_440").with_values(TWO_STATES)
    loads = list(range(50, 101))
    alone = [cfbsim.solve(at_load(case, load)).steam.temperature_C for load in loads]
    for order in (loads, loads[::-1], np.random.default_rng(0).permutation(loads).tolist()):
        rows = cfbsim.sweep(case, load=order).table.sort("load_pct")
        assert rows["steam.temperature_C"].to_list() == pytest.approx(alone, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "scipy"])
def test_a_second_steady_state_is_said(method):
    result = cfbsim.solve(at_load(stored("reheat_440"), 76, TWO_STATES), method=method)
    assert result.steam.temperature_C == pytest.approx(540, abs=0.01)
    assert any("more than one steady state" in warning for warning in result.warnings)
