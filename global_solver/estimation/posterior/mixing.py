"""What a sample says of itself: whether it has mixed, and the marginal density of the data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import logsumexp

# With fewer effective draws a mean is uncertain by more than 7% of the posterior's s.d.
ENOUGH_DRAWS, MOST_R_HAT = 200, 1.05


class Mixing(NamedTuple):
    """For each parameter, the rank-normalised split R-hat and the bulk's effective draws.

    Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021) define both.
    """

    r_hat: np.ndarray
    effective: np.ndarray

    @classmethod
    def of(cls, points: np.ndarray) -> Mixing:
        """From points of shape (sweeps, walkers, parameters)."""
        with np.errstate(all="ignore"):
            r_hat = array_stats.rhat(points, chain_axis=1, draw_axis=0)
            effective = array_stats.ess(points, chain_axis=1, draw_axis=0)
        stuck = np.ptp(points, axis=0).max(axis=0) == 0
        r_hat = np.where(stuck | np.isnan(r_hat), np.inf, r_hat)
        return cls(r_hat, np.where(np.isinf(r_hat), 0.0, np.nan_to_num(effective)))

    @property
    def shortfall(self) -> float:
        """How many times as long the chains must be to have mixed. R-hat² - 1 falls as 1/length."""
        by_r_hat = (self.r_hat.max() ** 2 - 1) / (MOST_R_HAT**2 - 1)
        return float(max(by_r_hat, ENOUGH_DRAWS / max(self.effective.min(), 1.0)))

    @property
    def has_mixed(self) -> bool:
        return self.shortfall < 1


class Uncertain(NamedTuple):
    """An estimate and its standard error."""

    value: float
    standard_error: float


def log_marginal_density(log_weights: Sequence[float]) -> Uncertain:
    """The log of the mean importance weight of independent proposals. A refused one has none."""
    value = float(logsumexp(log_weights) - np.log(len(log_weights)))
    with np.errstate(invalid="ignore"):
        relative = np.exp(np.asarray(log_weights) - value)
    return Uncertain(value, float(relative.std(ddof=1) / np.sqrt(len(relative))))


def shortest_intervals(draws: np.ndarray, probability: float) -> np.ndarray:
    """The two ends, of shape (parameters, 2), for draws of shape (draws, parameters)."""
    return np.asarray(array_stats.hdi(draws, probability, axis=0))
