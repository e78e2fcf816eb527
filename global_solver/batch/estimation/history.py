"""The part of an estimation's report that shows the data under the estimated solution."""

from __future__ import annotations

from global_solver.api.solution import Solution
from global_solver.batch.estimation.problem import Problem
from global_solver.report.content.figure import Figure


def history_exhibits(problem: Problem, solution: Solution) -> list[str | Figure]:
    """The fit, the shocks and the decomposition."""
    return []
