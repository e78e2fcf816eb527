"""The floor on wages, by endogenous grid points in hours.

Hours give the real wage, the Euler equation gives inflation, and the floor then gives the wage
that the period must have begun with. Any lower one means full employment. `wage` is the log of the
real wage over alpha.
"""

from __future__ import annotations

import numpy as np

from .grids import (
    Figures,
    autoregression,
    by_row,
    distribution,
    independent,
    iterate,
    moments,
    resting_point,
)


def solve(
    *,
    beta: float = 0.99,
    alpha: float = 0.75,
    floor: float = 1,
    phi_pi: float = 1.5,
    phi_y: float = 0.5,
    rho: float = 0.8,
    sd_a: float = 0.007,
    sd_d: float = 0.002,
    fine: float = 1,
) -> Figures:
    """beta has no effect: it cancels between the Euler equation and the policy rule."""
    chain = independent(
        autoregression(rho, sd_a, 48 * fine, reach=5), autoregression(rho, sd_d, 20 * fine, reach=5)
    )
    a, d = chain.values.T[:, :, None]
    wages = np.linspace(a.min(), 1.3 * a.max(), round(150 * fine))
    log_hours = -20 * sd_a * np.linspace(0, 1, round(60 * fine)) ** 2
    wage = a + (alpha - 1) * log_hours

    def today(expected: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Log hours and log inflation at each past wage, given log E 1/(y(+1)*pi(+1))."""
        log_pi = -(a + d + (alpha + phi_y) * log_hours + by_row(wage, wages, expected)) / phi_pi
        before = wage + log_pi - np.log(floor)
        return by_row(wages, before, log_hours), by_row(wages, before, log_pi)

    def step(expected: np.ndarray) -> np.ndarray:
        hours, pi = today(expected)
        return np.log(chain.transition @ np.exp(-a - alpha * hours - pi))

    hours, pi = today(iterate(step, np.zeros((len(a), len(wages))), 1e-9))
    choice = a + (alpha - 1) * hours
    mass = distribution(chain, wages, choice)
    rest = resting_point(wages, choice[chain.middle], 0.0)
    return {
        "rest": {"pi": np.exp(np.interp(rest, wages, pi[chain.middle]))},
        "mean": {"slack": moments(mass, -np.expm1(hours))[0]},
        "std": {"pi": moments(mass, np.exp(pi))[1]},
        "binding": {"wage floor": mass[hours < 0].sum()},
    }
