"""Driving the step of time iteration to its fixed point.

With r the step's residual and J its derivative, each move solves ((1 + 1/dt) I - J) move = r.
That goes about dt periods of time iteration at once (pseudo-transient continuation; Kelley and
Keyes, 1998). A small dt finds the equilibrium that time iteration would, and a large one is
Newton's method, which no slow root holds up. J costs several steps, so it is left out, and
Anderson's method takes its place, for as long as that gains faster.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from global_solver.approximation.anderson import Anderson
from global_solver.solvers.time_iteration.budget import Budget, pass_work
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH
from global_solver.solvers.time_iteration.today.static_system import EXACT

# dt is multiplied by at least this after a gain, and divided by its square after a setback.
_PACE = 3.0
# Below this dt, not even damped time iteration gets anywhere.
_SHORTEST = 0.02
# GMRES solves for a move to this share of the residual, and its products times the nodes are at
# most the second number.
_FORCING, _MOST_WORK = 3e-3, 150_000
# This many moves with J must halve the residual.
PATIENCE = 12
# J costs about this many steps, and one more for each term. Anderson's must gain a digit in those.
_COST = 4
# Placing nodes and measuring their error take about this many passes over their outcomes.
_PLACING = 12
# A slow root hides a large error behind a small residual. So the next move, which estimates that
# error, must be within this many tolerances too.
_LEEWAY = 20.0


class Iteration:
    """The search for a fixed point on given nodes, from `fit`.

    Attributes
    ----------
    fit, residual
        The last iterate that was accepted, and the change (nodes, terms) that the step makes to it.
    dt
        None as long as J is left out. One that is given is the most that the first move takes.
    """

    def __init__(
        self, step: TimeStep, fit: Expectations, budget: Budget, dt: float | None = None
    ) -> None:
        self.step, self.fit, self.dt, self._budget = step, fit, dt, budget
        self.residual = step.residual(fit, ROUGH)
        self._work = pass_work(
            fit, fit.size, step.size * len(fit.values) // (fit.size * step.group)
        )
        budget.spend(_PLACING * self._work)
        self._anderson = Anderson(fit.values.size, earlier=fit.secants)
        self._derivative: Callable[[np.ndarray], np.ndarray] | None = None
        self._sizes, self._best = [self._size], fit
        if dt:
            self._take_up_derivative(dt)
        else:
            self._proposal = self._anderson.propose(fit.values + self.residual, self.residual)

    def converge(
        self,
        tolerance: float,
        most: int,
        rounding: float = 0.0,
        note: Callable[[Expectations], None] | None = None,
    ) -> Expectations:
        """Expectations that one more step changes by less than `tolerance` at every node.

        A fit magnifies rounding errors, so a change below `rounding` will do once a move fails to
        cut it. `note` is given each iterate. Raises StepFailure if the moves stop gaining, or if
        the `most` of them are not enough.
        """
        for _ in range(most):
            if note:
                note(self.fit)
            self._budget.count_step(self.step.problem, self.fit.size, self.change)
            at_floor = bool(self.dt) and self.change < rounding and self._gain_over(1) < 2
            if at_floor or self._has_converged(tolerance):
                return replace(self.fit, secants=None if self.dt else self._anderson.secants)
            self._budget.spend(self._work * (2 + bool(self.dt) * self.residual.shape[1]))
            if self.dt:
                self._move_with_derivative(self.dt)
            else:
                self._move_by_anderson()
        reason = f"the change was still {self.change:.1e} after {most} iterations"
        raise self.step.unsettled(self.residual, reason)

    @property
    def change(self) -> float:
        """The largest change that the step makes at a node."""
        return float(np.abs(self.residual).max())

    @property
    def may_repel(self) -> bool:
        """Whether the moves leave room for a root above 1, which Anderson's would have learnt."""
        return bool(self.dt) or self._anderson.largest_root > 1

    def derivative(self) -> Callable[[np.ndarray], np.ndarray]:
        """J at the current iterate or very near it, as a function."""
        self._derivative = self._derivative or self.step.derivative(self.fit)
        return self._derivative

    @property
    def _size(self) -> float:
        return float(np.linalg.norm(self.residual))

    def _has_converged(self, tolerance: float) -> bool:
        if self.dt or self.change < tolerance / _LEEWAY**2:
            return self.change < tolerance
        ahead = np.abs(self._proposal - self.fit.values).max()
        return self._anderson.informed and max(self.change, ahead / _LEEWAY) < tolerance

    def _move_by_anderson(self) -> None:
        """Take Anderson's proposal, and turn to J if that is undefined or gains too slowly."""
        fit = replace(self.fit, values=self._proposal)
        with suppress(StepFailure):
            self.fit, self.residual = fit, self.step.residual(fit, _precision(self.change))
            self._best = fit if self._size < min(self._sizes) else self._best
            self._sizes.append(self._size)
            if self._gain_over(_COST + fit.values.shape[1]) > 10:
                self._proposal = self._anderson.propose(fit.values + self.residual, self.residual)
                return
        if fit is not self._best:
            self.fit, self.residual = self._best, self.step.residual(self._best)
        self._take_up_derivative(math.inf)

    def _take_up_derivative(self, longest: float) -> None:
        """The first dt would change the expectations by a half on average, if J were 1."""
        self.dt = min(longest, max(1 / (2 * np.abs(self.residual).mean() + EXACT), 1.0))
        self._sizes = [self._size]

    def _move_with_derivative(self, dt: float) -> None:
        """Try a move, and keep it unless the step is then undefined or its residual doubles."""
        move, trial = self._move(dt), self.step.copy()
        fit = replace(self.fit, values=self.fit.values + move)
        try:
            residual = trial.residual(fit, _precision(_FORCING * self.change))
            gain = self._size / max(float(np.linalg.norm(residual)), np.finfo(float).tiny)
            if gain < 1 / 2:
                raise trial.unsettled(residual, f"the iteration diverged from {self.change:.1e}")
        except StepFailure:
            self.dt = min(dt, 1 / _FORCING) / _PACE**2
            if self.dt < _SHORTEST:
                raise
        else:
            self.step, self.fit, self.residual = trial, fit, residual
            self.dt = dt * max(_PACE, gain) if gain > 1 else dt
            if np.abs(move).max() > _FORCING or gain < _PACE:
                self._derivative = None
        self._sizes.append(self._size)
        if self._gain_over(PATIENCE) < 2:
            reason = f"the iteration stopped converging, at a change of {self.change:.1e}"
            raise self.step.unsettled(self.residual, reason)

    def _move(self, dt: float) -> np.ndarray:
        derivative, shape = self.derivative(), self.residual.shape

        def product(move: np.ndarray) -> np.ndarray:
            self._budget.spend(self._work / 3)
            self._budget.check()
            return (1 + 1 / dt) * move - derivative(move.reshape(shape)).ravel()

        # A short move is only a step on the way, and need not be exact.
        forcing = min(max(1 / dt, _FORCING), 0.1)
        matrix = LinearOperator((self.residual.size,) * 2, product, dtype=float)
        wanted = self.residual.ravel()
        move, _ = gmres(
            matrix,
            wanted,
            rtol=forcing,
            restart=max(_MOST_WORK // self.fit.size, 4 * PATIENCE),
            maxiter=1,
        )
        return np.asarray(move).reshape(shape)

    def _gain_over(self, moves: int) -> float:
        """By what factor the last so many moves have cut the residual; infinite before so many."""
        least = max(min(self._sizes), np.finfo(float).tiny)
        return min(self._sizes[:-moves], default=math.inf) / least


def _precision(change: float) -> float:
    """The tolerance of Newton's method on today's equations, whose error is near its square."""
    return min(max(math.sqrt(change) / 10, EXACT), ROUGH)
