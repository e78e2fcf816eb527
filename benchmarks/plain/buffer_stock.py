"""The saver who cannot borrow, by the method of endogenous grid points."""

from __future__ import annotations

import numpy as np

from .grids import Figures, autoregression, by_row, distribution, iterate, moments, resting_point


def solve(
    *,
    beta: float = 0.95,
    R: float = 1.03,
    gamma: float = 2,
    rho: float = 0.9,
    sd: float = 0.1,
    fine: float = 1,
) -> Figures:
    chain = autoregression(rho, sd, 120 * fine, reach=5.5)
    # Even in the log of 0.1 + a: dense at the limit, and long enough for the rich tail.
    assets = np.geomspace(0.1, 60 * fine, round(400 * fine)) - 0.1
    cash = R * assets + np.exp(chain.values)[:, None]

    def step(saving: np.ndarray) -> np.ndarray:
        """The Euler equation gives the cash at which each saving is chosen. Below it, none is."""
        wanted = (beta * R * chain.transition @ (cash - saving) ** -gamma) ** (-1 / gamma)
        return by_row(cash, wanted + assets, assets)

    saving = iterate(step, np.broadcast_to(0.9 * assets, cash.shape), 1e-7)
    mass = distribution(chain, assets, saving)
    mean, std = moments(mass, saving)
    return {
        "rest": {"a": resting_point(assets, saving[chain.middle], 0.0)},
        "mean": {"a": mean},
        "std": {"a": std},
        "binding": {"borrowing limit": mass[saving == 0].sum()},
    }
