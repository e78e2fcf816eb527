"""The Markov chains among a block's states. Each of their regimes has a fit of its own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.approximation.regimes import RegimeGrid
from global_solver.approximation.smolyak import SparseGrid
from global_solver.approximation.warp import Warp
from global_solver.solvers.time_iteration.today.expectations import Expectations


@dataclass(frozen=True, eq=False)
class Regimes:
    """A place is a point of the `continuous` states. Without chains there is one regime.

    Attributes
    ----------
    continuous
        A mask of the block's states.
    levels
        For each of the others, the deviations that it can take, in increasing order.
    """

    continuous: np.ndarray
    levels: tuple[np.ndarray, ...]

    @property
    def count(self) -> int:
        return len(self._points)

    @property
    def axes(self) -> int:
        """The number of continuous states."""
        return int(self.continuous.sum())

    def states(self, places: np.ndarray) -> np.ndarray:
        """Each place in every regime: (places x regimes, states)."""
        states = np.empty((len(places), self.count, len(self.continuous)))
        states[..., self.continuous], states[..., ~self.continuous] = places[:, None], self._points
        return states.reshape(len(places) * self.count, -1)

    def rows(self, places: np.ndarray) -> np.ndarray:
        """The rows of `states` that belong to some of its places, which are given by number."""
        return (self.count * places[:, None] + np.arange(self.count)).ravel()

    def number(self, states: np.ndarray) -> np.ndarray:
        """The regime that each row of states is in."""
        number = np.zeros(len(states), dtype=np.int64)
        for levels, x in zip(self.levels, states[:, ~self.continuous].T, strict=True):
            number = number * len(levels) + np.searchsorted((levels[1:] + levels[:-1]) / 2, x)
        return number

    def is_complete(self, states: np.ndarray) -> bool:
        """Whether rows of states are some places, each in every regime."""
        if not self.levels:
            return True
        if len(states) % self.count:
            return False
        return np.allclose(states, self.states(states[:: self.count, self.continuous]), 0, 1e-12)

    def widened(self, domain: Domain, grid: Grid) -> tuple[Domain, Grid]:
        """A domain and a grid of places, with the chains added as their last axes."""
        if not self.levels:
            return domain, grid
        assert isinstance(grid, SparseGrid | ScatteredGrid | KnotGrid)
        own, axes = self.continuous, len(domain.centre)
        lower, upper = self._points[[0, -1]]
        centre, matrix, warp = np.empty(len(own)), np.zeros((len(own),) * 2), Warp.none(len(own))
        centre[own], matrix[:axes, own] = domain.centre, domain.matrix
        centre[~own], matrix[axes:, ~own] = (lower + upper) / 2, np.diag(2 / (upper - lower))
        warp.pivot[own], warp.width[own] = domain.warp
        levels = tuple(2 * (x - x[0]) / (x[-1] - x[0]) - 1 for x in self.levels)
        return Domain(centre, matrix, warp), RegimeGrid(grid, levels)

    def narrowed(self, domain: Domain) -> Domain:
        """The domain of the places, from one whose last axes are the chains."""
        own = self.continuous
        warp = Warp(domain.warp.pivot[own], domain.warp.width[own])
        return Domain(domain.centre[own], domain.matrix[: own.sum(), own], warp)

    def moved_here(self, fit: Expectations) -> Expectations:
        """The fit of another calibration, whose chains may have other values."""
        if not isinstance(fit.grid, RegimeGrid):
            return fit
        domain, grid = self.widened(self.narrowed(fit.domain), fit.grid.places)
        return replace(fit, domain=domain, grid=grid)

    @cached_property
    def _points(self) -> np.ndarray:
        return np.array([*product(*self.levels)])
