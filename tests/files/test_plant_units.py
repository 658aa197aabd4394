"""The units and bases that plants use, and what one run says about a faulty file."""

import pytest

import cfbsim
from tests.support import CASES, shipped

CASE, TEST = shipped("zhundong_100"), cfbsim.load_test(CASES / "test_cfb_440.toml")


def test_technical_atmospheres_and_kilowatt_hours():
    case = CASE.with_values({"operating.steam_pressure": "99.64 ata", "fuel.lhv": "5.2 kWh/kg"})
    assert (case.operating.steam_pressure, case.fuel.lhv) == pytest.approx(
        (99.64 * 98066.5, 18.72e6)
    )


@pytest.mark.parametrize("key", ["operating.o2_wet", "operating.o2"])
def test_wet_o2_is_that_of_the_whole_gas(key):
    """With no air leaking in behind the furnace, the exit gas has the same O2."""
    tight = {
        f"{name}.air_leakage": 0
        for name, part in CASE.components.items()
        if getattr(part, "air_leakage", 0)
    }
    result = cfbsim.solve(
        CASE.with_values({**tight, key: "3.146 % wet", "measured": {"exit_gas.o2": "3.146 % wet"}})
    )
    assert result.measured["exit_gas.o2_wet"].calculated_pct == pytest.approx(3.146, abs=0.005)
    assert result.exit_gas.o2_dry_pct == pytest.approx(3.5, abs=0.01)  # 0.13683 of 4.3490 kmol/s


def figure(values):
    return cfbsim.efficiency(TEST.with_values(values)).efficiency.asme_ptc4.lhv.fuel_pct


def test_a_field_test_in_wet_o2():
    wet = TEST.test.o2 * 100 * 0.925  # about 7.5 % of vapour
    assert figure({"test.o2_wet": wet}) == figure({"test.o2": f"{wet} % (wet)"})
    assert figure({"test.o2_wet": wet}) == pytest.approx(figure({}), abs=0.02)
    assert figure({"test.o2": wet}) > figure({}) + 0.05


def test_milligrams_as_measured_and_at_a_reference_o2():
    """1 ppm is 2.858 mg/Nm³ of SO2 and 1.250 of CO."""
    factor = (21 - 9) / (21 - 100 * TEST.test.o2)
    expected = figure({"test.so2": "400 ppm", "test.co": "800 ppm"})
    assert figure({"test.so2": "1143.2 mg/Nm³", "test.co": "1000 mg/m3"}) == pytest.approx(
        expected, abs=1e-3
    )
    corrected = {
        "test.so2": f"{1143.2 * factor} mg/Nm3 @ 9% O2",
        "test.co": f"{1000 * factor} mg/Nm3 (dry, at 9 % O2)",
    }
    assert figure(corrected) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"operating.steam_temperature": "533 degF"}, 'typed as °F, write "533 degC"'),
        ({"operating.steam_pressure": "99 atx"}, "no unit of pressure. Choose from"),
        ({"operating.co2": 15}, "not a known key. Choose from"),
        ({"operating.o2_wet": "3 % dry"}, "is of dry gas"),
        ({"limits.so2": "35 mg/Nm3 at 9 % O2"}, "another O2 than combustion.reference_o2"),
        ({"operating.steam_flow": 3, "fuel.C": "x", "furnace.hieght": 1, "economizer.area": "2 kg"}, r"(.*as changed.*\n){3}.*as changed"),
    ],
)  # fmt: skip
def test_messages_name_the_cause_and_every_fault(values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        CASE.with_values(values)


@pytest.mark.parametrize(
    ("values", "message", "is_given"),
    [
        ({"test.carbon_in_fly_ash": 0.0577}, 'write "5.77 %"', True),
        ({"test.carbon_in_fly_ash": "0.2 %"}, "looks like a fraction", False),
        ({"test.sorbent_flow": "0 t/h"}, "check sorbent_flow", True),
        ({"test.sorbent_flow": "0 t/h", "test.so2": "1100 ppm"}, "check sorbent_flow", False),
    ],
)
def test_doubts_about_a_field_test(values, message, is_given):
    assert (
        any(message in note for note in cfbsim.efficiency(TEST.with_values(values)).warnings)
        == is_given
    )


def test_a_sweep_in_which_nothing_solves_exits_with_3(cli, tmp_path):
    settings = "--set", "furnace.area=10 m2", "--set", "panels.area=1 m2"
    done = cli(
        "sweep",
        CASES / "zhundong_100.toml",
        "--load",
        "90,100",
        *settings,
        "--out",
        tmp_path / "s.csv",
    )
    assert (done.code, (tmp_path / "s.csv").exists()) == (3, True)


def test_every_function_takes_a_path():
    path = CASES / "zhundong_100.toml"
    assert cfbsim.solve(str(path)).fuel_kg_s == cfbsim.solve(CASE).fuel_kg_s
    assert cfbsim.show(path) == cfbsim.show(CASE)
    assert (
        cfbsim.efficiency(CASES / "test_cfb_440.toml").efficiency
        == cfbsim.efficiency(TEST).efficiency
    )
    assert cfbsim.calibrate(path).files == cfbsim.calibrate([path]).files == CASE.document.files
    assert cfbsim.size(CASES / "zhundong_design.toml").files
    assert cfbsim.reconcile(CASES / "zhundong_readings.toml").readings
    with pytest.raises(cfbsim.InputError, match="Give a file's path"):
        cfbsim.solve(TEST)
