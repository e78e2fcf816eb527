"""Histories of the economy, drawn given all the data, and what each shock did in them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import TYPE_CHECKING

import numpy as np

from global_solver.analysis.counterparts import carried_over, require_shocks
from global_solver.analysis.simulation import Sample
from global_solver.estimation.dynamics import Dynamics
from global_solver.estimation.kalman import Kalman
from global_solver.estimation.observations import LogLikelihood
from global_solver.model.chain_states import calm_shocks
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    from global_solver.estimation.particles.plan import Plan

# So many histories give a band's ends to a twentieth of a standard deviation. It is a multiple of
# 4!, so that up to four shocks are taken in each of their orders equally often.
HISTORIES = 2016
# The particles of one island share their early past, so histories come from many islands.
_MOST_ISLANDS = 512
# The past of every particle is kept, which takes memory.
_MOST_PARTICLES = 65_536


@dataclass(frozen=True, eq=False)
class Histories:
    """Equally likely paths: first `states` (paths, ...) and `shocks` (periods, paths, ...)."""

    solution: Solved
    states: np.ndarray
    shocks: np.ndarray

    @cached_property
    def sample(self) -> Sample:
        """The paths of all variables."""
        dynamics, index = Dynamics(self.solution), self.solution.model.state_index
        values = dynamics.advance(self.states.copy(), self.shocks)[1]
        lags = np.concatenate([dynamics.lags_at(self.states)[None], values[:-1, :, index]])
        return Sample(lags, self.shocks, values)

    def under(self, other: Solved) -> Histories:
        """Give another solution the same first lags, innovations and states of chains, by name.

        A lag that only `other` has starts at rest, and such a shock or chain never moves.
        """
        own, model, sample = self.solution.model, other.model, self.sample
        require_shocks(own, model)
        lags, shocks = carried_over(own, model, sample.lags[0], self.shocks, other.resting_lags)
        states = Dynamics(other).states_at(lags)
        is_pruned_alike = (
            states.shape == self.states.shape != lags.shape and model.states == own.states
        )
        return Histories(other, self.states if is_pruned_alike else states, shocks)

    def contributions(self, check: Callable[[Sample], None]) -> tuple[np.ndarray, np.ndarray]:
        """Find the mean path without shocks, and each shock's Shapley value (shocks, periods, ...).

        Each path has its shocks switched on one by one, in an order of its own, and credits each
        with the change. `check` is shown every simulation that this takes.
        """
        model, (_, paths, count) = self.solution.model, self.shocks.shape
        calm, places = calm_shocks(model, self.sample.lags[0]), _orders(count, paths)

        def values(switched_on: int) -> np.ndarray:
            shocks = np.where(places < switched_on, self.shocks, calm)
            check(sample := Histories(self.solution, self.states, shocks).sample)
            return sample.values

        before = values(0)
        without, parts = before.mean(axis=1), np.zeros((count, *before[:, 0].shape))
        for place in range(count):
            after = values(place + 1)
            parts += ((places == place).T @ (after - before)).swapaxes(0, 1) / paths
            before = after
        return without, parts


def by_kalman(solution: Solved, kalman: Kalman, seed: int) -> Histories:
    """Draw histories from the exact smoother."""
    return Histories(solution, *kalman.draw(HISTORIES // 2, np.random.default_rng(seed)))


def by_ancestry(solution: Solved, plan: Plan, seed: int) -> tuple[Histories, LogLikelihood, float]:
    """Draw histories from the ancestors of the last particles; see `Plan.lineages`."""
    islands = min(_MOST_ISLANDS, _MOST_PARTICLES // plan.size)
    states, shocks, likelihood, effective = plan.lineages(islands, HISTORIES, seed)
    return Histories(solution, states, shocks), likelihood, effective


def _orders(count: int, paths: int) -> np.ndarray:
    """Give each shock's place (paths, shocks): in all orders by turns, or in random ones.

    The two halves have opposite orders, which shares the interaction of any two shocks evenly.
    """
    rng, half = np.random.default_rng(0), paths // 2
    if half % math.factorial(count) == 0:
        orders = np.array(list(permutations(range(count))), dtype=int)
        first = rng.permutation(orders[np.arange(half) % len(orders)])
    else:
        first = rng.permuted(np.tile(np.arange(count), (half, 1)), axis=1)
    return np.stack([first, count - 1 - first], axis=1).reshape(paths, count)
