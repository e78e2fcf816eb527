"""Volatility, skewness, persistence and correlation, of paths as they are or of their cycles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from global_solver.analysis.moments import Estimate, best_std, beyond_rounding, more_precise
from global_solver.analysis.tally import Tally


class Shape(NamedTuple):
    """The moments that have no unit. Any leading axes are shared."""

    skewness: np.ndarray  # (variables,)
    autocorrelations: np.ndarray  # (variables, LAGS)
    correlation: np.ndarray  # (some variables, the same)


@dataclass(frozen=True, eq=False)
class Yardstick:
    """Paths under the same shocks, whose moments after the filter are known exactly."""

    tally: Tally
    std: np.ndarray
    shape: Shape


@dataclass(frozen=True, eq=False)
class Comovement:
    """Figures after `hp_filter`, if there is one, with NaN for those that do not exist.

    `correlation` covers the variables at the positions `among`.
    """

    hp_filter: float | None
    among: tuple[int, ...]
    std: Estimate
    skewness: Estimate
    autocorrelations: Estimate
    correlation: Estimate


def comovement(tally: Tally, exists: np.ndarray, yardstick: Yardstick | None = None) -> Comovement:
    """From independent paths, for the variables that `exists` marks.

    Standard errors are the jackknife's, which leaves out one path at a time.
    """
    among, variances, controlled = list(tally.among), tally.variances(filtered=True), None
    shapes = _leaving_one_out(tally)
    estimates = list(map(_jackknife, shapes))
    if yardstick:
        controlled = variances - yardstick.tally.variances(filtered=True) + yardstick.std**2
        estimates = [
            more_precise(plain, _jackknife(shape - other + exact))
            for plain, shape, other, exact in zip(
                estimates, shapes, _leaving_one_out(yardstick.tally), yardstick.shape, strict=True
            )
        ]
    known = np.where(exists, 1.0, np.nan)
    varied = np.where(beyond_rounding(tally.means, tally.variances()), known, np.nan)
    skewness, *bounded = estimates
    autocorrelations, correlation = (e._replace(value=e.value.clip(-1, 1)) for e in bounded)
    return Comovement(
        tally.hp_filter,
        tally.among,
        std=best_std(variances, controlled).times(known),
        skewness=skewness.times(varied),
        autocorrelations=autocorrelations.times(varied[:, None]),
        correlation=correlation.times(np.outer(varied[among], varied[among])),
    )


def _leaving_one_out(tally: Tally) -> Shape:
    """The figures of all paths together, and then those without each in turn."""

    def pooled(by_path: np.ndarray) -> np.ndarray:
        total = by_path.sum(axis=0, keepdims=True)
        return np.concatenate([total / len(by_path), (total - by_path) / (len(by_path) - 1)])

    with np.errstate(all="ignore"):
        mean, second, third, changes, products = map(pooled, tally.cycles)
        variance, some = second - mean**2, mean[:, list(tally.among)]
        covariance = products - some[:, :, None] * some[:, None, :]
        std = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return Shape(
            (third - 3 * mean * variance - mean**3) / variance**1.5,
            # Mean squared changes keep a path's ends from biasing an autocorrelation near 1.
            1 - changes / (2 * variance[..., None]),
            covariance / std[:, :, None] / std[:, None, :],
        )


def _jackknife(figures: np.ndarray) -> Estimate:
    whole, others = figures[0], figures[1:]
    return Estimate(whole, np.sqrt(len(others) - 1) * (others - whole).std(axis=0))
