"""The one door into compiled code: solves a run of operating points, one after another."""

import math
from typing import Any

import numpy as np

from cfbsim.base.compiled import Indices, Vector
from cfbsim.base.entry import entry
from cfbsim.base.interpreting import RowViews
from cfbsim.plant import statuses
from cfbsim.plant.point import Point
from cfbsim.plant.state import Plant
from cfbsim.solver import diagnosis
from cfbsim.solver.choosing import Choice, is_plain, weigh
from cfbsim.solver.extrapolation import extend_trail, extrapolate, keeps_stride
from cfbsim.solver.iteration import STANDARD, WARM, WORK_ROWS, converge, probe
from cfbsim.solver.layout import Arrays
from cfbsim.solver.preparation import prepare
from cfbsim.solver.steam_search import first_steam, next_steam
from cfbsim.solver.stepping import step_through
from cfbsim.solver.summary import summarise

MOST_PASSES = 150
NO_SLOTS, ONE_EMPTY_ROW = np.empty(0, np.int64), np.empty((1, 0))


def new_work(arrays: Arrays) -> Vector:
    size = len(arrays.unknowns)
    return np.zeros((WORK_ROWS + size, size))


@entry(rows="inputs")
def solve_points(
    buffer: Vector,
    points: Any,
    components: Any,
    zones: Any,
    sizes: Any,
    loops: Any,
    gases: RowViews,
    first_on_path: Any,
    unknowns: Any,
    kept: Any,
    past: Vector,
    work: Vector,
    base: Vector,
    input_slots: Indices,
    inputs: Vector,
    output_slots: Indices,
    outputs: Vector,
    is_cold: bool,
    probes: bool,
    tolerance: float,
    most_passes: int,
) -> None:
    """For each row of `inputs`: write it to its slots, solve, and read a column of `outputs`.

    A point starts from the one before, or from `work` for the first unless `is_cold`. If that
    fails, or ends where other steady states may exist, it is solved from the `base` buffer as if
    it stood alone. An empty `base` forbids this. `probes` pays where the rows lie close together.
    A boiler that has been started in time takes its arrays as `step_through` does.
    """
    point: Point = points[0]
    plant = Plant(
        buffer=buffer,
        inputs=point.inputs,
        firing=point.firing,
        air=point.air,
        water=point.water,
        solids=point.solids,
        bed=point.bed,
        draught=point.draught,
        accounts=point.accounts,
        solving=point.solving,
        time=point.time,
        components=components,
        zones=zones,
        sizes=sizes,
        loops=loops,
        first_on_path=first_on_path,
        gases=gases,
    )
    if plant.time.is_on:
        step_through(
            plant, unknowns, work, kept, past, base, input_slots, inputs, output_slots, outputs
        )
        return
    solving = plant.solving
    in_line = 0  # solutions just before this row that are evenly spaced with it
    for row in range(len(inputs)):
        if row and not is_cold:
            extend_trail(work)
            in_line = in_line + 1 if keeps_stride(inputs, row) else 1
            extrapolate(unknowns, work, in_line)
        else:
            in_line = 0
        start = STANDARD if is_cold else WARM
        choice = Choice(STANDARD, math.inf, False, False)
        while True:
            for slot in range(0 if start == WARM else len(base)):
                buffer[slot] = base[slot]
            for column, slot in enumerate(input_slots):
                buffer[slot] = inputs[row, column]
            search, resumed = first_steam(plant), start
            while search.steam_flow:
                prepare(plant, search.steam_flow)
                solving.status, solving.culprit = diagnosis.check_inputs(plant)
                if solving.status != statuses.OK:
                    break
                converge(plant, unknowns, work, resumed, tolerance, most_passes)
                solving.status, solving.culprit = diagnosis.check_solution(plant, tolerance)
                search, resumed = next_steam(plant, search, tolerance), WARM
            if search.steam_flow:
                break
            if not len(base) or choice.is_final or (start <= STANDARD and is_plain(plant)):
                break
            if start != WARM:
                choice = weigh(choice, plant, start)
            if choice.is_final and choice.start == start:
                break
            start = choice.start if choice.is_final else start + 1
        is_cold = not is_plain(plant)
        solving.has_rival = 1.0 if choice.has_rival and is_cold else 0.0
        if statuses.has_state(solving.status):
            summarise(plant)
        for position, slot in enumerate(output_slots):
            outputs[position, row] = buffer[slot]
        if probes and not (row or is_cold):
            probe(plant, unknowns, work)
