"""One block of a model, compiled and ready to be solved at any points."""

from __future__ import annotations

import copy
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from global_solver.approximation.regime_splines import KnotGrid
from global_solver.kernels.lanes import LANES
from global_solver.kernels.newton import Fit, System, Workspace, solve_points
from global_solver.model.symbols import dated
from global_solver.model.transform.structure import Block
from global_solver.runtime.workers import share_turns
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.time_iteration.today.compilation import compile_block, new_workspace
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.guess import Guess
from global_solver.solvers.time_iteration.today.scaled_block import ScaledBlock
from global_solver.solvers.time_iteration.today.scaling import Scaling, TermScaling

# Newton's method stops after a step this small, which leaves an error near its square.
EXACT = 1e-7
# Waking a thread takes about as long as solving this many points.
_WORTH_A_THREAD = 128


class StaticSystem(ScaledBlock):
    """Today's equations of a block, which determine its variables once expectations are given."""

    def __init__(
        self, first: FirstOrder, block: Block, variables: Scaling, terms: TermScaling
    ) -> None:
        super().__init__(first, block, variables, terms)
        self._compile()
        lags, shocks = variables[self.model.state_index], np.ones(len(self.model.shocks))
        units = np.concatenate([lags.slope, shocks]) / variables.slope[:, None]
        self._first_order = (first.slope * units)[self.unknowns]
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
        terms = np.empty((len(lags), len(self.block.terms)))
        tolerance = precision(expectations, tolerance)
        equip = partial(self._equipped, self._system, self._fit(expectations))
        self._run(self._system, equip, values, lags, shocks, terms, tolerance)
        return terms

    def with_tails(self, tails: float | None) -> StaticSystem:
        """The same equations, in an economy with another bound on its risk."""
        other = copy.copy(self)
        other.model = self.model.with_tails(tails)
        return other

    def guess_through(self, lags: np.ndarray, shocks: np.ndarray, values: np.ndarray) -> Guess:
        """A guess for points like these solved ones."""
        before = self.variables[self.model.state_index].deviation(lags)
        unknowns = self.variables[self.unknowns].deviation(values[:, self.unknowns])
        solved = np.isfinite(unknowns).all(axis=1)
        given = np.hstack([np.where(np.isfinite(before), before, 0.0), shocks])
        model, labels = self.model, np.zeros(given.shape[1], dtype=bool)
        used = set().union(*(equation.residual.free_symbols for equation in self.block.equations))
        for discrete in model.discrete_shocks:
            if dated(discrete.state, -1) not in used:  # the shock alone tells the regime
                given[:, model.states.index(discrete.state)] = 0.0
                labels[len(model.states) + model.shocks.index(discrete.shock)] = True
        return Guess.through(given[solved], unknowns[solved], labels)

    def _fit(self, expectations: Expectations) -> Fit:
        domain, ergodic_set = expectations.domain, expectations.ergodic_set
        risk = self._risk_response @ expectations.central
        return Fit(
            domain.warp,
            np.ascontiguousarray(domain.centre),
            np.ascontiguousarray(domain.matrix),
            np.ascontiguousarray(expectations.trend),
            expectations.interpolant,
            ergodic_set.guess if ergodic_set else Guess.linear(self._first_order, risk),
            expectations.solves,
        )

    def _compile(self) -> None:
        self._system, self._risk_response = compile_block(self)

    def _run(
        self,
        system: System,
        equip: Callable[[], tuple[Any, Workspace]],
        values: np.ndarray,
        lags: np.ndarray,
        shocks: np.ndarray,
        terms: np.ndarray,
        tolerance: float,
    ) -> None:
        """Share `newton.solve_points` among the threads."""
        lags, shocks, own = (np.require(x, float, ["C", "W"]) for x in (lags, shocks, values))
        taken = np.zeros(1, np.int64)

        def work(_turn: int) -> None:
            solve_points(system, *equip(), own, lags, shocks, terms, tolerance, taken)

        share_turns(work, min(-(-len(lags) // LANES), len(values) * len(lags) // _WORTH_A_THREAD))
        if own is not values:
            values[...] = own

    def _equipped(self, system: System, fit: Fit) -> tuple[Any, Workspace]:
        """What gives the kernels their expectations, and this thread's arrays, which are kept."""
        kept, rows = getattr(self._per_thread, "workspace", None), fit.interpolant.scratch_rows
        if kept is None or len(kept.scratch) < rows:
            kept = new_workspace(system, self._first_order.shape[1], rows)
            self._per_thread.workspace = kept
        return fit, kept


def precision(fit: Expectations, tolerance: float) -> float:
    """The tolerance that Newton's method needs on this fit. An infinite one is a single step.

    Lines through knots may be steep, so that a short step on one says little of the next.
    """
    return EXACT if isinstance(fit.places, KnotGrid) and tolerance < np.inf else tolerance
