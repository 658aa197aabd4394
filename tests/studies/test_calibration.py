"""Calibration: on the measured Zhundong points, and on synthetic data with known answers."""

import json
import shutil

import numpy as np
import pytest

import cfbsim
from cfbsim.estimation.fitting import Problem
from tests.support import BACK_PASS, CASES, at_load, shipped, with_smoke

GAS = ["furnace.bed", *(f"{name}.gas_out" for name in BACK_PASS)]
STEAM_SIDE = [
    "low_superheater.fluid_out",
    "economizer.fluid_out",
    "air_heater.fluid_out",
    "cyclone.gas_out",
]
TRUTH = dict(zip(BACK_PASS, (1.4, 0.8, 1.2, 0.85, 0.7, 1.1), strict=True))
EXACT_INPUTS = dict.fromkeys(
    ("steam_flow", "excess_air", "fuel_moisture", "heating_value", "fouling"), 0
)
EXACT_INPUTS |= {"feedwater_temperature": "0 K", "air_temperature": "0 K"}
BOILER = shipped("zhundong_design")


def reading(result, sensor):
    name, quantity = sensor.split(".")
    return result.components[name][f"{quantity}_C"]


def disturbed(generator, load, factors):
    noisy, fouling = generator.normal, np.exp(generator.normal(0, 0.06))
    values = {key: f * (1 if "air_heater" in key else fouling) for key, f in factors.items()}
    values |= {
        "operating.excess_air": noisy(at_load(BOILER, load).present("operating.excess_air"), 0.05),
        "operating.feedwater_temperature": f"{noisy(158, 4)} degC",
        "operating.air_temperature": f"{noisy(25, 6)} degC",
        "fuel.lhv": f"{19.11 * noisy(1, 0.02)} MJ/kg",
    }
    return at_load(BOILER, load * noisy(1, 0.01), values)


def synthetic(
    generator,
    truth,
    sensors=GAS,
    loads=(55, 70, 85, 100),
    bias=None,
    uncertainty=None,
    is_disturbed=False,
):
    """Cases whose readings are the model's own at the factors `truth`, with 2 K of noise.

    If `is_disturbed`, each point's true inputs are off by their default uncertainties.
    """
    cases, sizes = [], {} if is_disturbed else {"uncertainty": EXACT_INPUTS}
    for load in loads:
        values = {f"{n}.factor": f for n, f in truth.items()}
        true = cfbsim.solve(
            disturbed(generator, load, values) if is_disturbed else at_load(BOILER, load, values)
        )
        measured = {}
        for sensor in sensors:
            offset = (bias or {}).get(sensor, 0) + (bias or {}).get((sensor, load), 0)
            measured[sensor] = {
                "value": f"{reading(true, sensor) + offset + generator.normal(0, 2)} degC"
            }
            measured[sensor] |= {"uncertainty": uncertainty} if uncertainty else {}
        cases.append(at_load(BOILER, load, {"measured": measured, "name": f"at {load}"} | sizes))
    return cases


MEASURED = ["zhundong_100", "zhundong_67", "zhundong_50"]


@pytest.fixture(scope="module")
def zhundong():
    return cfbsim.calibrate([shipped(name) for name in MEASURED])


def test_the_shipped_fit_is_within_6_k_rms_and_14_k_of_the_measurements():
    results = [cfbsim.solve(shipped(name)) for name in MEASURED]
    misses = np.array([one.measured[sensor].difference_K for one in results for sensor in GAS])
    assert np.sqrt(np.mean(misses**2)) <= 6
    assert np.abs(misses).max() <= 14


def test_each_load_is_predicted_from_the_other_two_within_8_k_rms(zhundong):
    misses = [point[sensor].left_out_K for point in zhundong.points.values() for sensor in GAS]
    assert len(misses) == 21
    assert np.sqrt(np.mean(np.square(misses))) <= 8


def test_the_intervals_hold_each_load_that_their_fit_did_not_see():
    held, widths = [], []
    for name in MEASURED:
        fit = cfbsim.calibrate([shipped(other) for other in MEASURED if other != name])
        result = cfbsim.solve(fit.apply(shipped(name)))
        for sensor in GAS:
            interval = result.intervals[sensor]
            held.append(interval.low_C < result.measured[sensor].given_C < interval.high_C)
            widths.append(interval.high_C - interval.calculated_C)
    assert sum(held) >= 19
    assert np.mean(widths) <= 3 * 8  # of the RMS that they have to cover


def test_a_measured_input_is_surer_than_one_from_a_load_curve():
    def width(values):
        interval = cfbsim.solve(shipped("zhundong_100").with_values(values)).intervals[
            "furnace.bed"
        ]
        return interval.high_C - interval.low_C

    assert (
        width({"uncertainty": EXACT_INPUTS})
        < width({"operating.excess_air": 1.2})
        < 0.8 * width({})
    )


def test_the_shipped_file_is_what_the_command_writes_and_is_off_its_bounds(zhundong):
    for key, found in zhundong.parameters.items():
        unit = BOILER.quantity(key).kind.unit(found.unit)
        assert shipped("zhundong_67").present(key) == pytest.approx(unit.to_si(found.value), 2e-3)
        assert BOILER.present(key) == pytest.approx(unit.to_si(found.prior))
    assert (zhundong.warnings, zhundong.poor) == ([], False)
    assert ["furnace.factor", "panels.factor"] in [
        pair.parameters for pair in zhundong.indistinguishable
    ]
    assert "cyclone.factor" in zhundong.undetermined


def test_a_point_left_out_is_predicted_by_a_fit_to_the_others(zhundong):
    alone = cfbsim.calibrate([shipped("zhundong_100"), shipped("zhundong_67")])
    predicted = cfbsim.solve(alone.apply(shipped("zhundong_50"))).measured
    left_out = zhundong.points[shipped("zhundong_50").name]
    for sensor in GAS:
        assert abs(predicted[sensor].difference_K) < 20
        assert left_out[sensor].left_out_K == pytest.approx(predicted[sensor].difference_K, abs=1)
    assert cfbsim.calibrate(shipped("zhundong_100")).errors.left_out.rms_K is None


def test_known_factors_are_recovered():
    found = cfbsim.calibrate(synthetic(np.random.default_rng(1), TRUTH, GAS + STEAM_SIDE))
    for name, factor in TRUTH.items():
        assert found.parameters[f"{name}.factor"].value == pytest.approx(factor, rel=0.06)
    assert found.errors.after.rms_K < 2.5 < found.errors.before.rms_K
    assert found.suspect_sensors == []


@pytest.mark.statistical
@pytest.mark.parametrize(
    ("uncertainty", "is_disturbed"), [("2 K", False), ("2 K", True), (None, True)]
)
def test_intervals_cover_the_truth_and_new_readings_95_times_in_100(uncertainty, is_disturbed):
    generator = np.random.default_rng(2)
    parameters, predictions, firm, doubts = [], [], 0, 0
    for _ in range(50):
        truth = dict(zip(BACK_PASS, np.exp(generator.normal(0, 0.2, 6)).tolist(), strict=True))
        found = cfbsim.calibrate(
            synthetic(generator, truth, uncertainty=uncertainty, is_disturbed=is_disturbed)
        )
        firm += sum(one.firm for one in found.suspect_sensors) + found.poor
        doubts += sum(not one.firm for one in found.suspect_sensors)
        for name, factor in truth.items():
            fitted = found.parameters[f"{name}.factor"]
            parameters.append(fitted.low <= factor <= fitted.high)
        (unseen,) = synthetic(generator, truth, loads=[78], is_disturbed=is_disturbed)
        intervals = cfbsim.solve(found.apply(unseen)).intervals
        for sensor, new in unseen.measured.items():
            predictions.append(
                intervals[sensor].low_C <= new.value - 273.15 <= intervals[sensor].high_C
            )
    assert 0.90 <= np.mean(parameters) <= 0.99
    assert 0.90 <= np.mean(predictions) <= 0.99
    assert firm <= 2  # 1 % for each of two kinds of fault
    assert doubts <= 4  # 2 σ is passed by chance one time in twenty


@pytest.mark.statistical
@pytest.mark.parametrize("offset", [40, -40])
@pytest.mark.parametrize("sensor", with_smoke(GAS))
def test_a_thermocouple_biased_by_40_k_is_named(sensor, offset):
    cases = synthetic(np.random.default_rng(3), TRUTH, GAS + STEAM_SIDE, bias={sensor: offset})
    found = cfbsim.calibrate(cases)
    # The air heater's heat balance alone cannot say which of its two outlets is misread.
    (suspect,) = [s for s in found.suspect_sensors if s.sensor != "air_heater.fluid_out"]
    assert (suspect.sensor, suspect.point) == (sensor, None)
    assert suspect.offset_K == pytest.approx(offset, abs=15)
    assert any(sensor in warning for warning in found.warnings)


@pytest.mark.statistical
@pytest.mark.parametrize(("offset", "named"), [(0.5, []), (25, ["economizer.gas_out"])])
def test_among_many_points_only_an_offset_that_could_be_named_costs_a_refit(
    monkeypatch, offset, named
):
    refitted, refit = [], Problem.test_offset

    def counted(problem, plain, readings):
        refitted.append(readings.sum())
        return refit(problem, plain, readings)

    monkeypatch.setattr(Problem, "test_offset", counted)
    loads, bias = np.linspace(55, 100, 60), {"economizer.gas_out": offset}
    cases = synthetic(np.random.default_rng(0), TRUTH, GAS + STEAM_SIDE, loads, bias)
    assert [own.sensor for own in cfbsim.calibrate(cases).suspect_sensors] == named
    assert (len(loads) in refitted) == bool(named)


def test_one_bad_reading_is_named_with_its_point():
    cases = synthetic(np.random.default_rng(4), TRUTH, bias={("economizer.gas_out", 70): 40})
    (suspect,) = cfbsim.calibrate(cases).suspect_sensors
    assert (suspect.sensor, suspect.point) == ("economizer.gas_out", "at 70")


def test_flows_and_a_load_curve_can_be_fitted():
    cases = []
    for load in (50, 75, 100):
        true = cfbsim.solve(at_load(BOILER, load, {"load_curves.excess_air.half": 1.5}))
        measured = {sensor: f"{reading(true, sensor)} degC" for sensor in GAS}
        measured |= {
            "steam.spray": f"{true.steam.spray_kg_s} kg/s",
            "fuel.flow": f"{true.fuel_kg_s} kg/s",
        }
        settings = {"free": ["load_curves.excess_air.half"], "fixed": ["platen.factor"]}
        cases.append(
            at_load(
                BOILER,
                load,
                {"measured": measured, "calibration": settings, "uncertainty": EXACT_INPUTS},
            )
        )
    found = cfbsim.calibrate(cases)
    assert found.parameters["load_curves.excess_air.half"].value == pytest.approx(1.5, abs=0.02)
    assert "platen.factor" not in found.parameters
    assert found.apply(BOILER).load_curves.excess_air.rated == 1.2


def test_a_parameter_on_its_bound_is_reported():
    priors = {"empty_flue.factor": {"high": 1.5}}
    found = cfbsim.calibrate(shipped("zhundong_100").with_values({"calibration.priors": priors}))
    assert found.parameters["empty_flue.factor"].on_bound
    assert "empty_flue.factor sits on a bound" in found.warnings[0]


def test_outside_the_calibrated_range_is_a_warning():
    assert not any("calibrated range" in w for w in cfbsim.solve(shipped("zhundong_67")).warnings)
    assert any(
        "calibrated range" in w for w in cfbsim.solve(at_load(shipped("zhundong_100"), 40)).warnings
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"calibration.free": ["cyclone.cut_sise"]}, 'Did you mean "cyclone.cut_size"'),
        ({"calibration.free": ["furnace.solids_mixing"]}, "which this furnace ignores"),
        ({"reference": None, "measured.exit_gas.nox": "200 mg/Nm3"}, "Give reference.nox"),
        ({"measured": None}, "measured is missing"),
        (shipped("zhundong_50").document.data, "is given twice"),
        ({"calibrated": None, "economizer.factor": 0.5}, "differ in"),
    ],
)
def test_bad_calibrations_are_refused(values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.calibrate([shipped("zhundong_100").with_values(values), shipped("zhundong_50")])


def test_the_command_writes_a_file_that_cases_extend_and_spares_its_inputs(cli, tmp_path):
    folder = shutil.copytree(CASES, tmp_path / "cases")
    points, own = (
        [folder / f"zhundong_{load}.toml" for load in (100, 50)],
        folder / "zhundong_calibration.toml",
    )
    before = own.read_bytes()
    refused = cli("calibrate", *points, "--out", own)
    assert (refused.code, own.read_bytes()) == (2, before)
    done = cli("calibrate", *points, "--json", "--out", folder / "new.toml")
    (folder / "new.toml").replace(own)
    fitted = json.loads(done.out)["points"][shipped("zhundong_50").name]["furnace.bed"]["after_K"]
    again = cfbsim.solve(cfbsim.load_case(points[1])).measured["furnace.bed"].difference_K
    assert again == pytest.approx(fitted, abs=0.01)
    assert "Left out" in cli("calibrate", *points).out


def test_points_on_different_areas_are_refused():
    other = shipped("zhundong_50").with_values({"economizer.area": "5000 m2"})
    with pytest.raises(cfbsim.InputError, match=r"differ in economizer\.area"):
        cfbsim.calibrate([shipped("zhundong_100"), other])
