"""models/pandemic.mod, in yesterday's bonds."""

from __future__ import annotations

import numpy as np

from ..grids import Figures
from .one_state import complementary, ergodic_figures, expected, time_iteration, tomorrow


def solve(
    beta: float = 0.99,
    sigma: float = 0.5,
    delta: float = 0.5,
    Abar: float = 0.3,
    outbreak: float = 1 / 398,
    fine: float = 1,
) -> Figures:
    rho, phi = 0.75, 0.2
    transition = np.array([[1 - outbreak, outbreak], [0.5, 0.5]])
    hours = np.array([[1.0], [delta]])
    income, output = hours ** (1 - rho), (phi * hours ** (1 - rho) + 1 - phi) ** (1 / (1 - rho))
    most = Abar * (1 - phi) / phi
    grid = -Abar + (most + Abar) * np.sin(np.linspace(0, np.pi / 2, round(400 * fine))) ** 2

    def marginal_utility(share: np.ndarray, y: np.ndarray) -> np.ndarray:
        return np.array([share / phi, (1 - share) / (1 - phi)]) ** -sigma * y ** (rho - sigma)

    def equations(today: np.ndarray, later: np.ndarray) -> np.ndarray:
        share, a, r, mu1, mu2 = today
        ahead = marginal_utility(tomorrow(grid, later[0], a), output[:, None])
        now = marginal_utility(share, output)
        return np.array(
            [
                share * (income + (1 - phi) / phi) + a / (1 + r) - income - grid,
                beta * (1 + r) * expected(transition, ahead[0]) / now[0] + mu1 - 1,
                beta * (1 + r) * expected(transition, ahead[1]) / now[1] + mu2 - 1,
                complementary(mu1, a + Abar),
                complementary(mu2, most - a),
            ]
        )

    share = (income + (1 - beta) * grid) / (income + (1 - phi) / phi)
    _, a, r, mu1, mu2 = time_iteration(equations, [share, grid, 1 / beta - 1, 1e-6, 1e-6])
    return ergodic_figures(transition, grid, a, {"a": a, "r": r}, {"limit 1": mu1, "limit 2": mu2})
