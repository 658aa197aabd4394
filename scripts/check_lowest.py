"""Checks that the lower bounds in pyproject.toml give the same results as the tested versions.

    check_lowest.py pins       prints the bounds as exact requirements
    check_lowest.py PYTHON     runs the jobs with this Python and with that one, and compares

`make lowest` does both.
"""

import csv
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).parents[1]
CASES = ROOT / "cases"
LIMITS = {"K": 0.1, "% of spray": 0.5}
LEAST_SPRAY = 0.01  # kg/s; keeps a shut valve from dividing by zero


def pins():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
        if not (bound := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
            sys.exit(f"{requirement} has no lower bound.")
        yield f"{bound[1]}=={bound[2]}"


def jobs():
    """Each job's arguments, by the name of the file that is compared."""
    found = {}
    for case in sorted(CASES.glob("*.toml")):
        data = tomllib.loads(case.read_text(encoding="utf-8"))
        if "name" in data and not case.name.startswith("scenario_"):  # nor a tag file or a part
            found[f"{case.stem}.json"] = ["efficiency" if "test" in data else "run", case.name]
    found["sweep.csv"] = ["sweep", "reheat_440.toml", "--load=50:100:10", "--fuels=fuels.csv"]
    found["simulate.csv"] = ["simulate", "biomass_130.toml", "scenario_ramp.toml"]
    history = ["zhundong_history_synthetic.csv", "--tags=zhundong_tags.toml"]
    found["monitor.csv"] = ["monitor", "zhundong_100.toml", *history]
    return found


def results(python):
    """Every temperature and spray flow of every job, by its place."""
    values = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, arguments in jobs().items():
            file = Path(folder) / name
            outputs = [f"--out={file.with_suffix(end)}" for end in (file.suffix, ".html", ".xlsx")]
            command = [python, "-m", "cfbsim", *arguments, *outputs]
            done = subprocess.run(command, cwd=CASES, capture_output=True, encoding="utf-8")
            if done.returncode:
                sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
            with file.open(encoding="utf-8-sig", newline="") as text:
                data = json.load(text) if file.suffix == ".json" else list(csv.DictReader(text))
            values.update(numbers(data, name))
    return values


def numbers(data, place):
    if isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from numbers(value, f"{place} {key}")
    elif place.endswith(("_C", "_K", "spray_kg_s")) and data not in (None, "", "NaN"):
        yield place, float(data)


def compare(other_python):
    with ThreadPoolExecutor() as pool:
        newest, lowest = pool.map(results, (sys.executable, str(Path(other_python).absolute())))
    if unmatched := sorted(newest.keys() ^ lowest.keys()):
        sys.exit(f"Only one side gives {unmatched[0]} ({len(unmatched)} such values).")
    differences = {unit: [] for unit in LIMITS}
    for place, value in newest.items():
        gap = abs(lowest[place] - value)
        if place.endswith("spray_kg_s"):
            differences["% of spray"].append((100 * gap / max(value, LEAST_SPRAY), place))
        else:
            differences["K"].append((gap, place))
    for unit, gaps in differences.items():
        gap, place = max(gaps)
        print(f"Worst of {len(gaps):,}: {gap:.2g} {unit} (limit {LIMITS[unit]}), at {place}")
    if not all(gap <= LIMITS[unit] for unit in LIMITS for gap, _ in differences[unit]):
        sys.exit("The lowest versions give other results. Raise a bound in pyproject.toml.")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if sys.argv[1] == "pins":
        print(*pins(), sep="\n")
    else:
        compare(sys.argv[1])
