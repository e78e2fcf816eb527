"""A rotated box around a cloud of points."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.approximation.warp import Warp


@dataclass(frozen=True, eq=False)
class Domain:
    """The points x for which `matrix` (`warp`(x) - `centre`) lies in [-1, 1]^d."""

    centre: np.ndarray
    matrix: np.ndarray
    warp: Warp

    @classmethod
    def from_bounds(cls, axes: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> Domain:
        """The points x with lower <= axes x <= upper."""
        centre = np.linalg.solve(axes, (lower + upper) / 2)
        return cls(centre, 2 * axes / (upper - lower)[:, None], Warp.none(len(axes)))

    def to_box(self, points: np.ndarray) -> np.ndarray:
        """The box coordinates of points."""
        return (self.warp(points) - self.centre) @ self.matrix.T

    def from_box(self, coordinates: np.ndarray) -> np.ndarray:
        """The points at given box coordinates."""
        return self.warp.inverse(self.centre + coordinates @ self._inverse.T)

    def contains(self, points: np.ndarray) -> np.ndarray:
        """Whether each point is in the box."""
        return (np.abs(self.to_box(points)) <= 1 + 1e-9).all(axis=-1)

    @property
    def extent(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest value of each variable in the box."""
        reach = np.abs(self._inverse).sum(axis=1)
        return self.warp.inverse(self.centre - reach), self.warp.inverse(self.centre + reach)

    @cached_property
    def _inverse(self) -> np.ndarray:
        return np.linalg.inv(self.matrix)


def whitened_axes(covariance: np.ndarray, leading: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Rows a with a x uncorrelated and of unit variance, turned toward given gradients.

    The first axes follow the rows of `leading` in turn. The rest are ordered by how much of
    the rows of `others` they explain.
    """
    root = np.linalg.cholesky(covariance)
    remaining, chosen = np.eye(len(root)), []
    for gradient in leading @ root:
        part = remaining @ gradient
        if np.linalg.norm(part) > 1e-3 * np.linalg.norm(gradient):
            chosen.append(part @ remaining / np.linalg.norm(part))
            remaining = np.linalg.svd(part[None])[2][1:] @ remaining
    if len(remaining):
        remaining = np.linalg.svd(others @ root @ remaining.T)[2] @ remaining
        # Rounding decides the sign of a singular vector, and must not decide the grid.
        largest = np.take_along_axis(remaining, np.abs(remaining).argmax(axis=1)[:, None], axis=1)
        remaining = remaining * np.sign(largest)
    return np.vstack([*chosen, remaining]) @ np.linalg.inv(root)
