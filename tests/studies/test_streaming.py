"""A history is read, kept and solved in parts, whose sizes must not show in the result."""

import gc
from importlib import import_module

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import cfbsim
from scripts.synthetic_history import TAGS, make_history
from tests.support import shipped, with_smoke

CASE = shipped("zhundong_100").with_values({"air_heater.lag": "40 min"})
SMALL_PARTS = {
    "files.formats.PIECE_BYTES": 60_000,
    "files.spool.BLOCK_ROWS": 250,
    "files.logs.log._IN_MEMORY_BYTES": 40_000,
    "studies.monitoring.record._IN_MEMORY_BYTES": 10_000,
    "studies.monitoring.monitor._IN_MEMORY_BYTES": 100_000,
    "studies.monitoring.replay._CHUNK_ROWS": 170,
}


@pytest.fixture(scope="module")
def history():
    """With a step, and with faults that lie across the ends of parts."""
    rows = make_history(12, 20, {"economizer": lambda day: np.where(day < 8, 1, 0.85)})

    def spoilt(column, first, last, value):
        is_hit = pl.int_range(pl.len()).is_between(first, last)
        return pl.when(is_hit).then(value).otherwise(column).alias(column)

    return rows.with_columns(
        spoilt("bed", 240, 262, 850.0),
        spoilt("exit_gas", 675, 683, 999.9),
        spoilt("steam_flow", 335, 339, 10.0),
        spoilt("o2", 509, 511, None),
    )


def export(history, shape, folder):
    if shape == "wide":
        history.write_csv(folder / "1.csv")
    elif shape == "overlapping and backwards":
        history[400:].write_csv(folder / "1.csv")
        history[:420].reverse().write_csv(folder / "2.csv")
    else:
        long = history.unpivot(index="time", variable_name="tag").sort("time", maintain_order=True)
        quality = pl.when(pl.int_range(pl.len()) % 997 == 0).then(pl.lit("Bad"))
        # The order of day and month shows only in the last row, so all before it must wait.
        long = pl.concat([long, long[-1:].with_columns(time=pl.lit("2026-03-13 00:00:00"))])
        long.with_columns(
            pl.col("time").str.to_datetime().dt.strftime("%d/%m/%Y %H:%M"),
            quality=quality.otherwise(pl.lit("Good")),
        ).write_csv(folder / "1.csv")


def use_small_parts(monkeypatch):
    for place, size in SMALL_PARTS.items():
        module, name = place.rsplit(".", 1)
        monkeypatch.setattr(import_module(f"cfbsim.{module}"), name, size)


def test_the_temporary_files_go_with_the_outcome_and_its_table_stays(
    history, tmp_path, monkeypatch
):
    use_small_parts(monkeypatch)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    outcome = cfbsim.monitor(CASE, history, TAGS)
    table = outcome.table
    assert list(tmp_path.iterdir())
    del outcome
    gc.collect()
    assert not list(tmp_path.iterdir())
    assert table["time"].dt.strftime("%F %T").equals(history["time"])


@pytest.mark.statistical
@pytest.mark.parametrize("shape", with_smoke(["wide", "overlapping and backwards", "long"]))
def test_the_result_does_not_depend_on_the_size_of_a_part(history, shape, tmp_path, monkeypatch):
    export(history, shape, tmp_path)
    whole = cfbsim.monitor(CASE, tmp_path, TAGS)
    use_small_parts(monkeypatch)
    parted = cfbsim.monitor(CASE, tmp_path, TAGS)

    assert len(list(whole.pieces())) == 1 < len(list(parted.pieces()))
    statuses = {status.rpartition(": ")[2] for status in whole.table["status"]}
    assert statuses >= {"ok", "stuck", "far from the model", "shutdown", "transient", "gap"}
    # Within the solver's tolerance, which is 0.01 K. That moves the CO by 2e-4 of itself.
    assert_frame_equal(parted.table, whole.table, rel_tol=3e-4, abs_tol=0.02)
    assert parted.times.equals(whole.table["time"])
    assert parted.steady_logarithms == pytest.approx(whole.steady_logarithms, abs=2e-3, nan_ok=True)
    assert parted.warnings == whole.warnings
    for name, surface in whole.surfaces.items():
        found = parted.surfaces[name]
        assert found.cleanliness_pct == pytest.approx(surface.cleanliness_pct, abs=0.05)
        assert [step.time for step in found.steps] == [step.time for step in surface.steps]
        assert found.alarm == surface.alarm == (name == "economizer")
    for name, errors in whole.errors.items():
        assert dict(parted.errors[name]) == pytest.approx(dict(errors), abs=0.01)
