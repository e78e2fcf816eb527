"""From one stage to the start of the next: a new box, new nodes, and values at them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem, TimeStep
from global_solver.solvers.time_iteration.nodes.grids import build_grid, check_memory, planned_nodes
from global_solver.solvers.time_iteration.nodes.placement import Placement, place
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations

# The far points are the ends of the axes, and those this far along the first and one other.
_CORNER = 0.9
# Their successors may lie this many half-widths out, and an axis grows by at most this factor.
_SLACK, _MOST_STRETCH = 1.5, 10.0


def regrid(problem: Problem, previous: Stage, budget: int, settings: GridSettings) -> Expectations:
    """One step of time iteration from `previous`, on a new grid of at most `budget` nodes."""
    integrator = previous.integrator.at_level(problem.quadrature)
    if problem.scale != previous.problem.scale:
        integrator = problem.integrator(previous.expectations)
    check_memory(problem.system, integrator, planned_nodes(problem.system, budget, settings))
    states = previous.states * (problem.scale / previous.problem.scale)
    placement = place(problem.system, states, previous.expectations, settings)
    if placement.elastic.any():
        placement = _stretched(placement, previous)

    def one_step(nodes: np.ndarray) -> np.ndarray:
        step = TimeStep(problem, integrator, placement.domain.from_box(nodes))
        return step(previous.expectations, 1e-5)

    return Expectations(placement.domain, *build_grid(placement, one_step, budget, settings))


def _stretched(placement: Placement, stage: Stage) -> Placement:
    """The box, widened on the axes along which its far points lead well beyond it.

    Price dispersion grows with the square of inflation, and so far outruns its simulated range.
    Extrapolating to there makes the iteration ill-conditioned.
    """
    domain, axes = placement.domain, np.eye(len(placement.unit))
    ends, beside = np.vstack([axes, -axes]), np.vstack([axes[1:], -axes[1:]])
    far = np.vstack([ends, _CORNER * (beside + axes[0]), _CORNER * (beside - axes[0])])
    reached = np.nan_to_num(domain.to_box(_successors(stage, domain.from_box(far))))
    needed = np.clip(np.abs(reached).max(axis=0) / _SLACK, 1, _MOST_STRETCH)
    stretch = np.where(placement.elastic, needed, 1)
    wider = Domain(domain.centre, domain.matrix / stretch[:, None])
    return replace(placement, domain=wider, cloud=placement.cloud / stretch)


def _successors(stage: Stage, states: np.ndarray) -> np.ndarray:
    """Where post-decision states lead, under each of the quadrature's shocks."""
    system = stage.problem.system
    shocks = stage.integrator.rule(lags := system.lags_at(states)).nodes
    lags = np.repeat(lags, shocks.shape[1], axis=0)
    values = stage.policy.rough(lags, shocks.reshape(len(lags), -1))
    return system.states.deviation(values[:, system.state_index])
