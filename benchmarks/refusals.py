"""What it costs to refuse input past a limit, beside an everyday slip in the same place."""

import resource
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from benchmarks.measuring import Row
from tests.files.excesses import CAP, EXCESSES, PLAIN, Excess
from tests.processes import command


def _seconds(excess: Excess, repeats: int) -> float:
    """The least processor time of a whole process, under the cap on memory."""
    times = []
    with tempfile.TemporaryDirectory() as folder:
        arguments = excess.arguments(Path(folder))
        for _ in range(repeats):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            done = command(*arguments, limits=CAP)
            times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
            if done.returncode != 2 or excess.refusal not in done.stderr:
                raise SystemExit(f"An input was not refused as it should be: {done.stderr}")
    return min(times)


def refusals(tespy: object) -> Iterator[Row]:
    plain = cache(lambda role: _seconds(Excess(role, PLAIN[role], "error:"), 3))
    ratios = {name: _seconds(own, 2) / plain(own.role) for name, own in EXCESSES.items()}
    slowest = max(ratios, key=ratios.__getitem__)
    what = f"The slowest refusal of {len(ratios)} inputs past a limit, under a cap of 4 GB"
    measured = f"{ratios[slowest]:.1f} × a plain refusal ({slowest})"
    yield Row(what, measured, "3 ×", ratios[slowest] <= 3)
