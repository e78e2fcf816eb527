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
    """A basis function is any one of its factors T_k(x) times a stem, the product of the others.

    Those that share a factor are summed without it. That sum gives their derivative by x and,
    as far as x is their last axis, their value too.

    Scratch space holds the stems, then each axis's polynomials, then their derivatives.

    Attributes
    ----------
    outputs
        How many functions share the basis.
    coefficients
        (basis functions, padded outputs).
    first_factor
        The scratch row of each axis's T_0, and the row after the last axis.
    stems
        For each, the two scratch rows whose product it is. The first stem is 1.
    members
        Rows (basis function, stem), with a run for each factor.
    runs
        For each factor: where its run starts, where those end whose last axis it is, and its end.
    overhang
        Beyond its box, each axis continues along the tangent and levels off smoothly after
        about this distance; 0 holds the value at the edge.
    """

    outputs: int
    coefficients: np.ndarray
    first_factor: np.ndarray
    stems: np.ndarray
    members: np.ndarray
    runs: np.ndarray
    overhang: np.ndarray

    @property
    def scratch_rows(self) -> int:
        return int(2 * self.first_factor[-1] - self.first_factor[0])

    @staticmethod
    def evaluate(series: Any, point: Any, out: Any, scratch: Any, gradient: Any) -> None:
        stems = series.stems
        for axis in range(len(point)):
            _fill_factors(series, axis, load(point, axis), scratch)
        store(scratch, 0, spread(1.0))
        for n in range(1, len(stems)):
            store(scratch, n, load(scratch, stems[n, 0]) * load(scratch, stems[n, 1]))
        for group in range(0, series.coefficients.shape[1], OUTPUT_GROUP):
            _sum_group(series, group, scratch, out, gradient)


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
def _sum_group(
    series: ChebyshevSum, group: int, scratch: np.ndarray, out: np.ndarray, gradient: bool
) -> None:
    first, runs, width = series.first_factor, series.runs, series.coefficients.shape[1]
    zeros = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
    values = _plus(zeros, _coefficients(series, 0, group), spread(1.0))
    for axis in range(len(first) - 1):
        slopes = zeros
        for row in range(first[axis] + 1, first[axis + 1]):
            run = np.uint64(row - first[0])
            sums = _plus_members(zeros, series, group, scratch, runs[run, 0], runs[run, 1])
            values = _plus(values, sums, load(scratch, row))
            if gradient:
                sums = _plus_members(sums, series, group, scratch, runs[run, 1], runs[run, 2])
                slopes = _plus(slopes, sums, load(scratch, row + len(runs)))
        if gradient:
            _store_group(out, (1 + axis) * width + group, slopes)
    _store_group(out, group, values)


@inner_kernel
def _plus_members(
    sums: Any, series: ChebyshevSum, group: int, scratch: np.ndarray, start: int, end: int
) -> Any:
    for n in range(start, end):
        coefficients = _coefficients(series, series.members[n, 0], group)
        sums = _plus(sums, coefficients, load(scratch, series.members[n, 1]))
    return sums


@inner_kernel
def _coefficients(series: ChebyshevSum, function: int, group: int) -> Any:
    row, j = series.coefficients[function], np.uint64(group)  # unsigned indices cannot wrap around
    return row[j], row[j + np.uint64(1)], row[j + np.uint64(2)], row[j + np.uint64(3)]


@inner_kernel
def _plus(sums: Any, x: Any, y: Any) -> Any:
    """sums + x y, for a group of outputs."""
    return sums[0] + x[0] * y, sums[1] + x[1] * y, sums[2] + x[2] * y, sums[3] + x[3] * y


@inner_kernel
def _store_group(out: np.ndarray, row: int, group: Any) -> None:
    for k in range(OUTPUT_GROUP):
        store(out, row + k, group[k])
