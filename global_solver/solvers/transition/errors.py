"""The errors in the model's own equations, period by period."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from global_solver.analysis.accuracy import equation_errors, headline_equations
from global_solver.analysis.simulation import Sample
from global_solver.model.symbols import furthest_lead
from global_solver.solvers.transition.rule import DatedRule


def errors_at(rule: DatedRule, period: int, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """The size of the error at each of some points of one period. No value is an error of 1.

    It is the mean over the core's equations with expectations or, if larger, over the read-outs'.
    The quadrature is finer than the one that found the rule.
    """
    today, core = rule.at(period), rule.final.blocks.given.structure.core
    in_core = headline_equations(rule.model, core)
    chosen = in_core | [furthest_lead(eq.residual) > 0 for eq in rule.model.equations]
    equations = [today.model.equations[k] for k in np.flatnonzero(chosen)]
    integrator = rule.looking_ahead(period, rule.quadrature + 1)
    errors = equation_errors(integrator, equations, lags, shocks, today)
    sizes = np.where(np.isfinite(errors), np.abs(errors), 1.0)
    groups = (group for group in (in_core[chosen], ~in_core[chosen]) if group.any())
    return np.asarray(np.max([sizes[:, group].mean(axis=1) for group in groups], axis=0))


def mean_errors(
    rule: DatedRule, sample: Sample, periods: Sequence[int], paths: slice
) -> np.ndarray:
    """log10 of the mean error over some `paths` of a sample, in each of the `periods`."""
    means = [
        errors_at(rule, t, sample.lags[t, paths], sample.shocks[t, paths]).mean() for t in periods
    ]
    return np.log10(np.maximum(means, np.finfo(float).eps))
