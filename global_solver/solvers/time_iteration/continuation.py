"""Reaching a hard problem through smaller shocks."""

from __future__ import annotations

from dataclasses import replace

from global_solver.solvers.time_iteration.fixed_point.stability import check_attracts
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem, StepFailure
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.verdict.diagnosis import diagnose

# Continuation gives up when its step in the size of the shocks falls below this.
SHORTEST_STEP = 0.02


def continue_in_shocks(
    runner: Runner, problem: Problem, budget: int, settings: GridSettings, failure: StepFailure
) -> list[Stage]:
    """Raise the shocks to their full size in steps, each solved from the last.

    This follows the equilibrium that shrinks to the steady state. If it ends, the error says
    where.
    """
    system, reached, step = problem.system, 0.0, 0.5
    stages: list[Stage] = []
    if not system.model.shock_loadings.size:
        raise diagnose(system, failure, None)
    while reached < 1:
        if step < SHORTEST_STEP:
            raise diagnose(system, failure, reached)
        smaller = replace(problem, scale=min(reached + step, 1.0))
        try:
            previous = stages[-1] if stages else Stage(smaller, system.first_order_expectations())
            stage = runner.next_stage(smaller, previous, budget, settings)
            check_attracts(stage)
            stages.append(stage)
            reached = smaller.scale
            step = min(step, (1 - reached) / 2) if 1 - reached > 6 * SHORTEST_STEP else step
        except StepFailure as error:
            failure, step = error, (smaller.scale - reached) / 2
    return stages
