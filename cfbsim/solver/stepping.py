"""Takes a boiler through time. Each step is the steady solver, with the stores counted.

The rule is the backward difference of second order. A step is as long as keeps every store within
the tolerance of a straight line, so rows between two steps can be read from that line.
"""

import math
from collections.abc import Sequence

from cfbsim.base.compiled import Indices, Vector, clip, kernel
from cfbsim.components.furnace.burning import air_used
from cfbsim.plant import statuses
from cfbsim.plant.state import Plant
from cfbsim.properties import gas, grid
from cfbsim.solver import diagnosis
from cfbsim.solver.iteration import STATE, TRAIL, WARM, forget, iterate
from cfbsim.solver.ledger import book
from cfbsim.solver.preparation import prepare
from cfbsim.solver.records import History, Variable
from cfbsim.solver.summary import summarise

FIRST_STEP, _LONGEST_STEP = 0.02, 120.0
_JUMP = 2e-3  # s; what still moves in a step as short as this has no inertia
_SHORTEST_STEP = 1e-5
_RESIDUAL, _MOST_PASSES, _EASY_PASSES = 1e-7, 40, 12
_MOST_GROWTH, _SAFETY = 2.0, 0.8
LAST, BEFORE = TRAIL, TRAIL + 1  # the rows of the work array that hold the last two states


@kernel
def _copy(source: Vector, target: Vector) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]


@kernel
def _set_inputs(plant: Plant, slots: Indices, knots: Vector, knot: int, moment: float) -> None:
    """On the straight line up to `knot`."""
    share = (knots[knot, 0] - moment) / (knots[knot, 0] - knots[knot - 1, 0])
    for column, slot in enumerate(slots):
        end = knots[knot, column + 1]
        value = end + share * (knots[knot - 1, column + 1] - end)
        if value != plant.buffer[slot]:
            plant.buffer[slot], plant.time.is_stale = value, 1


@kernel
def _look_back(
    plant: Plant, unknowns: Sequence[Variable], work: Vector, kept: Sequence[History], step: float
) -> None:
    ratio = step / plant.time.last_step
    plant.solving.per_time_step = (1 + 2 * ratio) / (1 + ratio) / step
    for store in kept:
        stored = store.last + (store.last - store.before) * ratio**2 / (1 + 2 * ratio)
        plant.buffer[store.slot + 1] = max(stored, store.least)
    for i, unknown in enumerate(unknowns):
        ahead = work[LAST, i] + ratio * (work[LAST, i] - work[BEFORE, i])
        work[STATE, i] = clip(ahead, unknown.low, unknown.high)


@kernel
def _bend(plant: Plant, kept: Sequence[History], step: float) -> float:
    """How far the stores have left the line through their last two states, over the tolerance."""
    ratio, worst = step / plant.time.last_step, 1e-30
    for store in kept:
        straight = store.last + ratio * (store.last - store.before)
        worst = max(worst, abs(plant.buffer[store.slot] - straight) * store.weight)
    return worst * 2 * ratio / (1 + ratio) / plant.time.tolerance


@kernel
def _accept(plant: Plant, work: Vector, kept: Sequence[History]) -> None:
    book(plant)
    for store in kept:
        store.before, store.last = store.last, plant.buffer[store.slot]  # type: ignore[misc]
    for i in range(work.shape[1]):
        work[BEFORE, i], work[LAST, i] = work[LAST, i], work[STATE, i]


@kernel
def describe(plant: Plant) -> None:
    """What a row shows, where a pass goes by something else."""
    plant.inputs.load = plant.water.delivered / plant.inputs.boiler.rated_steam_flow
    plant.air.excess = plant.air.flow / air_used(plant) + plant.components[0].leakage
    plant.water.set_pressure = plant.time.eased_outlet.amount
    plant.time.o2 = max(gas.dry_share(plant.gases[0], grid.O2), 0.0)
    plant.accounts.exit_o2 = max(plant.accounts.exit_o2, 0.0)


@kernel
def _fill_rows(plant: Plant, past: Vector, rows: Vector) -> bool:
    """Those that the steps have passed. The first line of `rows` has their times."""
    time = plant.time
    while time.rows < rows.shape[1] and rows[0, time.rows] <= time.now:
        back = (time.now - rows[0, time.rows]) / time.last_step
        for line in range(1, len(rows)):
            rows[line, time.rows] = past[0, line]
            if back:
                rows[line, time.rows] += back * (past[1, line] - past[0, line])
        time.rows += 1
    return bool(time.rows == rows.shape[1])


@kernel
def step_through(
    plant: Plant,
    unknowns: Sequence[Variable],
    work: Vector,
    kept: Sequence[History],
    past: Vector,
    spare: Vector,
    input_slots: Indices,
    knots: Vector,
    output_slots: Indices,
    rows: Vector,
) -> None:
    """Until `rows` is full, or the boiler has a status. No step passes over a knot.

    Each row of `knots` has a time, and the inputs then. `past` has the last two steps' outputs.
    `spare` has room for the buffer, since a step that fails may leave anything there.
    """
    time, solving, knot = plant.time, plant.solving, 1
    time.rows = 0
    while not _fill_rows(plant, past, rows) and solving.status == statuses.OK:
        while knots[knot, 0] <= time.now:
            knot += 1
        left = knots[knot, 0] - time.now
        step = left if left <= time.step else min(time.step, left / 2)
        moment = knots[knot, 0] if step == left else time.now + step
        _set_inputs(plant, input_slots, knots, knot, moment)
        if time.is_stale:
            time.is_on, time.is_stale, solving.per_time_step = 0, 0, 0.0
            prepare(plant, time.start_load * plant.inputs.boiler.rated_steam_flow)
            time.is_on = 1
        _look_back(plant, unknowns, work, kept, step)
        _copy(plant.buffer, spare)
        # For a literal number, numba would compile the iteration again.
        iterate(plant, unknowns, work, int(WARM), _RESIDUAL, int(_MOST_PASSES))
        passes = solving.passes
        if not solving.residual <= _RESIDUAL:
            _copy(spare, plant.buffer)
            forget(work)
            time.passes += passes
            time.step = step / 4
            if step < _SHORTEST_STEP:
                solving.status, solving.culprit = statuses.LOST_IN_TIME, 0
            continue
        time.passes += passes
        bend = _bend(plant, kept, step)
        fitting = max(step * _SAFETY / math.sqrt(bend), step / 10, _JUMP)
        if bend > 1 and step > _JUMP:
            time.step = fitting
            continue
        _accept(plant, work, kept)
        growth = _MOST_GROWTH if passes <= _EASY_PASSES else 1.0
        time.step = min(fitting, growth * step, _LONGEST_STEP)
        time.now, time.last_step, time.steps = moment, step, time.steps + 1
        summarise(plant)
        solving.status, solving.culprit = diagnosis.check_in_time(plant)
        describe(plant)
        for line, slot in enumerate(output_slots):
            past[1, line], past[0, line] = past[0, line], plant.buffer[slot]
