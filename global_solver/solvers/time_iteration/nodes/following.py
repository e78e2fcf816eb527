"""From one stage to the start of the next: scattered nodes where the paths have gone."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.analysis.simulation import PATHS, burn_in_periods, typical_lags
from global_solver.approximation.radial import ScatteredGrid
from global_solver.solvers.time_iteration.fixed_point.time_step import SELDOM, TimeStep
from global_solver.solvers.time_iteration.nodes.grids import check_memory
from global_solver.solvers.time_iteration.nodes.placement import given_ranges
from global_solver.solvers.time_iteration.nodes.scattered import CANDIDATES, scatter
from global_solver.solvers.time_iteration.paths.cloud import Cloud, roam
from global_solver.solvers.time_iteration.paths.visitors import visit
from global_solver.solvers.time_iteration.plan import Aim, Plan
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations, Habitat
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# At the default width, half of the paths have shocks this much larger.
WIDE = 1.3


def on_cloud(
    problem: Problem, previous: Stage, plan: Plan, settings: GridSettings, seed: int
) -> Expectations:
    """One step of time iteration from `previous`, at nodes among the places where paths go next."""
    system, before = problem.system, previous.expectations
    integrator = previous.integrator_for(problem)
    check_memory(system, integrator, CANDIDATES * plan.nodes)
    clouds = _explore(problem, previous, settings, plan.periods, seed)
    own, wide = clouds[:2]
    ranges = given_ranges(system, settings) if plan.aim is Aim.REFINE else {}
    visitors = [visit(problem, before, own.points.lags, ranges, seed)] if ranges else []
    lags, shocks, values = map(
        np.vstack, zip(*(vars(c.points).values() for c in clouds + visitors), strict=True)
    )
    states = system.states_of(values)
    # Earlier nodes recall places that are rare. Those that were only on the way go once it is over.
    if before.scattered and (plan.aim is Aim.PREPARE or not previous.provisional):
        states = np.vstack([states, before.states])

    def one_step(nodes: np.ndarray) -> np.ndarray:
        return TimeStep(problem, integrator, nodes).where_sound(before)

    target = 10**settings.target_error if plan.aim is Aim.REFINE else None
    typical = system.states_of(np.vstack([c.points.values for c in [own, *visitors]]))
    fit = scatter(system, states, typical, before, one_step, plan.nodes, target)
    every = 1 + len(values) // 10_000
    # Paths that are often taken back have not found their place. Wide ones always stray a little.
    calm = before.scattered and max(own.strayed, *(c.strayed / 10 for c in clouds)) < SELDOM
    habitat = Habitat(
        guess=system.guess_through(lags[::every], shocks[::every], values[::every]),
        lags=own.ends,
        wide=wide.ends,
        scouts=clouds[2].ends if clouds[2:] else own.ends[:0],
        unrest=_relaxation(system, own) if calm else np.inf,
    )
    return Expectations(*fit, np.zeros_like(before.trend), habitat)


def restarted(problem: Problem, fit: Expectations, origin: Stage) -> Expectations:
    """The same nodes, with the values of one step from the `origin` of the search.

    While the domain grows, outcomes lie beyond the nodes, and the values are mere extrapolation.
    They may then describe a bubble, which later steps would feed. The origin has none.
    """
    step = TimeStep(problem, origin.integrator_for(problem), fit.states)
    sound = np.isfinite(values := step.where_sound(origin.expectations)).all(axis=1)
    return replace(fit, grid=ScatteredGrid(fit.grid.nodes[sound]), values=values[sound])


def _explore(
    problem: Problem, previous: Stage, settings: GridSettings, periods: int, seed: int
) -> list[Cloud]:
    """The ordinary paths, those under larger shocks, and the scouts if there are any."""
    system, before = problem.system, previous.expectations
    start = np.resize(typical_lags(previous.policy), (2 * PATHS, len(system.model.states)))
    starts = (before.habitat.lags, before.habitat.wide) if before.habitat else (start, start)
    size = 1 + (WIDE - 1) * settings.width / GridSettings.width
    own, wide = (
        roam(problem, before, lags, periods, seed=2 * seed + k, size=size**k)
        for k, lags in enumerate(starts)
    )
    return [own, wide, previous.scouts] if previous.scouts else [own, wide]


def _relaxation(system: StaticSystem, cloud: Cloud) -> int:
    """How long the paths take to forget their start, by the slowest root of a regression."""
    before = system.states_at(cloud.points.lags)
    after = system.states.deviation(cloud.points.values[:, system.state_index])
    pairs = np.hstack([before, after])[np.isfinite(before + after).all(axis=1)]
    pairs = (pairs - pairs.mean(axis=0)) / np.tile(after.std(axis=0) + 1e-12, 2)
    dynamics = np.linalg.lstsq(pairs[:, : after.shape[1]], pairs[:, after.shape[1] :], 1e-3)[0]
    return burn_in_periods(min(np.abs(np.linalg.eigvals(dynamics)).max(), 1 - 1e-9))
