"""Growing a sparse grid where a function needs it (after Gerstner and Griebel, 2003)."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy.linalg import solve_triangular

from global_solver.approximation.smolyak import hierarchical_basis, nodes_at

Degrees = tuple[int, ...]

# The grid grows by this share a round, within these numbers of nodes: less wastes time, more
# wastes nodes.
GROWTH, ROUND = 0.25, (24, 256)
# Until its surplus is known, a node is expected to bring this share of its promise. That lets
# a strong direction advance several degrees in one round.
DECAY = 0.5
# Each further axis in a product lowers its promise by this factor.
INTERACTION = 0.07
# A surplus can vanish by symmetry or by chance, so it counts for at least this share of what
# its parents promised.
BENEFIT_OF_DOUBT = 0.04
# The promise of constant, linear and quadratic terms, which are always tried.
_CERTAIN = 1e30


def grow_grid(
    function: Callable[[np.ndarray], np.ndarray],
    axis_nodes: Sequence[np.ndarray],
    *,
    sample: np.ndarray,
    budget: int,
    negligible: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The degrees of a grid of at most `budget` nodes, and the function's values on it.

    A node's benefit is the mean size, over the points of `sample`, of the change that it made
    to the interpolant. The next nodes are those whose parents brought most, until the budget
    is spent or the best promise is `negligible`.
    """
    at_nodes = [hierarchical_basis(nodes, nodes).T for nodes in axis_nodes]
    at_sample = [
        np.abs(hierarchical_basis(nodes, x).T).astype(np.float32, order="C")
        for nodes, x in zip(axis_nodes, sample.T, strict=True)
    ]
    frontier = _Frontier([len(nodes) for nodes in axis_nodes], negligible)
    degrees = np.zeros((0, len(axis_nodes)), dtype=np.int64)
    values: list[np.ndarray] = []
    surpluses: list[np.ndarray] = []
    while batch := frontier.take(min(budget - len(degrees), _round(len(degrees)))):
        new, old = np.array(batch, dtype=np.int64).reshape(len(batch), -1), len(degrees)
        degrees = np.vstack([degrees, new])
        values.append(function(nodes_at(axis_nodes, new)))
        tables = [table[:, node] for table, node in zip(at_nodes, new.T, strict=True)]
        basis = _products(tables, degrees, len(new)).T
        missed = values[-1] - (basis[:, :old] @ np.vstack(surpluses) if old else 0)
        surpluses.append(solve_triangular(basis[:, old:], missed, lower=True, check_finite=False))
        sizes = _products(at_sample, new, len(sample)).mean(axis=1)
        frontier.record(batch, sizes * np.abs(surpluses[-1]).mean(axis=1))
    return degrees, np.vstack(values)


def _round(nodes: int) -> int:
    return int(np.clip(GROWTH * nodes, *ROUND))


def _products(tables: list[np.ndarray], degrees: np.ndarray, points: int) -> np.ndarray:
    """Basis functions (rows) at points, from each axis's table of (degrees, points)."""
    product = np.ones((len(degrees), points), dtype=tables[0].dtype if tables else float)
    for table, degree in zip(tables, degrees.T, strict=True):
        used = np.flatnonzero(degree)
        product[used] *= table[degree[used]]
    return product


class _Frontier:
    """The degrees that could join the grid next, best promise first. Sizes are kept in logs."""

    def __init__(self, limits: list[int], negligible: float) -> None:
        self._limits, self._negligible = limits, math.log(negligible)
        self._benefit: dict[Degrees, float] = {}
        self._promise: dict[Degrees, float] = {}
        self._children: dict[Degrees, list[Degrees]] = {}
        self._queue: list[tuple[float, Degrees]] = []
        self._offer((0,) * len(limits))

    def take(self, count: int) -> list[Degrees]:
        """Up to `count` degrees, each after its parents."""
        batch: list[Degrees] = []
        while self._queue and len(batch) < count and -self._queue[0][0] > self._negligible:
            priority, degrees = heapq.heappop(self._queue)
            if degrees in self._benefit or -priority != self._promise[degrees]:
                continue  # taken already, or offered again since
            batch.append(degrees)
            guess = -priority + math.log(DECAY) if sum(degrees) > 2 else -math.inf
            self._benefit[degrees], self._children[degrees] = guess, []
            for child in _neighbours(degrees, 1):
                self._admit(child)
        return batch

    def record(self, batch: list[Degrees], benefits: np.ndarray) -> None:
        """Replace the guesses for a batch by what it brought."""
        for degrees, benefit in zip(batch, benefits.tolist(), strict=True):
            doubt = self._inherited(degrees) + math.log(BENEFIT_OF_DOUBT)
            self._benefit[degrees] = max(math.log(benefit + 1e-300), doubt)
        for child in {child for degrees in batch for child in self._children[degrees]}:
            if child not in self._benefit:
                self._offer(child)

    def _admit(self, child: Degrees) -> None:
        if all(parent in self._benefit for parent in _neighbours(child, -1)) and all(
            degree < limit for degree, limit in zip(child, self._limits, strict=True)
        ):
            for parent in _neighbours(child, -1):
                self._children[parent].append(child)
            self._offer(child)

    def _offer(self, degrees: Degrees) -> None:
        total = sum(degrees)
        promise = math.log(_CERTAIN) - total if total <= 2 else self._inherited(degrees)
        # Many promises are equal but for rounding, which must not decide the grid.
        promise = self._promise[degrees] = round(promise, 3)
        heapq.heappush(self._queue, (-promise, degrees))

    def _inherited(self, degrees: Degrees) -> float:
        parents = [self._benefit[parent] for parent in _neighbours(degrees, -1)]
        if not parents:
            return -math.inf
        return sum(parents) / len(parents) + (len(parents) - 1) * math.log(INTERACTION)


def _neighbours(degrees: Degrees, step: int) -> Iterator[Degrees]:
    for axis, degree in enumerate(degrees):
        if degree + step >= 0:
            yield (*degrees[:axis], degree + step, *degrees[axis + 1 :])
