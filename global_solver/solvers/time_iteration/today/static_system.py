"""One block of a model, compiled and ready to be solved at any points."""

from __future__ import annotations

import threading

import numpy as np

from global_solver.model.structure import Block
from global_solver.simd.lanes import LANES
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.today.compilation import compile_block, new_workspace
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.newton import Workspace, solve_points
from global_solver.solvers.time_iteration.today.scaled_block import ScaledBlock
from global_solver.solvers.time_iteration.today.scaling import Scaling
from global_solver.workers import share_turns

# Newton's method stops after a step this small, which leaves an error near its square.
EXACT = 1e-7
# Waking a thread takes about as long as solving this many points.
_WORTH_A_THREAD = 128


class StaticSystem(ScaledBlock):
    """Today's equations of a block, which determine its variables once expectations are given."""

    def __init__(
        self, first: FirstOrder, block: Block, variables: Scaling, terms: Scaling | None = None
    ) -> None:
        super().__init__(first, block, variables, terms)
        self._system, self._risk_response = compile_block(self)
        self._per_thread = threading.local()

    def solve(
        self,
        expectations: Expectations,
        values: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
        tolerance: float = EXACT,
    ) -> np.ndarray:
        """Complete `values` in place, as `newton.solve_points` does, and return the terms."""
        domain, interpolant = expectations.domain, expectations.interpolant
        risk = self._risk_response @ expectations.central
        fitted = domain.centre, np.ascontiguousarray(domain.matrix), interpolant, risk
        terms = np.empty((len(lags), len(self.block.terms)))
        lags, shocks, own = (np.require(x, float, ["C", "W"]) for x in (lags, shocks, values))

        def work(*turn: int) -> None:
            space = self._workspace(interpolant.scratch_rows)
            solve_points(self._system, fitted, space, own, lags, shocks, terms, tolerance, *turn)

        share_turns(work, min(-(-len(lags) // LANES), len(values) * len(lags) // _WORTH_A_THREAD))
        if own is not values:
            values[...] = own
        return terms

    def _workspace(self, scratch_rows: int) -> Workspace:
        """This thread's arrays, kept from call to call."""
        kept = getattr(self._per_thread, "workspace", None)
        if kept is None or len(kept.scratch) < scratch_rows:
            kept = self._per_thread.workspace = new_workspace(self._system, scratch_rows)
        return kept
