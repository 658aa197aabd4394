from itertools import product

import polars as pl
import pytest

import cfbsim
from cfbsim.case.fuels.table import read_fuels
from cfbsim.combustion.deposits import AshAnalysis, acid_dew_point
from cfbsim.combustion.fuel import PARTICLE_KEYS
from cfbsim.reports.style import Style
from cfbsim.solver import batch
from cfbsim.studies import rows
from tests.support import CASES, SHARED, at_load, needs_shared, shipped, stored

CASE, FUELS = shipped("zhundong_100"), CASES / "fuels.csv"


def assert_matches(row, result):
    """Every column that the single run also has."""
    whole, compared = result.to_dict(), 0
    for key, value in row.items():
        found = whole["components"] if key.split(".")[0] in whole["components"] else whole
        for part in key.split("."):
            found = found.get(part) if isinstance(found, dict) else None
        if isinstance(found, float):
            assert value == pytest.approx(
                found, rel=1e-8, abs=0.01 if key.endswith(("_C", "_kW", "_Pa")) else 1e-4
            ), key
            compared += 1
    assert compared > 50


def test_the_documented_command_matches_single_runs(cli, tmp_path):
    out = tmp_path / "sweep.csv"
    assert (
        cli(
            "sweep",
            CASES / "zhundong_100.toml",
            "--load",
            "50:100:5",
            "--fuels",
            FUELS,
            "--out",
            out,
        ).code
        == 0
    )
    table, fuels = pl.read_csv(out), read_fuels(FUELS).written
    assert len(table) == 11 * len(fuels)
    assert set(table["status"]) == {"ok"}
    for row in table.iter_rows(named=True):
        assert_matches(
            row, cfbsim.solve(at_load(CASE, row["load_pct"], {"fuel": fuels[row["fuel"]]}))
        )
    fouling = table.filter("flag.sodium_fouling")["fuel"].unique().to_list()
    assert fouling == ["Sodium-rich coal (synthetic)"]


def test_any_key_can_be_an_axis():
    vary = {
        "operating.feedwater_temperature": "300:320:20 degF",
        "operating.steam_pressure": "9,9.5 MPa(g)",
        "operating.o2": [3.5, 5],
        "furnace.zones": "3,6",
        "economizer.arrangement": "inline,staggered",
    }
    table = cfbsim.sweep(CASE, vary=vary).table
    assert len(table) == 32
    for row in table.iter_rows(named=True):
        values = {
            "operating.feedwater_temperature": f"{row['operating.feedwater_temperature_C']} degC",
            "operating.steam_pressure": f"{row['operating.steam_pressure_MPa']} MPa(a)",
            "operating.o2": row["operating.o2_pct"],
            "furnace.zones": row["furnace.zones"],
            "economizer.arrangement": row["economizer.arrangement"],
        }
        assert_matches(row, cfbsim.solve(CASE.with_values(values)))


def test_the_keys_of_the_particles_vary_without_rebuilding_the_boiler():
    vary = {
        "fuel.size": ["1 mm", "2 mm"],
        "fuel.reactivity": [0.5, 2],
        "fuel.moisture": ["20 %"],
        "fuel.soft_ash_share": ["30 %"],
        "cyclone.cut_size": ["18 um", "25 um"],
        "sorbent.size": ["300 um"],
        "furnace.secondary_air_height": ["3 m"],
        "particles.lift": [12],
    }
    assert [key for key in vary if not CASE.is_direct(key)] == ["fuel.moisture"]
    rows = cfbsim.sweep(CASE, vary=vary).table.to_dicts()
    for row, values in zip(rows, product(*vary.values()), strict=True):
        assert_matches(row, cfbsim.solve(CASE.with_values(dict(zip(vary, values, strict=True)))))


@pytest.mark.parametrize(
    ("cases", "key", "values"),
    [(shipped, "cyclone.efficiency", ["99.9 %", "99 %"]), (stored, "fuel.reactivity", [1, 2])],
)
def test_a_key_that_the_furnace_ignores_is_named(cases, key, values):
    case = cases("reheat_440")
    outcomes = (
        cfbsim.solve(case.with_values({key: values[0]})),
        cfbsim.sweep(case, vary={key: values}),
        cfbsim.optimize(case, vary={key: values, "operating.excess_air": "1.1:1.3"}),
    )
    for outcome in outcomes:
        assert any("ignores" in warning and key in warning for warning in outcome.warnings)


def test_a_blend_is_the_mean_of_its_fuels_by_mass():
    case = stored("zhundong_100")  # whose furnace sees only the mean
    table = cfbsim.sweep(case, fuels=FUELS, blend=("case", "Lignite (synthetic)", "0:100:25")).table
    own, lignite = case.document.data["fuel"], read_fuels(FUELS).written["Lignite (synthetic)"]
    mixed = {
        item: 0.75 * own[item] + 0.25 * lignite[item]
        for item in ("C", "H", "O", "N", "S", "ash", "moisture")
    }
    mixed["volatiles_daf"] = (0.75 * 65.87 * 33.21 + 0.25 * 56 * 48) / (0.75 * 65.87 + 0.25 * 56)
    mixed["ash_analysis"] = {"CaO": (0.75 * 10.23 * 44.86 + 0.25 * 12 * 12) / mixed["ash"]}
    mixed["lhv"] = f"{0.75 * 18.69 + 0.25 * 14.4} MJ/kg"
    assert table["blend_pct"].to_list() == [0, 25, 50, 75, 100]
    assert table["fuel_kg_s"][1] == pytest.approx(
        cfbsim.solve(case.with_values({"fuel": mixed})).fuel_kg_s, rel=1e-5
    )


def test_varying_the_moisture_keeps_the_dry_fuel():
    dry = {
        item: CASE.document.data["fuel"][item] / 0.761 for item in ("C", "H", "O", "N", "S", "ash")
    }
    dry |= {
        "basis": "dry",
        "moisture": 35,
        "volatiles_daf": 33.21,
        **{key: value for key, value in CASE.document.data["fuel"].items() if key in PARTICLE_KEYS},
        "ash_analysis": {"CaO": 44.86},
        "hhv": f"{CASE.fuel.as_received.hhv / 0.761} J/kg",
    }
    (row,) = cfbsim.sweep(CASE, vary={"fuel.moisture": [35]}).table.iter_rows(named=True)
    assert_matches(row, cfbsim.solve(CASE.with_values({"fuel": dry})))


@needs_shared
def test_the_published_fuels_are_read_as_they_are():
    table = cfbsim.sweep(CASE, load="50,100", fuels=SHARED / "fuels.csv").table
    assert table["status"].to_list() == ["ok"] * 20


def test_a_failed_point_has_a_reason_and_no_numbers_and_the_rest_go_on():
    outcome = cfbsim.sweep(CASE, vary={"operating.feedwater_temperature": "158,335,160 degC"})
    first, failed, last = outcome.table.iter_rows(named=True)
    assert (first["status"], last["status"]) == ("ok", "ok")
    assert failed["status"].startswith("drum: the feedwater is at or above saturation")
    assert failed["fuel_kg_s"] is failed["flag.bed_temperature"] is None
    assert "1 point has no solution" in outcome.warnings[-1]


def test_stragglers_go_to_scipy(monkeypatch):
    expected = cfbsim.sweep(CASE, load="50,100").table["fuel_kg_s"].to_list()
    monkeypatch.setattr(batch, "MOST_PASSES", 2)
    assert cfbsim.sweep(CASE, load="50,100").table["fuel_kg_s"].to_list() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("flag", "values"),
    [
        ("bed_temperature", {"panels.factor": 0.1, "furnace.factor": 0.6}),
        ("spray_exhausted", {"platen.factor": 0.1}),
        ("fluidizing_velocity", {"operating.excess_air": 1.8}),
        (
            "steaming_economizer",
            {"operating.feedwater_temperature": "295 degC", "economizer.factor": 2},
        ),
        ("acid_dew_point", {"air_heater.factor": 3}),
        ("defluidization", {"furnace.coarse_size": "10 mm"}),
        ("defluidization", {"operating.primary_air_flow": "90000 Nm3/h"}),
        ("sncr_window", {"operating.steam_flow": "260 t/h"}),
        ("emissions", {"limits.nox": "100 mg/Nm3"}),
        ("emissions", {"limits.so2": "35 mg/Nm3"}),
        ("agglomeration", {"fuel.ash_analysis": {"K2O": 20, "Fe2O3": 1}}),
        ("chlorine_corrosion", {"fuel.Cl": 0.3}),
        ("outside_calibration", {"operating.steam_flow": "350 t/h"}),
    ],
)
def test_each_flag_rises_with_its_warning(flag, values):
    # Its sodium always gets a warning.
    case = CASE.with_values(dict.fromkeys(["fuel.ash_analysis", "reference.fuel.ash_analysis"]))
    assert not cfbsim.sweep(case).table[f"flag.{flag}"][0]
    assert cfbsim.solve(case).warnings == []
    assert cfbsim.sweep(case.with_values(values)).table[f"flag.{flag}"][0]
    assert cfbsim.solve(case.with_values(values)).warnings


@pytest.mark.parametrize(("ppm", "celsius"), [(1, 115.6), (10, 137.3)])
def test_the_acid_dew_point_of_verhoff_and_banchero(ppm, celsius):
    assert acid_dew_point(101325, 0.1, ppm * 1e-6) - 273.15 == pytest.approx(celsius, abs=0.1)


def test_the_sodium_screen_goes_by_the_kind_of_ash():
    assert AshAnalysis(Na2O=4.12, CaO=44.86, MgO=4.93, Fe2O3=1.41, SiO2=2.82, Al2O3=6.1).fouls
    assert not AshAnalysis(Na2O=2, CaO=44.86, Fe2O3=1.41, SiO2=2.82).fouls
    assert AshAnalysis(Na2O=2, CaO=3, Fe2O3=20, SiO2=45, Al2O3=25).fouls


def test_intervals_match_those_of_a_single_run():
    row = cfbsim.sweep(CASE, load="60,70", intervals=True).table.row(1, named=True)
    single = cfbsim.solve(at_load(CASE, 70)).intervals["economizer.gas_out"]
    assert row["economizer.gas_out_u95_K"] == pytest.approx(
        single.high_C - single.calculated_C, abs=0.01
    )


def test_ctrl_c_keeps_the_finished_rows(cli, tmp_path, monkeypatch):
    add = rows.SpooledRows.add

    def add_once(self, piece):
        add(self, piece)
        raise KeyboardInterrupt

    monkeypatch.setattr(rows.SpooledRows, "add", add_once)
    done = cli(
        "sweep", CASES / "zhundong_100.toml", "--load", "50:100:0.001", "--out", tmp_path / "s.csv"
    )
    assert done.code == 130
    assert pl.read_csv(tmp_path / "s.csv")["status"].to_list() == ["ok"] * batch.CHUNK_POINTS


def test_a_large_table_waits_on_disk_and_comes_back_whole(monkeypatch, tmp_path):
    expected = cfbsim.sweep(CASE, load="50:100:0.005").table
    monkeypatch.setattr(rows, "_IN_MEMORY_BYTES", 4e6)
    spilled = cfbsim.sweep(CASE, load="50:100:0.005")
    cfbsim.save(spilled, tmp_path / "s.parquet")
    cfbsim.save(spilled, tmp_path / "s.csv")
    assert pl.read_csv(tmp_path / "s.csv", schema=expected.schema).equals(expected)
    assert pl.read_parquet(tmp_path / "s.parquet").equals(expected)


def test_both_ends_are_included_whatever_the_step():
    assert cfbsim.sweep(CASE, load="50:100:20").table["load_pct"].to_list() == [50, 70, 90, 100]
    assert cfbsim.sweep(CASE, load="100:50:25").table["load_pct"].to_list() == [100, 75, 50]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"load": "50:100:1e-9"}, "over the limit of 10,000,000"),
        (
            {"load": "50:100:0.01", "vary": {"operating.excess_air": "1.1:1.8:0.0001"}},
            "over the limit",
        ),
        ({"load": "50:100"}, "is not start:stop:step"),
        ({"load": "50:100:0"}, "step that is not 0"),
        ({"load": "0.5:1:0.1"}, "must lie from 5 to 150"),
        ({"vary": {"operating.exces_air": "1.2"}}, 'Did you mean "excess_air"'),
        ({"vary": {"economiser.factor": "1"}}, 'Did you mean "economizer"'),
        ({"vary": {"operating.excess_air": "0.5:2:0.5"}}, "out of range"),
        ({"fuels": FUELS, "blend": ("case", "Lignite synthetic", [10])}, "Did you mean"),
    ],
)
def test_bad_sweeps_are_refused(arguments, message):
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.sweep(CASE, **arguments)


def test_a_gauge_pressure_follows_a_varied_barometer():
    vary = {"operating.site_pressure": "100,70 kPa", "operating.steam_pressure": ["9 MPa(g)"]}
    table = cfbsim.sweep(CASE, vary=vary).table
    assert table.select("operating.site_pressure_kPa", "steam.pressure_MPa").rows() == [
        (100, 9.1),
        (70, 9.07),
    ]


def test_a_varied_fuel_keeps_its_warnings():
    assert any(
        "the analysis suggests" in w
        for w in cfbsim.sweep(CASE, vary={"fuel.lhv": "16,19 MJ/kg"}).warnings
    )


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"operating.o2": [3], "operating.excess_air": [1.2]}, "set the same thing"),
        ({"economizer.factor": [1], "components.economizer.factor": [2]}, "set the same thing"),
        ({"fuel.moisture": [20], "fuel.lhv": ["19 MJ/kg"]}, "cannot be varied together"),
        ({"sorbent.caco3": [50, 95], "sorbent.mgco3": [1, 40]}, "more than 100 %"),
        ({"economizer.area": "1,500 m2"}, "looks like one number"),
    ],
)
def test_axes_that_would_mislabel_rows_are_refused(vary, message):
    with pytest.raises(cfbsim.InputError, match=message):
        cfbsim.sweep(CASE, vary=vary)


def test_too_many_rows_for_excel_are_refused_at_the_start(cli, tmp_path):
    done = cli(
        "sweep",
        CASES / "zhundong_100.toml",
        "--load",
        "50:100:0.00001",
        "--out",
        tmp_path / "s.xlsx",
    )
    assert done.code == 2
    assert "Excel holds" in done.err


def test_a_varied_bed_pressure_drop_brings_its_furnace_to_a_case_that_has_none():
    key = "operating.bed_pressure_drop"
    case = shipped("industrial_75").with_values({key: None, "reference": None})
    drops = ["5 kPa", "9 kPa"]
    for row, drop in zip(
        cfbsim.sweep(case, vary={key: drops}).table.to_dicts(), drops, strict=True
    ):
        assert_matches(row, cfbsim.solve(case.with_values({key: drop})))
        assert row["solids.inventory_t"]


def test_a_status_can_be_said_in_another_language():
    outcome = cfbsim.sweep(CASE, vary={"operating.feedwater_temperature": "340 degC"})
    (status,) = outcome.table["status"]
    assert outcome.why_unsolved == status
    assert Style("zh").cell(outcome.status_notes[status]).startswith("锅筒：给水")


def test_a_wrong_basis_of_a_blend_is_refused_even_with_no_blend():
    with pytest.raises(cfbsim.InputError, match='not by "volume"'):
        cfbsim.sweep(shipped("reheat_440"), blend_by="volume")
