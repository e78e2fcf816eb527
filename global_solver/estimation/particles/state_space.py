"""A solution together with its data, as the particle filter takes them."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import typical_lags
from global_solver.estimation.dynamics import Dynamics
from global_solver.estimation.kalman import refuse_drifting
from global_solver.estimation.observations import Observations, covariance_root
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved


class StateSpace(Dynamics):
    """A law of motion with its data, before which it runs unobserved for `burn_in` periods.

    Attributes
    ----------
    values
        (periods, series), with the burn-in as gaps.
    errors
        The variance of each series' own error. What errors have in common counts as further shocks.
    start
        Rows of states, from one of which the burn-in sets out.
    """

    def __init__(self, solution: Solved, data: Observations) -> None:
        super().__init__(solution)
        self._observed = np.array(data.positions(self.model))
        refuse_drifting(data, local(self.model).stationary_under(self.rule)[self._observed])
        self.data, self.burn_in = data, local(self.model).burn_in
        self.values = np.vstack([np.full((self.burn_in, len(data.names)), np.nan), data.values])
        self.errors, self._common = _split_errors(data.covariance)
        self.start = self.on_chains(self.states_at(typical_lags(self.rule)))
        self.states = self.start.shape[1]
        self.shocks = self.model.shock_loadings.shape[1] + self._common.shape[1]

    def series(self, values: np.ndarray, normal: np.ndarray) -> np.ndarray:
        """Give the observed series, before their own errors."""
        series, common = values.take(self._observed, axis=-1), self._common.shape[1]
        return series + normal[..., -common:] @ self._common.T if common else series


def _split_errors(covariance: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Write a covariance as diag(own) + common common', with as much as can be in `own`."""
    own = np.diag(covariance).copy()
    tied = np.flatnonzero((covariance - np.diag(own)).any(axis=1))
    common = np.zeros((len(own), len(tied)))
    if tied.size:
        block, sizes = covariance[np.ix_(tied, tied)], np.sqrt(own[tied])
        own[tied] *= max(np.linalg.eigvalsh(block / sizes / sizes[:, None])[0], 0.0)
        common[tied] = covariance_root(block - np.diag(own[tied]))
    return own, common
