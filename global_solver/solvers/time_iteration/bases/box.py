"""Where a grid goes: a box around the simulated states, turned to face the kinks."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.special import ndtr

from global_solver.approximation.domain import Domain, whitened_axes
from global_solver.approximation.interpolant import interpolate
from global_solver.model.tails import tails_of
from global_solver.solvers.time_iteration.sampling.within_bounds import deviations_of
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# Each state gets independent noise of this share of its own standard deviation, carried
# through the first-order dynamics. Collinear states then span a box, and it maps into itself.
NOISE = 0.2
# The least standard deviation of a state that never moves, in logs or levels.
_LEAST_SPREAD = 1e-5
# At the default width, the box reaches this far beyond the furthest simulated point.
MARGIN = 1.1
# An adaptive grid has its nodes near the sample, so away from the kink a wider box costs nothing.
WIDER = 4 / 3
# Other grids have nodes in the corners, which no economy visits and where few have a solution.
NARROWER = 2 / 3
# The simulation's extremes are about as rare as this many standard deviations of a normal.
FURTHEST_SIMULATED = 3.5
# Endogenous states reach this many standard deviations, however narrow the tails of the shocks.
_NARROW_TAILS = 3.0
# The normal scores of the two quantiles that measure a tail.
_TAIL_SCORES = (1.0, 2.7)
# How many periods ahead a constraint's gap is followed, to order the axes.
_HORIZONS = 12
# Beyond the box, the fit is continued for about this many half-widths, except along a kink's
# axis. There it is held: with unbounded shocks, an equilibrium need not exist.
OVERHANG = 1.0


@dataclass(frozen=True, eq=False)
class Box:
    """A domain and, in its coordinates, the simulated states that it was fitted to.

    Attributes
    ----------
    unit
        One standard deviation along each axis.
    overhang
        As for a ChebyshevSum.
    """

    domain: Domain
    sample: np.ndarray
    unit: np.ndarray
    overhang: np.ndarray


def place_box(
    system: StaticSystem,
    states: np.ndarray,
    visited: np.ndarray,
    previous: Expectations,
    settings: GridSettings,
    shallow: bool = False,
) -> Box:
    """Fit a domain of the continuous states to simulated `states`, given as deviations.

    It is then widened to hold those that are `visited`, which make up half of its sample.
    A `shallow` box ends sooner along the kink's axis, before the deepest spells at a bound.
    """
    count = states.shape[1]
    chains = {discrete.state: discrete.chain.values for discrete in system.model.discrete_shocks}
    tails = system.model.tails or np.inf
    # Where processes are often at their limits, no node may lie beyond them.
    held = tails_of(system.model).ranges if tails <= _NARROW_TAILS else {}
    pinned = _pinned_values(system, {**held, **settings.bounds, **chains})
    if not settings.rotate:
        pinned = dict(enumerate(_ranges(states, settings.width))) | pinned
    continuous = system.regimes.continuous
    pinned = dict(sorted(pinned.items(), key=lambda item: not continuous[item[0]]))
    free = [k for k in range(count) if k not in pinned]
    dynamics = _dynamics(system)
    covariance = _covariance(states) + thickening(system, states)
    kinks = _gap_gradients(system, covariance)
    axes = np.zeros((count, count))
    axes[len(free) :] = np.eye(count)[list(pinned)]
    if free:
        others = _curved_directions(system, previous, states, kinks, dynamics, covariance)
        # The free axes measure what the exogenous processes with axes of their own leave open.
        given = [k for k in pinned if system.block.states[k] in held]
        residual = np.eye(count)[free]
        residual[:, given] = -np.linalg.solve(
            covariance[np.ix_(given, given)], covariance[np.ix_(given, free)]
        ).T
        turned = whitened_axes(residual @ covariance @ residual.T, kinks[:, free], others[:, free])
        axes[: len(free)] = turned @ residual

    faces_kink = np.arange(count) < min(len(kinks), len(free), 1)
    coordinates = states @ axes.T
    mean, unit = coordinates.mean(axis=0), np.sqrt(np.diag(axes @ covariance @ axes.T))
    width = min(settings.width, max(tails, _NARROW_TAILS))
    depth = width * (NARROWER if shallow else 1.0)
    if settings.adaptive:
        margin = MARGIN * np.sqrt(settings.width / GridSettings.width)
        lower = np.minimum(
            mean - WIDER * width * unit, mean + margin * (coordinates.min(axis=0) - mean)
        )
        upper = np.maximum(
            mean + WIDER * width * unit, mean + margin * (coordinates.max(axis=0) - mean)
        )
    else:
        lower, upper = (mean + side * NARROWER * width * unit for side in (-1, 1))
    for axis in np.flatnonzero(faces_kink).tolist():
        lower[axis], upper[axis] = _tail_edges(coordinates[:, axis], unit[axis], depth)
    for axis, values in enumerate(pinned.values(), start=len(free)):
        lower[axis], upper[axis] = values.min(), values.max()
    if len(visited):
        reached, spare = visited @ axes.T, (MARGIN - 1) * (upper - lower) / 2
        lower = np.minimum(lower, reached.min(axis=0) - spare)
        upper = np.maximum(upper, reached.max(axis=0) + spare)
        states = np.vstack([states, np.resize(visited, states.shape)])
        unit = np.maximum(unit, (states @ axes.T).std(axis=0))
    domain, own = system.regimes.narrowed(Domain.from_bounds(axes, lower, upper)), continuous.sum()
    overhang, unit = np.where(faces_kink, 0.0, OVERHANG), 2 * unit / (upper - lower)
    return Box(domain, domain.to_box(states[:, continuous]), unit[:own], overhang[:own])


def _ranges(states: np.ndarray, width: float) -> np.ndarray:
    """Each state's simulated range, stretched about its median: a side at a bound stays there."""
    least, middle, most = np.quantile(states, [0, 0.5, 1], axis=0)
    reach = np.array(
        [np.minimum(least - middle, -_LEAST_SPREAD), np.maximum(most - middle, _LEAST_SPREAD)]
    )
    return (middle + reach * width / FURTHEST_SIMULATED).T


def _tail_edges(coordinate: np.ndarray, unit: float, width: float) -> np.ndarray:
    """The points as rare as `width` standard deviations of a normal, extrapolated from two
    quantiles. A bound cuts a tail short, and nodes beyond it would be economies that cannot be.
    """
    inner, outer = np.quantile(coordinate, ndtr(np.outer(_TAIL_SCORES, [-1, 1])))
    edges = outer + (outer - inner) * (width - _TAIL_SCORES[1]) / np.ptp(_TAIL_SCORES)
    least = coordinate.mean() + unit * np.array([-1, 1])
    return np.array([min(edges[0], least[0]), max(edges[1], least[1])])


def _pinned_values(system: StaticSystem, levels: Mapping[str, ArrayLike]) -> dict[int, np.ndarray]:
    """The states that keep an axis of their own, with its given points as deviations."""
    return {
        k: deviations_of(name, system.states[np.array([k])], levels[name])
        for k, name in enumerate(system.block.states)
        if name in levels
    }


def _dynamics(system: StaticSystem) -> np.ndarray:
    """The first-order transition of the block's states, as deviations."""
    return system.first.transition[system.state_index] @ system.lift / system.states.slope[:, None]


def _covariance(states: np.ndarray) -> np.ndarray:
    centred = states - states.mean(axis=0)
    return np.asarray(centred.T @ centred / len(states))


def thickening(system: StaticSystem, states: np.ndarray) -> np.ndarray:
    """The covariance of the noise that the states get."""
    if not states.shape[1]:
        return np.zeros((0, 0))
    dynamics, variance = _dynamics(system), NOISE**2 * states.var(axis=0)
    variance = np.maximum(variance, (NOISE * _LEAST_SPREAD) ** 2)
    innovation = variance * np.maximum(1 - np.diag(dynamics) ** 2, 0.02)
    # The direct method gives negative variances where states offset each other, as debt and assets.
    extra = linalg.solve_discrete_lyapunov(dynamics, np.diag(innovation), "bilinear")
    # States that share a slow root pile up one another's noise.
    piled = np.median(np.diag(extra) / variance)
    return np.asarray((extra + extra.T) / 2 / max(NOISE * piled, 1))


def _gap_gradients(system: StaticSystem, covariance: np.ndarray) -> np.ndarray:
    """How tomorrow's gaps move with the states: per standard deviation, nearest kink first."""
    model = system.model
    gaps = [constraint.smooth_gap for constraint in model.constraints]
    gradients = system.gap_gradients[:, : len(model.states)] @ system.lift
    spread = np.sqrt(((gradients @ covariance) * gradients).sum(axis=1))
    distance = np.abs([model.steady_value(gap) for gap in gaps])
    moving = np.flatnonzero(spread > 1e-2 * distance)
    order = moving[np.argsort(distance[moving] / spread[moving])]
    return gradients[order] / spread[order, None]


def _curved_directions(
    system: StaticSystem,
    previous: Expectations,
    states: np.ndarray,
    kinks: np.ndarray,
    dynamics: np.ndarray,
    covariance: np.ndarray,
) -> np.ndarray:
    """Gradients along which the expectations bend: measured if there is a fit, else foreseen."""
    if len(previous.values) > 1:
        points = previous.domain.to_box(states := states[:: 1 + len(states) // 1000])
        slopes = interpolate(previous.interpolant, points, gradient=True)[:, 1:]
        slopes = slopes.transpose(0, 2, 1) @ previous.domain.matrix
        slopes *= previous.domain.warp.slope(states)[:, None]
        slopes -= slopes.mean(axis=0)
        return np.asarray(np.linalg.qr(slopes.reshape(-1, len(dynamics)), mode="r"))
    ahead = [kinks @ np.linalg.matrix_power(dynamics, horizon) for horizon in range(_HORIZONS)]
    spread = np.sqrt(((system.slope @ covariance) * system.slope).sum(axis=1, keepdims=True))
    return np.vstack([*ahead, 0.01 * system.slope / np.maximum(spread, 1e-300)])
