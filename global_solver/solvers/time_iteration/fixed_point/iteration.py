"""Time iteration to a fixed point, with safeguarded Anderson acceleration."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from global_solver.approximation.anderson import Anderson
from global_solver.approximation.regression import FittedGrid
from global_solver.approximation.smolyak import SparseGrid
from global_solver.solvers.time_iteration.fixed_point.time_step import (
    FEW_NODES,
    TimeStep,
    stand_out,
)
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.record.journal import Attempt
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.static_system import EXACT

# An accelerated iterate is rejected if its change is this many times the last one. Less is no
# cause: far nodes magnify an error that the next steps remove.
_SETBACK = 100.0
# The iteration has stalled when this many steps do not halve the change.
_PATIENCE = 40
# A slow root hides a large error behind a small change. So the accelerated step, which estimates
# that error, must be within this many tolerances too, unless the change is this much smaller.
_LEEWAY, _SLOWEST = 20.0, 100.0
# Newton's error is near the square of its last step, so early iterations need few steps.
_LOOSEST_NEWTON = 1e-3


def iterate(
    step: TimeStep,
    expectations: Expectations,
    tolerance: float,
    max_iterations: int,
    attempt: Attempt,
    report: Callable[[float], None],
    *,
    prune: bool = False,
) -> Expectations:
    """Expectations that one more step changes by less than `tolerance` at every node.

    One far node can hold up a whole sparse grid, or lead a fitted one astray, so a few may be
    pruned. Where many do not settle, the fault is not theirs.
    """
    watch, least = _Watch(max_iterations), (1 - FEW_NODES) * len(expectations.values)
    while True:
        try:
            return _accelerated(step, expectations, tolerance, watch, attempt, report)
        except StepFailure as failure:
            grid, may_prune = expectations.grid, prune and watch.can_restart
            if not (may_prune and isinstance(grid, SparseGrid | FittedGrid)):
                raise
            if not (failure.stalled or expectations.fitted):
                raise
            best, spoilers = watch.restart()
            grid, kept = grid.without(spoilers)
            if kept.sum() < least:
                raise
        expectations = replace(best, grid=grid, values=best.values[kept], secants=None)
        step = step.at(expectations.states)


def _accelerated(
    step: TimeStep,
    expectations: Expectations,
    tolerance: float,
    watch: _Watch,
    attempt: Attempt,
    report: Callable[[float], None],
) -> Expectations:
    anderson = Anderson(expectations.values.size, earlier=expectations.secants)
    plain, change = expectations.values, np.inf
    while True:
        accelerated = expectations.values is not plain
        try:
            precision = np.clip(0.1 * np.sqrt(change), EXACT, _LOOSEST_NEWTON)
            image = attempt.step(partial(step, expectations, precision, tentative=accelerated))
            residual = image - expectations.values
            if accelerated and np.abs(residual).max() > _SETBACK * change:
                raise StepFailure("an accelerated step made things worse")
        except StepFailure:
            if not accelerated:
                raise
            anderson.restart()
            step.forget()
            expectations = replace(expectations, values=plain)
            continue
        plain, change = image, float(np.abs(residual).max())
        report(change)
        proposal = anderson.propose(image, residual)
        remaining = np.abs(proposal - expectations.values).max() if anderson.informed else np.inf
        if max(change, min(remaining / _LEEWAY, _SLOWEST * change)) < tolerance:
            return replace(expectations, secants=anderson.secants)
        watch.check(step, expectations, residual)
        expectations = replace(expectations, values=proposal)


class _Watch:
    """Ends an iteration that is getting nowhere."""

    def __init__(self, max_iterations: int) -> None:
        self._most, self._count = max_iterations, 0
        self._milestone = np.inf

    @property
    def can_restart(self) -> bool:
        """Whether a step has been seen since the last start, and steps are left."""
        return self._milestone < np.inf and self._count < self._most

    def restart(self) -> tuple[Expectations, np.ndarray]:
        """The last iterate that gained, and the nodes that have stood out since."""
        self._milestone = np.inf
        return self._best, stand_out(np.mean(self._since, axis=0))[:, 0]

    def check(self, step: TimeStep, expectations: Expectations, residual: np.ndarray) -> None:
        self._count += 1
        change = np.abs(residual).max()
        if change < self._milestone / 2:
            self._milestone, self._best, self._since = change, expectations, list[np.ndarray]()
        self._since.append(np.abs(residual))
        if self._count >= self._most:
            reason = f"the change was still {change:.1e} after {self._count} iterations"
            raise step.unsettled(residual, reason)
        if len(self._since) > _PATIENCE:
            reason = f"the iteration stopped converging, at a change of {change:.1e}"
            raise step.unsettled(residual, reason, stalled=True)
