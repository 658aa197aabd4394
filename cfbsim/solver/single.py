"""Solves one point: the compiled iteration first, and scipy's root-finders where that stalls."""

from typing import Literal

import numpy as np

from cfbsim.base.compiled import Vector
from cfbsim.solver import diagnosis
from cfbsim.solver.iteration import RESIDUAL, STATE
from cfbsim.solver.layout import Layout
from cfbsim.solver.points import MOST_PASSES, NO_SLOTS, ONE_EMPTY_ROW, new_work, solve_points

Method = Literal["auto", "scipy"]

TOLERANCE = 1e-10
_NO_BASE, _NO_OUTPUTS = np.empty(0), np.empty((0, 1))
_WARM_UP_PASSES = 6
_RELAXED_PASSES, _RELAXATION = 400, 0.3
_LOAD_STEPS = 8
_TIME_STEPS, _FIRST_TIME_STEP, _SHORTEST_TIME_STEP = 150, 0.3, 1e-3  # a pass is the unit of time
_DIFFERENCE, _LONGEST_MOVE = 1e-7, 0.5


class _Attempt:
    """A working copy of a packed point."""

    def __init__(self, layout: Layout, packed: Vector) -> None:
        self.arrays = layout.arrays(packed.copy())
        self.work, self._layout = new_work(self.arrays), layout

    @property
    def stalled(self) -> bool:
        return self._layout.verdict(self.arrays.buffer)[0] == diagnosis.NOT_CONVERGED

    def iterate(self, passes: int, is_cold: bool = False) -> None:
        no_batch = _NO_BASE, NO_SLOTS, ONE_EMPTY_ROW, NO_SLOTS, _NO_OUTPUTS
        solve_points(*self.arrays, self.work, *no_batch, is_cold, False, TOLERANCE, passes)

    def solve(self, packed: Vector) -> None:
        """From cold, with the choice among steady states."""
        alone = packed, NO_SLOTS, ONE_EMPTY_ROW, NO_SLOTS, _NO_OUTPUTS
        solve_points(*self.arrays, self.work, *alone, True, False, TOLERANCE, MOST_PASSES)

    def residual(self, state: Vector) -> Vector:
        """One pass from `state`. Beyond a bound, the residual leads back to it."""
        unknowns = self.arrays.unknowns
        self.work[STATE] = np.clip(state, unknowns["low"], unknowns["high"])
        self.iterate(1)
        return np.asarray(self.work[RESIDUAL] + self.work[STATE] - state)

    def relax(self) -> None:
        """Damped successive approximation: slow, but hard to throw off."""
        for _ in range(_RELAXED_PASSES):
            state = self.work[STATE].copy()
            self.work[STATE] = state + _RELAXATION * self.residual(state)

    def settle(self) -> None:
        """Follow the passes as a transient, in implicit steps that lengthen as it comes to rest.

        This is pseudo-transient continuation: Kelley and Keyes, SIAM J. Numer. Anal. 35 (1998) 508.
        """
        bounds = self.arrays.unknowns["low"], self.arrays.unknowns["high"]
        state, duration = self.work[STATE].copy(), _FIRST_TIME_STEP
        identity, residual = np.eye(len(state)), self.residual(state)
        for _ in range(_TIME_STEPS):
            if not (self.stalled and np.isfinite(residual).all()):
                return
            nudged = [self.residual(state + _DIFFERENCE * unit) for unit in identity]
            jacobian = (np.array(nudged) - residual).T / _DIFFERENCE
            while True:
                move = np.linalg.solve(identity / duration - jacobian, residual)
                move = np.clip(state + move, *bounds) - state
                after = self.residual(state + move)
                error = abs(after - residual - jacobian @ move).max() / abs(residual).max()
                is_short = error < 0.5 and abs(move).max() < _LONGEST_MOVE
                if is_short or duration <= _SHORTEST_TIME_STEP:
                    break
                duration /= 3
            state, residual = state + move, after
            duration *= 2.5 if error < 0.2 else 1

    def find_root(self) -> None:
        from scipy.optimize import root

        for method in ("hybr", "lm"):
            start = self.work[STATE].copy()
            if not (self.stalled and np.isfinite(start).all()):
                return
            # The offset keeps MINPACK's relative difference steps away from zero.
            found = root(lambda x: self.residual(x - 1), start + 1, method=method, tol=1e-13)
            self.residual(found.x - 1)


def solve_packed(layout: Layout, packed: Vector, method: Method = "auto") -> Vector:
    """The solved buffer. Its status says whether it is a solution."""
    return solve_with_work(layout, packed, method)[0]


def solve_with_work(layout: Layout, packed: Vector, method: Method) -> tuple[Vector, Vector]:
    """Also the work array, from which points nearby can start."""
    attempt = _Attempt(layout, packed)
    if method == "auto":
        attempt.solve(packed)
    else:
        attempt.iterate(_WARM_UP_PASSES, is_cold=True)
        attempt.find_root()
    for approach in (_Attempt.settle, _Attempt.relax):
        if attempt.stalled:
            attempt = _Attempt(layout, packed)
            attempt.iterate(1, is_cold=True)
            approach(attempt)
            attempt.find_root()
    if attempt.stalled:
        attempt = _step_from_rated_load(layout, packed)
    return attempt.arrays.buffer, attempt.work


def _step_from_rated_load(layout: Layout, packed: Vector) -> _Attempt:
    flow = layout.key_slot(("operating", "steam_flow"))
    rated = packed[layout.key_slot(("boiler", "rated_steam_flow"))]
    attempt = _Attempt(layout, packed)
    for step, value in enumerate(np.linspace(rated, packed[flow], _LOAD_STEPS)):
        attempt.arrays.buffer[flow] = value
        attempt.iterate(MOST_PASSES, is_cold=step == 0)
        attempt.find_root()
    return attempt
