"""Generalised impulse responses (Koop, Pesaran and Potter, 1996)."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import draw_shocks
from global_solver.model.policy import Policy


def response_paths(
    policy: Policy, start: np.ndarray, impulse: np.ndarray, *, periods: int, paths: int, seed: int
) -> np.ndarray:
    """Differences (periods, paths, variables) that `impulse`, added to the first shocks, makes."""
    model = policy.model
    shocks = draw_shocks(model, periods, paths, seed, start=start)
    if not model.discrete_shocks:  # mirrored draws cancel the noise of odd orders
        shocks[:, 1::2] = -shocks[:, 0 : paths - 1 : 2]
    lags = np.tile(start, (paths, 1))
    baseline = policy.simulate(lags, shocks)
    shocks[0] += impulse
    return policy.simulate(lags, shocks) - baseline
