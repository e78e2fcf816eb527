"""From one stage to the start of the next: a polynomial that is fitted at simulated states."""

from __future__ import annotations

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regression import FittedGrid, best_degrees
from global_solver.approximation.selection import far_apart
from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.nodes.grids import check_memory
from global_solver.solvers.time_iteration.nodes.placement import place, thickening
from global_solver.solvers.time_iteration.plan import EXPLORERS
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations

# A node that the economy never comes near counts for this share of the mean number of visits.
_UNVISITED = 0.02


def on_sample(
    problem: Problem, previous: Stage, budget: int, settings: GridSettings
) -> Expectations:
    """One step of time iteration from `previous`, at up to `budget` of its states."""
    system, before = problem.system, previous.expectations
    integrator, rng = previous.integrator_for(problem), np.random.default_rng(0)
    check_memory(system, integrator, budget)
    states = rng.permutation(previous.states) * problem.scale / previous.problem.scale
    placement = place(system, states, before, settings)
    noise = thickening(system, states)
    cloud = states + (states - states.mean(axis=0)) * (settings.width / GridSettings.width - 1)
    cloud += rng.multivariate_normal(0 * states[0], noise, len(states), "ignore")
    whitened = placement.domain.to_box(cloud) / placement.unit
    covering = far_apart(whitened, budget // EXPLORERS)
    rows = np.union1d(covering, np.arange(min(budget - len(covering), len(cloud))))
    values = TimeStep(problem, integrator, cloud[rows]).where_sound(before)
    rows, values = rows[sound := np.isfinite(values).all(axis=1)], values[sound]
    if len(rows) < EXPLORERS * (1 + states.shape[1]):
        raise StepFailure("there are too few nodes to fit a polynomial")

    nearest = ScatteredGrid(whitened[rows]).nearest(placement.cloud / placement.unit)[1]
    visits = np.bincount(nearest, minlength=len(rows))
    weights = np.sqrt(visits / visits.mean() + _UNVISITED)
    turned = cloud[rows] @ (axes := placement.domain.matrix).T
    domain = Domain.from_bounds(axes, turned.min(axis=0), turned.max(axis=0))
    nodes, values = domain.to_box(cloud[rows]), values - cloud[rows] @ before.trend.T
    degrees = best_degrees(nodes, weights, values, budget // EXPLORERS)
    grid = FittedGrid(nodes, weights, degrees, placement.overhang)
    return Expectations(domain, grid, values, before.trend)
