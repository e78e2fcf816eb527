"""Choosing the solutions on whose nodes the draws are solved, by trial against full solves.

Near the edge of what solves, two grids of neighbouring draws can differ widely, both in how many
other draws they solve and in how well. So several are tried, and those that serve best are kept.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from global_solver.batch.estimation.draws import Anchor, Evaluation, Fineness, Target
from global_solver.batch.estimation.evaluator import Evaluator
from global_solver.estimation.particles.plan import FEWEST_PARTICLES

MOST_ANCHORS = 3
# So many draws are solved in full for a comparison, with so many times the particles.
CHECKED, _MORE_PARTICLES = 12, 4
# At most so many grids of each size are tried.
_CANDIDATES = 8
# A grid serves if its log-likelihoods are off by no more than this, in the root mean square.
_CLOSE = 0.4


class Agreement(NamedTuple):
    """How the log-likelihoods of some draws change when each gets a full solve of its own.

    `spread` is the changes' standard deviation, less the filter's noise. A change that all draws
    share, `mean`, leaves the posterior as it is.
    """

    draws: int
    unsolved: int
    mean: float
    spread: float

    @classmethod
    def of(cls, full: list[Evaluation], quick: list[Evaluation]) -> Agreement:
        """The figures are NaN unless both ways give a likelihood at half of the draws."""
        values = np.array([[x.value for x in found] for found in (full, quick)])
        noise = np.array([[x.standard_error for x in found] for found in (full, quick)])
        solved = np.isfinite(values).all(axis=0)
        counts = len(full), int((~solved).sum())
        if solved.mean() < 1 / 2:
            return cls(*counts, math.nan, math.nan)
        changes = np.subtract(*values[:, solved])
        variance = changes.var(ddof=1) - (noise[:, solved] ** 2).sum(axis=0).mean()
        return cls(*counts, float(changes.mean()), math.sqrt(max(variance, 0.0)))

    @property
    def error(self) -> float:
        """The root mean square of the changes; infinite if it is not known."""
        return math.inf if math.isnan(self.mean) else math.hypot(self.mean, self.spread)


class _Trial(NamedTuple):
    """A grid on trial: its error, and which of the points it solves."""

    anchors: tuple[Anchor, ...]
    error: float
    solves: np.ndarray


def anchored(
    evaluator: Evaluator, target: Target, point: np.ndarray, fineness: Fineness = Fineness.SMALL
) -> Target | None:
    """A target with the grid and the particles that suit a point; None if it has no likelihood."""
    anchors = (Anchor(tuple(point.tolist()), fineness),) if target.method == "global" else ()
    target = replace(target, anchors=anchors, particles=None)
    pilot = evaluator.evaluate(target, point[None])[0]
    return replace(target, particles=pilot.particles or None) if pilot.value > -math.inf else None


def agreement(evaluator: Evaluator, target: Target, points: np.ndarray) -> Agreement:
    """Compare the likelihoods of a global target with those of full solves."""
    full = evaluator.evaluate(_precise(replace(target, anchors=())), points)
    return Agreement.of(full, evaluator.evaluate(_precise(target), points))


def best_anchors(evaluator: Evaluator, target: Target, points: np.ndarray) -> Target:
    """The target with the smallest grids that are accurate, and that together solve most `points`.

    The first CHECKED of them are compared with full solves, and the last lend their grids, to be
    tried after the target's own. If no grid is accurate, the one that is least wrong is taken, and
    the final check will tell. `target` must not be thorough, or no grid would fail.
    """
    full = evaluator.evaluate(_precise(replace(target, anchors=())), points[:CHECKED])

    def trial_of(anchors: tuple[Anchor, ...]) -> _Trial:
        found = evaluator.evaluate(_precise(replace(target, anchors=anchors)), points)
        solves = np.isfinite([x.value for x in found])
        return _Trial(anchors, Agreement.of(full, found[:CHECKED]).error, solves)

    trials = [trial_of(target.anchors[:1])]
    for fineness in (Fineness.MEDIUM, Fineness.FULL):
        for point in points[-_CANDIDATES:]:
            if trials[-1].error <= _CLOSE and trials[-1].solves.all():
                break
            if candidate := anchored(evaluator, target, point, fineness):
                trials.append(trial_of(candidate.anchors))
        if accurate := [trial for trial in trials if trial.error <= _CLOSE]:
            return replace(target, anchors=_covering(accurate))
    return replace(target, anchors=min(trials, key=lambda trial: trial.error).anchors)


def _covering(trials: list[_Trial]) -> tuple[Anchor, ...]:
    """Take grids in turn, each of which solves most of the points that are left."""
    chosen, left = list[Anchor](), np.ones_like(trials[0].solves)
    for _ in range(min(MOST_ANCHORS, len(trials))):
        best = trials[int(np.argmax([(trial.solves & left).sum() for trial in trials]))]
        if (best.solves & left).any():
            chosen += best.anchors
            left = left & ~best.solves
    return tuple(chosen)


def rougher(target: Target) -> Target:
    """The target with fewer particles. Twice the filter's usual error costs a sampler little."""
    fewer = target.particles and max(target.particles // _MORE_PARTICLES, FEWEST_PARTICLES)
    return replace(target, particles=fewer)


def _precise(target: Target) -> Target:
    return replace(target, particles=target.particles and _MORE_PARTICLES * target.particles)
