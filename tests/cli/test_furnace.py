"""What `run` says of the furnace, and that it is true of the furnace that the case uses."""

import openpyxl
import pytest

from tests.support import CASES, STORED


def run(cli, name, *changes, flags=(), folder=CASES):
    return cli("run", folder / f"{name}.toml", *flags, *(f"--set={change}" for change in changes))


@pytest.mark.parametrize(
    ("lang", "words"),
    [
        ("en", ["Temperature", "Density", "O2, dry", "Circulating ash", "Bottom ash", "of char"]),
        ("zh", ["温度", "物料浓度", "干基氧量", "循环灰", "底渣", "即燃碳"]),
    ],
)
@pytest.mark.parametrize("zones", [2, 8, 64])
def test_the_short_form_has_the_profile_up_to_the_roof_and_the_ashes(cli, lang, words, zones):
    out = run(cli, "reheat_440", f"furnace.zones={zones}", flags=["--lang", lang]).out
    assert all(word in out for word in words)
    assert len(out.splitlines()) <= 60
    heights = next(line for line in out.splitlines() if line.startswith(("Height", "高度")))
    assert heights.split()[-1] == "38.0"


@pytest.mark.parametrize(
    ("name", "changes", "cause", "remedy", "cure"),
    [
        ("industrial_75", ["fuel.reactivity=0.2", "fuel.size=6 mm"], "would go out", "finer crushing", "fuel.size=1.2 mm"),
        ("biomass_130", ["make_up.maximum=0.01 t/h"], "cannot be held", "its maximum", "make_up.maximum=1 t/h"),
        ("industrial_75", ["fuel.size=10 mm", "operating.steam_flow=30 t/h"], "too slow to lift", "fuel.size", "fuel.size=2 mm"),
        ("biomass_130", ["furnace.factor=3", "operating.steam_flow=8 t/h"], "below 450 °C", "raise the load", "operating.steam_flow=60 t/h"),
    ],
)  # fmt: skip
def test_a_bed_that_fails_gets_its_cause_and_a_remedy_that_works(
    cli, name, changes, cause, remedy, cure
):
    done = run(cli, name, *changes)
    assert (done.code, done.out) == (3, "")
    assert all(words in done.err for words in ("furnace: ", cause, remedy))
    others = [change for change in changes if change.split("=")[0] != cure.split("=")[0]]
    assert run(cli, name, *others, cure).code == 0


@pytest.mark.parametrize(
    ("folder", "key", "value", "unlisted", "listed"),
    [
        (CASES, "furnace.particle_size", "0.3 mm", "solids_mixing", "mixing_length"),
        (STORED, "cyclone.cut_size", "30 um", "mixing_length", "solids_mixing"),
    ],
)
def test_an_ignored_key_is_named_and_its_defaults_are_not_listed(
    cli, tmp_path, folder, key, value, unlisted, listed
):
    flags = ["--out", tmp_path / "r.xlsx"]
    assert key in run(cli, "reheat_440", f"{key}={value}", flags=flags, folder=folder).err
    rows = openpyxl.load_workbook(tmp_path / "r.xlsx")["Inputs"].iter_rows(values_only=True)
    remarks = {(table, name): remark for table, name, _, remark in rows}
    assert remarks[tuple(f"components.{key}".rsplit(".", 1))] == "ignored"
    names = {name for _, name in remarks}
    assert listed in names
    assert unlisted not in names


@pytest.mark.parametrize(
    ("model", "co", "so2", "is_stated"),
    [("particles", "balance", "trend", False), ("wang", "stated", "stated", True)],
)
def test_the_report_says_what_this_furnace_finds(cli, write_case, model, co, so2, is_stated):
    text = (CASES / "external_exchanger_1025.toml").read_text(encoding="utf-8")
    path = write_case("")
    path.write_text(text[: text.index("[reference]")] + text[text.index("[make_up]") :], "utf-8")
    out = cli("run", path, "--full", "--set", f"furnace.model={model}").out
    basis = {line.split()[0]: line.split()[-1] for line in out.splitlines() if "mg/Nm³" in line}
    assert basis == {"CO": co, "SO2": so2}
    assert ("Burn-out stays as stated" in out) == is_stated
    assert ("Up the furnace" in out, "fuel.size" in out) == (not is_stated,) * 2
