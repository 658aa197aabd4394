"""Areas and other keys from a design sheet, and the types that engineers say."""

import re
from functools import cache

import pytest

import cfbsim
from tests.support import shipped, stored

BOILERS = "zhundong_design reheat_440 industrial_75 external_exchanger_1025 biomass_130 supercritical_1296"


def without_areas(case, names, targets=None):
    changes = {f"{name}.area": None for name in names}
    return case.with_values(changes | ({"targets": targets} if targets else {}))


def design_sheet(case):
    """Both ends of both sides of every surface, to the nearest degree, as a maker prints them."""
    result = cfbsim.solve(case)
    sheet = {
        f"{name}.{end}": f"{fields[f'{end}_C']:.0f} degC"
        for name, fields in result.components.items()
        for end in ("gas_in", "gas_out", "fluid_in", "fluid_out")
        if f"{name}.{end}" in case.graph.sensors and case.components[name].type != "furnace"
    }
    return sheet | {
        "furnace.bed": f"{result.components['furnace'].bed_C:.0f} degC",
        "steam.spray": f"{3.6 * result.steam.spray_kg_s:.1f} t/h",
        "fuel.flow": f"{3.6 * result.fuel_kg_s:.2f} t/h",
    }


def surfaces(case):
    return {name: own.area for name, own in case.components.items() if own.has_surface}


@pytest.mark.parametrize("name", BOILERS.split())
def test_no_starting_areas_are_needed(name):
    case = shipped(name)
    sized = [own.size or own.sensor.component for own in case.targets.values()]
    sizing = cfbsim.size(without_areas(case, sized))
    assert sizing.areas_m2 == pytest.approx({own: surfaces(case)[own] for own in sized}, rel=0.01)
    assert sizing.doubts == []


@pytest.mark.parametrize("name", ["industrial_75", "biomass_130"])
def test_a_whole_sheet_gives_every_area_and_shows_a_misprint(name, cli, tmp_path):
    case = shipped(name)
    sheet, areas = design_sheet(case), surfaces(case)
    sizing = cfbsim.size(without_areas(case, areas, sheet))
    assert len(sheet) > 3 * len(areas)
    assert (sizing.areas_m2, sizing.disagreeing) == (pytest.approx(areas, rel=0.03), [])

    right = int(sheet["low_superheater.gas_out"][:3])
    sheet["low_superheater.gas_out"] = f"{right + 40} degC"
    (tmp_path / "sheet.toml").write_text(cfbsim.show(without_areas(case, areas, sheet)))
    done = cli("size", tmp_path / "sheet.toml", "--out", tmp_path / "sized.toml")
    assert f"above all check low_superheater.gas_out = {right + 40}.0 °C" in done.err
    assert float(done.err.split("suggest about ")[1][:5]) == pytest.approx(right, abs=3)
    assert "disagrees" in done.out
    assert cli("run", tmp_path / "sized.toml").code == 0


def test_an_area_that_nothing_fixes_is_named():
    case = shipped("zhundong_design")
    assert any("hardly fix" in own for own in cfbsim.size(without_areas(case, ["furnace"])).doubts)


@cache
def with_wing_walls():
    plate = {"steam_pressure": "9.8 MPa(g)", "steam_temperature": "540 degC"}
    return cfbsim.new(steam_flow="300 t/h", **plate).case


def hot_end(bed, exit, for_bed="panels", for_exit=None):
    return {
        "furnace.bed": {"value": f"{bed} degC", "size": for_bed},
        "furnace.gas_out": {"value": f"{exit} degC"} | ({"size": for_exit} if for_exit else {}),
        "steam.spray": {"value": "14 t/h", "size": "platen"},
        "air_heater.gas_out": "136 degC",
    }


@pytest.mark.parametrize("exit", [850, 878])
@pytest.mark.parametrize(
    "named", [("panels", None), ("furnace", None), ("furnace", "panels"), ("panels", "furnace")]
)
def test_the_cut_size_meets_the_furnace_exit_and_the_wing_walls_stay(named, exit):
    case = with_wing_walls()
    sizing = cfbsim.size(case.with_values({"targets": hot_end(895, exit, *named)}))
    furnace = sizing.result.components["furnace"]
    assert (furnace.bed_C, furnace.gas_out_C) == pytest.approx((895, exit), abs=0.1)
    assert (list(sizing.keys), sizing.doubts) == (["cyclone.cut_size"], [])
    for name in ("furnace", "panels"):
        assert 0.4 < surfaces(sizing.case)[name] / surfaces(case)[name] < 2


def test_an_exit_just_beyond_the_finest_cyclone_is_neared_and_named():
    sizing = cfbsim.size(with_wing_walls().with_values({"targets": hot_end(895, 890, "furnace")}))
    furnace = sizing.result.components["furnace"]
    assert (furnace.bed_C, furnace.gas_out_C) == (pytest.approx(895), pytest.approx(890, abs=10))
    assert sizing.doubts[0].startswith("no cyclone.cut_size brings furnace.gas_out to 890.0 °C")


def test_a_released_furnace_says_why_it_misses_the_exit_and_how_to_move():
    case, sheet = stored("reheat_440"), hot_end(885, 875)
    sheet = {key: sheet[key] for key in ("furnace.bed", "furnace.gas_out")}
    advice = r'furnace\.gas_out to 875\.0 °C .* furnace\.model = "particles"'
    with pytest.raises(cfbsim.NoSolutionError, match=advice):
        cfbsim.size(case.with_values({"targets": sheet}))

    sheet |= {"steam.temperature": f"{cfbsim.solve(case).steam.temperature_C} degC"}
    sizing = cfbsim.size(case.with_values({"targets": sheet}))
    assert re.search(advice, sizing.warnings[0])
    assert sizing.disagreeing == ["furnace.gas_out"]
    assert sizing.areas_m2["panels"] == pytest.approx(surfaces(case)["panels"], rel=0.01)
    assert sizing.result.components["furnace"].bed_C == pytest.approx(885, abs=0.1)


def test_an_area_that_vanishes_is_named():
    sheet = hot_end(1040, 1025) | {"steam.temperature": "540 degC"}
    doubts = cfbsim.size(with_wing_walls().with_values({"targets": sheet})).doubts
    assert [own.partition(",")[0] for own in doubts] == [
        "panels: its area shrinks to almost nothing"
    ]


@pytest.mark.parametrize(
    ("sensor", "key", "true", "is_named"),
    [
        ("furnace.upper_pressure_drop", "cyclone.cut_size", "28 um", False),
        ("fly_ash.carbon", "fuel.reactivity", 0.4, False),
        ("bottom_ash.carbon", "fuel.size", "1.8 mm", False),
        ("fly_ash.share", "fuel.soft_ash_share", "55 %", False),
        ("exit_gas.so2", "sorbent.calcium_ratio", 3.0, False),
        ("exit_gas.nox", "reference.nox", "140 mg/Nm3", False),
        ("exit_gas.co", "cyclone.mixing_length", "160 m", False),
        ("fly_ash.carbon", "cyclone.cut_size", "17 um", True),
        ("furnace.upper_pressure_drop", "operating.bed_pressure_drop", "10 kPa", True),
    ],
)
def test_a_changed_key_is_found_again_from_its_sensor(sensor, key, true, is_named, tmp_path):
    case = with_wing_walls()
    changed, found = cfbsim.solve(case.with_values({key: true})), case.graph.sensors[sensor]
    target = {"value": found.kind.write(changed.solution.reading(found))}
    targets = {
        sensor: target | ({"size": key} if is_named else {}),
        "furnace.bed": {"value": f"{changed.components['furnace'].bed_C} degC", "size": "panels"},
    }
    sizing = cfbsim.size(case.with_values({"targets": targets}))
    assert (list(sizing.keys), list(sizing.areas_m2), sizing.doubts) == ([key], ["panels"], [])
    cfbsim.save(sizing, tmp_path / "sized.toml")
    saved = cfbsim.load_case(tmp_path / "sized.toml")
    assert saved.present(key) == pytest.approx(changed.case.present(key), rel=0.005)


def test_limestone_is_found_for_a_boiler_that_has_none(cli, write_case, tmp_path):
    path = write_case('[targets]\n"exit_gas.so2" = "400 mg/Nm3"\n', base="industrial_75")
    assert cfbsim.size(path).result.emissions.so2_mg_Nm3 == pytest.approx(400, rel=0.002)
    assert "sorbent.calcium_ratio" in cli("size", path, "--out", tmp_path / "sized.toml").out


def test_a_target_beyond_its_key_is_named_and_pulls_no_area_aside():
    targets = {"fly_ash.share": "3 %", "furnace.bed": {"value": "880 degC", "size": "panels"}}
    reason = r"no fuel\.soft_ash_share brings fly_ash\.share to 3\.00 %"
    with pytest.raises(cfbsim.NoSolutionError, match=reason):
        cfbsim.size(with_wing_walls().with_values({"targets": targets}))
    targets["steam.temperature"] = "540 degC"
    sizing = cfbsim.size(with_wing_walls().with_values({"targets": targets}))
    assert re.search(reason, sizing.warnings[0])
    assert sizing.result.components["furnace"].bed_C == pytest.approx(880, abs=0.1)


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ("cyclone.cutsize", 'Did you mean "cyclone.cut_size"'),
        ("panel", 'Did you mean "panels"'),
        ("fuel.moisture", "no key that can be sized"),
        ("furnace.solids_mixing", "which this furnace ignores"),
        ("furnace.grid_area", "has no value yet"),
    ],
)
def test_a_key_that_cannot_be_sized_is_refused(named, message):
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.size(with_wing_walls().with_values({"targets": hot_end(880, 860, "panels", named)}))


def test_a_case_without_an_area_cannot_be_solved():
    with pytest.raises(cfbsim.InputError, match=r"economizer\.area is missing"):
        cfbsim.solve(without_areas(shipped("reheat_440"), ["economizer"]))
    with pytest.raises(cfbsim.InputError, match=r"economizer\.area is missing"):
        without_areas(shipped("zhundong_100"), ["economizer"])


def test_types_as_engineers_say_them():
    case = shipped("reheat_440")
    said = {
        "economizer.type": "economizer",
        "low_superheater.type": "superheater",
        "low_reheater.type": "reheater",
        "platen.type": "platen",
        "platen.inside": None,
        "reheat_platen.type": "reheater",
        "spray_1.type": "desuperheater",
    }
    assert cfbsim.solve(case.with_values(said)).components == cfbsim.solve(case).components
    with pytest.raises(cfbsim.InputError, match=r"belongs on paths\.steam, but paths\.water"):
        case.with_values({"economizer.type": "superheater"})
