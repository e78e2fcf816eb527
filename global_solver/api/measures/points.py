"""A solution's values at the points that a user names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.simulation import Sample
from global_solver.api.inputs.arguments import policy_arguments
from global_solver.api.inputs.chain_states import chain_names, todays_states
from global_solver.api.measures.far_states import Asked
from global_solver.api.values import Values
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.policy import has_values
from global_solver.solvers.solved import Solved


def policy_values(
    solution: Solved, inputs: Mapping[str, ArrayLike], tolerated: float = 0.0
) -> tuple[Values, Asked]:
    """See `Solution.policy`. A `tolerated` share of the points may be far outside the domain."""
    model, rule = solution.model, solution.rule
    rest = solution.resting_lags if model.no_steady_state else None
    lags, shocks, shape = policy_arguments(model, inputs, rest)
    if not len(lags):
        none = Asked(Sample(lags, shocks, np.empty((0, len(model.all_variables)))))
        return Values.of(model.variables, np.empty((*shape, len(model.variables)))), none
    values = rule(lags, shocks)
    given = np.hstack([lags, shocks])
    failed = np.flatnonzero(~has_values(rule, values) & np.isfinite(given).all(axis=1))
    if failed.size:
        where = f"at {failed.size} of {len(lags)} points, the first being number {failed[0]}"
        if cause := getattr(rule, "failure", None):
            raise ConvergenceError(f"There are no values {where}. {cause}.")
        raise ConvergenceError(
            f"The equations have no solution {where}. Are the inputs in the file's own levels?"
        )
    named = Values.of(model.variables, values.reshape(*shape, -1))
    return named, Asked(Sample(lags, shocks, values), "points", tolerated)


def resting_values(solution: Solved, states: Any) -> np.ndarray:
    """See `Solution.stochastic_steady_state`."""
    if states is None:
        return solution.resting_point
    chains = chain_names(solution.model)
    if not hasattr(states, "items") or any(name not in chains for name, _ in states.items()):
        known = f"Its chains are {', '.join(chains)}." if chains else "It has no chain."
        raise InputError(f"{states!r:.60} does not give states of the model's chains. {known}")
    return solution.resting_point_in(todays_states(solution.model, states))
