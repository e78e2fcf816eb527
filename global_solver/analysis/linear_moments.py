"""The exact moments of a linear rule under normal shocks, plain or HP-filtered."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from global_solver.analysis.comovement import Shape
from global_solver.analysis.hp_filter import gain, reach
from global_solver.analysis.tally import LAGS
from global_solver.model.model import Model

# The midpoint rule over (0, pi) is exact but for the autocovariances of twice this order.
_LEAST_FREQUENCIES = 512


class Linear(Protocol):
    """x = transition lags + impact shocks, as deviations."""

    @property
    def model(self) -> Model: ...
    @property
    def transition(self) -> np.ndarray: ...
    @property
    def impact(self) -> np.ndarray: ...
    @property
    def argument_covariance(self) -> np.ndarray: ...
    @property
    def exact_std(self) -> np.ndarray: ...


def linear_moments(
    rule: Linear, among: Sequence[int], hp_filter: float | None
) -> tuple[np.ndarray, Shape]:
    """Each variable's standard deviation, and the rest. The filter removes unit roots."""
    covariance, lagged = _filtered(rule, hp_filter) if hp_filter else _plain(rule)
    with np.errstate(all="ignore"):
        std = np.sqrt(np.diag(covariance)) if hp_filter else rule.exact_std
        correlation = (covariance / std / std[:, None])[np.ix_(among, among)]
        return std, Shape(0 * std, lagged / std[:, None] ** 2, correlation)


def _plain(rule: Linear) -> tuple[np.ndarray, np.ndarray]:
    """The covariance matrix, and each variable's autocovariances."""
    slope = np.hstack([rule.transition, rule.impact])
    covariance = later = slope @ rule.argument_covariance @ slope.T
    lagged = []
    for _ in range(LAGS):
        later = rule.transition @ later[rule.model.state_index]
        lagged.append(np.diag(later))
    return covariance, np.transpose(lagged)


def _filtered(rule: Linear, smoothing: float) -> tuple[np.ndarray, np.ndarray]:
    """The same for the cycle, as integrals of its spectrum. Midpoints avoid frequency zero."""
    index, count = rule.model.state_index, max(_LEAST_FREQUENCIES, 4 * reach(smoothing))
    frequencies = np.pi * (np.arange(count) + 0.5) / count
    impact, dynamics = rule.impact @ rule.model.shock_loadings, rule.transition[index]
    covariance, lagged = np.zeros((len(impact),) * 2), np.zeros((len(impact), LAGS))
    for frequency, kept in zip(frequencies, gain(frequencies, smoothing), strict=True):
        lags = np.linalg.solve(
            np.exp(1j * frequency) * np.eye(len(index)) - dynamics, impact[index]
        )
        response = kept * (impact + rule.transition @ lags)
        spectrum = (response @ response.conj().T).real / count
        covariance += spectrum
        lagged += np.outer(np.diag(spectrum), np.cos(frequency * np.arange(1, LAGS + 1)))
    return covariance, lagged
