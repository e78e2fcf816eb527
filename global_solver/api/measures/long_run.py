"""What a long simulation says of one solution: its moments."""

from __future__ import annotations

from typing import Any

import numpy as np

from global_solver.analysis.horizon import Horizon
from global_solver.analysis.hp_filter import reach
from global_solver.analysis.simulation import PATHS
from global_solver.api.inputs.arguments import check_size, smoothing, whole_number
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.ergodic import Estimator
from global_solver.api.moments import Moments
from global_solver.report.words.names import method_label
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solved import Solved

# On a shorter path, the ends distort autocorrelations.
FEWEST_PERIODS = 100


def moments(solution: Solved, hp_filter: Any, periods: Any, seed: Any) -> Moments:
    """See `Solution.moments`."""
    model, hp_filter = solution.model, smoothing(hp_filter)
    least = max(FEWEST_PERIODS, 2 * reach(hp_filter or 0.0))
    periods, seed = whole_number("periods", periods, least), whole_number("seed", seed, 0)
    exact = isinstance(solution.rule, FirstOrder) and model.has_normal_shocks
    horizon = checked_horizon(solution, periods, brief=exact)
    with using_threads(None), np.errstate(all="ignore"):
        sample = require_whole(solution, horizon.sample(solution.rule, seed))
        estimate = Estimator(horizon, seed, range(len(model.variables)), hp_filter)
        mean, _, found = estimate(solution.rule, sample)
    return Moments.of(model, f"{model.name}, {method_label(solution.method)}", mean, found)


def checked_horizon(solution: Solved, periods: int, *, brief: bool = False) -> Horizon:
    """How to simulate a solution, if that fits in memory. `brief` is for figures from formulas."""
    near = local(solution.model)
    check_size(near.model, f"{PATHS} paths of {periods:,} periods", 2 * PATHS * periods)
    return Horizon(near.burn_in, periods) if brief else near.horizon(solution.rule, periods)
