"""Proposing each particle's shocks, as the guide has them given all the data."""

from __future__ import annotations

import math

import numpy as np

from global_solver.estimation.particles.censoring import (
    cdf,
    draw,
    find_pieces,
    log_fit,
    new_pieces,
)
from global_solver.estimation.particles.compiled import routine, subroutine
from global_solver.estimation.particles.normal import (
    cholesky,
    condition_shocks,
    fill_look_ahead,
    log_density,
    narrow,
    normalise,
    value_at,
    variance_of,
)
from global_solver.estimation.particles.sweeps import Linear

# Below this log density of the data, rounding would swamp a particle's weight, and it is dropped.
_HOPELESS = -1e12


@routine
def propose(
    linear: Linear,
    first: int,
    matched: np.ndarray,
    ahead: np.ndarray,
    regimes_ahead: np.ndarray,
    transition: np.ndarray,
    states: np.ndarray,
    regime: np.ndarray,
    random: np.ndarray,
    log_weights: np.ndarray,
) -> np.ndarray:
    """Draw standard shocks (periods, particles, shocks) and regimes, given all data.

    `random` (periods, particles, shocks + series + 1) is standard normal. After the `first` period,
    states follow the linear model. `regime` moves on in place, and `log_weights` gain the log of
    prior over proposal. The series that are `matched` are left out of that, as they are from
    `weigh`: they will fit the solution just as they fit the guide.
    """
    (count, n), regimes, width = states.shape, len(transition), linear.rows.shape[3] - 1
    points, odds = np.empty((regimes, count, width)), np.empty((2, regimes, count))
    shocks, shares = np.empty((len(random), count, width - n)), np.empty(regimes)
    states = states.copy()
    for k in range(len(random)):
        t = first + k
        for r in range(regimes):
            _propose_in(
                linear,
                t,
                r,
                matched[t],
                ahead[t],
                states,
                random[k],
                points[r],
                odds[0, r],
                odds[1, r],
            )
        for p in range(count):
            r = 0
            if regimes > 1:
                prior = transition[regime[p]]
                for s in range(regimes):
                    shares[s] = math.log(prior[s]) + regimes_ahead[t, s] + odds[0, s, p]
                normalise(shares)
                rank = cdf(random[k, p, -1])
                while rank >= shares[r] and r < regimes - 1:
                    rank, r = rank - shares[r], r + 1
                log_weights[p] += math.log(prior[r] / shares[r])
            regime[p] = r
            is_sound = odds[0, r, p] > _HOPELESS
            log_weights[p] += odds[0, r, p] - odds[1, r, p] if is_sound else -np.inf
            for i in range(n):
                states[p, i] = value_at(linear.rows[t, r, i], points[r, p])
            for i in range(n, width):
                shocks[k, p, i - n] = points[r, p, i]
    return shocks


@subroutine
def _propose_in(
    linear: Linear,
    t: int,
    r: int,
    matched: np.ndarray,
    ahead: np.ndarray,
    states: np.ndarray,
    random: np.ndarray,
    points: np.ndarray,
    evidence: np.ndarray,
    fit: np.ndarray,
) -> None:
    """Fill in one regime's `points`, and the data's log density before and after their shocks.

    By Bayes' rule, the log of prior over proposal is `evidence` - `fit`.
    """
    (count, n), size = states.shape, points.shape[1] - states.shape[1]
    model, noise, values = linear.rows[t, r], linear.noise[t, r], linear.values[t]
    rows, noises = np.empty((len(model) + 1, n + size + 1)), np.empty(len(model) + 1)
    for k in range(n, len(rows)):
        noises[k] = noise[k] if k < len(model) else 1.0
        for i in range(n + size + 1):
            rows[k, i] = model[k, i] if k < len(model) else linear.tilts[t, r, i]
    fill_look_ahead(ahead, model, noise, rows, noises)
    for j in range(len(values)):
        rows[n + j, -1] -= values[j]
        if math.isnan(values[j]) or linear.censored[t, j]:
            noises[n + j] = np.inf
    mean, covariance = np.empty((size, n + 1)), np.empty((size, size))
    whitened, constant = condition_shocks(rows, noises, mean, covariance)
    for p in range(count):
        evidence[p], fit[p] = constant, 0.0
        for k in range(len(whitened)):
            evidence[p] -= value_at(whitened[k], states[p]) ** 2 / 2
        for i in range(n + size):
            points[p, i] = states[p, i] if i < n else value_at(mean[i - n], states[p])
    comovement, pieces, root = np.empty(size), new_pieces(), np.zeros((size, size))
    for j in range(len(values)):
        if linear.censored[t, j]:  # its latent value is drawn first, and then the shocks given it
            ends, y, own = linear.ends[j], values[j], noise[n + j]
            variance = variance_of(model[n + j, n:], covariance, comovement)
            for p in range(count):
                expected = drawn = value_at(model[n + j], points[p])
                if variance > 0:
                    evidence[p] += find_pieces(expected, variance, y, own, ends, pieces)
                    drawn = draw(pieces, random[p, size + j])
                    for i in range(size):
                        points[p, n + i] += comovement[i] * (drawn - expected) / variance
                clipped_fit = log_fit(y, min(max(drawn, ends[0]), ends[1]), own)
                evidence[p] += 0.0 if variance > 0 else clipped_fit
                fit[p] += 0.0 if matched[j] else clipped_fit
            if variance > 0:
                narrow(covariance, comovement, variance)
    cholesky(covariance, root)
    for p in range(count):
        for i in range(size):
            for k in range(i + 1):
                points[p, n + i] += root[i, k] * random[p, k]
    for k in range(len(rows)):
        if noises[k] < np.inf and not (n <= k < len(model) and matched[k - n]):
            peak = log_density(0.0, noises[k])
            for p in range(count):
                fit[p] += peak - value_at(rows[k], points[p]) ** 2 / (2 * noises[k])
