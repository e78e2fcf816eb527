"""The final economy's solution, made fit to step back from. These may raise StepFailure."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from global_solver.model.announcement import Announcement
from global_solver.model.transform.chain_axes import with_fewest_chain_states
from global_solver.model.transform.rewriting import Rewriting
from global_solver.solvers.time_iteration.bases.basis import OPENING_TOLERANCE, opening_nodes
from global_solver.solvers.time_iteration.bases.polynomials import Polynomials
from global_solver.solvers.time_iteration.blocks import BlockForm, Blocks
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import Iteration
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.solve import solve_globally
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.state import State
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# Bounds reach this share of their width beyond the simulated paths, which are only a sample.
_MARGIN = 0.1

_Ranges = Mapping[str, tuple[float, float]]


def in_timeless_form(
    final: GlobalRule, announced: Announcement, settings: GridSettings, budget: Budget
) -> GlobalRule:
    """The rule, solved again as the file spells it if its own spelling moves a changing parameter.

    To save states, the solver puts yesterday's identities into today's equations, and the like.
    That holds only while their parameters are the same on both days.
    """
    rewriting, start = final.rewriting, final.blocks.given
    edited = set(rewriting.given.equations) ^ set(rewriting.model.equations)
    implied = [formula for block in final.blocks.blocks for _, formula in block.implied]
    if not announced.enters([*(equation.residual for equation in edited), *implied]):
        return final
    model, structure = start.model, start.structure
    blocks = tuple(with_fewest_chain_states(model, block) for block in structure.blocks)
    form = BlockForm(Rewriting(model, model, {}), blocks, structure.core.states)
    return _solved(Blocks(start, stored=form), settings, budget)


def covering(
    final: GlobalRule,
    values: np.ndarray,
    nodes: int,
    settings: GridSettings,
    budget: Budget,
) -> GlobalRule:
    """The same economy, solved where some `values` (points, variables) lie.

    Polynomials get about so many `nodes` around those. Scattered nodes follow the economy by
    themselves, so they are given bounds, and choose their own number.
    """
    values, inner = final.completed(values), final.inner
    settings = replace(
        settings, bounds={**settings.bounds, **_widened(final, values, settings.bounds)}
    )
    if any(fit.scattered for fit in inner.expectations):
        bounds = {**settings.bounds, **_widened(final, values, inner.state_ranges)}
        return _solved(final.blocks, replace(settings, bounds=bounds), budget)
    policy = GlobalPolicy((), ())
    for system, fit in zip(inner.systems, inner.expectations, strict=True):
        if system.block.terms:
            own = settings.for_read_outs(nodes) if policy.systems else settings
            problem = Problem(system, policy, own.quadrature)
            stage = StageAlong(problem, fit, way=system.states_of(values))
            fit = _along(stage, nodes, own, budget)
        policy = policy.extended(system, fit)
    return replace(final, inner=policy)


@dataclass(frozen=True, eq=False)
class StageAlong(Stage):
    """A stage after which nodes go around the states of a `way`, and not around its own."""

    way: np.ndarray = field(kw_only=True)

    @cached_property
    def states(self) -> np.ndarray:
        return self.way


def _along(stage: StageAlong, nodes: int, settings: GridSettings, budget: Budget) -> Expectations:
    """Expectations on a grid around the stage's way.

    Nodes are chosen to suit one step from the stage. So where that would be extrapolated, a small
    grid comes first.
    """
    problem = stage.problem
    if not stage.fit.covers(stage.way).all():
        adaptive = replace(settings, kind="smolyak", level=None, points=None)
        few = min(opening_nodes(problem.system.regimes.axes), nodes)
        placed = Polynomials(adaptive).place(problem, stage, few, budget)
        rough = Iteration(*placed, budget).converge(OPENING_TOLERANCE, settings.max_iterations)
        stage = replace(stage, fit=rough, looks_far=stage.risk_adjusted is not None)
    placed = Polynomials(settings).place(problem, stage, nodes, budget)
    return Iteration(*placed, budget).converge(settings.tolerance, settings.max_iterations)


def _widened(final: GlobalRule, values: np.ndarray, ranges: _Ranges) -> _Ranges:
    """Those `ranges` of continuous states that the values leave, made wide enough."""
    model, bounds = final.inner.model, {}
    chains = {discrete.state for discrete in model.discrete_shocks}
    for name, (low, high) in ranges.items():
        levels = values[:, model.all_variables.index(name)]
        least, most = np.nanmin(levels, initial=low), np.nanmax(levels, initial=high)
        if name not in chains and (least < low or most > high):
            margin = _MARGIN * (most - least)
            bounds[name] = least - margin * (least < low), most + margin * (most > high)
    return bounds


def _solved(blocks: Blocks, settings: GridSettings, budget: Budget) -> GlobalRule:
    outcome = solve_globally(blocks, settings, budget, State())
    if not outcome.answer or outcome.answer.tails != blocks.given.model.tails:
        raise StepFailure("the final economy was not solved on the states that the way needs")
    return outcome.rule
