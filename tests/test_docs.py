"""The docs are true of the code."""

import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys

import pytest

import cfbsim
from tests.support import ROOT

PAGES = [*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")]


def test_the_reference_pages_are_current():
    generator = runpy.run_path(ROOT / "scripts" / "reference_pages.py")
    for name in generator["PAGES"]:
        assert (generator["DOCS"] / name).read_text(encoding="utf-8") == generator["page"](name), (
            "make docs"
        )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


def blocks(page, language):
    """The fenced blocks of a page, each with its title if it has one."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf'```{language}(?: title="(.*?)")?\n(.*?)```', text, flags=re.DOTALL)


def test_the_tutorial_runs(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in blocks("docs/tutorial.md", "toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
    for _, commands in blocks("docs/tutorial.md", "sh"):
        for command in commands.splitlines():
            done = cli(*shlex.split(command)[1:])
            assert done.code == 0, done.err
            assert not re.search("bound|disagrees|may be off", done.err)
    assert cfbsim.solve(cfbsim.load_case("plant.toml")).intervals


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```python\n" in page.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_python_examples_run_and_print(page, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    for title, code in blocks(page, "python"):
        if not title:
            exec(code, {})
            assert capsys.readouterr().out


def test_the_example_of_a_new_component_compiles_and_conserves(tmp_path):
    page = "docs/adding-a-component.md"
    for folder in ("cfbsim", "cases"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, text in blocks(page, "python") + blocks(page, "toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
    ((name, patch),) = blocks(page, "diff")
    source = (tmp_path / name).read_text(encoding="utf-8")
    for hunk in patch.split("@@\n"):
        before = "".join(line[1:] for line in hunk.splitlines(True) if line[0] == " ")
        assert source.count(before) == 1
        source = source.replace(before, "".join(line[1:] for line in hunk.splitlines(True)))
    (tmp_path / name).write_text(source, encoding="utf-8")

    command = [sys.executable, "-m", "cfbsim", "run", "cases/finned.toml", "--json"]
    environment = os.environ | {"CFBSIM_CACHE": str(tmp_path / "cache")}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "Compiling the solver" in done.stderr
    result = json.loads(done.stdout)
    assert result["components"]["economizer"]["fin_gain"] == 3.25
    assert result["balance"]["components"]["economizer"]["energy"] < 1e-6
    assert result["components"]["economizer"]["k_W_m2K"] > 100
