"""A Gaussian smoother on linear models, one for each period and regime.

Censored series enter by expectation propagation (Minka, 2001), as signals of their latent values.
Regimes are merged at the end of each period, as in Kim (1994). All this only guides the particles.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from global_solver.estimation.particles.censoring import find_pieces, moments, new_pieces
from global_solver.estimation.particles.compiled import routine, subroutine
from global_solver.estimation.particles.normal import (
    condition_shocks,
    fill_look_ahead,
    log_density,
    narrow,
    value_at,
    variance_of,
)

# A censored value takes at least and at most these shares of its latent series' variance, so that
# its signal has a positive and finite precision.
_LEAST_TOLD, _MOST_TOLD = 1e-2, 1 - 1e-8
# The guide rules no regime out: it leaves each at least these odds against the likeliest.
LEAST_ODDS = 1e-100


class Linear(NamedTuple):
    """Linear models of tomorrow's states and today's latent series, with the data that they face.

    Attributes
    ----------
    rows
        (periods, regimes, states + series, states + shocks + 1).
    noise
        (periods, regimes, states + series): the variance about each row, errors included.
    tilts
        (periods, regimes, states + shocks + 1): a further row, which is zero but for a noise of 1.
    values, censored, ends
        The data (periods, series), where they may be clipped, and the limits (series, 2).
    """

    rows: np.ndarray
    noise: np.ndarray
    tilts: np.ndarray
    values: np.ndarray
    censored: np.ndarray
    ends: np.ndarray


class Beliefs(NamedTuple):
    """What a forward sweep finds, by period and regime.

    Attributes
    ----------
    means, covariances
        Of the states and shocks, given all data.
    signals, signal_noise
        For each series, a value and a noise that stand in for the data.
    evidence, chances
        The density of the period's data, up to a factor; the regime's chance given data so far.
    """

    means: np.ndarray
    covariances: np.ndarray
    signals: np.ndarray
    signal_noise: np.ndarray
    evidence: np.ndarray
    chances: np.ndarray


@routine
def forward(
    linear: Linear,
    ahead: np.ndarray,
    start: np.ndarray,
    chances: np.ndarray,
    transition: np.ndarray,
    found: Beliefs,
) -> None:
    """Filter from the states `start` and the regimes' first `chances`, and fill in `found`.

    `ahead` (periods, states, states + 1) is what `backward` found later data to say.
    """
    periods, regimes, outputs, width = linear.rows.shape
    states, size = len(start), width - 1
    means, covariances = np.zeros((regimes, size)), np.zeros((regimes, size, size))
    mean, covariance = np.zeros(size), np.zeros((size, size))
    spare_mean, spare_covariance = np.empty(size), np.empty((size, size))
    later, later_noise, work = np.empty((states, width)), np.empty(states), np.empty(size)
    pieces, expected = new_pieces(), chances.copy()
    for i in range(size):
        mean[i], covariance[i, i] = (start[i], 0.0) if i < states else (0.0, 1.0)
    for t in range(periods):
        for r in range(regimes):
            rows, noise, evidence = linear.rows[t, r], linear.noise[t, r], 0.0
            filtered = means[r], covariances[r]
            smoothed = found.means[t, r], found.covariances[t, r]
            _copy((mean, covariance), filtered)
            _observe(filtered, linear.tilts[t, r], 0.0, 1.0, work)
            for j in range(outputs - states):
                y, own = linear.values[t, j], noise[states + j]
                found.signals[t, r, j], found.signal_noise[t, r, j] = y, own
                if not (math.isnan(y) or linear.censored[t, j]):
                    evidence += _observe(filtered, rows[states + j], y, own, work)
            _copy(filtered, smoothed)
            _copy(filtered, (spare_mean, spare_covariance))
            fill_look_ahead(ahead[t], rows, noise, later, later_noise)
            for i in range(states):
                _observe(smoothed, later[i], 0.0, later_noise[i], work)
            for j in range(outputs - states):
                if linear.censored[t, j]:
                    row, datum = rows[states + j], (linear.values[t, j], noise[states + j])
                    if regimes > 1:
                        spare = spare_mean, spare_covariance
                        evidence += _censor(spare, row, datum, linear.ends[j], pieces, work)[2]
                    signal, own, _ = _censor(smoothed, row, datum, linear.ends[j], pieces, work)
                    found.signals[t, r, j], found.signal_noise[t, r, j] = signal, own
                    _observe(filtered, row, signal, own, work)
            found.evidence[t, r] = evidence
        _weigh_regimes(found.evidence[t], found.chances[t], expected, transition)
        _merge(linear, t, found.chances[t], (means, covariances), (mean, covariance), later)


@routine
def backward(rows: np.ndarray, noise: np.ndarray, states: int) -> np.ndarray:
    """Find what the data after each period say about its states: a log density of -|W|^2 / 2.

    `rows` (periods, any, states + shocks + 1) give the states, and then what should be near zero.
    `noise` is infinite for a gap. Returns W (periods, states, states + 1), which is triangular.
    """
    periods, outputs, width = rows.shape
    shocks = width - 1 - states
    ahead = np.zeros((periods, states, states + 1))
    mean, covariance = np.empty((shocks, states + 1)), np.empty((shocks, shocks))
    for t in range(periods - 1, 0, -1):
        own, own_noise = rows[t].copy(), noise[t].copy()
        fill_look_ahead(ahead[t], rows[t], noise[t], own, own_noise)
        whitened, triangle = condition_shocks(own, own_noise, mean, covariance)[0], ahead[t - 1]
        for k in range(outputs):  # Givens rotations fold each row into the triangle
            for i in range(states):
                length = math.sqrt(triangle[i, i] ** 2 + whitened[k, i] ** 2)
                if length > 0:
                    cosine, sine = triangle[i, i] / length, whitened[k, i] / length
                    for j in range(i, states + 1):
                        a, b = triangle[i, j], whitened[k, j]
                        triangle[i, j], whitened[k, j] = (
                            cosine * a + sine * b,
                            cosine * b - sine * a,
                        )
    return ahead


Law = tuple[np.ndarray, np.ndarray]  # a mean and a covariance


@subroutine
def _copy(source: Law, target: Law) -> None:
    for i in range(len(source[0])):
        target[0][i] = source[0][i]
        for j in range(len(source[0])):
            target[1][i, j] = source[1][i, j]


@subroutine
def _observe(law: Law, row: np.ndarray, y: float, noise: float, work: np.ndarray) -> float:
    """Condition a law on y = row + noise, and return the log density of y."""
    mean, covariance = law
    variance, surprise = variance_of(row, covariance, work) + noise, y - value_at(row, mean)
    if not variance > 0:
        return 0.0
    narrow(covariance, work, variance)
    for i in range(len(mean)):
        mean[i] += work[i] * surprise / variance
    return log_density(surprise, variance)


@subroutine
def _censor(
    law: Law,
    row: np.ndarray,
    datum: tuple[float, float],
    ends: np.ndarray,
    pieces: np.ndarray,
    work: np.ndarray,
) -> tuple[float, float, float]:
    """Give a law the moments that it has after a censored `datum`, a value and its noise.

    Returns the signal and the noise that do the same, and the datum's log density.
    """
    before, variance = value_at(row, law[0]), variance_of(row, law[1], work)
    if not variance > 0:
        return datum[0], datum[1], 0.0
    evidence = find_pieces(before, variance, datum[0], datum[1], ends, pieces)
    after, left = moments(pieces)
    told = min(max(1 - left / variance, _LEAST_TOLD), _MOST_TOLD)
    signal, noise = before + (after - before) / told, variance * (1 - told) / told
    _observe(law, row, signal, noise, work)
    return signal, noise, evidence


@subroutine
def _weigh_regimes(
    evidence: np.ndarray, chances: np.ndarray, expected: np.ndarray, transition: np.ndarray
) -> None:
    """Take one step of Hamilton's filter. `evidence` comes in logs; `expected` moves on."""
    most, total = -np.inf, 0.0
    for r in range(len(chances)):
        most = max(most, evidence[r])
    for r in range(len(chances)):
        evidence[r] = max(math.exp(evidence[r] - most), LEAST_ODDS)
        chances[r] = expected[r] * evidence[r]
        total += chances[r]
        expected[r] = 0.0
    for r in range(len(chances)):
        chances[r] /= total
        for s in range(len(chances)):
            expected[s] += chances[r] * transition[r, s]


@subroutine
def _merge(
    linear: Linear, t: int, chances: np.ndarray, laws: Law, merged: Law, work: np.ndarray
) -> None:
    """Put the moments of tomorrow's states, over all regimes, in the first places of `merged`."""
    (mean, covariance), states = merged, len(work)
    for i in range(states):
        mean[i] = 0.0
        for r in range(len(chances)):
            mean[i] += chances[r] * value_at(linear.rows[t, r, i], laws[0][r])
        for j in range(states):
            covariance[i, j] = 0.0
    for r in range(len(chances)):
        rows = linear.rows[t, r]
        for i in range(states):
            variance_of(rows[i], laws[1][r], work[i])
            work[i, -1] = value_at(rows[i], laws[0][r]) - mean[i]
            covariance[i, i] += chances[r] * linear.noise[t, r, i]
            for j in range(i + 1):
                total = work[i, -1] * work[j, -1]
                for k in range(len(mean)):
                    total += work[i, k] * rows[j, k]
                covariance[i, j] += chances[r] * total
                covariance[j, i] = covariance[i, j]
