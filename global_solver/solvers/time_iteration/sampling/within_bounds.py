"""The states within a user's bounds, as scattered nodes cover them.

Short paths set out from anywhere in the bounds. Nodes go where they lead, and
not at every combination of states: some, such as much debt with little income, nobody would
choose, and marginal utility may have a pole there.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from global_solver.errors import InputError
from global_solver.model.exogenous import exogenous_processes
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.sampling.paths import SEED, Paths, move_paths
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.scaling import Scaling

# Many starts fill the range, and a few periods cover where they lead next.
_PATHS, _PERIODS = 2000, 4
# About this share of them start at each end of a range.
_AT_AN_END = 0.05
# An exogenous state with a smaller root than this goes where its shocks say, whatever its lag.
_FORGETFUL = 0.1


def paths_within(
    problem: Problem,
    fit: Expectations,
    homes: np.ndarray,
    bounds: Mapping[str, tuple[float, float]],
    seed: int,
) -> Paths:
    """Paths from the lags `homes`, with some states moved to within their `bounds`.

    An exogenous state sets out from further off, so that it arrives within its range.
    """
    system, rng = problem.system, np.random.default_rng([SEED, seed])
    model, lags = system.model, homes[rng.integers(len(homes), size=_PATHS)]
    exogenous, chains = exogenous_processes(model), {d.state for d in model.discrete_shocks}
    for k in system.lag_index:
        if (name := model.states[k]) in bounds.keys() - chains:
            scaling = system.variables[model.state_index[[k]]]
            low, high = deviations_of(name, scaling, bounds[name])
            root = system.first.transition[model.state_index[k], k]
            root = root if name in exogenous and abs(root) > _FORGETFUL else 1.0
            shares = rng.uniform(-_AT_AN_END, 1 + _AT_AN_END, (_PATHS, 1)).clip(0, 1)
            lags[:, [k]] = scaling.level((low + shares * (high - low)) / root)
    if not system.block.expected:  # some lags may be implied by those
        lags = system.lags_at(system.states_at(lags))
    return move_paths(problem, fit, lags, _PERIODS, seed=seed)


def deviations_of(name: str, scaling: Scaling, levels: ArrayLike) -> np.ndarray:
    """The given levels of one state, which has this `scaling`, as deviations."""
    deviations = scaling.deviation(np.array(levels, dtype=float)[:, None])[:, 0]
    if not np.isfinite(deviations).all():
        raise InputError(f"The bounds of '{name}' must be positive, as the variable is.")
    return deviations
