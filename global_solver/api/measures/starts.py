"""Where paths set out from: lags, a row of a simulation, or many of either."""

from __future__ import annotations

from typing import Any

import numpy as np

from global_solver.api.inputs.arguments import (
    gives_shocks,
    policy_arguments,
    starting_lags,
    whole_number,
)
from global_solver.api.inputs.chain_states import todays_states
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.values import Row, Simulation
from global_solver.errors import InputError
from global_solver.model.chain_states import States
from global_solver.model.model import Model
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved

ERGODIC = "ergodic"
# The ergodic states are so many dates of each simulated path.
_ERGODIC_DATES = 64


def starting_rows(solution: Solved, start: Any, seed: int) -> np.ndarray:
    """Lags (rows, states). Those that `start` leaves out are at the stochastic steady state."""
    model = solution.model
    if is_ergodic(start):
        start = ergodic_row(solution, seed)
    lags = as_lags(model, start)
    if lags is None or not hasattr(lags, "items") or not any(map(np.ndim, lags.values())):
        return starting_lags(model, lags, solution.resting_lags)[None]
    rows, shocks, _ = policy_arguments(model, lags, solution.resting_lags)
    if not len(rows) or gives_shocks(model, lags, shocks) or not np.isfinite(rows).all():
        raise InputError("start must give finite numbers for each lag, and no shocks.")
    starting_lags(model, first_state(lags), solution.resting_lags)  # refuses lags without effect
    return rows


def starting_states(model: Model, start: Any) -> States:
    """The states in which `start` puts some of the chains in period 0."""
    return todays_states(model, as_lags(model, start))


def is_ergodic(start: Any) -> bool:
    """Whether `start` asks for the ergodic states. Any other text is refused."""
    if isinstance(start, str) and start != ERGODIC:
        raise InputError(f"start is '{ERGODIC}', a row or lags by name, and not '{start:.60}'.")
    return isinstance(start, str)


def ergodic_row(solution: Solved, seed: int) -> Row:
    """States from a solution's ergodic distribution, as arrays (dates, independent paths)."""
    model, near = solution.model, local(solution.model)
    stationary = near.stationary_under(solution.rule)[model.state_index]
    if not stationary.all():
        name = model.states[stationary.argmin()]
        raise InputError(f"{name} has a unit root, so there are no ergodic states to start from.")
    values = require_whole(
        solution, near.sample(solution.rule, whole_number("seed", seed, 0))
    ).values
    return Row.in_model(model, values[np.linspace(0, len(values) - 1, _ERGODIC_DATES).astype(int)])


def first_state(lags: Any) -> dict[str, Any]:
    """The first entry of each lag that is an array."""
    return {name: np.ravel(x)[0] if np.ndim(x) else x for name, x in lags.items()}


def as_lags(model: Model, start: Any) -> Any:
    """A row's variables as the lags of the period after it. Any other `start` is left as it is.

    A row is from `Simulation.at`, or is pandas', or else names every variable of the model.
    """
    if isinstance(start, Simulation):
        start = start.at(slice(None))
    if not hasattr(start, "items"):
        return start
    given = dict(start.items())
    is_pandas = hasattr(start, "iloc") and given.keys() & set(model.variables)
    if not (isinstance(start, Row) or is_pandas or given.keys() >= set(model.variables)):
        return given
    lags = {}
    for state, lag in zip(model.states, model.lag_names, strict=True):
        if lag in given or (state in given and state in model.variables):
            lags[lag] = given[lag if lag in given else state]
        elif state not in model.variables or not isinstance(start, Row):
            raise InputError(
                f"This row does not give {lag}. Add it, or take the row with `path.at(period)`, "
                "which holds the longer lags too."
            )
    return lags
