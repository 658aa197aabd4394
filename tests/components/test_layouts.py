"""The other layouts pass the checks that the Zhundong boiler passes."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from iapws import IAPWS97

import cfbsim
from cfbsim.plant import statuses
from cfbsim.properties import solids
from tests.browser import assert_draws
from tests.strategies import operating_points
from tests.support import (
    CASES,
    as_stated,
    assert_conserves,
    assert_no_crossing,
    assert_second_law,
    at_load,
    shipped,
)

EXAMPLES = ["industrial_75", "reheat_440", "external_exchanger_1025", "biomass_130"]


def assert_sound(result):
    assert_conserves(result)
    assert_no_crossing(result)
    assert_second_law(result)
    heat = result.efficiency
    # The code's fit of the ash's enthalpy falls below the model's in a very hot bed.
    (ash,) = (s for s in result.streams if s.name == "bottom ash" and s.source == "furnace")
    kelvins = ash.temperature_C + 273.15
    unseen = ash.mass_kg_s * (solids.ash_enthalpy(kelvins) - solids.residue_enthalpy(kelvins))
    unseen *= 100 / (result.fuel_kg_s * result.case.fuel.as_received.lhv)
    lowest = heat.input_output.lhv_pct - 0.05
    assert lowest < heat.asme_ptc4.lhv.fuel_pct < lowest + 0.1 + unseen
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("load", range(40, 101, 10))
@pytest.mark.parametrize("name", EXAMPLES)
def test_each_converges_from_40_to_100_percent_in_any_listing_order(name, load):
    case = at_load(shipped(name), load)
    result = cfbsim.solve(case)
    assert_sound(result)
    data = case.document.data
    backwards = {
        table: dict(reversed(data.get(table, {}).items())) for table in ("components", "controls")
    }
    backwards["paths.evaporator"] = case.paths.evaporator[::-1]
    assert cfbsim.solve(case.with_values(backwards)).to_dict() == result.to_dict()


@pytest.mark.statistical
@pytest.mark.parametrize("name", EXAMPLES)
@settings(max_examples=60)
@given(data=st.data())
def test_each_point_converges_or_names_a_physical_reason(name, data):
    try:
        assert_sound(cfbsim.solve(data.draw(operating_points(name))))
    except cfbsim.NoSolutionError as error:
        assert error.reason != statuses.REASONS[statuses.NOT_CONVERGED]  # noqa: PT017


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_is_as_sized_and_within_its_limits_at_full_load(name):
    result = cfbsim.solve(shipped(name))
    assert result.warnings == []
    assert 830 <= result.components["furnace"].bed_C <= 960
    for surface, area in cfbsim.size(shipped(name)).areas_m2.items():
        assert area == pytest.approx(shipped(name).components[surface].area, rel=0.003)


def test_the_reheat_boiler_gives_the_published_efficiencies():
    result = cfbsim.solve(shipped("reheat_440"))
    assert result.exit_gas.temperature_C == pytest.approx(137, abs=0.1)
    assert result.exit_gas.o2_dry_pct == pytest.approx(4.3, abs=0.01)
    hhv, lhv = result.efficiency.asme_ptc4.hhv, result.efficiency.asme_ptc4.lhv
    five = (
        hhv.fuel_pct,
        hhv.gross_pct,
        lhv.fuel_pct,
        lhv.gross_pct,
        result.efficiency.dlt964.gross_pct,
    )
    assert five == pytest.approx((89.65, 88.46, 93.36, 92.00, 92.50), abs=0.3)


def test_the_reheaters_duty_matches_the_steam_tables():
    result = cfbsim.solve(shipped("reheat_440"))
    rise = IAPWS97(P=2.5, T=813.15).h - IAPWS97(P=2.675, T=588.15).h
    duty = sum(part.duty_kW for part in result.components.values() if part.path == "reheat")
    assert duty == pytest.approx(0.82 * 440 / 3.6 * rise, rel=1e-5)


def test_the_damper_holds_reheat_until_its_limit_and_then_the_spray_takes_over():
    case = shipped("reheat_440")
    part_load = cfbsim.solve(at_load(case, 60))
    assert part_load.reheat.temperature_C == pytest.approx(540, abs=1e-4)
    assert part_load.components["split_pass"].position_pct > 35
    assert part_load.reheat.spray_kg_s == pytest.approx(0, abs=1e-7)
    too_hot = cfbsim.solve(case.with_values({"reheat_platen.factor": 1.6}))
    assert too_hot.components["split_pass"].position_pct == pytest.approx(20)
    assert too_hot.reheat.temperature_C == pytest.approx(545, abs=1e-4)
    assert too_hot.reheat.spray_kg_s > 0.1
    assert "floats at 545.0 °C, off its set point of 540.0 °C: split_pass" in too_hot.warnings[0]
    assert_sound(too_hot)


@pytest.mark.parametrize("name", ["reheat_440", "external_exchanger_1025"])
def test_the_emergency_spray_stays_shut_when_the_set_point_is_raised(name):
    key = "operating.reheat_temperature"
    for row in cfbsim.sweep(shipped(name), vary={key: "545,550 degC"}).table.iter_rows(named=True):
        alone = cfbsim.solve(shipped(name).with_values({key: f"{row[f'{key}_C']} degC"}))
        assert alone.reheat.temperature_C == pytest.approx(row[f"{key}_C"], abs=1e-4)
        assert alone.reheat.spray_kg_s == pytest.approx(0, abs=1e-7)
        assert alone.fuel_kg_s == pytest.approx(row["fuel_kg_s"], rel=1e-5)


@pytest.mark.parametrize("primary", ["99.5 %", "100 %"])
def test_a_trickle_of_air_cannot_cool_the_ash(primary):
    values = {"operating.primary_air_share": primary, "secondary_air_heater.air_leakage": 0}
    result = cfbsim.solve(shipped("reheat_440").with_values(values))
    cooler = result.components["ash_cooler"]
    assert cooler.fluid_out_C < cooler.solids_in_C
    assert_conserves(result)
    assert_second_law(result)


def test_the_colder_of_two_air_heaters_is_checked_against_the_dew_point():
    result = cfbsim.solve(at_load(as_stated("reheat_440"), 50, {"operating.primary_air_share": 75}))
    cold_end = result.components["primary_air_heater"].gas_out_C
    assert cold_end < result.exit_gas.acid_dew_point_C < result.exit_gas.temperature_C - 10
    assert any(f"{cold_end:.1f} °C is near or below" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", EXAMPLES)
def test_fuel_is_saved_at_equal_output_where_the_steam_temperature_floats(name):
    result = cfbsim.solve(at_load(shipped(name), 40))
    for gain in result.remedies.values():
        after = result.efficiency.input_output.lhv_pct + gain.efficiency_gain_pct
        assert gain.fuel_saved_pct == pytest.approx(
            100 * gain.efficiency_gain_pct / after, abs=0.02
        )


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"economizer.thermal_efficiency": 0.3}, "economizer: thermal_efficiency has no effect"),
        ({"economizer.passes": 3}, "economizer: passes has no effect"),
        ({"cyclone.factor": 0.5}, "cyclone: factor has no effect"),
        ({"cyclone.flow_exponent": 0.3}, "cyclone: flow_exponent has no effect"),
        ({"operating.reheat_temperature": "540 degC"}, "operating: reheat_temperature has no effect"),
    ],
)  # fmt: skip
def test_a_key_that_changes_nothing_is_named(values, warning):
    case = shipped("industrial_75")
    result = cfbsim.solve(case.with_values(values))
    assert result.fuel_kg_s == cfbsim.solve(case).fuel_kg_s
    assert [warning in found for found in result.warnings] == [True]


def test_two_equal_lanes_are_one_bank():
    case = shipped("industrial_75").with_values(
        {"targets": None, "low_superheater.k": "60 W/(m2 K)"}
    )
    bank = {"type": "tube_bank", "k": "60 W/(m2 K)"}
    gas = [*case.paths.gas[:2], "extra", *case.paths.gas[2:]]
    whole = {
        "components.extra": bank | {"area": "40 m2"},
        "paths.gas": gas,
        "paths.evaporator": ["furnace", "extra"],
    }
    halves = {f"components.{side}": bank | {"area": "20 m2"} for side in "ab"} | {
        "components.extra": {"type": "damper", "lanes": [["a"], ["b"]]},
        "paths.gas": gas,
        "paths.evaporator": ["furnace", "a", "b"],
    }
    one, two = (cfbsim.solve(case.with_values(values)) for values in (whole, halves))
    assert two.components["extra"].gas_out_C == pytest.approx(
        one.components["extra"].gas_out_C, abs=1e-5
    )
    assert two.fuel_kg_s == pytest.approx(one.fuel_kg_s, rel=1e-8)


def test_ash_valves_hold_bed_and_reheat_together():
    result = cfbsim.solve(
        shipped("external_exchanger_1025").with_values({"controls.bed.value": "858 degC"})
    )
    assert result.components["furnace"].bed_C == pytest.approx(858, abs=1e-4)
    assert result.reheat.temperature_C == pytest.approx(540, abs=1e-4)
    assert result.components["external_superheater"].position_pct < 35


def test_a_shut_ash_valve_passes_no_heat():
    values = {
        "controls.reheat": None,
        "controls.reheat_emergency": None,
        "external_reheater.setting": "0 %",
    }
    result = cfbsim.solve(shipped("external_exchanger_1025").with_values(values))
    assert result.components["external_reheater"].duty_kW == 0
    assert_conserves(result)


def test_recirculation_can_hold_the_bed_and_leaves_the_stacks_o2_alone():
    control = {"target": "furnace.bed", "value": "925 degC", "handles": ["recirculation"]}
    plain = cfbsim.solve(shipped("industrial_75"))
    held = cfbsim.solve(shipped("industrial_75").with_values({"controls.bed": control}))
    assert held.components["furnace"].bed_C == pytest.approx(925, abs=1e-4)
    assert held.components["recirculation"].position_pct > 6
    assert held.exit_gas.o2_dry_pct == pytest.approx(plain.exit_gas.o2_dry_pct, abs=0.005)
    assert_sound(held)


def test_an_ash_cooler_saves_fuel_only_inside_the_boundary():
    case = shipped("industrial_75")
    outside = cfbsim.solve(case)
    assert outside.fuel_kg_s == pytest.approx(
        cfbsim.solve(case.with_values({"components.ash_cooler": None})).fuel_kg_s
    )
    inside = cfbsim.solve(case.with_values({"paths.water": ["ash_cooler", *case.paths.water]}))
    assert inside.components["ash_cooler"].solids_out_C == pytest.approx(160, abs=0.01)
    assert inside.efficiency.dlt964.losses_pct.q6 < outside.efficiency.dlt964.losses_pct.q6 / 3
    assert inside.fuel_kg_s < outside.fuel_kg_s
    assert_sound(inside)


def test_shared_and_separate_air_heaters_together():
    case = shipped("industrial_75").with_values(
        {"paths.air": ["air_heater"], "paths.primary_air": ["upper_air_heater"]}
    )
    result = cfbsim.solve(case)
    delivered = {
        s.name: s.temperature_C for s in result.streams if s.target == "furnace" and "air" in s.name
    }
    assert delivered["primary air"] > delivered["secondary air"] + 50
    assert_sound(result)


@pytest.mark.parametrize("name", EXAMPLES)
def test_sweep_and_calibration_need_no_special_case(name):
    case = shipped(name)
    for row in cfbsim.sweep(case, load="40:100:15").table.iter_rows(named=True):
        alone = cfbsim.solve(at_load(case, row["load_pct"]))
        assert row["furnace.bed_C"] == pytest.approx(alone.components["furnace"].bed_C, abs=0.01)
        assert row["exergy.streams.efficiency_pct"] == pytest.approx(
            alone.exergy.streams.efficiency_pct, abs=1e-4
        )
    points = []
    for load in (70, 100):
        true = cfbsim.solve(at_load(case, load, {"economizer.factor": 0.8})).components
        gas = {
            f"{n}.gas_out": f"{part.gas_out_C} degC"
            for n, part in true.items()
            if n in case.graph.guests
        }
        points.append(at_load(case, load, {"measured": gas}))
    assert cfbsim.calibrate(points).parameters["economizer.factor"].value == pytest.approx(
        0.8, abs=0.02
    )


@pytest.mark.browser
@pytest.mark.parametrize("name", EXAMPLES)
def test_reports_need_no_special_case(browser, cli, tmp_path, name):
    done = cli(
        "run", CASES / f"{name}.toml", "--out", tmp_path / "r.html", "--out", tmp_path / "r.xlsx"
    )
    assert all(re.search(rf"^{part} ", done.out, re.MULTILINE) for part in shipped(name).components)
    assert_draws(browser, tmp_path / "r.html", 7)
    (tmp_path / "shown.toml").write_text(cli("show", CASES / f"{name}.toml").out, encoding="utf-8")
    assert (
        cfbsim.solve(cfbsim.load_case(tmp_path / "shown.toml")).fuel_kg_s
        == cfbsim.solve(shipped(name)).fuel_kg_s
    )


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("reheat_440", {"paths.reheat": ["reheat_spray", "low_reheater"]}, "reheat_platen is on no fluid's path"),
        ("reheat_440", {"split_pass.lanes": [["low_reheater"], ["final_superheater"]]}, "low_superheater gets no gas"),
        ("reheat_440", {"split_pass.lanes": [["low_reheater", "economizer"], ["final_superheater", "low_superheater"]]}, 'through "economizer" twice'),
        ("reheat_440", {"split_pass.lanes": [["low_reheater"]]}, "must be two lists"),
        ("reheat_440", {"components.drum": None}, "path through furnace, panels does not close"),
        ("reheat_440", {"controls.reheat_emergency.handles": ["split_pass"]}, '"split_pass", which "reheat" moves too'),
        ("reheat_440", {"controls.reheat.handles": []}, "nothing holds reheat.temperature"),
        ("reheat_440", {"controls.reheat.handles": ["economizer"]}, '"economizer", which is no handle'),
        ("reheat_440", {"controls.reheat.handles": ["spray_1"]}, '"spray_1", which cannot move reheat.temperature'),
        ("reheat_440", {"controls.reheat_emergency.offset": None}, 'is held by "reheat" too'),
        ("reheat_440", {"controls.reheat_emergency.offset": "-5 K"}, 'below the set point of "reheat"'),
        ("reheat_440", {"controls.reheat_emergency.offset": None, "controls.reheat_emergency.value": "545 degC"}, "Write offset"),
        ("reheat_440", {"load_curves.reheat_pressure": None}, "reheat_pressure is missing"),
        ("industrial_75", {"components.spray": None, "paths.steam": ["low_superheater", "final_superheater"], "targets": None}, "target with no handle.*final_superheater"),
        ("industrial_75", {"components.second": {"type": "drum"}}, 'second drum, beside "drum"'),
        ("external_exchanger_1025", {"paths.gas": ["furnace", "final_superheater", "cyclone", "low_reheater", "low_superheater", "economizer", "air_heater"]}, "close the solids loop"),
        ("external_exchanger_1025", {"external_reheater.maximum": "60 %"}, "external_reheater and external_superheater take more than all"),
    ],
)  # fmt: skip
def test_a_graph_that_cannot_work_is_refused_by_name(name, values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        shipped(name).with_values(values)


def test_a_spray_set_by_hand_leaves_a_warning():
    result = cfbsim.solve(shipped("industrial_75").with_values({"spray.setting": "1 t/h"}))
    assert result.steam.spray_kg_s == pytest.approx(1 / 3.6)
    assert "no control holds it" in result.warnings[0]
