"""Runs the command line in a process of its own, on which limits can be set."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses Linux's process limits")

_START = """
import resource, runpy, sys
for name, most in {limits}.items():
    resource.setrlimit(getattr(resource, name), (most, most))
{prelude}
runpy.run_module("cfbsim", run_name="__main__")
"""


def command(*arguments, limits=None, prelude="", environment=None, **streams):
    """`limits` has names such as RLIMIT_AS. `prelude` is Python that runs first."""
    start = _START.format(limits=limits or {}, prelude=prelude)
    return subprocess.run(
        [sys.executable, "-c", start, *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | {name: str(value) for name, value in (environment or {}).items()},
        encoding="utf-8",
        timeout=900,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams,
    )
