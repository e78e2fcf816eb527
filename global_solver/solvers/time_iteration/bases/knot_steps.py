"""Steps of time iteration on knots, which do without those that have no solution."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.approximation.domain import Domain
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.solvers.time_iteration.bases.basis import Placed
from global_solver.solvers.time_iteration.budget import Budget, pass_work
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH


class Trials:
    """One step from the expectations `before`, at more and more places of the continuous state."""

    def __init__(self, problem: Problem, before: Expectations, budget: Budget) -> None:
        self._problem, self._before, self._budget = problem, before, budget
        self._integrator = problem.integrator(before)
        self._steps, self._images = list[TimeStep](), list[np.ndarray]()

    def __call__(self, places: np.ndarray) -> np.ndarray:
        """The scaled expectations (places, regimes x terms), with NaN where they are undefined."""
        self._budget.check()
        states = self._problem.system.regimes.states(places[:, None])
        self._steps.append(step := TimeStep.at(self._problem, self._integrator, states))
        self._images.append(step(self._before))
        return self._images[-1].reshape(len(places), -1)

    def placed(self, chosen: np.ndarray) -> Placed:
        """Knots at some of all those places, in increasing order, if they have a solution."""
        values = np.vstack(self._images)
        step = TimeStep.joined(self._steps, np.arange(len(values)))
        step, fit = _through(step, values, chosen, self._before)
        while not np.isfinite(image := step(fit, ROUGH)).all():
            step, fit = _through(step, fit.values + 0 * image, np.arange(fit.size), fit)
        return Placed(step, fit)

    def at(self, places: np.ndarray) -> Placed:
        """Knots at increasing `places`, which are the first to be tried."""
        return self.placed(np.arange(len(self(places))))


def stepped(placed: Placed, budget: Budget, periods: int) -> Placed:
    """The expectations so many periods further from the end."""
    step, fit = placed
    for _ in range(periods):
        values = step(fit, ROUGH)
        budget.spend(pass_work(fit, fit.size, step.size))
        budget.count_step(step.problem, fit.size, np.abs(np.nan_to_num(values - fit.values)).max())
        if np.isfinite(values).all():
            fit = replace(fit, values=values)
        else:
            step, fit = _through(step, values, np.arange(fit.size), fit)
    return Placed(step, fit)


def _through(step: TimeStep, values: np.ndarray, chosen: np.ndarray, like: Expectations) -> Placed:
    """Knots at those `chosen` places of a step whose nodes all have `values`."""
    regimes = step.problem.system.regimes
    defined = np.isfinite(values).reshape(len(values) // regimes.count, -1).all(axis=1)
    if len(chosen := chosen[defined[chosen]]) < 2:
        step.defined(values)
        raise StepFailure("a line needs a budget of at least 2 nodes")
    step = TimeStep.joined([step], rows := regimes.rows(chosen))
    places = step.states[:: regimes.count, regimes.continuous]
    domain = Domain.from_bounds(np.eye(1), places[0], places[-1])
    domain, grid = regimes.widened(domain, KnotGrid(domain.to_box(places)))
    return Placed(step, Expectations(domain, grid, values[rows], 0 * like.trend, like.ergodic_set))
