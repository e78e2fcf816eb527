"""Polynomials fitted by least squares, at nodes that may lie anywhere.

Weighted by how often an economy visits them, such a fit does not magnify what one period passes
to the next (Tsitsiklis and Van Roy, 1997). An interpolant can, through its furthest nodes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import linalg

from global_solver.approximation.basis import Basis
from global_solver.approximation.chebyshev import ChebyshevSum

# No node may decide more than this share of the fit at itself. Beside it, the fit would be wild.
_MOST_LEVERAGE = 0.95
# The basis grows by this share between two fits.
_GROWTH = 0.125


@dataclass(frozen=True, eq=False)
class FittedGrid:
    """The miss at each node counts with its entry of `weights`. The rest is as for a `Basis`."""

    nodes: np.ndarray
    weights: np.ndarray
    degrees: np.ndarray
    overhang: np.ndarray

    def fit(self, values: np.ndarray) -> ChebyshevSum:
        """The polynomials that are nearest to the values."""
        basis, orthogonal, triangular = self._factors
        projected = orthogonal.T @ (self.weights[:, None] * values)
        return basis.sum(linalg.solve_triangular(triangular, projected, check_finite=False))

    def without(self, nodes: np.ndarray) -> tuple[FittedGrid, np.ndarray]:
        """The grid less some nodes, and which it keeps."""
        return replace(self, nodes=self.nodes[~nodes], weights=self.weights[~nodes]), ~nodes

    @cached_property
    def _factors(self) -> tuple[Basis, np.ndarray, np.ndarray]:
        design = self.weights[:, None] * _products(self.nodes, self.degrees)
        orthogonal, triangular = linalg.qr(design, mode="economic")
        return Basis(self.degrees, self.overhang), orthogonal, triangular


def best_degrees(
    nodes: np.ndarray, weights: np.ndarray, values: np.ndarray, most: int
) -> np.ndarray:
    """Up to `most` degrees, added by what they explain while that helps at nodes left out."""
    axes = nodes.shape[1]
    degrees = np.vstack([np.zeros(axes, np.int64), np.eye(axes, dtype=np.int64)])
    best, least = degrees, np.inf
    while True:
        span = linalg.qr(weights[:, None] * _products(nodes, degrees), mode="economic")[0]
        left = _beyond(span, weights[:, None] * values)
        leverage = (span**2).sum(axis=1, keepdims=True)
        if (missed := (np.abs(left) / np.maximum(1 - leverage, 1e-9)).sum()) < least:
            best, least = degrees, missed
        candidates = _next_degrees(degrees)
        fresh = _beyond(span, weights[:, None] * _products(nodes, candidates))
        fresh /= np.linalg.norm(fresh, axis=0) + 1e-13
        safe = (leverage + fresh**2).max(axis=0) <= _MOST_LEVERAGE
        order = np.argsort(-np.linalg.norm(fresh.T @ left, axis=1), kind="stable")
        count = min(most - len(degrees), max(2, int(_GROWTH * len(degrees))))
        if count <= 0 or not safe.any():
            return best
        degrees = np.vstack([degrees, candidates[order[safe[order]][:count]]])


def _beyond(span: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return np.asarray(columns - span @ (span.T @ columns))


def _next_degrees(degrees: np.ndarray) -> np.ndarray:
    """Those that are not in the set, though all below them are."""
    axes = degrees.shape[1]
    raised = (degrees[:, None] + np.eye(axes, dtype=np.int64)).reshape(-1, axes)
    rows, parents = np.unique(raised, axis=0, return_counts=True)
    known = {row.tobytes() for row in degrees}
    rows = rows[parents == np.count_nonzero(rows, axis=1)]
    return rows[[row.tobytes() not in known for row in rows]]


def _products(points: np.ndarray, degrees: np.ndarray) -> np.ndarray:
    """The basis functions (columns) at points."""
    products = np.ones((len(points), len(degrees)))
    for coordinate, degree in zip(points.T, degrees.T, strict=True):
        used = np.flatnonzero(degree)
        products[:, used] *= chebvander(coordinate, degree.max())[:, degree[used]]
    return products
