"""Extending a solution to far states that a user asks about."""

from __future__ import annotations

from dataclasses import replace

from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.economy import Economy
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.solve import MOST_WORK
from global_solver.solvers.time_iteration.state import Purpose, Rung
from global_solver.solvers.time_iteration.warm_start import carried_over, warm_stages


def extended(
    rule: GlobalRule, settings: GridSettings, quadrature: int, visits: Visits, nodes: int
) -> GlobalRule | None:
    """The same economy on about so many `nodes`, which also cover the way back from `visits`.

    None if no such solution is found.
    """
    free = replace(settings, kind="smolyak", level=None, points=None, nodes=nodes, max_nodes=nodes)
    budget, rung = Budget(settings.max_seconds), Rung(Purpose.WARM, rule.model.tails)
    budget.most_work = MOST_WORK
    own = Visits(rule.rewriting.lags(visits.lags), visits.shocks)
    economy = Economy(rule.blocks, free, budget, own)
    with budget.running():
        economy.solve(rung, warm_stages(carried_over(rule.blocks, rule), quadrature))
    if not rung.solved or not all(stage.size for stage in rung.stages):
        return None
    return GlobalRule(economy.policy(rung.stages, rung.tails), rule.blocks)
