"""From one stage to the start of the next: a new domain, new nodes, and values at them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import burn_in_periods, typical_lags
from global_solver.solvers.time_iteration.fixed_point.time_step import MOST_LOST, TimeStep
from global_solver.solvers.time_iteration.nodes.cloud import PATHS, Cloud, roam
from global_solver.solvers.time_iteration.nodes.grids import build_grid, check_memory, planned_nodes
from global_solver.solvers.time_iteration.nodes.placement import Placement, place
from global_solver.solvers.time_iteration.nodes.scattered import CANDIDATES, scatter
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations, Habitat
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# The far points are the ends of the axes, and those this far along the first and one other.
_CORNER = 0.9
# Their successors may lie this many half-widths out, and an axis grows by at most this factor.
_SLACK, _MOST_STRETCH = 1.5, 10.0
# At the default width, half of the paths that place scattered nodes have shocks this much larger.
WIDE = 1.3
# A point is no node if its tomorrow has no solution with more than this probability.
_DOOMED = 1e-4
# Paths that are taken back in more than this share of periods have not found their place.
_STRAYS = 5e-4


def on_box(problem: Problem, previous: Stage, budget: int, settings: GridSettings) -> Expectations:
    """One step of time iteration from `previous`, on a new grid of at most `budget` nodes."""
    system, before, integrator = (
        problem.system,
        previous.expectations,
        _integrator(problem, previous),
    )
    check_memory(system, integrator, planned_nodes(system, budget, settings))
    states = previous.states * (1.0 if before.habitat else problem.scale / previous.problem.scale)
    trend = _linear_part(before, states) if before.scattered else before.trend
    if not previous.provisional and previous.scouts:
        states = np.vstack([states, system.states_of(previous.scouts.points.values)[::2]])
    placement = place(system, states, before, settings)
    if placement.elastic.any():
        placement = _stretched(placement, previous)

    def one_step(nodes: np.ndarray) -> np.ndarray:
        step = TimeStep(problem, integrator, at := placement.domain.from_box(nodes))
        return step.checked(step.scaled(before, 1e-5)) - at @ trend.T

    grid, values = build_grid(placement, one_step, budget, settings)
    return Expectations(placement.domain, grid, values, trend, before.habitat)


def on_cloud(
    problem: Problem,
    previous: Stage,
    budget: int,
    settings: GridSettings,
    periods: int,
    seed: int,
    target: float | None,
) -> Expectations:
    """The same on scattered nodes, where the paths go in `periods`."""
    system, before, integrator = (
        problem.system,
        previous.expectations,
        _integrator(problem, previous),
    )
    check_memory(system, integrator, CANDIDATES * budget)
    own, wide = _explore(problem, previous, settings, periods, seed)
    clouds = [own, wide, *filter(None, [previous.scouts])]
    points = [np.concatenate([vars(c.points)[part] for c in clouds]) for part in vars(own.points)]

    def one_step(states: np.ndarray) -> np.ndarray:
        step = TimeStep(problem, integrator, states)
        scaled = step.scaled(before, 1e-5)
        if np.isnan(scaled).any(axis=1).mean() > MOST_LOST:
            step.checked(scaled)
        return np.where(step.lost > max(_DOOMED, np.median(step.lost)), np.nan, scaled)

    typical = system.states_of(own.points.values)
    states = system.states_of(points[2])
    if before.scattered and not previous.provisional:  # its nodes recall places that are rare
        states = np.vstack([states, before.states])
    domain, grid, values = scatter(system, states, typical, before, one_step, budget, target)
    scouts = previous.scouts.ends if previous.scouts else own.ends[:0]
    guess = system.guess_through(*(part[:: 1 + len(part) // 10_000] for part in points))
    calm = before.scattered and max(cloud.strayed for cloud in clouds) < _STRAYS
    habitat = Habitat(
        guess, own.ends, wide.ends, scouts, _relaxation(system, own) if calm else np.inf
    )
    return Expectations(domain, grid, values, np.zeros_like(before.trend), habitat)


def _relaxation(system: StaticSystem, cloud: Cloud) -> int:
    """How long the paths take to forget their start, by the slowest root of a regression."""
    before = system.states_at(cloud.points.lags)
    after = system.states.deviation(cloud.points.values[:, system.state_index])
    pairs = np.hstack([before, after])[np.isfinite(before + after).all(axis=1)]
    pairs = (pairs - pairs.mean(axis=0)) / np.tile(after.std(axis=0) + 1e-12, 2)
    dynamics = np.linalg.lstsq(pairs[:, : after.shape[1]], pairs[:, after.shape[1] :], 1e-3)[0]
    return burn_in_periods(min(np.abs(np.linalg.eigvals(dynamics)).max(), 1 - 1e-9))


def _explore(
    problem: Problem, previous: Stage, settings: GridSettings, periods: int, seed: int
) -> tuple[Cloud, Cloud]:
    """Move the ordinary paths on, and those under larger shocks."""
    before, size = previous.expectations, 1 + (WIDE - 1) * settings.width / GridSettings.width
    start = np.resize(typical_lags(previous.policy), (2 * PATHS, len(problem.system.model.states)))
    starts = (before.habitat.lags, before.habitat.wide) if before.habitat else (start, start)
    own, wide = (
        roam(problem, before, lags, periods, seed=2 * seed + k, size=size**k)
        for k, lags in enumerate(starts)
    )
    return own, wide


def _integrator(problem: Problem, previous: Stage) -> Integrator:
    if problem.scale != previous.problem.scale:
        return problem.integrator(previous.expectations)
    return previous.integrator.at_level(problem.quadrature)


def _linear_part(fit: Expectations, states: np.ndarray) -> np.ndarray:
    centred = states - states.mean(axis=0)
    spread = centred.std(axis=0) + 1e-12
    return np.linalg.lstsq(centred / spread, fit.at(states), 1e-3)[0].T / spread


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
    wider = replace(domain, matrix=domain.matrix / stretch[:, None])
    return replace(placement, domain=wider, cloud=placement.cloud / stretch)


def _successors(stage: Stage, states: np.ndarray) -> np.ndarray:
    """Where post-decision states lead, under each of the quadrature's shocks."""
    system = stage.problem.system
    shocks = stage.integrator.rule(lags := system.lags_at(states)).nodes
    lags = np.repeat(lags, shocks.shape[1], axis=0)
    values = stage.policy.rough(lags, shocks.reshape(len(lags), -1))
    return system.states.deviation(values[:, system.state_index])
