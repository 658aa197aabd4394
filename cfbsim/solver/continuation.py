"""Two slow and sure ways to come near a root, for the rare point at which the iteration stalls."""

from collections.abc import Callable

import numpy as np

from cfbsim.base.compiled import Vector

Residual = Callable[[Vector], Vector]

_DIFFERENCE, _NEAR = 1e-7, 1e-7
_TIME_STEPS, _FIRST_TIME_STEP, _SHORTEST_TIME_STEP = 150, 0.3, 1e-3  # a pass is the unit of time
_ARCS, _SHORTEST_ARC, _LONGEST_ARC, _CORRECTIONS = 300, 1e-4, 0.3, 6


def _jacobian(function: Residual, at: Vector, value: Vector) -> Vector:
    nudged = [function(at + _DIFFERENCE * unit) for unit in np.eye(len(at))]
    return np.asarray(np.array(nudged) - value).T / _DIFFERENCE


def settled(residual: Residual, state: Vector, low: Vector, high: Vector) -> Vector:
    """Follow the passes as a transient, in implicit steps that lengthen as it comes to rest.

    This is pseudo-transient continuation: Kelley and Keyes, SIAM J. Numer. Anal. 35 (1998) 508.
    """
    rate, duration = residual(state), _FIRST_TIME_STEP
    for _ in range(_TIME_STEPS):
        if not abs(rate).max() > _NEAR:
            break
        jacobian = _jacobian(residual, state, rate)
        while True:
            move = np.linalg.solve(np.eye(len(state)) / duration - jacobian, rate)
            move = np.clip(state + move, low, high) - state
            after = residual(state + move)
            error = abs(after - rate - jacobian @ move).max() / abs(rate).max()
            if (error < 0.5 and abs(move).max() < 0.5) or duration <= _SHORTEST_TIME_STEP:
                break
            duration /= 3
        state, rate = state + move, after
        duration *= 2.5 if error < 0.2 else 1
    return state


def traced(residual: Residual, start: Vector) -> Vector:
    """Follow the root while the problem turns from `state = start` into the real one.

    This finds a state that no transient comes to rest at. For a bounded map the path leads to a
    root from almost every start: Chow, Mallet-Paret and Yorke, Math. Comp. 32 (1978) 887.
    """

    def blend(point: Vector) -> Vector:
        state, share = point[:-1], point[-1]
        return np.asarray(share * residual(state) - (1 - share) * (state - start))

    point, arc, forward = np.append(start, 0.0), _LONGEST_ARC / 3, 0.0
    for _ in range(_ARCS):
        jacobian = _jacobian(blend, point, blend(point))
        if not (0 <= point[-1] < 1 - _SHORTEST_ARC and np.isfinite(jacobian).all()):
            break
        tangent = np.linalg.svd(jacobian)[2][-1]
        sign = np.linalg.slogdet(np.vstack([jacobian, tangent]))[0]  # it holds along the path
        forward = forward or sign * np.sign(tangent[-1])
        tangent *= sign * forward
        if point[-1] + arc * tangent[-1] > 1:
            arc = (1 - point[-1]) / tangent[-1]
        while True:
            ahead = point + arc * tangent
            found, is_on_path = _corrected(blend, ahead, jacobian)
            if (is_on_path and np.linalg.norm(found - ahead) < arc / 2) or arc < _SHORTEST_ARC:
                break
            arc /= 2
        point, arc = found, min(1.6 * arc, _LONGEST_ARC)
    return point[:-1]


def _corrected(blend: Residual, point: Vector, jacobian: Vector) -> tuple[Vector, bool]:
    """Newton's shortest steps back to the path."""
    for correction in range(_CORRECTIONS):
        miss = blend(point)
        if abs(miss).max() < _NEAR:
            return point, True
        if correction % 2:
            jacobian = _jacobian(blend, point, miss)
        if not np.isfinite(jacobian).all():
            break
        point = point - np.linalg.lstsq(jacobian, miss, rcond=None)[0]
    return point, False
