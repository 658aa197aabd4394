"""The limits in time. The rows are synthetic, so that the answers follow by hand."""

import numpy as np
import polars as pl
import pytest

import cfbsim
from cfbsim.studies.transient.limits import Watch
from tests.support import shipped

CASE = shipped("reheat_440")
AT_REST = {
    "load_pct": 100,
    "steam.flow_kg_s": 122,
    "air.flow_kg_s": 150,
    "steam.vent_kg_s": 0,
    "furnace.bed_C": 880,
    "combustion.o2_dry_pct": 3.5,
    "drum.level_mm": 0,
    "drum.heating_K_min": 0,
    **dict.fromkeys(("steam.pressure_MPa", "steam.set_pressure_MPa"), 13.8),
    **{f"{path}.{key}temperature_C": 540 for path in ("steam", "reheat") for key in ("", "set_")},
}


def crossed(columns, rows_a_piece=100):
    """Of rows that are 10 s apart."""
    count = max(np.size(values) for values in columns.values())
    every = AT_REST | columns | {"time_s": 10 * np.arange(count)}
    rows = pl.DataFrame({key: np.zeros(count) + values for key, values in every.items()})
    watch = Watch(CASE)
    for piece in rows.iter_slices(rows_a_piece):
        watch.add(piece)
    return [excursion.to_dict() for excursion in watch.crossed]


@pytest.mark.parametrize("rows_a_piece", [1, 3, 100])
def test_a_crossing_is_timed_between_the_rows(rows_a_piece):
    (found,) = crossed({"drum.level_mm": [0, 50, 100, 150, 0, 100, 100]}, rows_a_piece)
    assert (found.name, found.limit, found.worst, found.at_s) == ("limits.drum_level", 75, 150, 30)
    assert (found.from_s, found.until_s, found.beyond_s) == (15, 60, (35 - 15) + (60 - 47.5))


@pytest.mark.parametrize(
    ("column", "value", "flag", "worst"),
    [
        ("steam.pressure_MPa", 13.0, "steam_pressure", -0.8),
        ("steam.temperature_C", 551, "steam_temperature", 11),
        ("reheat.temperature_C", 520, "reheat_temperature", -20),
        ("furnace.bed_C", 960, "bed_temperature", 960),
        ("combustion.o2_dry_pct", 1, "o2", 1),
        ("drum.heating_K_min", -3, "drum_heating", -3),
        ("steam.vent_kg_s", 2, "safety_valve", 2),
    ],
)
def test_each_limit_is_watched(column, value, flag, worst):
    (found,) = crossed({column: [AT_REST[column], value]})
    assert (found.flag, found.worst) == (flag, pytest.approx(worst))


def test_steam_that_floats_in_the_steady_state_is_no_fault():
    floating = cfbsim.solve(CASE.with_values({"operating.steam_flow": "176 t/h"}))
    steady = floating.reheat.temperature_C
    assert steady < 540 - 2
    assert not crossed({"load_pct": 40, "reheat.temperature_C": [steady, steady - 14]})
    (found,) = crossed({"load_pct": 40, "reheat.temperature_C": [steady, steady - 16]})
    assert found.worst == pytest.approx(-16, abs=0.01)


def test_a_boiler_at_a_standstill_has_no_steam_temperature_and_no_o2():
    still = {"steam.flow_kg_s": 0, "air.flow_kg_s": 0.1, "load_pct": 5}
    assert not crossed(still | {"steam.temperature_C": [300, 600], "combustion.o2_dry_pct": 0})
