"""Long-run risk, by collocation with a polynomial in expected growth x and log variance v.

Prices do not depend on the shocks to consumption and dividends, which are therefore integrated
in closed form.
"""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logsumexp, softmax

from .grids import Figures, chebyshev_nodes, iterate, lagrange, normal_rule


def solve(
    *,
    delta: float = 0.998,
    gamma: float = 10,
    psi: float = 1.5,
    mu: float = 0.0015,
    rho: float = 0.979,
    phi_x: float = 0.044,
    sd: float = 0.0078,
    rho_v: float = 0.987,
    sd_v: float = 0.038,
    lever: float = 3,
    phi_d: float = 4.5,
    fine: float = 1,
) -> Figures:
    theta, reach = (1 - gamma) / (1 - 1 / psi), 5 + 2 * fine
    growths = chebyshev_nodes(reach * phi_x * sd / np.sqrt(1 - rho**2), 8 * fine)
    variances = chebyshev_nodes(reach * sd_v / np.sqrt(1 - rho_v**2), 8 * fine)
    x, v = (axis.ravel() for axis in np.meshgrid(growths, variances, indexing="ij"))
    vol, (z, weights) = sd * np.exp(v / 2), normal_rule(6 * fine)
    log_chance = np.log(np.outer(weights, weights)).ravel()
    # (node, pair of shocks, node): tomorrow's value of a function, from its values at the nodes.
    ahead = np.einsum(
        "nai,nbj->nabij",
        lagrange(growths, rho * x[:, None] + phi_x * vol[:, None] * z),
        lagrange(variances, rho_v * v[:, None] + sd_v * z),
    ).reshape(len(x), -1, len(x))

    def payoff(ratio: np.ndarray) -> np.ndarray:
        return np.log1p(np.exp(ahead @ ratio))

    def log_price(known: np.ndarray, power: float) -> np.ndarray:
        """Newton's method on exp(power*p) = E exp(known)*(1 + exp(p(+1)))^power."""

        def newton(p: np.ndarray) -> np.ndarray:
            terms = log_chance + known + power * payoff(p)
            slope = np.einsum("nq,nqm->nm", softmax(terms, axis=1) * expit(ahead @ p), ahead)
            miss = p - logsumexp(terms, axis=1) / power
            return p - np.linalg.solve(np.eye(len(p)) - slope, miss)

        return iterate(newton, np.full(len(x), 3.0), 1e-9, 100)

    def log_moment(power: float) -> np.ndarray:
        """log E exp(power*dc(+1)), as a column."""
        return (power * (mu + x) + (power * vol) ** 2 / 2)[:, None]

    wc = log_price(theta * np.log(delta) + log_moment(1 - gamma), theta)
    discount = theta * np.log(delta) + log_moment(-gamma) + (theta - 1) * (payoff(wc) - wc[:, None])
    pd = log_price(discount + (mu + lever * x + (phi_d * vol) ** 2 / 2)[:, None], 1)
    rf = -logsumexp(log_chance + discount, axis=1)
    centre = len(x) // 2
    return {"rest": {"wc": wc[centre], "pd": pd[centre], "rf": rf[centre]}}
