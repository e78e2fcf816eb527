"""Growing a sparse grid where a function needs it (after Gerstner and Griebel, 2003)."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from global_solver.approximation.smolyak import hierarchical_basis, nodes_at

Degrees = tuple[int, ...]

# The grid grows by this share a round: less wastes time, more wastes nodes.
GROWTH = 0.12
# A surplus can vanish by symmetry or by chance, so it counts for at least this share of what
# its parents promised.
BENEFIT_OF_DOUBT = 0.15


def grow_grid(
    function: Callable[[np.ndarray], np.ndarray],
    axis_nodes: Sequence[np.ndarray],
    *,
    sample: np.ndarray,
    importance: np.ndarray,
    budget: int,
    negligible: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The degrees of a grid of at most `budget` nodes, and the function's values on it.

    A node's benefit is the size, over the points of `sample`, of the change that it made to
    the interpolant times `importance` (outputs, measures). The next nodes are those whose
    parents brought most, until the budget is spent or the promise is `negligible`.
    """
    at_nodes = [hierarchical_basis(nodes, nodes) for nodes in axis_nodes]
    at_sample = [hierarchical_basis(n, x).T.copy() for n, x in zip(axis_nodes, sample.T, strict=True)]
    frontier = _Frontier([len(nodes) for nodes in axis_nodes])
    degrees = np.zeros((0, len(axis_nodes)), dtype=np.int64)
    values = surpluses = np.zeros((0, len(importance)))
    while batch := frontier.take(min(budget - len(degrees), _round(degrees)), negligible):
        new = np.array(batch, dtype=np.int64).reshape(len(batch), -1)
        found = function(nodes_at(axis_nodes, new))
        surplus = found - _basis_at_nodes(at_nodes, degrees, new) @ surpluses
        size = np.abs(surplus @ importance).mean(axis=1) * _norms(at_sample, new, len(sample))
        frontier.record(batch, size)
        degrees, values = np.vstack([degrees, new]), np.vstack([values, found])
        surpluses = np.vstack([surpluses, surplus])
    return degrees, values


def _round(degrees: np.ndarray) -> int:
    return int(np.clip(GROWTH * len(degrees), 8, 256))


def _basis_at_nodes(tables: list[np.ndarray], basis: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    product = np.ones((len(basis), len(nodes)))
    for table, degree, node in zip(tables, basis.T, nodes.T, strict=True):
        used = np.flatnonzero(degree)
        product[used] *= table[node].T[degree[used]]
    return product.T


def _norms(tables: list[np.ndarray], basis: np.ndarray, points: int) -> np.ndarray:
    product = np.ones((len(basis), points))
    for table, degree in zip(tables, basis.T, strict=True):
        used = np.flatnonzero(degree)
        product[used] *= table[degree[used]]
    return np.sqrt((product**2).mean(axis=1))


class _Frontier:
    """The degrees that could join the grid next, best promise first."""

    def __init__(self, limits: list[int]) -> None:
        self._limits = limits
        self._benefit: dict[Degrees, float] = {}
        self._promise: dict[Degrees, float] = {(0,) * len(limits): np.inf}
        self._queue = [(-np.inf, 0, degrees) for degrees in self._promise]

    def take(self, count: int, negligible: float) -> list[Degrees]:
        batch: list[Degrees] = []
        while self._queue and len(batch) < count and -self._queue[0][0] > negligible:
            batch.append(heapq.heappop(self._queue)[-1])
        return batch

    def record(self, batch: list[Degrees], benefits: np.ndarray) -> None:
        for degrees, benefit in zip(batch, benefits.tolist(), strict=True):
            promise = self._promise[degrees]
            doubt = BENEFIT_OF_DOUBT * promise if promise < np.inf else 1e-300
            self._benefit[degrees] = max(benefit, doubt)
            for child in _neighbours(degrees, 1):
                self._offer(child)

    def _offer(self, child: Degrees) -> None:
        if any(degree >= limit for degree, limit in zip(child, self._limits, strict=True)):
            return
        parents = [self._benefit.get(parent) for parent in _neighbours(child, -1)]
        if None not in parents:
            # Quadratic terms are always tried: a linear term says little about curvature.
            promise = np.inf if sum(child) <= 2 else float(np.exp(np.mean(np.log(parents))))
            self._promise[child] = promise
            heapq.heappush(self._queue, (-promise, sum(child), child))


def _neighbours(degrees: Degrees, step: int) -> Iterator[Degrees]:
    for axis, degree in enumerate(degrees):
        if degree + step >= 0:
            yield (*degrees[:axis], degree + step, *degrees[axis + 1 :])
