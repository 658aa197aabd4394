"""Costs, blends and changes by a share; and the optimum, against brute force."""

import json

import numpy as np
import polars as pl
import pytest

import cfbsim
from benchmarks.blends import FUELS, random_blends
from cfbsim.case.fuels.table import read_fuels
from tests.browser import assert_draws
from tests.support import CASES, at_load, shipped, stored

CASE, PATH = shipped("reheat_440"), CASES / "reheat_440.toml"
AIR = {"operating.excess_air": "1.05:1.5", "operating.primary_air_share": "45:70 %"}
COST, ECONOMIZER = "cost.per_t_steam", CASE.components["economizer"].area


def within_limits(rows):
    flags = pl.col(r"^flag\..*$").exclude("flag.outside_calibration").fill_null(False)
    return rows.filter(status="ok").filter(~pl.any_horizontal(flags))


def test_the_cost_is_each_flow_at_its_price():
    result = cfbsim.solve(CASE)
    ash = result.solids.fly_ash_kg_s + result.solids.bottom_ash_kg_s
    hourly = (
        3.6 * (700 * result.fuel_kg_s + 180 * result.limestone.flow_kg_s + 30 * ash)
        + 0.45 * result.fans.power_kW
    )
    assert (result.cost.per_t_steam, result.cost.per_day) == pytest.approx(
        (hourly / 440, 24 * hourly)
    )
    assert cfbsim.sweep(CASE).table[COST][0] == pytest.approx(hourly / 440)


def test_the_saving_from_less_carbon_is_what_stating_half_of_it_gives():
    result = cfbsim.solve(stored("reheat_440"))
    drier = cfbsim.solve(
        result.case.with_values(
            {"combustion.carbon_in_fly_ash": 5.77 / 2, "combustion.carbon_in_bottom_ash": "0.755 %"}
        )
    )
    assert result.remedies.less_unburnt_carbon.saving_per_day == pytest.approx(
        result.cost.per_day - drier.cost.per_day, rel=0.02
    )


def test_a_missing_price_is_named():
    assert cfbsim.solve(CASE.with_values({"prices": None})).cost.per_t_steam is None
    assert (
        "prices.limestone, prices.power"
        in cfbsim.solve(CASE.with_values({"prices": {"fuel": 700, "ash_disposal": 0}})).warnings[0]
    )
    with pytest.raises(cfbsim.InputError, match=r"prices\.fuel is missing"):
        cfbsim.optimize(CASE.with_values({"prices.fuel": None}), vary=AIR)
    with pytest.raises(cfbsim.InputError, match='"lignite" has no price'):
        cfbsim.optimize(
            CASE, fuels=FUELS.with_columns(price=pl.when(pl.col("name") != "lignite").then("price"))
        )


@pytest.mark.parametrize(("name", "hottest"), [("reheat_440", 865), ("industrial_75", 930)])
def test_the_optimum_keeps_its_limit_and_beats_a_fine_grid(name, hottest):
    best = cfbsim.optimize(shipped(name), vary=AIR, limits=f"furnace.bed_C<={hottest}")
    grid = cfbsim.sweep(
        shipped(name),
        vary={
            "operating.excess_air": "1.05:1.5:0.004",
            "operating.primary_air_share": "45:70:0.25 %",
        },
    )
    least = within_limits(grid.table).filter(pl.col("furnace.bed_C") <= hottest)[COST].min()
    assert hottest - 0.01 < best.result.components["furnace"].bed_C <= hottest
    assert least * 0.999 < best.result.cost.per_t_steam <= least * (1 + 1e-6)
    assert 1.06 < best.values["operating.excess_air"] < 1.49
    assert len(within_limits(cfbsim.sweep(best.case).table)) == 1
    eased = cfbsim.optimize(shipped(name), vary=AIR, limits=f"furnace.bed_C<={hottest + 0.05}")
    gain = 20 * (best.result.cost.per_day - eased.result.cost.per_day)
    assert (best.binding[0].limit, best.binding[0].worth_per_day) == (
        f"furnace.bed_C<={hottest}",
        pytest.approx(gain, rel=0.1),  # industrial_75 ends on a kink: its least secondary air
    )
    assert best.saving.amount_per_day == pytest.approx(
        cfbsim.solve(shipped(name)).cost.per_day - best.result.cost.per_day
    )
    assert best.saving.u95_per_day > 0
    assert any("assumed trends" in warning for warning in best.warnings)


def test_a_blend_of_six_beats_random_ones_and_runs_again(cli, tmp_path):
    FUELS.write_csv(tmp_path / "fuels.csv")
    outs = "--json", "--out", tmp_path / "best.toml"
    best = json.loads(
        cli(
            "optimize",
            PATH,
            "--fuels",
            tmp_path / "fuels.csv",
            "--limit",
            "emissions.so2_mg_Nm3<=400",
            *outs,
        ).out
    )
    assert sum(best["blend_pct"].values()) == pytest.approx(100)
    assert sum(share > 1 for share in best["blend_pct"].values()) > 1
    assert all(
        best["blend_pct"][name] <= most + 1e-6
        for name, most in FUELS.select("name", "max_share").rows()
    )
    cost = best["result"]["cost"]["per_t_steam"]
    assert cost <= random_blends(CASE, 10_000, ["emissions.so2_mg_Nm3<=400"]).min()
    settings = [
        part for key, value in best["values"].items() for part in ("--set", f"{key}={value}")
    ]
    for arguments in ([PATH, *settings], [tmp_path / "best.toml"]):
        assert json.loads(cli("run", *arguments, "--json").out)["cost"][
            "per_t_steam"
        ] == pytest.approx(cost, rel=1e-7)


def test_the_best_stone_where_a_control_holds_the_so2():
    held = {"target": "exit_gas.so2", "value": "300 mg/Nm3", "handles": ["sorbent"]}
    case = CASE.with_values({"controls.so2": held})
    vary = {"sorbent.size": "40:600 um", "operating.excess_air": "1.1:1.4"}
    best = cfbsim.optimize(case, vary=vary)
    steps = {"sorbent.size": "40:600:20 um", "operating.excess_air": "1.1:1.4:0.01"}
    least = within_limits(cfbsim.sweep(case, vary=steps).table)[COST].min()
    assert least * 0.999 < best.result.cost.per_t_steam <= least * (1 + 1e-6)
    assert best.result.emissions.so2_mg_Nm3 == pytest.approx(300, rel=1e-5)
    assert best.saving.u95_per_day > 0


def test_limits_on_a_fuels_share_and_flow():
    best = cfbsim.optimize(
        CASE, fuels=FUELS, limits=["blend_pct.anthracite>=10", "blend_kg_s.gangue<=3 t/h"]
    )
    assert best.blend_pct["anthracite"] >= 10 - 1e-6
    assert 3.6 * best.result.fuel_kg_s * best.blend_pct["gangue"] / 100 == pytest.approx(
        3, abs=1e-3
    )
    with pytest.raises(cfbsim.NoSolutionError, match="their most to 60%"):
        cfbsim.optimize(CASE, fuels=FUELS.with_columns(max_share=10))


def test_a_trace_of_a_fuel_with_no_ash_analysis_does_not_hide_sodium():
    assert cfbsim.optimize(CASE, fuels=CASES / "fuels.csv").case.fuel.ash_analysis.Na2O <= 0.03


def test_the_least_load_is_where_a_sweep_raises_its_first_flag():
    best = cfbsim.optimize(CASE, minimize="load", allow="sncr_window")
    rows = cfbsim.sweep(CASE, load="20:100:0.1").table.drop("flag.sncr_window")
    assert best.result.load_pct == pytest.approx(
        within_limits(rows)["load_pct"].min() - 0.05, abs=0.051
    )


def test_keys_that_rebuild_the_boiler_and_choices():
    vary = {"fuel.moisture": "5:20", "economizer.arrangement": "inline,staggered"}
    best = cfbsim.optimize(CASE, vary=vary, minimize="fuel", allow=["acid_dew_point"])
    assert best.values == {"economizer.arrangement": "staggered", "fuel.moisture": "5 %"}


def test_limits_that_cannot_be_met_are_named_with_the_nearest_point(cli):
    done = cli(
        "optimize", PATH, "--vary", "operating.excess_air=1.15:1.3", "--limit", "furnace.bed_C<=800"
    )
    missed = (
        cfbsim.solve(CASE.with_values({"operating.excess_air": 1.3})).components["furnace"].bed_C
        - 800
    )
    assert done.code == 3
    assert (
        f"operating.excess_air = 1.3. There, furnace.bed_C<=800 is missed by {missed:.2f} K"
        in done.err
    )


def test_a_flag_that_nothing_moves_is_a_warning_and_so_is_the_calibrated_range():
    best = cfbsim.optimize(shipped("zhundong_100"), vary={"operating.excess_air": "1.05:1.12"})
    assert any("flag.sodium_fouling is raised whatever" in warning for warning in best.warnings)
    assert any("outside the calibrated range" in warning for warning in best.warnings)


@pytest.mark.parametrize(
    ("limit", "message"),
    [("__import__('os').getcwd()<=1", "names no column"), ("furnace.bed_C<=800+70", "no unit"), ("furnace.bed_C=870", "is not COLUMN<=VALUE"), ("furnace.bed<=870", 'Did you mean "furnace.bed_C"')],
)  # fmt: skip
def test_a_limit_is_parsed_and_never_evaluated(limit, message):
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.optimize(CASE, vary=AIR, limits=limit)


@pytest.mark.browser
@pytest.mark.parametrize("lang", ["en", "zh"])
def test_set_points_over_loads(browser, cli, tmp_path, lang):
    outs = [
        part
        for suffix in ("csv", "html", "xlsx", "json")
        for part in ("--out", tmp_path / f"s.{suffix}")
    ]
    done = cli(
        "optimize",
        PATH,
        "--vary",
        "operating.excess_air=1.1:1.5",
        "--load",
        "40,90,100",
        "--lang",
        lang,
        *outs,
    )
    rows = pl.read_csv(tmp_path / "s.csv")
    assert (done.code, rows["status"][0][:28], rows["status"][1]) == (
        0,
        "the limits cannot all be met",
        "ok",
    )
    alone = cfbsim.optimize(at_load(CASE, 90), vary={"operating.excess_air": (1.1, 1.5)})
    assert rows["operating.excess_air"][1] == pytest.approx(alone.values["operating.excess_air"])
    assert_draws(browser, tmp_path / "s.html", 5)
    for suffix in ("html", "xlsx"):
        cfbsim.save(alone, tmp_path / f"one.{suffix}", lang=lang)


@pytest.mark.parametrize("by", ["mass", "heat"])
def test_three_fuels_in_a_case_and_in_a_sweep(cli, tmp_path, by):
    written, shares = read_fuels(FUELS).written, {"bituminous": 50, "lignite": 30, "wood": 20}
    case = CASE.with_values(
        {
            "fuel": {
                "blend_by": by,
                "blend": {name: written[name] | {"share": share} for name, share in shares.items()},
            }
        }
    )
    each = FUELS.filter(pl.col("name").is_in(shares))
    masses = np.array(list(shares.values())) / (
        each["lhv (MJ/kg)"].to_numpy() if by == "heat" else 1
    )
    expected = masses @ each.select("C", "lhv (MJ/kg)", "price").to_numpy() / masses.sum()
    assert (
        100 * case.fuel.as_received.carbon,
        case.fuel.as_received.lhv / 1e6,
        case.fuel.price,
    ) == pytest.approx(expected)
    FUELS.write_csv(tmp_path / "fuels.csv")
    cli(
        "sweep",
        PATH,
        "--fuels",
        tmp_path / "fuels.csv",
        "--blend",
        "bituminous+lignite+wood=30,90;0,20",
        "--blend-by",
        by,
        "--out",
        tmp_path / "s.csv",
    )
    rows = pl.read_csv(tmp_path / "s.csv")
    assert rows.select("blend_pct.lignite", "blend_pct.wood").rows() == [(30, 0), (30, 20), (90, 0)]
    assert rows[COST][1] == pytest.approx(cfbsim.solve(case).cost.per_t_steam)
    (tmp_path / "shown.toml").write_text(cfbsim.show(case), encoding="utf-8")
    assert cfbsim.load_case(tmp_path / "shown.toml").fuel == case.fuel
    assert case.with_values({"fuel.moisture": 30}).fuel.as_received.moisture == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("key", "change", "expected"),
    [
        ("economizer.area", "+15%", 1.15 * ECONOMIZER),
        ("economizer.factor", "-20 %", 0.8),
        ("operating.excess_air", "+=0.05", 1.253),
        ("operating.feedwater_temperature", "-=10 K", 508.15),
        ("operating.steam_pressure", "-10%", 0.9 * 13.7e6),
        ("operating.primary_air_share", "*1.1", 1.1 * CASE.present("operating.primary_air_share")),
        ("fuel.reactivity", "-20%", 0.8 * CASE.fuel.as_received.reactivity),
        ("fuel.soft_ash_share", "+15%", 0.15),  # as released
        ("economizer.factor", "+2", 2),
    ],
)
def test_a_change_to_the_present_value(key, change, expected):
    assert cfbsim.load_case(PATH, {key: change}).present(key) == pytest.approx(expected)


def test_changes_in_sweeps_optima_and_tests(cli):
    for values in ("-10%:+10%:10%", "-10%,0%,+10%"):
        assert cfbsim.sweep(CASE, vary={"economizer.area": values}).table[
            "economizer.area_m2"
        ].to_list() == pytest.approx(ECONOMIZER * np.array([0.9, 1, 1.1]))
    assert (
        cfbsim.optimize(CASE, vary={"economizer.area": "-10%:+5%"}, minimize="fuel").values[
            "economizer.area"
        ]
        == f"{1.05 * ECONOMIZER:g} m2"
    )
    assert cfbsim.load_test(
        CASES / "test_cfb_440.toml", {"test.sorbent_flow": "+50%"}
    ).test.sorbent_flow == pytest.approx(8.4 / 3.6)
    assert (
        'ambient_temperature = "27 degC"'
        in cli("show", PATH, "--set", "operating.ambient_temperature+=5 K").out
    )
    with pytest.raises(cfbsim.InputError, match="would depend on the scale"):
        CASE.with_values({"operating.ambient_temperature": "+10%"})
