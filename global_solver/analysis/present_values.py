"""What a present value on a grid lacks, because of the error of its own approximation.

If the solution's W falls short of u + beta E W(+1) by r, the true present value of u is
W + E sum beta^t r. A miss of 1e-8 of W is thus magnified to 1e-6, which can be a visible part of
the gap between two policies.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.analysis.outcomes import expectation
from global_solver.analysis.recursion import Recursion
from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.errors import ConvergenceError
from global_solver.model.chain_states import Outcomes, calm_shocks, first_outcomes
from global_solver.model.policy import Policy
from global_solver.model.tape import Tape

# The misses are tiny and smooth, so two thousand points measure their mean well enough.
_DATES, _PATHS = 32, 64
_QUADRATURE = 3
# The weight that a discount factor near 1 gives to later dates goes to this one.
_LAST_DATE = 2000


def conditional_shortfalls(
    policy: Policy,
    recursions: Sequence[Recursion],
    start: np.ndarray,
    seed: int,
    outcomes: Outcomes | None = None,
) -> np.ndarray:
    """What each variable lacks at the lags `start`, or on average over several rows of them.

    `outcomes` are those of period 0. By default no shock comes, and chains stay in their states.
    """
    model, found, start = policy.model, np.zeros(len(recursions)), np.atleast_2d(start)
    rows, options, chances = outcomes or first_outcomes(model, start, calm_shocks(model, start))
    levels = len(start) * (np.arange(_PATHS) + 0.5) / _PATHS
    chosen = np.searchsorted(chances.cumsum()[:-1], levels)
    start, first = start[rows[chosen]], options[chosen]
    for beta in {recursion.discount for recursion in recursions}:
        # The quantiles of a date that is drawn with probability (1 - beta) beta^t.
        dates = np.log((np.arange(_DATES) + 0.5) / _DATES) / np.log(beta)
        dates = np.minimum(dates.astype(int), _LAST_DATE)
        today = policy(start, first)
        states = today[:, model.state_index]
        later = draw_shocks(model, dates.max() + 1, _PATHS, seed, mirror=True, start=states.T)
        paths = policy.simulate(states, later)[..., model.state_index]
        lags = np.concatenate([start[None], states[None], paths])
        shocks = np.concatenate([first[None], later])
        shortfalls = _shortfalls(policy, recursions, lags[dates], shocks[dates]).mean(axis=0)
        found += shortfalls * [recursion.discount == beta for recursion in recursions]
    return found


def ergodic_shortfalls(
    policy: Policy, recursions: Sequence[Recursion], sample: Sample
) -> np.ndarray:
    """What the average of each variable lacks along each path: an array (paths, variables)."""
    dates = np.linspace(0, len(sample.lags) - 1, min(_DATES, len(sample.lags))).astype(int)
    return _shortfalls(policy, recursions, sample.lags[dates], sample.shocks[dates])


def _shortfalls(
    policy: Policy, recursions: Sequence[Recursion], lags: np.ndarray, shocks: np.ndarray
) -> np.ndarray:
    """The mean of r/(1 - beta) over the dates of arrays (dates, paths, names)."""
    integrator, flows = Integrator(policy, _QUADRATURE), Tape(r.flow for r in recursions)
    misses = [
        expectation(integrator, policy(before, shock), before, shock)(flows).T
        for before, shock in zip(lags, shocks, strict=True)
    ]
    if not np.isfinite(misses).all():
        raise ConvergenceError("The simulation reached a state where welfare has no value.")
    return np.mean(misses, axis=0) / [1 - recursion.discount for recursion in recursions]
