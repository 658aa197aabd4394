"""Inputs as engineers write them give the clean file's result, and classic mistakes are named."""

import json
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cfbsim
from cfbsim.case.fuels.table import read_fuels
from cfbsim.combustion.fuel import PARTICLE_KEYS
from tests.fuzz.texts import examples
from tests.support import CASES, shipped

CASE = shipped("zhundong_100")
COAL = CASE.document.data["fuel"]


@pytest.mark.parametrize(
    ("key", "written", "si"),
    [
        ("operating.steam_flow", "326t/h", 326 / 3.6),
        ("operating.steam_flow", "３２６　Ｔ／Ｈ", 326 / 3.6),
        ("operating.steam_flow", "700 klb/hr", 88.19851),
        ("operating.steam_flow", "326,000.0 kg/h", 326 / 3.6),
        ("operating.steam_flow", "326 000 kg/h", 326 / 3.6),
        ("operating.steam_temperature", "533℃", 806.15),
        ("operating.steam_temperature", "533 ºC", 806.15),
        ("operating.steam_temperature", "991.4 °F", 806.15),
        ("operating.steam_temperature", "806.15K", 806.15),
        ("operating.ambient_temperature", "−30 °C", 243.15),
        ("operating.steam_pressure", "9,67 MPa（g）", 9_771_325),
        ("operating.steam_pressure", "96.7 barg", 9_771_325),
        ("operating.steam_pressure", "1400 psia", 9_652_660),
        ("operating.steam_pressure", "100 kg/cm²(g)", 9_907_975),
        ("operating.steam_pressure", "9.67MPa(表压)", 9_771_325),
        ("fuel.lhv", "4464 kcal/kg", 4464 * 4186.8),
        ("fuel.lhv", "8,035 Btu/lb", 8035 * 2326),
    ],
)
def test_units_as_people_write_them(key, written, si):
    case = CASE.with_values({key: written})
    table, name = key.split(".")
    assert case.absolute(getattr(getattr(case, table), name)) == pytest.approx(si, rel=1e-6)


def test_gauge_pressure_follows_the_sites_barometer():
    result = cfbsim.solve(CASE.with_values({"operating.site_pressure": "80 kPa"}))
    assert result.steam.pressure_MPa == pytest.approx(9.75)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        (e, "准东煤 1 号锅炉")
        for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk")
    ]
    + [
        ("cp1252", "Chaudière Süd"),
        ("cp1251", "Котёл номер один на буром угле при полной нагрузке"),
    ],
)
def test_a_case_in_any_encoding(write_case, encoding, name, ending):
    path = write_case(f'name = "{name}"\n[operating]\nsteam_temperature = "530 °C"\n')
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", ending).encode(encoding))
    case = cfbsim.load_case(path)
    assert (case.name, case.operating.steam_temperature) == (name, 803.15)


def test_a_damaged_byte_in_utf_8_is_located(write_case):
    path = write_case('name = "Kessel Süd, 准东"\n')
    path.write_bytes(path.read_bytes() + b"# \xeb\n")
    with pytest.raises(cfbsim.InputError, match="line 4: the encoding is unclear"):
        cfbsim.load_case(path)


def test_full_width_punctuation_in_toml(write_case):
    case = cfbsim.load_case(write_case("［operating］\nsteam_flow ＝ “300 t/h”\no2＝４．２\n"))
    assert (case.operating.steam_flow, case.operating.o2) == pytest.approx((300 / 3.6, 0.042))


HEADER = ["name", "basis", "C", "H", "O", "N", "S", "ash", "moisture", "lhv (kJ/kg)"]
ROWS = [
    ["准东", "ar", 52.7, 2.46, 9.92, 0.42, 0.37, 10.23, 23.9, 18690],
    ["b", "ar", 42.6, 3, 13.2, 0.6, 0.2, 7.4, 33, 15280],
]


def lines(rows, separator=",", mark="."):
    return "".join(
        separator.join(str(cell).replace(".", mark) for cell in row) + "\n" for row in rows
    )


CLEAN = lines([HEADER, *ROWS])
CHINESE = ["煤种", "基准", "碳", "氢", "氧", "氮", "全硫", "灰分", "全水分", "低位发热量（kJ/kg）"]
SYMBOLS = ["Fuel", "", "Car/%", "Har (%)", "O_ar", "N ar", "St,ar", "Aar", "Mt", "Qnet,ar/(kJ/kg)"]
FORMS = {
    "tabs": lines([HEADER, *ROWS], "\t").encode("utf-16"),
    "semicolons": lines([HEADER, *ROWS], ";", ",").encode(),
    "dotted thousands": lines([HEADER, *ROWS], ";", ",").replace("18690", "18.690").encode(),
    "quoted thousands": CLEAN.replace("18690", '"18,690"').encode(),
    "title and gaps": f"Coal analyses, 2026\n\n{lines([HEADER])},,,\n{lines(ROWS)}\n\n".encode(
        "utf-8-sig"
    ),
    "sep line": ("sep=;\r\n" + lines([HEADER, *ROWS], ";").replace("\n", "\r\n")).encode(),
    "units row": lines([[*HEADER[:-1], "LHV"], ["", "", *["%"] * 7, "kJ/kg"], *ROWS]).encode(),
    "upper case and spaces": lines([[h.upper() for h in HEADER], *ROWS], " , ").encode(),
    "chinese": lines([CHINESE, *ROWS]).replace(",ar,", ",收到基,").encode("gbk"),
    "symbols": lines([SYMBOLS, *ROWS], ";").encode(),
    "two languages": lines(
        [
            [
                "煤种 Name",
                *(z + s for z, s in zip(CHINESE[1:-1], SYMBOLS[1:], strict=False)),
                "低位发热量Qnet,ar(kJ/kg)",
            ],
            *ROWS,
        ],
        ";",
    ).encode(),
    "a laboratory's other columns": lines(
        [
            [*SYMBOLS, "Ad", "St,d", "Qgr,d (MJ/kg)", "DT", "ST", "FT", "CaO"],
            *([*row, 13.4, 0.5, 26.1, 1150, 1180, 1210, 30] for row in ROWS),
        ],
        ";",
    ).encode(),
    "full width": CLEAN.replace("52.7", "５２．７").replace(",", "，").encode(),
    "units in cells": CLEAN.replace(" (kJ/kg)", "")
    .replace("18690", "18.69 MJ/kg")
    .replace("15280", "15280kJ/kg")
    .encode(),
}


def analyses(path, content=None):
    if content:
        path.write_bytes(content)
    fuels = read_fuels(path).fuels.items()
    return {
        name: pytest.approx(
            fuel.as_received._replace(lime=float("nan"), lacks_lime=1.0), nan_ok=True
        )
        for name, fuel in fuels
    }


@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_any_form(tmp_path, form):
    (tmp_path / "clean.csv").write_text(CLEAN, encoding="utf-8")
    expected = {
        name: fuel.as_received for name, fuel in read_fuels(tmp_path / "clean.csv").fuels.items()
    }
    others = ("volatiles_daf", "ash_analysis", *PARTICLE_KEYS)
    ultimate = CASE.with_values({f"fuel.{key}": None for key in others}).fuel
    assert expected["准东"] == ultimate.as_received
    assert expected == analyses(tmp_path / "form.csv", FORMS[form])


def test_a_workbook_with_a_cover_sheet_and_a_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Laboratory report"])
    sheet = book.create_sheet()
    for row in (["煤质分析"], [], CHINESE, ROWS[0], [], ROWS[1]):
        sheet.append(row)
    book.save(tmp_path / "fuels.xlsx")
    found = {
        name: fuel.as_received for name, fuel in read_fuels(tmp_path / "fuels.xlsx").fuels.items()
    }
    assert found == analyses(tmp_path / "clean.csv", CLEAN.encode())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace(" (kJ/kg)", ""), 'column "lhv" gives no unit'),
        (CLEAN.replace("52.7", "52,7"), "line 2 has more cells than the header"),
        (CLEAN.replace("52.7", '"52,7"'), "Use one decimal mark"),
        (CLEAN.replace("42.6", "4 2.6x"), r"line 3 \(b\): C = 4 2.6x does not start with a number"),
        (
            lines([HEADER, ["a", "ar", 53, 2, 10, 1, 0, 10, 24, "18,690"]], ";"),
            "could be a decimal mark",
        ),
        (
            lines([["name", "Cad", "Har", "Mt", "Qnet_ar (MJ/kg)"], ["a", 50, 3, 9, 20]]),
            "To convert it, add the air-dried moisture",
        ),
        ("just some words\n", "has no header"),
        (lines([HEADER]), "has no rows"),
        ("PK\x03\x04 broken", "cannot be read as a workbook"),
    ],
)
def test_an_ambiguous_or_broken_table_names_the_cause(tmp_path, content, message):
    with pytest.raises(cfbsim.InputError, match=message):
        analyses(tmp_path / "fuels.csv", content.encode())


ELEMENTS = ("C", "H", "O", "N", "S")
DRY = {item: COAL[item] / 0.761 for item in (*ELEMENTS, "ash")}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"operating.steam_pressure": "96.7 bar"}, "does not say gauge or absolute"),
        ({"operating.steam_flow": "326,000 kg/h"}, "comma that could be a decimal point"),
        ({"operating.steam_flow": "326 tph"}, "metric or short tons"),
        ({"operating.feedwater_temperature": "158 K"}, "Is it °C typed as K"),
        ({"operating.steam_temperature": "533 K"}, 'If it is °C typed as K, write "533 degC"'),
        ({"operating.steam_temperature": "806 degC"}, "Is it in kelvin"),
        ({"fuel.lhv": "19.81 MJ/kg", "fuel.hhv": "18.69 MJ/kg"}, "look swapped"),
        ({"fuel.lhv": "4464 kJ/kg"}, "looks like kcal/kg"),
        ({"fuel.lhv": "8035 kJ/kg"}, "looks like Btu/lb"),
        ({"fuel.lhv": "18690 kcal/kg"}, "looks like kJ/kg, not kcal/kg"),
        ({"fuel.lhv": "18.69 kJ/kg"}, "Is the unit right"),
        ({"fuel.lhv": "25.3 MJ/kg"}, "same basis as the analysis"),
        ({"fuel": COAL | DRY}, 'the analysis is on the dry basis \\(then write basis = "dry"'),
        ({"fuel.basis": "dry"}, 'write basis = "ar"'),
        ({"fuel.basis": "dry", "fuel.N": None}, 'If the analysis is as received, write "ar"'),
        (
            {"fuel.H": 2.46 + 2.67, "fuel.O": 9.92 + 21.23},
            "moisture is counted again in H and O.*H = 2.46",
        ),
        (
            {"fuel": COAL | {i: COAL[i] / 100 for i in (*ELEMENTS, "ash", "moisture")}},
            "look like fractions",
        ),
        ({"combustion.fly_ash_share": 0.7}, "looks like a fraction"),
        ({"operating.o2": 3, "operating.excess_air": 1.5}, "cannot be given together"),
        ({"operating.excess_air": 120}, "a ratio, not a percentage"),
        ({"fuel.moistrue": 23.9}, 'Did you mean "moisture"'),
    ],
)
def test_classic_mistakes_are_refused_by_name(values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        CASE.with_values(values)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fuel.lhv": "19.81 MJ/kg"}, "not swapped"),
        ({"measured.furnace.bed": "866 K"}, "°C typed as K"),
    ],
)
def test_mistakes_that_could_be_true_are_warnings(values, message):
    assert any(message in warning for warning in cfbsim.solve(CASE.with_values(values)).warnings)


@pytest.mark.parametrize(
    "values",
    [
        {
            "fuel": {
                "C": 25.0,
                "H": 3.0,
                "O": 18.5,
                "N": 0.2,
                "S": 0.0,
                "ash": 0.3,
                "moisture": 53,
                "lhv": "8.2 MJ/kg",
            }
        },
        {
            "fuel": {
                "C": 24.0,
                "H": 1.5,
                "O": 4.5,
                "N": 0.4,
                "S": 1.6,
                "ash": 62,
                "moisture": 6,
                "lhv": "9.2 MJ/kg",
            }
        },
        {"operating.site_pressure": "62 kPa", "operating.ambient_temperature": "-40 degC"},
        {"drum.blowdown": "0.5 %", "operating.o2": "0.8 %"},
    ],
)
def test_real_but_unusual_values_pass(values):
    assert cfbsim.solve(CASE.with_values(values)).converged


def test_a_loop_of_extends_is_refused(tmp_path):
    for name, other in ("ab", "ba"):
        (tmp_path / f"{name}.toml").write_text(f'format = 1\nextends = ["{other}.toml"]\n')
    with pytest.raises(cfbsim.InputError, match=r"loop: a\.toml → b\.toml → a\.toml"):
        cfbsim.load_case(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "text",
    [
        "#" * 1_000_001,
        "[components]\n" + "".join(f'w{n} = {{ type = "drum" }}\n' for n in range(101)),
    ],
    ids=["size", "components"],
)
def test_a_file_past_a_limit_is_refused(write_case, text):
    with pytest.raises(cfbsim.InputError, match="limit of"):
        cfbsim.load_case(write_case(text))


JUNK = st.sampled_from(
    ["0", "-1", "1e308", "1e-300", "nan", "inf", "true", '""', '"x"', "[]", "[1]", "[[1]]", '["x"]', "{}", "{ a = 1 }",
     "2026-01-01", '"0 t/h"', '"1e999 degC"', '"100 %"', '"0 %"', '"1 m2"', '"furnace"', '["furnace"]', '"\\u0000"', "9" * 30]
)  # fmt: skip


@st.composite
def mangled(draw, text):
    rows = text.splitlines()
    for _ in range(draw(st.integers(1, 3))):
        number = draw(st.integers(0, len(rows) - 1))
        row, how = rows[number], draw(st.integers(0, 5))
        if how <= 1 and "=" in row:
            rows[number] = f"{row.split('=')[0]}= {draw(JUNK)}"
        elif how == 2:
            factor = draw(st.sampled_from([0, 0.01, 0.3, 3, 100]))
            rows[number] = re.sub(
                r'(?<=[" ])\d+\.?\d*', lambda m, f=factor: f"{float(m[0]) * f:g}", row, count=1
            )
        elif how == 3:
            del rows[number]
        elif how == 4:
            rows.insert(draw(st.integers(0, len(rows))), row)
        else:
            cut = draw(st.integers(0, len(row)))
            rows[number] = row[:cut] + draw(st.text(max_size=2)) + row[cut + 1 :]
    return "\n".join(rows)


@pytest.mark.statistical
@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("run", cfbsim.show(CASE)),
        ("efficiency", (CASES / "test_cfb_440.toml").read_text(encoding="utf-8")),
        ("efficiency", (CASES / "test_grate_10.toml").read_text(encoding="utf-8")),
    ],
    ids=["case", "cfb test", "grate test"],
)
@examples(300)
@given(data=st.data())
def test_a_mangled_file_never_gets_a_traceback(cli, tmp_path, command, text, data):
    (tmp_path / "mangled.toml").write_text(data.draw(mangled(text)), encoding="utf-8")
    done = cli(command, tmp_path / "mangled.toml", "--json")
    if done.code == 0:
        assert "efficiency" in json.loads(done.out)
    else:
        assert (done.code, done.out) in ((2, ""), (3, ""))
        assert done.code == 3 or "mangled.toml" in done.err


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"fuel.ash_analysis": {"Na2O": 0.05, "CaO": 0.4, "SiO2": 0.2}}, "look like fractions"),
        ({"operating.excess_air": "20 %"}, r"1\.2 for an excess air of 20 %"),
        ({"combustion.co": "75 mg/Nm3 at 6 % O2"}, r"Multiply it by \(21 − O2\)/\(21 − 6\)"),
    ],
)
def test_other_ways_to_state_a_share_get_their_conversion(values, message):
    with pytest.raises(cfbsim.InputError, match=message):
        CASE.with_values(values)


def test_a_windows_path_in_double_quotes_gets_its_remedy(tmp_path):
    (tmp_path / "c.toml").write_text('format = 1\nextends = ["C:\\Users\\li\\boiler.toml"]')
    with pytest.raises(cfbsim.InputError, match="Write a path with /"):
        cfbsim.load_case(tmp_path / "c.toml")


def test_a_shared_base_does_not_undo_the_file_between(tmp_path):
    base = f'format = 1\nextends = ["{(CASES / "zhundong_100.toml").as_posix()}"]\n'
    (tmp_path / "point.toml").write_text(base + 'operating.steam_flow = "180 t/h"')
    (tmp_path / "dirty.toml").write_text(base + "components.economizer.factor = 0.5")
    (tmp_path / "both.toml").write_text('format = 1\nextends = ["point.toml", "dirty.toml"]')
    both = cfbsim.load_case(tmp_path / "both.toml")
    assert (both.operating.steam_flow, both.components["economizer"].factor) == (50, 0.5)


def test_numpy_numbers_and_single_values_are_taken():
    assert CASE.with_values({"furnace.zones": np.int64(3)}).components["furnace"].zones == 3
    rows = cfbsim.sweep(CASE, load=80, vary={"economizer.factor": 0.8}).table
    assert rows.select("load_pct", "economizer.factor").rows() == [(80, 0.8)]


def test_a_range_with_no_ends_is_refused():
    with pytest.raises(cfbsim.InputError, match=r"ranges\.load.*too short"):
        CASE.with_values({"calibrated.ranges.load": []})
