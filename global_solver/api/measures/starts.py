"""Where paths set out from: lags, a row of a simulation, or many of either."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from global_solver.analysis.simulation import PATHS, PERIODS, Sample
from global_solver.api.inputs.arguments import (
    gives_shocks,
    policy_arguments,
    starting_lags,
    whole_number,
)
from global_solver.api.inputs.chain_states import todays_states
from global_solver.api.inputs.common_start import first_state
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.values import Row, Simulation, Values
from global_solver.errors import InputError
from global_solver.model.chain_states import States, set_by_chains, states_at, written_lags
from global_solver.model.model import Model
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved

ERGODIC = "ergodic"
# The ergodic states are so many dates of each simulated path.
_ERGODIC_DATES = 256
_LAG = re.compile(r"(\w+)\(-(\d+)\)")


def starting_rows(solution: Solved, start: Any, seed: int) -> np.ndarray:
    """Lags (rows, states). Those that `start` leaves out are at the stochastic steady state."""
    model = solution.model
    if is_ergodic(start):
        sample, dates = ergodic_states(solution, seed)
        return sample.lags[dates].reshape(len(dates) * PATHS, len(model.states))
    return checked_rows(model, as_lags(model, start), solution.resting_lags)[0]


def checked_rows(
    model: Model, start: Any, rest: Callable[[], np.ndarray] | None
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """`policy_arguments` for a start, which may give no shocks, and no lags that have no effect."""
    start = {} if start is None else start
    lags, shocks, shape = policy_arguments(model, start, rest)
    if not len(lags) or gives_shocks(model, start, shocks) or not np.isfinite(lags).all():
        raise InputError("start must give finite numbers for each lag, and no shocks.")
    starting_lags(model, first_state(start), rest)
    return lags, shocks, shape


def starting_states(model: Model, start: Any) -> States:
    """The states in which `start` puts some of the chains in period 0."""
    return todays_states(model, as_lags(model, start))


def is_ergodic(start: Any) -> bool:
    """Whether `start` asks for the ergodic states. Any other text is refused."""
    if isinstance(start, str) and start != ERGODIC:
        raise InputError(f"start is '{ERGODIC}', a row or lags by name, and not '{start:.60}'.")
    return isinstance(start, str)


def ergodic_states(solution: Solved, seed: int, history: int = 0) -> tuple[Sample, np.ndarray]:
    """A solution's ergodic sample, and evenly spaced dates that follow `history` of its periods."""
    model, near = solution.model, local(solution.model)
    stationary = near.stationary_under(solution.rule)[model.state_index]
    if not stationary.all():
        name = model.states[stationary.argmin()]
        raise InputError(f"{name} has a unit root, so there are no ergodic states to start from.")
    sample = require_whole(solution, near.sample(solution.rule, whole_number("seed", seed, 0)))
    dates = np.linspace(0, len(sample.values) - 1, _ERGODIC_DATES).astype(int)
    return sample, dates[dates % PERIODS >= history]


def ergodic_inputs(benchmark: Solved, models: Sequence[Model], seed: int) -> dict[str, np.ndarray]:
    """The benchmark's ergodic states, as inputs (dates, paths) of `policy` for any of some models.

    They hold each lag that the benchmark has a value for, today's shocks, and the chains' states.
    """
    own = benchmark.model
    matches = (_LAG.fullmatch(lag) for model in models for lag in model.lag_names)
    wanted = {m[0]: (m[1], int(m[2])) for m in matches if m and m[1] in own.variables}
    sample, dates = ergodic_states(benchmark, seed, max((n for _, n in wanted.values()), default=0))
    inputs = {
        lag: sample.values[dates - periods, :, own.variables.index(name)]
        for lag, (name, periods) in wanted.items()
    }
    inputs |= Values.of(own.lag_names, written_lags(own, sample.lags[dates]))
    inputs |= Values.of(own.shocks, sample.shocks[dates])
    today = states_at(own, sample.values[dates][..., own.state_index])
    for discrete in own.discrete_shocks:
        del inputs[discrete.shock]
        inputs[discrete.name] = discrete.numbers[today[discrete.name]]
    return inputs


def as_lags(model: Model, start: Any) -> Any:
    """A row's variables as the lags of the period after it. Any other `start` is left as it is.

    A row is from `Simulation.at`, or is pandas', or else names every variable of the model. One
    from another economy leaves out the variables and the chains that this one adds.
    """
    if isinstance(start, Simulation):
        start = start.at(slice(None))
    if not hasattr(start, "items"):
        return start
    given = dict(start.items())
    is_pandas = hasattr(start, "iloc") and given.keys() & set(model.variables)
    if not (isinstance(start, Row) or is_pandas or given.keys() >= set(model.variables)):
        return given
    lags, of_chains = {}, set_by_chains(model)
    for state, lag, is_set in zip(model.states, model.lag_names, of_chains, strict=True):
        if lag in given or (state in given and state in model.variables):
            lags[lag] = given[lag if lag in given else state]
        elif not (isinstance(start, Row) and (state in model.variables or is_set)):
            raise InputError(
                f"This row does not give {lag}. Add it, or take the row with `path.at(period)`, "
                "which holds the longer lags too."
            )
    return lags
