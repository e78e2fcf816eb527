"""Time iteration on a tensor grid, for a model with capital, debt and two shocks.

Expectations are tables over the shocks and tomorrow's states, which are log capital and debt over
capital. Each period has two unknowns, which Newton's method finds at all points at once.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numba import njit

from .grids import Chain, iterate
from .simulation import Values, simulate

# From capital and debt as chosen today, the expectation of each term.
Expect = Callable[[np.ndarray, np.ndarray], np.ndarray]
DIFFERENCE, LARGEST_STEP = 1e-7, 0.02


class Period(NamedTuple):
    """Two residuals, the terms whose expectations yesterday needs, and variables by name."""

    residuals: np.ndarray
    terms: np.ndarray
    values: Values


@njit
def cubic_weights(x, grid):
    """The first of four neighbours in an even grid, and their weights. Linear beyond its ends."""
    place = (x - grid[0]) / (grid[1] - grid[0])
    if not place > 0:
        return 0, (1 - place, place, 0.0, 0.0)
    first = min(max(int(place) - 1, 0), len(grid) - 4)
    t = place - first
    if t > 3:
        return first, (0.0, 0.0, 3 - t, t - 2)
    a, b, c, d = t, t - 1, t - 2, t - 3
    return first, (-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6)


@njit
def look_up(tables, capitals, ratios, shock, capital, debt):
    """Each of the tables (table, shock, log capital, debt over capital) at some points."""
    found = np.zeros((len(tables), len(shock)))
    for n in range(len(shock)):
        row, across = cubic_weights(np.log(capital[n]), capitals)
        column, along = cubic_weights(debt[n] / capital[n], ratios)
        for k, i, j in np.ndindex(len(tables), 4, 4):
            found[k, n] += across[i] * along[j] * tables[k, shock[n], row + i, column + j]
    return found


def solve_and_simulate(
    equations: Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray, Expect], Period],
    guess: Callable[[np.ndarray, np.ndarray, np.ndarray], tuple[np.ndarray, np.ndarray]],
    chain: Chain,
    capitals: np.ndarray,
    ratios: np.ndarray,
    paths: float,
) -> tuple[dict[str, float], Values]:
    """The point of rest and an ergodic sample.

    Both functions take the shocks, and yesterday's capital and debt. `guess` gives the unknowns
    and the terms. `equations` also takes the unknowns and `Expect`; its values hold `k` and `debt`.
    """
    shape = (len(chain.values), len(capitals), len(ratios))
    shock, i, j = np.indices(shape).reshape(3, -1)
    nodes = shock, np.exp(capitals[i]), np.exp(capitals[i]) * ratios[j]

    def improve(states: tuple, unknowns: np.ndarray, tables: np.ndarray) -> Period:
        """One Newton step, in place. Gives the period as it was before the step."""
        shock, capital, debt = states

        def at(x: np.ndarray) -> Period:
            def expect(k: np.ndarray, owed: np.ndarray) -> np.ndarray:
                return look_up(tables, capitals, ratios, shock, k, owed)

            return equations(chain.values[shock].T, capital, debt, x, expect)

        period = at(unknowns)
        f, g = period.residuals
        (f0, g0), (f1, g1) = (
            (at(unknowns + DIFFERENCE * unit[:, None]).residuals - period.residuals) / DIFFERENCE
            for unit in np.eye(2)
        )
        step = np.array([g1 * f - f1 * g, f0 * g - g0 * f]) / (f0 * g1 - f1 * g0)
        unknowns -= step / np.maximum(1, np.abs(step).max(axis=0) / LARGEST_STEP)
        return period

    def expected(terms: np.ndarray) -> np.ndarray:
        return (chain.transition @ terms.reshape(len(terms), shape[0], -1)).reshape(-1, *shape)

    unknowns, terms = guess(chain.values[shock].T, *nodes[1:])

    def step(tables: np.ndarray) -> np.ndarray:
        improve(nodes, unknowns, tables)
        return expected(improve(nodes, unknowns, tables).terms)

    tables = iterate(step, expected(terms), 1e-6)

    def period(places: list[np.ndarray], last: Values) -> Values:
        states = places[0], last["k"], last["debt"]
        x = look_up(unknowns.reshape(2, *shape), capitals, ratios, *states)
        improve(states, x, tables)
        return improve(states, x, tables).values

    capital = np.exp(capitals.mean())
    return simulate([chain], period, {"k": capital, "debt": capital * ratios.mean()}, paths)
