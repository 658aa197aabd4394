"""Areas from a design sheet, and the types that engineers say."""

import pytest

import cfbsim
from tests.support import shipped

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
