"""Nodes that are economies which occur."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.approximation.coordinates import suited, whitening
from global_solver.approximation.domain import Domain
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.selection import far_apart, worst_fitted
from global_solver.approximation.warp import Warp
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# Half of the points get noise of this share of each state's standard deviation, so that states
# which move as one still span a volume.
THICKNESS = 0.04
# While the cloud still moves, the fit must hold further from it.
_FIRST_THICKNESS = 0.1
# A state that has not moved yet gets noise of this share of its size.
_UNMOVED = 0.02
# This share of the nodes is chosen to be far apart, and the rest where the fit is worst.
_COVERING = 0.15
# The nodes are chosen from at most this many times as many candidates.
CANDIDATES = 4
# This share of the budget are further candidates, which lie between the others.
_BETWEEN = 0.25
# A miss counts by this power of how often the economy is near, plus this much where it never is.
FOCUS, _UNVISITED = 0.5, 0.1
# No more nodes are added once the mean miss is this share of the target error.
_NEGLIGIBLE = 3e-3


def scatter(
    system: StaticSystem,
    states: np.ndarray,
    typical: np.ndarray,
    before: Expectations,
    function: Callable[[np.ndarray], np.ndarray],
    budget: int,
    target: float | None,
) -> tuple[Domain, ScatteredGrid, np.ndarray]:
    """Up to `budget` of the `states` as nodes for a function, which is NaN where it has no value.

    `typical` are those that the economy itself visits. There is no `target` error for a grid that
    only finds the economy's place.
    """
    domain, cloud = _thickened(system, states, typical, THICKNESS if target else _FIRST_THICKNESS)
    points = cloud[_candidates(domain, cloud, before, budget)]
    points = np.vstack([points, _between(domain, points, int(_BETWEEN * budget) if target else 0)])
    solved = np.isfinite(values := function(points)).all(axis=1)
    points, values, axes = points[solved], values[solved], points.shape[1]
    if len(points) < 2 * (axes + 1):
        raise StepFailure("tomorrow's equations have a solution at too few of the nodes")
    domain = suited(domain.warp, points, values, ~system.exogenous, tune=bool(target))
    at = domain.to_box(points)
    rows = far_apart(at, max(int((_COVERING if target else 0.5) * budget), 2 * (axes + 1)))
    visitors = domain.to_box(typical[:: 1 + len(typical) // (5 * len(at))])
    visits = np.bincount(ScatteredGrid(at).nearest(visitors)[1], minlength=len(at))
    weights = (_UNVISITED + visits) ** (FOCUS if target else 0.0)
    rows = worst_fitted(at, values, rows, budget, weights, _NEGLIGIBLE * (target or 0.0))
    return domain, ScatteredGrid(at[rows]), values[rows]


def _candidates(domain: Domain, cloud: np.ndarray, before: Expectations, budget: int) -> np.ndarray:
    """Rows that are far apart, rows at random, and as many near each of the last nodes.

    Those were put where the function is hard to fit, which may be where the cloud is thin.
    """
    rows = [far_apart(domain.to_box(cloud), budget // 2), np.arange(min(budget, len(cloud)))]
    if isinstance(before.grid, ScatteredGrid):
        owners = before.grid.nearest(before.domain.to_box(cloud))[1]
        order = np.argsort(owners, kind="stable")
        turn = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        rows.append(order[np.argsort(turn, kind="stable")[: 2 * budget]])
    else:
        rows.append(np.arange(min(3 * budget, len(cloud))))
    return np.unique(np.concatenate(rows))


def _between(domain: Domain, points: np.ndarray, count: int) -> np.ndarray:
    """Points on lines between outlying ones, most near an end. Users ask about hollows too."""
    outlying, rng = far_apart(domain.to_box(points), max(count // 2, 1)), np.random.default_rng(0)
    first, second = rng.choice(points[outlying], (2, count))
    return np.asarray(first + 0.5 * rng.random((count, 1)) ** 3 * (second - first))


def _thickened(
    system: StaticSystem, states: np.ndarray, typical: np.ndarray, thickness: float
) -> tuple[Domain, np.ndarray]:
    """Coordinates in which the cloud is round and has no long tail, and its points, shuffled."""
    rng = np.random.default_rng(0)
    size = np.where(system.states.in_logs, 1.0, np.maximum(np.abs(system.states.steady), 0.1))
    moves = states.std(axis=0) > 1e-6 * size
    states = rng.permutation(states) + ~moves * _UNMOVED * size * rng.standard_normal(states.shape)
    scales = np.maximum(typical.std(axis=0), 1e-3 * states.std(axis=0))
    pivot, width = Warp.normalising(states[:2000], np.where(moves, scales, _UNMOVED * size))
    warp = Warp(pivot, np.where(system.exogenous, np.inf, width))
    warped = warp(states)
    least, most = warped.min(axis=0), warped.max(axis=0)
    warped[::2] += thickness * warped.std(axis=0) * rng.standard_normal(warped[::2].shape)
    # An end of the cloud may be a bound, beyond which there is no economy.
    points = warp.inverse(2 * np.clip(warped, least, most) - warped)
    return whitening(warp, points), points
