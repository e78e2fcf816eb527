"""Backward induction: each period's expectations are one step of time iteration from the next's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from global_solver.solvers.time_iteration.bases.basis import on_own_nodes
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.transition.dated_systems import Period
from global_solver.solvers.transition.rule import DatedRule


def stepped_back(periods: Sequence[Period], final: GlobalRule, quadrature: int) -> DatedRule:
    """The rule of every period, on the nodes of the `final` one. May raise StepFailure."""
    rules, fits = [final], final.inner.expectations
    for period in reversed(range(len(periods) - 1)):
        today, tomorrow = periods[period : period + 2]
        try:
            fits = _expectations(today, tomorrow, fits, quadrature)
        except StepFailure as failure:
            raise StepFailure(f"looking ahead from period {period}, {failure}") from None
        rules.append(GlobalRule(GlobalPolicy(today.systems, fits), today.blocks))
    return DatedRule(tuple(reversed(rules)), quadrature)


def _expectations(
    today: Period, tomorrow: Period, fits: Sequence[Expectations], quadrature: int
) -> tuple[Expectations, ...]:
    """Today's expectations in each block, given tomorrow's `fits`."""
    earlier, found = GlobalPolicy((), ()), list(fits)
    for k, (system, fit) in enumerate(zip(tomorrow.systems, fits, strict=True)):
        if system.block.terms:
            problem = Problem(system.seen_from(today.systems[k].model), earlier, quadrature)
            step, _ = on_own_nodes(Stage(problem, fit))
            found[k] = replace(fit, values=fit.values + step.residual(fit), secants=None)
        earlier = earlier.extended(system, fit)
    return tuple(found)
