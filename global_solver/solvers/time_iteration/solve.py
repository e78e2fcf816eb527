"""The global solver's entrance. `continuation.py` says what it does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.continuation import climb, usable_steps
from global_solver.solvers.time_iteration.economy import MANY_STATES, Economy
from global_solver.solvers.time_iteration.refusals import refuse_impossible_grid
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.state import Rung, State
from global_solver.solvers.time_iteration.trace import Traces

# Under ordinary settings, a model with few states gets this much work: about 45 seconds of a core.
MOST_WORK = 1.1e11


@dataclass(frozen=True)
class SolveRecord:
    """How a global solution was reached.

    Attributes
    ----------
    nodes
        The core's.
    quadrature
        The highest level of any block.
    beyond_tails
        If the solver itself has bounded risk: what unbounded risk may still add to each variable's
        point of rest, mean and standard deviation.
    """

    iterations: int
    nodes: int
    quadrature: int
    compile_seconds: float
    solve_seconds: float
    warnings: tuple[str, ...] = ()
    beyond_tails: tuple[tuple[float, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Outcome:
    """How a solve has ended: with the rung that is its `answer`, or with None."""

    economy: Economy
    state: State
    traces: Traces
    answer: Rung | None

    @property
    def rule(self) -> GlobalRule:
        assert self.answer
        policy = self.economy.policy(self.answer.stages, self.answer.tails)
        return GlobalRule(policy, self.economy.blocks.with_tails(self.answer.tails))

    @property
    def record(self) -> SolveRecord:
        assert self.answer
        stages, budget, beyond = self.answer.stages, self.economy.budget, list[list[float]]()
        if self.answer.tails != (model := self.economy.blocks.given.model).tails:
            step = [self.answer, *usable_steps(self.state)][-1]
            beyond = self.traces.remainder(step)[:, : len(model.all_variables)].tolist()
        levels = (stage.problem.quadrature for stage in stages)
        return SolveRecord(
            iterations=budget.spent.iterations,
            nodes=stages[0].nodes if self.economy.blocks.blocks[0].terms else 1,
            quadrature=max(levels, default=self.economy.settings.quadrature),
            compile_seconds=budget.compile_seconds,
            solve_seconds=budget.own_seconds,
            beyond_tails=tuple(map(tuple, beyond)),
        )


def solve_globally(
    blocks: Blocks, settings: GridSettings, budget: Budget, state: State, warm: Sequence[Stage] = ()
) -> Outcome:
    """Go on from `state`, which may be new. `warm` has a start for each block that looks ahead."""
    systems = [blocks.system(k, trusted=blocks.informed) for k in range(len(blocks.blocks))]
    refuse_impossible_grid(systems[0], settings)
    economy, budget.spent = Economy(blocks, settings, budget), state.spent
    if settings.is_ordinary and blocks.axes(0) <= MANY_STATES:
        budget.most_work = MOST_WORK
    traces = Traces(economy)
    return Outcome(economy, state, traces, climb(economy, state, traces, warm))
