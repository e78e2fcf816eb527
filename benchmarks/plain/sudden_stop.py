"""Sudden stops, by endogenous grid points: spending is what is wanted, or all that is allowed.

At any debt, some fall in income leaves nothing to consume, so the model is meant with the far tail
of income cut off. `fine` moves the cut, to show whether its place matters.
"""

from __future__ import annotations

import numpy as np

from .grids import (
    Figures,
    Unsolved,
    autoregression,
    by_row,
    distribution,
    iterate,
    moments,
    resting_point,
)

# What is consumed where even the whole limit cannot pay the debt.
SUBSISTENCE = 0.01


def solve(
    *,
    beta: float = 0.91,
    r: float = 0.04,
    gamma: float = 2,
    omega: float = 0.31,
    eta: float = 1 / 0.83 - 1,
    kappa: float = 0.32,
    rho: float = 0.54,
    sd: float = 0.05,
    fine: float = 1,
) -> Figures:
    def price(ct: np.ndarray) -> np.ndarray:
        return (1 - omega) / omega * ct ** (1 + eta)

    def marginal_utility(ct: np.ndarray) -> np.ndarray:
        basket = (omega * ct**-eta + 1 - omega) ** (-1 / eta)
        return omega * basket**-gamma * (basket / ct) ** (1 + eta)

    chain = autoregression(rho, sd, 120 * fine, reach=3.5 + fine)
    income = np.exp(chain.values)[:, None]
    bonds = kappa / omega * np.linspace(-1.2, -0.2, round(600 * fine))
    cash = (1 + r) * bonds + income

    # At the limit, ct - kappa*price(ct) = cash + kappa*income. The left side rises up to `peak`;
    # with more than that, spending lifts the limit faster than it uses it.
    peak = (kappa * (1 + eta) * price(np.array(1.0))) ** (-1 / eta)
    levels = np.geomspace(SUBSISTENCE, min(peak, 10), 20_000)
    allowed = np.interp(cash + kappa * income, levels - kappa * price(levels), levels, right=np.inf)
    table = np.geomspace(10, SUBSISTENCE / 10, 20_000)
    utilities = marginal_utility(table)

    def wanted(ct: np.ndarray) -> np.ndarray:
        euler = beta * (1 + r) * chain.transition @ marginal_utility(ct)
        return cash - by_row(cash, np.interp(euler, utilities, table) + bonds, bonds)

    def step(ct: np.ndarray) -> np.ndarray:
        return np.clip(wanted(ct), SUBSISTENCE, allowed)

    ct = iterate(step, np.minimum(allowed, income + r * bonds), 1e-7)
    choice = cash - ct
    mass = distribution(chain, bonds, choice)
    if mass[:, [0, -1]].sum() > 1e-6:
        raise Unsolved("The economy reaches an end of the grid of bonds.")
    mean, std = moments(mass, choice)
    return {
        "rest": {"b": resting_point(bonds, choice[chain.middle], mean)},
        "mean": {"b": mean, "debt_ratio": np.sum(mass * -choice / (price(ct) + income))},
        "std": {"b": std},
        "binding": {"credit limit": mass[wanted(ct) > allowed].sum()},
    }
