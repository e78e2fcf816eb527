"""A decision rule as a Taylor polynomial of order 1 to 3, and its pruned simulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations_with_replacement, permutations

import numpy as np

# Points are taken in batches of about this many products, which stay in the CPU's cache.
_BATCH = 131_072
# 2^26 periods shrink the slowest root that is not a unit root to nothing.
DOUBLINGS = 26


@dataclass(frozen=True, eq=False)
class Taylor:
    """The rule x = steady + slope z + (curvature[z, z] + risk) / 2
    + (cubic[z, z, z] + 3 risk_slope z) / 6, with z = (lags - steady state, shocks).

    The terms beyond the rule's order are None.
    """

    steady: np.ndarray
    state_index: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray | None = None
    risk: np.ndarray | None = None
    cubic: np.ndarray | None = None
    risk_slope: np.ndarray | None = None

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        z = np.hstack([lags - self.steady[self.state_index], shocks])
        values = self.steady + z @ self.slope.T
        if self.curvature is not None:
            values += self._second_order_terms(z)
        if self.cubic is not None:
            values += self._third_order_terms(z)
        return values

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Pruned: each order is driven by the lower ones alone, so no path explodes.

        See Andreasen, Fernández-Villaverde and Rubio-Ramírez (2018).
        """
        return self.resuming(start)(shocks)

    def resuming(self, start: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """`simulate` as a function of shocks, each call of which goes on where the last ended."""
        lags = np.zeros((3, *start.shape))
        lags[0] = start - self.steady[self.state_index]
        return partial(self._advance, lags)

    def continued(
        self, parts: list[np.ndarray], shocks: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray]]:
        """`simulate` from lags that are given in parts, one for each order, and those at its end.

        The first part includes the steady state.
        """
        steady, lags = self.steady[self.state_index], np.array(parts)
        lags[0] -= steady
        paths = self._advance(lags, shocks)
        lags[0] += steady
        return paths, list(lags)

    def _advance(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        paths = np.empty((*shocks.shape[:2], len(self.steady)))
        step = max(1, _BATCH // max(math.prod(paths.shape[1:]), 1))
        for first in range(0, len(paths), step):
            stretch = slice(first, first + step)
            np.add(self.steady, self._deviations(lags, shocks[stretch]), out=paths[stretch])
        return paths

    def resting_point(self) -> np.ndarray:
        """Where a pruned simulation without shocks ends. It means nothing for a unit root."""
        if self.risk is None:
            return self.steady.copy()
        transition = self.slope[:, : len(self.state_index)]
        dynamics, lags = transition[self.state_index], self.risk[self.state_index] / 2
        for _ in range(DOUBLINGS):
            lags, dynamics = lags + dynamics @ lags, dynamics @ dynamics
        return self.steady + self.risk / 2 + transition @ lags

    def _deviations(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Pruned paths from the `lags` of each order, which move on to their end."""
        impact = self.slope[:, len(self.state_index) :]
        paths, first = self._propagate(lags[0], _times(shocks, impact.T))
        z = np.concatenate([first, shocks], axis=2)
        if self.curvature is not None:
            effect, second = self._propagate(lags[1], self._second_order_terms(z))
            paths += effect
        if self.cubic is not None:
            # curvature[z, w] = (curvature[z + w, z + w] - curvature[z - w, z - w]) / 4
            w = np.concatenate([second, np.zeros_like(shocks)], axis=2)
            cross = (self._square(z + w) - self._square(z - w)) / 4
            paths += self._propagate(lags[2], cross + self._third_order_terms(z))[0]
        return paths

    def _propagate(self, now: np.ndarray, pushes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The paths of x = transition lags + push, in the place of `pushes`, and of the lags."""
        transition = self.slope[:, : len(self.state_index)].T
        own, lags = transition[:, self.state_index], pushes.take(self.state_index, axis=2)
        for period, push in enumerate(lags):
            lags[period], now[:] = now, now @ own + push
        pushes += _times(lags, transition)
        return pushes, lags

    def _second_order_terms(self, z: np.ndarray) -> np.ndarray:
        assert self.risk is not None
        terms = self._square(z)
        terms += self.risk
        terms /= 2
        return terms

    def _third_order_terms(self, z: np.ndarray) -> np.ndarray:
        assert self.risk_slope is not None
        return self._cube(z) / 6 + z @ self.risk_slope.T / 2

    @cached_property
    def _square(self) -> _Form:
        assert self.curvature is not None
        return _Form(self.curvature)

    @cached_property
    def _cube(self) -> _Form:
        assert self.cubic is not None
        return _Form(self.cubic)


def _times(paths: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """paths @ matrix as one product, where NumPy would take one for each period."""
    periods, count, width = paths.shape
    rows = paths.reshape(periods * count, width) @ matrix
    return rows.reshape(periods, count, matrix.shape[1])


class _Form:
    """A symmetric tensor applied to (z, ..., z), with each distinct product computed once."""

    def __init__(self, tensor: np.ndarray) -> None:
        degree = tensor.ndim - 1
        products = list(combinations_with_replacement(range(tensor.shape[1]), degree))
        factors = np.array(products, dtype=int).reshape(-1, degree).T
        coefficients = tensor[:, *factors] * [len(set(permutations(p))) for p in products]
        needed = coefficients.any(axis=0)
        self._factors, self._coefficients = factors[:, needed], coefficients[:, needed]

    def __call__(self, z: np.ndarray) -> np.ndarray:
        rows = z.reshape(np.prod(z.shape[:-1]), z.shape[-1])
        values = np.empty((len(rows), len(self._coefficients)))
        batch = max(64, _BATCH // max(self._factors.shape[1], 1))
        for start in range(0, len(rows), batch):
            columns = rows[start : start + batch].T.copy()
            products = columns[self._factors[0]]
            for factor in self._factors[1:]:
                products *= columns[factor]
            values[start : start + batch] = products.T @ self._coefficients.T
        return values.reshape(*z.shape[:-1], len(self._coefficients))
