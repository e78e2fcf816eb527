"""Nodes that are economies which occur."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.approximation.coordinates import suited, whitening
from global_solver.approximation.domain import Domain
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.selection import far_apart, thinned, worst_fitted
from global_solver.approximation.warp import Warp
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# Half of the points get noise of this share of each state's standard deviation, so that states
# which move as one still span a volume.
THICKNESS = 0.04
# A state that has not moved yet, or seldom leaves a bound, gets noise of this share of its size.
UNMOVED, _SELDOM = 0.02, 0.1
# This share of the nodes is chosen to be far apart, and the rest where the fit is worst.
_COVERING = 0.15
# The nodes are chosen from at most this many times as many candidates.
CANDIDATES = 4
# A miss counts by this power of how often the economy is near, plus this much where it never is.
FOCUS, _UNVISITED = 0.5, 0.1
# No more nodes are added once the mean miss is this share of the target error.
NEGLIGIBLE = 3e-3


def scatter(
    system: StaticSystem,
    states: np.ndarray,
    typical: np.ndarray,
    before: Expectations,
    function: Callable[[np.ndarray], np.ndarray],
    budget: int,
    target: float | None,
) -> tuple[Domain, ScatteredGrid, np.ndarray, np.ndarray]:
    """Up to `budget` places among the `states`, for a function that is NaN where it has no value.

    `typical` are those that the economy itself visits. There is no `target` error for a grid that
    only finds the economy's place.
    """
    own = system.regimes.continuous
    states, typical = states[:, own], typical[:, own]
    if budget < (fewest := 2 * (states.shape[1] + 1)):
        raise StepFailure(f"scattered nodes need a budget of at least {fewest}")
    domain, sample = _thickened(system, states, typical)
    points = sample[_candidates(system, domain, sample, before, budget)]
    solved = np.isfinite(values := function(points)).all(axis=1)
    points, values = points[solved], values[solved]
    if len(points) < fewest:
        raise StepFailure("tomorrow's equations have a solution at too few of the nodes")
    domain = suited(domain.warp, points, values, ~system.exogenous[own], tune=bool(target))
    at = domain.to_box(points)
    rows = far_apart(at, max(int((_COVERING if target else 0.5) * budget), fewest))
    visitors = domain.to_box(typical[:: 1 + len(typical) // (5 * len(at))])
    visits = np.bincount(ScatteredGrid(at).nearest(visitors)[1], minlength=len(at))
    weights = (_UNVISITED + visits) ** (FOCUS if target else 0.0)
    rows = worst_fitted(at, values, rows, budget, weights, NEGLIGIBLE * (target or 0.0))
    return domain, ScatteredGrid(at[rows]), values[rows], np.flatnonzero(solved)[rows]


def sizes_of(system: StaticSystem) -> np.ndarray:
    """The size of each continuous state, in the units of its deviation."""
    sizes = np.where(system.states.in_logs, 1.0, np.maximum(np.abs(system.states.steady), 0.1))
    return sizes[system.regimes.continuous]


def _candidates(
    system: StaticSystem, domain: Domain, sample: np.ndarray, before: Expectations, budget: int
) -> np.ndarray:
    """Rows that are far apart, rows at random, and as many near each of the last nodes.

    Those were put where the function is hard to fit, which may be where the sample is thin.
    """
    rows = [far_apart(domain.to_box(sample), budget // 2), np.arange(min(budget, len(sample)))]
    if isinstance(before.places, ScatteredGrid):
        states = np.zeros((len(sample), len(system.block.states)))
        states[:, system.regimes.continuous] = sample
        at = before.on_places(states)
        some = thinned(at, 2 * CANDIDATES**2 * budget)
        owners = before.places.nearest(at[some])[1]
        order = np.argsort(owners, kind="stable")
        turn = np.arange(len(order)) - np.searchsorted(owners[order], owners[order])
        rows.append(some[order[np.argsort(turn, kind="stable")[: 2 * budget]]])
    else:
        rows.append(np.arange(min(3 * budget, len(sample))))
    return np.unique(np.concatenate(rows))


def _stirred(
    system: StaticSystem, states: np.ndarray, typical: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The states with noise on those that rest, and the scale of each.

    Their own spread says nothing of how far a shock could take them. On so small a scale, an error
    of the fit would be a steep slope, which would then keep them at rest.
    """
    own = system.regimes.continuous
    size = sizes_of(system)
    low, high = np.quantile(typical, [_SELDOM, 1 - _SELDOM], axis=0)
    moves = states.std(axis=0) > 1e-6 * size
    rests = ~moves | (~system.exogenous[own] & (high - low < 1e-6 * size))
    noise = rests * UNMOVED * size * rng.standard_normal(states.shape)
    noise = np.where(moves, np.copysign(noise, states.mean(axis=0) - low), noise)
    noise[1::2, moves] = 0.0
    scales = np.maximum(typical.std(axis=0), 1e-3 * states.std(axis=0))
    return states + noise, np.where(rests, UNMOVED * size, scales)


def _thickened(
    system: StaticSystem, states: np.ndarray, typical: np.ndarray
) -> tuple[Domain, np.ndarray]:
    """Coordinates in which the sample is round and has no long tail, and its points, shuffled."""
    rng = np.random.default_rng(0)
    states, scales = _stirred(system, rng.permutation(states), typical, rng)
    pivot, width = Warp.normalising(states[:2000], scales)
    warp = Warp(pivot, np.where(system.exogenous[system.regimes.continuous], np.inf, width))
    warped = warp(states)
    least, most = warped.min(axis=0), warped.max(axis=0)
    warped[::2] += THICKNESS * warped.std(axis=0) * rng.standard_normal(warped[::2].shape)
    # An end of the sample may be a bound, beyond which there is no economy.
    points = warp.inverse(2 * np.clip(warped, least, most) - warped)
    return whitening(warp, points), points
