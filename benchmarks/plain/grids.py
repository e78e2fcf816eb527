"""What the plain methods share: discrete shocks, interpolation and ergodic distributions."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse, special, stats
from scipy.interpolate import BarycentricInterpolator
from scipy.sparse.linalg import LinearOperator, eigs

Figures = dict[str, dict[str, float]]


class Unsolved(Exception):
    """The method found no solution that its grid can hold."""


class Chain(NamedTuple):
    """A Markov chain whose middle value is zero. `transition[i, j]` leads from i to j."""

    values: np.ndarray
    transition: np.ndarray

    @property
    def middle(self) -> int:
        return len(self.values) // 2

    @property
    def ergodic(self) -> np.ndarray:
        return np.linalg.matrix_power(self.transition, 2**16)[self.middle]


def autoregression(rho: float, sd: float, points: float, reach: float) -> Chain:
    """An AR(1) on an even grid out to `reach` of its standard deviations.

    Expectations are the trapezoid rule, which for a normal density is exact to rounding once
    the spacing is well below `sd`.
    """
    half = round(points / 2)
    values = np.arange(-half, half + 1) / half * reach * sd / np.sqrt(1 - rho**2)
    density = stats.norm.pdf(values[None, :], loc=rho * values[:, None], scale=sd)
    return Chain(values, density / density.sum(axis=1)[:, None])


def independent(first: Chain, second: Chain) -> Chain:
    """Two chains as one, whose values have a column for each."""
    pairs = np.stack(np.meshgrid(first.values, second.values, indexing="ij"), axis=-1)
    return Chain(pairs.reshape(-1, 2), np.kron(first.transition, second.transition))


def normal_rule(points: float) -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Hermite nodes and weights for a standard normal."""
    nodes, weights = special.roots_hermitenorm(round(points))
    return nodes, weights / np.sqrt(2 * np.pi)


def chebyshev_nodes(reach: float, points: float) -> np.ndarray:
    """An odd number of Chebyshev's extrema on [-reach, reach], so that one is zero."""
    half = round(points / 2)
    return reach * np.sin(np.pi / 2 * np.arange(-half, half + 1) / half)


def lagrange(nodes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Weights (*points.shape, nodes) of the polynomial through values at the nodes."""
    return BarycentricInterpolator(nodes, np.eye(len(nodes)))(points)


def by_row(at: np.ndarray, knots: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Linear interpolation in each row, flat beyond the knots. One row stands for all."""
    rows = max(len(a) for a in map(np.atleast_2d, (at, knots, values)))
    tables = (np.broadcast_to(a, (rows, a.shape[-1])) for a in (at, knots, values))
    return np.array([np.interp(*row) for row in zip(*tables, strict=True)])


def iterate(
    step: Callable[[np.ndarray], np.ndarray], start: np.ndarray, tolerance: float, most: int = 5000
) -> np.ndarray:
    """The fixed point that repeated steps lead to."""
    for _ in range(most):
        following = step(start)
        change = np.abs(following - start).max()
        if change < tolerance:
            return following
        if not np.isfinite(change):
            break
        start = following
    raise Unsolved(f"The iteration ended with a change of {change:.1e}.")


def distribution(chain: Chain, grid: np.ndarray, choice: np.ndarray) -> np.ndarray:
    """The ergodic mass at (today's shock, yesterday's choice), without simulation.

    A choice between two points of the grid is a lottery over them with the same mean.
    """
    place = np.interp(choice, grid, np.arange(len(grid)))
    below = np.minimum(place.astype(int), len(grid) - 2)
    share = (place - below).ravel()
    origin = np.arange(choice.size)
    target = origin - origin % len(grid) + below.ravel()
    lottery = sparse.csr_array(
        (np.r_[1 - share, share], (np.r_[target, target + 1], np.r_[origin, origin])),
        shape=(choice.size, choice.size),
    )

    def advance(mass: np.ndarray) -> np.ndarray:
        return (chain.transition.T @ (lottery @ mass).reshape(choice.shape)).ravel()

    operator = LinearOperator(lottery.shape, advance, dtype=float)
    _, vector = eigs(operator, k=1, which="LR", v0=np.ones(choice.size), tol=1e-11)
    return (vector / vector.sum()).real.reshape(choice.shape)


def moments(mass: np.ndarray, values: np.ndarray) -> tuple[float, float]:
    """The mean and the standard deviation."""
    mean = float(np.sum(mass * values))
    return mean, float(np.sqrt(np.sum(mass * (values - mean) ** 2)))


def resting_point(grid: np.ndarray, choice: np.ndarray, start: float) -> float:
    """Where a choice, given at the points of a grid, leads when it is repeated."""
    return float(iterate(lambda x: np.interp(x, grid, choice), np.array(start), 1e-12, 100_000))
