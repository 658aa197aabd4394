"""A scenario's inputs and readings from a table. All the data here is synthetic."""

import json
from datetime import datetime, timedelta

import numpy as np
import polars as pl
import pytest

import cfbsim
from cfbsim.studies.transient.thinning import thinned
from tests.support import CASES, shipped
from tests.transient import synthetic

STEAM = "operating.steam_flow (t/h)"
TAGS = """format = 1
[inputs]
"operating.steam_flow" = { column = "flow", unit = "t/h" }
"operating.fuel_flow" = { column = "coal", unit = "t/h" }
[measured]
"furnace.bed" = { column = "bed", unit = "degC" }
"steam.pressure" = { column = "p", unit = "MPa(g)" }
"""


@pytest.fixture(scope="module")
def case():
    return shipped("industrial_75")


@pytest.fixture
def replayed(case, tmp_path):
    def run(text, table=(), **settings):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        (tmp_path / "tags.toml").write_text(TAGS)
        keys = {"format": 1, **settings}, {"file": "table.csv", **dict(table)}
        top, own = ("".join(f"{k} = {json.dumps(v)}\n" for k, v in each.items()) for each in keys)
        (tmp_path / "scenario.toml").write_text(f"{top}[table]\n{own}")
        return cfbsim.simulate(case, tmp_path / "scenario.toml")

    return run


def export(case, edit=lambda _, cells: cells):
    """Half an hour, every 10 s. The coal meter reads 4 % high."""
    coal = 1.04 * 3.6 * cfbsim.solve(case.with_values({"operating.steam_flow": "70 t/h"})).fuel_kg_s
    lines = ["time,flow,flow Quality,coal,bed,p"]
    for row in range(181):
        time, ripple = datetime(2026, 3, 1, 8) + timedelta(seconds=10 * row), 1e-3 * (row % 3)
        cells = [time, 70 + ripple, "Good", coal + ripple / 10, 880 + ripple, 3.8 + ripple]
        lines += [",".join(map(str, cells))] if (cells := edit(row, cells)) else []
    return "\n".join(lines)


def test_a_table_does_what_the_same_changes_do(case, replayed):
    text = f"time (min),{STEAM},fuel.moisture (%)\n0,70,8\n2,70,8\n12,55,16\n20,55,16"
    start = case.with_values({"operating.steam_flow": "70 t/h", "fuel.moisture": "8 %"})
    end = {"operating.steam_flow": "55 t/h", "fuel.moisture": "16 %"}
    changes = [{"at": "2 min", "over": "10 min", "set": end}]
    expected = cfbsim.simulate(start, {"duration": "20 min", "changes": changes}).table
    found = replayed(text).table
    for key in ("time_s", "furnace.bed_C", "fuel_kg_s", "drum.pressure_MPa"):
        assert found[key].to_numpy() == pytest.approx(expected[key].to_numpy(), rel=1e-3)


def test_a_run_meets_its_own_rows_but_for_an_offset(case, replayed):
    rows = replayed(f"time_s,{STEAM}\n0,75\n300,60\n600,60").table
    rows = rows.with_columns(
        pl.col("furnace.bed_C") + 3, pl.col("steam.flow_kg_s").alias("operating.steam_flow_kg_s")
    )
    run = replayed(rows.write_csv())
    measured = run.to_dict()["measured"]
    assert measured["furnace.bed"] == pytest.approx(
        {"bias_K": -3, "rms_K": 3, "rows": 121}, abs=0.2
    )
    assert measured["drum.level"]["rms_mm"] < 1
    assert measured["fuel.flow"]["rms_kg_s"] < 0.02
    assert run.table["drum.pressure_measured_MPa"].equals(rows["drum.pressure_MPa"])


def test_an_export_says_what_is_bridged_left_out_and_ignored(case, replayed, tmp_path):
    def spoil(row, cells):
        cells[2] = "Bad" if row in (40, 41) else "Good"
        cells[4] = "" if 60 <= row < 90 else cells[4]
        return cells

    table = {"tags": "tags.toml", "start": "2026-03-01 08:05", "end": "2026-03-01 08:25"}
    run = replayed(export(case, spoil), table)
    said = "\n".join(run.warnings)
    assert "operating.steam_flow is bridged at 1 place" in said
    assert "line 42: flow: bad value" in said
    assert "30 readings are left out" in said
    assert "does not follow operating.fuel_flow" in said
    assert run.table["time_s"][-1] == 1200
    assert run.table["furnace.bed_measured_C"].null_count() == 30
    fuel = run.table["fuel_kg_s"][0]
    assert run.measured["fuel.flow"].bias_kg_s == pytest.approx(-0.04 * fuel, rel=0.02)
    cfbsim.save(run, tmp_path / "run.html")
    assert "Model less plant" in (tmp_path / "run.html").read_text(encoding="utf-8")


def test_a_fuel_meter_that_is_off_does_not_drive_the_pressure_away(case, replayed):
    run = replayed(export(case), {"tags": "tags.toml"}, control="manual")
    assert any("scaled by 0.96" in warning for warning in run.warnings)
    assert np.ptp(run.table["drum.pressure_MPa"].to_numpy()) < 0.01


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda n, cells: None if 50 <= n < 70 else cells, "line 52: flow: gap, for 3.5 min"),
        (lambda n, c: [*c[:2], "Bad" if n < 9 else "Good", *c[3:]], "line 2: flow: bad value"),
        (lambda n, c: [c[0], 70 - n / 20, c[2], 9.87 if n > 90 else c[3], *c[4:]], "line 93: coal: stuck"),
        (lambda n, c: [c[0], 70.1, "Good", 9.9, 880, 3.8] if n > 90 else c, "line 94: flow: frozen"),
        (lambda _, c: [*c[:3], c[3] / 3.6, *c[4:]], "line 2 has .* Check the unit"),
    ],
)  # fmt: skip
def test_a_long_fault_of_an_input_is_refused(case, replayed, edit, message):
    with pytest.raises(cfbsim.InputError, match=message):
        replayed(export(case, edit), {"tags": "tags.toml"}, control="manual")


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        ("time_s,operating.steam_flw (t/h)\n0,70\n60,60", {}, "line 1.*operating.steam_flow"),
        ("time_s,operating.steam_flow\n0,70\n60,60", {}, "line 1.*unit"),
        ("time_s,dynamics.metal_factor\n0,1\n60,2", {}, "no input that can change"),
        (f"time,{STEAM}\n0,70\n60,60", {}, "needs time_s"),
        (f"time_s,{STEAM}\n0,70\n60,70\n60,60", {}, "line 4: duplicate"),
        (f"time_s,{STEAM}\n0,70\nsoon,70\n60,60", {}, "line 3: bad time"),
        (f"time_s,{STEAM}\n0,70\n900,70\n1.200,60", {}, "line 4 has an earlier time"),
        (f"time_s,{STEAM}\n0,0\n60,60", {}, "line 2 is no steady state"),
        (f"time_s,{STEAM}\n0,70\n60,60", {"start": "5 min"}, "line 4: table.start.*0 s to 60 s"),
        ("", {"file": "other.csv"}, "line 3: table.file.*no file"),
    ],
)
def test_a_fault_of_a_plain_table_names_its_place(replayed, text, table, message):
    with pytest.raises(cfbsim.InputError, match=message):
        replayed(text, table)


def test_readings_that_are_far_apart_count_once_each(replayed):
    run = replayed("time_s,drum.level_mm\n0,1\n201,2\n400,6")
    assert run.table["drum.level_measured_mm"].drop_nulls().to_list() == [1, 2, 6]
    assert run.measured["drum.level"].bias_mm == pytest.approx(-3, abs=0.01)


def test_a_section_of_a_boiler_is_refused():
    scenario = {"table": {"file": str(CASES / "step_test_synthetic.csv")}}
    with pytest.raises(cfbsim.InputError, match="has no furnace"):
        cfbsim.simulate(shipped("pc_backpass"), scenario)


def test_a_change_cannot_set_what_follows_the_table(case, tmp_path):
    (tmp_path / "table.csv").write_text("time_s,fuel.moisture (%)\n0,8\n60,12")
    changes = [{"at": "5 s", "set": {"fuel.ash": "30 %"}}]
    with pytest.raises(cfbsim.InputError, match="follows the table"):
        cfbsim.simulate(case, {"table": {"file": str(tmp_path / "table.csv")}, "changes": changes})


def test_hours_of_noisy_seconds_become_few_lines_that_keep_a_step_and_the_total():
    times = np.arange(4 * 3600.0)
    true = np.interp(times, [1000, 1001, 5000, 6500], [20, 16, 16, 19])
    noisy = true + np.random.default_rng(0).normal(0, 0.1, len(times))
    corners, heights = thinned(times, noisy)
    followed = np.interp(times, corners, heights)
    assert len(corners) < 100
    assert followed.sum() == pytest.approx(noisy.sum(), rel=1e-5)
    assert np.sqrt(np.mean((followed - true) ** 2)) < 0.02


def test_a_fit_finds_the_metal_and_is_saved_beside_a_steady_one(case, tmp_path):
    table = tmp_path / "synthetic.csv"
    readings = synthetic.readings(synthetic.true_rows(case, table), seed=1)
    synthetic.plan(case).with_columns(readings).write_csv(table)
    fit = cfbsim.calibrate(case, scenario={"control": "manual", "table": {"file": str(table)}})
    metal = fit.parameters["dynamics.metal_factor"]
    assert 1.2 < metal.low < synthetic.METAL_FACTOR < metal.high < 1.9
    assert fit.sensors["furnace.bed"].offset_K == pytest.approx(-15, abs=1)
    assert not fit.poor

    for name in ("stored.toml", "stored.html"):
        cfbsim.save(fit, tmp_path / name)
    files = [str(CASES / f"zhundong_{name}.toml") for name in ("100", "calibration")]
    extends = json.dumps([*files, "stored.toml"])
    (tmp_path / "plant.toml").write_text(f"format = 1\nextends = {extends}")
    plant = cfbsim.load_case(tmp_path / "plant.toml")
    assert plant.dynamics.metal_factor == pytest.approx(metal.value, rel=1e-5)
    assert "economizer.factor" in plant.calibrated.parameters


def test_each_fit_takes_its_own_keys_and_starts_from_before_any_fit(tmp_path):
    (tmp_path / "table.csv").write_text(
        "time_s,drum.level_mm\n" + "\n".join(f"{time},0" for time in range(30))
    )
    (tmp_path / "plant.toml").write_text(
        f"format = 1\nextends = {json.dumps(str(CASES / 'zhundong_100.toml'))}\n"
        "[dynamics]\nmetal_factor = 2 # fitted; 95 %: 1.9 to 2.1\n"
        '[calibration]\nfree = ["fuel.size", "drum.fluid_volume"]\n'
        'fixed = ["dynamics.seal_share", "dynamics.lining_factor"]\n'
    )
    case = cfbsim.load_case(tmp_path / "plant.toml")
    fit = cfbsim.calibrate(case, scenario={"table": {"file": str(tmp_path / "table.csv")}})
    assert (
        list(fit.parameters) == fit.undetermined == ["dynamics.metal_factor", "drum.fluid_volume"]
    )
    assert fit.parameters["dynamics.metal_factor"].prior == 1
    steady = cfbsim.calibrate(case).parameters
    assert "fuel.size" in steady
    assert "drum.fluid_volume" not in steady
