"""Turning to splines when polynomials fail on a small problem.

A polynomial that misses a sharp bend in one place is wrong everywhere, and iteration can blow
that up although an equilibrium exists. Borrowing limits do this. Splines err only locally.
"""

from __future__ import annotations

from dataclasses import replace

from global_solver.errors import ConvergenceError
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.refinement import LARGE, Refinement, Result
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.today.expectations import Expectations

# Beyond this many states, a spline that fits in the budget is too coarse to help.
MOST_STATES = 3
# A spline's node is this much cheaper than a polynomial's, whose cost grows with their square.
_CHEAPER = 5


def solve_block(
    problem: Problem, settings: GridSettings, runner: Runner, initial: Expectations | None
) -> Result:
    """A block's expectations, on the grid asked for if that works."""
    system, failures = problem.system, runner.failures
    small = 0 < len(system.state_index) <= MOST_STATES and not system.model.discrete_shocks
    possible = settings.fallback and settings.adaptive and small and bool(system.model.constraints)
    try:
        result = Refinement(problem, settings, runner).solve(initial)
    except ConvergenceError:
        if possible and (rescue := _with_splines(problem, settings, runner, LARGE)):
            return rescue
        raise
    troubled = runner.failures > failures or result.error > LARGE
    if possible and troubled and result.error > settings.target_error:
        return _with_splines(problem, settings, runner, result.error) or result
    return result


def _with_splines(
    problem: Problem, settings: GridSettings, runner: Runner, to_beat: float
) -> Result | None:
    nodes, max_nodes = _CHEAPER * settings.nodes, _CHEAPER * settings.max_nodes
    splines = replace(settings, kind="spline", rotate=False, nodes=nodes, max_nodes=max_nodes)
    try:
        result = Refinement(problem, splines, runner, continuation=False).solve()
    except ConvergenceError:
        return None
    return result if result.error < to_beat else None
