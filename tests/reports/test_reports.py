import json

import openpyxl
import polars as pl
import pytest

import cfbsim
from cfbsim.reports import page
from cfbsim.reports.saving import report_of
from cfbsim.reports.style import Style
from tests.browser import assert_draws, open_page
from tests.reports import jobs
from tests.support import CASES, shipped, stored

CASE = CASES / "zhundong_100.toml"
JOBS = {
    "run": (["run", CASE], 7),
    "cfb test": (["efficiency", CASES / "test_cfb_440.toml"], 2),
    "grate test": (["efficiency", CASES / "test_grate_10.toml"], 2),
    "sweep": (["sweep", CASE, "--load", "50:100:10", "--fuels", CASES / "fuels.csv"], 13),
    "fuels alone": (["sweep", CASE, "--fuels", CASES / "fuels.csv"], 13),
    "calibrate": (["calibrate", CASE, CASES / "zhundong_50.toml"], 2),
}
HOSTILE = [
    '=HYPERLINK("x")',
    "</script><img src=x onerror=console.log(1)>",
    '<a href="x">y</a>',
    "<r><t>{0}</t></r>",
]


@pytest.mark.browser
@pytest.mark.parametrize("style", [[], ["--lang", "zh", "--units", "us"]], ids=["en", "zh"])
@pytest.mark.parametrize("job", JOBS)
def test_each_page_draws_its_charts_with_no_error_and_no_request(
    browser, cli, tmp_path, job, style
):
    arguments, charts = JOBS[job]
    assert (
        cli(
            *arguments, *style, "--out", tmp_path / "page.html", "--out", tmp_path / "book.xlsx"
        ).code
        == 0
    )
    assert_draws(browser, tmp_path / "page.html", charts)
    assert openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames[-1] == (
        "输入" if style else "Inputs"
    )


@pytest.mark.browser
def test_the_browser_check_sees_errors_and_requests(browser, tmp_path):
    path = tmp_path / "page.html"
    cfbsim.save(cfbsim.solve(shipped("zhundong_100")), path)
    path.write_text(
        path.read_text(encoding="utf-8") + '<img src="picture.png"><script>nothing()</script>',
        encoding="utf-8",
    )
    logged = " ".join(open_page(browser, path).console)
    assert "picture.png" in logged
    assert "nothing is not defined" in logged


@pytest.mark.browser
@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize("job", jobs.JOBS)
def test_each_page_fits_a_phone(browser, tmp_path, job, lang):
    cfbsim.save(jobs.outcome_of(job), tmp_path / "page.html", lang=lang)
    assert "width=device-width" in (tmp_path / "page.html").read_text(encoding="utf-8")
    opened = open_page(browser, tmp_path / "page.html", width=400)
    assert (opened.overflow, opened.console) == (0, [])


@pytest.mark.browser
def test_the_browser_check_sees_a_page_that_is_too_wide_for_a_phone(browser, tmp_path):
    (tmp_path / "page.html").write_text('<!DOCTYPE html><p style="width: 420px">wide</p>')
    assert open_page(browser, tmp_path / "page.html", width=400).overflow > 0


@pytest.mark.parametrize("job", jobs.JOBS)
def test_a_report_has_few_headline_figures(job):
    assert 0 < sum(bool(amount) for _, amount in report_of(jobs.outcome_of(job)).headline) <= 8


def test_parallel_passes_are_labelled_lanes():
    result = jobs.outcome_of("run")
    parts = result.components
    shares = [parts[name].position_pct for name in ("split_pass", "air_heaters")]
    labels = [
        f"Lane {number}: {share:.0f} %"
        for first in shares
        for number, share in ((1, first), (2, 100 - first))
    ]
    profile, heat, *_ = report_of(result).charts(Style())
    for chart in (profile, heat):
        assert [note["text"] for note in chart.layout["annotations"]] == labels
    band = heat.layout["shapes"][1]
    duty = sum(
        parts[name].duty_kW for name in ("final_superheater", "enclosure", "low_superheater")
    )
    assert band["x1"] - band["x0"] == pytest.approx(duty / 1000, abs=1e-3)


def test_a_workbook_is_ready_to_print(tmp_path):
    cfbsim.save(jobs.outcome_of("run"), tmp_path / "r.xlsx")
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.active.title == "Overview"
    assert all(sheet.sheet_properties.pageSetUpPr.fitToPage for sheet in book)
    assert book["Inputs"].print_title_rows == "$1:$2"
    summary = book["Summary"]
    assert [summary[cell].alignment.horizontal for cell in ("A2", "C2", "C3")] == [
        "left",
        "right",
        "right",
    ]
    for heading in summary[2][:3]:
        assert summary.column_dimensions[heading.column_letter].width > len(heading.value)


def sheet_rows(book, name):
    return {row[0]: row[1:] for row in book[name].iter_rows(values_only=True)}


def test_the_workbook_matches_the_json(cli, tmp_path):
    result = json.loads(cli("run", CASE, "--json", "--out", tmp_path / "r.xlsx").out)
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == [
        "Summary",
        "Fuel",
        "Gas enthalpy",
        "Overview",
        "Furnace",
        "Losses",
        "Exergy",
        "Inputs",
    ]
    summary = sheet_rows(book, "Summary")
    assert list(summary["Quantity"][1:]) == list(result["components"])
    for label, unit, key, factor in [
        ("Gas in", "°C", "gas_in_C", 1),
        ("Gas out", "°C", "gas_out_C", 1),
        ("Fluid out", "°C", "fluid_out_C", 1),
        ("Fluid flow", "t/h", "fluid_kg_s", 3.6),
        ("Duty", "MW", "duty_kW", 1e-3),
        ("K", "W/(m² K)", "k_W_m2K", 1),
        ("Heating surface", "m²", "area_m2", 1),
    ]:
        expected = [
            part.get(key) and pytest.approx(part[key] * factor)
            for part in result["components"].values()
        ]
        assert list(summary[label]) == [unit, *expected]
    asme, losses = result["efficiency"]["asme_ptc4"], sheet_rows(book, "Losses")
    assert losses["Dry gas"][:2] == pytest.approx(
        [asme[b]["losses_pct"]["dry_gas"] for b in ("hhv", "lhv")]
    )
    assert losses["Gross efficiency"][2] == pytest.approx(
        result["efficiency"]["dlt964"]["gross_pct"]
    )
    assert sheet_rows(book, "Exergy")["furnace"][0] == pytest.approx(
        result["exergy"]["streams"]["combustion_pct"]["furnace"]
    )
    assert sheet_rows(book, "Overview")["Fuel"][0] == pytest.approx(result["fuel_kg_s"] * 3.6)
    assert sheet_rows(book, "Fuel")["LHV"][0] == pytest.approx(18690)
    furnace, solids = sheet_rows(book, "Furnace"), result["solids"]
    for label, key in {
        "Height": "top_m",
        "Density": "density_kg_m3",
        "O2, dry": "o2_dry_pct",
    }.items():
        assert furnace[label][1:] == pytest.approx([zone[key] for zone in result["furnace_zones"]])
    carbon = result["combustion"]["carbon_in_bottom_ash_pct"]
    assert furnace["Bottom ash"][:3] == pytest.approx(
        [3.6 * solids["bottom_ash_kg_s"], solids["bottom_ash_median_um"], carbon]
    )


@pytest.mark.parametrize("source", [shipped, stored])
def test_the_enthalpy_table_matches_the_gas_that_leaves_the_furnace(source, tmp_path):
    result = cfbsim.solve(source("zhundong_100"))
    cfbsim.save(result, tmp_path / "r.xlsx")
    table = sheet_rows(openpyxl.load_workbook(tmp_path / "r.xlsx"), "Gas enthalpy")
    leaving = next(s for s in result.streams if (s.name, s.source) == ("flue gas", "furnace"))
    at_exit = table[800][3] + (table[900][3] - table[800][3]) * (leaving.temperature_C - 800) / 100
    assert (at_exit - table[100][3] / 4) * result.fuel_kg_s == pytest.approx(
        leaving.enthalpy_kW, rel=1e-3
    )


@pytest.fixture
def hostile_sweep(tmp_path):
    fuels = (
        pl.read_csv(CASES / "fuels.csv").head(len(HOSTILE)).with_columns(name=pl.Series(HOSTILE))
    )
    fuels.write_csv(tmp_path / "fuels.csv")
    case = shipped("zhundong_100").with_values({"name": HOSTILE[1]})
    return cfbsim.sweep(case, load="60,80", fuels=tmp_path / "fuels.csv")


def test_names_stay_text_in_tables(hostile_sweep, tmp_path):
    cfbsim.save(hostile_sweep, tmp_path / "s.csv")
    cfbsim.save(hostile_sweep, tmp_path / "s.xlsx")
    assert pl.read_csv(tmp_path / "s.csv")["fuel"][0] == "'" + HOSTILE[0]
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    assert not any(
        cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row
    )
    assert [row[0].strip() for row in book["Rows"].iter_rows(min_row=2, values_only=True)][
        ::2
    ] == HOSTILE


@pytest.mark.smoke
@pytest.mark.browser
def test_names_stay_text_in_a_page(browser, hostile_sweep, tmp_path):
    cfbsim.save(hostile_sweep, tmp_path / "s.html")
    assert_draws(browser, tmp_path / "s.html", 13)


def test_a_failed_write_leaves_the_old_file_and_no_scrap(tmp_path, monkeypatch):
    def fail_half_way(report, style, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(page, "write_page", fail_half_way)
    (tmp_path / "r.html").write_text("old")
    with pytest.raises(cfbsim.InputError, match="No space left"):
        cfbsim.save(cfbsim.solve(shipped("zhundong_100")), tmp_path / "r.html")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("r.html", "old")]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fuels.csv", "is one of the inputs"),
        ("s.txt", "must end in"),
        ("no/s.csv", "does not exist"),
    ],
)
def test_a_bad_output_is_refused(cli, tmp_path, name, message):
    original = (CASES / "fuels.csv").read_bytes()
    (tmp_path / "fuels.csv").write_bytes(original)
    done = cli("sweep", CASE, "--fuels", tmp_path / "fuels.csv", "--out", tmp_path / name)
    assert (done.code, (tmp_path / "fuels.csv").read_bytes()) == (2, original)
    assert message in done.err


def test_init_copies_the_examples_and_overwrites_nothing(cli, tmp_path):
    (tmp_path / "fuels.csv").write_text("mine")
    assert "kept " in cli("init", tmp_path).out
    assert (tmp_path / "fuels.csv").read_text() == "mine"
    assert {file.name for file in tmp_path.iterdir()} == {
        file.name for file in CASES.iterdir() if file.is_file()
    }


def test_a_test_without_exergy_has_no_empty_columns_and_calls_a_negative_loss_a_gain(cli, tmp_path):
    in_scope = "--set", "test.steam_pressure=2.5 MPa(g)"
    done = cli(
        "efficiency", CASES / "test_cfb_440.toml", *in_scope, "--out", tmp_path / "page.html"
    )
    assert "In heat" in done.out
    assert "In exergy" not in done.out
    assert ["GB/T", "10180", "Heat"] in [line.split() for line in done.out.splitlines()]
    assert "a gain of 0.08 %" in (tmp_path / "page.html").read_text(encoding="utf-8")
