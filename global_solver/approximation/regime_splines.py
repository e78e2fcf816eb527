"""The splines of `radial.py` for several regimes, at the cost of one.

Neighbouring lanes are in different regimes, so these kernels take one lane at a time.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from global_solver.approximation.by_regime import ByRegime
from global_solver.approximation.radial import ScatteredGrid
from global_solver.kernels.lanes import (
    LANES,
    inner_kernel,
    load,
    magnitude,
    spread,
    store,
    total,
    where_less,
)
from global_solver.kernels.roots import sqrt


@dataclass(frozen=True, eq=False)
class KnotGrid:
    """Increasing `nodes` (count, 1) on one axis."""

    nodes: np.ndarray

    def fit(self, values: np.ndarray) -> ByRegime:
        pieces = CubicPieces.through(self, values[:, None])
        return ByRegime(values.shape[1], np.zeros(0), np.zeros(1, np.int64), pieces)


class CubicPieces(NamedTuple):
    """Natural cubic splines of one axis. Beyond an end they level off, after about their width.

    Attributes
    ----------
    knots
        In increasing order, with the first given twice: piece i begins at knot i.
    powers
        (regimes, pieces, outputs, 4): the coefficients in the distance from the piece's knot.
    """

    knots: np.ndarray
    powers: np.ndarray

    @classmethod
    def through(cls, grid: KnotGrid, values: np.ndarray) -> CubicPieces:
        """Those that take `values` (nodes, regimes, outputs) at a grid's nodes."""
        knots, y = grid.nodes[:, 0], values.reshape(len(values), -1)
        step = np.diff(knots)[:, None]
        chord, bend = np.diff(y, axis=0) / step, np.zeros_like(y)
        bands = np.hstack([step[:-1], 2 * (step[:-1] + step[1:])]).T
        bend[1:-1] = linalg.solveh_banded(bands, 3 * np.diff(chord, axis=0), check_finite=False)
        powers = np.zeros((len(y) + 1, y.shape[1], 4))
        powers[1:, :, 0], powers[1:, :, 2] = y, bend
        powers[1:-1, :, 1] = chord - step * (2 * bend[:-1] + bend[1:]) / 3
        powers[1:-1, :, 3] = np.diff(bend, axis=0) / (3 * step)
        powers[-1, :, 1] = chord[-1] + step[-1] * bend[-2] / 3
        powers[0, :, :2] = powers[1, :, :2]
        by_regime = powers.reshape(-1, *values.shape[1:], 4).swapaxes(0, 1)
        return cls(np.append(knots[0], knots), np.ascontiguousarray(by_regime))

    @property
    def scratch_rows(self) -> int:
        return 3

    @staticmethod
    def evaluate(fit: Any, point: Any, regimes: Any, out: Any, scratch: Any, slopes: Any) -> None:
        knots, powers = fit.knots, fit.powers
        outputs, pieces = powers.shape[2], scratch.view(np.int64)
        least, most = knots[0], knots[len(knots) - 1]
        given = load(point, 0)
        inside = where_less(given, least, least, where_less(most, given, most, given))
        fade = (most - least) / (most - least + magnitude(given - inside))
        store(scratch, 1, inside + (given - inside) * fade)
        store(scratch, 2, fade * fade)
        _find_pieces(knots, point, pieces)
        for lane in range(LANES):
            piece, regime = np.uint64(pieces[0, lane]), np.uint64(regimes[0, lane])
            x = scratch[1, lane] - knots[piece]
            for j in range(np.uint64(outputs)):
                c1, c2 = powers[regime, piece, j, 1], powers[regime, piece, j, 2]
                c3 = x * powers[regime, piece, j, 3]
                out[j, lane] = powers[regime, piece, j, 0] + x * (c1 + x * (c2 + c3))
                if slopes:
                    slope = (c1 + x * (2 * c2 + 3 * c3)) * scratch[2, lane]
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
