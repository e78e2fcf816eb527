"""A present value under a global solution, corrected for the error of its own approximation.

If the solution's W misses W = u + beta E W(+1) by r, the true present value of u is
W - E sum beta^t r. A miss of 1e-8 of W is thus magnified to 1e-6, which is a visible part of the
gap between two policies.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.integration import Integrator
from global_solver.analysis.recursion import Recursion
from global_solver.analysis.responses import mirrored
from global_solver.analysis.simulation import draw_shocks
from global_solver.api.solution import Solution

# The misses are tiny and smooth, so two thousand points measure their mean well enough.
_DATES, _PATHS = 32, 64
_QUADRATURE = 3


@lru_cache(maxsize=16)
def present_values(solution: Solution, *variables: str) -> np.ndarray:
    """The variables at the deterministic steady state, with no shock in period 0.

    Each must be the largest term of its equation `W = u + beta*W(+1)`, and all share one beta.
    """
    model, policy = solution.model, solution.rule
    recursions = [Recursion.of(model, name) for name in variables]
    columns, beta = [model.variables.index(name) for name in variables], recursions[0].discount
    # The quantiles of a date that is drawn with probability (1 - beta) beta^t.
    dates = (np.log((np.arange(_DATES) + 0.5) / _DATES) / np.log(beta)).astype(int)
    shocks = mirrored(model, draw_shocks(model, dates.max() + 1, _PATHS, seed=0))
    shocks[0] = 0.0
    start = np.tile(model.steady_values[model.state_index], (_PATHS, 1))
    paths = policy.simulate(start, shocks)
    lags = np.concatenate([start[None], paths[..., model.state_index]])
    points = np.vstack(lags[dates]), np.vstack(shocks[dates])
    equations = [recursion.equation for recursion in recursions]
    errors = equation_errors(Integrator(policy, _QUADRATURE), equations, *points)
    misses = errors * np.abs(np.vstack(paths[dates])[:, columns])
    return paths[0, 0, columns] - misses.mean(axis=0) / (1 - beta)
