"""Paths under given innovations, each of which comes as a surprise."""

from __future__ import annotations

import numpy as np

from global_solver.model.chain_states import calm_shocks, usual_lags
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# If a file names no length for its scenario, it runs this long after the last shock.
AFTERMATH = 40


def scenario_path(policy: Policy, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """The variables (periods, variables) from one row of lags, under shocks (periods, shocks)."""
    with np.errstate(all="ignore"):
        return policy.simulate(start[None].copy(), shocks[:, None].copy())[:, 0]


def requested_shocks(model: Model) -> np.ndarray | None:
    """The innovations (periods, shocks) of the file's shocks(surprise) block, if it has one.

    Chains stay in their likeliest state.
    """
    asked = model.requests
    if not asked.surprises:
        return None
    last = max(surprise.last for surprise in asked.surprises)
    periods = max(last, asked.periods or last + AFTERMATH)
    shocks = np.tile(calm_shocks(model, usual_lags(model)), (periods, 1))
    for shock, first, last, value in asked.surprises:
        shocks[first - 1 : last, model.shocks.index(shock)] = value
    return shocks
