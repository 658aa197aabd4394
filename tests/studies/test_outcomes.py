"""Cases and outcomes share nothing with their callers, and survive pickling and worker processes."""

import copy
import gc
import multiprocessing
import pickle

import numpy as np
import pytest

import cfbsim
from cfbsim.base.errors import KeyProblem
from cfbsim.base.notes import Note
from cfbsim.reports.saving import report_of
from cfbsim.reports.style import Style
from cfbsim.reports.terminal import print_report
from tests.reports import jobs
from tests.support import CASES, shipped

AIR = {"vary": {"operating.excess_air": "1.1:1.5"}, "minimize": "fuel"}
JOBS = {
    "optimum": lambda: cfbsim.optimize(shipped("industrial_75"), **AIR),
    "set_points": lambda: cfbsim.optimize(shipped("industrial_75"), load=100, **AIR),
    "comparison": lambda: cfbsim.compare(
        shipped("industrial_75"),
        shipped("industrial_75").with_values({"operating.excess_air": 1.4}),
    ),
    "reconciliation": lambda: cfbsim.reconcile(shipped("zhundong_readings")),
    "result": lambda: cfbsim.solve(shipped("zhundong_100")),
    "design": lambda: cfbsim.new(
        steam_flow="75 t/h", steam_pressure="3.8 MPa(g)", steam_temperature="450 degC"
    ),
} | {job: jobs.JOBS[job] for job in ("efficiency", "sweep", "calibrate", "monitor", "size")}
JOBS["simulate"] = jobs.JOBS["simulate"]


def scribble(value):
    for inner in value.values() if isinstance(value, dict) else value:
        if isinstance(inner, dict | list):
            scribble(inner)
    value.clear()


@pytest.mark.parametrize("job", JOBS)
def test_an_outcome_survives_pickling_and_its_callers(job, capsys):
    def contents(outcome):  # fills what it works out on demand
        print_report(report_of(outcome), Style("zh", "us"), None)
        return (
            capsys.readouterr().out,
            copy.deepcopy(outcome.to_dict()) if hasattr(type(outcome), "to_dict") else None,
            outcome.table.to_dicts() if hasattr(type(outcome), "table") else None,
            outcome.to_toml(CASES) if hasattr(type(outcome), "to_toml") else None,
        )

    outcome = JOBS[job]()
    unread = pickle.dumps(outcome)
    expected = contents(outcome)
    scribble(outcome.to_dict() if expected[1] else {})
    read = pickle.dumps(outcome)
    for other in (outcome, pickle.loads(unread), pickle.loads(read), copy.deepcopy(outcome)):
        assert contents(other) == expected


def test_a_pickled_case_is_the_same_case():
    case = shipped("zhundong_100").with_values({"operating.excess_air": 1.3})
    again = pickle.loads(pickle.dumps(case))
    assert cfbsim.calibrate(again).to_dict() == cfbsim.calibrate(case).to_dict()


@pytest.mark.parametrize(
    "error",
    [
        cfbsim.InputError(Note("No table is given. Name at least one file.")),
        cfbsim.NoSolutionError("furnace", "it is cold"),
        KeyProblem("fuel.C", Note("must be a whole number.")),
    ],
)
def test_an_error_survives_pickling(error):
    again = pickle.loads(pickle.dumps(error))
    assert (type(again), vars(again)) == (type(error), vars(error))
    assert Style("zh").cell(again.note) == Style("zh").cell(error.note)


def test_a_case_keeps_no_hold_on_the_values_that_it_was_given():
    fuel = {"C": 55, "H": 3.5, "O": 8, "N": 1, "S": 0.5, "ash": 22, "moisture": 10}
    fuel |= {"lhv": "21.3 MJ/kg", "ash_analysis": {"CaO": 5}}
    free = ["furnace.solids_mixing"]
    first = shipped("reheat_440").with_values({"fuel": fuel, "calibration.free": free})
    shown = cfbsim.show(first)
    fuel["ash_analysis"]["CaO"], fuel["lhv"] = np.float64(20), "21 MJ/kg"
    free.clear()
    second = first.with_values({"fuel": fuel})
    assert (second.fuel.lhv, second.fuel.ash_analysis.CaO) == pytest.approx((21e6, 0.2))
    assert cfbsim.show(first) == shown
    assert "CaO = 20.0" in cfbsim.show(second)


@pytest.mark.parametrize("table", ["measured", "targets", "controls", "components"])
def test_what_a_case_hands_out_cannot_be_changed(table):
    with pytest.raises(TypeError):
        getattr(shipped("reheat_440"), table)["economizer.gas_out"] = None


def test_rows_on_disk_go_with_the_pickle(monkeypatch):
    monkeypatch.setattr("cfbsim.studies.rows._IN_MEMORY_BYTES", 1)
    sweep = cfbsim.sweep(shipped("industrial_75"), load="60:100:10")
    pickled, copied, rows = pickle.dumps(sweep), copy.deepcopy(sweep), sweep.table.to_dicts()
    del sweep
    gc.collect()
    assert pickle.loads(pickled).table.to_dicts() == copied.table.to_dicts() == rows


def test_rows_on_disk_last_as_long_as_a_query_on_them(monkeypatch, tmp_path):
    monkeypatch.setattr("cfbsim.studies.rows._IN_MEMORY_BYTES", 1)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    loads = cfbsim.sweep(shipped("industrial_75"), load="80,100").scan().select("load_pct")
    gc.collect()
    assert loads.collect()["load_pct"].to_list() == [80, 100]
    del loads
    gc.collect()
    assert not list(tmp_path.iterdir())


def many_loads(fuels=None):
    return cfbsim.sweep(CASES / "zhundong_100.toml", load="50:100:0.001", fuels=fuels)


@pytest.mark.process
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize(
    "method", sorted({"fork", "spawn"} & {*multiprocessing.get_all_start_methods()})
)
def test_a_worker_returns_a_long_sweep(method):
    expected = many_loads().table
    with multiprocessing.get_context(method).Pool(1) as pool:
        returned = pool.apply_async(many_loads).get(120)
        if method == "fork":
            with pytest.raises(cfbsim.InputError, match="spawn"):
                pool.apply_async(many_loads, [CASES / "fuels.csv"]).get(30)
    assert returned.table.equals(expected)
