"""Ashes and emissions as sensors, the keys that they free, and fits that are poor.

All readings are synthetic: the model's own at known keys, with noise.
"""

import numpy as np
import polars as pl
import pytest

import cfbsim
from cfbsim.case.sensors import usual_uncertainty
from scripts.synthetic_history import TAGS, make_history
from tests.support import BACK_PASS, CASES, at_load, shipped, stored

GAS = ["furnace.bed", *(f"{name}.gas_out" for name in BACK_PASS)]
FURNACE = ["furnace.gas_out", "cyclone.gas_out", "furnace.upper_pressure_drop"]
ASHES = ["fly_ash.carbon", "bottom_ash.carbon", "fly_ash.share"]
EMISSIONS = ["exit_gas.so2", "exit_gas.nox", "exit_gas.co"]
ROUTINE = [*GAS, "furnace.upper_pressure_drop", *ASHES, *EMISSIONS]
TRUTH = {"cyclone.cut_size": "24 um", "fuel.reactivity": 1.2}
BOILER = shipped("zhundong_design")


def points(boiler, truth, names, seed=0, loads=(60, 80, 100), bias=None):
    """Cases of `boiler`, with the readings that it would give at `truth`."""
    generator, cases = np.random.default_rng(seed), []
    for load in loads:
        true, measured = cfbsim.solve(at_load(boiler, load, truth)).solution, {}
        for name in names:
            sensor = boiler.graph.sensors[name]
            value = true.reading(sensor) + (bias or {}).get(name, 0)
            value += generator.normal(0, usual_uncertainty(sensor, value, 90.0) / 2)
            measured[name] = sensor.kind.write(value)
        cases.append(at_load(boiler, load, {"measured": measured, "name": f"at {load}"}))
    return cases


@pytest.fixture(scope="module")
def routine():
    return cfbsim.calibrate(points(BOILER, TRUTH, ROUTINE))


def test_a_changed_cut_size_and_reactivity_are_recovered(routine):
    for key, true in (("cyclone.cut_size", 24), ("fuel.reactivity", 1.2)):
        found = routine.parameters[key]
        assert found.low < true < found.high
        assert not found.low < found.prior < found.high
    assert (routine.poor, routine.warnings) == (False, [])


@pytest.mark.statistical
def test_intervals_cover_the_cut_the_reactivity_and_an_exit_that_was_not_measured():
    generator, held = np.random.default_rng(5), []
    for seed in range(20):
        cut, reactivity, mixing = np.exp(generator.normal(0, (0.3, 0.6, 0.5))) * (16, 3, 2.8)
        truth = {"cyclone.cut_size": f"{cut} um", "fuel.reactivity": reactivity}
        truth["particles.gas_mixing"] = mixing  # which no fit moves
        found = cfbsim.calibrate(points(BOILER, truth, ROUTINE, seed))
        exit_gas = cfbsim.solve(found.apply(BOILER)).intervals["furnace.gas_out"]
        true_exit = cfbsim.solve(BOILER.with_values(truth)).components["furnace"].gas_out_C
        by_cut, by_char = found.parameters["cyclone.cut_size"], found.parameters["fuel.reactivity"]
        held.append(
            [
                by_cut.low < cut < by_cut.high,
                by_char.low < reactivity < by_char.high,
                exit_gas.low_C < true_exit < exit_gas.high_C,
            ]
        )
    assert (np.sum(held, axis=0) >= 18).all(), np.sum(held, axis=0)


def test_each_freed_key_names_its_readings(routine):
    freed = {key: found.freed_for for key, found in routine.parameters.items() if found.freed_for}
    assert freed == {
        "cyclone.cut_size": ["furnace.bed", "furnace.upper_pressure_drop"],
        "fuel.reactivity": ["fly_ash.carbon"],
        "fuel.size": ["bottom_ash.carbon"],
        "fuel.soft_ash_share": ["fly_ash.share"],
        "sorbent.reactivity": ["exit_gas.so2"],
        "reference.nox": ["exit_gas.nox"],
        "cyclone.mixing_length": ["exit_gas.co"],
    }


def test_an_earlier_furnace_fits_the_levels_that_it_states():
    truth = {"combustion.carbon_in_fly_ash": "7 %", "reference.nox": "300 mg/Nm3"}
    found = cfbsim.calibrate(points(stored("zhundong_design"), truth, [*GAS, *ASHES, *EMISSIONS]))
    for key, true in zip(truth, (7, 300), strict=True):
        assert found.parameters[key].low < true < found.parameters[key].high
    assert not found.poor


def test_a_saved_fit_gives_its_reactivity_to_its_fuel_and_to_no_other(routine, tmp_path):
    cfbsim.save(routine, tmp_path / "fit.toml")
    design = (CASES / "zhundong_design.toml").read_text(encoding="utf-8")
    fuel = design[design.index("[fuel]") : design.index("[fuel.ash_analysis]")]

    def case(own=""):
        files = f'["{CASES.as_posix()}/zhundong_design.toml", "fit.toml"]'
        (tmp_path / "case.toml").write_text(f"format = 1\nextends = {files}\n{own}", "utf-8")
        return cfbsim.load_case(tmp_path / "case.toml")

    fitted = pytest.approx(routine.parameters["fuel.reactivity"].value, rel=1e-5)
    assert case().fuel.reactivity == fitted
    assert case(fuel).fuel.reactivity == fitted
    assert case(fuel.replace("31.19", "33")).fuel.reactivity == fitted  # another sample
    assert case(fuel.replace("reactivity = 3", "reactivity = 2")).fuel.reactivity == 2
    assert routine.apply(BOILER).fuel.reactivity == fitted
    for other in (fuel.replace("31.19", "40"), fuel.replace("31.19", "33").replace("design", "B")):
        assert case(other).fuel.reactivity == routine.apply(case(other)).fuel.reactivity == 3
        assert any("another fuel" in warning for warning in cfbsim.solve(case(other)).warnings)

    for shown in (case(), case().with_values({"fuel.reactivity": 3})):
        (tmp_path / "shown.toml").write_text(cfbsim.show(shown), "utf-8")
        assert cfbsim.load_case(tmp_path / "shown.toml").fuel == shown.fuel


def test_fitting_again_starts_from_the_fuels_own_reactivity(routine):
    cases = [routine.apply(case) for case in points(BOILER, TRUTH, ROUTINE)]
    again = cfbsim.calibrate(cases).parameters["fuel.reactivity"]
    assert again.prior == 3
    assert again.value == pytest.approx(routine.parameters["fuel.reactivity"].value, rel=1e-3)


def test_a_point_on_another_fuel_keeps_that_fuels_reactivity():
    other = BOILER.with_values({"fuel.volatiles_daf": 45, "fuel.reactivity": 1})
    names = [*GAS, "furnace.upper_pressure_drop", "fly_ash.carbon"]
    cases = points(BOILER, TRUTH, names)
    cases += points(other, {"cyclone.cut_size": "24 um"}, names, loads=[90])
    found = cfbsim.calibrate(cases)
    assert found.parameters["fuel.reactivity"].low < 1.2 < found.parameters["fuel.reactivity"].high
    assert found.apply(other).fuel.reactivity == 1
    assert ["different fuels" in warning for warning in found.warnings] == [True]


@pytest.mark.statistical
@pytest.mark.parametrize(
    ("boiler", "truth", "key"),
    [
        pytest.param(
            stored("zhundong_design"),
            {"cyclone.after_burning": "12 %"},
            "cyclone.after_burning",
            marks=pytest.mark.smoke,
        ),
        (stored("zhundong_design"), {"furnace.particle_size": "0.17 mm"}, "furnace.particle_size"),
        (BOILER, {"particles.gas_mixing": 0.8}, "particles.gas_mixing"),
        (
            BOILER.with_values({"calibration.fixed": ["cyclone.cut_size"]}),
            {"cyclone.cut_size": "35 um"},
            "cyclone.cut_size",
        ),
    ],
)
def test_a_key_that_was_not_fitted_is_named_and_no_sensor_is_blamed(boiler, truth, key):
    found = cfbsim.calibrate(points(boiler, truth, [*GAS, *FURNACE]))
    assert (found.poor, found.suspect_sensors) == (True, [])
    assert "the fit is poor" in found.warnings[0]
    assert key in found.warnings[1]


@pytest.mark.statistical
def test_readings_that_nothing_explains_make_a_poor_fit():
    bias = {"cyclone.gas_out": 90, "furnace.bed": 90, "air_heater.fluid_out": -50}
    found = cfbsim.calibrate(
        points(BOILER, {}, [*GAS, *FURNACE, "air_heater.fluid_out"], bias=bias)
    )
    assert (found.poor, found.suspect_sensors) == (True, [])
    assert any("no one sensor" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("name", "written", "mg"),
    [  # the gases' densities as the emission standards give them: 2.86, 2.05 and 1.25 kg/Nm³
        ("exit_gas.so2", "100 ppm at 6 % O2", 286),
        ("exit_gas.nox", "100 ppm at 3 % O2", 205 * 15 / 18),
        ("exit_gas.co", "100 ppm @ 6% O2", 125),
        ("exit_gas.co", "100 mg/Nm3 at 11 % O2", 150),
        ("exit_gas.co", "100 mg/Nm3", 100),
    ],
)
def test_an_emission_is_put_at_the_reference_o2(name, written, mg):
    case = BOILER.with_values({"measured": {name: written}})
    assert cfbsim.solve(case).measured[name].given_mg_Nm3 == pytest.approx(mg, rel=5e-3)


def test_nox_with_no_level_to_follow_is_named_and_not_compared():
    values = {"reference": None, "measured": {"exit_gas.nox": "100 mg/Nm3"}}
    result = cfbsim.solve(BOILER.with_values(values))
    assert not result.measured
    assert any("Give reference.nox" in warning for warning in result.warnings)


def test_an_so2_that_a_control_holds_frees_no_key():
    held = BOILER.with_values({"controls.lime": {"target": "exit_gas.so2", "value": "100 mg/Nm3"}})
    found = cfbsim.calibrate(points(held, {}, [*GAS, "exit_gas.so2"], loads=[100]))
    assert "sorbent.reactivity" not in found.parameters


def test_ppm_must_name_its_o2():
    with pytest.raises(cfbsim.InputError, match="must name the dry O2"):
        BOILER.with_values({"measured": {"exit_gas.co": "100 ppm"}})


@pytest.mark.parametrize("load", [shipped, stored])
def test_reconcile_takes_the_burning_as_measured(load):
    case = load("zhundong_readings").with_values({"operating.steam_flow": "304 t/h"})
    case = case.with_values({"measured": load("zhundong_readings").document.data["measured"]})
    values = dict(zip(ASHES, ("12 %", "4 %", "50 %"), strict=True))
    values |= dict.fromkeys(EMISSIONS, "400 mg/Nm3")
    plain = cfbsim.reconcile(case)
    found = cfbsim.reconcile(case.with_values({f"measured.{k}": v for k, v in values.items()}))
    assert (found.consistent, found.redundancy) == (True, plain.redundancy)
    assert found.readings["fly_ash.carbon"].reconciled_pct == pytest.approx(12, abs=0.3)
    assert found.readings["exit_gas.so2"].reconciled_mg_Nm3 == pytest.approx(400, abs=5)
    before, after = (one.results["efficiency.dlt964.gross"] for one in (plain, found))
    assert 0.8 < before.value_pct - after.value_pct < 2  # 8 % of carbon in 11 % of ash is 1.6


@pytest.fixture(scope="module")
def history(tmp_path_factory):
    """With far more carbon than the model's, sampled each shift, and NOx in ppm."""
    table, tags = make_history(3, 30), tmp_path_factory.mktemp("routine") / "tags.toml"
    noise = np.random.default_rng(0).normal(1, 0.05, len(table))
    table = table.with_columns(
        carbon=pl.when(pl.int_range(pl.len()) % 16 == 0).then(pl.Series(6 * noise)),
        **{"NOx (ppm)": pl.Series(150 * noise[::-1])},
    )
    added = (
        '"fly_ash.carbon" = { column = "carbon", unit = "%" }\n'
        '"exit_gas.nox" = { column = "NOx (ppm)", unit = "ppm at 3 % O2" }\n'
    )
    tags.write_text(TAGS.read_text(encoding="utf-8") + added, "utf-8")
    return table, tags


def test_monitor_compares_the_burning_and_blames_no_surface_or_sensor_for_it(history):
    table, tags = history
    found = cfbsim.monitor(shipped("zhundong_100"), table, tags=tags)
    plain = cfbsim.monitor(shipped("zhundong_100"), table, tags=TAGS)
    assert found.table["status"].equals(plain.table["status"])
    assert found.warnings == plain.warnings
    for name, surface in plain.surfaces.items():
        assert found.surfaces[name].cleanliness_pct == pytest.approx(surface.cleanliness_pct)
    nox = found.table["exit_gas.nox_measured_mg_Nm3"]
    assert nox.mean() == pytest.approx(150 * 2.05 * 15 / 18, rel=0.02)
    assert found.errors["fly_ash.carbon"].mean_pct < -3


@pytest.mark.statistical
def test_a_history_frees_the_same_keys(history):
    table, tags = history
    found = cfbsim.calibrate(shipped("zhundong_100"), history=table, tags=tags)
    assert found.parameters["fuel.reactivity"].high < 3
    assert found.parameters["reference.nox"].low > 170
