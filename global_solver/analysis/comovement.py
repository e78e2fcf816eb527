"""Volatility, skewness, persistence and correlation, of paths as they are or of their cycles."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from global_solver.analysis.hp_filter import cycle
from global_solver.analysis.moments import Control, Estimate, ergodic_std, more_precise, moving

# Autocorrelations are of the orders from 1 to this, as Dynare's are by default.
LAGS = 5


class Shape(NamedTuple):
    """The moments that have no unit. Any leading axes are shared."""

    skewness: np.ndarray  # (variables,)
    autocorrelations: np.ndarray  # (variables, LAGS)
    correlation: np.ndarray  # (some variables, the same)


@dataclass(frozen=True, eq=False)
class Yardstick:
    """Paths under the same shocks, whose moments after the filter are known exactly."""

    paths: np.ndarray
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


def comovement(
    paths: np.ndarray,
    exists: np.ndarray,
    among: Sequence[int],
    hp_filter: float | None,
    yardstick: Yardstick | None = None,
) -> Comovement:
    """From independent paths (periods, paths, variables), for the variables that `exists` marks.

    Standard errors are the jackknife's, which leaves out one path at a time.
    """

    def filtered(levels: np.ndarray) -> np.ndarray:
        return cycle(levels, hp_filter) if hp_filter else levels

    own, among = filtered(paths), list(among)
    shapes = _leaving_one_out(own, among)
    estimates, control = list(map(_jackknife, shapes)), None
    if yardstick:
        same = yardstick.paths is paths
        control = Control(own if same else filtered(yardstick.paths), yardstick.std)
        others = shapes if same else _leaving_one_out(control.paths, among)
        estimates = [
            more_precise(plain, _jackknife(shape - other + exact))
            for plain, shape, other, exact in zip(
                estimates, shapes, others, yardstick.shape, strict=True
            )
        ]
    known = np.where(exists, 1.0, np.nan)
    varied = np.where(moving(paths), known, np.nan)
    skewness, *bounded = estimates
    autocorrelations, correlation = (e._replace(value=e.value.clip(-1, 1)) for e in bounded)
    return Comovement(
        hp_filter,
        tuple(among),
        std=ergodic_std(own, control).times(known),
        skewness=skewness.times(varied),
        autocorrelations=autocorrelations.times(varied[:, None]),
        correlation=correlation.times(np.outer(varied[among], varied[among])),
    )


def _leaving_one_out(paths: np.ndarray, among: list[int]) -> Shape:
    """The figures of all paths together, and then those without each in turn."""

    def pooled(by_path: np.ndarray) -> np.ndarray:
        total = by_path.sum(axis=0, keepdims=True)
        return np.concatenate([total / len(by_path), (total - by_path) / (len(by_path) - 1)])

    def sum_of_products(*factors: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum(",".join(["tpv"] * len(factors)) + "->pv", *factors))

    def squared_change(lag: int) -> np.ndarray:
        ends = (x[:lag] ** 2).sum(axis=0) + (x[-lag:] ** 2).sum(axis=0)
        return pooled((2 * (squares - sum_of_products(x[lag:], x[:-lag])) - ends) / len(x[lag:]))

    with np.errstate(all="ignore"):
        x = np.subtract(paths, paths.mean(axis=0).mean(axis=0), order="C")
        # Or the cube of an extreme level would overflow.
        x /= np.maximum(x.max(axis=0), -x.min(axis=0)).max(axis=0)
        mean = pooled(x.mean(axis=0))
        squares = sum_of_products(x, x)
        variance = pooled(squares / len(x)) - mean**2
        third = pooled(sum_of_products(x, x, x) / len(x)) - 3 * mean * variance - mean**3
        # Mean squared changes keep a path's ends from biasing an autocorrelation that is near 1.
        distances = np.stack([squared_change(lag) for lag in range(1, LAGS + 1)], axis=-1)
        some = x.take(among, axis=2).swapaxes(0, 1)
        covariance = pooled(some.swapaxes(1, 2) @ some / len(x))
        covariance -= mean[:, among, None] * mean[:, None, among]
        std = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
        return Shape(
            third / variance**1.5,
            1 - distances / (2 * variance[..., None]),
            covariance / std[:, :, None] / std[:, None, :],
        )


def _jackknife(figures: np.ndarray) -> Estimate:
    whole, others = figures[0], figures[1:]
    return Estimate(whole, np.sqrt(len(others) - 1) * (others - whole).std(axis=0))
