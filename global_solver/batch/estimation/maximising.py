"""Maximum likelihood, with standard errors from the curvature."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from global_solver.batch.estimation.anchors import anchored
from global_solver.batch.estimation.draws import OFF_THE_GRID, Evaluation, Fineness, Target
from global_solver.batch.estimation.evaluator import Evaluator
from global_solver.batch.estimation.starting import find_start
from global_solver.estimation.posterior.maximum import LogDensity, Peak, along_axes, newton

# So far along a coordinate, a parameter is at its bound to four digits.
_TO_THE_BOUND = 10.0
# A log-likelihood that falls by less than this, beyond its noise, has not fallen.
_NO_FALL = 1e-3
_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Maximum:
    """The highest point that was found.

    Attributes
    ----------
    widths
        The standard error of each coordinate; NaN for one along which the likelihood does not fall.
    settled
        Whether Newton's steps came to rest, at a point with curvature in all other directions.
    """

    target: Target
    found: Evaluation
    widths: np.ndarray
    settled: bool
    outcomes: dict[str, int]


def maximise(evaluator: Evaluator, method: str) -> Maximum:
    """Climb at first order, and go on from there with Newton's steps on the method's likelihood."""
    random = np.random.default_rng(evaluator.problem.seed)
    evaluator.begin(f"{method}: maximising the likelihood")
    target, (point, _) = find_start(evaluator, method)
    for turn in range(_ROUNDS):
        density, found = evaluator.density(target), evaluator.evaluate(target, point[None])[0]
        free = _falling(evaluator.density(replace(target, thorough=False)), found)
        widths, settled = np.full(len(point), np.nan), True
        if free.any():
            within = _holding_others(density, point, free)
            peak, settled = newton(
                within, along_axes(within, point[free]), found.standard_error, random
            )
            point, widths[free] = _placed(point, free, peak), np.linalg.norm(peak.root, axis=1)
        if settled and (turn or not target.anchors):  # a grid is placed once at the maximum itself
            break
        target = anchored(evaluator, target, point, Fineness.FULL) or target
    # Only probes of the scale and of the bounds are left off the grid, and they propose nothing.
    outcomes = {cause: n for cause, n in evaluator.outcomes.items() if cause != OFF_THE_GRID}
    last = evaluator.evaluate(replace(target, particles=None), point[None])[0]
    return Maximum(target, last, widths, settled, outcomes)


def _falling(density: LogDensity, at: Evaluation) -> np.ndarray:
    """Whether the likelihood is lower far to both sides along each coordinate."""
    moves = _TO_THE_BOUND * np.eye(len(at.point))
    far = density(at.point + np.vstack([moves, -moves])).reshape(2, -1)
    return np.asarray(far.max(axis=0) < at.value - _NO_FALL - 2 * at.standard_error)


def _holding_others(density: LogDensity, point: np.ndarray, free: np.ndarray) -> LogDensity:
    def within(parts: np.ndarray) -> np.ndarray:
        points = np.tile(point, (len(parts), 1))
        points[:, free] = parts
        return density(points)

    return within


def _placed(point: np.ndarray, free: np.ndarray, peak: Peak) -> np.ndarray:
    moved = point.copy()
    moved[free] = peak.point
    return moved
