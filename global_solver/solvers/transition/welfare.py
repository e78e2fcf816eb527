"""What a present value in period 0 of a transition lacks; see `analysis/present_values.py`."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.forecast import paths_under, shared_out
from global_solver.analysis.outcomes import expectation
from global_solver.analysis.present_values import conditional_shortfalls
from global_solver.analysis.recursion import Recursion
from global_solver.analysis.simulation import PATHS
from global_solver.errors import ConvergenceError
from global_solver.model.chain_states import Outcomes
from global_solver.model.tape import Tape
from global_solver.solvers.transition.rule import DatedRule


def shortfall(rule: DatedRule, variable: str, starts: np.ndarray, seed: int) -> float:
    """The discounted sum of the misses in its recursion, on average over rows of lags `starts`."""
    lags = shared_out(starts, PATHS, seed)
    sample = paths_under(rule, lags, rule.random_shocks(lags, rule.periods + 1, seed))
    final, total, weight = Recursion.of(rule.model, variable), 0.0, 1.0
    position = rule.model.equations.index(final.equation)
    for period, today in enumerate(rule.rules[:-1]):
        recursion = Recursion(today.model, variable, today.model.equations[position])
        point = sample.values[period], sample.lags[period], sample.shocks[period]
        expected = expectation(rule.looking_ahead(period, rule.quadrature + 1), *point)
        total += weight * expected(Tape([recursion.flow])).mean()
        weight *= recursion.discount
    if not np.isfinite(total):
        raise ConvergenceError("The transition reached a state where welfare has no value.")
    arrivals = Outcomes(np.arange(PATHS), sample.shocks[-1], np.ones(PATHS))
    later = conditional_shortfalls(rule.final, [final], sample.lags[-1], seed + 1, arrivals)
    return float(total + weight * later[0])
