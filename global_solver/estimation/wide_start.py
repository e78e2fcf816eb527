"""The first-order likelihood under Dynare's `lik_init=2`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.stats import multivariate_normal

from global_solver.estimation.kalman import Kalman
from global_solver.estimation.observations import Observations
from global_solver.solvers.perturbation import FirstOrder

# Dynare's Harvey_scale_factor.
_VARIANCE = 10.0


def log_densities_from_wide_start(rule: FirstOrder, data: Observations) -> np.ndarray:
    """Compute log p(y_t | y_1, ..., y_t-1) for each period.

    In the first, every variable is independent of the others, and has a variance of 10 about its
    steady state. The later ones are filtered from what it says of the states.
    """
    model, observed = rule.model, np.array(data.positions(rule.model))
    seen = np.flatnonzero(~np.isnan(data.values[0]))
    surprise = (data.values[0] - model.steady_values[observed])[seen]
    variance = _VARIANCE * np.eye(len(seen)) + data.covariance[np.ix_(seen, seen)]
    first = multivariate_normal.logpdf(surprise, cov=variance) if seen.size else 0.0
    with_states = _VARIANCE * (observed[seen, None] == model.state_index)
    gain = np.linalg.solve(variance, with_states).T
    mean, initial = gain @ surprise, _VARIANCE * np.eye(len(gain)) - gain @ with_states

    later = data.values[1:].copy()
    for row in later:  # the filter starts at the steady state, so the mean's echo is taken out
        echo = rule.transition @ mean
        row -= echo[observed]
        mean = echo[model.state_index]
    rest = Kalman(rule, replace(data.window(slice(1, None)), values=later), initial)
    return np.append(first, rest.log_densities())
