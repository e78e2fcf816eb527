"""The law of a normal variable x, given y = clip(x, floor, ceiling) + a normal error.

It is a mixture of three truncated normals: below the floor, between the two, and above the ceiling.
"""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.particles.compiled import subroutine
from global_solver.estimation.particles.normal import log_density

# Below this, erfc underflows, and two terms of Mills' ratio are exact to five digits.
_FAR_TAIL = -30.0
# Truncation beyond this many standard deviations changes nothing.
_UNTRUNCATED = 8.5
# Newton's method converges from one side, and a step this small leaves its square.
_SETTLED, _MOST_STEPS = 1e-5, 50
# The columns of a table of pieces. The ends are in standard deviations from the mean.
_SHARE, _MEAN, _SPREAD, _LOW, _HIGH, _LOG_MASS = range(6)


@subroutine
def new_pieces() -> np.ndarray:
    """Make room for a table of pieces."""
    return np.empty((3, _LOG_MASS + 1))


@subroutine
def find_pieces(
    mean: float, variance: float, y: float, noise: float, limits: np.ndarray, pieces: np.ndarray
) -> float:
    """Fill in the table of `pieces`, and return the log density of y.

    Without noise y must be at one of the `limits`, and this is the log of its probability.
    """
    ends = (-np.inf, limits[0], limits[1], np.inf)
    most = -np.inf
    for k in range(3):
        centre, spread = mean, math.sqrt(variance)
        if ends[k] == ends[k + 1]:
            fit = -np.inf
        elif k != 1:
            fit = log_fit(y, limits[k // 2], noise)
        elif noise == 0:
            fit = -np.inf
        else:
            gain = variance / (variance + noise)
            centre, spread = mean + gain * (y - mean), math.sqrt(gain * noise)
            fit = log_density(y - mean, variance + noise)
        low, high = (ends[k] - centre) / spread, (ends[k + 1] - centre) / spread
        mass = _log_mass(low, high) if fit > -np.inf else 0.0
        pieces[k, _MEAN], pieces[k, _SPREAD], pieces[k, _LOG_MASS] = centre, spread, mass
        pieces[k, _LOW], pieces[k, _HIGH], pieces[k, _SHARE] = low, high, fit + mass
        most = max(most, fit + mass)
    total = 0.0
    for k in range(3):
        pieces[k, _SHARE] = math.exp(pieces[k, _SHARE] - most)
        total += pieces[k, _SHARE]
    for k in range(3):
        pieces[k, _SHARE] /= total
    return most + math.log(total)


@subroutine
def log_fit(y: float, clipped: float, noise: float) -> float:
    """Compute the log density of y's error or, without noise, whether there is none."""
    if noise > 0:
        return log_density(y - clipped, noise)
    return 0.0 if y == clipped else -np.inf


@subroutine
def moments(pieces: np.ndarray) -> tuple[float, float]:
    """Compute the mixture's mean and variance."""
    origin, first, second = pieces[1, _MEAN], 0.0, 0.0
    for k in range(3):
        if pieces[k, _SHARE] > 0:
            mean, square = 0.0, 1.0
            for end, sign in ((pieces[k, _LOW], 1.0), (pieces[k, _HIGH], -1.0)):
                if abs(end) < np.inf:
                    height = sign * math.exp(log_density(end, 1.0) - pieces[k, _LOG_MASS])
                    mean, square = mean + height, square + end * height
            centre = pieces[k, _MEAN] - origin + pieces[k, _SPREAD] * mean
            variance = pieces[k, _SPREAD] ** 2 * max(square - mean * mean, 0.0)
            first += pieces[k, _SHARE] * centre
            second += pieces[k, _SHARE] * (centre * centre + variance)
    return origin + first, max(second - first * first, 0.0)


@subroutine
def draw(pieces: np.ndarray, normal: float) -> float:
    """Find the value that has the same rank in the mixture as `normal` has in the standard law."""
    rank, k = cdf(normal), 0
    while rank >= pieces[k, _SHARE] and k < 2 and pieces[k + 1, _SHARE] + pieces[2, _SHARE] > 0:
        rank -= pieces[k, _SHARE]
        k += 1
    low, high, mass = pieces[k, _LOW], pieces[k, _HIGH], pieces[k, _LOG_MASS]
    if pieces[k, _SHARE] < 1 or low > -_UNTRUNCATED or high < _UNTRUNCATED:
        rank = min(max(rank / pieces[k, _SHARE], 1e-15), 1 - 1e-15)
        if low + high > 0:  # each tail is counted from its own end, for precision
            normal = -_quantile(_log_sum(_log_cdf(-high), math.log(1 - rank) + mass))
        else:
            normal = _quantile(_log_sum(_log_cdf(low), math.log(rank) + mass))
    return pieces[k, _MEAN] + pieces[k, _SPREAD] * min(max(normal, low), high)


@subroutine
def cdf(z: float) -> float:
    """Compute the standard normal distribution function."""
    return math.erfc(-z / math.sqrt(2)) / 2


@subroutine
def _log_cdf(z: float) -> float:
    if z > _FAR_TAIL:
        return math.log(cdf(z))
    return log_density(z, 1.0) - math.log(-z) - 1 / (z * z)


@subroutine
def _log_mass(low: float, high: float) -> float:
    if low + high > 0:
        low, high = -high, -low
    upper = _log_cdf(high)
    return upper if low == -np.inf else upper + math.log1p(-math.exp(_log_cdf(low) - upper))


@subroutine
def _log_sum(a: float, b: float) -> float:
    return max(a, b) + math.log1p(math.exp(-abs(a - b)))


@subroutine
def _quantile(log_rank: float) -> float:
    """Invert `_log_cdf`, which is concave, by Newton's method from the left."""
    side = 1.0
    if log_rank > math.log(0.5):
        side, log_rank = -1.0, math.log(max(-math.expm1(log_rank), 1e-300))
    z = -math.sqrt(-2 * log_rank)
    for _ in range(_MOST_STEPS):
        reached = _log_cdf(z)
        step = (log_rank - reached) * math.exp(reached - log_density(z, 1.0))
        z += step
        if abs(step) < _SETTLED:
            break
    return side * z
