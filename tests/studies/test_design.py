"""From a nameplate to a boiler."""

import json
import tomllib

import pytest

import cfbsim
from cfbsim.case.writing import to_toml
from tests.studies.nameplates import nameplates
from tests.support import CASES, IS_THOROUGH, assert_conserves, assert_no_crossing, at_load

FUELS = "bituminous", "lignite", "anthracite", "wood"
CHAR_PCT = {"anthracite": (3, 8), "bituminous": (0.8, 4), "wood": (0, 0.7)}  # of the bed
INLINE = ("load_curves",), ("fans",)
PLATE = {"steam_flow": "240 t/h", "steam_pressure": "9.8 MPa(g)", "steam_temperature": "540 degC"}


def options(**changes):
    return [f"--{key.replace('_', '-')}={value}" for key, value in (PLATE | changes).items()]


@pytest.mark.statistical
@pytest.mark.parametrize("fuel", FUELS)
def test_realistic_nameplates_give_working_boilers(fuel):
    for plate in nameplates(100 if IS_THOROUGH else 12):
        design = cfbsim.new(**plate, fuel=fuel)
        full, half = design.result, cfbsim.solve(at_load(design.case, 50))
        for key in ("steam", "reheat"):
            if wanted := plate[f"{key}_temperature"]:
                held = getattr(full, key).temperature_C
                assert held == pytest.approx(float(wanted[:3]), abs=0.01), plate
        assert 780 < full.components["furnace"].bed_C < 980, plate
        assert 110 < full.exit_gas.temperature_C < 175, plate
        assert 83 < full.efficiency.dlt964.gross_pct < 95, plate
        assert 83 < full.efficiency.asme_ptc4.lhv.fuel_pct < 95, plate
        assert half.balance.energy < 1e-6, plate
        assert_no_crossing(full)


@pytest.mark.parametrize("fuel", FUELS)
@pytest.mark.parametrize("flow", [35, 240, 900])
def test_a_new_furnace_behaves_as_a_cfb_does(flow, fuel):
    """The windows are judgement, from plants without external exchangers."""
    design = cfbsim.new(**PLATE | {"steam_flow": f"{flow} t/h"}, fuel=fuel)
    case, solids = design.case, design.result.solids
    assert case.has_particles
    assert not any("ignores" in warning for warning in design.warnings)
    full = design.result.components["furnace"]
    low, _ = (cfbsim.solve(at_load(case, load)).components["furnace"] for load in (40, 30))
    assert 0 < full.bed_C - full.gas_out_C < 45
    assert low.bed_C - low.gas_out_C > 70
    assert low.upper_pressure_drop_Pa < 650
    assert 700 < full.upper_pressure_drop_Pa < 2400
    least, most = CHAR_PCT.get(fuel, (0, 4))
    assert least < 100 * solids.char_t / solids.inventory_t < most

    def efficiency(ratio):
        return cfbsim.solve(
            case.with_values({"operating.excess_air": ratio})
        ).efficiency.dlt964.gross_pct

    assert efficiency(1.1) < efficiency(1.15) > efficiency(1.3)


def test_hot_air_and_height_are_near_those_of_real_boilers():
    """See docs/reference/design-rules.md. The rules were chosen with these figures in view."""
    dg75 = cfbsim.new(
        steam_flow="75 t/h",
        steam_pressure="3.82 MPa(g)",
        steam_temperature="450 degC",
        fuel="anthracite",
    )
    xinan = cfbsim.new(**PLATE | {"steam_flow": "75 t/h"})
    hot_air = [design.result.components["air_heater"].fluid_out_C for design in (dg75, xinan)]
    assert hot_air == pytest.approx([180, 216], abs=12)
    karlstad = cfbsim.new(
        steam_flow="28.9 kg/s",
        steam_pressure="67 bar(a)",
        steam_temperature="505 degC",
        fuel="wood",
    )
    assert karlstad.case.furnace.height == pytest.approx(20, rel=0.1)


def test_a_fuel_keeps_its_own_particles_and_the_rest_are_marked_assumed(tmp_path):
    fuel = tomllib.loads((CASES / "industrial_75.toml").read_text())["fuel"] | {"size": "0.9 mm"}
    (tmp_path / "coal.toml").write_text(to_toml({"fuel": fuel}, {}))
    case = cfbsim.new(**PLATE, fuel=tmp_path / "coal.toml").case
    assert case.fuel.size == pytest.approx(0.9e-3)
    keys = "fuel.size", "fuel.soft_ash_share", "fuel.reactivity", "cyclone.cut_size", "sorbent.size"
    assert [key for key in keys if not case.document.is_assumed(case.full_key(key))] == [
        "fuel.size"
    ]


def test_lagiszas_nameplate_gives_its_furnace():
    """Błaszczuk, Zylka and Leszczynski (2016): 27.6 m by 10.6 m, and 48 m high."""
    design = cfbsim.new(
        steam_flow="1296 t/h",
        steam_pressure="27.5 MPa(a)",
        steam_temperature="560 degC",
        reheat_temperature="580 degC",
        feedwater_temperature="290 degC",
        fuel=CASES / "supercritical_1296.toml",
    )
    furnace = design.case.components["furnace"]
    assert (furnace.cross_section, furnace.height) == pytest.approx((27.6 * 10.6, 48), rel=0.2)
    assert design.case.graph.is_once_through
    assert_conserves(design.result)


def test_the_file_runs_marks_its_assumptions_and_is_not_overwritten(cli, tmp_path):
    path = tmp_path / "boiler.toml"
    made = json.loads(cli("new", *options(), "--out", path, "--json").out)
    assert json.loads(cli("run", path, "--json").out) == made["result"]
    document = cfbsim.load_case(path).document

    def keys(table, *key):
        for name, value in table.items():
            yield from (
                keys(value, *key, name)
                if isinstance(value, dict) and key[:1] not in INLINE
                else [(*key, name)]
            )

    stated = [
        key[-1] for key in keys(tomllib.loads(path.read_text())) if not document.is_assumed(key)
    ]
    assert stated == ["format", "name", "rated_steam_flow", *PLATE]

    path.write_text("mine")
    assert "exists already" in cli("new", *options(), "--out", path).err
    assert path.read_text() == "mine"
    assert cli("new", *options(), "--out", path, "--force", "--lang", "zh").code == 0
    assert "format = 1" in path.read_text()


def test_saturated_steam_needs_no_superheater_and_a_table_gives_its_first_fuel():
    design = cfbsim.new(
        steam_flow="20 t/h",
        steam_pressure="1.25 MPa(g)",
        steam_temperature="194 degC",
        fuel=CASES / "fuels.csv",
    )
    assert design.case.paths.steam == ()
    assert design.case.fuel.as_received.lhv == 19.11e6
    assert "saturated" in design.warnings[0]
    assert any("first fuel, Zhundong design" in warning for warning in design.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"steam_temperature": "250 degC"}, '--steam-temperature "250 degC" is below saturation, 310'),
        ({"steam_pressure": "9.8 MPa"}, '--steam-pressure "9.8 MPa" does not say gauge or absolute'),
        ({"steam_flow": "240 kg/h"}, '--steam-flow "240 kg/h" is out of range'),
        ({"feedwater_temperature": "315 degC"}, '--feedwater-temperature "315 degC" is too near boiling'),
        ({"reheat_temperature": "330 degC"}, '--reheat-temperature "330 degC" is hardly above'),
        ({"reheat_temperature": "540 degC", "steam_temperature": "350 degC"}, "would send back wet steam"),
        ({"steam_pressure": "25 MPa(a)", "steam_temperature": "400 degC"}, "too low for a once-through"),
        ({"fuel": "lignit"}, 'Did you mean "lignite"'),
    ],
)  # fmt: skip
def test_an_impossible_nameplate_names_the_value(cli, tmp_path, changes, message):
    done = cli("new", *options(**changes), "--out", tmp_path / "boiler.toml")
    assert (done.code, list(tmp_path.iterdir())) == (2, [])
    assert message in done.err
