"""The investor's choice, by time iteration on a polynomial in the premium x, the only state."""

from __future__ import annotations

import numpy as np

from .grids import Figures, chebyshev_nodes, iterate, lagrange, normal_rule

# Of the shocks to the premium and to the return. The file gives it as a number.
CORRELATION = -0.7


def solve(
    *,
    beta: float = 0.94,
    gamma: float = 5,
    rf: float = 1.02,
    premium: float = 0.04,
    rho: float = 0.8,
    sd_x: float = 0.01,
    sd_r: float = 0.16,
    fine: float = 1,
) -> Figures:
    spread = sd_x / np.sqrt(1 - rho**2)
    x, (z, weights) = chebyshev_nodes((5 + fine) * spread, 12 * fine), normal_rule(7 * fine)
    # Axes: today's x, the shock to x, and the part of the return that is independent of it.
    e_r = sd_r * (CORRELATION * z[:, None] + np.sqrt(1 - CORRELATION**2) * z)
    excess = rf * np.expm1(premium + x[:, None, None] + e_r - sd_r**2 / 2)
    ahead = lagrange(x, rho * x[:, None] + sd_x * z)

    def expect(values: np.ndarray) -> np.ndarray:
        return values @ weights @ weights

    def step(policy: np.ndarray) -> np.ndarray:
        """The Euler equation for log spending, and one Newton step for the share."""
        log_spend, share = policy
        total = rf + share[:, None, None] * excess
        marginal = np.exp(-gamma * ahead @ log_spend)[:, :, None] * total**-gamma
        saved_over_spent = (beta * expect(marginal * total)) ** (1 / gamma)
        gain, curvature = expect(marginal * excess), gamma * expect(marginal * excess**2 / total)
        return np.array([-np.log1p(saved_over_spent), share + gain / curvature])

    log_spend, share = iterate(step, np.zeros((2, len(x))), 1e-11, 20_000)
    return {
        "rest": {"share": share[len(x) // 2], "spend": np.exp(log_spend[len(x) // 2])},
        "mean": {"share": weights @ lagrange(x, spread * z) @ share},
    }
