"""The one state from which a solution and its benchmark both set out."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from global_solver.api.inputs.arguments import starting_lags
from global_solver.api.inputs.chain_states import chain_names
from global_solver.errors import InputError
from global_solver.model.chain_states import set_by_chains
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.model import Model
from global_solver.solvers.solved import Solved

# Steady states that agree to this many digits are the same.
_SAME = 1e-8
_MULTIPLIER = re.compile(r"MULT_\d+")


def usual_rest(solution: Solved) -> Callable[[], np.ndarray] | None:
    """Where `policy` puts the lags that are left out; None is the deterministic steady state."""
    return solution.resting_lags if solution.model.no_steady_state else None


def first_state(start: Any) -> dict[str, Any]:
    """A start with the first entry of each of its arrays."""
    return {
        name: next(np.asarray(x, dtype=object).flat, x) if _is_array(x) else x
        for name, x in start.items()
    }


def _is_array(value: Any) -> bool:
    return np.asarray(value, dtype=object).ndim > 0


def _own_start(solution: Solved, start: Mapping[str, Any]) -> dict[str, Any]:
    """`start`, and by name each other lag that no chain decides."""
    model = solution.model
    lags = starting_lags(model, first_state(start), usual_rest(solution))
    named = zip(model.lag_names, lags, set_by_chains(model), strict=True)
    return {lag: float(x) for lag, x, is_set in named if not is_set} | dict(start)


def common_start(
    solution: Solved, benchmark: Solved, start: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Name every lag of each side: `start`, and otherwise the benchmark's steady state.

    A variable that the benchmark lacks stays at its own steady state if that can give it no head
    start: it is exogenous or a planner's multiplier, or the two economies rest at the same point.
    """
    model = solution.model
    given, given_to_benchmark = _shared_out(start, model, benchmark.model)
    theirs, rest = _own_start(benchmark, given_to_benchmark), _rest(benchmark)
    own, unmatched = _own_start(solution, given), []
    for lag, is_set in zip(model.lag_names, set_by_chains(model), strict=True):
        variable = lag.partition("(")[0]
        if lag in given or is_set:
            continue
        if variable in rest:
            own[lag] = rest[variable]
        elif variable in model.variables and not _MULTIPLIER.fullmatch(variable):
            unmatched.append(lag)
    if unmatched and not _rest_alike(_rest(solution), rest):
        exogenous = exogenous_processes(model)
        if missing := [lag for lag in unmatched if lag.partition("(")[0] not in exogenous]:
            raise InputError(
                "Both sides must start from the same state, but their steady states differ and "
                f"the benchmark has no value for {', '.join(missing)}. Give it in `start`."
            )
    return own, theirs


def _shared_out(
    start: Mapping[str, float], model: Model, other: Model
) -> tuple[dict[str, float], dict[str, float]]:
    """The entries for each of two models. Any that is a lag of neither is left to the first."""
    if not hasattr(start, "items"):
        raise InputError(f"start gives lags by name, as a dictionary, not {start!r:.60}.")
    named = {str(key).replace(" ", ""): value for key, value in start.items()}
    own, others = ({*of.lag_names, *chain_names(of)} for of in (model, other))
    theirs = {name: value for name, value in named.items() if name in others}
    return {n: x for n, x in named.items() if n in own or n not in theirs}, theirs


def _rest(solution: Solved) -> dict[str, float]:
    """The deterministic steady state by variable or, without one, the stochastic one."""
    model = solution.model
    point = solution.resting_point if model.no_steady_state else model.steady_values
    values = zip(model.variables, point.tolist(), strict=False)
    return {name: value for name, value in values if np.isfinite(value)}


def _rest_alike(own: Mapping[str, float], other: Mapping[str, float]) -> bool:
    shared = own.keys() & other.keys()
    return all(np.isclose(own[name], other[name], rtol=_SAME, atol=_SAME) for name in shared)
