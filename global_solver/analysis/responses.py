"""Generalised impulse responses (Koop, Pesaran and Potter, 1996)."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import draw_shocks
from global_solver.model.model import Model
from global_solver.model.policy import Policy


def response_paths(
    policy: Policy, start: np.ndarray, impulse: np.ndarray, *, periods: int, paths: int, seed: int
) -> np.ndarray:
    """Differences (periods, paths, variables) that `impulse`, added to the first shocks, makes."""
    model = policy.model
    shocks = mirrored(model, draw_shocks(model, periods, paths, seed, start=start))
    lags = np.tile(start, (paths, 1))
    baseline = policy.simulate(lags, shocks)
    shocks[0] += impulse
    return policy.simulate(lags, shocks) - baseline


def mirrored(model: Model, shocks: np.ndarray) -> np.ndarray:
    """Every second path takes the negative of the normal shocks before it.

    The mean of a pair is then free of the noise of odd orders. Chains keep their own draws.
    """
    chains = {discrete.shock for discrete in model.discrete_shocks}
    normal = np.array([name not in chains for name in model.shocks], dtype=bool)
    result = shocks.copy()
    result[:, 1::2, normal] = -shocks[:, :-1:2, normal]
    return result


def pair_means(figures: np.ndarray) -> np.ndarray:
    """The mean of each mirrored pair of paths (axis 0). Only the pairs are independent."""
    return (figures[0::2] + figures[1::2]) / 2
