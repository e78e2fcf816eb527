"""The Sylvester equation that gives each higher order's response to the lags."""

from __future__ import annotations

import numpy as np
from scipy import linalg


def transform_axes(tensor: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Contract every axis but the first with the rows of `matrix`."""
    for _ in range(tensor.ndim - 1):
        tensor = np.tensordot(tensor, matrix, axes=(1, 0))
    return tensor


def solve_sylvester(a: np.ndarray, b: np.ndarray, c: np.ndarray, d: np.ndarray) -> np.ndarray:
    """Solve a X + b X (c ⊗ ... ⊗ c) = d, with one axis of X for each factor c.

    Schur forms make the system triangular, so no Kronecker product is built (Kamenik, 2005).
    """
    if not d.size:
        return d
    left, left_vectors = linalg.schur(np.linalg.solve(a, b), output="complex")
    right, right_vectors = linalg.schur(c, output="complex")
    target = np.tensordot(left_vectors.conj().T @ np.linalg.inv(a), d, axes=1)
    solution = _solve_triangular(left, right, transform_axes(target, right_vectors))
    solution = transform_axes(solution, right_vectors.conj().T)
    return np.tensordot(left_vectors, solution, axes=1).real


def _solve_triangular(left: np.ndarray, right: np.ndarray, target: np.ndarray) -> np.ndarray:
    if target.ndim == 1:
        return linalg.solve_triangular(np.eye(len(left)) + left, target, check_finite=False)
    solution = np.zeros_like(target)
    for k in range(len(right)):
        earlier = transform_axes(solution[..., :k] @ right[:k, k], right)
        remainder = target[..., k] - np.tensordot(left, earlier, axes=1)
        solution[..., k] = _solve_triangular(right[k, k] * left, right, remainder)
    return solution
