"""Regression tests: stored files still open whole, and give the released results."""

import tomllib
from operator import attrgetter
from pathlib import Path

import pytest

import cfbsim
from tests.released import record
from tests.released.comparing import CORRECTIONS, changes, corrected, differences, expected
from tests.released.releases import MONITOR, RELEASES, for_each

DISPLACES = {
    ("operating", "reheat_flow"): ("operating", "reheat_share"),
    ("operating", "coil_temperature"): ("operating", "air_temperature"),
    ("sorbent", "reactivity"): ("sorbent", "capture"),
}
UNITS = [
    pytest.param(release.folder / file, key, amounts, id=f"{release}-{key}")
    for release in RELEASES
    for file, keys in release.read_toml("units.toml").items()
    for key, amounts in keys.items()
]


def leaves(table, *key):
    for name, value in table.items():
        yield from leaves(value, *key, name) if isinstance(value, dict) else [((*key, name), value)]


def written(release, path):
    """Every value of a file and of those that it extends, merged as the manual says."""
    own, merged = release.read_toml(path), {}
    for base in own.pop("extends", ()):
        merged |= written(release, Path(path).parent / base)
    replaced = {"name"} | ({"fuel"} & own.keys())
    kept = {key: value for key, value in merged.items() if key[0] not in replaced}
    for name, displaced in DISPLACES.items():
        if name in dict(leaves(own)):
            kept.pop(displaced, None)
    return kept | dict(leaves(own))


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_stored_files_never_change(release):
    assert record.checksum(release) == release.checksum


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_all_that_was_recorded_is_checked(release):
    assert list(release.recorded("jobs")) == release.jobs
    assert list(release.recorded("other_points")) == release.boilers
    assert list(release.recorded("values_read")) == release.field_tests


@for_each("case", lambda release: release.boilers + release.sections)
def test_a_case_opens_whole(release, case):
    shown = dict(leaves(tomllib.loads(cfbsim.show(cfbsim.load_case(release.folder / case)))))
    stored = written(release, case)
    assert {key: shown.get(key) for key in stored} == stored


@for_each("field_test", lambda release: release.field_tests)
def test_a_field_test_opens_whole(release, field_test):
    released = dict(leaves(release.recorded("values_read")[field_test]))
    assert dict(leaves(record.values_read(release, field_test))) == pytest.approx(released)


@for_each("job", lambda release: [job for job in release.jobs if job.startswith("new ")])
def test_a_new_boiler_has_the_released_keys(release, job):
    """It is designed with today's furnace. The files that it wrote then keep their results."""
    old, new = record.keys_of(expected(release, job)), record.outcome(release, job)
    assert list(changes(old, new, release.is_exact, keys_only=True)) == []


@for_each("job", lambda release: [job for job in release.jobs if not job.startswith("new ")])
def test_a_job_gives_the_released_keys_and_results(release, job):
    old, new = expected(release, job), record.outcome(release, job)
    assert differences(old, new, release.holds_exactly(job)) == []


@for_each("boiler", lambda release: release.boilers)
def test_a_boiler_gives_the_released_results_at_other_points(release, boiler):
    old, new = expected(release, boiler), record.other_points(release, boiler)
    assert list(differences(old, new, release.is_exact)) == []


def test_each_correction_names_a_recorded_job_and_says_why():
    jobs = [(each.commit, job) for each in RELEASES for job in each.jobs + each.boilers]
    for correction in CORRECTIONS:
        assert (correction["release"], correction["job"]) in jobs
        assert correction["why"]


def test_a_correction_replaces_only_the_result_that_it_names():
    old = {"table": {"furnace.bed_C": [850.0, 860.0]}}
    correction = {"key": "table.furnace.bed_C.1", "wrong": 860.0, "right": 860.02}
    right = corrected(old, correction)
    assert list(differences(right, old, is_exact=True)) == [
        "table.furnace.bed_C.1 was 860.02, and is 860.0"
    ]
    for mistake in ({"key": "table.furnace.bed_C.2"}, {"wrong": 850.0}):
        with pytest.raises(LookupError):
            corrected(old, correction | mistake)


@for_each("case", lambda release: release.calibrated)
def test_a_stored_calibration_still_gives_intervals(release, case):
    interval = cfbsim.solve(cfbsim.load_case(release.folder / case)).intervals["air_heater.gas_out"]
    assert interval.low_C < interval.calculated_C < interval.high_C


@pytest.mark.parametrize("release", RELEASES, ids=str)
def test_the_fouled_superheater_is_still_alarmed(release):
    assert record.outcome(release, MONITOR)["surfaces"]["low_superheater"]["alarm"]


@pytest.mark.parametrize(("file", "key", "amounts"), UNITS)
def test_every_documented_unit_means_what_it_did(file, key, amounts):
    loaded = (cfbsim.load_test if "test_" in file.name else cfbsim.load_case)(file)

    def read(amount):
        changed = loaded.with_values({key: amount})
        if key.startswith("components."):
            _, name, own = key.split(".")
            return getattr(changed.components[name], own)
        atmosphere = 101325 if amount.endswith(("(g)", "psig")) else 0
        return attrgetter(key)(changed) + atmosphere

    found = {amount: read(amount) for amount in amounts}
    assert found == pytest.approx(dict.fromkeys(found, read(amounts[0])), rel=1e-5)
