"""Normal laws, conditioned on one number at a time.

A `row` is an affine function: its slopes, and then its constant. A noise is a variance.
"""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.particles.compiled import subroutine

_LOG_2_PI = math.log(2 * math.pi)
# A variance that has fallen to this share of what it was is rounding.
_ROUNDING = 1e-13


@subroutine
def log_density(residual: float, variance: float) -> float:
    """Compute the log density of a normal variable with mean zero."""
    return -(residual * residual / variance + math.log(variance) + _LOG_2_PI) / 2


@subroutine
def value_at(row: np.ndarray, point: np.ndarray) -> float:
    """Evaluate an affine function."""
    total = row[-1]
    for i in range(len(point)):
        total += row[i] * point[i]
    return total


@subroutine
def variance_of(slopes: np.ndarray, covariance: np.ndarray, comovement: np.ndarray) -> float:
    """Compute the variance of slopes @ v, and put its covariance with v in `comovement`."""
    variance = 0.0
    for i in range(len(covariance)):
        total = 0.0
        for j in range(len(covariance)):
            total += covariance[i, j] * slopes[j]
        comovement[i] = total
        variance += slopes[i] * total
    return max(variance, 0.0)


@subroutine
def narrow(covariance: np.ndarray, comovement: np.ndarray, variance: float) -> None:
    """Take out of a covariance what a signal with this comovement and variance tells."""
    for i in range(len(covariance)):
        for j in range(len(covariance)):
            covariance[i, j] -= comovement[i] * comovement[j] / variance


@subroutine
def cholesky(covariance: np.ndarray, root: np.ndarray) -> None:
    """Fill the lower triangle of `root`, with zeros for a direction that has no variance."""
    for j in range(len(covariance)):
        for i in range(j, len(covariance)):
            left = covariance[i, j]
            for k in range(j):
                left -= root[i, k] * root[j, k]
            if i == j:
                root[j, j] = math.sqrt(left) if left > _ROUNDING * abs(covariance[j, j]) else 0.0
            else:
                root[i, j] = left / root[j, j] if root[j, j] > 0 else 0.0


@subroutine
def fill_look_ahead(
    ahead: np.ndarray, model: np.ndarray, noise: np.ndarray, rows: np.ndarray, noises: np.ndarray
) -> None:
    """Write what later data say about today's (lags, shocks), as rows that should be near zero.

    `ahead` (states, states + 1) holds such rows in tomorrow's lags, with a noise of 1. The first
    rows of `model` give those lags, but for their `noise`.
    """
    states = len(ahead)
    for i in range(states):
        for j in range(model.shape[1]):
            rows[i, j] = 0.0
        rows[i, -1], noises[i] = ahead[i, -1], 1.0
        for k in range(i, states):
            noises[i] += ahead[i, k] ** 2 * noise[k]
            for j in range(model.shape[1]):
                rows[i, j] += ahead[i, k] * model[k, j]


@subroutine
def condition_shocks(
    rows: np.ndarray, noises: np.ndarray, mean: np.ndarray, covariance: np.ndarray
) -> tuple[np.ndarray, float]:
    """Find the law of standard normal shocks, given the lags and that rows + noise are zero.

    `rows` are in (lags, shocks); one with infinite noise says nothing. This fills in the shocks'
    `mean`, as rows in the lags, and their `covariance`. It returns rows W in the lags and a number
    c, such that the event has the log density c - |W|^2 / 2.
    """
    shocks, states = len(mean), mean.shape[1] - 1
    whitened, constant = np.zeros((len(rows), states + 1)), 0.0
    comovement = np.empty(shocks)
    for i in range(shocks):
        for j in range(shocks):
            covariance[i, j] = 1.0 if i == j else 0.0
        for j in range(states + 1):
            mean[i, j] = 0.0
    for k in range(len(rows)):
        variance = variance_of(rows[k, states:], covariance, comovement) + noises[k]
        if not 0 < variance < np.inf:
            continue
        narrow(covariance, comovement, variance)
        constant += log_density(0.0, variance)
        for j in range(states + 1):
            expected = rows[k, j] if j < states else rows[k, -1]
            for i in range(shocks):
                expected += rows[k, states + i] * mean[i, j]
            whitened[k, j] = expected / math.sqrt(variance)
            for i in range(shocks):
                mean[i, j] -= comovement[i] * expected / variance
    return whitened, constant


@subroutine
def normalise(shares: np.ndarray) -> float:
    """Turn log weights into shares, in place, and return the log of their sum."""
    most, total = -np.inf, 0.0
    for i in range(len(shares)):
        most = max(most, shares[i])
    for i in range(len(shares)):
        shares[i] = math.exp(shares[i] - most)
        total += shares[i]
    for i in range(len(shares)):
        shares[i] /= total
    return most + math.log(total)
