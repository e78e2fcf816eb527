"""Gaussian elimination on LANES small systems at once."""

from __future__ import annotations

import numpy as np

from global_solver.simd.lanes import (
    any_less,
    inner_kernel,
    load,
    magnitude,
    store,
    where_less,
)

# Rows are exchanged only for a pivot this much larger: as stable in practice, and much rarer.
_BETTER_PIVOT = 8.0


@inner_kernel
def solve_lanes(matrix: np.ndarray, size: int, solution: np.ndarray) -> None:
    """Solve A x = b, where row i * (size + 1) + j of `matrix` is entry (i, j) of [A b].

    Entries that are zero in every lane are passed over, so a sparse system is cheap.
    """
    width = size + 1
    for k in range(size):
        for i in range(k + 1, size):
            _improve_pivot(matrix, k * width + k, i * width + k, width - k)
        inverse = 1.0 / load(matrix, k * width + k)
        for j in range(k + 1, width):
            store(matrix, k * width + j, load(matrix, k * width + j) * inverse)
        for i in range(k + 1, size):
            factor = load(matrix, i * width + k)
            if any_less(0.0, magnitude(factor)):
                for j in range(k + 1, width):
                    entry = load(matrix, i * width + j) - factor * load(matrix, k * width + j)
                    store(matrix, i * width + j, entry)
    for i in range(size - 1, -1, -1):
        value = load(matrix, i * width + size)
        for j in range(i + 1, size):
            value = value - load(matrix, i * width + j) * load(solution, j)
        store(solution, i, value)


@inner_kernel
def _improve_pivot(matrix: np.ndarray, pivot: int, rival: int, length: int) -> None:
    threshold = _BETTER_PIVOT * magnitude(load(matrix, pivot))
    offered = magnitude(load(matrix, rival))
    if any_less(threshold, offered):
        for j in range(length):
            upper, lower = load(matrix, pivot + j), load(matrix, rival + j)
            store(matrix, pivot + j, where_less(threshold, offered, lower, upper))
            store(matrix, rival + j, where_less(threshold, offered, upper, lower))
