"""Cubic splines of one continuous state, for an economy whose shocks are all Markov chains."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from global_solver.analysis.simulation import PATHS
from global_solver.approximation.bisection import bisected
from global_solver.approximation.domain import Domain
from global_solver.approximation.regime_splines import KnotGrid
from global_solver.approximation.smolyak import chebyshev_extrema
from global_solver.solvers.time_iteration.bases.basis import OPENING_TOLERANCE, Placed
from global_solver.solvers.time_iteration.bases.distribution import Distribution
from global_solver.solvers.time_iteration.bases.selection import NEGLIGIBLE, UNMOVED, sizes_of
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import PATIENCE, Iteration
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.sampling.within_bounds import paths_within
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import ErgodicSet, Expectations
from global_solver.solvers.time_iteration.today.policy import ROUGH

# The knots while the range is sought, and the most rounds that this may take.
_FEW, _MOST_ROUNDS = 33, 40
# The range ends this share of its width beyond the economy's reach.
_MARGIN = 0.01
_FEWEST = 4
_OUTWARD = np.array([-1, 1])


@dataclass(frozen=True)
class Knots:
    """A Basis whose range holds the ergodic distribution, with knots where the fit misses most."""

    settings: GridSettings
    explores = True

    def open(self, start: Stage, budget: Budget) -> Stage:
        """Step back from the `start` on a few knots, and widen their range until it holds.

        An end also stays where the knots beyond it have no solution.
        """
        problem, fit, last = start.problem, start.fit, np.full(2, np.inf)
        ends = UNMOVED * sizes_of(problem.system) * _OUTWARD
        for _ in range(_MOST_ROUNDS):
            iteration = Iteration(*self._evenly(problem, fit, ends, budget), budget, dt=1.0)
            with suppress(StepFailure):
                iteration.converge(OPENING_TOLERANCE, PATIENCE)
            found = Distribution.under(iteration.step, iteration.fit)
            fit = replace(
                iteration.fit, ergodic_set=_ergodic_set(iteration.step, iteration.fit, found)
            )
            held, reach = found.places[[0, -1]], self._reach(found)
            beyond, width = (reach - held) * _OUTWARD, np.ptp(held)
            stays = (np.abs(held - last) < width / _FEW) | ((-width / 4 < beyond) & (beyond <= 0))
            if stays.all() and iteration.change < OPENING_TOLERANCE:
                return replace(start, fit=fit, slow=True)
            further = np.where(beyond > 0, width / 2, width / _FEW)
            ends, last = reach + further * _OUTWARD, held
        raise iteration.step.unsettled(iteration.residual, "the economy's range does not settle")

    def place(self, problem: Problem, previous: Stage, nodes: int, budget: Budget) -> Placed:
        before, regimes = previous.fit, problem.system.regimes
        ends = np.ravel([end[regimes.continuous] for end in before.extent])
        coarse = self._evenly(problem, before, ends, budget).step
        found = Distribution.under(coarse, before)
        before = replace(before, ergodic_set=_ergodic_set(coarse, before, found))
        reach, steps = self._reach(found), _Steps(problem, before, budget)
        if problem.system.has_any_of(self.settings.bounds) and before.ergodic_set:
            within = paths_within(problem, before, before.ergodic_set.lags, self.settings.bounds, 0)
            reach = np.append(
                reach, problem.system.states_of(within.points.values)[:, regimes.continuous]
            )
        ends = np.array([reach.min(), reach.max()]) + _MARGIN * np.ptp(reach) * _OUTWARD
        negligible = NEGLIGIBLE * 10**self.settings.target_error
        rows = bisected(steps, _spaced(ends, min(_FEW, nodes)), found.below, nodes, negligible)
        return steps.placed(rows)

    def _evenly(
        self, problem: Problem, before: Expectations, ends: np.ndarray, budget: Budget
    ) -> Placed:
        """A few knots between two `ends`, as far as they have a solution."""
        steps = _Steps(problem, before, budget)
        values = steps(_spaced(ends, min(_FEW, self.settings.max_nodes)))
        return steps.placed(np.flatnonzero(np.isfinite(values).all(axis=1)))

    def _reach(self, found: Distribution) -> np.ndarray:
        return found.reach(float(ndtr(-self.settings.width)))


class _Steps:
    """One step from the expectations `before`, at more and more places."""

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
        """Some of all those places as knots, in increasing order, if the step is defined on them."""
        regimes, before = self._problem.system.regimes, self._before
        if len(chosen) < _FEWEST:
            self._steps[0].defined(self._images[0])
            raise StepFailure(f"a spline needs at least {_FEWEST} nodes")
        step = TimeStep.joined(self._steps, rows := regimes.rows(chosen))
        places = step.states[:: regimes.count, regimes.continuous]
        domain = Domain.from_bounds(np.eye(1), places[0], places[-1])
        domain, grid = regimes.widened(domain, KnotGrid(domain.to_box(places)))
        values, trend = np.vstack(self._images)[rows], np.zeros_like(before.trend)
        fit = Expectations(domain, grid, values, trend, before.ergodic_set)
        defined = np.isfinite(step(fit, ROUGH)).reshape(len(chosen), -1).all(axis=1)
        return Placed(step, fit) if defined.all() else self.placed(chosen[defined])


def _spaced(ends: np.ndarray, count: int) -> np.ndarray:
    """Places that lie closer toward the `ends`, where constraints bind."""
    return np.asarray(ends.mean() + np.ptp(ends) / 2 * chebyshev_extrema(count))


def _ergodic_set(step: TimeStep, fit: Expectations, found: Distribution) -> ErgodicSet:
    """Lags that are drawn from the distribution, and a guess through an outcome of each node."""
    draws = np.random.default_rng(0).random(found.chances.shape)
    lags, shocks, values = step.examples(fit, (draws * (found.chances > 0)).argmax(axis=1))
    typical = lags[found.draw(PATHS)]
    guess = step.problem.system.guess_through(lags, shocks, values)
    return ErgodicSet(guess, typical, typical, typical[:0], mixing_time=0)
