"""Regression tests: stored files still open whole, and give the released results."""

import hashlib
import tomllib
from operator import attrgetter
from pathlib import Path

import pytest

import cfbsim
from tests.released import record
from tests.released.record import STORED, UNPINNED, keys_of, read_toml, recorded

CHECKSUM = "58496cf047301ee101317f228d136725d8f43c8112c6bbe1366837b712a89e79"
JOBS, OTHER_POINTS = recorded("jobs"), recorded("other_points")
UNITS = read_toml("units.toml")
DISPLACES = {
    ("operating", "reheat_flow"): ("operating", "reheat_share"),
    ("sorbent", "reactivity"): ("sorbent", "capture"),
}
MAY_BE_EMPTY = (".steps", ".suspect_sensors", ".indistinguishable")


def near(value, path):
    """`value` with the tolerance of its unit."""
    if not isinstance(value, float):
        return value
    if path.endswith(("_C", "_K")):
        return pytest.approx(value, abs=1)
    if path.endswith("position_pct"):
        return pytest.approx(value, abs=0.5)
    if "_pct" in path:
        return pytest.approx(value, abs=0.05)
    if "spray" in path:  # a small difference of large heats
        return pytest.approx(value, rel=0.02, abs=0.02)
    return pytest.approx(value, rel=0.005, abs=1e-4)


def differences(old, new, path="", keys_only=False):
    """What `new` has lost or changed. It may have more keys."""
    keys_only = keys_only or UNPINNED.search(path)
    if keys_only and (old is None or (new == [] and path.endswith(MAY_BE_EMPTY))):
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from differences(old[key], new[key], f"{path}.{key}", keys_only)
            else:
                yield f"{path}.{key} is gone"
    elif keys_only and isinstance(old, list) and (entries := keys_of(new)):
        yield from differences(old[0], entries[0], path, keys_only)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from differences(*pair, path)
    elif new != near(old, path):
        yield f"{path} was {old}, and is {new}"


def leaves(table, *key):
    for name, value in table.items():
        yield from leaves(value, *key, name) if isinstance(value, dict) else [((*key, name), value)]


def written(path):
    """Every value of a file and of those that it extends, merged as the manual says."""
    own, merged = read_toml(path), {}
    for base in own.pop("extends", ()):
        merged |= written(Path(path).parent / base)
    replaced = {"name"} | ({"fuel"} & own.keys())
    kept = {key: value for key, value in merged.items() if key[0] not in replaced}
    for name, displaced in DISPLACES.items():
        if name in dict(leaves(own)):
            kept.pop(displaced, None)
    return kept | dict(leaves(own))


def test_the_stored_files_never_change():
    files = {file.relative_to(STORED).as_posix(): file for file in STORED.rglob("[!.]*.*")}
    content = b"".join(name.encode() + files[name].read_bytes() for name in sorted(files))
    assert hashlib.sha256(content).hexdigest() == CHECKSUM


@pytest.mark.parametrize("case", record.CASES)
def test_a_case_opens_whole(case):
    shown = dict(leaves(tomllib.loads(cfbsim.show(cfbsim.load_case(STORED / case)))))
    expected = written(case)
    assert {key: shown.get(key) for key in expected} == expected


@pytest.mark.parametrize("field_test", record.FIELD_TESTS)
def test_a_field_test_opens_whole(field_test):
    expected = dict(leaves(recorded("values_read")[field_test]))
    assert dict(leaves(record.values_read(field_test))) == pytest.approx(expected)


@pytest.mark.parametrize("job", JOBS)
def test_a_job_gives_the_released_keys_and_results(job):
    assert list(differences(JOBS[job], record.outcome(job))) == []


@pytest.mark.parametrize("boiler", OTHER_POINTS)
def test_a_boiler_gives_the_released_results_at_other_points(boiler):
    assert list(differences(OTHER_POINTS[boiler], record.other_points(boiler))) == []


@pytest.mark.parametrize(
    "case", ["cases/zhundong_100.toml", "cases/pc_backpass.toml", "tutorial/plant.toml"]
)
def test_a_stored_calibration_still_gives_intervals(case):
    interval = cfbsim.solve(cfbsim.load_case(STORED / case)).intervals["air_heater.gas_out"]
    assert interval.low_C < interval.calculated_C < interval.high_C


def test_the_fouled_superheater_is_still_alarmed():
    assert record.outcome(record.MONITOR)["surfaces"]["low_superheater"]["alarm"]


@pytest.mark.parametrize(("file", "key"), [(file, key) for file in UNITS for key in UNITS[file]])
def test_every_documented_unit_means_what_it_did(file, key):
    loaded = (cfbsim.load_test if "test_" in file else cfbsim.load_case)(STORED / file)

    def read(amount):
        changed = loaded.with_values({key: amount})
        if key.startswith("components."):
            _, name, own = key.split(".")
            return getattr(changed.components[name], own)
        atmosphere = 101325 if amount.endswith(("(g)", "psig")) else 0
        return attrgetter(key)(changed) + atmosphere

    found = {amount: read(amount) for amount in UNITS[file][key]}
    assert found == pytest.approx(dict.fromkeys(found, read(UNITS[file][key][0])), rel=1e-5)
