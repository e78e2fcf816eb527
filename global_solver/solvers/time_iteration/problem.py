"""One block to be solved, and how an attempt at it can fail."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.integration import Integrator
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH, GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import StaticSystem


@dataclass(frozen=True, eq=False)
class Problem:
    """A block to be solved after the `earlier` ones, with a level of `quadrature`."""

    system: StaticSystem
    earlier: GlobalPolicy
    quadrature: int

    @property
    def name(self) -> str:
        """How messages refer to the block."""
        return "read-outs" if self.earlier.systems else "core"

    def earlier_values(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Today's values (points, variables) in the earlier blocks, and NaN in the others."""
        if self.earlier.systems:
            return self.earlier(lags, shocks)
        return np.full((len(lags), len(self.system.model.all_variables)), np.nan)

    def policy(self, expectations: Expectations) -> GlobalPolicy:
        """The decision rule that given expectations imply, exact enough to measure its errors."""
        return replace(self.earlier.extended(self.system, expectations), tolerance=ROUGH / 10)

    def integrator(self, expectations: Expectations) -> Integrator:
        """Quadrature that is split at the kinks of that rule."""
        return Integrator(self.policy(expectations), self.quadrature)


class StepFailure(Exception):
    """Time iteration broke down: at `lags` and `shocks`, and in `term`, where these are known."""

    def __init__(
        self,
        reason: str,
        lags: ArrayLike | None = None,
        shocks: ArrayLike | None = None,
        term: int | None = None,
    ) -> None:
        super().__init__(reason)
        self.lags, self.shocks = map(_if_known, (lags, shocks))
        self.term = term


def _if_known(values: ArrayLike | None) -> np.ndarray | None:
    array = np.array(np.nan if values is None else values, dtype=float)
    return None if array.size and np.isnan(array).all() else array
