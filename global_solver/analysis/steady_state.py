"""The stochastic steady state: where the economy rests if shocks are expected and none come."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import typical_lags
from global_solver.errors import ConvergenceError
from global_solver.model.chain_states import (
    States,
    calm_shocks,
    in_states,
    set_by_chains,
    usual_lags,
)
from global_solver.model.policy import Policy

TOLERANCE = 1e-11
# Plain steps come first, so that Newton's method finds the point that the economy goes to.
_PLAIN_STEPS, _NEWTON_STEPS = 30, 30
_DIFFERENCE = 1e-5
_WAY_HOME = 500
# A policy's own rounding can exceed the tolerance. After Newton's first steps this much will do.
_ROUNDING = 1e-8


def stochastic_steady_state(
    policy: Policy, stationary: np.ndarray, states: States | None = None
) -> np.ndarray:
    """All variables at the fixed point of the policy; NaN for those that are not `stationary`.

    Each chain stays in the one of `states`, or else in its likeliest.
    """
    model, states = policy.model, states or {}
    lags = in_states(model, usual_lags(model), states)
    moving, calm = stationary[model.state_index] & ~set_by_chains(model), calm_shocks(model, lags)
    # It may rest far from the steady state.
    if model.discrete_shocks or getattr(policy, "typical_lags", None) is not None:
        start = in_states(model, typical_lags(policy)[:1], states)
        with np.errstate(all="ignore"):
            way = policy.simulate(start, np.tile(calm, (_WAY_HOME, 1, 1)))
        reached = way[-1, 0, model.state_index]
        lags = np.where(moving & np.isfinite(reached), reached, lags)
    size = 1 + np.abs(lags[moving])
    bumps = np.vstack(
        [np.zeros(len(lags)), _DIFFERENCE * size[:, None] * np.eye(len(lags))[moving]]
    )
    for step in range(_PLAIN_STEPS + _NEWTON_STEPS):
        points = lags + (bumps if step >= _PLAIN_STEPS else bumps[:1])
        with np.errstate(all="ignore"):
            values = policy(points, np.tile(calm, (len(points), 1)))
        drift = (values[:, model.state_index] - points)[:, moving] / size
        if not np.isfinite(drift).all():
            break
        if np.abs(drift[0]).max(initial=0.0) < (
            TOLERANCE if step < _PLAIN_STEPS + 8 else _ROUNDING
        ):
            return np.where(stationary, values[0], np.nan)
        if step < _PLAIN_STEPS:
            lags[moving] += size * drift[0]
            continue
        try:
            lags[moving] -= size * np.linalg.solve((drift[1:] - drift[0]).T / _DIFFERENCE, drift[0])
        except np.linalg.LinAlgError:  # it drifts at the same pace wherever it is
            break
    raise ConvergenceError("Without shocks, this solution does not come to rest.")


def end_of_calm_path(policy: Policy, persistence: float, states: States) -> np.ndarray:
    """All variables once a root of `persistence` has died out, with chains staying in `states`.

    A pruned rule rests there, and not at its fixed point.
    """
    model = policy.model
    lags = in_states(model, usual_lags(model), states)[None]
    periods = len(model.states) + int(np.log(TOLERANCE) / np.log(max(persistence, 0.5)))
    return policy.simulate(lags, np.tile(calm_shocks(model, lags), (periods, 1, 1)))[-1, 0]
