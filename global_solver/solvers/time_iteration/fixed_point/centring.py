"""Quadrature that is centred where the terms have their weight (Naylor and Smith, 1982).

Where a price looks to, a term can grow as exp(7 z) in a standard normal z. Its mean is then decided
near z = 7, beyond any plain rule. The price comes out too low there, which keeps the scouts away,
so that no error shows.
"""

from __future__ import annotations

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy


def centred_rule(
    problem: Problem, integrator: Integrator, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray | float]:
    """Shocks and their weights about a new mean, and the true density over that one's."""
    policy = integrator.policy
    assert isinstance(policy, GlobalPolicy)
    if not (fit := policy.expectations[-1]).scouted:
        return *integrator.rule(lags), 1.0
    loadings = integrator.scale * policy.model.shock_loadings
    centre = _centre(problem, fit, lags, loadings)[:, None]
    shocks, weights = integrator.rule(lags, centre @ loadings.T)
    sources = shocks @ np.linalg.pinv(loadings).T
    return shocks, weights, np.exp((centre * (centre / 2 - sources)).sum(axis=2))


def _centre(
    problem: Problem, fit: Expectations, lags: np.ndarray, loadings: np.ndarray
) -> np.ndarray:
    """Midway between the terms' slopes in logs, less the standard deviation that any rule takes."""
    system, steps = problem.system, np.vstack([loadings.T, -loadings.T])
    points = np.repeat(lags, len(steps), axis=0), np.tile(steps, (len(lags), 1))
    terms = system.solve(fit, problem.earlier_values(*points)[None], points[0], points[1][None])
    up, down = np.split(terms.reshape(len(lags), len(steps), -1), 2, axis=1)
    with np.errstate(all="ignore"):
        slopes = np.nan_to_num(system.terms.in_logs * np.log(up / down) / 2, False, 0, 0, 0)
    middle = (slopes.min(axis=2) + slopes.max(axis=2)) / 2
    return np.asarray(middle - middle / np.linalg.norm(middle, axis=1, keepdims=True).clip(min=1))
