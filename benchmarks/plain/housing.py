"""The borrower with a house, by endogenous grid points in equity.

Yesterday's house and debt matter only through wealth, q*(1 - delta)*h(-1) - R*b(-1). At each level
of equity, q*h - b, one equation gives the size of the house, which the limit caps. The Euler
equation then gives consumption, and the budget the wealth that the period must have begun with.
"""

from __future__ import annotations

import numpy as np
from numba import njit
from scipy.ndimage import map_coordinates

from .grids import Figures, autoregression, by_row, iterate
from .simulation import simulate


@njit
def expectations(marginal, wealth, prices, chances, house, repaid):
    """E 1/c(+1) and E q(+1)/c(+1), at each (price, income, equity).

    `marginal` is 1/c(+1) at tomorrow's price and wealth, averaged over tomorrow's income already.
    """
    plain, priced = np.zeros(house.shape), np.zeros(house.shape)
    spacing = wealth[1] - wealth[0]
    for i, y, later in np.ndindex(len(prices), house.shape[1], len(prices)):
        if chances[i, later] < 1e-8:
            continue
        for s in range(house.shape[2]):
            place = (prices[later] * house[i, y, s] - repaid[i, y, s] - wealth[0]) / spacing
            place = min(max(place, 0.0), len(wealth) - 1.000001)
            low, row = int(place), marginal[later, y]
            term = chances[i, later] * (row[low] + (place - low) * (row[low + 1] - row[low]))
            plain[i, y, s] += term
            priced[i, y, s] += term * prices[later]
    return plain, priced


def solve(
    *,
    beta: float = 0.99,
    R: float = 1.005,
    j: float = 0.12,
    m: float = 0.9,
    delta: float = 0.01,
    rho_q: float = 0.96,
    rho_y: float = 0.9,
    sd_q: float = 0.0175,
    sd_y: float = 0.01,
    fine: float = 1,
) -> Figures:
    price = autoregression(rho_q, sd_q, 56 * fine, reach=5)
    income = autoregression(rho_y, sd_y, 16 * fine, reach=4.5)
    q, y = np.exp(price.values)[:, None, None], np.exp(income.values)[:, None]
    wealth = np.linspace(-0.6, 6, round(500 * fine))
    equity = np.geomspace(0.3, 6.5, round(120 * fine)) - 0.27
    largest = np.broadcast_to(equity / ((1 - m) * q), (q.size, y.size, equity.size))
    house = np.minimum(largest, 5.0)

    def euler(later: np.ndarray, h: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cost of debt, and the gain from more house on credit, given tomorrow's c."""
        plain, priced = expectations(
            income.transition @ (1 / later),
            wealth,
            q.ravel(),
            price.transition,
            (1 - delta) * h,
            R * (q * h - equity),
        )
        return beta * R * plain, j / h + beta * ((1 - delta) * priced - R * q * plain)

    def consumption(later: np.ndarray) -> np.ndarray:
        """At each equity. The house takes a step towards a gain of zero, or to its cap."""
        cost, gain = euler(later, house)
        mu = np.where(house == largest, np.maximum(gain, 0) / ((1 - m) * q), 0)
        house[:] = np.minimum(house * np.exp(np.clip(0.7 * gain * house / j, -1, 1)), largest)
        return 1 / (cost + mu)

    def by_wealth(values: np.ndarray, c: np.ndarray) -> np.ndarray:
        knots, rows = (x.reshape(-1, equity.size) for x in (c + equity - y, values))
        return by_row(wealth, knots, rows).reshape(q.size, y.size, -1)

    def step(later: np.ndarray) -> np.ndarray:
        c = consumption(later)
        return by_wealth(c, c)

    later = iterate(step, np.tile(0.85 + 0.05 * wealth, (q.size, y.size, 1)), 1e-6)
    c = consumption(later)
    # The limit binds where there is still a gain at the cap.
    tables = [by_wealth(x, c) for x in (c, house, q * house - equity, euler(later, largest)[1])]

    def period(shocks: list[np.ndarray], last: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        owned = q.ravel()[shocks[0]] * (1 - delta) * last["h"] - R * last["b"]
        place = [*shocks, np.interp(owned, wealth, np.arange(wealth.size))]
        found = (map_coordinates(table, place, order=1) for table in tables)
        return dict(zip(("c", "h", "b", "pressure"), found, strict=True))

    rest, sample = simulate([price, income], period, {"h": 7.0, "b": 6.0}, 4000 * fine)
    return {
        "rest": {"h": rest["h"], "b": rest["b"]},
        "mean": {"b": sample["b"].mean()},
        "std": {"c": sample["c"].std()},
        "binding": {"collateral": np.mean(sample["pressure"] > 0)},
    }
