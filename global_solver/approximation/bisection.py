"""Choosing the knots of a piecewise linear function, by halving where it misses most."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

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

    The function gives (points, regimes x outputs), with NaN where it has no value. The knots begin
    as those of the `first` that have one, and end in increasing order. No more are added once the
    mean miss under the cumulative `distribution` (points, regimes) is `negligible`.
    """
    points, values = first, function(first)
    knots = np.flatnonzero(np.isfinite(values).all(axis=1))
    middles = np.full(max(len(knots) - 1, 0), -1)  # of each interval, or -1 until it is known
    while 1 < len(knots) < budget:
        x, new = points[knots], np.flatnonzero(middles < 0)
        middles[new], added = len(points) + np.arange(len(new)), (x[new] + x[new + 1]) / 2
        points, values = np.append(points, added), np.vstack([values, function(added)])
        lines = (values[knots[:-1]] + values[knots[1:]]) / 2
        shares, mass = np.diff(x)[:, None] / np.ptp(x), np.diff(distribution(x), axis=0)
        misses = (
            np.nan_to_num(np.abs(lines - values[middles])).reshape(*mass.shape, -1).mean(axis=2)
        )
        weights = (mass + _UNVISITED * shares / mass.shape[1]) * (shares > _SHORTEST)
        misses = (misses * weights).sum(axis=1)
        if misses.sum() < negligible:
            break
        worst = np.argsort(-misses)[: min(budget - len(knots), int(_GROWTH * len(knots)))]
        halved = np.sort(worst[misses[worst] >= misses.mean() / 2])
        knots = np.insert(knots, halved + 1, middles[halved])
        middles[halved] = -1
        middles = np.insert(middles, halved + 1, -1)
    return knots
