"""Random paths from given states."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.seeds import further_seed
from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.model.chain_states import States
from global_solver.model.policy import Policy


def shared_out(starts: np.ndarray, paths: int, seed: int) -> np.ndarray:
    """The lags (paths, states) of mirrored pairs of paths, from one row of `starts` or from many.

    Systematic sampling gives the rows equal shares: exactly if their number divides that of the
    pairs, and otherwise on average.
    """
    rows, pairs = np.atleast_2d(starts), -(-paths // 2)
    offset = np.random.default_rng(further_seed(seed, 0)).integers(len(rows))
    chosen = (np.arange(pairs) * len(rows) + offset) // pairs
    return rows[chosen.repeat(2)[:paths]]


def paths_ahead(
    policy: Policy,
    starts: np.ndarray,
    periods: int,
    paths: int,
    seed: int,
    today: States | None = None,
) -> Sample:
    """Mirrored pairs of paths from lags (rows, states), with random shocks from period 0 on.

    `today` fixes the states of some chains in period 0.
    """
    lags = shared_out(starts, paths, seed)
    shocks = draw_shocks(policy.model, periods, paths, seed, mirror=True, start=lags.T, today=today)
    return paths_under(policy, lags, shocks)


def paths_under(policy: Policy, lags: np.ndarray, shocks: np.ndarray) -> Sample:
    """The paths from lags (paths, states) under given shocks (periods, paths, shocks)."""
    values = policy.simulate(lags.copy(), shocks)
    later = values[:-1, :, policy.model.state_index]
    return Sample(np.concatenate([lags[None], later]), shocks, values)
