"""Polynomials or splines on a box around the simulated states."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from global_solver.approximation.regression import regression_slopes
from global_solver.solvers.time_iteration.bases.basis import (
    OPENING_TOLERANCE,
    Basis,
    Placed,
    check_tomorrow,
    opening_nodes,
)
from global_solver.solvers.time_iteration.bases.box import place_box
from global_solver.solvers.time_iteration.bases.grids import build_grid, check_memory, planned_nodes
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import Iteration
from global_solver.solvers.time_iteration.problem import Problem
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH


@dataclass(frozen=True)
class Polynomials:
    """The Basis of the kind that the settings ask for: by default, adaptive Smolyak-Chebyshev.

    Without a first-order solution that is near the economy, an `explorer` finds it first.
    A `shallow` box leaves out the deepest spells at a bound. It also holds any `visits`.
    """

    settings: GridSettings
    explorer: Basis | None = None
    shallow: bool = False
    visits: Visits | None = None

    @property
    def explores(self) -> bool:
        return self.explorer is not None

    def open(self, start: Stage, budget: Budget) -> Stage:
        """Rough solutions on small adaptive grids, whatever kind the settings ask for.

        The first is quadratic. If the next would be over four times as large, another lies between.
        """
        stage = self.explorer.open(start, budget) if self.explorer else start
        settings = replace(self.settings, kind="smolyak", level=None, points=None)
        adaptive = replace(self, settings=settings)
        first = min(opening_nodes(start.problem.system.regimes.axes), settings.max_nodes)
        usual = min(settings.nodes, settings.max_nodes)
        tolerance = max(OPENING_TOLERANCE, settings.tolerance)
        for nodes in [first, math.isqrt(first * usual)] if usual > 4 * first else [first]:
            states = start.problem.system.states_of(stage.short_sample.values)
            placed = adaptive._around(states, start.problem, stage, nodes, budget)
            iteration = Iteration(*placed, budget, math.inf if stage.slow else None)
            fit = iteration.converge(tolerance, settings.max_iterations)
            far = not stage.fit.solved or stage.risk_adjusted is not None
            stage = replace(start, fit=fit, slow=bool(iteration.dt), looks_far=far)
            tolerance = max(tolerance / 100, settings.tolerance)
        return stage

    def place(self, problem: Problem, previous: Stage, nodes: int, budget: Budget) -> Placed:
        return self._around(previous.states, problem, previous, nodes, budget)

    def _around(
        self, states: np.ndarray, problem: Problem, previous: Stage, nodes: int, budget: Budget
    ) -> Placed:
        """A grid on a box around simulated `states`, through one step from the `previous` stage."""
        system, before, settings = problem.system, previous.fit, self.settings
        regimes = system.regimes
        integrator = previous.integrator.at_level(problem.quadrature)
        check_memory(system, integrator, planned_nodes(system, nodes, settings))
        precision = np.sqrt(settings.tolerance) / 10 if before.solved else ROUGH
        trend = regression_slopes(states, before.at(states)) if before.scattered else before.trend
        if before.solved and previous.errors_far_out.total > settings.target_error:
            assert previous.risk_adjusted
            states = np.vstack([states, system.states_of(previous.risk_adjusted.points.values)])
        visited = (
            system.states_of(self.visits.points(previous.policy).values)
            if self.visits
            else states[:0]
        )
        box = place_box(system, states, visited, before, settings, self.shallow)
        steps = list[TimeStep]()

        def one_step(points: np.ndarray) -> np.ndarray:
            """Beyond its first nodes, an adaptive grid does without those that have no tomorrow."""
            budget.check()
            at = regimes.states(box.domain.from_box(points))
            steps.append(step := TimeStep.at(problem, integrator, at))
            image = step(before, precision)
            if len(steps) == 1 or not settings.adaptive:
                step.defined(image)
            return (image - step.states @ trend.T).reshape(len(points), -1)

        grid, values, rows = build_grid(box, one_step, nodes, settings)
        rows, values = regimes.rows(rows), values.reshape(-1, len(trend))
        left_out = len(rows) < sum(len(step.states) for step in steps)
        if left_out and before.solved and not system.model.tails:
            check_tomorrow(problem, integrator, before, states)
        fit = Expectations(*regimes.widened(box.domain, grid), values, trend, before.ergodic_set)
        return Placed(TimeStep.joined(steps, rows), fit)
