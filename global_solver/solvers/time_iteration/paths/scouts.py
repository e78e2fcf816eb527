"""The states that prices look to, however seldom the economy goes there.

An expectation that recurs, as a price does, weights tomorrow's shocks by its own effect on
itself. Under those weights the economy can drift far beyond any simulation, and errors made out
there come back in full. Scouts are paths that draw their shocks so, and that live as long as the
effect lasts (Hansen and Scheinkman, 2009).
"""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.spatial import KDTree

from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import PATHS
from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.selection import far_apart
from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.paths.cloud import STRETCH, Cloud, roam
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.today.expectations import Expectations

# No scout is expected to live longer than this many periods.
_LONGEST_LIFE = 500
# How fast an effect dies out is measured over this many.
_HORIZON = 20


def scout(
    problem: Problem, fit: Expectations, integrator: Integrator, homes: np.ndarray, seed: int
) -> Cloud | None:
    """Where scouts go that are born at the lags `homes`, unless that is where the economy goes.

    It is if the weights shift the shocks of a lifetime by less than a standard deviation, even at
    the home where they shift them most: a tilt may lead to where it is larger.
    """
    system, tilts_at = problem.system, partial(_tilts, problem, fit, integrator)
    lasting, tilts = tilts_at(system.states_at(homes[: PATHS // 4]))
    life = _life(lasting.mean(axis=0))
    sources = tilts @ np.linalg.pinv(problem.scale * system.model.shock_loadings).T
    drift = ((sources**2).sum(axis=2) * np.minimum(_life(lasting) / life, 1)).max(axis=0)
    terms = np.flatnonzero(drift * (life - 1) > 1)
    if len(terms) and not fit.scattered:
        terms = terms[drift[terms] * (_lives(problem, fit, integrator, homes, terms) - 1) > 1]
    if not len(terms):
        return None
    posts = far_apart(fit.grid.nodes, 2 * PATHS)
    nearest, (lasting, tilts) = KDTree(fit.grid.nodes[posts]).query, tilts_at(fit.states[posts])

    def steer(lags: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Replace the scouts that die, and tilt the shocks of the others as at the nearest post."""
        points = np.nan_to_num(fit.domain.to_box(system.states_at(lags)), False, 0, 0, 0)
        own = nearest(points)[1], np.resize(terms, len(lags))
        survival = np.clip(lasting[own], 0, 1 - 1 / _LONGEST_LIFE) ** STRETCH
        dead = (rng.random(len(lags)) > survival)[:, None]
        born = homes[rng.integers(len(homes), size=len(lags))]
        return np.where(dead, born, lags), np.where(dead, 0.0, tilts[own])

    living = fit.habitat.scouts if fit.habitat else homes[:0]
    start = living if len(living) else np.resize(homes, (PATHS, homes.shape[1]))
    periods = int(min(2 * life[terms].max(), _LONGEST_LIFE))
    return roam(problem, fit, start, periods, seed=seed, steer=steer)


def _lives(
    problem: Problem,
    fit: Expectations,
    integrator: Integrator,
    homes: np.ndarray,
    terms: np.ndarray,
) -> np.ndarray:
    """How long a rise in each term lasts once all others respond, as a policy rule makes them."""
    step = TimeStep(problem, integrator, fit.states)
    step.scaled(fit)
    derivative, left = step.derivative(fit), []
    points = fit.domain.to_box(problem.system.states_at(homes))
    for term in terms:
        change = np.zeros_like(fit.values)
        change[:, term] = 1.0
        for _ in range(_HORIZON):
            change = np.nan_to_num(derivative(change))
        left.append(abs(interpolate(fit.grid.fit(change), points)[:, term].mean()))
    return _life(np.array(left) ** (1 / _HORIZON))


def _life(lasting: np.ndarray) -> np.ndarray:
    """The periods for which an effect lasts, of which that share is left after each."""
    return np.asarray(1 / np.maximum(1 - lasting, 1 / _LONGEST_LIFE))


def _tilts(
    problem: Problem, fit: Expectations, integrator: Integrator, states: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """As `TimeStep.tilts`, for the normal shocks alone."""
    step = TimeStep(problem, integrator, states)
    step.scaled(fit)
    lasting, tilts = step.tilts(fit)
    return lasting, tilts * problem.system.model.shock_loadings.any(axis=1)
