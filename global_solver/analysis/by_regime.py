"""Long-run figures in each state of a Markov chain."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Conditional(NamedTuple):
    """Figures over the periods in one state, with an entry for each series. NaN if it is unseen."""

    mean: np.ndarray
    standard_error: np.ndarray
    std: np.ndarray


def conditional_moments(series: np.ndarray, within: np.ndarray) -> Conditional:
    """The moments of series (periods, paths, series) over the periods `within` (periods, paths).

    The standard error is that of a ratio of two sums over independent paths. It needs two paths
    that visit the state.
    """
    counts, chosen = within.sum(axis=0), within[..., None]
    with np.errstate(all="ignore"):
        mean = series.sum(axis=(0, 1), where=chosen) / counts.sum()
        deviations = np.where(chosen, series - mean, 0.0)
        visitors = np.count_nonzero(counts)
        variance = (deviations.sum(axis=0) ** 2).sum(axis=0) * visitors / (visitors - 1)
        error = np.sqrt(variance) / counts.sum() if visitors > 1 else np.full_like(mean, np.nan)
        return Conditional(mean, error, np.sqrt((deviations**2).sum(axis=(0, 1)) / counts.sum()))
