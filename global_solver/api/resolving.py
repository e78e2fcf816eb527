"""A global solution at other parameters, on the same nodes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from global_solver.api.loading import named_numbers
from global_solver.diagnostics.verdict import NO_ADVICE
from global_solver.errors import ConvergenceError, InputError
from global_solver.language import read_again
from global_solver.model.model import Model
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.solvable import solvable
from global_solver.solvers.solved import Solved
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.warm_start import obstacle_to_start, resolved


def resolve(solution: Solved, parameters: Mapping[str, float]) -> Solved:
    """See `Solution.resolve`."""
    rule, settings, record = solution.rule, solution.settings, solution.record
    if not (isinstance(rule, GlobalRule) and settings and record):
        raise InputError(
            f"resolve is for global solutions. For {solution.method}, load the model with the "
            "other parameters, and solve it."
        )
    budget = Budget(math.inf)
    with using_threads(None), budget.running():
        model = solvable(read_again(rule.model, named_numbers(parameters, "parameters")))
        _refuse_moved_chains(model, rule.model)
        blocks = rule.blocks.recalibrated(local(model).start)
        blocks.start.refuse_unit_roots()
        try:
            if obstacle := obstacle_to_start(blocks, rule):
                raise StepFailure(obstacle)
            with np.errstate(all="ignore"):
                found = resolved(blocks, rule, record.quadrature, settings, budget)
        except (StepFailure, np.linalg.LinAlgError) as failure:
            details = {"reason": str(failure), "iterations": budget.spent.iterations}
            raise ConvergenceError(
                f"No solution was found on this solution's nodes: {failure}. That does not show "
                "that the model has none. gs.solve(..., initial=solution) may place new nodes.",
                {"kind": "unsolved", **details, **NO_ADVICE},
            ) from None
    record = replace(
        record,
        iterations=budget.spent.iterations,
        compile_seconds=budget.compile_seconds,
        solve_seconds=budget.own_seconds,
    )
    return Solved("global", found, settings, record)


def _refuse_moved_chains(model: Model, before: Model) -> None:
    for discrete, old in zip(model.discrete_shocks, before.discrete_shocks, strict=True):
        if not np.allclose(discrete.chain.values, old.chain.values, 1e-12, 0):
            raise InputError(
                f"These parameters move the values of the chain of '{discrete.name}', on which "
                "the nodes lie. Use gs.solve."
            )
