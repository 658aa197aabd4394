"""Each fault in a case is named with its file, line, key and remedy."""

import re

import pytest

import cfbsim
from tests.support import shipped

FAULTS = [
    ('[operating]\nsteam_flow = 326', 'line 4: operating.steam_flow = 326 has no unit'),
    ('[operating]\nsteam_flwo = "3 t/h"', 'line 4: operating.steam_flwo = "3 t/h" is not a known key. Did you mean "steam_flow"?'),
    ('[operating]\nsteam_flow = "326 degC"', 'has "degC", no unit of mass flow'),
    ('[operating]\nsteam_flow = "-3 t/h"', "is out of range"),
    ('[operating]\nsteam_flow = "326 kg/s"', "is 361% of boiler.rated_steam_flow"),
    ("[operating]\nexcess_air = nan", "does not start with a number"),
    ("[operating]\nexcess_air = 1.2\no2 = 4", "line 5: operating.o2 = 4 cannot be given together"),
    ('[operating]\nsteam_temperature = "290 degC"', "is not above saturation"),
    ("[operating]\nsteam_flow = 326 t/h", "line 4: `steam_flow = 326 t/h` is not TOML"),
    ("[operatin]\nx = 1", 'line 3: operatin is not a known key. Did you mean "operating"?'),
    ("operating = 3", "line 3: operating = 3 must be a table"),
    ('[components.economiser]\narea = "1 m2"', 'has no type. Add one, or correct the name. Did you mean "economizer"?'),
    ('[components.x]\ntype = "tubebank"', 'Did you mean "tube_bank"?'),
    ('[components.economizer]\narrangement = "in line"', "it should be 'inline' or 'staggered'"),
    ('[components.economizer]\ntransverse_pitch = "30 mm"', "makes the tubes touch"),
    ('[components.x]\ntype = "tube_bank"\narea = "9 m2"', "line 3: components.x.tube_diameter is missing"),
    ('[components.x]\ntype = "tube_bank"\narea = "9 m2"\nk = "50 W/m2K"', "components.x gets no gas"),
    ('[components.x]\ntype = "wall"\narea = "9 m2"\ninside = "economizer"', "x is on no fluid's path"),
    ('[components.partition]\ninside = "furnace"', "cannot hold a wall"),
    ('[paths]\nwater = ["economiser"]', 'line 4: paths.water names "economiser", which is no component'),
    ('[paths]\nsteam = ["economizer"]', "is on paths.water too"),
    ('[measured]\n"furnace.bedd" = "866 degC"', 'line 4: measured.furnace.bedd = "866 degC" is no sensor of this boiler. Did you mean "furnace.bed"?'),
    ('[load_curves]\nexcess_air = { half = 9 }', "line 4: load_curves.excess_air.half = 9 is out of range"),
    ('[fuel]\nC = 60\nlhv = "20 MJ/kg"', "line 3: fuel.H is missing"),
]  # fmt: skip


@pytest.mark.parametrize(("text", "message"), FAULTS)
def test_a_fault_is_located_and_explained(write_case, text, message):
    with pytest.raises(
        cfbsim.InputError, match=r"plant\.toml.*" + re.escape(message.split("plant")[-1])
    ):
        cfbsim.load_case(write_case(text))


def test_a_fault_in_an_extended_file_names_that_file(write_case, tmp_path):
    write_case("[components.furnace]\nzones = 0\n", name="base.toml")
    (tmp_path / "heir.toml").write_text('format = 1\nextends = ["base.toml"]\n')
    with pytest.raises(cfbsim.InputError, match=r"base\.toml, line 4: components\.furnace\.zones"):
        cfbsim.load_case(tmp_path / "heir.toml")


@pytest.mark.parametrize(
    ("text", "message"), [("", "format is missing"), ("format = 2", "not known")]
)
def test_the_format_is_checked(tmp_path, text, message):
    (tmp_path / "case.toml").write_text(text)
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.load_case(tmp_path / "case.toml")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(cfbsim.InputError, match=r"nowhere\.toml does not exist"):
        cfbsim.load_case(tmp_path / "nowhere.toml")


def test_fuel_is_replaced_whole_and_other_tables_merge(write_case):
    text = (
        '[fuel]\nC = 60\nH = 4\nO = 8\nS = 1\nash = 16\nmoisture = 10\nhhv = "24.6 MJ/kg"\n'
        '[operating]\no2 = 4\n[measured]\nfurnace.bed = "870 degC"\n'
    )
    case = cfbsim.load_case(write_case(text))
    assert (case.fuel.lhv, case.fuel.N) == (None, None)
    assert case.operating.steam_flow == pytest.approx(326 / 3.6)
    assert case.measured["furnace.bed"].value == pytest.approx(1143.15)
    assert "economizer.gas_out" in case.measured


def test_with_values_leaves_the_original_alone_and_displaces_alternatives():
    case = shipped("zhundong_100").with_values({"operating.excess_air": 1.3})
    changed = case.with_values({"operating.o2": 4})
    assert (case.operating.excess_air, changed.operating.excess_air) == (1.3, None)
