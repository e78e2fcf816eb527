"""Generalised impulse responses (Koop, Pesaran and Potter, 1996)."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.forecast import shared_out
from global_solver.analysis.simulation import bounded, unbounded_shocks
from global_solver.model.policy import Policy


def response_paths(
    policy: Policy, start: np.ndarray, impulse: np.ndarray, *, periods: int, paths: int, seed: int
) -> np.ndarray:
    """Differences (periods, paths, variables) that `impulse`, added to the first shocks, makes.

    `start` is one row of lags, or several that share the paths.
    The tails do not bound the impulse. They bound later shocks from where it leaves each path.
    """
    model, lags = policy.model, shared_out(start, paths, seed)
    draws = unbounded_shocks(model, periods, paths, seed, lags.T, mirror=True)
    shocks = bounded(model, draws, lags.T)
    baseline = policy.simulate(lags, shocks)
    draws[0] = shocks[0] + impulse
    return policy.simulate(lags, bounded(model, draws, lags.T, given=1)) - baseline


def pair_means(figures: np.ndarray) -> np.ndarray:
    """The mean of each mirrored pair of paths (axis 0). Only the pairs are independent."""
    return (figures[0::2] + figures[1::2]) / 2
