"""The codes against their published examples, and against each other."""

import json
import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

import cfbsim
from cfbsim.accounting import asme, exergy
from cfbsim.accounting.boundary import Ash, carbon_per_ash, mean_carbon
from cfbsim.combustion.stoichiometry import Analysis
from cfbsim.properties import gas, grid
from tests.strategies import operating_points
from tests.support import CASES, as_stated, assert_second_law, shipped

# Mao Yu et al. (2008): ASME on the HHV, ASME on the LHV, DL/T 964.
PUBLISHED_LOSSES = {
    "dry_gas": (4.660, 4.900, 5.085),
    "water_from_hydrogen": (3.306, 0.282, 0.283),
    "fuel_moisture": (0.973, 0.083, 0.083),
    "air_moisture": (0.130, 0.136, 0.153),
    "sorbent_moisture": (0.019, 0.0016, 0.0016),
    "unburnt_carbon": (1.531, 1.612, 1.476),
    "unburnt_gas": (0.049, 0.050, 0.020),
    "ash_heat": (0.118, 0.124, 0.119),
    "surface": (0.286, 0.286, 0.345),
    "calcination": (0.629, 0.662, 0.699),
}
PUBLISHED_CREDITS = {
    "sulfation": (0.746, 0.785),
    "dry_air": (0.603, 0.635),
    "air_moisture": (0.017, 0.018),
    "fuel_sensible_heat": (-0.017, -0.019),
    "sorbent_sensible_heat": (0.0, 0.0),
}
STEAM = {
    "test.steam_flow": "440 t/h",
    "test.steam_temperature": "540 degC",
    "test.feedwater_temperature": "245 degC",
    "test.feedwater_pressure": "15.5 MPa(a)",
}


def evaluate(name="cfb_440", values=None):
    return cfbsim.efficiency(cfbsim.load_test(CASES / f"test_{name}.toml", values))


def test_the_440_test_gives_the_published_efficiencies_and_lines():
    found = evaluate()
    hhv, lhv = found.efficiency.asme_ptc4.hhv, found.efficiency.asme_ptc4.lhv
    dlt = found.efficiency.dlt964
    five = hhv.fuel_pct, hhv.gross_pct, lhv.fuel_pct, lhv.gross_pct, dlt.gross_pct
    assert five == pytest.approx((89.65, 88.46, 93.36, 92.00, 92.50), abs=0.15)
    for name, published in PUBLISHED_LOSSES.items():
        ours = hhv.losses_pct[name], lhv.losses_pct[name], dlt.lines_pct[name]
        assert ours == pytest.approx(published, abs=0.12), name
    for name, published in PUBLISHED_CREDITS.items():
        assert (hhv.credits_pct[name], lhv.credits_pct[name]) == pytest.approx(published, abs=0.12)
    assert dlt.lines_pct.sulfation == pytest.approx(-0.755, abs=0.12)
    assert sum(dlt.losses_pct.values()) == pytest.approx(100 - dlt.gross_pct)
    assert abs(found.efficiency.bridge.steps_pct.rest) < 0.05
    assert any("HHV less LHV is 1161" in warning for warning in found.warnings)


def test_the_grate_test_gives_the_standards_example():
    found = evaluate("grate_10")
    published = {
        "e2": 2.87,
        "e3": 0.20,
        "e4": 5.33,
        "e5": 0.29,
        "e6": 0.36,
        "e7": 50.98,
        "e8": 29.31,
    }
    assert found.exergy.db21.losses_pct == pytest.approx(published, abs=0.02)
    assert found.exergy.db21.efficiency_pct == pytest.approx(10.66, abs=0.02)
    published = {"q2": 13.35, "q3": 0.20, "q4": 5.43, "q5": 2.62, "q6": 0.54}
    assert found.efficiency.gbt10180.losses_pct == pytest.approx(published, abs=0.02)
    assert found.exergy.streams.fuel_exergy_kJ_kg == pytest.approx(18774.03, abs=0.01)
    steam, feed = IAPWS97(P=1.2013, x=1), IAPWS97(P=1.32, T=289.45)
    by_tables = 77.86 * 18441 / 18774.03 * (1 - 284.13 * (steam.s - feed.s) / (steam.h - feed.h))
    assert found.exergy.streams.efficiency_pct == pytest.approx(by_tables, abs=0.02)
    assert by_tables == pytest.approx(26.2, abs=0.05)
    assert any("means an excess air of 2.45" in warning for warning in found.warnings)
    assert "ASME PTC 4 and DL/T 964: needs fuel.C" in found.missing[0]
    assert "note" not in found.exergy.db21


def test_the_published_example_of_the_three_definitions():
    other, credits, calcination, sulfation = 0.08, 0.012, 0.009, 0.01
    by_asme = 1.0, other + calcination, credits + sulfation
    assert 100 * asme.fuel_efficiency(*by_asme) == pytest.approx(93.3, abs=0.05)
    assert 100 * asme.gross_efficiency(*by_asme) == pytest.approx(91.3, abs=0.05)
    by_dlt = asme.gross_efficiency(1.0, other + calcination - sulfation, credits)
    assert 100 * by_dlt == pytest.approx(92.2, abs=0.05)


def test_the_published_example_of_the_two_ash_shares():
    ashes = Ash(0.5, 0.5, 0.15, 300), Ash(0.5, 0.5, 0.01, 300), Ash(0, 0, 0, 300)
    assert 100 * carbon_per_ash(ashes) == pytest.approx(9.33, abs=0.005)
    assert 100 * mean_carbon(ashes) / (1 - mean_carbon(ashes)) == pytest.approx(8.70, abs=0.005)


@pytest.mark.parametrize("basis", ["weighed", "carbon_free"])
def test_shares_on_a_stated_basis_give_both_codes_one_unburnt_carbon(basis):
    found = evaluate(values={"test.ash_shares": basis, "test.carbon_in_fly_ash": 25}).efficiency
    by_dlt = found.dlt964.losses_pct.q4 * (1 + found.dlt964.outside_heat_kJ_kg / 22272)
    assert by_dlt == pytest.approx(found.asme_ptc4.lhv.losses_pct.unburnt_carbon, rel=0.002)


@pytest.mark.parametrize("temperature", [350, 450, 700])
def test_air_and_vapour_match_the_polynomials_of_asme_ptc4(temperature):
    air = (-131.0658, 0.4581304, -1.075033e-4, 1.778848e-7, -9.248664e-11, 1.6820314e-14)
    vapour = (-239.4034, 0.8274589, -1.797539e-4, 3.934614e-7, -2.415873e-10, 6.069264e-14)
    ours = gas.air_enthalpy(temperature, 0), gas.species_enthalpy(grid.H2O, temperature) / 18.015
    printed = [2326 * sum(a * temperature**i for i, a in enumerate(fit)) for fit in (air, vapour)]
    assert ours == pytest.approx(printed, rel=0.004)


MOST_CO_PPM = 2000  # DL/T 964 finds the excess air as if the gas had none


def solved(case):
    try:
        return cfbsim.solve(case)
    except cfbsim.NoSolutionError:
        assume(False)


@settings(max_examples=150)
@given(operating_points("zhundong_design"), st.floats(0, 3), st.floats(5, 35), st.floats(0, 30))
def test_a_simulations_accounts_agree(case, calcium_ratio, ambient, preheat):
    values = {
        "sorbent.calcium_ratio": calcium_ratio,
        "operating.ambient_temperature": f"{ambient} degC",
        "operating.air_temperature": f"{ambient + preheat} degC",
    }
    result = solved(case.with_values(values))
    found = result.efficiency
    for account in (found.asme_ptc4.hhv, found.asme_ptc4.lhv):
        assert account.fuel_kg_s == pytest.approx(result.fuel_kg_s, rel=1e-3)
    assert found.asme_ptc4.lhv.fuel_pct == pytest.approx(found.input_output.lhv_pct, abs=0.05)
    assert found.asme_ptc4.hhv.fuel_pct == pytest.approx(found.input_output.hhv_pct, abs=0.05)
    assert found.bridge.end_pct == found.dlt964.gross_pct
    assert_second_law(result)
    # DL/T 964's constants cost over 0.1 % at the ends of this range: docs/reference/accounting.md.
    if result.combustion.co_ppm < MOST_CO_PPM:
        assert found.dlt964.fuel_kg_s == pytest.approx(result.fuel_kg_s, rel=3e-3)
        assert abs(found.bridge.steps_pct.rest) < 0.05


@settings(max_examples=100)
@given(
    operating_points(
        "zhundong_design", excess_air=(1.1, 1.5), fuel_names=("lignite", "bituminous", "anthracite")
    ),
    st.floats(0, 3),
    st.floats(15, 25),
)
def test_all_codes_give_one_fuel_consumption_on_usual_coals(case, calcium_ratio, ambient):
    values = {
        "sorbent.calcium_ratio": calcium_ratio,
        "operating.ambient_temperature": f"{ambient} degC",
    }
    result = solved(case.with_values(values))
    assume(result.combustion.co_ppm < MOST_CO_PPM)
    found = result.efficiency
    flows = [
        account.fuel_kg_s for account in (found.asme_ptc4.hhv, found.asme_ptc4.lhv, found.dlt964)
    ]
    assert max(flows) / min(flows) < 1.001


def test_a_field_test_of_a_simulation_gives_the_simulations_accounts():
    case = shipped("zhundong_design").with_values({"operating.air_temperature": "20 degC"})
    result = cfbsim.solve(case)
    solids = result.solids
    stack = next(s for s in result.streams if (s.name, s.target) == ("flue gas", "outside"))
    dry = sum(stack.species_kmol_s.values()) - stack.species_kmol_s.H2O
    measured = {
        "exit_gas_temperature": f"{stack.temperature_C} degC",
        "o2": result.exit_gas.o2_dry_pct,
        "co": f"{1e6 * stack.species_kmol_s.CO / dry} ppm",
        "so2": f"{1e6 * stack.species_kmol_s.SO2 / dry} ppm",
        "ambient_temperature": "20 degC",
        "sorbent_flow": f"{result.limestone.flow_kg_s} kg/s",
        "fly_ash_share": 100 * solids.fly_ash_kg_s / (solids.fly_ash_kg_s + solids.bottom_ash_kg_s),
        "ash_shares": "weighed",
        "carbon_in_fly_ash": result.combustion.carbon_in_fly_ash_pct,
        "carbon_in_bottom_ash": result.combustion.carbon_in_bottom_ash_pct,
        "bottom_ash_temperature": f"{result.components['furnace'].bed_C} degC",
        "rated_steam_flow": "325 t/h",
        "steam_flow": "325 t/h",
        "steam_pressure": "9.81 MPa(g)",
        "steam_temperature": "540 degC",
        "feedwater_temperature": "158 degC",
        "blowdown_flow": "3.25 t/h",
    }
    found = evaluate(values={"test": measured, "fuel": case.document.data["fuel"], "sorbent": {}})
    lhv = found.efficiency.asme_ptc4.lhv
    assert lhv.fuel_pct == pytest.approx(result.efficiency.asme_ptc4.lhv.fuel_pct, abs=0.002)
    assert lhv.fuel_kg_s == pytest.approx(result.fuel_kg_s, rel=2e-4)
    assert found.exergy.streams.efficiency_pct == pytest.approx(
        result.exergy.streams.efficiency_pct, abs=0.02
    )


def test_input_output_follows_the_steam_tables_with_reheat():
    reheat = {
        "test.reheat_flow": "360 t/h",
        "test.reheat_spray": "4 t/h",
        "test.reheat_inlet_pressure": "2.7 MPa(a)",
        "test.reheat_inlet_temperature": "315 degC",
        "test.reheat_pressure": "2.5 MPa(a)",
        "test.reheat_temperature": "540 degC",
    }
    feed, hot = IAPWS97(P=15.5, T=518.15).h, IAPWS97(P=2.5, T=813.15).h
    output = 440 * (IAPWS97(P=13.801325, T=813.15).h - feed) + 4 * (hot - feed)
    output += 360 * (hot - IAPWS97(P=2.7, T=588.15).h)
    found = evaluate(values=STEAM | reheat).efficiency.input_output
    assert found.hhv_pct == pytest.approx(100 * output / (55 * 23433), abs=0.002)


def test_air_heater_leakage_moves_lines_and_not_the_efficiency():
    tight = evaluate().efficiency.asme_ptc4
    leaky = evaluate(values={"test.o2_before_air_heater": 3.2}).efficiency.asme_ptc4
    # ASME's own approximation, with leakage from its rule of thumb and c_air/c_gas = 0.96.
    leakage = 0.9 * (4.3 - 3.2) / (20.95 - 4.3)
    assert leaky.undiluted_exit_gas_C == pytest.approx(137 + leakage * 0.96 * (137 - 40), abs=0.4)
    assert leaky.hhv.losses_pct.dry_gas < tight.hhv.losses_pct.dry_gas
    assert leaky.hhv.fuel_pct == pytest.approx(tight.hhv.fuel_pct, abs=1e-9)


def test_corrections_follow_the_codes_formulas():
    values = STEAM | {
        "test.air_heater_gas_temperature": "300 degC",
        "test.economizer_gas_temperature": "450 degC",
        "guarantee": {"air_temperature": "30 degC", "feedwater_temperature": "255 degC"},
    }
    steps = evaluate(values=values).corrected.steps
    by_feedwater = (450 - 300) / (450 - 245) * (137 - 40) / (300 - 40) * 10
    by_air = (30 * (300 - 137) + 300 * (137 - 40)) / (300 - 40)
    assert steps.feedwater.exit_gas_C == pytest.approx(137 + by_feedwater)
    assert steps.inlet_air.exit_gas_C == pytest.approx(by_air + by_feedwater)
    assert steps.feedwater.efficiency_pct.dlt964 < steps.tested.efficiency_pct.dlt964


def test_the_design_fuel_correction_is_a_test_on_that_fuel():
    no_stone = {"test.sorbent_flow": None}
    design = (
        shipped("zhundong_design").with_values({"fuel.ash_analysis": None}).document.data["fuel"]
    )
    corrected = evaluate(values=no_stone | {"guarantee.fuel": design}).corrected.efficiency
    direct = evaluate(values=no_stone | {"fuel": design}).efficiency
    assert corrected.asme_ptc4.hhv.fuel_pct == pytest.approx(direct.asme_ptc4.hhv.fuel_pct)
    assert corrected.dlt964.gross_pct == pytest.approx(direct.dlt964.gross_pct)


def test_uncertainty_matches_the_formula_of_the_simple_test():
    given = {
        "test.exit_gas_temperature": {"systematic": "3 K", "random": "4 K"},
        "test.excess_air": 0.05,
    }
    found = evaluate("grate_10", {"uncertainty": given}).uncertainty.gbt10180
    by_temperature = 2 * 5 * (0.4 + 3.6 * 2.15) * (1 - 0.0543) / 100
    by_air = 2 * 0.05 * 3.6 * (457.73 - 284.13) * (1 - 0.0543) / 100
    assert list(found.contributors_pct.values()) == pytest.approx(
        [by_temperature, by_air], rel=1e-3
    )
    assert found.u95_pct == pytest.approx(math.hypot(by_temperature, by_air), rel=1e-3)


def test_a_relative_uncertainty_passes_straight_into_input_output():
    given = {
        "test.fuel_flow": "1 %",
        "fuel.C": "0.3 %",
        "fuel.lhv": "100 kJ/kg",
        "test.steam_pressure": "0.1 MPa",
    }
    found = evaluate(values=STEAM | {"uncertainty": given})
    part = found.uncertainty["input_output.lhv"].contributors_pct["test.fuel_flow"]
    assert part == pytest.approx(0.02 * found.efficiency.input_output.lhv_pct, rel=1e-3)


@pytest.mark.parametrize(
    ("fuel", "exergy_over_lhv"),
    [
        ({"kind": "oil", "lhv": "42 MJ/kg", "hhv": "44.8 MJ/kg"}, 0.975 * 44.8 / 42),
        (
            {"kind": "gas", "lhv_per_m3": "35.8 MJ/m3", "hhv_per_m3": "39.7 MJ/m3"},
            0.95 * 39.7 / 35.8,
        ),
    ],
)
def test_db21_for_oil_and_gas(fuel, exergy_over_lhv):
    losses = evaluate("grate_10", {"fuel": fuel}).exergy.db21.losses_pct
    assert (losses.e4, losses.e6) == (0, 0)
    assert losses.e3 == pytest.approx(0.2 / exergy_over_lhv)


@pytest.mark.parametrize("medium", ["hot_water", "organic"])
def test_a_liquid_delivers_the_carnot_share_of_its_heat(medium):
    states = {"test.steam_temperature": "400 K", "test.feedwater_temperature": "340 K"}
    found = evaluate("grate_10", states | {"test.medium": medium})
    carnot = 1 - 284.13 * math.log(400 / 340) / 60
    assert found.exergy.streams.efficiency_pct == pytest.approx(
        77.85 * 18441 / 18774 * carnot, rel=0.01
    )


def test_carbons_exergy_by_the_correlation_is_near_szarguts_own():
    carbon = Analysis(1, 0, 0, 0, 0, 0, 0, 0, 32.76e6, 32.76e6, 0)
    assert exergy.of_fuel(carbon) == pytest.approx(410.26e6 / 12.011, rel=0.002)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("grate_10", {"test.excess_air": 1.3}, "contradicts o2, which means 2.45"),
        ("grate_10", {"test.fly_ash_share": 30}, "add up to 115.0%"),
        ("cfb_440", {"fuel.hhv": "21000 kJ/kg"}, "look swapped"),
        ("cfb_440", {"fuel.hhv": "26000 kJ/kg"}, "contradicts lhv"),
        ("cfb_440", {"test.o2": 0.043}, "looks like a fraction"),
        ("cfb_440", {"test.o2_before_air_heater": 6}, "is not above o2_before_air_heater"),
        ("cfb_440", {"test.own_coil_inlet_temperature": "80 degC"}, "is not above own_coil"),
        ("grate_10", {"fuel": {"kind": "oil", "lhv": "10200 kJ/kg", "hhv": "45.5 MJ/kg"}}, "units"),
        ("cfb_440", {"test.o2": None}, "Add at least: test.o2 or test.excess_air"),
        (
            "cfb_440",
            {"guarantee.air_temperature": "30 degC"},
            "air_heater_gas_temperature is missing",
        ),
        ("cfb_440", {"uncertainty": {"test.02": 1}}, 'Did you mean "test.o2"'),
        ("grate_10", {"test.steam_temperature": "150 degC"}, "is below saturation"),
    ],
)
def test_contradictions_are_named(name, values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        evaluate(name, values)


def test_remedies_are_real_solves_and_all_save_fuel():
    case = shipped("zhundong_100")
    result = cfbsim.solve(case)
    leaner = cfbsim.solve(case.with_values({"operating.excess_air": 1.15}))
    saved = result.remedies.less_excess_air.fuel_saved_pct
    assert saved == pytest.approx(100 * (1 - leaner.fuel_kg_s / result.fuel_kg_s))
    assert len(result.remedies) == 4
    assert all(gain.fuel_saved_pct > 0 for gain in result.remedies.values())
    assert [result.ranking.heat[0].name, result.ranking.exergy[0].name] == ["q2", "combustion"]


@pytest.mark.parametrize("command", [("run", "zhundong_100"), ("efficiency", "test_cfb_440")])
def test_the_commands_print_the_promised_keys(cli, command):
    arguments = command[0], CASES / f"{command[1]}.toml"
    found = json.loads(cli(*arguments, "--json").out)
    for basis in ("hhv", "lhv"):
        keys = found["efficiency"]["asme_ptc4"][basis].keys()
        assert keys >= {"fuel_pct", "gross_pct", "losses_pct", "credits_pct"}
    assert list(found["efficiency"]["dlt964"]["losses_pct"]) == ["q2", "q3", "q4", "q5", "q6", "q7"]
    assert f"{found['efficiency']['dlt964']['gross_pct']:.2f}" in cli(*arguments).out
    if command[0] == "run":
        assert found["exergy"]["db21"].keys() >= {"efficiency_pct", "losses_pct", "note"}
        assert 35 < found["exergy"]["streams"]["efficiency_pct"] < 50


def test_the_step_in_q3_bounds_its_own_uncertainty():
    found = evaluate("grate_10", {"test.co": "0.05 %", "uncertainty": {"test.co": "20 ppm"}})
    assert found.uncertainty.gbt10180.u95_pct == pytest.approx(0.5 - 0.2)


@pytest.mark.parametrize(
    ("name", "key", "sigma", "redundant", "figure"),
    [
        ("cfb_440", "fuel.lhv", "1 %", "fuel.hhv", "asme_ptc4.hhv.fuel"),
        ("cfb_440", "test.fly_ash_share", "5 %", "test.bottom_ash_share", "dlt964"),
        ("grate_10", "test.o2", "0.5 %", "test.excess_air", "gbt10180"),
    ],
)
def test_a_redundant_input_hides_no_uncertainty(name, key, sigma, redundant, figure):
    given = {"uncertainty": {key: sigma}}
    both, one = (
        evaluate(name, given | more).uncertainty[figure].u95_pct for more in ({}, {redundant: None})
    )
    assert both == pytest.approx(one, rel=0.15)


def test_an_uncertain_share_of_nothing_keeps_every_method():
    assert "dlt964" in evaluate(values={"uncertainty": {"test.riddlings_share": "1 %"}}).uncertainty


def test_a_design_fuel_keeps_the_rank_shows_its_doubts_and_gives_no_fuel_flow():
    fuel = cfbsim.load_test(CASES / "test_cfb_440.toml").document.data["fuel"]
    found = evaluate(values=STEAM | {"fuel.kind": "lignite", "guarantee.fuel": fuel})
    assert found.corrected.steps.fuel.efficiency_pct == pytest.approx(
        found.corrected.steps.tested.efficiency_pct
    )
    assert any(warning.startswith("guarantee, fuel: HHV less LHV") for warning in found.warnings)
    assert "fuel_kg_s" not in found.corrected.efficiency.dlt964


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("grate_10", {"test.medium": "hot_water", "test.surface_loss": None, "test.rated_steam_flow": "240 t/h"}, "at least: test.surface_loss"),
        ("grate_10", {"fuel.ash": 70, "fuel.moisture": 60}, "too little that can burn"),
        ("cfb_440", STEAM | {"test.reheat_temperature": "540 degC"}, "reheat_flow is missing"),
        ("cfb_440", {"guarantee": {"air_temperature": "20 degC", "ambient_temperature": "35 degC"}}, "below ambient"),
    ],
)  # fmt: skip
def test_what_would_mislead_is_refused(name, values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        evaluate(name, values)


def test_an_own_coil_that_was_off_in_the_test_is_still_inside_the_boundary():
    winter = {
        "test.air_heater_gas_temperature": "290 degC",
        "guarantee": {"ambient_temperature": "0 degC", "air_temperature": "50 degC"},
    }
    off, barely_on = (
        evaluate(values=winter | {"test.own_coil_inlet_temperature": inlet})
        for inlet in ("40 degC", "39.99 degC")
    )
    assert off.corrected.efficiency.asme_ptc4.lhv.fuel_pct == pytest.approx(
        barely_on.corrected.efficiency.asme_ptc4.lhv.fuel_pct, abs=0.002
    )


@pytest.mark.parametrize(("gas", "lower", "higher"), [("h2", 241.8, 285.8), ("ch4", 802.6, 890.6)])
def test_unburnt_gas_is_charged_at_the_heating_value_of_its_basis(gas, lower, higher):
    """Heats of combustion in kJ/mol, from the NIST WebBook."""
    found = evaluate(values={"test.co": "0 ppm", f"test.{gas}": "1000 ppm"})
    fuel, account = found.test.fuel, found.efficiency.asme_ptc4
    on_lhv, on_hhv = account.lhv.losses_pct.unburnt_gas, account.hhv.losses_pct.unburnt_gas
    assert on_lhv * fuel.lhv / (on_hhv * fuel.hhv) == pytest.approx(lower / higher, rel=0.002)


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"test.sorbent_flow": "1 t/h"}, "lower than this limestone can explain"),
        ({"test.sorbent_flow": "56 t/h"}, "means a Ca/S of 2"),
        ({"test.fuel_temperature": "-10 degC"}, "thaw"),
    ],
)
def test_doubts_about_what_is_fed_are_named(values, warning):
    assert not any(warning in found for found in evaluate().warnings)
    assert any(warning in found for found in evaluate(values=values).warnings)


def test_a_capture_that_the_lime_cannot_give_is_named():
    result = cfbsim.solve(as_stated("reheat_440").with_values({"sorbent.calcium_ratio": 0.8}))
    assert result.limestone.sulfur_capture_pct == pytest.approx(0.8 * 90)
    assert any("capture of only 72" in warning for warning in result.warnings)


def test_the_moistures_uncertainty_does_not_depend_on_the_basis():
    wet = {"C": 54, "H": 3.6, "O": 7.2, "N": 0.9, "S": 0.9, "ash": 23.4}
    dry = {item: share / 0.9 for item, share in wet.items()}
    parts = [
        evaluate(values={"fuel": fuel | {"moisture": 10}, "uncertainty": {"fuel.moisture": "1 %"}})
        .uncertainty["asme_ptc4.hhv.fuel"]
        .u95_pct
        for fuel in (
            dry | {"basis": "dry", "hhv": "24 MJ/kg"},
            wet | {"hhv": "21.6 MJ/kg"},
            wet | {"lhv": "20.57 MJ/kg"},
        )
    ]
    assert parts[1:] == pytest.approx([parts[0]] * 2, rel=0.002)


def test_a_gas_has_one_uncertainty_by_mass_or_by_volume():
    by_mass, by_volume = (
        evaluate(
            "grate_10",
            {
                "fuel": {"kind": "gas", f"lhv{per}": f"36 {unit}", f"hhv{per}": f"40 {unit}"},
                "uncertainty": {f"fuel.lhv{per}": "1 %"},
            },
        ).uncertainty.db21.u95_pct
        for per, unit in (("", "MJ/kg"), ("_per_m3", "MJ/m3"))
    )
    assert by_volume == pytest.approx(by_mass)


def test_a_very_wet_fuel_passes_where_its_analysis_explains_the_low_lhv():
    sludge = {"basis": "dry", "C": 33, "H": 4.6, "O": 18, "N": 4, "S": 1, "ash": 39.4}
    values = {"fuel": sludge | {"moisture": 75, "hhv": "14.5 MJ/kg"}}
    fuel = cfbsim.load_test(CASES / "test_cfb_440.toml", values).fuel.as_received
    water = 0.75 + 0.25 * 0.046 * 18.015 / 2.016
    latent = IAPWS97(T=298.15, x=1).h - IAPWS97(T=298.15, x=0).h
    assert fuel.lhv == pytest.approx(0.25 * 14.5e6 - water * latent * 1e3, rel=1e-3)


def test_the_same_gap_is_refused_where_no_analysis_explains_it():
    with pytest.raises(cfbsim.InputError, match="too far below the higher heating value"):
        evaluate("grate_10", {"fuel": {"lhv": "8 MJ/kg", "hhv": "20 MJ/kg"}})
