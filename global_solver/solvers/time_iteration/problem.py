"""One block to be solved, and how an attempt at it can fail."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.integration import Integrator
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# Newton's tolerance while checking a stage. It leaves errors near its square, 1e-8.
_WORKING_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Problem:
    """A block to be solved, after the `earlier` ones, with all shocks multiplied by `scale`.

    `earlier_paths` are those blocks' values in a stage's simulation at full shocks.
    """

    system: StaticSystem
    earlier: GlobalPolicy
    quadrature: int
    scale: float = 1.0
    earlier_paths: np.ndarray | None = None

    @property
    def name(self) -> str:
        """How messages refer to the block."""
        return "read-outs" if self.earlier.systems else "core"

    def earlier_values(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Today's values in the earlier blocks, and NaN in the others."""
        if self.earlier.systems:
            return self.earlier(lags, shocks)
        return np.full((len(lags), len(self.system.model.all_variables)), np.nan)

    def policy(self, expectations: Expectations) -> GlobalPolicy:
        """The decision rule that given expectations imply."""
        return replace(
            self.earlier.extended(self.system, expectations), tolerance=_WORKING_TOLERANCE
        )

    def integrator(self, expectations: Expectations) -> Integrator:
        """Quadrature that is split at the kinks of that rule."""
        return Integrator(self.policy(expectations), self.quadrature, self.scale)


class StepFailure(Exception):
    """Time iteration broke down: at `lags` and `shocks`, and in `term`, where these are known.

    It has `stalled` if the steps stopped gaining before they were used up.
    """

    def __init__(
        self,
        reason: str,
        lags: ArrayLike | None = None,
        shocks: ArrayLike | None = None,
        term: int | None = None,
        stalled: bool = False,
    ) -> None:
        super().__init__(reason)
        self.lags, self.shocks = (None if x is None else np.array(x) for x in (lags, shocks))
        self.term, self.stalled = term, stalled

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments as plain data."""
        lags, shocks = (None if x is None else x.tolist() for x in (self.lags, self.shocks))
        place = {"lags": lags, "shocks": shocks, "term": self.term}
        return {"reason": str(self), **place, "stalled": self.stalled}
