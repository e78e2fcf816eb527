"""The pull on the smoothed path that linear models leave out.

Where a series answers more strongly to shocks, as it does at a lower bound, any one value of it is
less likely. A linear model has one slope, and so cannot tell. To first order in the second
derivatives C_j of each output, the log density gains the slope -sum_j C_j K_j, where K_j is the
smoother's gain on that output.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from global_solver.estimation.particles.limits import Latent
from global_solver.estimation.particles.regression import REACH, axis_points
from global_solver.estimation.particles.smoother import Smoother

# A slope s enters as a signal that s v is this far above its mean, with this variance. That also
# narrows the law, but little.
_FAR = 10.0


def tilts(latent: Latent, smoother: Smoother, chosen: np.ndarray, ridge: np.ndarray) -> np.ndarray:
    """Find the slopes where (periods, regimes) is `chosen`, as rows that should be near zero.

    Derivatives are taken over the smoothed law, with `ridge` added to its covariance.
    """
    found, own = smoother.found, np.nonzero(chosen)
    means, covariances = found.means[own], found.covariances[own]
    roots = axis_points(means, covariances + ridge)[1]
    is_spoilt = ~(roots.diagonal(axis1=1, axis2=2) > 0).all(axis=1)  # by a smoother that diverged
    roots[is_spoilt] = np.sqrt(ridge)
    slopes = smoother.linear.rows[own][..., :-1]
    gains = np.linalg.solve(roots, covariances @ slopes.swapaxes(1, 2) @ smoother.precision(*own))
    offsets, weights = _stencil(means.shape[1])
    values = latent.at(means[:, None] + offsets @ roots.swapaxes(1, 2), own[1])
    bends = (weights @ values).reshape(len(means), means.shape[1], -1)
    along_axes = np.nan_to_num(-bends @ gains.reshape(len(means), -1, 1))
    pull = np.linalg.solve(roots.swapaxes(1, 2), along_axes)[..., 0] * ~is_spoilt[:, None]
    return np.column_stack([pull, -(pull * means).sum(axis=1) - _FAR]) / np.sqrt(_FAR)


@cache
def _stencil(size: int) -> tuple[np.ndarray, np.ndarray]:
    """Give points (points, size), and their weights (size * size, points) in second derivatives."""
    axes, (first, second) = np.eye(size), np.triu_indices(size, 1)
    steps = REACH * np.vstack([axes, axes[first] + axes[second]])
    each = np.eye(len(steps))
    along = np.hstack([each, each, np.full((len(steps), 1), -2.0)]) / REACH**2
    weights = np.empty((size, size, along.shape[1]))
    weights[range(size), range(size)] = along[:size]
    mixed = (along[size:] - along[first] - along[second]) / 2
    weights[first, second] = weights[second, first] = mixed
    return np.vstack([steps, -steps, np.zeros(size)]), weights.reshape(size * size, -1)
