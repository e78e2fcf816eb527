"""Expectations of any expression in today's and tomorrow's values, under a policy."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.model.tape import Tape


def expectation(
    integrator: Integrator, today: np.ndarray, lags: np.ndarray, shocks: np.ndarray
) -> Callable[[Tape], np.ndarray]:
    """The operator that gives a tape's expected values (expressions, points) at these points."""
    policy, model = integrator.policy, integrator.policy.model
    states = today[:, model.state_index]
    nodes, weights = integrator.rule(states)
    repeated = np.repeat(states, weights.shape[1], axis=0)
    tomorrow = policy(repeated, nodes.reshape(len(repeated), -1)).reshape(*weights.shape, -1)
    outcomes = model.bind(today[:, None], lags[:, None], shocks[:, None], tomorrow)
    return lambda tape: (tape(outcomes) * weights).sum(axis=2)
