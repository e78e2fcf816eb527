"""The linearised model as a matrix pencil, whose roots decide whether it is determinate."""

from __future__ import annotations

import numpy as np
from scipy import linalg

from global_solver.model.derivatives import equation_derivatives
from global_solver.model.exogenous import UNIT_ROOT
from global_solver.model.model import Model


def jacobians(model: Model) -> list[np.ndarray]:
    """The equations' derivatives by tomorrow's variables, today's, the lags and the shocks."""
    jacobian = equation_derivatives(model, 1).matrix()
    count = len(model.all_variables)
    return np.split(jacobian, np.cumsum([count, count, len(model.states)]), axis=1)


def pencil(
    state_index: np.ndarray, tomorrow: np.ndarray, today: np.ndarray, lags: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The matrices of left (s, x(+1)) = right (s(-1), x)."""
    count, states = lags.shape
    select = np.eye(count)[state_index]
    left = linalg.block_diag(np.eye(states), tomorrow)
    return left, np.block([[np.zeros((states, states)), select], [-lags, -today]])


def is_stable(alpha: np.ndarray | float, beta: np.ndarray | float) -> np.ndarray:
    """Whether each root alpha/beta counts as stable."""
    return np.abs(alpha) < (1 + UNIT_ROOT) * np.abs(beta)


def has_right_count(model: Model) -> bool:
    """Whether there are as many stable roots as states."""
    left, right = pencil(model.state_index, *jacobians(model)[:3])
    roots = linalg.eigvals(right, left, homogeneous_eigvals=True)
    return is_stable(*roots).sum() == len(model.states)
