"""The fastest ramp. A scenario at its rate, and at a faster one, is the reference."""

import json
import pickle
from functools import cache

import pytest

import cfbsim
from cfbsim.studies.transient import ramp
from tests.support import CASES, shipped

CASE = shipped("biomass_130")


@cache
def fastest():
    return cfbsim.ramp(CASE, 100, "70 %", limits="drum.level_mm<=12")


def scenario(rate):
    change = {"at": "1 min", "over": f"{30 / rate} min", "set": {"operating.steam_flow": "-30%"}}
    return cfbsim.simulate(CASE, {"duration": "3 h", "changes": [change]})


def test_the_rate_keeps_the_limits_and_a_faster_one_does_not():
    found = fastest()
    assert [each.limit for each in found.binding] == ["drum.level_mm<=12"]
    assert found.table["drum.level_mm"].max() <= 12
    assert not found.watch.crossed
    assert found.table["load_pct"][-1] == pytest.approx(70)
    assert found.time_s > found.ramp_s + 3600
    slower, faster = (scenario(share * found.rate_pct_per_min) for share in (0.95, 1.05))
    assert slower.table["drum.level_mm"].max() < 12 < faster.table["drum.level_mm"].max()


def test_the_report_opens_with_the_answer(tmp_path):
    found = fastest()
    for name in ("ramp.html", "ramp.json", "ramp.csv"):
        cfbsim.save(found, tmp_path / name)
    answer = f"from 100.0 % to 70.0 % is {found.rate_pct_per_min:g} %/min"
    assert answer in (tmp_path / "ramp.html").read_text(encoding="utf-8")
    assert json.loads((tmp_path / "ramp.json").read_text())["binding"] == found.binding
    assert pickle.loads(pickle.dumps(found)).to_dict() == found.to_dict()


def test_a_step_may_keep_the_limits(cli):
    outcome = cli("ramp", CASES / "biomass_130.toml", "--from", "90", "--to", "89", "--json")
    found = json.loads(outcome.out)
    assert (found["rate_pct_per_min"], found["binding"], found["ramp_s"]) == (None, [], 0)


def test_a_steady_state_beyond_a_limit_is_named_and_can_be_allowed():
    case = CASE.with_values({"limits.bed_low": "860 degC"})
    with pytest.raises(
        cfbsim.NoSolutionError, match=r"steady state at 90.*--allow bed_temperature"
    ):
        cfbsim.ramp(case, 90, 89)
    found = cfbsim.ramp(case, 90, 89, allow="bed_temperature")
    assert [each.bound.name for each in found.watch.crossed] == ["limits.bed_low"]


@pytest.mark.parametrize(
    ("safe_below", "answer", "warning"), [(1, 1, "happens to keep"), (0, 6, "a slower ramp")]
)
def test_slower_is_not_taken_to_be_safer(monkeypatch, safe_below, answer, warning):
    """With a synthetic boiler that also keeps its limits from 4 to 6 %/min."""

    def attempt(search, rate):
        is_safe = 4 < rate < 6 or rate < safe_below
        ending = None if is_safe else cfbsim.NoSolutionError("drum", "dry")
        return ramp.Trial(rate, search.seconds(rate), [], ending, 1800.0, True)

    monkeypatch.setattr(ramp._Search, "attempt", attempt)
    found = cfbsim.ramp(CASE, 100, 95)
    assert 0.99 * answer <= found.rate_pct_per_min < answer
    assert found.binding[0].reason == "drum: dry"
    assert warning in found.warnings[-1]


@pytest.mark.parametrize(
    ("loads", "options", "fault"),
    [
        ((80, 80), {}, "same load"),
        ((100, 0.6), {}, "--to must lie from 5 to 150"),
        (("full", 60), {}, "--from must be"),
        ((100, 60), {"allow": "level"}, "drum_level"),
        ((100, 60), {"limits": "drum.level<=3"}, "drum.level_mm"),
    ],
)
def test_bad_input_is_named(loads, options, fault):
    with pytest.raises(cfbsim.InputError, match=fault):
        cfbsim.ramp(CASE, *loads, **options)
