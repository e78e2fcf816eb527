"""Two households and one bond, by tracing today's equilibria backwards from their outcomes.

Given tomorrow's consumption, the equilibria at one income form a curve in three pieces: the first
household at its limit, neither, and the second at its limit. On each, the bonds that the period
must have begun with follow from the budget, so no equation is solved.
"""

from __future__ import annotations

import numpy as np

from .grids import Figures, autoregression, by_row, distribution, iterate, moments


def solve(
    *,
    beta: float = 0.95,
    gamma: float = 3,
    limit: float = 0.5,
    rho: float = 0.7,
    sd: float = 0.1,
    fine: float = 1,
) -> Figures:
    chain = autoregression(rho, sd, 100 * fine, reach=5.5)
    income = 1 + np.tanh(chain.values)[:, None]
    half = round(150 * fine)
    bonds = limit * np.sin(np.pi / 2 * np.arange(-half, half + 1) / half)
    # The shares of its consumption that a household at its limit goes without.
    cuts = 0.98 * (np.arange(1, half + 1) / half) ** 2
    chosen = np.r_[np.full(half, -limit), bonds, np.full(half, limit)]

    def curve(c1: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Yesterday's bonds, the first household's consumption and the price, along `chosen`."""
        value1, value2 = (beta * chain.transition @ c**-gamma for c in (c1, 2 - c1))
        free = 2 / (1 + (value1 / value2) ** (1 / gamma))
        poor, rich = free[:, :1] * (1 - cuts[::-1]), 2 - (2 - free[:, -1:]) * (1 - cuts)
        # Whoever is not at a limit prices the bond.
        price = np.hstack(
            [
                value2[:, :1] * (2 - poor) ** gamma,
                value1 * free**gamma,
                value1[:, -1:] * rich**gamma,
            ]
        )
        today = np.hstack([poor, free, rich])
        return today + price * chosen - income, today, price

    def step(c1: np.ndarray) -> np.ndarray:
        before, today, _ = curve(c1)
        return by_row(bonds, before, today)

    c1 = iterate(step, income + (1 - beta) * bonds, 1e-9)
    before, _, along = curve(c1)
    choice, price = by_row(bonds, before, chosen), by_row(bonds, before, along)
    mass = distribution(chain, bonds, choice)
    return {
        "rest": {"price": price[chain.middle, half]},  # by symmetry, nobody is in debt at rest
        "mean": {"price": np.sum(mass * price)},
        "std": {"b": moments(mass, choice)[1], "c1": moments(mass, c1)[1]},
        "binding": {
            "first limit": mass[choice == -limit].sum(),
            "second limit": mass[choice == limit].sum(),
        },
    }
