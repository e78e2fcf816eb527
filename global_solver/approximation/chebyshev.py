"""Evaluating a sparse sum of products of Chebyshev polynomials, with its gradient."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from global_solver.approximation.interpolant import OUTPUT_GROUP
from global_solver.simd.lanes import (
    inner_kernel,
    load,
    magnitude,
    spread,
    store,
    where_less,
)


class ChebyshevSum(NamedTuple):
    """Basis function n is an earlier one times one factor, and so is each of its derivatives.

    Scratch space holds the basis, then each axis's polynomials, then their derivatives.

    Attributes
    ----------
    outputs
        How many functions share the basis.
    coefficients
        (basis functions, padded outputs).
    first_factor
        The scratch row of each axis's T_0, and the row after the last axis.
    products
        Rows (basis function, scratch row, scratch row): a run for the values, then a run for
        the derivative by each axis.
    runs
        Where each run starts, and where the last ends.
    overhang
        Beyond its box, each axis continues along the tangent and levels off smoothly after
        about this distance; 0 holds the value at the edge.
    """

    outputs: int
    coefficients: np.ndarray
    first_factor: np.ndarray
    products: np.ndarray
    runs: np.ndarray
    overhang: np.ndarray

    @property
    def scratch_rows(self) -> int:
        return int(2 * self.first_factor[-1] - self.first_factor[0])

    @staticmethod
    def evaluate(series: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> None:
        first, products = series.first_factor, series.products
        for axis in range(len(point)):
            _fill_factors(series, axis, load(point, axis), scratch)
        store(scratch, 0, spread(1.0))
        for n in range(1, first[0]):
            store(scratch, n, load(scratch, products[n, 1]) * load(scratch, products[n, 2]))
        for run in range(1 + len(point) if gradient else 1):
            _sum_run(series, run, scratch, out)


@inner_kernel
def _fill_factors(series: ChebyshevSum, axis: int, x: Any, scratch: np.ndarray) -> None:
    first = series.first_factor
    to_derivative = first[len(first) - 1] - first[0]
    inside = where_less(x, -1.0, -1.0, where_less(1.0, x, 1.0, x))
    excess = magnitude(x - inside)
    fade = where_less(0.0, excess, series.overhang[axis] / (series.overhang[axis] + excess), 1.0)
    beyond = (x - inside) * fade
    # T(n+1) = 2 x T(n) - T(n-1), started from T(-1) = T(1) = x.
    value, earlier = spread(1.0), inside
    slope, earlier_slope = spread(0.0), spread(1.0)
    for row in range(first[axis], first[axis + 1]):
        store(scratch, row, value + slope * beyond)
        store(scratch, row + to_derivative, slope * fade * fade)
        slope, earlier_slope = 2.0 * (value + inside * slope) - earlier_slope, slope
        value, earlier = 2.0 * inside * value - earlier, value


@inner_kernel
def _sum_run(series: ChebyshevSum, run: int, scratch: np.ndarray, out: np.ndarray) -> None:
    coefficients, products = series.coefficients, series.products
    width = coefficients.shape[1]
    for group in range(0, width, OUTPUT_GROUP):
        j = np.uint64(group)  # unsigned indices need no test for wrapping around
        a = b = c = d = spread(0.0)
        for entry in range(series.runs[run], series.runs[run + np.int64(1)]):
            n = products[entry, 0]
            term = load(scratch, products[entry, 1]) * load(scratch, products[entry, 2])
            a = a + coefficients[n, j] * term
            b = b + coefficients[n, j + np.uint64(1)] * term
            c = c + coefficients[n, j + np.uint64(2)] * term
            d = d + coefficients[n, j + np.uint64(3)] * term
        row = run * width + group
        store(out, row, a)
        store(out, row + 1, b)
        store(out, row + 2, c)
        store(out, row + 3, d)
