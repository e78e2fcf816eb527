"""What the solver iterates on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from global_solver.approximation.anderson import Linearisation, Secants
from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid, Interpolant, interpolate
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.approximation.regimes import RegimeGrid
from global_solver.solvers.time_iteration.today.guess import Guess

# Nearer to a box's edge than this, tomorrow is often beyond it.
_WELL_INSIDE = 0.7


class ErgodicSet(NamedTuple):
    """Where an economy lives that is far from its steady state.

    Attributes
    ----------
    guess
        For today's equations there.
    lags
        Rows from its ergodic distribution, at which simulations start.
    wide, risk_adjusted
        The lags at which the paths under larger shocks stand, and the risk-adjusted ones.
    mixing_time
        For how many periods the paths must run to settle; infinite while they still stray.
    age
        How often the paths have been moved on, which gives them new shocks each time.
    """

    guess: Guess
    lags: np.ndarray
    wide: np.ndarray
    risk_adjusted: np.ndarray
    mixing_time: float
    age: int = 0


@dataclass(frozen=True, eq=False)
class Expectations:
    """A block's scaled expectations: `trend` times the scaled states, plus a fit through `values`.

    Attributes
    ----------
    trend
        A polynomial levels off beyond its box, and this goes on.
    ergodic_set
        None near the steady state, where first order serves instead.
    secants
        From the iteration that found the values. They speed up another on that grid.
    solves
        False for a start that is only a guess of today's values, and solves no equation.
    """

    domain: Domain
    grid: Grid
    values: np.ndarray
    trend: np.ndarray
    ergodic_set: ErgodicSet | None = None
    secants: Secants | Linearisation | None = None
    solves: bool = True

    @cached_property
    def interpolant(self) -> Interpolant:
        return self.grid.fit(self.values)

    @cached_property
    def central(self) -> np.ndarray:
        """The values at the place nearest the domain's centre, averaged over the regimes."""
        place = np.abs(self.places.nodes).sum(axis=1).argmin()
        regimes = len(self.values) // self.size
        return np.asarray(self.values[place * regimes : (place + 1) * regimes].mean(axis=0))

    @property
    def places(self) -> Grid:
        """The grid of the continuous states, which all regimes share."""
        return self.grid.places if isinstance(self.grid, RegimeGrid) else self.grid

    @property
    def size(self) -> int:
        """The number of nodes in each regime."""
        return len(self.values) // (self.grid.regimes if isinstance(self.grid, RegimeGrid) else 1)

    @property
    def scattered(self) -> bool:
        return isinstance(self.places, ScatteredGrid | KnotGrid)

    @property
    def risk_adjusted(self) -> bool:
        """Whether the nodes reach out to where prices look."""
        return self.ergodic_set is not None and len(self.ergodic_set.risk_adjusted) > 0

    @property
    def solved(self) -> bool:
        """Whether these are more than the rule that a solve starts from."""
        return len(self.values) > 1

    @property
    def states(self) -> np.ndarray:
        """The nodes, as deviations of the post-decision states."""
        return self.domain.from_box(self.grid.nodes)

    @property
    def extent(self) -> tuple[np.ndarray, np.ndarray]:
        """The least and the greatest deviation of each state in the domain."""
        if self.scattered:
            return self.states.min(axis=0), self.states.max(axis=0)
        return self.domain.extent

    def covers(self, states: np.ndarray) -> np.ndarray:
        """Whether each point is in the box, or else within the range of the nodes on every axis."""
        if not self.scattered:
            return self.domain.contains(states)
        points, nodes = self.domain.to_box(states), self.grid.nodes
        beyond = np.maximum(nodes.min(axis=0) - points, points - nodes.max(axis=0))
        # An atom at a bound has a node only near it.
        return (beyond <= 0.02 * np.ptp(nodes, axis=0)).all(axis=-1)

    def surely_covers(self, states: np.ndarray) -> np.ndarray:
        """Whether each point is well inside the box, or as near to a node as most nodes are."""
        points, grid = self.on_places(states), self.places
        if not isinstance(grid, ScatteredGrid):
            return (np.abs(points) <= (1.0 if self.scattered else _WELL_INSIDE)).all(axis=-1)
        near = np.isfinite(points).all(axis=-1)
        near[near] = grid.nearest(points[near])[0] <= grid.spacing
        return np.asarray(near)

    def on_places(self, states: np.ndarray) -> np.ndarray:
        """The coordinates of deviations (..., states) in the grid of `places`."""
        return self.domain.to_box(states)[..., : self.places.nodes.shape[1]]

    def shifted(self, change: np.ndarray) -> Expectations:
        """These expectations, with a `change` (terms,) added everywhere."""
        return replace(self, values=self.values + change)

    def at(self, states: np.ndarray) -> np.ndarray:
        """The scaled expectations at given deviations."""
        return states @ self.trend.T + interpolate(self.interpolant, self.domain.to_box(states))
