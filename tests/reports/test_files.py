"""Written files: their permissions, their folders' names and their size."""

import os
import stat
import sys
import zipfile

import openpyxl
import polars as pl
import pytest

import cfbsim
from cfbsim.studies import rows
from tests.reports.jobs import outcome_of
from tests.support import CASES, IS_THOROUGH, shipped

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has other names and modes")

KINDS = [*(("sweep", own) for own in (".csv", ".parquet", ".xlsx", ".html")), ("optimize", ".json"), ("optimize", ".toml")]  # fmt: skip


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize(("job", "suffix"), KINDS)
def test_a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode(tmp_path, job, suffix):
    out, usual = tmp_path / f"out{suffix}", os.umask(0o027)
    try:
        cfbsim.save(outcome_of(job), out)
        assert mode_of(out) == 0o640
        out.chmod(0o604)
        cfbsim.save(outcome_of(job), out)
        assert mode_of(out) == 0o604
    finally:
        os.umask(usual)


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "real.json").write_text("old")
    (tmp_path / "link.json").symlink_to("real.json")
    cfbsim.save(outcome_of("run"), tmp_path / "link.json")
    assert (tmp_path / "link.json").is_symlink()
    assert "converged" in (tmp_path / "real.json").read_text()


@pytest.mark.parametrize("name", ["unit [1] *?", "~"])
def test_any_folder_name_works_for_input_output_and_temporary_files(
    cli, tmp_path, monkeypatch, name
):
    folder = tmp_path / name
    cfbsim.init(folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    monkeypatch.setattr(rows, "_IN_MEMORY_BYTES", 1)
    history = pl.read_csv(CASES / "zhundong_history_synthetic.csv", skip_rows=1)
    with (folder / "h.parquet").open("wb") as file:
        history.write_parquet(file)
    case, tags = f"{name}/zhundong_100.toml", f"{name}/zhundong_tags.toml"
    outs = [f"--out=./{name}/[o]{suffix}" for suffix in (".csv", ".parquet", ".xlsx", ".html")]
    for job, count in (
        (("sweep", case, "--load", "60,90", "--fuels", f"{name}/fuels.csv"), 2 * len(pl.read_csv(CASES / "fuels.csv"))),
        (("monitor", case, f"{name}/h.parquet", "--tags", tags), len(history)),
        (("monitor", case, f"{name}/*_synthetic.csv", "--tags", tags), len(history)),
    ):  # fmt: skip
        done = cli(*job, *outs)
        assert done.code == 0, done.err
        assert len(pl.read_csv((folder / "[o].csv").read_bytes())) == count
        assert len(pl.read_parquet((folder / "[o].parquet").read_bytes())) == count


def test_a_sheet_may_be_larger_than_a_plain_zip_file_allows(tmp_path, monkeypatch):
    """That is 2 GB, which 700,000 rows pass. Here the limit is lowered to meet a few."""
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 10_000)
    sweep = cfbsim.sweep(shipped("reheat_440"), load="50:100:1")
    cfbsim.save(sweep, tmp_path / "s.xlsx")
    heading, *cells = openpyxl.load_workbook(tmp_path / "s.xlsx").worksheets[0].values
    assert (list(heading), cells) == (sweep.table.columns, sweep.table.rows())


@pytest.mark.skipif(not IS_THOROUGH, reason="it takes minutes")
def test_700_000_rows_go_into_a_workbook(tmp_path):
    sweep = cfbsim.sweep(shipped("reheat_440"), load="50:99.99995:0.0000714")
    cfbsim.save(sweep, tmp_path / "s.xlsx")
    with zipfile.ZipFile(tmp_path / "s.xlsx") as book, book.open("xl/worksheets/sheet1.xml") as xml:
        xml.seek(-100_000, os.SEEK_END)
        assert len(sweep) > 700_000
        assert f'<row r="{len(sweep) + 1}"'.encode() in xml.read()


def test_more_rows_than_a_sheet_holds_are_refused_before_the_work(cli, tmp_path):
    outs = "--out", tmp_path / "s.csv", "--out", tmp_path / "s.xlsx"
    done = cli("sweep", CASES / "reheat_440.toml", "--load", "50:100:0.00001", *outs)
    assert done.code == 2
    assert "Excel holds 1,048,575 rows, not 5,000,001. Use .csv or .parquet." in done.err
    assert not list(tmp_path.iterdir())


def test_a_very_long_name_costs_no_cell_of_its_row(tmp_path):
    fuels = pl.read_csv(CASES / "fuels.csv").head(1).with_columns(name=pl.lit("x" * 40_000))
    sweep = cfbsim.sweep(shipped("reheat_440"), fuels=fuels)
    cfbsim.save(sweep, tmp_path / "s.xlsx")
    _, cells = openpyxl.load_workbook(tmp_path / "s.xlsx").worksheets[0].values
    assert cells[1:] == sweep.table.row(0)[1:]
