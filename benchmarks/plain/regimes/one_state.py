"""Time iteration on a line of nodes for each state of a chain, with Newton's method at each."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse

from ..grids import Figures, Unsolved, iterate, moments

# From today's unknowns and last round's, both (unknowns, regimes, nodes), to residuals.
Equations = Callable[[np.ndarray, np.ndarray], np.ndarray]

_DIFFERENCE, _SOLVED, _SETTLED = 1e-8, 1e-10, 1e-7
_NEWTON_STEPS, _HALVINGS, _ROUNDS = 60, 5, 4000
# So many rounds may leave a node unsolved, on the way from a poor guess.
_FROM_THE_GUESS = 60
# The most that a step moves any of the first three unknowns.
_LONGEST_STEP = 0.1


def complementary(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Zero where neither is negative and one is zero (Fischer and Burmeister)."""
    return a + b - np.sqrt(a * a + b * b + 1e-22)


def tomorrow(grid: np.ndarray, values: np.ndarray, later: np.ndarray) -> np.ndarray:
    """Values (regimes, nodes) at the states (next regimes, regimes, nodes) that may come."""
    later = np.broadcast_to(later, (len(values), *values.shape))
    return np.array([np.interp(at, grid, own) for at, own in zip(later, values, strict=True)])


def expected(transition: np.ndarray, outcomes: np.ndarray) -> np.ndarray:
    """The mean (regimes, nodes) of outcomes (next regimes, regimes, nodes)."""
    return np.einsum("sj,jsn->sn", transition, outcomes)


def time_iteration(equations: Equations, guess: list[np.ndarray]) -> np.ndarray:
    """The unknowns that solve today's equations when they also hold tomorrow."""
    unknowns = np.array(np.broadcast_arrays(*guess))
    with np.errstate(all="ignore"):
        for done in range(_ROUNDS):
            before, (unknowns, miss) = unknowns, _newton(equations, unknowns)
            if done > _FROM_THE_GUESS and not miss < 1e3 * _SOLVED:
                raise Unsolved(f"A node's equations miss by {miss:.0e}.")
            if np.abs(unknowns - before).max() < _SETTLED and miss < 1e3 * _SOLVED:
                return unknowns
    raise Unsolved(f"The iteration did not settle, and its equations miss by {miss:.0e}.")


def _newton(equations: Equations, later: np.ndarray) -> tuple[np.ndarray, float]:
    unknowns, identity = later, np.eye(len(later))
    residuals = equations(unknowns, later)
    for _ in range(_NEWTON_STEPS):
        if np.abs(residuals).max() < _SOLVED:
            break
        bumped = [equations(unknowns + _DIFFERENCE * e[:, None, None], later) for e in identity]
        slopes = ((np.array(bumped) - residuals) / _DIFFERENCE).transpose(2, 3, 1, 0)
        step = np.linalg.solve(slopes + 1e-13 * identity, residuals.transpose(1, 2, 0)[..., None])
        step, best = step[..., 0].transpose(2, 0, 1), (residuals**2).sum(axis=0)
        size = np.minimum(1, _LONGEST_STEP / np.abs(step[:3]).max(axis=0))
        for _ in range(_HALVINGS):
            residuals = equations(unknowns - size * step, later)
            if not (worse := ~((residuals**2).sum(axis=0) <= best + _SOLVED**2)).any():
                break
            size = np.where(worse, size / 2, size)
        unknowns = unknowns - size * step  # a node that is stuck at a kink moves off it
        residuals = equations(unknowns, later)
    return unknowns, float(np.abs(residuals).max())


def ergodic_figures(
    transition: np.ndarray,
    grid: np.ndarray,
    later: np.ndarray,
    values: dict[str, np.ndarray],
    multipliers: dict[str, np.ndarray],
    splits: int = 8,
) -> Figures:
    """Figures under the ergodic mass, on a grid whose intervals are each split several times.

    `later` is the state (next regimes, regimes, nodes). Between nodes, it is a lottery over them.
    """
    count = len(transition)
    fine = np.interp(np.arange(splits * (len(grid) - 1) + 1) / splits, np.arange(len(grid)), grid)

    def refined(x: np.ndarray) -> np.ndarray:
        return np.apply_along_axis(lambda row: np.interp(fine, grid, row), -1, x)

    later = refined(np.broadcast_to(later, (count, count, len(grid))))
    place = np.interp(later, fine, np.arange(len(fine)))
    below = np.minimum(place.astype(int), len(fine) - 2)
    chance, size = transition.T[..., None], count * len(fine)
    origin = np.broadcast_to(np.arange(size).reshape(count, -1), place.shape).ravel()
    target = (np.arange(count)[:, None, None] * len(fine) + below).ravel()
    weights = np.r_[(chance * (1 + below - place)).ravel(), (chance * (place - below)).ravel()]
    moves = sparse.csc_array(
        (weights, (np.r_[target, target + 1], np.r_[origin, origin])), (size,) * 2
    )
    mass = iterate(moves.dot, np.ones(size), _SETTLED, most=100_000).reshape(count, -1) / size
    found = {name: moments(mass, refined(x)) for name, x in values.items()}
    return {
        "mean": {name: mean for name, (mean, _) in found.items()},
        "std": {name: std for name, (_, std) in found.items()},
        # A multiplier that is interpolated from one binding node is small over half the interval.
        "binding": {
            n: float((mass * refined(1.0 * (x > 1e-9))).sum()) for n, x in multipliers.items()
        },
    }
