"""The likelihood of a solution, by the filter that suits it."""

from __future__ import annotations

import math
from collections import deque
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from global_solver.estimation.kalman import Kalman, refuse_drifting
from global_solver.estimation.observations import Observations
from global_solver.solvers.local import local
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    from global_solver.estimation.particles.guide import Guide
    from global_solver.estimation.particles.islands import Stretch

# So many independent filters give a standard error that is right to a factor of two, 97% of times.
ISLANDS = 8
# The standard error that the number of particles is chosen for. It is far below a difference in
# log-likelihood that matters, and costs a sampler nothing.
TARGET_ERROR = 0.2
# Fewer particles save no time, since each call of a solution has a cost of its own.
FEWEST_PARTICLES, MOST_PARTICLES = 32, 32_768
# The seed of the trial runs that choose the particles, unlike any that a user would give.
_TRIAL_SEED = 2**200


class LogLikelihood(NamedTuple):
    """A log-likelihood, its Monte Carlo error, and the particles used. An exact one has none.

    If no particle got through, the value is -inf, and `lost` is the row where that stretch began.
    """

    value: float
    standard_error: float = 0.0
    particles: int = 0
    lost: int | None = None


def log_likelihood(
    solution: Solved, data: Observations, seed: int = 0, particles: int | None = None
) -> LogLikelihood:
    """Compute the log density of the data, for an economy in its ergodic distribution.

    Unless the Kalman filter applies, its exponential is an unbiased estimate. Without `particles`,
    trial runs choose them.
    """
    if kalman := kalman_filter(solution, data):
        return LogLikelihood(float(kalman.log_densities().sum()))
    return by_particles(guide_for(solution, data), seed, particles)


def kalman_filter(solution: Solved, data: Observations) -> Kalman | None:
    """Give the exact filter, if the solution is linear and its shocks are normal."""
    if isinstance(solution.rule, FirstOrder) and solution.model.has_normal_shocks:
        return Kalman(solution.rule, data)
    return None


def guide_for(solution: Solved, data: Observations) -> Guide:
    """Fit the particle filter's guide."""
    from global_solver.estimation.particles.guide import fit_guide  # which loads Numba
    from global_solver.estimation.particles.state_space import StateSpace

    stationary = local(solution.model).stationary_under(solution.rule)
    refuse_drifting(data, stationary[data.positions(solution.model)])
    with np.errstate(all="ignore"):
        return fit_guide(StateSpace(solution, data))


def by_particles(guide: Guide, seed: int, particles: int | None = None) -> LogLikelihood:
    """Estimate the likelihood with so many particles, rounded up to a pair for each island."""
    from global_solver.estimation.particles.islands import run_islands

    size = 2 * math.ceil((particles or enough_particles(guide)) / (2 * ISLANDS))
    with np.errstate(all="ignore"):
        (last,) = deque(run_islands(guide, ISLANDS, size, seed), maxlen=1)
        return of_islands(guide, last, ISLANDS)


def of_islands(guide: Guide, last: Stretch, islands: int) -> LogLikelihood:
    """Average the likelihoods with which equally large islands end."""
    particles = len(last.log_weights)
    logs = np.logaddexp.reduce(last.log_weights.reshape(islands, -1), axis=1)
    if np.isneginf(logs).all():
        return LogLikelihood(-np.inf, np.inf, particles, last.first - guide.latent.space.burn_in)
    mean = np.logaddexp.reduce(logs) - np.log(islands)
    # The first spread cannot show how far one island outweighs the rest, nor the second a lost one.
    spread = max(np.exp(logs - mean).std(ddof=1), logs[np.isfinite(logs)].std())
    value = mean - np.log(particles / islands)
    return LogLikelihood(float(value), float(spread / np.sqrt(islands)), particles)


def enough_particles(guide: Guide) -> int:
    """Find by trial how many particles meet TARGET_ERROR.

    The trials are not used for the estimate, which a rule for stopping would bias.
    """
    particles = FEWEST_PARTICLES
    while particles < MOST_PARTICLES:
        excess = by_particles(guide, _TRIAL_SEED, particles).standard_error / TARGET_ERROR
        if excess <= 1:
            break
        particles *= 2 if excess < math.sqrt(2) else 4
    return min(particles, MOST_PARTICLES)
