"""Products of Chebyshev polynomials, given by a set of degrees that is closed downwards."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.approximation.chebyshev import ChebyshevSum
from global_solver.approximation.interpolant import padded


@dataclass(frozen=True, eq=False)
class Basis:
    """Each row of `degrees` (functions, axes) comes after those below it."""

    degrees: np.ndarray
    overhang: np.ndarray

    def sum(self, coefficients: np.ndarray) -> ChebyshevSum:
        """The functions with given coefficients (basis functions, outputs)."""
        count, outputs = coefficients.shape
        whole = np.zeros((count, padded(outputs)))
        whole[:, :outputs] = coefficients
        return ChebyshevSum(outputs, whole, *self._layout, self.overhang)

    @cached_property
    def below(self) -> np.ndarray:
        """For each row and axis, the row with one degree less on that axis, or itself."""
        row_of = {degrees.tobytes(): row for row, degrees in enumerate(self.degrees)}
        below = np.repeat(np.arange(len(self.degrees))[:, None], self.degrees.shape[1], axis=1)
        rows, axes = np.nonzero(self.degrees)
        lowered = self.degrees[rows]
        lowered[np.arange(len(rows)), axes] -= 1
        below[rows, axes] = [row_of[degrees.tobytes()] for degrees in lowered]
        return below

    @cached_property
    def _layout(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`first_factor`, `products` and `runs` of a ChebyshevSum."""
        count = len(self.degrees)
        first = count + np.cumsum([0, *(self.degrees.max(axis=0) + 1)])
        values = np.zeros((count, 3), dtype=int)
        derivatives = []
        for axis, degree in enumerate(self.degrees.T):
            rows = without = np.flatnonzero(degree)
            for _ in range(degree.max()):
                without = self.below[without, axis]
            values[rows] = np.column_stack([rows, without, first[axis] + degree[rows]])
            derivatives.append(values[rows] + [0, 0, first[-1] - first[0]])
        runs = np.cumsum([0, count, *map(len, derivatives)])
        return first, np.vstack([values, *derivatives]).astype(np.uint32), runs.astype(np.uint64)
