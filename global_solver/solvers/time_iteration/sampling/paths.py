"""Where the economy goes: paths that live through the solve, within a trust region."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.approximation.radial import ScatteredGrid
from global_solver.runtime.ranks import map_rows
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.today.expectations import Expectations

# It is fixed, so that a solution depends only on the model.
SEED = 20_260_101
# Paths are checked, and steered, after this many periods.
STRETCH = 10
BREAKDOWN = "the simulated economy reaches states where its equations have no solution"

# From the paths' lags and a random generator: the lags to go on from, and their mean shocks.
Steering = Callable[[np.ndarray, np.random.Generator], tuple[np.ndarray, np.ndarray | float]]


@dataclass(frozen=True, eq=False)
class Paths:
    """Economies that occur, with a row for each in `points`.

    Attributes
    ----------
    ends
        The lags (paths, states) at which the paths stand.
    strayed
        How often a path was taken back, as a share of all periods.
    """

    points: Sample
    ends: np.ndarray
    strayed: float


def move_paths(
    problem: Problem,
    fit: Expectations,
    start: np.ndarray,
    periods: int,
    *,
    seed: int,
    size: float = 1.0,
    steer: Steering | None = None,
) -> Paths:
    """Move paths on from the lags `start`, under shocks of `size` times their own.

    A path that leaves the trust region of scattered nodes is recorded there, and goes on from
    another's place, as does one that breaks down. The domain therefore grows by a bounded amount in
    each stage.
    """
    policy, rng = problem.policy(fit).rough, np.random.default_rng([SEED, seed])
    model, lags, parts, strayed = policy.model, start, [], 0
    for done in range(0, periods, STRETCH):
        lags, mean = steer(lags, rng) if steer else (lags, 0.0)
        drawn = min(STRETCH, periods - done), len(lags), int(rng.integers(2**62))
        shocks = draw_shocks(model, *drawn, scale=size, mean=mean, explore=True, start=lags.T)
        values = _simulate(policy.unaided, lags, shocks)
        broken = policy.failed(values)
        ended = broken | _beyond_trust(problem, fit, values)
        kept = ~broken & (ended.cumsum(axis=0) - ended == 0)
        if not kept.any():
            raise StepFailure(BREAKDOWN, lags[0], shocks[0, 0])
        before = np.concatenate([lags[None], values[..., model.state_index]])
        parts.append((before[:-1][kept], shocks[kept], values[kept]))
        lags, stopped = before[-1].copy(), ended.any(axis=0)
        places = parts[-1][0] if stopped.all() else lags[~stopped]
        lags[stopped] = places[rng.integers(len(places), size=stopped.sum())]
        strayed += stopped.sum()
    points = Sample(*map(np.concatenate, zip(*parts, strict=True)))
    return Paths(points, lags, strayed / (periods * len(lags)))


def _simulate(
    simulate: Callable[[np.ndarray, np.ndarray], np.ndarray], lags: np.ndarray, shocks: np.ndarray
) -> np.ndarray:
    return np.concatenate(map_rows(lambda own: simulate(lags[own], shocks[:, own]), len(lags)), 1)


def _beyond_trust(problem: Problem, fit: Expectations, values: np.ndarray) -> np.ndarray:
    """Which states are more than a standard deviation an axis from every scattered node."""
    grid, system = fit.places, problem.system
    if not isinstance(grid, ScatteredGrid):
        return np.zeros(values.shape[:2], dtype=bool)
    with np.errstate(all="ignore"):
        points = fit.on_places(system.states.deviation(values[..., system.state_index]))
    known = np.isfinite(points).all(axis=-1)
    beyond = ~known
    beyond[known] = ~grid.is_near(points[known], np.sqrt(points.shape[-1]))
    return np.asarray(beyond)
