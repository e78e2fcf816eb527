"""A solution as a Markov process: from states, standard normal shocks and a regime to values."""

from __future__ import annotations

import math
from functools import cached_property, reduce

import numpy as np

from global_solver.model.tails import tails_of
from global_solver.solvers.perturbation import SecondOrder, ThirdOrder
from global_solver.solvers.solved import Solved


class Dynamics:
    """The law of motion of a solution. Arrays have a row for each point.

    The states are the model's lags. A pruned solution carries them in parts, one for each order.
    A regime is an index that stands for a state of every chain.
    """

    def __init__(self, solution: Solved) -> None:
        self.rule, self.model = solution.rule, solution.model
        self._taylor = self.rule.taylor if isinstance(self.rule, SecondOrder | ThirdOrder) else None
        self._parts = 1 + bool(self._taylor) + isinstance(self.rule, ThirdOrder)
        # The solver's own bound on risk stands for none, and the data need not keep within it.
        self._tails = tails_of(self.model) if solution.local_model.tails else None
        self._chains = self.model.discrete_shocks
        self._chain_lags = [self.model.states.index(own.state) for own in self._chains]
        self.regime_shape = tuple(len(own.chain.values) for own in self._chains)
        self.regimes = math.prod(self.regime_shape)
        self.has_free_shocks = not (self._chains or self._tails)  # their law ignores the states

    @cached_property
    def transition(self) -> np.ndarray:
        """The probabilities (regimes, regimes) of tomorrow's regime."""
        return reduce(np.kron, (own.chain.transition for own in self._chains), np.ones((1, 1)))

    @cached_property
    def stationary(self) -> np.ndarray:
        """The long-run share of each regime."""
        return reduce(np.kron, (own.chain.stationary for own in self._chains), np.ones(1))

    def states_at(self, lags: np.ndarray) -> np.ndarray:
        """Give the states from which a simulation with these lags sets out."""
        return np.hstack([lags, *[np.zeros_like(lags)] * (self._parts - 1)])

    def lags_at(self, states: np.ndarray) -> np.ndarray:
        """Give the model's lags."""
        if self._parts == 1:
            return states
        return np.asarray(np.sum(np.hsplit(states, self._parts), axis=0))

    def innovations(self, states: np.ndarray, normal: np.ndarray, regime: np.ndarray) -> np.ndarray:
        """Give the model's shocks that stand for standard `normal` ones and today's `regime`."""
        loadings = self.model.shock_loadings
        shocks = normal[..., : loadings.shape[1]] @ loadings.T
        if self._chains:
            after = np.unravel_index(regime, self.regime_shape)
            for own, k, index in zip(self._chains, self._chain_lags, after, strict=True):
                before = own.chain.nearest(self.lags_at(states)[:, k])
                shocks[..., self.model.shocks.index(own.shock)] = own.innovations[before, index]
        return self._tails.bounded(self.lags_at(states), shocks) if self._tails else shocks

    def on_chains(self, states: np.ndarray) -> np.ndarray:
        """Move each chain's lag to the nearest value that it can have."""
        if not self._chains:
            return states
        lags, states = self.lags_at(states), states.copy()
        for own, k in zip(self._chains, self._chain_lags, strict=True):
            states[:, k] += own.chain.values[own.chain.nearest(lags[:, k])] - lags[:, k]
        return states

    def step(self, states: np.ndarray, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give tomorrow's states and today's values."""
        reached, values = self.advance(states, shocks[None])
        return reached, values[0]

    def advance(self, states: np.ndarray, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give the last states, and the values (periods, paths, variables), under such shocks."""
        if self._taylor:
            values, parts = self._taylor.continued(np.hsplit(states, self._parts), shocks)
            return np.hstack(parts), values
        rule = self.rule
        values = (
            rule(states, shocks[0])[None] if len(shocks) == 1 else rule.simulate(states, shocks)
        )
        return values[-1].take(self.model.state_index, axis=1), values
