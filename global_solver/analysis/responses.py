"""Generalised impulse responses (Koop, Pesaran and Potter, 1996)."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.forecast import shared_out
from global_solver.analysis.simulation import bounded, unbounded_shocks
from global_solver.model.chain_states import States, states_at
from global_solver.model.policy import Policy


def response_paths(
    policy: Policy,
    start: np.ndarray,
    impulse: np.ndarray,
    *,
    periods: int,
    paths: int,
    seed: int,
    today: States | None = None,
    switch: States | None = None,
) -> np.ndarray:
    """Differences (periods, paths, variables) that `impulse`, added to the first shocks, makes.

    `start` is one row of lags, or several that share the paths.
    `today` fixes the states of some chains in period 0. A `switch` is part of the impulse: it moves
    chains to other states in period 0, where they would otherwise have stayed.
    The tails do not bound the impulse. They bound later shocks from where it leaves each path.
    """
    model, lags = policy.model, shared_out(start, paths, seed)
    stay = {name: state for name, state in states_at(model, lags).items() if name in (switch or {})}
    today = {**stay, **(today or {})}
    draws = unbounded_shocks(model, periods, paths, seed, lags.T, today, mirror=True)
    shocks = bounded(model, draws, lags.T)
    baseline = policy.simulate(lags, shocks)
    first = shocks[0] + impulse
    if switch:
        draws = unbounded_shocks(
            model, periods, paths, seed, lags.T, {**today, **switch}, mirror=True
        )
        chains = [model.shocks.index(discrete.shock) for discrete in model.discrete_shocks]
        first[:, chains] = draws[0][:, chains]
    draws[0] = first
    return policy.simulate(lags, bounded(model, draws, lags.T, given=1)) - baseline


def pair_means(figures: np.ndarray) -> np.ndarray:
    """The mean of each mirrored pair of paths (axis 0). Only the pairs are independent."""
    return (figures[0::2] + figures[1::2]) / 2
