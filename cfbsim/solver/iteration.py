"""Drives the pass to its fixed point inside compiled code, by Broyden's method.

With its estimate of the inverse Jacobian at the identity, a step is plain successive
approximation. Each pass then improves the estimate, and a batch carries it from point to point.
"""

import math
from collections.abc import Sequence

from cfbsim.base.compiled import Vector, clip, given_or, kernel
from cfbsim.plant.state import Plant
from cfbsim.solver.approximation import one_pass
from cfbsim.solver.records import Variable

# The work array has these rows, then a batch's trail of solutions, and then the inverse Jacobian.
STATE, RESIDUAL, _STEP, _CHANGE, _MISS, _ROW, TRAIL = range(7)
TRAIL_ROWS = 6
WORK_ROWS = TRAIL + TRAIL_ROWS

# Where an iteration starts: at the work array's state; at the standard one; or there, with the fuel
# and the dampers held for a while at one end or at the other.
WARM, STANDARD, LEAN, RICH = range(4)

_HELD_PASSES, _DAMPING, _SETTLED = 12, 0.7, 1e-4
_PLAIN_PASSES = 3  # from a cold start, before the residuals are worth learning from
_PATIENCE = 16  # passes in which the residual does not halve
_LONGEST_STEP, _PROBE = 0.5, 1e-6


@kernel
def _evaluate(plant: Plant, unknowns: Sequence[Variable], work: Vector, holds: bool) -> float:
    """Run a pass from the state. Returns the largest change that it asks for."""
    buffer = plant.buffer
    for i, unknown in enumerate(unknowns):
        buffer[unknown.slot] = work[STATE, i] * buffer[unknown.scale]
    one_pass(plant)
    largest = total = 0.0
    for i, unknown in enumerate(unknowns):
        residual = buffer[unknown.slot] / buffer[unknown.scale] - work[STATE, i]
        residual = 0.0 if holds and unknown.stays_held else residual
        work[_CHANGE, i] = work[RESIDUAL, i] - residual
        work[RESIDUAL, i] = residual
        largest, total = max(largest, abs(residual)), total + residual
    return math.inf if math.isnan(total) else largest


@kernel
def forget(work: Vector) -> None:
    size = work.shape[1]
    for i in range(size):
        for j in range(size):
            work[WORK_ROWS + i, j] = 1.0 if i == j else 0.0


@kernel
def _apply_inverse(work: Vector, source: int, target: int) -> None:
    size = work.shape[1]
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += work[WORK_ROWS + i, j] * work[source, j]
        work[target, i] = total


@kernel
def _step(unknowns: Sequence[Variable], work: Vector) -> None:
    _apply_inverse(work, RESIDUAL, _STEP)
    longest = _LONGEST_STEP
    for i in range(len(unknowns)):
        longest = max(longest, abs(work[_STEP, i]))
    for i, unknown in enumerate(unknowns):
        old = work[STATE, i]
        new = clip(old + work[_STEP, i] * _LONGEST_STEP / longest, unknown.low, unknown.high)
        work[STATE, i], work[_STEP, i] = new, new - old


@kernel
def polish(work: Vector) -> None:
    """Take the step that follows the last pass, with no pass to check it."""
    _apply_inverse(work, RESIDUAL, _STEP)
    for i in range(work.shape[1]):
        work[STATE, i] += work[_STEP, i]


@kernel
def _learn(work: Vector) -> None:
    """Broyden's update, which makes the estimate map the last change to the last step."""
    size = work.shape[1]
    _apply_inverse(work, _CHANGE, _MISS)
    overlap = length = 0.0
    for i in range(size):
        overlap += work[_STEP, i] * work[_MISS, i]
        length += work[_STEP, i] ** 2
        work[_ROW, i] = 0.0
    if not abs(overlap) > 1e-3 * length:
        return
    for i in range(size):
        for j in range(size):
            work[_ROW, j] += work[_STEP, i] * work[WORK_ROWS + i, j]
    for i in range(size):
        miss = (work[_STEP, i] - work[_MISS, i]) / overlap
        for j in range(size):
            work[WORK_ROWS + i, j] += miss * work[_ROW, j]


@kernel
def probe(plant: Plant, unknowns: Sequence[Variable], work: Vector) -> None:
    """After a pass, make the estimate exact, so that a point nearby takes one step."""
    for i, unknown in enumerate(unknowns):
        for j in range(len(unknowns)):
            work[_STEP, j] = 0.0
        work[_STEP, i] = _PROBE if work[STATE, i] + _PROBE < unknown.high else -_PROBE
        work[STATE, i] += work[_STEP, i]
        _evaluate(plant, unknowns, work, False)
        _learn(work)  # an update keeps what steps at right angles to its own have taught
    _step(unknowns, work)


@kernel
def _hold(unknowns: Sequence[Variable], work: Vector, start: int) -> None:
    """A damped step, in which the rest of the boiler settles around the unknowns that are held."""
    for i, unknown in enumerate(unknowns):
        free = clip(work[STATE, i] + _DAMPING * work[RESIDUAL, i], unknown.low, unknown.high)
        work[STATE, i] = given_or(unknown.held_lean if start == LEAN else unknown.held_rich, free)


@kernel
def iterate(
    plant: Plant,
    unknowns: Sequence[Variable],
    work: Vector,
    start: int,
    tolerance: float,
    most_passes: int,
) -> None:
    solving, is_cold = plant.solving, start != WARM
    held = _HELD_PASSES if start > STANDARD else 0
    if is_cold:
        forget(work)
        for i, unknown in enumerate(unknowns):
            work[STATE, i] = unknown.start
    best, stale = math.inf, 0
    for passes in range(1, most_passes + 1):
        solving.residual, solving.passes = _evaluate(plant, unknowns, work, held > 0), passes
        if passes < held and solving.residual < math.inf:
            _hold(unknowns, work, start)
            continue
        can_learn = passes > held + (_PLAIN_PASSES if is_cold else 1)
        if solving.residual <= tolerance and can_learn:
            _learn(work)  # for a batch's next point, which may take only one step
        if solving.residual <= tolerance or solving.residual == math.inf or passes == most_passes:
            return
        stale = 0 if solving.residual < best / 2 else stale + 1
        # A handle that meets its limit changes the Jacobian, and the old estimate then misleads.
        if solving.residual > 100 * best or stale > _PATIENCE:
            forget(work)
            best, stale = math.inf, 0
        elif can_learn:
            _learn(work)
        best = solving.residual if stale == 0 else best
        _step(unknowns, work)


@kernel
def converge(
    plant: Plant,
    unknowns: Sequence[Variable],
    work: Vector,
    start: int,
    tolerance: float,
    most_passes: int,
) -> None:
    """Dampers that are held are let go only once all else is still, to stay on their own side."""
    if start > STANDARD:
        iterate(plant, unknowns, work, start, _SETTLED, most_passes)
        if _evaluate(plant, unknowns, work, False) > _SETTLED:
            probe(plant, unknowns, work)
    iterate(plant, unknowns, work, WARM if start > STANDARD else start, tolerance, most_passes)
