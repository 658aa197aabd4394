"""The cache, tried on a small compiled function so that the tests stay quick."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import logging
from cfbsim.base.compiled import clip, entry

@entry
def clipped(value):
    return clip(value, 0.0, 1.0)

logging.basicConfig(level="INFO")
print(clipped(7.0))
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)

    def started(cache=tmp_path / "cache"):
        environment = os.environ | {"CFBSIM_CACHE": str(cache), "NUMBA_DISABLE_JIT": "0"}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, tmp_path / "script.py"], env=environment, **pipes)

    return started


def messages(process):
    out, err = process.communicate()
    assert out == "1.0\n", err
    return err


def test_two_first_runs_at_once_leave_one_good_entry(start, tmp_path):
    assert "Compiling" in "".join(map(messages, [start(), start()]))
    assert messages(start()) == ""
    assert len([entry for entry in (tmp_path / "cache").iterdir() if "code" in entry.name]) == 1


def test_a_damaged_cache_is_rebuilt(start, tmp_path):
    messages(start())
    (code,) = (tmp_path / "cache").rglob("*.nbc")
    code.write_bytes(code.read_bytes()[:-300] + bytes(300))
    assert "Compiling" in messages(start())
    assert messages(start()) == ""


def test_it_works_with_nowhere_to_write(start, tmp_path):
    assert "Set CFBSIM_CACHE" in messages(start(tmp_path / "script.py" / "cache"))
