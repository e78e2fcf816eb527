"""The economy that borrows against its capital. The unknowns are the growth of capital and debt."""

from __future__ import annotations

import numpy as np

from .grids import Figures, autoregression, independent
from .two_assets import Expect, Period, solve_and_simulate


def solve(
    *,
    beta: float = 0.92,
    gamma: float = 2,
    omega: float = 1.85,
    alpha: float = 0.33,
    delta: float = 0.088,
    adj: float = 2.75,
    kappa: float = 0.2,
    r_bar: float = 1.08,
    rho_a: float = 0.55,
    rho_r: float = 0.55,
    sd_a: float = 0.015,
    sd_r: float = 0.015,
    fine: float = 1,
) -> Figures:
    def equations(
        shocks: np.ndarray, before: np.ndarray, owed: np.ndarray, x: np.ndarray, expect: Expect
    ) -> Period:
        (growth, ratio), r = x, r_bar * np.exp(shocks[1])
        capacity = np.exp(shocks[0]) * before**alpha
        hours = ((1 - alpha) * capacity) ** (1 / (omega - 1 + alpha))
        y, k, q = capacity * hours ** (1 - alpha), before * (1 + growth), 1 + adj * growth
        debt = ratio * k
        c = y - before * (growth + delta + adj / 2 * growth**2) + debt / r - owed
        lam = (c - hours**omega / omega) ** -gamma
        bond, capital = beta * expect(k, debt) / lam
        mu, room = 1 - r * bond, kappa * q - ratio / r
        payoff = alpha * y / before - delta + adj / 2 * growth**2 + q
        return Period(
            np.array([q * (1 - kappa * mu) - capital, np.minimum(mu, room)]),
            np.array([lam, lam * payoff]),
            {"k": k, "debt": debt, "q": q, "pressure": mu - room},
        )

    def guess(shocks: np.ndarray, k: np.ndarray, debt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Capital and debt stay as they are."""
        x = np.array([np.zeros_like(k), debt / k])
        return x, equations(shocks, k, debt, x, lambda k, _: np.ones((2, len(k)))).terms

    chain = independent(
        autoregression(rho_a, sd_a, 10 * fine, reach=4.5),
        autoregression(rho_r, sd_r, 12 * fine, reach=4.5),
    )
    # Capital where its return is 1/beta.
    yk = (1 / beta - 1 + delta) / alpha
    hk = yk ** (1 / (1 - alpha))
    usual = ((1 - alpha) * yk / hk) ** (1 / (omega - 1)) / hk
    capitals = np.log(usual) + np.linspace(-0.2, 0.2, round(11 * fine))
    ratios = kappa * r_bar * np.linspace(0.1, 1.15, round(50 * fine))
    rest, sample = solve_and_simulate(equations, guess, chain, capitals, ratios, 1000 * fine)
    return {
        "rest": {"b": -rest["debt"], "k": rest["k"]},
        "mean": {"b": -sample["debt"].mean()},
        "std": {"q": sample["q"].std()},
        "binding": {"collateral": np.mean(sample["pressure"] > 0)},
    }
