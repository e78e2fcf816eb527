"""Splines through scattered nodes, which follow the economy to wherever it lives."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from global_solver.analysis.simulation import PATHS, burn_in_periods, typical_lags
from global_solver.approximation.radial import ScatteredGrid
from global_solver.approximation.regression import regression_slopes
from global_solver.kernels.lanes import LANES
from global_solver.solvers.time_iteration.bases.basis import (
    OPENING_TOLERANCE,
    Placed,
    check_tomorrow,
    opening_nodes,
)
from global_solver.solvers.time_iteration.bases.box import FURTHEST_SIMULATED
from global_solver.solvers.time_iteration.bases.grids import check_memory
from global_solver.solvers.time_iteration.bases.selection import CANDIDATES, scatter
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import PATIENCE, Iteration
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.sampling.paths import Paths, move_paths
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.sampling.within_bounds import paths_within
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import PERIODS, Stage
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import ErgodicSet, Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# The paths go on for this many periods in the first round, and then twice as long each time.
# They must have settled after so many rounds.
_FIRST_PERIODS, _MOST_ROUNDS = 3, 20
# No path runs for more periods than this in order to forget its start.
_LONGEST = 20_000
# They have settled if they leave the trust region in less than this share of periods.
_SELDOM = 3e-4


@dataclass(frozen=True)
class ScatteredNodes:
    """A Basis whose nodes are economies that occur, of themselves or after any `visits`."""

    settings: GridSettings
    visits: Visits | None = None
    explores = True

    def open(self, start: Stage, budget: Budget) -> Stage:
        """Solve on a few nodes, move the paths on, and repeat until they have settled.

        While the domain grows, outcomes lie beyond the nodes, and the values are extrapolated. They
        may then describe a bubble, which later steps would feed. So such a round keeps only
        the places of the last, and iterates again from the `start`, which has none.
        """
        problem, periods, elapsed = start.problem, _FIRST_PERIODS, 0.0
        if problem.earlier.systems:  # the core has found the economy
            known = problem.earlier.expectations[0].ergodic_set
            periods, elapsed = (
                PERIODS // 2,
                known.mixing_time if known and known.mixing_time < np.inf else 0.0,
            )
        nodes = min(3 * opening_nodes(problem.system.regimes.axes), self.settings.max_nodes)
        stage = Stage(problem, self._follow(problem, start, nodes, periods, None, budget).fit)
        for _ in range(_MOST_ROUNDS):
            placed = self._follow(problem, stage, nodes, periods, None, budget)
            assert placed.fit.ergodic_set
            mixing_time = placed.fit.ergodic_set.mixing_time
            growing = mixing_time == np.inf or not stage.slow
            placed = _restarted(placed.fit, start) if growing else _where_defined(placed)
            stage = replace(start, fit=_near_fixed_point(placed, periods, budget), slow=True)
            elapsed += periods
            if elapsed >= mixing_time:
                return stage
            longest = PERIODS // 2 if mixing_time == np.inf else max(2 * PERIODS, mixing_time // 5)
            periods = min(2 * periods, int(longest))
        raise StepFailure("the simulated economy does not settle")

    def place(self, problem: Problem, previous: Stage, nodes: int, budget: Budget) -> Placed:
        target = 10**self.settings.target_error
        return _where_defined(self._follow(problem, previous, nodes, PERIODS, target, budget))

    def _follow(
        self,
        problem: Problem,
        previous: Stage,
        nodes: int,
        periods: int,
        target: float | None,
        budget: Budget,
    ) -> Placed:
        """Nodes among the places where the paths go next. `target` is None while opening."""
        system, before = problem.system, previous.fit
        seed = before.ergodic_set.age if before.ergodic_set else 0
        integrator = previous.integrator.at_level(problem.quadrature)
        check_memory(system, integrator, CANDIDATES * nodes)
        own, wide = self._moved_on(problem, previous, periods, seed)
        adjusted = (
            [previous.risk_adjusted]
            if previous.fit.solved
            and (target or previous.target > -np.inf)
            and previous.risk_adjusted
            else []
        )
        bounds = self.settings.bounds if target and system.has_any_of(self.settings.bounds) else {}
        within = [paths_within(problem, before, own.points.lags, bounds, seed)] if bounds else []
        if self.visits and target:
            within.append(Paths(self.visits.points(previous.policy), own.ends, 0.0))
        samples = [paths.points for paths in (own, wide, *adjusted, *within)]
        lags, shocks, values = map(
            np.vstack, zip(*(vars(s).values() for s in samples), strict=True)
        )
        states = system.states_of(values)
        if target and not system.model.tails:
            check_tomorrow(problem, integrator.at_level(problem.quadrature + 1), before, states)
        # Earlier nodes recall places that are rare. Those that were only on the way go with it.
        if before.scattered and (not target or previous.size):
            states = np.vstack([states, before.states[:: len(before.values) // before.size]])
        typical = system.states_of(np.vstack([paths.points.values for paths in (own, *within)]))
        steps = list[TimeStep]()

        def one_step(points: np.ndarray) -> np.ndarray:
            budget.check()
            steps.append(TimeStep.at(problem, integrator, system.regimes.states(points)))
            return steps[0](before, ROUGH).reshape(len(points), -1)

        domain, grid, image, rows = scatter(
            system, states, typical, before, one_step, nodes, target
        )
        # Paths under larger shocks always stray a little.
        strayed = max(own.strayed, *(paths.strayed / 10 for paths in (wide, *adjusted)))
        every = 1 + len(values) // (PERIODS * LANES)
        ergodic_set = ErgodicSet(
            guess=system.guess_through(lags[::every], shocks[::every], values[::every]),
            lags=own.ends,
            wide=wide.ends,
            risk_adjusted=adjusted[0].ends if adjusted else own.ends[:0],
            mixing_time=_mixing_time(system, own)
            if before.solved and strayed < _SELDOM
            else np.inf,
            age=seed + 1,
        )
        image, trend = image.reshape(-1, len(before.trend)), np.zeros_like(before.trend)
        fit = Expectations(*system.regimes.widened(domain, grid), image, trend, ergodic_set)
        return Placed(TimeStep.joined(steps, system.regimes.rows(rows)), fit)

    def _moved_on(
        self, problem: Problem, previous: Stage, periods: int, seed: int
    ) -> tuple[Paths, Paths]:
        """The ordinary paths, and those under shocks large enough to reach the `width`."""
        fit, known = previous.fit, previous.fit.ergodic_set
        start = np.resize(
            typical_lags(previous.policy), (2 * PATHS, len(problem.system.model.states))
        )
        reach = min(self.settings.width, (problem.system.model.tails or np.inf) - 1 / 2)
        size = max(reach / FURTHEST_SIMULATED, 1.0)
        own = move_paths(problem, fit, known.lags if known else start, periods, seed=2 * seed)
        start = known.wide if known else start
        return own, move_paths(problem, fit, start, periods, seed=2 * seed + 1, size=size)


def _restarted(fit: Expectations, start: Stage) -> Placed:
    """The same nodes, with the values of one step from the `start`."""
    step = TimeStep.at(start.problem, start.integrator, fit.states)
    placed = _without_undefined(Placed(step, fit), step(start.fit, ROUGH), fit.size)
    integrator = start.problem.integrator(placed.fit)
    return _where_defined(
        Placed(TimeStep.at(start.problem, integrator, placed.fit.states), placed.fit)
    )


def _where_defined(placed: Placed) -> Placed:
    """The nodes that have a tomorrow under their own fit. The others are no economies."""
    count = placed.fit.size
    while not np.isfinite(image := placed.step(placed.fit, ROUGH)).all():
        placed = _without_undefined(placed, placed.fit.values + 0 * image, count)
    return placed


def _without_undefined(placed: Placed, values: np.ndarray, count: int) -> Placed:
    """The nodes at which there are `values`, which must be half of the first `count`."""
    fit, regimes = placed.fit, placed.step.problem.system.regimes
    places = np.flatnonzero(np.isfinite(values).reshape(fit.size, -1).all(axis=1))
    if len(places) < count / 2:
        placed.step.defined(values)
    rows, grid = regimes.rows(places), ScatteredGrid(fit.places.nodes[places])
    fit = replace(
        fit, grid=regimes.widened(regimes.narrowed(fit.domain), grid)[1], values=values[rows]
    )
    return Placed(TimeStep.joined([placed.step], rows), fit)


def _near_fixed_point(placed: Placed, periods: int, budget: Budget) -> Expectations:
    """Expectations whose mean residual, over as many `periods` as paths go on, stays below 1."""
    iteration = Iteration(*placed, budget, dt=1.0)
    with suppress(StepFailure):
        # Long paths belong to a slow root, whose drift turns on the expectations' last digits.
        tolerance = OPENING_TOLERANCE if periods <= 2 * PERIODS else OPENING_TOLERANCE**2
        return iteration.converge(tolerance, 2 * PATIENCE)
    if np.abs(iteration.residual).mean() * periods > 1:
        reason = "the iteration did not settle where the economy goes"
        raise iteration.step.unsettled(iteration.residual, reason)
    return iteration.fit


def _mixing_time(system: StaticSystem, paths: Paths) -> int:
    """How long the paths take to forget their start, by the slowest root of a regression."""
    carried = system.model.state_index[system.lag_index]
    before = system.variables[carried].deviation(paths.points.lags[:, system.lag_index])
    after = system.variables[carried].deviation(paths.points.values[:, carried])
    known = np.isfinite(before + after).all(axis=1)
    roots = np.linalg.eigvals(regression_slopes(before[known], after[known]))
    return burn_in_periods(min(np.abs(roots).max(), np.nextafter(1, 0)), _LONGEST)
