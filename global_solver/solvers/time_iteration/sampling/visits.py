"""Where the economy goes after it has been put at far states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.analysis.simulation import Sample, draw_shocks
from global_solver.model.policy import Policy
from global_solver.solvers.time_iteration.sampling.paths import SEED
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# A solution is extended along this many paths of this many periods.
_PATHS, _PERIODS = 256, 24


class Visits(NamedTuple):
    """Rows of `lags` and `shocks`, at which a solution is asked for its values."""

    lags: np.ndarray
    shocks: np.ndarray

    def onward(self, policy: Policy, paths: int, periods: int) -> Sample:
        """Paths (periods, paths, names) that begin with these rows in turn, and go on at random."""
        model = policy.model
        lags, first = (np.resize(x, (paths, x.shape[1])) for x in self)
        with np.errstate(all="ignore"):
            states = policy(lags, first)[:, model.state_index]
            start = np.where(np.isnan(states), lags, states)
            shocks = np.vstack(
                [first[None], draw_shocks(model, periods - 1, paths, SEED, start=start.T)]
            )
            values = policy.simulate(lags, shocks)
        return Sample(np.vstack([lags[None], values[:-1, :, model.state_index]]), shocks, values)

    def points(self, policy: GlobalPolicy) -> Sample:
        """Rows from such paths, as far as they have a solution."""
        sample = self.onward(policy.rough, max(_PATHS, len(self.lags)), _PERIODS)
        solved = ~policy.failed(sample.values)
        return Sample(sample.lags[solved], sample.shocks[solved], sample.values[solved])
