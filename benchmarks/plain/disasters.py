"""Prices with rare disasters, by iteration on a grid of the disaster's threshold.

Growth is independent of tomorrow's threshold, so its moments have a closed form.
"""

from __future__ import annotations

import numpy as np
from scipy.stats import norm

from .grids import Figures, autoregression, iterate


def solve(
    *,
    beta: float = 0.96,
    gamma: float = 4,
    psi: float = 1.5,
    mu: float = 0.025,
    sd: float = 0.02,
    size: float = 0.3,
    z_bar: float = -2.12,
    rho: float = 0.9,
    sd_z: float = 0.1,
    fine: float = 1,
) -> Figures:
    theta = (1 - gamma) / (1 - 1 / psi)
    chain = autoregression(rho, sd_z, 120 * fine, reach=8 * fine)
    chance = norm.cdf(z_bar + chain.values)

    def discounted(power: float, payoff: np.ndarray) -> np.ndarray:
        """beta^theta E exp(power*growth(+1))*payoff(+1)."""
        calm = np.exp(power * mu + (power * sd) ** 2 / 2)
        growth = calm * (1 - chance + chance * (1 - size) ** power)
        return beta**theta * growth * (chain.transition @ payoff)

    def step(pc: np.ndarray) -> np.ndarray:
        return discounted(1 - gamma, (1 + pc) ** theta) ** (1 / theta)

    pc = iterate(step, np.ones(len(chance)), 1e-10, 50_000)
    rf = pc ** (theta - 1) / discounted(-gamma, (1 + pc) ** (theta - 1))
    return {
        "rest": {"pc": pc[chain.middle], "rf": rf[chain.middle]},
        "mean": {"rf": chain.ergodic @ rf},
    }
