"""From one stage to the start of the next: a new box, new nodes, and values at them."""

from __future__ import annotations

import itertools

import numpy as np

from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.nodes.grids import build_grid, check_memory, planned_nodes
from global_solver.solvers.time_iteration.nodes.placement import place
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations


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
