"""Running the filter, and choosing by trial how it is to be run.

Trials have a seed of their own and are not used for the estimate, which the choice would bias.
"""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from global_solver.estimation.observations import LogLikelihood, Observations
from global_solver.estimation.particles.guide import Guide, fit_guide
from global_solver.estimation.particles.islands import Stretch, run_islands
from global_solver.estimation.particles.state_space import StateSpace
from global_solver.solvers.solved import Solved

# So many independent filters give a standard error that is right to a factor of two, 97% of times.
ISLANDS = 8
# The standard error that the number of particles is chosen for. It is far below a difference in
# log-likelihood that matters, and costs a sampler nothing.
TARGET_ERROR = 0.2
# Fewer particles save no time, since each call of a solution has a cost of its own.
FEWEST_PARTICLES, MOST_PARTICLES = 32, 32_768
# Trials stop at so many particles. If their error is still this large, the most would not do.
_MOST_TRIED, _HOPELESS = 4096, 5.0
_TRIAL_SEED = 2**200  # unlike any that a user would give


@dataclass(frozen=True, eq=False)
class Plan:
    """A guide, and the `size` of each island under it."""

    guide: Guide
    size: int

    def estimate(self, seed: int) -> LogLikelihood:
        """Run the filter."""
        with np.errstate(all="ignore"):
            (last,) = deque(run_islands(self.guide, ISLANDS, self.size, seed), maxlen=1)
            return self._of_islands(last)

    def lineages(
        self, islands: int, count: int, seed: int
    ) -> tuple[np.ndarray, np.ndarray, LogLikelihood, float]:
        """Draw `count` of the last particles, and trace them back through the data.

        Returns their first states and their shocks, which are empty if no particle is left; the
        likelihood; and the effective number of islands behind it.
        """
        burn_in, stretches = self.guide.latent.space.burn_in, []
        with np.errstate(all="ignore"):
            for last in run_islands(self.guide, islands, self.size, seed):
                if last.first >= burn_in:
                    stretches.append(last)
            likelihood = self._of_islands(last)
        if likelihood.lost is not None:
            return np.empty(0), np.empty(0), likelihood, 0.0
        weights = np.exp(last.log_weights - np.logaddexp.reduce(last.log_weights))
        ranks = (np.random.default_rng(seed).random() + np.arange(count)) / count
        chosen, shocks = np.searchsorted(weights.cumsum()[:-1], ranks, side="right"), []
        for stretch in stretches[::-1]:
            chosen = stretch.ancestors[chosen]
            shocks.append(stretch.shocks[:, chosen])
        effective = 1 / (weights.reshape(islands, -1).sum(axis=1) ** 2).sum()
        return stretches[0].states[chosen], np.concatenate(shocks[::-1]), likelihood, effective

    def _of_islands(self, last: Stretch) -> LogLikelihood:
        """Average the likelihoods with which the islands end."""
        particles = len(last.log_weights)
        logs = np.logaddexp.reduce(last.log_weights.reshape(-1, self.size), axis=1)
        if np.isneginf(logs).all():
            lost = last.first - self.guide.latent.space.burn_in
            return LogLikelihood(-np.inf, np.inf, particles, lost)
        mean = np.logaddexp.reduce(logs) - np.log(len(logs))
        # The first cannot show how far one island outweighs the rest, nor the second a lost one.
        spread = max(np.exp(logs - mean).std(ddof=1), logs[np.isfinite(logs)].std())
        error = float(spread / np.sqrt(len(logs)))
        return LogLikelihood(float(mean - np.log(self.size)), error, particles)


def plan_for(solution: Solved, data: Observations, particles: int | None = None) -> Plan:
    """Fit the guide, and choose the particles unless they are given.

    A guide that follows one of several explanations makes the estimate too low, and yet steady. So
    where it is in doubt, or does badly, it is tried against particles that have no guide. An
    unbiased estimate is seldom far too high, so the higher one is the better.
    """
    with np.errstate(all="ignore"):
        guide = fit_guide(StateSpace(solution, data))
    can_go_blind = (guide.latent.space.errors > 0).all()
    if particles and not (guide.doubt and can_go_blind):
        return _with(guide, particles)
    guided, trial = _tried(guide, particles)
    is_good = not guide.doubt and trial.standard_error <= TARGET_ERROR
    if is_good or not can_go_blind:
        return guided
    blind, rival = _tried(guide.blind(), particles)
    expected_error = rival.standard_error * math.sqrt(rival.particles / (ISLANDS * blind.size))
    return blind if expected_error <= TARGET_ERROR or rival.value > trial.value else guided


def _with(guide: Guide, particles: int) -> Plan:
    """Round the particles up to whole pairs for each island."""
    return Plan(guide, 2 * math.ceil(particles / (2 * ISLANDS)))


def _tried(guide: Guide, particles: int | None) -> tuple[Plan, LogLikelihood]:
    """Try the given particles, or else ever more, until it is clear how many meet TARGET_ERROR."""
    count = particles or FEWEST_PARTICLES
    while True:
        trial = (plan := _with(guide, count)).estimate(_TRIAL_SEED)
        shortfall = (trial.standard_error / TARGET_ERROR) ** 2
        if particles or shortfall <= 1:
            return plan, trial
        if count < _MOST_TRIED:
            count = min(count * 2 ** math.ceil(math.log2(min(shortfall, 8))), _MOST_TRIED)
        elif trial.standard_error > _HOPELESS:
            return plan, trial
        else:
            return _with(guide, min(math.ceil(count * shortfall), MOST_PARTICLES)), trial
