"""The furnaces of stored cases, away from their fitted points. The windows are judgement."""

import numpy as np
import pytest

import cfbsim
from tests.components.test_furnace import BOILERS, COAL_BOILERS, EFFICIENCY, WOOD
from tests.support import assert_conserves, assert_second_law, at_load, stored


def solve(name, values=None, load=100):
    return cfbsim.solve(at_load(stored(name), load, values))


def along(name, key, values, column):
    return cfbsim.sweep(stored(name), vary={key: values}).table[column].to_numpy()


@pytest.mark.parametrize("name", BOILERS)
def test_wood_is_burnt_on_sand_and_all_is_conserved(name):
    result = solve(name, {"fuel": WOOD}, 30)
    assert result.solids.make_up_kg_s > 0
    assert_conserves(result)
    assert_second_law(result)


def fly_ash_share(result):
    return result.solids.fly_ash_kg_s / (result.solids.fly_ash_kg_s + result.solids.bottom_ash_kg_s)


@pytest.mark.parametrize("name", BOILERS)
def test_at_low_load_the_bed_does_not_warm_and_the_efficiency_falls(name):
    table = cfbsim.sweep(stored(name), load=[90, *range(60, 29, -1)]).table
    assert set(table["status"]) == {"ok"}
    assert table["furnace.bed_C"][1:].max() < table["furnace.bed_C"][1] + 10
    assert 0.5 < table[EFFICIENCY][0] - table[EFFICIENCY][-1] < 6
    assert not table["flag.defluidization"].any()


@pytest.mark.parametrize("name", BOILERS)
def test_the_default_zones_are_within_3_k_of_twenty(name):
    assert stored(name).components["furnace"].zones is None
    few, many = (
        cfbsim.sweep(
            stored(name).with_values({"furnace.zones": zones}), load="30:100:5"
        ).table.select("^.*_C$")
        for zones in (None, 20)
    )
    assert 0 < np.abs(few.to_numpy() - many.to_numpy()).max() < 3


@pytest.mark.parametrize("name", COAL_BOILERS)
def test_at_the_reference_the_stated_values_come_back(name):
    result, case = solve(name), stored(name)
    stated = case.combustion
    assert fly_ash_share(result) == pytest.approx(stated.fly_ash_share, abs=0.012)
    assert result.combustion.carbon_in_fly_ash_pct / 100 == pytest.approx(
        stated.carbon_in_fly_ash, rel=0.04
    )
    assert result.combustion.co_ppm / 1e6 == pytest.approx(stated.co, rel=0.04)
    assert result.emissions.nox_mg_Nm3 / 1e6 == pytest.approx(case.reference.nox, rel=0.04)
    assert result.solids.make_up_kg_s == 0


def test_the_bed_pressure_drop_alone_anchors_the_cyclone_at_rating():
    result = solve("reheat_440", {"reference": None})
    assert fly_ash_share(result) == pytest.approx(0.46, abs=0.01)
    assert result.combustion.carbon_in_fly_ash_pct == pytest.approx(5.77)
    assert result.emissions.nox_mg_Nm3 is None


def test_the_inventory_weighs_what_the_pressure_drop_says():
    result = solve("reheat_440")
    assert result.solids.inventory_t * 1000 * 9.80665 / 104 == pytest.approx(7500)
    bottoms = [0, *(zone.top_m for zone in result.furnace_zones)]
    heads = [
        9.80665 * z.density_kg_m3 * (z.top_m - bottoms[n])
        for n, z in enumerate(result.furnace_zones)
    ]
    assert sum(heads) == pytest.approx(7500)
    assert sum(heads[1:]) == pytest.approx(result.components["furnace"].upper_pressure_drop_Pa)


@pytest.mark.parametrize(
    ("key", "values"), [("fuel.volatiles_daf", [20, 60]), ("fuel.moisture", [5, 30])]
)
def test_volatiles_and_moisture_move_heat_up_from_the_bed(key, values):
    gaps = along("reheat_440", key, values, "furnace.bed_C") - along(
        "reheat_440", key, values, "furnace.gas_out_C"
    )
    assert gaps[1] < gaps[0] - 3


def test_a_much_colder_furnace_burns_out_worse():
    rated, low = (solve("reheat_440", load=load).combustion for load in (100, 35))
    assert low.carbon_in_fly_ash_pct > rated.carbon_in_fly_ash_pct


def test_the_upper_pressure_drop_calibrates_the_particle_size():
    truth = solve("reheat_440", {"furnace.particle_size": "0.25 mm"}).components["furnace"]
    reading = {"value": f"{truth.upper_pressure_drop_Pa} Pa", "uncertainty": "10 Pa"}
    values = {
        "measured.furnace.upper_pressure_drop": reading,
        "calibration.free": ["furnace.particle_size"],
    }
    fit = cfbsim.calibrate(stored("reheat_440").with_values(values))
    assert fit.parameters["furnace.particle_size"].value == pytest.approx(0.25e-3, rel=0.03)


@pytest.mark.parametrize(
    ("name", "values", "load", "cause", "remedy"),
    [
        ("biomass_130", {"make_up": None, "fuel.ash": 0.1, "fuel.O": 26.07}, 100, "cannot be held", "[make_up]"),
        ("biomass_130", {"make_up.maximum": "0.01 t/h"}, 100, "cannot be held", "its maximum"),
        ("reheat_440", {"furnace.particle_size": "0.9 mm"}, 50, "too slow to lift", "particle_size"),
        ("industrial_75", {"operating.excess_air": 1.0}, 100, "would go out", "more air"),
        ("biomass_130", {"furnace.factor": 4}, 10, "below 450 °C", "raise the load"),
    ],
)  # fmt: skip
def test_a_bed_that_cannot_be_held_lifted_or_kept_alight(name, values, load, cause, remedy):
    with pytest.raises(cfbsim.NoSolutionError) as raised:
        solve(name, values, load)
    assert raised.value.component == "furnace"
    assert cause in raised.value.reason
    assert remedy in raised.value.reason


@pytest.mark.parametrize(
    ("name", "values", "load", "warning"),
    [
        ("reheat_440", {"furnace.least_primary_air": None}, 40, "needs least_primary_air"),
        ("reheat_440", {"cyclone.efficiency": 99.5}, 100, "efficiency has no effect"),
        ("reheat_440", {"operating.bed_pressure_drop": None}, 100, "make_up has no effect"),
        ("reheat_440", {"operating.o2": "0.5 %"}, 100, "O2 for the trends"),
        ("reheat_440", {}, 30, "bed temperature for sulfur capture"),
        ("external_exchanger_1025", {"furnace.particle_size": "0.09 mm"}, 100, "external_reheater: the particle size"),
        ("reheat_440", {"cyclone.cut_size": "30 um"}, 100, 'cyclone.cut_size, which only model = "particles" reads'),
    ],
)  # fmt: skip
def test_a_missing_input_or_a_correlation_out_of_range_is_named(name, values, load, warning):
    assert not any(warning in found for found in solve(name).warnings)
    assert any(warning in found for found in solve(name, values, load).warnings)
