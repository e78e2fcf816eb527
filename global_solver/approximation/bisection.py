"""Choosing the knots of a spline, by halving the intervals in which it misses most."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.regime_splines import KnotGrid

# The knots grow by at most this share between two fits.
_GROWTH = 0.4
# An interval counts by its probability, plus this share of its length.
_UNVISITED = 0.1
# No interval is halved below this share of the range. A jump would draw all knots to itself.
_SHORTEST = 1e-6


def bisected(
    function: Callable[[np.ndarray], np.ndarray],
    first: np.ndarray,
    distribution: Callable[[np.ndarray], np.ndarray],
    budget: int,
    negligible: float,
) -> np.ndarray:
    """Up to `budget` knots, by their positions among all points at which `function` was called.

    The function gives (points, outputs), with NaN where it has no value. The knots begin as those
    of the `first` that have one, and end in increasing order. No more are added once the mean miss
    under the cumulative `distribution` is `negligible`.
    """
    points, values = first, function(first)
    knots = np.flatnonzero(np.isfinite(values).all(axis=1))
    middles = np.full(max(len(knots) - 1, 0), -1)  # of each interval, or -1 until it is known
    while 3 < len(knots) < budget:
        x, new = points[knots], np.flatnonzero(middles < 0)
        middles[new], added = len(points) + np.arange(len(new)), (x[new] + x[new + 1]) / 2
        points, values = np.append(points, added), np.vstack([values, function(added)])
        fitted = interpolate(KnotGrid(x[:, None]).fit(values[knots]), points[middles, None])
        misses = np.nan_to_num(np.abs(fitted - values[middles]).mean(axis=1))
        shares = np.diff(x) / np.ptp(x)
        misses *= (np.diff(distribution(x)) + _UNVISITED * shares) * (shares > _SHORTEST)
        if misses.sum() < negligible:
            break
        worst = np.argsort(-misses)[: min(budget - len(knots), int(_GROWTH * len(knots)))]
        halved = np.sort(worst[misses[worst] >= misses.mean() / 2])
        knots = np.insert(knots, halved + 1, middles[halved])
        middles[halved] = -1
        middles = np.insert(middles, halved + 1, -1)
    return knots
