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
        functions, layout = self._layout
        weights = whole.T.take(functions, axis=1)
        return ChebyshevSum(outputs, whole[0], weights, *layout, self.overhang)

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
    def _layout(self) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]]:
        """Each member's function; and a sum's `members`, `runs`, `first_factor` and `stems`."""
        rows, axes = np.nonzero(self.degrees)
        without = rows
        for _ in range(self.degrees.max(initial=0)):
            without = self.below[without, axes]
        kept = np.union1d(without, [0])
        first = np.cumsum([0, *(self.degrees.max(axis=0) + 1)])
        stem, factor = np.searchsorted(kept, without), first[axes] + self.degrees[rows, axes]
        last = np.diff(rows, append=-1) != 0
        products = np.zeros((len(self.degrees), 2), dtype=np.uint32)
        products[rows[last]] = np.column_stack([stem, len(kept) + factor])[last]
        order = np.argsort(key := 2 * factor + ~last, kind="stable")
        members = stem[order].astype(np.uint32)
        runs = np.searchsorted(key[order], 2 * np.arange(first[-1])[:, None] + np.arange(3))
        return rows[order], (members, runs.astype(np.uint64), len(kept) + first, products[kept])
