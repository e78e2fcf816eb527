"""Bianchi's (2011) economy on a given chain of its two endowments, in yesterday's bonds."""

from __future__ import annotations

import numpy as np

from ..grids import Figures
from .one_state import complementary, ergodic_figures, expected, time_iteration, tomorrow


def solve(
    transition: np.ndarray,
    endowments: np.ndarray,
    beta: float = 0.91,
    sigma: float = 2,
    kappa: float = 0.32,
    fine: float = 1,
) -> Figures:
    """`endowments` (2, regimes) are those of tradables and of nontradables."""
    r, eta, omega = 0.04, 1 / 0.83 - 1, 0.31
    traded, home = endowments[..., None]
    # With more debt than the first, the poorest state leaves next to no consumption.
    grid = np.linspace(-0.97 * (1 + kappa) * traded.min() / (1 + r), -0.3, round(600 * fine))

    def marginal_utility(c: np.ndarray, y: np.ndarray) -> np.ndarray:
        bundle = (omega * c**-eta + (1 - omega) * y**-eta) ** (-1 / eta)
        return omega * bundle ** (1 + eta - sigma) * c ** (-eta - 1)

    def equations(today: np.ndarray, later: np.ndarray) -> np.ndarray:
        c, mu = today
        b = traded + (1 + r) * grid - c
        ahead = marginal_utility(tomorrow(grid, later[0], b), home[:, None])
        income = (1 - omega) / omega * (c / home) ** (1 + eta) * home + traded
        euler = beta * (1 + r) * expected(transition, ahead) / marginal_utility(c, home) + mu - 1
        return np.array([euler, complementary(mu, b + kappa * income)])

    guess = np.minimum(traded + r * grid, (1 + kappa) * traded + (1 + r) * grid + 0.01)
    c, mu = time_iteration(equations, [guess, 0.1])
    b = traded + (1 + r) * grid - c
    return ergodic_figures(transition, grid, b, {"b": b, "cT": c}, {"credit limit": mu}, splits=2)
