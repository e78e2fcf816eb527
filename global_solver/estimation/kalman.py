"""The exact filter and smoother of a first-order solution (Durbin and Koopman, 2012)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from global_solver.errors import InputError
from global_solver.estimation.observations import Observations, covariance_root
from global_solver.solvers.perturbation import FirstOrder

# A series is fixed by the others if they leave this share of its ergodic variance: mere rounding.
_DETERMINED = 1e-13


class _Update(NamedTuple):
    """What one period's data say about v = (lags, standardised shocks).

    `whiten` makes the surprises in the series that are `seen` independent standard normals.
    `rows` is their response to v, and `gain` that of v's mean to them.
    """

    seen: np.ndarray
    whiten: np.ndarray
    rows: np.ndarray
    gain: np.ndarray


class Kalman:
    """The filter of a rule on some data.

    The lags before the first period are normal about the steady state. Their covariance is
    `initial`, or else the ergodic one.
    """

    def __init__(
        self, rule: FirstOrder, data: Observations, initial: np.ndarray | None = None
    ) -> None:
        model, observed = rule.model, data.positions(rule.model)
        self._rule, self._data, self._states = rule, data, len(model.states)
        slope = np.hstack([rule.transition, rule.impact @ model.shock_loadings])
        self._law, self._series = slope[model.state_index], slope[observed]
        self._deviations = data.values - model.steady_values[observed]
        if initial is None:
            refuse_drifting(data, rule.stationary[observed])
            initial = rule.argument_covariance[: self._states, : self._states]
        self._initial = initial
        self._updates = list(self._find_updates())

    def log_densities(self) -> np.ndarray:
        """Compute log p(y_t | y_1, ..., y_t-1) for each period."""
        surprises = self._surprises(self._deviations[:, None])
        return np.array(
            [
                np.log(update.whiten.diagonal()).sum() - (z * z + np.log(2 * np.pi)).sum() / 2
                for update, z in zip(self._updates, surprises, strict=True)
            ]
        )

    def draw(self, pairs: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Draw first lags (paths, states) and shocks (periods, paths, shocks), given all data.

        The paths come in pairs that mirror each other, so their average is the exact mean.
        """
        model, (periods, series) = self._rule.model, self._deviations.shape
        steady = model.steady_values[model.state_index]
        lags = rng.standard_normal((pairs, self._states)) @ covariance_root(self._initial).T
        normal = rng.standard_normal((periods, pairs, model.shock_loadings.shape[1]))
        errors = rng.standard_normal((periods, pairs, series))
        invented, now = errors @ covariance_root(self._data.covariance).T, lags
        for period, own in enumerate(normal):
            arguments = np.hstack([now, own])
            invented[period] += arguments @ self._series.T
            now = arguments @ self._law.T
        mean_lags, mean_normal = self._means(self._deviations[:, None])
        expected_lags, expected_normal = self._means(invented)
        lags, normal = lags - expected_lags, normal - expected_normal
        return (
            steady + mean_lags + np.vstack([lags, -lags]),
            (mean_normal + np.hstack([normal, -normal])) @ model.shock_loadings.T,
        )

    def _find_updates(self) -> Iterator[_Update]:
        states, errors = self._states, self._data.covariance
        covariance = np.eye(self._law.shape[1])
        covariance[:states, :states] = self._initial
        least = _DETERMINED * np.diag(self._series @ covariance @ self._series.T + errors)
        for period, values in enumerate(self._deviations):
            seen = np.flatnonzero(~np.isnan(values))
            rows = self._series[seen]
            root, failed = dpotrf(rows @ covariance @ rows.T + errors[seen][:, seen], lower=True)
            fixed = root.diagonal() ** 2 <= least[seen]
            if failed or fixed.any():
                series = seen[failed - 1 if failed else fixed.argmax()]
                raise singular(self._data, period, series)
            whiten = dtrtri(root, lower=True)[0] if seen.size else root
            rows = whiten @ rows
            gain = rows @ covariance
            yield _Update(seen, whiten, rows, gain)
            lags = self._law @ (covariance - gain.T @ gain) @ self._law.T
            covariance[:states, :states] = (lags + lags.T) / 2

    def _surprises(self, deviations: np.ndarray) -> list[np.ndarray]:
        """Whiten the forecast errors of several sets of data (periods, sets, series)."""
        lags, surprises = np.zeros((deviations.shape[1], self._states)), []
        for (seen, whiten, rows, gain), values in zip(self._updates, deviations, strict=True):
            surprises.append(values[:, seen] @ whiten.T - lags @ rows[:, : self._states].T)
            mean = surprises[-1] @ gain
            mean[:, : self._states] += lags
            lags = mean @ self._law.T
        return surprises

    def _means(self, deviations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Find the means of the first lags and of the standardised shocks, given each set."""
        score, shocks = np.zeros((deviations.shape[1], self._states)), []
        surprises = self._surprises(deviations)
        for update, surprise in zip(self._updates[::-1], surprises[::-1], strict=True):
            later = score @ self._law
            score, own = np.hsplit(
                later + (surprise - later @ update.gain.T) @ update.rows, [self._states]
            )
            shocks.append(own)
        return score @ self._initial, np.array(shocks[::-1])


def refuse_drifting(data: Observations, stationary: np.ndarray) -> None:
    """Raise InputError unless each series is `stationary`."""
    if not stationary.all():
        raise InputError(
            f"{data.names[stationary.argmin()]} has a unit root, so it has no ergodic distribution "
            "for the data to start from. Observe its change instead."
        )


def singular(data: Observations, period: int, series: int) -> InputError:
    """Make the refusal of a series that has no density."""
    name = data.names[series]
    return InputError(
        f"In period {data.dates[period]}, the model leaves {name} no room to move, given the past "
        f"and the other series. So the data have no density. Give {name} a measurement error, "
        "add a shock, or observe fewer series."
    )
