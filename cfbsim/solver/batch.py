"""Solves many points of one boiler: chunks in compiled code, on all cores or on a Dask cluster."""

import math
import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from cfbsim.base.compiled import Indices, Vector
from cfbsim.plant import statuses
from cfbsim.plant.operating import LOAD_RANGE
from cfbsim.solver.cluster import cluster
from cfbsim.solver.layout import Layout
from cfbsim.solver.points import MOST_PASSES, new_work, solve_points
from cfbsim.solver.records import POINT, offset
from cfbsim.solver.single import solve_packed

CHUNK_POINTS = 4096
TOLERANCE = 1e-8
_STEAM, _FUEL, _LHV, _RATING = (
    offset(POINT, "inputs", *key.split("."))
    for key in (
        "operating.steam_flow",
        "operating.fuel_flow",
        "fuel.lhv",
        "boiler.rated_steam_flow",
    )
)

Label = TypeVar("Label")


class Chunk(NamedTuple):
    """The packed point `base`, once for each row of `inputs` with that row in `input_slots`."""

    layout: Layout
    base: Vector
    input_slots: Sequence[int]
    inputs: Vector
    output_slots: Sequence[int]
    tolerance: float = TOLERANCE
    # The solver's work array, to start from a solution nearby. It is left at the last row's.
    work: Vector | None = None
    probes: bool = False  # whether to measure the Jacobian at the first row


class Solved(NamedTuple):
    outputs: Vector  # a row for each output slot, a column for each point
    status: Indices
    culprit: Indices

    @property
    def ok(self) -> NDArray[np.bool_]:
        return np.asarray(self.status == statuses.OK)


def _with_guesses(chunk: Chunk) -> Chunk:
    """Where the steam is sought, each row's first guess goes with the heat that it fires."""
    base, slots = chunk.base, list(chunk.input_slots)
    if math.isnan(base[_FUEL]) or chunk.layout.graph.is_section or _STEAM in slots:
        return chunk
    guesses = np.full(len(chunk.inputs), base[_STEAM])
    for slot in {_FUEL, _LHV}.intersection(slots):
        guesses *= chunk.inputs[:, slots.index(slot)] / base[slot]
    guesses = guesses.clip(*(load * base[_RATING] for load in LOAD_RANGE))
    inputs = np.column_stack([chunk.inputs, guesses])
    return chunk._replace(input_slots=[*slots, _STEAM], inputs=inputs)


def solve_chunk(chunk: Chunk) -> Solved:
    chunk = _with_guesses(chunk)
    layout, base = chunk.layout, chunk.base.copy()
    changed = np.array(chunk.input_slots, np.int64)
    wanted = np.array([*chunk.output_slots, *layout.verdict_slots], np.int64)
    inputs = np.array(chunk.inputs, np.float64, order="C")
    outputs = np.empty((len(wanted), len(inputs)))
    arrays = layout.arrays(base.copy())
    batch = base, changed, inputs, wanted, outputs
    work = new_work(arrays) if chunk.work is None else chunk.work
    solve_points(*arrays, work, *batch, not work.any(), chunk.probes, chunk.tolerance, MOST_PASSES)

    status, culprit = outputs[-2:].view(np.int64)
    for straggler in (status == statuses.NOT_CONVERGED).nonzero()[0]:
        packed = base.copy()
        packed[changed] = inputs[straggler]
        outputs[:, straggler] = solve_packed(layout, packed)[wanted]
    return Solved(outputs[:-2], status, culprit)


def solve_chunks(
    jobs: Iterable[tuple[Label, Sequence[Chunk]]], scheduler: str | None = None
) -> Iterator[tuple[Label, list[Solved]]]:
    """Each job's solutions with its label, in order, with only a few jobs in memory at a time."""
    running: deque[tuple[Label, Any]] = deque()
    with cluster(scheduler) if scheduler else _threads() as (pool, width):
        for label, chunks in jobs:
            running.append((label, pool.submit(_solve_all, _Parcel(chunks))))
            if len(running) > 2 * width:
                label, future = running.popleft()
                yield label, future.result()
        while running:
            label, future = running.popleft()
            yield label, future.result()


class _Parcel:
    """Keeps Dask from taking the tuples apart in search of tasks."""

    def __init__(self, chunks: Sequence[Chunk]) -> None:
        self.chunks = chunks


def _solve_all(parcel: _Parcel) -> list[Solved]:
    return [solve_chunk(chunk) for chunk in parcel.chunks]


@contextmanager
def _threads() -> Iterator[tuple[Any, int]]:
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    pool = ThreadPoolExecutor(cores)
    try:
        yield pool, cores
    finally:
        pool.shutdown(cancel_futures=True)
