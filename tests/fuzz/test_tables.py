"""A table whose headings, cells or tags are nearly right is read or refused."""

import csv
import json
import math
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cfbsim
from cfbsim.base import units
from cfbsim.case.fuels.headings import Heading, read_heading
from cfbsim.case.fuels.table import read_fuels
from tests.files.writing import text_of
from tests.fuzz.texts import examples, near, or_refused
from tests.support import shipped

FUELS = [
    "name,basis,C,H,O,N,S,ash,moisture,lhv (MJ/kg),price\ncoal,ar,58,3.7,8.5,1,0.8,19,9,22.4,700",
    '煤样,Cad,Had,Oad,Nad,"St,d",Aad,Mt,Mad,Vdaf,"Qnet,v,ar(kcal/kg)"\nA,62.33,2.91,11.73,0.50,0.49,12.10,23.9,10,33.2,4464',
    "name,C,H,N,S (μg/g),ash,moisture,Qb (10³ kJ/kg),price,currency\n,%,%,%,,%,% db,,per 100 kg dry,\ncoal,58,3.7,1,8000,19,9.9,23.6,$9,USD",
    ",Dry basis,,,,,,As received\nname,C,H,N,S,Ash (wt%),HHV (MJ/kg),Moisture\ncoal,66,4.3,1.2,<0.02,15 ± 0.3,26.6,10",
    "name,C,H,O,N,S,ash,moisture,lhv (MJ/kg),粒径 (mm),Soft ash share (%),reactivity\ncoal,58,3.7,8.5,1,0.8,19,9,22.4,1.5,45,0.8",
    "Item,Unit,Design coal\nMoisture,%,23.9\nAsh,%,10.2\nVolatile matter,% daf,33.2\nSulfur,%,0.37\nLHV,MJ/kg,18.69",
]
HISTORIES = [
    "time,flow (t/h),exit_gas/℃,exit_gas Quality\n2026-03-01 00:00,250.4,150.6,Good\n2026-03-01 00:10,251,150.9,192",
    "TagName,DateTime,Value,Unit\nflow,2026-03-01 00:00,250.4,t/h\nexit_gas,2026-03-01 00:00,150.6,degC",
    "flow Time,flow,exit_gas Time,exit_gas\n2026-03-01 00:00:00,250.4,2026-03-01 00:00:07,150.6",
    "date,time,flow,exit_gas\n,,t/h,degC\n2026-03-01,23:00,250.4,150.6\n,24:00,251.0,150.9",
]
TAGS = """format = 1
[inputs]
"operating.steam_flow" = { column = "flow", unit = "t/h" }
[measured]
"air_heater.gas_out" = { column = "exit_gas", unit = "degC" }
"""


@st.composite
def tables(draw, sound):
    rows = list(csv.reader(draw(st.sampled_from(sound)).splitlines()))
    cells = [cell for text in sound for row in csv.reader(text.splitlines()) for cell in row]
    for _ in range(draw(st.integers(1, 3))):
        row = draw(st.sampled_from(rows))
        place = draw(st.integers(0, len(row) - 1))
        row[place] = draw(near(row[place] or " ") | st.sampled_from(cells))
    return text_of(rows, draw(st.sampled_from(",;\t"))).encode()


@pytest.mark.statistical
@examples(150)
@given(tables(FUELS))
def test_a_fuel_that_is_taken_adds_up(tmp_path, content):
    (tmp_path / "fuels.csv").write_bytes(content)
    with or_refused():
        for fuel in read_fuels(tmp_path / "fuels.csv").fuels.values():
            own = fuel.as_received
            assert all(map(math.isfinite, own[: own._fields.index("chlorine")]))
            assert math.isfinite(own.chlorine) == (fuel.Cl is not None)
            assert own.ash + own.moisture <= 1
            assert 1e-4 <= own.size <= 0.05
            assert 0 <= own.soft_ash_share <= 1
            assert own.reactivity > 0


def monitored(folder, content, more=""):
    (folder / "history.csv").write_bytes(content)
    (folder / "tags.toml").write_text(TAGS + more, encoding="utf-8")
    run = cfbsim.monitor(shipped("zhundong_100"), folder / "history.csv", tags=folder / "tags.toml")
    assert not run.table["status"].has_nulls()
    return run


@pytest.mark.parametrize("text", HISTORIES)
def test_the_sound_histories_are_read(tmp_path, text):
    assert len(monitored(tmp_path, text.encode()))


@pytest.mark.statistical
@examples(50)
@given(tables(HISTORIES))
def test_each_row_of_a_history_gets_a_status(tmp_path, content):
    with or_refused():
        monitored(tmp_path, content)


@pytest.mark.statistical
@examples(30)
@given(
    st.tuples(st.just("format"), near("%Y-%m-%d %H:%M", "%d%m%y %Hh%M", "%j/%Y %I%p %z", "%s%.3f"))
    | st.tuples(st.just("zone"), near("UTC+8", "GMT-05:00", "Europe/Warsaw"))
    | st.tuples(st.sampled_from(["interval", "max_age"]), near("10 min", "1.5 h", "1 s"))
)
def test_any_key_of_the_clock_is_used_or_refused(tmp_path, setting):
    key, value = setting
    with or_refused():
        more = f"[time]\n{key} = {json.dumps(value, ensure_ascii=False)}\n"
        monitored(tmp_path, HISTORIES[0].encode(), more)


def test_a_format_with_an_hour_but_no_minute_is_refused(tmp_path):
    with pytest.raises(cfbsim.InputError, match=r"line 7: time\.format .* needs its minute"):
        monitored(tmp_path, HISTORIES[0].encode(), '[time]\nformat = "%Y-%m-%d %H"')


ITEMS = {"C": ("C", "Carbon", "碳"), "S": ("S", "St", "Total sulfur", "全硫"), "ash": ("Ash", "灰分"), "volatiles": ("V", "Volatile matter")}  # fmt: skip
BASES = {"ar": ("ar", "as received", "收到基"), "ad": ("ad", "air dried"), "dry": ("dry basis", "db"), "daf": ("daf",)}  # fmt: skip


@examples(200)
@given(
    st.sampled_from([(key, name) for key, names in ITEMS.items() for name in names]),
    st.sampled_from([(key, name) for key, names in BASES.items() for name in names]),
    st.sampled_from(["{} {} (%)", "{} ({}) %", "{}, {}, wt%", "{}_{}/%", "{}（% {}）", " {}\n{} [%] "]),
    st.sampled_from([str, str.lower, str.upper, units.plain]),
)  # fmt: skip
def test_a_heading_gives_its_item_basis_and_unit(item, basis, form, change):
    assert read_heading(change(form.format(item[1], basis[1]))) == Heading(item[0], basis[0], "%")


PLANS = [
    "time_s,operating.steam_flow (t/h),fuel.moisture (%),furnace.bed_C\n0,70,8,880\n20,68,9,879\n40,66,9,877",
    "time,operating.steam_flow,drum.level\nmin,kg/s,mm\n0,19.5,0\n0.5,19,-4",
]


@pytest.mark.statistical
@examples(10)
@given(tables(PLANS))
def test_a_scenarios_table_is_followed_or_refused(tmp_path, content):
    (tmp_path / "plan.csv").write_bytes(content)
    scenario = {"duration": "30 s", "table": {"file": str(tmp_path / "plan.csv")}}
    with or_refused(), suppress(cfbsim.NoSolutionError):
        run = cfbsim.simulate(shipped("industrial_75"), scenario)
        assert run.ending or run.time_s == 30
        json.dumps(run.to_dict(), allow_nan=False)
