"""Catching a complementarity condition that is written the wrong way round."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from global_solver.errors import ModelError
from global_solver.model.derivatives import arguments, differentiate
from global_solver.model.model import Model
from global_solver.model.steady_state import WRONG_WAY_ROUND

# A response below this share of the largest one is rounding.
_NO_RESPONSE = 1e-9


def check_orientation(model: Model) -> None:
    """Refuse a bound that could only push its variable further out.

    A lower bound lets the residual rise above zero, so the two must move together. They are
    taken not to if they move apart in equilibrium, and not together in the equation alone.
    """
    for row, equation in enumerate(model.equations):
        if (bounds := equation.bounds) is None:
            continue
        lower, upper = bounds.lower, bounds.upper
        if lower is not None and upper is not None and model.steady_value(upper - lower) < 0:
            message = f"The lower bound of {equation.title} is above its upper bound."
            raise ModelError(message, equation.location)
        residual, variable = equation.lhs - equation.rhs, bounds.variable
        slopes = differentiate(model, [residual, variable], 1).apply(np.eye(len(arguments(model))))
        if not slopes[0] @ slopes[1] > 0 and _move_apart(model, row, slopes):
            message = f"The constraint of {equation.title} cannot hold. {WRONG_WAY_ROUND}"
            raise ModelError(message, equation.location)


def _move_apart(model: Model, row: int, slopes: np.ndarray) -> bool:
    """Whether two expressions move in opposite ways after a one-off wedge in an equation."""
    from global_solver.solvers.perturbation import first_order

    with suppress(ModelError):  # a model without a local solution is refused when it is solved
        transition = first_order.solve_first_order(model).transition
        tomorrow, today, _, _ = first_order.jacobians(model)
        total = first_order.total_effect_of_today(model, tomorrow, today, transition)
        impact = np.linalg.solve(total, np.eye(len(total))[row])
        path = np.concatenate([transition @ impact[model.state_index], impact])
        first, second = slopes[:, : len(path)] @ path
        return first * second < 0 and min(abs(first), abs(second)) > _NO_RESPONSE * abs(path).max()
    return False
