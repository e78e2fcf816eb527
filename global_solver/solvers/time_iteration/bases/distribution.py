"""The ergodic distribution on the nodes of one continuous state, found without simulating.

An outcome between two nodes is shared between them so that its mean stays (Young, 2010). Rare
regimes and slow drifts, which a simulation would miss, then count in full.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, gmres

from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.regimes import Regimes

# With this chance the economy starts afresh near the steady state, in any regime. So a regime that
# is left for good still has a distribution.
_AFRESH = 1e-6
_ROUNDING, _MOST_PRODUCTS = 1e-13, 300


@dataclass(frozen=True, eq=False)
class Distribution:
    """Of an economy that moves from each node to `states` (nodes, outcomes, states) by `chances`.

    `places` are the increasing deviations of the continuous state. Nodes are as in `regimes`.
    """

    regimes: Regimes
    places: np.ndarray
    states: np.ndarray
    chances: np.ndarray

    @classmethod
    def under(cls, step: TimeStep, fit: Expectations) -> Distribution:
        """On the nodes of a step, where tomorrow follows `fit`."""
        regimes = step.problem.system.regimes
        places = step.states[:: regimes.count, regimes.continuous][:, 0]
        return cls(regimes, places, *step.moves(fit))

    @cached_property
    def mass(self) -> np.ndarray:
        """The probability of each node (places, regimes)."""
        forward, count = self._transition.T.tocsr(), self.regimes.count
        afresh = np.zeros(len(self.chances))
        afresh.reshape(-1, count)[np.abs(self.places).argmin()] = 1 / count

        def balance(mass: np.ndarray) -> np.ndarray:
            return np.asarray(mass + (1 - _AFRESH) * (afresh * mass.sum() - forward @ mass))

        matrix = LinearOperator(forward.shape, balance, dtype=float)
        mass, _ = gmres(matrix, afresh, rtol=_ROUNDING, restart=_MOST_PRODUCTS, maxiter=2)
        return np.asarray(np.where(mass > _ROUNDING, mass, 0.0)).reshape(-1, count)

    def reach(self, tail: float) -> np.ndarray:
        """The least and the greatest place that the outcomes pass with a chance of `tail`.

        Each regime counts as if the economy were in it.
        """
        shares = self.mass / self.mass.sum(axis=0).clip(min=_ROUNDING)
        order = np.argsort(self._arrivals, axis=None)
        weights = (shares.reshape(-1, 1) * self.chances).ravel()[order] / self.regimes.count
        least = order[(weights.cumsum() > tail).argmax()]
        most = order[::-1][(weights[::-1].cumsum() > tail).argmax()]
        return np.asarray(self._arrivals.ravel()[[least, most]])

    def below(self, places: np.ndarray) -> np.ndarray:
        """The probability (places, regimes) of being in a regime and below each of some places."""
        below = self.mass.cumsum(axis=0) - self.mass / 2
        return np.column_stack([np.interp(places, self.places, own) for own in below.T])

    def draw(self, count: int) -> np.ndarray:
        """So many nodes, which are as frequent as they are probable, in a random order."""
        quantiles = (np.random.default_rng(0).permutation(count) + 0.5) / count
        return np.searchsorted(self.mass.cumsum(), quantiles * self.mass.sum())

    @property
    def _arrivals(self) -> np.ndarray:
        return self.states[..., self.regimes.continuous][..., 0]

    @property
    def _transition(self) -> sparse.csr_array:
        """From node to node. What leaves the range is held at its end."""
        count, possible = self.regimes.count, self.chances > 0
        position = np.interp(self._arrivals[possible], self.places, np.arange(len(self.places)))
        below = np.minimum(position.astype(int), len(self.places) - 2)
        column = below * count + self.regimes.number(self.states[possible])
        shares = self.chances[possible] * np.array([1 + below - position, position - below])
        entries = np.tile(np.nonzero(possible)[0], 2), np.append(column, column + count)
        return sparse.csr_array((shares.ravel(), entries), (len(possible),) * 2)
