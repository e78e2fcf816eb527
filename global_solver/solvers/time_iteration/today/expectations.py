"""What the solver iterates on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.interpolant import Grid, Interpolant
from global_solver.solvers.time_iteration.fixed_point.anderson import Secants


@dataclass(frozen=True, eq=False)
class Expectations:
    """What the first-order solution misses of a block's expectations, at the nodes of a grid.

    `secants` are from the iteration that found the values, and speed up another on that grid.
    """

    domain: Domain
    grid: Grid
    values: np.ndarray
    secants: Secants | None = None

    @cached_property
    def interpolant(self) -> Interpolant:
        return self.grid.fit(self.values)

    @cached_property
    def central(self) -> np.ndarray:
        """The values at the node nearest the box's centre."""
        return self.values[np.abs(self.grid.nodes).sum(axis=1).argmin()]

    @property
    def states(self) -> np.ndarray:
        """The nodes, as deviations of the post-decision states."""
        return self.domain.from_box(self.grid.nodes)
