"""Scenarios, and what `simulate` makes of them. The physics has its own tests."""

import json
from functools import cache

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cfbsim
from cfbsim.reports.figures.simulation import extremes
from cfbsim.reports.saving import report_of
from cfbsim.studies.transient import simulation
from tests.support import CASES, ROOT, shipped

BOILERS = [
    "zhundong_100", "industrial_75", "biomass_130", "reheat_440", "external_exchanger_1025",
    "supercritical_1296",
]  # fmt: skip
SMALL = CASES / "industrial_75.toml"
HEAD = 'format = 1\nduration = "30 min"\n'
LATE = '[[changes]]\nat = "1 min"\ncontrol = "manual"\n[[changes]]\nat = "20 min"\n'  # to line 7
BLOWN_OUT = '[[changes]]\nat = "7.3 s"\ncontrol = "manual"\nset.operating.fuel_flow = 0\n'
SOME = ["time_s", "fuel_kg_s", "drum.pressure_MPa", "steam.temperature_C"]
DOWN = {"at": "33 s", "over": "100 s", "set": {"operating.steam_flow": "-10%"}}


@cache
def shipped_run(boiler, scenario):
    return cfbsim.simulate(shipped(boiler), CASES / f"scenario_{scenario}.toml")


@pytest.fixture
def scenario(tmp_path):
    def write(text):
        (tmp_path / "run.toml").write_text(HEAD + text, encoding="utf-8")
        return tmp_path / "run.toml"

    return write


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ('interval = "5 kg"', 3, "no unit of duration"),
        ('control = "hand"', 3, "'automatic' or 'manual'"),
        ('[changes]\nat = "1 min"', 3, "Write [[changes]]"),
        (LATE, 6, "set is missing"),
        (LATE + 'ovre = "1 min"', 8, 'Did you mean "over"'),
        (LATE.replace("20 min", "2 h") + 'control = "manual"', 7, "after the end"),
        (LATE + 'set = { "operating.steam_flw" = "-5%" }', 8, "steam_flow"),
        (LATE + 'set = { "operating.fuel_flow" = "3 K" }', 8, "no unit of mass flow"),
        (LATE + 'set = { "operating.excess_air" = 1.3 }', 8, "no effect"),
        (
            LATE + '[changes.set]\nfuel.moisture = "9 %"\nfurnace.height = "+5%"',
            10,
            "cannot change",
        ),
    ],
)
def test_an_error_names_its_line_before_the_run_starts(scenario, text, line, words):
    with pytest.raises(cfbsim.InputError, match=f"run.toml, line {line}: ") as caught:
        cfbsim.simulate(shipped("industrial_75"), scenario(text), progress=pytest.fail)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("duration", "interval", "words"), [("1441 h", "1 h", "1440 h"), ("1000 h", "1 s", "2,000,000")]
)
def test_length_and_rows_have_limits(duration, interval, words):
    with pytest.raises(cfbsim.InputError, match=words):
        cfbsim.simulate(SMALL, {"duration": duration, "interval": interval})


def test_a_released_furnace_is_told_how_to_move(cli, scenario):
    done = cli("simulate", ROOT / "tests/released/fd0de02/cases/industrial_75.toml", scenario(""))
    assert (done.code, 'Write model = "particles"' in done.err) == (2, True)


def test_rows_are_those_of_a_stepper_however_they_are_cut(monkeypatch):
    script = {"duration": "200 s", "interval": "7 s", "changes": [DOWN]}
    whole = cfbsim.simulate(shipped("industrial_75"), script).table
    assert whole["time_s"].to_list() == [*range(0, 200, 7), 200]
    monkeypatch.setattr(simulation, "_PIECE_ROWS", 3)
    monkeypatch.setattr(simulation, "_IN_MEMORY_BYTES", 1)
    cut = cfbsim.simulate(shipped("industrial_75"), script).table
    assert_frame_equal(cut.select(SOME), whole.select(SOME))
    stepper = cfbsim.Stepper(shipped("industrial_75"))
    stepper.step(33)
    stepper.set(DOWN["set"], 100)
    stepper.step(167)
    assert [stepper.values[key] for key in SOME] == pytest.approx(whole.select(SOME).row(-1))


def test_a_fire_that_goes_out_keeps_its_rows_everywhere(cli, scenario, tmp_path):
    files = [tmp_path / f"rows.{suffix}" for suffix in ("csv", "parquet", "json", "html", "xlsx")]
    outs = [word for file in files for word in ("--out", file)]
    done = cli("simulate", SMALL, scenario('interval = "1 min"\n' + BLOWN_OUT), "--json", *outs)
    found = json.loads(done.out)
    assert done.code == 3
    assert f"after {found['time_s'] / 60:.1f} min, the fire has gone out" in done.err
    *fine, last = found["rows"]
    assert {row["status"] for row in fine} == {"ok"}
    assert (last["time_s"], last["furnace.bed_C"] < 550) == (found["time_s"], True)
    assert "gone out" in last["status"]
    assert pl.read_parquet(files[1]).to_dicts() == found["rows"]
    assert len(pl.read_csv(files[0])) == len(pl.read_excel(files[4])) == len(found["rows"])
    assert json.loads(files[2].read_text()) == found
    assert "The run ended early" in files[3].read_text(encoding="utf-8")
    assert max(found["balance"].values()) < 1e-4
    assert found["drum"]["storage_kg_MPa"] > 0


def test_ctrl_c_keeps_the_rows():
    def press(done, total):
        raise KeyboardInterrupt

    run = cfbsim.simulate(shipped("industrial_75"), {"duration": "48 h"}, progress=press)
    assert run.summary()["status"] == "interrupted"
    assert 0 < run.time_s == run.table["time_s"][-1] < 48 * 3600


def test_a_given_mass_is_not_called_assumed():
    case = shipped("industrial_75").with_values({"economizer.metal_mass": "30 t"})
    own = cfbsim.Stepper(case).masses.economizer
    assert (own.metal_t, own.assumed) == (30, ["fluid_m3"])


def test_a_whole_fuel_replaces_the_old_one():
    fuel = {"C": 55, "H": 3.5, "O": 8, "N": 1, "S": 0.5, "ash": 22, "moisture": 10}
    values = {"fuel": fuel | {"lhv": "21.3 MJ/kg"}}
    script = {"duration": "12 h", "interval": "12 h", "changes": [{"at": "0 s", "set": values}]}
    last = cfbsim.simulate(shipped("reheat_440"), script).table["fuel_kg_s"][-1]
    steady = cfbsim.solve(shipped("reheat_440").with_values(values))
    assert last == pytest.approx(steady.to_dict()["fuel_kg_s"], rel=2e-3)


@pytest.mark.statistical
@pytest.mark.parametrize("name", ["ramp", "wet_fuel", "feeder_trip", "banked_fire"])
@pytest.mark.parametrize("boiler", BOILERS)
def test_every_shipped_scenario_runs_on_every_whole_boiler(boiler, name):
    run = shipped_run(boiler, name)
    assert run.ending is None
    assert (run.bank is not None) == (name == "banked_fire")


def test_a_banks_window_is_when_the_fire_would_go_out_without_the_restart():
    run = shipped_run("industrial_75", "banked_fire")
    changes = run.scenario.document.data["changes"][:4]
    left = cfbsim.simulate(run.case, {"duration": "9 h", "interval": "1 h", "changes": changes})
    assert "gone out" in left.ending.reason
    assert run.bank.from_s == left.bank.from_s == 55.5 * 60
    assert run.bank.from_s + run.bank.window_s == pytest.approx(left.time_s, abs=120)  # one step
    assert "can be restarted for" in report_of(run).findings[0]


def test_only_flags_that_were_down_at_the_start_count():
    run = shipped_run("industrial_75", "banked_fire")
    raised = run.table.filter("flag.fluidizing_velocity")["time_s"]
    assert run.new_flags.fluidizing_velocity == {"from_s": raised[0], "beyond_s": 10 * len(raised)}
    slow = shipped("industrial_75").with_values({"limits.velocity_low": "5.9 m/s"})
    still = cfbsim.simulate(slow, {"duration": "1 min"})
    assert still.table["flag.fluidizing_velocity"].all()
    assert report_of(still).findings[-1] == "No limit is crossed."


def test_thinning_keeps_the_extremes_and_the_ends():
    values = np.random.default_rng(1).normal(size=10_001)
    values[40:400] = np.nan
    kept = extremes(values, 100)
    assert len(kept) <= 204
    assert {0, 10_000, np.nanargmin(values), np.nanargmax(values)} <= set(kept)
