"""What an optimum saves against the case as it was given, and how sure that is."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfbsim.base.errors import NoSolutionError
from cfbsim.base.fields import Fields, in_key_units, suffix_of
from cfbsim.base.notes import Note
from cfbsim.base.units import MASS_FLOW, PERCENT
from cfbsim.case.case import Case
from cfbsim.case.ignored import ignored_keys
from cfbsim.combustion.trends import Trends
from cfbsim.estimation import directions, disturbances
from cfbsim.estimation.directions import Direction
from cfbsim.estimation.vdi2048 import COVERAGE
from cfbsim.plant.fans import FANS
from cfbsim.plant.prices import TONNES_A_DAY
from cfbsim.results.keys import column_slots
from cfbsim.results.result import Result, solve
from cfbsim.solver.batch import Chunk
from cfbsim.solver.layout import layout_of
from cfbsim.solver.packing import pack
from cfbsim.solver.points import ONE_EMPTY_ROW
from cfbsim.solver.single import TOLERANCE
from cfbsim.studies.optimization.asking import OBJECTIVES

# One σ of the logarithm of an assumed constant.
_OF_TRENDS, _OF_BEST_CAPTURE, _OF_FAN_EFFICIENCY = 0.3, 0.02, 0.1
_TRENDS = [f"reference.{name}" for name in Trends.model_fields]
# What burn-out, circulation and capture rest on most, in the particle furnace.
_OF_PARTICLES = [
    "fuel.reactivity",
    *(f"particles.{name}" for name in ("stray_air", "gas_mixing", "lift", "sulfation")),
]
_NOISE = 1e-5  # of the objective
_NOTABLE = 0.02  # of the saving


class Gain(NamedTuple):
    """Puts an amount of the objective under result keys, in their units."""

    minimize: str
    steam_flow: float

    def keyed(self, name: str, amount: float) -> dict[str, float]:
        if self.minimize != "cost":
            kind = MASS_FLOW if self.minimize == "fuel" else PERCENT
            return in_key_units(**{name + suffix_of(kind): amount})
        per_day = amount * self.steam_flow * TONNES_A_DAY
        return {f"{name}_per_t_steam": float(amount), f"{name}_per_day": float(per_day)}


class Saving(NamedTuple):
    present: Result | None
    figures: Fields  # empty if the saving is not known
    notes: list[Note]


def saving_of(original: Case, best: Result, gain: Gain) -> Saving:
    try:
        present = solve(original)
    except NoSolutionError as error:
        note = Note("the present point has no solution: {reason}", reason=error.reason)
        return Saving(None, Fields(), [note])
    column = OBJECTIVES[gain.minimize]
    before, after = present.solution.columns[column], best.solution.columns[column]
    if np.isnan(before):
        note = Note("prices.fuel is missing, so the present cost is not known")
        return Saving(present, Fields(), [note])
    # A cost is 0 or below where the plant is paid to take its fuel.
    share = float(100 * (before - after) / abs(before)) if before else None
    figures = Fields(gain.keyed("amount", before - after), relative_pct=share)
    notes = []
    if after - before > _NOISE * abs(before):
        notes.append(Note("nothing is saved: the present point lies outside the ranges or limits"))
    if gain.minimize != "load":
        doubt = _doubt(original, best.case, column)
        figures.update(gain.keyed("u95", doubt.whole))
        if doubt.of_trends > _NOTABLE * abs(before - after):
            notes.append(
                Note(
                    "the answer rests on assumed trends, above all {key}; fit them, or confirm it "
                    "by a trial",
                    key=doubt.largest_trend,
                )
            )
    return Saving(present, figures, notes)


class _Doubt(NamedTuple):
    """95 % half-widths."""

    whole: float
    of_trends: float
    largest_trend: str


def _doubt(present: Case, best: Case, column: str) -> _Doubt:
    """What is uncertain moves both points alike, so much of it cancels."""
    before, after = _slopes(present, column), _slopes(best, column)
    parts = {
        name: COVERAGE * abs(before.get(name, 0.0) - after.get(name, 0.0))
        for name in before | after
    }
    trends = {name: part for name, part in parts.items() if name in (*_TRENDS, *_OF_PARTICLES)}
    whole, of_trends = (float(np.linalg.norm(list(group.values()))) for group in (parts, trends))
    return _Doubt(whole, of_trends, max(trends, key=trends.__getitem__, default=""))


def _slopes(case: Case, column: str) -> dict[str, float]:
    layout = layout_of(case)
    moves = [
        *disturbances.calibrated_spread(case),
        *disturbances.disturbances(case),
        *_assumed(case),
    ]
    point = Chunk(layout, pack(case), [], ONE_EMPTY_ROW, [column_slots(case)[column]], TOLERANCE)
    slopes = np.nan_to_num(directions.linearise(point, moves)[1][0, 0])
    return {move.name: float(slope) for move, slope in zip(moves, slopes, strict=True)}


def _assumed(case: Case) -> Iterator[Direction]:
    slot = layout_of(case).key_slot
    for key in (*(_TRENDS if case.reference else ()), *_OF_PARTICLES):
        if key not in (*case.calibrated.parameters, *ignored_keys(case)):
            sigma = _OF_BEST_CAPTURE if key == "reference.capture_best" else _OF_TRENDS
            yield Direction(key, {slot(case.full_key(key)): sigma})
    for fan in FANS if case.fans else ():
        yield Direction(f"fans.{fan}", {slot(("fans", fan, "efficiency")): _OF_FAN_EFFICIENCY})
