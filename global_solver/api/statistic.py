"""One long-run figure of a solution, of any expression or condition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from global_solver.analysis.series import Paths
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import constraints_of
from global_solver.analysis.statistics import measure, value_at_rest
from global_solver.api.inputs.arguments import whole_number
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.ergodic import given_by
from global_solver.api.measures.long_run import FEWEST_PERIODS, checked_horizon
from global_solver.errors import InputError
from global_solver.language.statistics import Formula, read_statistic
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved


@dataclass(frozen=True)
class Statistic:
    """A figure and its sampling error, which is 0 if nothing was simulated.

    Both are NaN if there is no such figure, as for the spells of what never happens.
    """

    text: str
    value: float
    standard_error: float

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        return f"{self.text} = {self.value:.6g} (s.e. {self.standard_error:.2g})"


def statistic(solution: Solved, text: Any, periods: Any, seed: Any) -> Statistic:
    """See `Solution.statistic`."""
    model, formula = solution.model, formula_of(solution, text)
    periods, seed = whole_number("periods", periods, FEWEST_PERIODS), whole_number("seed", seed, 0)
    with using_threads(None), np.errstate(all="ignore"):
        if formula.kinds == {"rest"}:
            return Statistic(text, value_at_rest(formula, model, solution.resting_point), 0.0)
        sample = checked_horizon(solution, periods).sample(solution.rule, seed)
        paths = whole_paths(solution, require_whole(solution, sample), [formula])
        found = measure(formula, paths, lambda: solution.resting_point)
    return Statistic(
        text, found.value, found.standard_error if np.isfinite(found.value) else np.nan
    )


def whole_paths(solution: Solved, sample: Sample, formulas: Sequence[Formula]) -> Paths:
    """A sample by name, unless a read-out that the formulas need lacks a value in some period."""
    paths = Paths.of(solution.model, sample)
    for formula in formulas:
        for name in formula.names if formula.kinds != {"rest"} else ():
            if not np.isfinite(paths.columns[name]).all():
                raise InputError(
                    f'"{formula.text:.80}" does not exist: {name} has no value at times.'
                )
    return paths


def formula_of(solution: Solved, text: Any) -> Formula:
    """Read a statistic, and refuse one of a variable that has no long run under this solution."""
    model, rule = solution.model, solution.rule
    formula = read_statistic(text, model, constraints_of(rule))
    settles = local(model).stationary_under(rule) & given_by(rule)
    for name, has_long_run in zip(model.all_variables, settles, strict=True):
        if name in formula.names and not has_long_run:
            raise InputError(
                f'"{text:.80}" does not exist: {name} has a unit root, or no values, under the '
                f"{solution.method} solution. Declare its growth rate, or a ratio, as a variable."
            )
    return formula
