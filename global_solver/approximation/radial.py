"""Interpolation on scattered nodes by the cubic polyharmonic spline (Duchon, 1977).

f(x) = a + b'x + sum_i c_i |x - x_i|^3, with the c_i orthogonal to every linear function. In one
dimension this is the natural cubic spline. It has no shape parameter, a miss at one node stays
local, and far from the nodes it grows only linearly. Smoother splines fit better among the nodes,
but swing so much beyond them that time iteration fails.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from global_solver.approximation.interpolant import padded
from global_solver.kernels.lanes import inner_kernel, load, spread, store
from global_solver.kernels.roots import sqrt

# Distances to this many nodes are held at a time, so that they stay in the nearest cache.
_BLOCK = 96


@dataclass(frozen=True, eq=False)
class ScatteredGrid:
    """Any distinct `nodes` (count, axes) that do not all lie in one plane."""

    nodes: np.ndarray

    def fit(self, values: np.ndarray) -> RadialSum:
        (count, axes), outputs = self.nodes.shape, values.shape[1]
        solved = np.zeros((count + 1 + axes, padded(outputs)))
        solved[:, :outputs] = self.coefficients(values)
        moments = np.zeros((count, padded((1 + axes) * outputs)))
        products = self._trend[:, :, None] * solved[:count, None, :outputs]
        moments[:, : (1 + axes) * outputs] = 3 * products.reshape(count, -1)
        return RadialSum(outputs, np.ascontiguousarray(self.nodes), solved, moments)

    def coefficients(self, values: np.ndarray) -> np.ndarray:
        """The c_i, then a, then b (nodes + 1 + axes, outputs), for `values` (nodes, outputs)."""
        wanted = np.vstack([values, np.zeros((self._trend.shape[1], values.shape[1]))])
        return np.asarray(linalg.lu_solve(self._factors, wanted, check_finite=False))

    def nearest(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The distance from each point to the nearest node, and that node."""
        distance, node = self._tree.query(points)
        return distance, node

    def is_near(self, points: np.ndarray, distance: float) -> np.ndarray:
        """Whether each point is within `distance` of some node."""
        near = (
            self._tree.query(points, eps=np.inf)[0] <= distance
        )  # any node will do, if it is near
        near[~near] = self._tree.query(points[~near])[0] <= distance
        return np.asarray(near)

    @cached_property
    def spacing(self) -> float:
        """The distance within which three in four nodes have another."""
        return float(np.quantile(self._tree.query(self.nodes, 2)[0][:, 1], 0.75))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.nodes)

    @cached_property
    def _trend(self) -> np.ndarray:
        return np.column_stack([np.ones(len(self.nodes)), self.nodes])

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray]:
        count, terms = self._trend.shape
        square = cdist(self.nodes, self.nodes, "sqeuclidean")
        matrix = np.zeros((count + terms,) * 2)
        matrix[:count, :count] = square * np.sqrt(square)
        matrix[:count, count:], matrix[count:, :count] = self._trend, self._trend.T
        factors, pivots, singular = linalg.lapack.dgetrf(matrix.T, overwrite_a=True)
        if singular:
            raise np.linalg.LinAlgError("The nodes coincide, or lie in one plane.")
        return factors, pivots


class RadialSum(NamedTuple):
    """An Interpolant.

    Attributes
    ----------
    coefficients
        The c_i, then a, then b: (nodes + 1 + axes, padded outputs).
    moments
        3 c_i (1, x_i), with the outputs running fastest. The gradient is b + x S(1) - S(x_i),
        where S adds these up, each times |x - x_i|.
    """

    outputs: int
    nodes: np.ndarray
    coefficients: np.ndarray
    moments: np.ndarray

    @property
    def scratch_rows(self) -> int:
        return 2 * _BLOCK + self.moments.shape[1]

    @staticmethod
    def evaluate(spline: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> None:
        (count, axes), outputs = spline.nodes.shape, spline.outputs
        distances, cubes, sums = scratch[:_BLOCK], scratch[_BLOCK:], scratch[2 * _BLOCK :]
        width, linear = spline.coefficients.shape[1], spline.coefficients[count:]
        for j in range(width):
            value = spread(linear[0, j])
            for axis in range(axes):
                value = value + linear[1 + axis, j] * load(point, axis)
            store(out, j, value)
        for j in range(spline.moments.shape[1]):
            store(sums, j, spread(0.0))
        for start in range(0, count, _BLOCK):
            end = min(start + _BLOCK, count)
            _fill_distances(spline.nodes[start:end], point, distances, cubes)
            _add_products(spline.coefficients[start:end], outputs, cubes, out)
            if gradient:
                _add_products(spline.moments[start:end], (1 + axes) * outputs, distances, sums)
        for axis in range(axes if gradient else 0):
            for j in range(outputs):
                slope = load(point, axis) * load(sums, j) - load(sums, (1 + axis) * outputs + j)
                store(out, (1 + axis) * width + j, slope + linear[1 + axis, j])


@inner_kernel
def _fill_distances(
    nodes: np.ndarray, point: np.ndarray, distances: np.ndarray, cubes: np.ndarray
) -> None:
    """The distances to some nodes, and their cubes."""
    for i in range(np.uint64(len(nodes))):
        square = spread(0.0)
        for axis in range(np.uint64(nodes.shape[1])):
            gap = load(point, axis) - nodes[i, axis]
            square = square + gap * gap
        distance = sqrt(square)
        store(distances, i, distance)
        store(cubes, i, distance * square)


@inner_kernel
def _add_products(weights: np.ndarray, used: int, terms: np.ndarray, sums: np.ndarray) -> None:
    """sums[j] += weights[i, j] * terms[i]. Two sums at a time stay in any processor's registers."""
    for row in range(0, used, 2):
        j, a, b = np.uint64(row), load(sums, row), load(sums, row + 1)
        for i in range(np.uint64(len(weights))):
            a = a + weights[i, j] * load(terms, i)
            b = b + weights[i, j + np.uint64(1)] * load(terms, i)
        store(sums, row, a)
        store(sums, row + 1, b)
