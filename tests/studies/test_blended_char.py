"""Each fuel of a blend keeps its own char, by every way of making the blend."""

import numpy as np
import polars as pl
import pytest

import cfbsim
from cfbsim.case.fuels.blends import unblended
from cfbsim.case.fuels.table import read_fuels
from cfbsim.combustion.blending import Blends, Feed
from cfbsim.combustion.char import ALONE, MOST_PARTS
from cfbsim.results.limits import FLAGS
from cfbsim.web.controls import Controls
from tests.support import assert_conserves, shipped

CASE = shipped("reheat_440")
# Synthetic.
SHEET = """name,C,H,O,N,S,ash,moisture,volatiles_daf,lhv (MJ/kg),size (mm),reactivity,price
anthracite,64,2,2,0.8,0.7,23.5,7,8,23.4,1.0,0.8,500
wood,35,4.2,29.45,0.3,0.05,1,30,82,12.3,,,200
coal,58,3.7,8.5,1,0.8,19,9,36,22.4,1.5,,900
"""


@pytest.fixture(scope="module")
def sheet(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuels") / "fuels.csv"
    path.write_text(SHEET)
    return path


@pytest.fixture(scope="module")
def fuels(sheet):
    return read_fuels(sheet).written


def blend(*pairs):
    parts = {str(n): fuel | {"share": f"{share} %"} for n, (fuel, share) in enumerate(pairs)}
    return {"blend": parts}


def figures(result):
    furnace, burning = result.components["furnace"], result.combustion
    return [furnace.bed_C, result.fuel_kg_s, burning.carbon_in_fly_ash_pct, result.solids.char_t]


def of_row(row):
    keys = "furnace.bed_C", "fuel_kg_s", "combustion.carbon_in_fly_ash_pct", "solids.char_t"
    return [row[key] for key in keys]


def burn(fuel):
    return figures(cfbsim.solve(CASE.with_values({"fuel": fuel})))


def same(expected):
    return pytest.approx(expected, rel=2e-6, abs=1e-5)  # a sweep has five decimals


@pytest.mark.parametrize("name", ["anthracite", "wood"])
def test_a_fuel_blended_with_itself_or_with_none_of_another_is_that_fuel(fuels, name):
    own, alone = fuels[name], burn(fuels[name])
    assert burn(blend((own, 30), (own, 70))) == same(alone)
    assert burn(blend((fuels["coal"], 0), (own, 100))) == same(alone)
    assert burn(blend((fuels["coal"], 1e-6), (own, 100))) == same(alone)


def test_anthracite_with_wood_leaves_more_carbon_than_one_fuel_of_their_mean_analysis(fuels):
    mixed = blend((fuels["anthracite"], 50), (fuels["wood"], 50))
    result = cfbsim.solve(CASE.with_values({"fuel": mixed}))
    assert_conserves(result)
    whole = result.case.fuel.as_received
    mean = unblended(mixed) | {"size": f"{whole.size} m", "reactivity": whole.reactivity}
    del mean["parts"]
    assert np.all(np.array(figures(result)[2:]) > 1.5 * np.array(burn(mean)[2:]))


@pytest.mark.parametrize("by", ["mass", "heat"])
def test_a_sweep_gives_what_each_blend_gives_alone(sheet, fuels, by):
    rows = cfbsim.sweep(CASE, fuels=sheet, blend=("anthracite", "wood", "0,40,100"), blend_by=by)
    mixed = blend((fuels["anthracite"], 60), (fuels["wood"], 40)) | {"blend_by": by}
    for row, fuel in zip(
        rows.table.to_dicts(), (fuels["anthracite"], mixed, fuels["wood"]), strict=True
    ):
        assert of_row(row) == same(burn(fuel))


def test_a_blend_can_be_blended_or_replaced(sheet, fuels):
    hard, wood, coal = fuels.values()
    case = CASE.with_values({"fuel": blend((hard, 50), (wood, 50))})
    expected = burn(blend((hard, 40), (wood, 40), (coal, 20)))
    table = cfbsim.sweep(case, fuels=sheet, blend=("case", "coal", "20")).table
    assert of_row(table.row(0, named=True)) == same(expected)
    values = Controls(cfbsim.solve(case), fuels).values({"second_fuel": 3, "blend": 20})
    assert burn(values["fuel"]) == same(expected)
    assert of_row(cfbsim.sweep(case, fuels=sheet).table.row(2, named=True)) == same(burn(coal))


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("fuel.moisture", "25 %"),
        ("fuel.size", "2 mm"),
        ("fuel.reactivity", 2),
        ("fuel.soft_ash_share", "70 %"),
    ],
)
def test_a_key_that_is_set_on_a_blend_keeps_its_fuels_apart(fuels, tmp_path, key, value):
    case = CASE.with_values({"fuel": blend((fuels["anthracite"], 50), (fuels["wood"], 50))})
    changed = case.with_values({key: value})
    assert Blends.of(changed.fuel).packed_parts == same(Blends.of(case.fuel).packed_parts)
    expected = figures(cfbsim.solve(changed))
    assert expected != same(figures(cfbsim.solve(case)))
    assert of_row(cfbsim.sweep(case, vary={key: [value]}).table.row(0, named=True)) == same(
        expected
    )
    (tmp_path / "saved.toml").write_text(cfbsim.show(changed), encoding="utf-8")
    assert figures(cfbsim.solve(cfbsim.load_case(tmp_path / "saved.toml"))) == same(expected)


def test_the_optimum_is_what_its_saved_case_and_its_values_give(sheet, tmp_path):
    limits = ["blend_pct.anthracite>=30", "combustion.carbon_in_fly_ash_pct<=15"]
    limits += ["blend_pct.wood<=30"]
    best = cfbsim.optimize(CASE, fuels=sheet, limits=limits, allow=list(FLAGS))
    assert sum(share > 1 for share in best.blend_pct.values()) > 1
    assert best.result.combustion.carbon_in_fly_ash_pct <= 15 + 1e-4
    (tmp_path / "best.toml").write_text(best.to_toml(tmp_path), encoding="utf-8")
    for case in (cfbsim.load_case(tmp_path / "best.toml"), CASE.with_values(best.values)):
        assert figures(cfbsim.solve(case)) == same(figures(best.result))


def test_of_too_many_fuels_the_most_alike_share_a_place(fuels):
    """So the smallest share keeps its own char, if that is unlike the others'."""
    coals = [(fuels["coal"] | {"volatiles_daf": 33 + n}, 12) for n in range(8)]
    many = blend(*coals, (fuels["anthracite"], 4))
    rows = Blends.of(CASE.with_values({"fuel": many}).fuel).packed_parts.reshape(MOST_PARTS, -1)
    parts = pl.DataFrame(rows, schema=list(ALONE), orient="row")
    assert parts["char_share"].sum() == pytest.approx(1)
    assert parts["hard_ash_share"].sum() == pytest.approx(1)
    assert parts["volatiles"].min() == pytest.approx(0.08)
    pairs = [(fuels["coal"] | {"volatiles_daf": 33.5 + 2 * n}, 24) for n in range(4)]
    assert burn(many) == pytest.approx(burn(blend(*pairs, (fuels["anthracite"], 4))), rel=0.005)


def test_a_seventh_fuel_enters_without_a_jump(fuels):
    tables = [fuels["coal"] | {"volatiles_daf": 10 + 6 * n} for n in range(MOST_PARTS + 1)]
    feeds = [Feed.of(CASE.with_values({"fuel": table}).fuel) for table in tables]
    shares = np.array([[*range(1, MOST_PARTS + 1), last] for last in (0, 1e-9)])
    without, with_a_trace = Blends(feeds, shares).packed_parts
    assert with_a_trace == pytest.approx(without, abs=1e-8)


def test_a_blend_has_a_default_only_where_one_of_its_fuels_has(fuels):
    case = CASE.with_values({"fuel": blend((fuels["anthracite"], 50), (fuels["coal"], 50))})
    of_fuel = [key for key in cfbsim.solve(case).defaults if key.startswith("fuel.")]
    assert of_fuel == ["fuel.soft_ash_share_pct", "fuel.reactivity"]
