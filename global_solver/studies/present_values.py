"""Present values under a global solution, corrected for the error of their own approximation."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from global_solver.analysis.present_values import conditional_shortfalls
from global_solver.analysis.recursion import Recursion
from global_solver.api.solution import Solution


@lru_cache(maxsize=16)
def present_values(solution: Solution, *variables: str) -> np.ndarray:
    """The variables at the deterministic steady state, with no shock in period 0."""
    model, fitted = solution.model, solution.policy({})
    recursions = [Recursion.of(model, name) for name in variables]
    start = model.steady_values[model.state_index]
    shortfalls = conditional_shortfalls(solution.rule, recursions, start, seed=0)
    return shortfalls + [fitted[name] for name in variables]
