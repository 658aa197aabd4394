"""A fuel sheet's size, soft ash and reactivity, and what a fuel without them gets."""

import pytest

import cfbsim
from cfbsim.case.fuels.replacing import read_fuels_for
from cfbsim.case.fuels.table import read_fuels
from tests.support import shipped, stored

ITEMS = "name,C,H,O,N,S,ash,moisture,volatiles_daf,lhv (MJ/kg)"
COAL, WOOD = "coal,58,3.7,8.5,1,0.8,19,9,36,22.4", "wood,35,4.2,29.45,0.3,0.05,1,30,82,12.3"


@pytest.fixture
def sheet(tmp_path):
    def write(*lines):
        (tmp_path / "fuels.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "fuels.csv"

    return write


def particles(fuel):
    return fuel.as_received.size, fuel.as_received.soft_ash_share, fuel.as_received.reactivity


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("size (mm),soft_ash_share,reactivity", "1.5,45,0.8"),
        ("size_mm,soft_ash_share_pct,Reactivity (-)", "1.5,45,0.8"),
        ("Median size [µm],Soft ash (fraction),Char reactivity", "1500,0.45,0.8"),
        ("Particle size in mm,Soft ash share (%),Reactivity factor", "1.5,45,0.8"),
        ("d50 (in),soft ash,reactivity", "0.05905512,45,0.8"),
        ("size,soft_ash_share,reactivity", "1.5 mm,45 %,0.8"),
        ("粒径（mm）,软灰份额（%）,反应性", "1.5,45,0.8"),
        ("中位粒径 d50/毫米,软灰比例/%,焦炭反应活性", "1.5,45,0.8"),
    ],
)
def test_the_columns_are_read_with_their_units(sheet, headings, cells):
    table = read_fuels(sheet(f"{ITEMS},{headings}", f"{COAL},{cells}"))
    assert particles(table.fuels["coal"]) == pytest.approx((1.5e-3, 0.45, 0.8))
    assert not table.notes


def test_the_unit_may_stand_in_a_row_or_a_column_of_its_own(sheet):
    rows = [f"{ITEMS},size,reactivity", ",%,%,%,%,%,%,%,%,,mm,-", f"{COAL},1.5,0.8"]
    turned = map(",".join, zip(*(row.split(",") for row in rows), strict=True))
    for lines in (rows, turned):
        fuel = read_fuels(sheet(*lines)).fuels["coal"]
        assert particles(fuel) == pytest.approx((1.5e-3, 0.4, 0.8))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("size (mm)", "0-10"),
        ("粒径 (mm)", "≤8"),
        ("粒径 (mm)", "0～8"),
        ("size", "nuts"),
        ("粒度 (mm)", "10"),
        ("top size (mm)", "10"),
        ("reactivity (%)", "35"),
    ],
)
def test_what_is_no_median_or_no_factor_is_named_and_not_used(sheet, heading, cell):
    table = read_fuels(sheet(f"{ITEMS},{heading}", f"{COAL},{cell}"))
    assert (table.fuels["coal"].size, table.fuels["coal"].reactivity) == (None, None)
    assert ["not used" in note for note in table.notes] == [True]


@pytest.mark.parametrize(("heading", "cell"), [("size", "1.5"), ("size (mm)", "1500")])
def test_a_size_that_cannot_be_right_stops_only_a_furnace_that_reads_it(sheet, heading, cell):
    path = sheet(f"{ITEMS},{heading}", f"{COAL},{cell}")
    with pytest.raises(cfbsim.InputError, match=r"line 2 \(coal\).*size"):
        cfbsim.sweep(shipped("reheat_440"), fuels=path)
    assert any(
        "ignores fuel.size" in w for w in cfbsim.sweep(stored("reheat_440"), fuels=path).warnings
    )


def test_a_listed_coal_takes_the_plants_crushing_but_not_the_other_coals_char_or_ash(sheet):
    own = {"fuel.size": "2 mm", "fuel.soft_ash_share": "60 %", "fuel.reactivity": 3}
    case = shipped("reheat_440").with_values(own)
    path = sheet(f"{ITEMS},size (mm)", f"{COAL},", f"{WOOD},", f"fine {COAL},0.7")
    table = read_fuels_for(case, path, needs_prices=False)
    found = {name: particles(fuel) for name, fuel in table.fuels.items()}
    assert found["coal"] == pytest.approx((2e-3, 0.4, 1))
    assert found["fine coal"] == pytest.approx((0.7e-3, 0.4, 1))
    assert found["wood"] == particles(read_fuels(path).fuels["wood"])
    said = "\n".join(cfbsim.sweep(case, fuels=path).warnings)
    assert "such as coal, gives no size, so it is crushed to the case's 2 mm" in said
    assert "such as wood, gives no fuel.size" in said
    assert "give no fuel.reactivity, so they take the default, not the case's 3" in said


def test_a_sweep_names_no_default_that_its_fuels_do_not_take(sheet):
    path = sheet(f"{ITEMS},size (mm)", f"{COAL},1.5")
    defaults = cfbsim.sweep(
        shipped("reheat_440").with_values({"fuel.size": None}), fuels=path
    ).defaults
    assert "fuel.size_mm" not in defaults
    assert defaults["fuel.reactivity"] == 1
