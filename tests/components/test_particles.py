"""The particle furnace. Its windows are engineering judgement; the rest is conservation."""

from functools import cache

import numpy as np
import pytest

import cfbsim
from cfbsim.base import constants as c
from cfbsim.solids.grading import CLASSES, SIZES
from tests.components.test_furnace import BOILERS, WOOD, along, solve
from tests.support import assert_conserves, assert_second_law, shipped, stored

ALL = [*BOILERS, "supercritical_1296"]
WITHOUT_EXCHANGERS = ["zhundong_100", "reheat_440", "industrial_75", "biomass_130"]
HOLD_SO2 = {"target": "exit_gas.so2", "handles": ["sorbent"]}


@cache
def at(name, load=100):
    return solve(name, load=load)


def by_class(solids, name):
    return np.array([solids.share[i] * getattr(solids, name)[i] for i in range(CLASSES)])


def listed(values):
    return np.array([values[i] for i in range(CLASSES)])


@pytest.mark.parametrize("name", WITHOUT_EXCHANGERS)
def test_the_furnace_is_even_and_dense_at_full_load_and_neither_at_40_percent(name):
    full, low = (at(name, load).components.furnace for load in (100, 40))
    assert 0 < full.bed_C - full.gas_out_C < 45
    assert low.bed_C - low.gas_out_C > 70
    assert 700 < full.upper_pressure_drop_Pa < 2400
    assert low.upper_pressure_drop_Pa < 650


@pytest.mark.parametrize("name", ALL)
def test_all_loads_from_30_percent_solve_and_circulation_grows_with_them(name):
    table = cfbsim.sweep(shipped(name), load="30:100:2").table
    assert set(table["status"]) == {"ok"}
    assert not table["flag.defluidization"].any()
    assert (table["solids.flux_kg_m2s"].diff()[1:] > 0).all()


@pytest.mark.parametrize("name", ALL)
def test_a_finer_cut_circulates_more_cools_the_bed_and_burns_out_better(name):
    usual, free = at(name), {}
    if "external" in name:
        valve = usual.components.external_superheater.position_pct
        free = {"controls.bed": None, "external_superheater.setting": valve}
    finer = solve(name, free | {"cyclone.cut_size": "-30%"})
    assert 1.2 < finer.solids.flux_kg_m2s / usual.solids.flux_kg_m2s < 1.7
    assert 5 < usual.components.furnace.bed_C - finer.components.furnace.bed_C < 35
    assert finer.combustion.carbon_in_fly_ash_pct < usual.combustion.carbon_in_fly_ash_pct


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("industrial_75", 3, 8), ("reheat_440", 0.8, 4), ("biomass_130", 0, 0.7)],
)
def test_the_bed_holds_more_char_the_older_its_fuel(name, least, most):
    solids = at(name).solids
    assert least < 100 * solids.char_t / solids.inventory_t < most


@pytest.mark.parametrize("name", ALL)
def test_the_default_zones_are_within_4_k_of_many(name):
    few, many = (
        cfbsim.sweep(shipped(name).with_values({"furnace.zones": zones}), load="40:100:20")
        .table.select("^.*_C$")
        .to_numpy()
        for zones in (None, 32)
    )
    assert 0 < np.abs(few - many).max() < 4


@pytest.mark.parametrize("load", [40, 100])
@pytest.mark.parametrize("name", ALL)
def test_each_size_class_of_ash_and_of_char_closes(name, load):
    """What is worn or burnt off a class also moves 1 / (q³ − 1) times that mass one class down."""
    result = at(name, load)
    bed, sizes = result.solution.plant.bed, listed(SIZES)
    for solids in (bed.ash, bed.char):
        worn, burnt = by_class(solids, "worn"), by_class(solids, "burnt")
        shrunk = (worn + burnt)[1:] / ((sizes[1:] / sizes[:-1]) ** 3 - 1)
        entering = listed(solids.feed) + worn.sum() * listed(bed.dust.shares) + [*shrunk, 0]
        leaving = by_class(solids, "removed") + worn + burnt + [0, *shrunk]
        assert leaving == pytest.approx(entering, rel=1e-6)
    assert listed(bed.ash.share).sum() == pytest.approx(1, rel=1e-6)
    carbon, solids = result.combustion, result.solids
    inert = solids.fly_ash_kg_s * (1 - carbon.carbon_in_fly_ash_pct / 100)
    inert += solids.bottom_ash_kg_s * (1 - carbon.carbon_in_bottom_ash_pct / 100)
    assert inert == pytest.approx(listed(bed.ash.feed).sum(), rel=1e-6)


@pytest.mark.parametrize("load", [40, 100])
@pytest.mark.parametrize("name", ALL)
def test_energy_and_each_element_close(name, load):
    result = at(name, load)
    assert_conserves(result)
    assert_second_law(result)
    gained = dict.fromkeys(result.streams[0].species_kmol_s, 0.0)
    for stream in result.streams:
        sign = (stream.target == "outside") - (stream.source == "outside")
        for species, flow in stream.get("species_kmol_s", {}).items():
            gained[species] += sign * flow
    fuel, flow, stone = result.case.fuel.as_received, result.fuel_kg_s, result.case.sorbent
    solids, carbon = result.solids, result.combustion
    unburnt = solids.fly_ash_kg_s * carbon.carbon_in_fly_ash_pct / 100
    unburnt += solids.bottom_ash_kg_s * carbon.carbon_in_bottom_ash_pct / 100
    calcined = result.limestone.calcium_ratio * stone.calcined * flow * fuel.sulfur / c.M_S
    sulfur = flow * fuel.sulfur / c.M_S
    captured = sulfur * result.limestone.sulfur_capture_pct / 100
    water = (flow * fuel.moisture + result.limestone.flow_kg_s * stone.moisture) / c.M_H2O
    burnt = (flow * fuel.carbon - unburnt) / c.M_C
    oxygen = 2 * (gained["O2"] + gained["CO2"] + gained["SO2"]) + gained["CO"] + gained["H2O"]
    found = {
        "C": (gained["CO2"] + gained["CO"], burnt + calcined),
        "H": (2 * gained["H2O"], flow * fuel.hydrogen / c.M_H + 2 * water),
        "O": (oxygen + 3 * captured, flow * fuel.oxygen / c.M_O + water + 2 * calcined),
        "N": (2 * gained["N2"], flow * fuel.nitrogen / c.M_N),
        "S": (gained["SO2"] + captured, sulfur),
    }
    for element, (leaving, entering) in found.items():
        assert leaving == pytest.approx(entering, rel=1e-6), element


@pytest.mark.parametrize("name", ALL)
def test_the_zones_weigh_what_the_pressure_drop_says_and_thin_out_upwards(name):
    result = at(name)
    zones, solids = result.furnace_zones, result.solids
    densities = np.array([zone.density_kg_m3 for zone in zones])
    weight = c.GRAVITY * densities @ np.diff([0, *(zone.top_m for zone in zones)])
    assert weight == pytest.approx(result.case.operating.bed_pressure_drop, rel=1e-6)
    assert (np.diff(densities) < 0).all()
    assert solids.fly_ash_median_um < solids.circulating_median_um < solids.bottom_ash_median_um


@pytest.mark.parametrize(
    ("key", "values", "rising", "falling"),
    [
        ("fuel.size", "0.8,2 mm", "combustion.carbon_in_bottom_ash_pct", "solids.flux_kg_m2s"),
        ("fuel.reactivity", [0.5, 2], "efficiency.dlt964.gross_pct", "solids.char_t"),
        ("fuel.soft_ash_share", [20, 70], "solids.fly_ash_kg_s", "solids.bottom_ash_kg_s"),
        ("furnace.secondary_air_height", "3,5 m", "furnace.bed_C", "solids.flux_kg_m2s"),
        ("sorbent.calcium_ratio", [0, 2], "emissions.nox_mg_Nm3", "emissions.so2_mg_Nm3"),
    ],
)  # fmt: skip
def test_an_input_moves_the_furnace_the_way_that_plants_report(key, values, rising, falling):
    table = cfbsim.sweep(shipped("reheat_440"), vary={key: values}).table
    assert table[rising][1] > table[rising][0]
    assert table[falling][1] < table[falling][0]


def test_limestone_raises_nox_and_lowers_n2o_at_one_bed_temperature():
    """Shimizu et al., Energy & Fuels 6 (1992) 753."""
    name = "external_exchanger_1025"
    little, much = (solve(name, {"sorbent.calcium_ratio": ratio}) for ratio in (1.5, 3))
    assert little.components.furnace.bed_C == pytest.approx(much.components.furnace.bed_C)
    assert much.emissions.nox_mg_Nm3 > little.emissions.nox_mg_Nm3
    assert much.emissions.n2o_mg_Nm3 < little.emissions.n2o_mg_Nm3


def test_fine_stone_escapes_and_coarse_stone_keeps_an_unused_core():
    sizes = "20,120,800 um"
    fine, best, coarse = along("reheat_440", "sorbent.size", sizes, "limestone.sulfur_capture_pct")
    assert best > max(fine, coarse) + 5


@pytest.mark.parametrize("load", [50, 100])
def test_a_control_holds_so2_with_the_limestone_that_gives_it(load):
    held = solve("reheat_440", {"controls.so2": HOLD_SO2 | {"value": "200 mg/Nm3"}}, load)
    assert held.emissions.so2_mg_Nm3 == pytest.approx(200, rel=1e-5)
    assert_conserves(held)
    by_hand = solve("reheat_440", {"sorbent.calcium_ratio": held.limestone.calcium_ratio}, load)
    assert by_hand.emissions.so2_mg_Nm3 == pytest.approx(200, rel=1e-4)


def test_so2_floats_at_the_most_limestone_and_needs_none_under_its_set_point():
    control = {"controls.so2": HOLD_SO2 | {"value": "50 mg/Nm3"}}
    short = solve("reheat_440", control | {"sorbent.most_calcium_ratio": 2})
    assert short.limestone.calcium_ratio == pytest.approx(2)
    assert any("exit_gas.so2 floats" in warning for warning in short.warnings)
    clean = solve("reheat_440", {"controls.so2": HOLD_SO2 | {"value": "9000 mg/Nm3"}})
    assert clean.limestone.flow_kg_s == pytest.approx(0, abs=1e-9)
    assert not any("exit_gas.so2" in warning for warning in clean.warnings)


@pytest.mark.parametrize("load", [30, 40, 100])
@pytest.mark.parametrize("name", ["external_exchanger_1025", "supercritical_1296"])
def test_exchangers_take_only_solids_that_exist(name, load):
    result = at(name, load)
    taken = {"cyclone": 0.0, "furnace": 0.0}
    for stream in result.streams:
        if result.components.get(stream.target, {}).get("type") == "external_exchanger":
            taken[stream.source] = taken.get(stream.source, 0.0) + stream.mass_kg_s
    assert 0 < taken["cyclone"] <= result.solids.circulation_kg_s * (1 + 1e-9)
    assert taken["furnace"] <= result.solution.plant.solids.layer_flow * (1 + 1e-9)
    assert_conserves(result)


def test_the_wall_layer_feeds_an_exchanger_when_little_reaches_the_cyclone():
    name, fixed = "external_exchanger_1025", {"controls.bed": None}
    fixed |= {"external_superheater.setting": 30}
    closed, opened = (
        solve(name, fixed | {"external_superheater.wall_layer_share": share}, 40)
        for share in (0, 50)
    )
    assert closed.components.external_superheater.solids_kg_s == pytest.approx(
        0.3 * closed.solids.circulation_kg_s
    )
    duties = [result.components.external_superheater.duty_kW for result in (closed, opened)]
    assert duties[1] > 1.3 * duties[0]
    assert_conserves(opened)


def test_wood_leaves_less_char_than_coal_in_the_same_furnace():
    assert solve("reheat_440", {"fuel": WOOD}).solids.char_t < at("reheat_440").solids.char_t / 2


def test_a_wet_anthracite_burns_at_each_moisture_between_two_that_burn():
    """A cold start can land on the state in which char chokes the bed."""
    char = along("industrial_75", "fuel.moisture", "36:46:1", "solids.char_t")
    assert (np.diff(char) > 0).all()
    assert solve("industrial_75", {"fuel.moisture": 44}).solids.char_t == pytest.approx(
        char[8], 1e-3
    )


def test_bare_walls_under_high_nozzles_do_not_cool_like_a_dense_bed():
    beds = along("biomass_130", "furnace.secondary_air_height", "3,4.5,6,7.5 m", "furnace.bed_C")
    assert beds[1:].min() > beds[0]


@pytest.mark.parametrize("name", ALL)
def test_a_stored_case_moves_by_one_key_and_is_told_what_is_left_over(name):
    before = stored(name)
    moved = cfbsim.solve(before.with_values({"furnace.model": "particles"}))
    assert_conserves(moved)
    bed = cfbsim.solve(before).components.furnace.bed_C
    assert moved.components.furnace.bed_C == pytest.approx(bed, abs=40)
    warnings = " ".join(moved.warnings)
    assert "combustion.carbon_in_fly_ash" in warnings
    assert ("calibrate again" in warnings) == bool(before.calibrated.parameters)
