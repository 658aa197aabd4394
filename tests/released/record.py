"""Collects results and the public interface, for the record and for the tests alike.

Run it only against a released commit, never to make a failing test pass:

    python -m tests.released.record
"""

import contextlib
import inspect
import io
import json
import re
import shlex
import tempfile
import tomllib
from operator import attrgetter
from pathlib import Path

import polars as pl
import typer.main

import cfbsim
from cfbsim.cli import app, invoke

STORED = Path(__file__).parent / "format_1"

BOILERS = [
    "cases/external_exchanger_1025.toml",
    "cases/industrial_75.toml",
    "cases/reheat_440.toml",
    "cases/zhundong_100.toml",
    "cases/zhundong_50.toml",
    "cases/zhundong_67.toml",
    "cases/zhundong_design.toml",
    "rare_keys/boiler.toml",
    "tutorial/boiler.toml",
    "tutorial/full_load.toml",
    "tutorial/part_load.toml",
    "tutorial/plant.toml",
    "written/shown.toml",
    "written/sized.toml",
]
CASES = [*BOILERS, "cases/pc_backpass.toml", "rare_keys/section.toml"]
FIELD_TESTS = [
    "cases/test_cfb_440.toml",
    "cases/test_grate_10.toml",
    "rare_keys/test_gas.toml",
    "rare_keys/test_oil.toml",
    "rare_keys/test_reheat.toml",
]
HISTORY = "cases/zhundong_100.toml cases/zhundong_history_synthetic.csv --tags"
MONITOR = f"monitor {HISTORY} cases/zhundong_tags.toml"
JOBS = [
    *(f"run {case}" for case in CASES),
    *(f"efficiency {test}" for test in FIELD_TESTS),
    "efficiency cases/test_cfb_440.toml --set test.ash_shares=carbon_free",
    "efficiency rare_keys/test_gas.toml --set test.medium=organic",
    "sweep cases/zhundong_100.toml --load 50:100:50 --fuels cases/fuels.csv --intervals",
    "sweep tutorial/plant.toml --fuels cases/fuels.csv --blend 'case+Lignite (synthetic)=0:50:25'",
    "sweep cases/reheat_440.toml --vary fuel.moisture=8,16 --vary economizer.flow=counter,cross",
    MONITOR,
    f"monitor {HISTORY} rare_keys/tags_year_first.toml",
    "monitor cases/zhundong_100.toml rare_keys/history.csv --tags rare_keys/tags.toml",
    "calibrate cases/zhundong_100.toml cases/zhundong_50.toml",
    "size cases/zhundong_design.toml",
    "size tutorial/design.toml",
]

# Of these only the keys are promised: wording, round-off, and statistics that may be improved.
UNPINNED = re.compile(
    r"\.(version|warnings|missing|note|solver|balance|mismatch|closure|cleanliness|surfaces"
    r"|parameters|indistinguishable|undetermined|suspect_sensors|(after|left_out)(_K)?)$"
    r"|^\.streams$|^\.ranking\.\w+$"  # their numbers are pinned under other keys
)


def read_toml(path):
    return tomllib.loads((STORED / path).read_text(encoding="utf-8"))


def recorded(name):
    return json.loads((STORED / f"{name}.json").read_text(encoding="utf-8"))


def outcome(job):
    """What a command line gives a program: its JSON, its table, or the file that it writes."""
    arguments = shlex.split(job)
    command = arguments[0]
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / ("sized.toml" if command == "size" else "rows.parquet")
        if command in ("size", "sweep", "monitor"):
            arguments += ["--out", str(out)]
        if command in ("size", "sweep"):
            _printed(arguments)
            found = {}
        else:
            found = json.loads(_printed([*arguments, "--json"]))
        if command == "size":
            for name, sized in read_toml(out)["components"].items():
                found[name] = {"area_m2": float(sized["area"].removesuffix(" m2"))}
        elif out.exists():
            found["table"] = _columns(pl.read_parquet(out))
    return found


def _printed(arguments):
    with contextlib.chdir(STORED), contextlib.redirect_stdout(io.StringIO()) as printed:
        try:
            invoke(arguments)
        except SystemExit as leaving:
            if leaving.code:
                raise
    return printed.getvalue()


def _columns(table):
    rows = table.gather_every(max(1, len(table) // 8))  # a sample keeps the record small
    return rows.with_columns(pl.col(pl.Datetime).dt.strftime("%F %T")).to_dict(as_series=False)


def other_points(boiler):
    """The main results of a boiler away from its own point."""
    case = cfbsim.load_case(STORED / boiler)
    rating, unit = tomllib.loads(cfbsim.show(case))["boiler"]["rated_steam_flow"].split()
    points = {
        "50 % load": {"operating.steam_flow": f"{0.5 * float(rating)} {unit}"},
        "30 % load": {"operating.steam_flow": f"{0.3 * float(rating)} {unit}"},
        "more air": {"operating.excess_air": 1.45},
    }
    if boiler == "rare_keys/boiler.toml":  # its reheat flow is fixed, so it cannot turn down
        points = {"more air": points["more air"]}
    return {name: _main(cfbsim.solve(case.with_values(point))) for name, point in points.items()}


def _main(result):
    keys = ("bed_C", "gas_out_C", "fluid_out_C", "spray_kg_s", "position_pct")
    return {
        "fuel_kg_s": result.fuel_kg_s,
        "asme_pct": result.efficiency.asme_ptc4.hhv.fuel_pct,
        "dlt964_pct": result.efficiency.dlt964.gross_pct,
        "exergy_pct": result.exergy.streams.efficiency_pct,
    } | {
        name: {key: component[key] for key in keys if key in component}
        for name, component in result.components.items()
    }


def values_read(field_test):
    """Each value that a field test's file sets, in SI, as it was loaded."""
    loaded = cfbsim.load_test(STORED / field_test)

    def read(written, *key):
        if isinstance(written, dict):
            return {name: read(value, *key, name) for name, value in written.items()}
        return attrgetter(".".join(key))(loaded)

    written = read_toml(field_test)
    tables = {"fuel", "sorbent", "test", "guarantee"} & written.keys()
    return {name: read(written[name], name) for name in sorted(tables)} | {
        "uncertainty": {key: loaded.uncertainty[key] for key in written.get("uncertainty", ())}
    }


def parameters(name):
    """Name, kind and default of each parameter of a public function or method."""
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(attrgetter(name)(cfbsim)).parameters.values()
    ]


def command_line():
    """By command: its flags by spelling, and its arguments by position."""
    group = typer.main.get_command(app)
    return {
        name: {
            spelling: {
                "required": each.required,
                "many": each.multiple or each.nargs == -1,
                "switch": getattr(each, "is_flag", False),
                "default": each.default,
            }
            for spelling, each in _spellings(command)
        }
        for name, command in {"cfbsim": group, **group.commands}.items()
    }


def _spellings(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    yield from ((f"argument {place}", each) for place, each in enumerate(arguments, 1))
    yield from ((flag, each) for each in command.params for flag in each.opts if flag[0] == "-")


def keys_of(value):
    """`value` without its values. A list becomes one entry with the keys of all its entries."""
    if isinstance(value, dict):
        return {key: keys_of(inner) for key, inner in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [keys_of({key: inner for entry in value for key, inner in entry.items()})]
    return None


def _pinned(value, path=""):
    if UNPINNED.search(path):
        return keys_of(value)
    if isinstance(value, dict):
        return {key: _pinned(inner, f"{path}.{key}") for key, inner in value.items()}
    if isinstance(value, list):
        return [_pinned(inner, path) for inner in value]
    return float(f"{round(value, 8):.6g}") if isinstance(value, float) else value


def _write(name, entries):
    lines = (
        f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}"
        for key, value in entries.items()
    )
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (STORED / f"{name}.json").write_text(text, encoding="utf-8", newline="\n")


def main():
    functions = [name for name in cfbsim.__all__ if inspect.isfunction(getattr(cfbsim, name))]
    methods = ["Case.with_values", "FieldTest.with_values", "Calibration.apply"]
    methods += [f"{name}.to_dict" for name in ("Result", "Evaluation", "Calibration", "Monitoring")]
    _write("jobs", {job: _pinned(outcome(job)) for job in JOBS})
    _write("other_points", {boiler: _pinned(other_points(boiler)) for boiler in BOILERS})
    _write("values_read", {test: values_read(test) for test in FIELD_TESTS})
    _write(
        "interface",
        {
            "names": cfbsim.__all__,
            "parameters": {name: parameters(name) for name in functions + methods},
            "commands": command_line(),
        },
    )


if __name__ == "__main__":
    main()
