"""What is not known is never zero, and never a pass."""

import random

import numpy as np
import polars as pl
import pytest

import cfbsim
from cfbsim.combustion.deposits import OXIDES, AshAnalysis
from cfbsim.reports.saving import report_of
from cfbsim.reports.style import Style
from tests.support import IS_THOROUGH, shipped, stored

CASE = shipped("reheat_440")
SCREENS = ["flag.sodium_fouling", "flag.agglomeration", "flag.chlorine_corrosion"]
COAL = {"C": 57.0, "H": 3.6, "O": 8.4, "N": 1.0, "S": 1.0, "ash": 20.0, "moisture": 9.0}
COAL |= {"volatiles_daf": 35.0, "lhv (MJ/kg)": 22.1}
MILD = {"Na2O": 0.3, "K2O": 0.9, "CaO": 4.0, "MgO": 1.0, "Fe2O3": 8.0, "SiO2": 52.0, "Al2O3": 30.0}
HARSH = {"Na2O": 9.0, "K2O": 14.0, "CaO": 25.0, "MgO": 5.0, "Fe2O3": 1.0, "SiO2": 30.0}
FUELS = {
    "mild": COAL | MILD | {"Cl": 0.01, "price": 600.0},
    "harsh": COAL | HARSH | {"O": 7.8, "Cl": 0.6, "price": 400.0},
    "bare": COAL,
}


def sheet(fuels):
    return pl.DataFrame(
        [{"name": name} | row for name, row in fuels.items()], infer_schema_length=None
    )


def written(row, **more):
    fuel = {
        key: value for key, value in row.items() if key not in (*OXIDES, "lhv (MJ/kg)", "price")
    }
    oxides = {key: row[key] for key in OXIDES if key in row}
    fuel |= {"ash_analysis": oxides} if oxides else {}
    return fuel | {"lhv": f"{row['lhv (MJ/kg)']} MJ/kg"} | more


def said(outcome, language="en"):
    report = report_of(outcome)
    cells = [*report.findings, *report.caveats, *(label for label, _ in report.headline)]
    cells += [cell for row in report.tables[0].rows for cell in row]
    return "\n".join(map(Style(language).cell, cells))


def test_a_screen_passes_rises_or_is_not_checked():
    rows = cfbsim.sweep(CASE, fuels=sheet(FUELS)).table.select(SCREENS).rows()
    assert rows == [(False,) * 3, (True,) * 3, (None,) * 3]


def test_a_screen_that_another_condition_clears_needs_no_analysis():
    cool = {"limits.sintering_bed": "1000 degC", "limits.corroding_steam": "600 degC"}
    assert cfbsim.sweep(CASE.with_values(cool)).table.select(SCREENS).row(0) == (None, False, False)


@pytest.mark.parametrize(
    ("first", "shares", "expected"),
    [("mild", [0, 1, 100], [False, None, None]), ("harsh", [0, 10, 99], [True, True, None])],
)
def test_a_blend_is_judged_by_what_is_known_of_it(tmp_path, first, shares, expected):
    table = cfbsim.sweep(CASE, fuels=sheet(FUELS), blend=(first, "bare", shares)).table
    assert table["flag.sodium_fouling"].to_list() == expected
    assert table["flag.chlorine_corrosion"].to_list() == expected
    for share, swept in zip(shares, table.select(SCREENS).rows(), strict=True):
        parts = {"a": written(FUELS[first], share=100 - share), "b": written(COAL, share=share)}
        case = CASE.with_values({"fuel": {"blend": parts}})
        # Setting the moisture writes the blend out as one fuel.
        (tmp_path / "saved.toml").write_text(
            cfbsim.show(case.with_values({"fuel.moisture": 9.0})), encoding="utf-8"
        )
        for same in (case, tmp_path / "saved.toml"):
            assert cfbsim.sweep(same).table.select(SCREENS).row(0) == swept
            assert [f"flag.{flag}" for flag in cfbsim.solve(same).not_checked] == [
                flag for flag, verdict in zip(SCREENS, swept, strict=True) if verdict is None
            ]


def test_a_blend_keeps_the_doubts_about_its_fuels():
    proximate = {key: value for key, value in COAL.items() if key not in "CHO"}
    parts = {"offer": written(proximate, share=30), "stock": written(COAL, share=70)}
    case = CASE.with_values({"fuel": {"blend": parts}})
    for outcome in (cfbsim.solve(case), cfbsim.sweep(case)):
        assert outcome.warnings[0].startswith("offer, fuel: C, H and O are estimated")


def test_blanking_oxides_never_clears_a_fouling_ash():
    draw, verdicts = np.random.default_rng(22), set()
    for _ in range(10_000 if IS_THOROUGH else 400):
        shares = draw.dirichlet([0.7, 0.5, 2, 1, 3, 8, 4, 0.3, 1]) * 100
        whole = dict(zip(OXIDES, shares.tolist(), strict=True))
        kept = {name: share for name, share in whole.items() if draw.random() < 0.8}
        verdicts.add((AshAnalysis(**whole).fouls, AshAnalysis(**kept).fouls))
    assert verdicts >= {(True, True), (True, None), (False, False), (False, None)}
    assert (True, False) not in verdicts


def test_blanking_a_cell_never_turns_a_raised_flag_into_a_pass():
    draw, fuels = random.Random(22), {}
    for number in range(60 if IS_THOROUGH else 8):
        row = {
            key: value * draw.uniform(0.8, 1.05)
            for key, value in draw.choice([MILD, HARSH]).items()
        }
        row |= COAL | {"Cl": draw.choice([0.02, 0.3]), "Na2O": draw.choice([0.2, 2.6, 5.0])}
        row["O"] -= row["Cl"]
        if number % 2:  # only a proximate analysis
            row = {key: value for key, value in row.items() if key not in "CHO"}
        for blank in ("", *OXIDES[:7], "Cl", "N", *["S"] * ("C" in row)):  # else S is demanded
            fuels[f"{number} {blank}."] = {key: row[key] for key in row if key != blank}
    flags = pl.col(r"^flag\..*$").exclude("flag.outside_calibration")
    doubted = set()
    for values in ({"limits.so2": "100 mg/Nm3"}, {"limits.nox": "60 mg/Nm3"}):
        table = cfbsim.sweep(CASE.with_values(values), fuels=sheet(fuels), load="65,100").table
        rows = dict(
            zip(
                table.select("fuel", "load_pct").rows(),
                table.select(flags).rows(named=True),
                strict=True,
            )
        )
        for (name, load), row in rows.items():
            for flag, was_raised in rows[f"{name.split()[0]} .", load].items():
                assert not (was_raised and row[flag] is False), (name, load, flag)
                doubted |= {flag} if was_raised and row[flag] is None else set()
    assert doubted >= set(SCREENS)


def test_sulfur_that_is_not_given_passes_no_limit():
    proximate = {key: value for key, value in COAL.items() if key not in "CHOS"}
    case = CASE.with_values({"limits.so2": "35 mg/Nm3", "fuel": written(proximate)})
    row = cfbsim.sweep(case).table.select("flag.emissions", "flag.acid_dew_point").row(0)
    assert row == (None, None)
    assert cfbsim.solve(case).not_checked.emissions == ["S"]
    assert cfbsim.sweep(case.with_values({"fuel.S": 1})).table["flag.emissions"][0]


def test_lime_that_is_not_known_may_take_the_sulfur_that_guards_against_chlorine():
    case = CASE.with_values({"sorbent.calcium_ratio": 0})
    fuel = COAL | {"O": 8.15, "Cl": 0.25}
    table = cfbsim.sweep(case, fuels=sheet({"none": fuel | {"CaO": 0.0}, "blank": fuel})).table
    assert table["flag.chlorine_corrosion"].to_list() == [False, None]


@pytest.mark.parametrize(
    ("name", "values", "flag"),
    [
        ("pc_backpass_section", {"limits.so2": "35 mg/Nm3"}, "emissions"),
        ("pc_backpass_section", {"limits.sncr_low": "850 degC"}, "sncr_window"),
        ("reheat_440", {"economizer.metal_limit": "200 degC"}, "metal_temperature"),
        ("reheat_440", {"limits.nox": "50 mg/Nm3", "reference.nox": None}, "emissions"),
    ],
)
def test_a_limit_that_is_set_but_cannot_be_checked_is_no_pass(name, values, flag):
    assert cfbsim.sweep(shipped(name)).table[f"flag.{flag}"][0] is False
    case = shipped(name).with_values(values)
    assert cfbsim.sweep(case).table[f"flag.{flag}"][0] is None
    assert flag in cfbsim.solve(case).not_checked


@pytest.mark.parametrize(("blank", "word"), [("CaO", "CaO"), ("volatiles_daf", "volatiles")])
def test_a_blank_that_moves_the_furnace_is_named(blank, word):
    def is_named(outcome):
        return any(word in warning for warning in outcome.warnings)

    whole = FUELS["mild"]
    partial = {key: value for key, value in whole.items() if key != blank}
    case = CASE.with_values({"reference.fuel": written(whole)})
    for row in (whole, partial):
        burning = case.with_values({"fuel": written(row)})
        offers = cfbsim.sweep(CASE, fuels=sheet({"stock": whole, "offer": row}))
        for outcome in (cfbsim.solve(burning), cfbsim.sweep(burning), offers):
            assert is_named(outcome) == (row is partial)


def test_within_all_limits_is_said_only_of_checked_limits():
    def sweep(*names):
        return cfbsim.sweep(CASE, fuels=sheet({name: FUELS[name] for name in names}))

    assert "Every point is within all limits." in said(sweep("mild"))
    assert "checked" not in said(sweep("mild"))
    assert "all limits" not in said(sweep("bare"))
    assert "Not checked: agglomeration, chlorine corrosion, sodium fouling" in said(sweep("bare"))
    assert "未校核：床料结团" in said(sweep("bare"), "zh")
    counts = [amount.value for _, amount in report_of(sweep(*FUELS)).headline]
    assert counts == [3, 1, 1, 1, 0]
    assert sweep("bare").not_checked.agglomeration == ["Na2O", "K2O", "Fe2O3"]


def test_a_blank_price_gives_no_cost():
    sweep = cfbsim.sweep(CASE, fuels=sheet(FUELS))
    assert sweep.table["cost.per_day"].is_null().to_list() == [False, False, True]
    assert "1 fuel, such as bare, has no price, and so no cost" in sweep.warnings
    blends = cfbsim.sweep(CASE, fuels=sheet(FUELS), blend=("case", "bare", "0,1")).table
    alone = cfbsim.solve(CASE).cost.per_t_steam
    assert blends["cost.per_t_steam"].to_list() == [pytest.approx(alone), None]


def test_a_sweep_says_what_its_cost_leaves_out():
    warnings = cfbsim.sweep(CASE.with_values({"prices.limestone": None})).warnings
    assert "the cost leaves out what has no price: prices.limestone" in warnings


@pytest.mark.parametrize(
    ("cases", "dropped", "key", "default"),
    [
        (stored, ["combustion", "furnace.particle_size"], "combustion.carbon_in_fly_ash", 4),
        (shipped, ["cyclone.cut_size", "fuel.soft_ash_share"], "fuel.soft_ash_share", 40),
    ],
)
def test_the_stated_defaults_are_the_values_that_were_used(tmp_path, cases, dropped, key, default):
    bare = dict.fromkeys([*dropped, "load_curves.primary_air_share"])
    result = cfbsim.solve(cases("industrial_75").with_values(bare))
    assert result.defaults[f"{key}_pct"] == default
    assert f"{key} {default}" in said(result)
    units = {"pct": "%", "C": "degC", "m": "m", "mm": "mm", "um": "um", "kPa": "kPa"}
    stated = {}
    for key, value in result.defaults.items():
        name, _, unit = key.rpartition("_")
        stated |= {name: f"{value} {units[unit]}"} if unit in units else {key: value}
    again = cfbsim.solve(result.case.with_values(stated))
    assert (again.fuel_kg_s, again.defaults) == (pytest.approx(result.fuel_kg_s, rel=1e-9), {})
    case = result.case
    for name in ("once.toml", "twice.toml"):
        (tmp_path / name).write_text(cfbsim.show(case), encoding="utf-8")
        case = cfbsim.load_case(tmp_path / name)
        assert cfbsim.solve(case).defaults == result.defaults


def test_a_key_that_is_swept_is_no_default():
    case, key = shipped("industrial_75"), "operating.ambient_temperature"
    assert f"{key}_C" in cfbsim.sweep(case).defaults
    assert f"{key}_C" not in cfbsim.sweep(case, vary={key: "0,20 degC"}).defaults


def test_a_comparison_names_a_default_that_only_one_side_takes():
    bare = CASE.with_values({"cyclone.cut_size": None})
    (warning,) = cfbsim.compare(CASE, bare).warnings
    assert warning.startswith("only B takes the default of cyclone.cut_size, 22")


@pytest.mark.parametrize(
    ("values", "need"),
    [
        ({"limits.nox": "50 mg/Nm3", "reference.nox": None}, "needs reference.nox"),
        (
            {
                "limits.so2": "35 mg/Nm3",
                "fuel": written({key: COAL[key] for key in COAL if key not in "CHOS"}),
            },
            "without the S",
        ),
    ],
)
def test_an_optimum_passes_over_no_emission_limit_of_the_case(values, need):
    case, air = CASE.with_values(values), {"operating.excess_air": "1.15:1.3"}
    with pytest.raises(cfbsim.InputError, match=need):
        cfbsim.optimize(case, vary=air)
    assert cfbsim.optimize(case, vary=air, allow="emissions").values
