"""The economy with banks. The unknowns are log hours and the deposit rate."""

from __future__ import annotations

import numpy as np

from .grids import Figures, autoregression, independent
from .two_assets import Expect, Period, solve_and_simulate

# The middle of the grid, which suits calibrations near the file's.
CAPITAL, HOURS, VALUE = 8.7, 0.34, 1.56


def solve(
    *,
    beta: float = 0.99,
    alpha: float = 0.33,
    delta: float = 0.025,
    frisch: float = 0.276,
    chi: float = 3.4,
    adj: float = 2,
    survive: float = 0.972,
    divert: float = 0.381,
    start: float = 0.002,
    rho_a: float = 0.95,
    rho_xi: float = 0.66,
    sd_a: float = 0.007,
    sd_xi: float = 0.003,
    fine: float = 1,
) -> Figures:
    def equations(
        shocks: np.ndarray, before: np.ndarray, owed: np.ndarray, x: np.ndarray, expect: Expect
    ) -> Period:
        hours, r, working = np.exp(x[0]), x[1], np.exp(shocks[1]) * before
        y = np.exp(shocks[0]) * working**alpha * hours ** (1 - alpha)
        c = (1 - alpha) * y / (chi * hours ** (1 + frisch))
        net = (y - c) / working - delta
        k, q = working * (1 + net - adj / 2 * net**2), 1 / (1 - adj * net)
        payoff = alpha * y - (y - c) + q * k
        n = survive * (payoff - owed) + start * q * before
        debt = r * (q * k - n)
        discount, for_banks, earnings = beta * c * expect(k, debt)
        # value*(1 - mu) = for_banks*r, and at the limit value*n = divert*q*k.
        pressure = 1 - for_banks * r * n / (divert * q * k)
        mu = np.maximum(pressure, 0)
        worth = 1 - survive + survive * for_banks * r / (1 - mu)
        return Period(
            np.array([discount * r - 1, earnings / (q * k) - for_banks * r - divert * mu]),
            np.array([1 / c, worth / c, worth * payoff / c]),
            {"k": k, "debt": debt, "n": n, "mu": mu},
        )

    def guess(shocks: np.ndarray, k: np.ndarray, debt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Usual hours, and a usual value of a bank."""
        x = np.array([np.full_like(k, np.log(HOURS)), np.full_like(k, 1 / beta)])
        terms = equations(shocks, k, debt, x, lambda k, _: np.ones((3, len(k)))).terms
        return x, terms[0] * np.array([np.ones_like(k), VALUE + 0 * k, VALUE * k / beta])

    chain = independent(
        autoregression(rho_a, sd_a, 24 * fine, reach=4.5),
        autoregression(rho_xi, sd_xi, 8 * fine, reach=4.5),
    )
    capitals = np.log(CAPITAL) + np.linspace(-0.2, 0.2, round(21 * fine))
    ratios = np.linspace(0.71, 0.81, round(20 * fine))
    rest, sample = solve_and_simulate(equations, guess, chain, capitals, ratios, 1000 * fine)
    return {
        "rest": {"k": rest["k"], "mu": rest["mu"]},
        "std": {"n": sample["n"].std()},
        "binding": {"leverage limit": np.mean(sample["mu"] > 0)},
    }
