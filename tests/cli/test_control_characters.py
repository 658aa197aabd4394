"""What a file holds cannot steer the terminal."""

import tomllib

import pytest

import cfbsim
from cfbsim.reports.style import Style
from cfbsim.web import server
from cfbsim.web.session import Session
from tests.support import CASES, shipped

# Clear the screen in 7 and in 8 bits, ring, go back, turn the text round, and a hidden tag.
STEERING = "a\x1b[2J\x9b2J\x07\x08\u202e\U000e0041z"
IN_TOML = "".join(f"\\U{ord(character):08x}" for character in STEERING)
FUELS = (
    "name,C,H,O,N,S,ash,moisture,lhv (MJ/kg),price,{0}\n{0},58,3.7,8.5,1,0.8,19,{1},22.4,500,1\n"
)


def assert_harmless(text):
    assert "2J" in text
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize(
    "text",
    [
        f'"{IN_TOML}" = 1',
        f'[operating]\nsteam_flow = "1 {IN_TOML}"',
        f'[paths]\ngas = ["{IN_TOML}"]',
        f"{STEERING} is no TOML",
        f'name = "{IN_TOML}"',
    ],
    ids=["key", "unit", "path", "line", "title"],
)
def test_in_a_case(cli, write_case, text, lang):
    done = cli("run", write_case(text), "--lang", lang)
    assert_harmless(done.out + done.err)


def test_in_an_error_that_python_prints(write_case):
    with pytest.raises(cfbsim.InputError) as caught:
        cfbsim.load_case(write_case(f'"{IN_TOML}" = 1'))
    assert_harmless(str(caught.value))


def test_show_writes_them_as_escapes(cli, write_case):
    shown = cli("show", write_case(f'name = "{IN_TOML}"')).out
    assert_harmless(shown)
    assert tomllib.loads(shown)["name"] == STEERING


@pytest.mark.parametrize("moisture", ["9", STEERING], ids=["good", "bad"])
@pytest.mark.parametrize("job", [("sweep",), ("optimize",), ("optimize", "--json")], ids=" ".join)
def test_in_a_table_of_fuels(cli, tmp_path, job, moisture):
    (fuels := tmp_path / "fuels.csv").write_text(FUELS.format(STEERING, moisture), "utf-8")
    done = cli(*job, CASES / "reheat_440.toml", "--fuels", fuels, "--out", tmp_path / "out.xlsx")
    assert done.code == (0 if moisture == "9" else 2)
    assert_harmless(done.out + done.err)


def test_in_the_warnings_of_the_server(tmp_path, capsys, monkeypatch):
    (fuels := tmp_path / "fuels.csv").write_text(FUELS.format(STEERING, 9), "utf-8")
    monkeypatch.setattr(server.Server, "serve_forever", lambda _: None)
    server.serve(Session(shipped("reheat_440"), Style(), fuels), 0)
    assert_harmless(capsys.readouterr().err)


def test_in_the_name_of_a_folder(cli, tmp_path):
    assert_harmless(cli("init", tmp_path / STEERING).out)
    assert_harmless(cli("run", tmp_path / STEERING / "none.toml").err)
