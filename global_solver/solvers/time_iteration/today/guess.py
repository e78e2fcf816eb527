"""Where Newton's method starts on today's equations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.approximation.selection import far_apart

# More anchors than this cost more to search than the Newton steps that they save.
_ANCHORS = 128
# Regimes count as this many standard deviations apart.
_APART = 1e4


class Guess(NamedTuple):
    """unknowns = the nearest anchor's intercepts + `slope` (lags, shocks), all as deviations.

    Anchors are rows of lags and shocks, and distances are multiplied by `weights`. The
    first-order solution is a guess with one anchor.
    """

    slope: np.ndarray
    intercepts: np.ndarray
    anchors: np.ndarray
    weights: np.ndarray

    @classmethod
    def linear(cls, slope: np.ndarray, intercept: np.ndarray) -> Guess:
        given = slope.shape[1]
        return cls(
            np.array(slope, order="C"), intercept[None], np.zeros((1, given)), np.ones(given)
        )

    @classmethod
    def through(cls, given: np.ndarray, unknowns: np.ndarray, labels: np.ndarray) -> Guess:
        """A guess that is exact at some of the solved points, which lie far apart.

        The columns of `given` that are `labels` tell regimes apart, and each gets its own anchors.
        """
        spread = given.std(axis=0)
        weights = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 1e-12)
        scaled = (given - given.mean(axis=0)) * weights
        # Lags that move together get one slope between them, and not two large ones that cancel.
        slope = np.linalg.lstsq(scaled, unknowns - unknowns.mean(axis=0), 1e-2)[0].T * weights
        slope[_has_an_atom(unknowns)] = 0.0
        apart, regimes = np.where(labels, _APART, 1.0), len(np.unique(given[:, labels], axis=0))
        rows = far_apart(scaled * apart, max(_ANCHORS, _ANCHORS // 4 * regimes))
        weights = weights * apart
        intercepts = unknowns[rows] - given[rows] @ slope.T
        return cls(*(np.array(x, order="C") for x in (slope, intercepts, given[rows], weights)))


def _has_an_atom(unknowns: np.ndarray) -> np.ndarray:
    """Which are often on a bound, as a multiplier is. A slope would guess the wrong regime."""
    ends = np.quantile(unknowns, [0.01, 0.05, 0.95, 0.99], axis=0)
    return np.asarray((ends[1::2] - ends[::2]).min(axis=0) <= 1e-6 * unknowns.std(axis=0))
