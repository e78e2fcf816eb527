"""Lines through knots, and the splines of `radial.py`, for many regimes at the cost of one.

Neighbouring lanes are in different regimes, so these kernels take one lane at a time.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from global_solver.approximation.by_regime import ByRegime
from global_solver.approximation.radial import ScatteredGrid
from global_solver.kernels.lanes import (
    LANES,
    inner_kernel,
    load,
    spread,
    store,
    total,
)
from global_solver.kernels.roots import sqrt


@dataclass(frozen=True, eq=False)
class KnotGrid:
    """Increasing `nodes` (count, 1) on one axis, which are joined by straight lines.

    A smoother spline swings around a kink. Where the state drifts slowly, time iteration feeds
    such swings, and where the function is steep they give today's equations several solutions.
    """

    nodes: np.ndarray

    def fit(self, values: np.ndarray) -> ByRegime:
        lines = Lines.through(self, values[:, None])
        return ByRegime(values.shape[1], np.zeros(0), np.zeros(1, np.int64), lines)


class Lines(NamedTuple):
    """Piecewise linear functions of one axis, whose outermost pieces go on for ever.

    Attributes
    ----------
    knots
        At which the pieces begin.
    pieces
        (regimes, pieces, outputs, 2): the value at that knot, and the slope.
    """

    knots: np.ndarray
    pieces: np.ndarray

    @classmethod
    def through(cls, grid: KnotGrid, values: np.ndarray) -> Lines:
        """Those that take `values` (nodes, regimes, outputs) at a grid's nodes."""
        slopes = np.diff(values, axis=0) / np.diff(grid.nodes, axis=0)[..., None]
        pieces = np.stack([values[:-1], slopes], axis=-1).swapaxes(0, 1)
        return cls(grid.nodes[:-1, 0].copy(), np.ascontiguousarray(pieces))

    @property
    def scratch_rows(self) -> int:
        return 1

    @staticmethod
    def evaluate(fit: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any) -> None:
        knots, pieces = fit.knots, fit.pieces
        outputs, found = pieces.shape[2], scratch.view(np.int64)
        _find_pieces(knots, point, found)
        for lane in range(LANES):
            piece, regime = np.uint64(found[0, lane]), np.uint64(regimes[0, lane])
            beyond = point[0, lane] - knots[piece]
            for j in range(np.uint64(outputs)):
                slope = pieces[regime, piece, j, 1]
                out[j, lane] = pieces[regime, piece, j, 0] + beyond * slope
                if slopes:
                    out[np.uint64(outputs + outputs % 2) + j, lane] = slope


@inner_kernel
def _find_pieces(knots: np.ndarray, point: np.ndarray, pieces: np.ndarray) -> None:
    """By bisection, with all lanes in step so that they wait for the memory together."""
    for lane in range(LANES):
        pieces[0, lane] = 0
    left = len(knots)
    while left > 1:
        half = left // 2
        for lane in range(LANES):
            piece = pieces[0, lane]
            pieces[0, lane] = piece + half * (knots[np.uint64(piece + half)] <= point[0, lane])
        left -= half


class RadialSums(NamedTuple):
    """Cubic polyharmonic splines of several axes. Here a row of lanes runs over nodes.

    Attributes
    ----------
    nodes
        (axes, rows, LANES).
    weights
        (regimes, outputs, rows, LANES): the coefficient of each node, and 0 beyond the last.
    planes
        (regimes, outputs, 1 + axes): the constant and the slopes.
    """

    nodes: np.ndarray
    weights: np.ndarray
    planes: np.ndarray

    @classmethod
    def through(cls, grid: ScatteredGrid, values: np.ndarray) -> RadialSums:
        """Those that take `values` (nodes, regimes, outputs) at a grid's nodes."""
        count, *shape = values.shape
        solved = grid.coefficients(values.reshape(count, -1)).T.reshape(*shape, -1)
        return cls(
            _in_rows(grid.nodes.T), _in_rows(solved[..., :count]), solved[..., count:].copy()
        )

    @property
    def scratch_rows(self) -> int:
        return int((1 + self.nodes.shape[0]) * self.nodes.shape[1])

    @staticmethod
    def evaluate(fit: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any) -> None:
        (axes, rows, _), outputs = fit.nodes.shape, fit.weights.shape[1]
        for lane in range(LANES):
            regime = int(regimes[0, lane])
            _fill_functions(fit.nodes, point, lane, scratch)
            for j in range(outputs):
                weights, plane = fit.weights[regime, j], fit.planes[regime, j]
                value = plane[0] + _product(weights, scratch)
                for axis in range(axes):
                    value += plane[1 + axis] * point[axis, lane]
                    if slopes:
                        slope = plane[1 + axis] + 3 * _product(
                            weights, scratch[(1 + axis) * rows :]
                        )
                        out[(1 + axis) * (outputs + outputs % 2) + j, lane] = slope
                out[j, lane] = value


def _in_rows(array: np.ndarray) -> np.ndarray:
    """The last axis cut into rows of lanes, and filled up with zeros."""
    whole = np.zeros((*array.shape[:-1], -(-array.shape[-1] // LANES) * LANES))
    whole[..., : array.shape[-1]] = array
    return whole.reshape(*array.shape[:-1], -1, LANES)


@inner_kernel
def _fill_functions(nodes: np.ndarray, point: np.ndarray, lane: int, scratch: np.ndarray) -> None:
    """One lane's cubed distance to each node, and then a third of its derivative by each axis."""
    axes, rows, _ = nodes.shape
    for row in range(rows):
        square = spread(0.0)
        for axis in range(axes):
            gap = point[axis, lane] - load(nodes, axis * rows + row)
            square = square + gap * gap
        distance = sqrt(square)
        store(scratch, row, distance * square)
        for axis in range(axes):
            gap = point[axis, lane] - load(nodes, axis * rows + row)
            store(scratch, (1 + axis) * rows + row, distance * gap)


@inner_kernel
def _product(weights: np.ndarray, functions: np.ndarray) -> float:
    sums = spread(0.0)
    for row in range(len(weights)):
        sums = sums + load(weights, row) * load(functions, row)
    return float(total(sums))
