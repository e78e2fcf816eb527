"""The second-order solution (Schmitt-Grohé and Uribe, 2004), simulated with pruning."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from global_solver.model.derivatives import equation_derivatives
from global_solver.model.model import Model
from global_solver.solvers.perturbation.first_order import (
    FirstOrder,
    jacobians,
    total_effect_of_today,
)
from global_solver.solvers.perturbation.sylvester import solve_sylvester, transform_axes


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """x = first order + (curvature[z, z] + risk) / 2, with z = (lags - steady state, shocks)."""

    first: FirstOrder
    curvature: np.ndarray
    risk: np.ndarray

    @property
    def model(self) -> Model:
        return self.first.model

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self.first(lags, shocks) + self._correction(lags, shocks)

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Pruned: only the first-order path is squared (Kim, Kim, Schaumburg and Sims, 2008)."""
        index = self.model.state_index
        paths = self.first.simulate(start, shocks)
        lags, carried = start, np.zeros_like(start)
        for today, shock in zip(paths, shocks, strict=True):
            second = carried @ self.first.transition.T + self._correction(lags, shock)
            lags, carried = today[:, index], second[:, index]
            today += second
        return paths

    def _correction(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        z = np.hstack([lags - self.model.steady_values[self.model.state_index], shocks])
        squares = (z[:, :, None] * z[:, None, :]).reshape(len(z), -1)
        return (squares @ self.curvature.reshape(len(self.risk), -1).T + self.risk) / 2

    @property
    def exact_mean(self) -> np.ndarray:
        """The ergodic mean of the pruned solution; NaN for a variable with a unit root."""
        constant = (np.tensordot(self.curvature, self.first.argument_covariance) + self.risk) / 2
        return self.model.steady_values + self.first.long_run_effect(constant)


def solve_second_order(first: FirstOrder) -> SecondOrder:
    """Differentiate the equations twice along the first-order solution."""
    model = first.model
    count, states = first.transition.shape
    tomorrow, today, _, _ = jacobians(model)
    total = total_effect_of_today(model, tomorrow, today, first.transition)
    hessian = equation_derivatives(model, 2)

    known = hessian.apply(first.argument_slope, first.argument_slope)
    next_state = first.slope[model.state_index]
    by_lags = solve_sylvester(total, tomorrow, next_state[:, :states], -known[:, :states, :states])
    known += np.tensordot(tomorrow, transform_axes(by_lags, next_state), axes=1)
    curvature = -np.linalg.solve(total, known.reshape(count, -1)).reshape(known.shape)

    surprise = np.zeros((len(first.argument_slope), len(model.shocks)))
    surprise[:count] = first.impact
    by_shocks = np.tensordot(tomorrow, curvature[:, states:, states:], axes=1)
    variance = np.tensordot(by_shocks + hessian.apply(surprise, surprise), model.covariance)
    return SecondOrder(first, curvature, -np.linalg.solve(total + tomorrow, variance))
