"""The linear model that best fits a map under a normal law, by divided differences.

See Nørgaard, Poulsen and Ravn (2000). A batch of laws is taken at once.
"""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.particles.compiled import routine
from global_solver.estimation.particles.limits import Latent
from global_solver.estimation.particles.normal import cholesky

# Points this many standard deviations out have a normal law's kurtosis.
REACH = math.sqrt(3)
# Where the solution has no value at some point, the law is narrowed to these shares in turn.
_NARROWINGS = (1.0, 0.3, 0.1)


def regress(
    latent: Latent, means: np.ndarray, covariances: np.ndarray, regimes: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit rows (laws, outputs, d + 1), and give the variances (laws, outputs) left, or else NaN."""
    outputs = latent.space.states + len(latent.space.errors)
    rows, left = (
        np.empty((len(means), outputs, means.shape[1] + 1)),
        np.empty((len(means), outputs)),
    )
    todo = np.arange(len(means))
    for share in _NARROWINGS:
        points, roots = axis_points(means[todo], share**2 * covariances[todo])
        rows[todo], left[todo] = _fitted(latent.at(points, regimes[todo]), means[todo], roots)
        todo = todo[~np.isfinite(rows[todo]).all(axis=(1, 2))]
        if not todo.size:
            break
    left[todo] = np.nan
    return rows, left


@routine
def axis_points(means: np.ndarray, covariances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Place points (laws, 2 d + 1, d) on each law's axes, and give the axes (laws, d, d)."""
    laws, size = means.shape
    points, roots = np.empty((laws, 2 * size + 1, size)), np.zeros((laws, size, size))
    for law in range(laws):
        cholesky(covariances[law], roots[law])
        for i in range(size):
            points[law, -1, i] = means[law, i]
            for axis in range(size):
                points[law, axis, i] = means[law, i] + REACH * roots[law, i, axis]
                points[law, size + axis, i] = means[law, i] - REACH * roots[law, i, axis]
    return points, roots


@routine
def _fitted(
    values: np.ndarray, means: np.ndarray, roots: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fit `values` (laws, 2 d + 1, outputs) at the `axis_points`, as `regress` does."""
    (laws, size), outputs = means.shape, values.shape[2]
    rows, left = np.empty((laws, outputs, size + 1)), np.zeros((laws, outputs))
    for law in range(laws):
        for k in range(outputs):
            constant = centre = values[law, -1, k]
            for axis in range(size - 1, -1, -1):
                up, down = values[law, axis, k], values[law, size + axis, k]
                slope, bend = (up - down) / (2 * REACH), (up + down - 2 * centre) / REACH**2
                for i in range(axis + 1, size):
                    slope -= rows[law, k, i] * roots[law, i, axis]
                rows[law, k, axis] = slope / roots[law, axis, axis]
                constant += bend / 2 - rows[law, k, axis] * means[law, axis]
                left[law, k] += bend * bend / 2
            rows[law, k, -1] = constant
    return rows, left
