"""models/bank_capital.mod, in the banks' net worth."""

from __future__ import annotations

import numpy as np
from scipy.stats import binom

from ..grids import Figures
from .one_state import complementary, ergodic_figures, expected, time_iteration, tomorrow

STATES = 9


def rouwenhorst(rho: float) -> np.ndarray:
    """The number of switches that are on, among some that each stay with chance (1 + rho)/2."""
    stay, last = (1 + rho) / 2, STATES - 1
    return np.array(
        [
            np.convolve(
                binom.pmf(range(k + 1), k, stay), binom.pmf(range(last - k + 1), last - k, 1 - stay)
            )
            for k in range(STATES)
        ]
    )


def solve(
    sigma: float = 0.95, theta: float = 0.19, rho: float = 0.95, sd: float = 0.003, fine: float = 1
) -> Figures:
    beta, alpha, wage, entry, mean = 0.99, 0.008, 0.045, 0.0011, 0.0126
    transition, reach = rouwenhorst(rho), sd * np.sqrt((STATES - 1) / (1 - rho**2))
    z = mean * np.exp(np.linspace(-reach, reach, STATES))[:, None]
    grid = np.geomspace(0.015, 0.13, round(80 * fine))

    def equations(today: np.ndarray, later: np.ndarray) -> np.ndarray:
        q, c, psi, kh, r, mu = today[:6]
        q_next, c_next, psi_next = (tomorrow(grid, later[k], today[6:]) for k in range(3))
        pay, worth = z[:, None] + q_next, beta * (1 - sigma + sigma * psi_next)
        spent = c + (1 - sigma) * (grid - entry) / sigma + alpha / 2 * kh**2
        return np.array(
            [
                spent - z - wage * z / mean - entry,
                beta * r * expected(transition, c / c_next) - 1,
                beta * expected(transition, c / c_next * pay) - q - alpha * kh,
                expected(transition, worth * (pay / q - r)) - theta * mu,
                expected(transition, worth) * r - psi * (1 - mu),
                complementary(mu, psi * grid - theta * q * (1 - kh)),
                *(sigma * (pay * (1 - kh) - r * (q * (1 - kh) - grid)) + entry - today[6:]),
            ]
        )

    c = z + wage * z / mean + entry - (1 - sigma) * (grid - entry) / sigma
    found = time_iteration(
        equations, [1.0, c, 1.9, 1 - 1.9 * grid / theta, 1 / beta, 0.02, *[grid] * STATES]
    )
    values = {"N": grid + 0 * z, "Kh": found[3], "Q": found[0]}
    return ergodic_figures(transition, grid, found[6:], values, {"leverage": found[5]})
