"""models/land_collateral.mod, in the entrepreneurs' share of wealth."""

from __future__ import annotations

import numpy as np

from ..grids import Figures
from .one_state import complementary, ergodic_figures, expected, time_iteration, tomorrow


def solve(b1: float = 0.98, m: float = 0.89, phi: float = 0.057143, fine: float = 1) -> Figures:
    b2, nu = 0.99, 0.041224
    transition = np.array([[0.7204, 0.2796, 0], [0.064, 0.872, 0.064], [0, 0.2796, 0.7204]])
    productivity = np.array([[0.97], [1.0], [1.03]])
    grid = np.geomspace(0.004, 0.4, round(600 * fine))

    def output(h: np.ndarray, hours: np.ndarray, level: np.ndarray) -> np.ndarray:
        return level * h**nu * hours ** (1 - nu)

    def equations(today: np.ndarray, later: np.ndarray) -> np.ndarray:
        c, cp, q, h, b, p, mu, hours = today[:8]
        c_next, cp_next, q_next = (tomorrow(grid, later[k], today[8:]) for k in range(3))
        y, price = output(h, hours, productivity), expected(transition, q_next)
        own, others = b1 * c / c_next, b2 * cp / cp_next
        return np.array(
            [
                (1 - nu) * y / hours - cp,
                c + q * h + p * b - q * grid - nu * y,
                c + cp - y,
                (nu * y / h + mu * m * price * p + expected(transition, own * q_next)) / q - 1,
                expected(transition, own) - p * (1 - mu),
                (phi * cp / (1 - h) + expected(transition, others * q_next)) / q - 1,
                expected(transition, others) - p,
                complementary(mu, (b + m * price * h) / 20),
                *(np.where(transition.T[..., None] > 0, h + b / q_next, grid) - today[8:]),
            ]
        )

    q = 100 * phi + 2.5 + 0 * productivity
    h = np.minimum(grid / (1 - m), 0.38)
    guess = [(1 - b1) * q * grid, 0.92, q, h, q * (grid - h), b2, 1e-3, 0.97, *[grid] * 3]
    found = time_iteration(equations, guess)
    values = {"X": grid + 0 * q, "q": found[2], "h": found[3]}
    return ergodic_figures(transition, grid, found[8:], values, {"collateral": found[6]})
