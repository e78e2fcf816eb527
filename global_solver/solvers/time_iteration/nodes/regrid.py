"""From one stage to the start of the next: a new box, new nodes, and values at them."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.nodes.grids import build_grid, check_memory, planned_nodes
from global_solver.solvers.time_iteration.nodes.placement import Placement, place
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations

# The far points are the ends of the axes, and those this far along the first and one other.
_CORNER = 0.9
# Their successors may lie this many half-widths out, and an axis grows by at most this factor.
_SLACK, _MOST_STRETCH = 1.5, 10.0


def on_box(problem: Problem, previous: Stage, budget: int, settings: GridSettings) -> Expectations:
    """One step of time iteration from `previous`, on a new grid of at most `budget` nodes."""
    system, before, integrator = (
        problem.system,
        previous.expectations,
        previous.integrator_for(problem),
    )
    check_memory(system, integrator, planned_nodes(system, budget, settings))
    states = previous.states * (1.0 if before.habitat else problem.scale / previous.problem.scale)
    trend = _linear_part(before, states) if before.scattered else before.trend
    if previous.scouts_matter and previous.scouts:
        states = np.vstack([states, system.states_of(previous.scouts.points.values)[::2]])
    placement = place(system, states, before, settings)
    if placement.elastic.any() and problem.scale < 1:  # a failure may be near
        placement = _stretched(placement, previous)

    batches = itertools.count()

    def one_step(nodes: np.ndarray) -> np.ndarray:
        """Beyond its first nodes, an adaptive grid can do without those that have no tomorrow."""
        step = TimeStep(problem, integrator, at := placement.domain.from_box(nodes))
        if not next(batches) or not settings.adaptive:
            return step.checked(step.scaled(before, 1e-5)) - at @ trend.T
        return step.where_sound(before, most_lost=1.0) - at @ trend.T

    grid, values = build_grid(placement, one_step, budget, settings)
    return Expectations(placement.domain, grid, values, trend, before.habitat)


def _linear_part(fit: Expectations, states: np.ndarray) -> np.ndarray:
    centred = states - states.mean(axis=0)
    spread = centred.std(axis=0) + 1e-12
    return np.linalg.lstsq(centred / spread, fit.at(states), 1e-3)[0].T / spread


def _stretched(placement: Placement, stage: Stage) -> Placement:
    """The box, widened on the axes along which its far points lead well beyond it.

    Price dispersion grows with the square of inflation, and so far outruns its simulated range.
    Extrapolating to there makes the iteration ill-conditioned, and stops it short of a fold.
    """
    domain, axes = placement.domain, np.eye(len(placement.unit))
    ends, beside = np.vstack([axes, -axes]), np.vstack([axes[1:], -axes[1:]])
    far = np.vstack([ends, _CORNER * (beside + axes[0]), _CORNER * (beside - axes[0])])
    reached = np.nan_to_num(domain.to_box(_successors(stage, domain.from_box(far))))
    needed = np.clip(np.abs(reached).max(axis=0) / _SLACK, 1, _MOST_STRETCH)
    stretch = np.where(placement.elastic, needed, 1)
    wider = replace(domain, matrix=domain.matrix / stretch[:, None])
    return replace(placement, domain=wider, cloud=placement.cloud / stretch)


def _successors(stage: Stage, states: np.ndarray) -> np.ndarray:
    """Where post-decision states lead, under each of the quadrature's shocks."""
    system = stage.problem.system
    shocks = stage.integrator.rule(lags := system.lags_at(states)).nodes
    lags = np.repeat(lags, shocks.shape[1], axis=0)
    values = stage.policy.rough(lags, shocks.reshape(len(lags), -1))
    return system.states.deviation(values[:, system.state_index])
