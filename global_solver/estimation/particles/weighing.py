"""Weighing particles by the data, and resampling them."""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.particles.censoring import cdf
from global_solver.estimation.particles.compiled import routine
from global_solver.estimation.particles.normal import log_density, normalise, value_at

# An island is resampled once its effective particles are fewer than this share.
_DEPLETED = 0.5


@routine
def weigh(
    series: np.ndarray,
    first: int,
    values: np.ndarray,
    errors: np.ndarray,
    matched: np.ndarray,
    ahead: np.ndarray,
    regimes_ahead: np.ndarray,
    states: np.ndarray,
    regime: np.ndarray,
    log_weights: np.ndarray,
    random: np.ndarray,
) -> np.ndarray:
    """Weigh the particles by the data from period `first` on, and resample islands that need it.

    `series` is (periods, particles, series), and `states` are those after it.
    Resampling also heeds the guide's view of later data, which is then taken out of the weights
    again. `random` has a standard normal for each island. Returns each particle's ancestor, or -1
    if none of its island is left. A particle without values gets no weight, and another's place.
    """
    count, size = len(states), len(states) // len(random)
    prospects, shares, ancestors = np.empty(count), np.empty(count), np.empty(count, np.int64)
    last = first + len(series) - 1
    for t in range(first, last + 1):
        for j in range(len(errors)):
            if not (math.isnan(values[t, j]) or matched[t, j]):
                peak = log_density(0.0, errors[j])
                for p in range(count):
                    error = series[t - first, p, j] - values[t, j]
                    log_weights[p] += peak - error * error / (2 * errors[j])
    for p in range(count):
        prospects[p], ancestors[p] = regimes_ahead[last, regime[p]], p
        for k in range(states.shape[1]):
            prospects[p] -= value_at(ahead[last, k], states[p]) ** 2 / 2
        shares[p] = log_weights[p] + prospects[p]
        if math.isnan(shares[p]):
            shares[p] = log_weights[p] = -np.inf
    for island in range(len(random)):
        low, squares, any_lost = island * size, 0.0, False
        for p in range(low, low + size):
            any_lost |= shares[p] == -np.inf
        log_total = normalise(shares[low : low + size])
        for p in range(low, low + size):
            squares += shares[p] ** 2
        if not log_total > -np.inf:
            for p in range(low, low + size):
                ancestors[p] = -1
        elif any_lost or 1 / squares < _DEPLETED * size:
            source, reached = low, shares[low]
            for p in range(low, low + size):
                rank = (p - low + cdf(random[island])) / size
                while reached <= rank and source < low + size - 1:
                    source += 1
                    reached += shares[source]
                ancestors[p] = source
                log_weights[p] = log_total - math.log(size) - prospects[source]
    return ancestors
