"""Search unemployment, by Newton's method on the value of a job.

That value depends on productivity alone. Unemployment is then linear in its own past, so its
moments solve linear equations, and nothing is simulated.
"""

from __future__ import annotations

import numpy as np

from .grids import Figures, autoregression, iterate


def solve(
    *,
    beta: float = 0.99 ** (1 / 12),
    rho: float = 0.9895,
    sd: float = 0.0034,
    eta: float = 0.052,
    b: float = 0.955,
    s: float = 0.0081,
    iota: float = 0.407,
    kappa_k: float = 0.474,
    kappa_w: float = 0.11,
    xi: float = 0.449,
    fine: float = 1,
) -> Figures:
    chain = autoregression(rho, sd, 300 * fine, reach=6.5)
    x, identity = np.exp(chain.values), np.eye(len(chain.values))
    cost = kappa_k * x + kappa_w * x**xi

    def tightness(job: np.ndarray) -> np.ndarray:
        """Firms post vacancies until cost/q is the value of a job, or post none."""
        return (np.maximum(job / cost, 1) ** iota - 1) ** (1 / iota)

    def newton(job: np.ndarray) -> np.ndarray:
        theta = tightness(job)
        tomorrow = (1 - eta) * (x - b) - eta * cost * theta + (1 - s) * job
        slope = 1 - s - eta * (theta * cost / np.maximum(job, cost)) ** (1 - iota)
        miss = job - beta * chain.transition @ tomorrow
        return job - np.linalg.solve(identity - beta * chain.transition * slope, miss)

    theta = tightness(iterate(newton, 5 * cost, 1e-11, 100))
    finding = theta / (1 + theta**iota) ** (1 / iota)

    # u = s + stay*u(-1). `first` and `second` are the means of u and u^2 times each x's chance.
    stay, chance, forward = 1 - s - finding, chain.ergodic, chain.transition.T
    first = np.linalg.solve(identity - stay[:, None] * forward, s * chance)
    second = np.linalg.solve(
        identity - stay[:, None] ** 2 * forward, s**2 * chance + 2 * s * stay * (forward @ first)
    )
    return {
        "rest": {"u": s / (s + finding[chain.middle]), "theta": theta[chain.middle]},
        "mean": {"u": first.sum()},
        "std": {"u": np.sqrt(second.sum() - first.sum() ** 2)},
    }
