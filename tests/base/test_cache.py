"""The cache, tried on a small compiled function so that the tests stay quick."""

import os
import subprocess
import sys

import pytest

from tests.processes import command
from tests.support import CASES

pytestmark = pytest.mark.process

SCRIPT = """
import logging
from cfbsim.base.compiled import clip
from cfbsim.base.entry import entry
from cfbsim.base.patience import Patience

Patience.seconds = 0.0

@entry()
def clipped(value):
    return clip(value, 0.0, 1.0)

logging.basicConfig(level="INFO")
print(clipped(7.0))
"""

# Stands in for the slow builder, and so also shows that the key needs no import of CoolProp.
TABLES = """
import sys, types
from cfbsim.base.cache import version
table = lambda: [[float(version(library).split(".")[0])] for library in ("CoolProp", "scipy")]
sys.modules["cfbsim.properties.building"] = types.SimpleNamespace(water_table=table, species_table=list)
from cfbsim.properties.tables import WATER
assert "CoolProp" not in sys.modules
"""
FROM_TABLE = SCRIPT.replace("value, 0.0", "value, least()").replace(
    "@entry()",
    "from cfbsim.base.compiled import kernel\nleast = kernel(lambda: 0 * WATER[0][0])\n@entry()",
)


@pytest.fixture
def start(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def started(cache=tmp_path / "cache", script=tmp_path / "script.py"):
        environment = os.environ | {"CFBSIM_CACHE": str(cache), "NUMBA_DISABLE_JIT": "0"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, script], env=environment, **pipes)

    return started


def messages(process):
    out, err = process.communicate()
    assert out == "1.0\n", err
    return err


def test_two_first_runs_at_once_leave_one_good_entry(start, tmp_path):
    assert "Compiling" in "".join(map(messages, [start(), start()]))
    assert messages(start()) == ""
    assert len([entry for entry in (tmp_path / "cache").iterdir() if "code" in entry.name]) == 1


@pytest.mark.smoke
def test_a_damaged_cache_is_rebuilt(start, tmp_path):
    messages(start())
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:-300] + bytes(300))
    assert "Compiling" in messages(start())
    assert messages(start()) == ""


def test_it_works_with_nowhere_to_write(start, tmp_path):
    assert "Set CFBSIM_CACHE" in messages(start(tmp_path / "script.py" / "cache"))


def test_a_miss_in_numbas_own_cache_compiles_again(start, tmp_path):
    # numba reads this setting from Python, where the entry's name cannot see it.
    messages(start())
    (tmp_path / "script.py").write_text("import numba\nnumba.config.CPU_FEATURES = ''\n" + SCRIPT)
    assert "Compiling" in messages(start())
    assert messages(start()) == ""


def test_another_setting_of_numba_compiles_again(start, monkeypatch):
    messages(start())
    monkeypatch.setenv("NUMBA_ENABLE_AVX", "0")
    assert "Compiling" in messages(start())
    monkeypatch.delenv("NUMBA_ENABLE_AVX")
    assert messages(start()) == ""


def test_a_copy_elsewhere_with_other_comments_compiles_nothing(start, tmp_path):
    messages(start())
    (other := tmp_path / "clone").mkdir()
    (other / "moved.py").write_text("# A comment.\n\n" + SCRIPT)
    assert messages(start(script=other / "moved.py")) == ""


@pytest.mark.parametrize(
    ("library", "tables"),
    [("CoolProp", 2), ("numpy", 2), ("scipy", 2), ("numba", 1), ("llvmlite", 1)],
)
def test_another_version_of_a_library_gets_new_entries(start, tmp_path, library, tables):
    # The script stays as it is, because an edit alone would give a new entry.
    (tmp_path / "script.py").write_text(TABLES + FROM_TABLE)
    messages(start())
    (newer := tmp_path / f"{library}-99.dist-info").mkdir()
    (newer / "METADATA").write_text(f"Name: {library}\nVersion: 99\n")
    messages(start())
    assert len(list((tmp_path / "cache").glob("*-code-*"))) == 2
    assert len(list((tmp_path / "cache").glob("*-tables-*"))) == tables


def test_building_the_tables_says_only_that(tmp_path):
    environment = {"CFBSIM_CACHE": tmp_path, "NUMBA_DISABLE_JIT": 1}
    done = command("run", CASES / "zhundong_100.toml", environment=environment)
    said = [line for line in done.stderr.splitlines() if not line.startswith("warning:")]
    assert (done.returncode, said) == (0, ["Building the property tables. This happens once."])


def test_a_small_job_does_not_load_the_cached_code(start, tmp_path):
    small = SCRIPT.replace("= 0.0\n", "= Patience.with_cached_code = float(os.environ['WAIT'])\n")
    script = f"import os, sys\n{small}assert ('numba' in sys.modules) == (Patience.seconds == 0)\n"
    (tmp_path / "script.py").write_text(script)
    for seconds in ("0", "9"):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("WAIT", seconds)
            assert "Error" not in messages(start())
