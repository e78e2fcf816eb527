"""The methods that a global solution is compared with."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.errors import ModelError, first_sentence
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.solvers.local import Local, local

# They need nothing but the model, so a saved one is stored as the model alone.
LOCAL_METHODS: dict[str, Callable[[Model], Policy]] = {
    "order1": lambda model: _differentiable(model).first,
    "order2": lambda model: _differentiable(model).second,
    "order3": lambda model: _differentiable(model).third,
    "piecewise": lambda model: _differentiable(model).piecewise,
}


def _differentiable(model: Model) -> Local:
    """The local solutions, unless they would pass over a chain as if it never switched."""
    near = local(model)
    for discrete in model.discrete_shocks:
        if discrete.targets:
            raise ModelError(
                f"The chain '{discrete.name}' switches between regimes, which derivatives at one "
                "steady state cannot see."
            )
    return near


def default_methods(model: Model) -> list[str]:
    """What a run compares unless told otherwise."""
    return [*(method for method in _usual(model) if not obstacle_to(method, model)), "global"]


def left_out(model: Model) -> dict[str, str]:
    """Why each of the usual local methods does not apply, if any does not."""
    return {method: why for method in _usual(model) if (why := obstacle_to(method, model))}


def obstacle_to(method: str, model: Model) -> str | None:
    """A sentence that says why a local method has no solution, if it has none."""
    local(model)  # raises what rules out every method
    try:
        local_rule(method, model)
    except ModelError as error:
        return first_sentence(str(error))
    return None


def local_rule(method: str, model: Model) -> Policy:
    """The rule by one of `LOCAL_METHODS`. ModelError says why there is none."""
    try:
        return LOCAL_METHODS[method](model)
    except np.linalg.LinAlgError:
        message = f"The equations for the coefficients of {method} are singular."
        raise ModelError(message, model.location) from None


def _usual(model: Model) -> list[str]:
    return ["order1", "order2", *(["piecewise"] if model.constraints else [])]
