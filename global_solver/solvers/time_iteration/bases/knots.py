"""Piecewise linear functions of one continuous state, where all shocks are Markov chains.

No normal shock smooths the kinks of such an economy, and its outcomes are few. So knots are cheap,
many are needed, and the ergodic distribution on them can be found exactly.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from global_solver.analysis.simulation import PATHS
from global_solver.approximation.bisection import bisected
from global_solver.approximation.smolyak import chebyshev_extrema
from global_solver.solvers.time_iteration.bases.basis import OPENING_TOLERANCE, Placed, on_own_nodes
from global_solver.solvers.time_iteration.bases.distribution import Distribution
from global_solver.solvers.time_iteration.bases.knot_steps import Trials, stepped
from global_solver.solvers.time_iteration.bases.selection import NEGLIGIBLE, UNMOVED, sizes_of
from global_solver.solvers.time_iteration.budget import Budget
from global_solver.solvers.time_iteration.fixed_point import PATIENCE, Iteration
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.sampling.visits import Visits
from global_solver.solvers.time_iteration.sampling.within_bounds import paths_within
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import ErgodicSet, Expectations

# The knots while the range is sought, and the most rounds that this may take.
_FEW, _MOST_ROUNDS = 33, 60
# Newton's method may stall among kinks. It is tried so often, with ever more plain steps between.
_MOST_TRIES = 4
# The range ends this share of its width beyond the economy's reach.
_MARGIN = 0.01
_OUTWARD = np.array([-1, 1])


@dataclass(frozen=True)
class Knots:
    """A Basis whose range holds the ergodic distribution, with knots where the fit misses most."""

    settings: GridSettings
    visits: Visits | None = None
    explores = True

    def open(self, start: Stage, budget: Budget) -> Stage:
        """Step back from the `start` on a few knots, whose range follows the economy.

        Each round takes some plain steps, which drop the knots without a solution, and then tries
        to converge. Only a fixed point can widen the range by much: the paths of a short horizon
        may run away. If the wider range has none, the next is narrower.
        """
        problem, fit, steps, growth = start.problem, start.fit, 1, 1 / 2
        ends, last = UNMOVED * sizes_of(problem.system) * _OUTWARD, None
        for _ in range(_MOST_ROUNDS):
            try:
                placed = stepped(Trials(problem, fit, budget).at(self._spaced(ends)), budget, steps)
                converged = _converged(placed, budget, PATIENCE)
            except StepFailure:
                if last is None:
                    raise
                converged = None
            if last and not converged:  # the range may have grown to where the economy ends
                (fit, reach, leaves), growth = last, growth / 4
                ends = _widened(reach, np.where(leaves, growth, _MARGIN))
                last = last if growth > _MARGIN else None
                continue
            step, fit = converged or placed
            found = Distribution.under(step, fit)
            fit = _with_ergodic_set(Placed(step, fit), found)
            reach, tried = self._reach(found), ends
            leaves = (reach - found.places[[0, -1]]) * _OUTWARD > 0
            ends = _widened(reach, np.where(leaves & bool(converged), growth, _MARGIN))
            holds = not leaves.any() and np.ptp(reach) > np.ptp(found.places) / 2
            if converged and (holds or (np.abs(ends - tried) < np.ptp(ends) / _FEW).all()):
                return replace(start, fit=fit, slow=True)
            last = (fit, reach, leaves) if converged else None
            growth = min(2 * growth, 1 / 2) if converged else growth
            steps = steps if converged else min(2 * steps, _FEW)
        raise StepFailure("the iteration did not settle where the economy goes")

    def place(self, problem: Problem, previous: Stage, nodes: int, budget: Budget) -> Placed:
        system, settings, last = problem.system, self.settings, on_own_nodes(previous)
        found = Distribution.under(*last)
        before, reach = _with_ergodic_set(last, found), self._reach(found)
        asked = [self.visits.points(previous.policy)] if self.visits else []
        if before.ergodic_set and system.has_any_of(settings.bounds):
            homes = before.ergodic_set.lags
            asked.append(paths_within(problem, before, homes, settings.bounds, 0).points)
        further = [system.states_of(x.values)[:, system.regimes.continuous].ravel() for x in asked]
        outer = np.quantile(np.concatenate([reach, *further]), [0, 1])
        # A line across a bound at which the economy stops would bend its way there.
        trials, inner = Trials(problem, before, budget), self._spaced(_widened(reach, 0.0), less=2)
        beyond = self._spaced(_widened(outer, _MARGIN))
        outside = (beyond < inner.min(initial=np.inf)) | (beyond > inner.max(initial=-np.inf))
        first = np.union1d(inner, beyond[outside] if asked else beyond[[0, -1]])
        # A slow root adds up the misses, so all the knots are used unless those are rounding.
        negligible = NEGLIGIBLE * min(settings.tolerance, 10**settings.target_error)
        placed = trials.placed(bisected(trials, first, found.below, nodes, negligible))
        for attempt in range(_MOST_TRIES):
            if converged := _converged(placed, budget, math.inf):
                return converged
            placed = stepped(placed, budget, _FEW * 2**attempt)
        return placed

    def _reach(self, found: Distribution) -> np.ndarray:
        return found.reach(float(ndtr(-self.settings.width)))

    def _spaced(self, ends: np.ndarray, less: int = 0) -> np.ndarray:
        """A few places, or so many `less`. They lie closer toward the `ends`, where bounds are."""
        count = max(min(_FEW, self.settings.max_nodes) - less, 0)
        return np.asarray(ends.mean() + np.ptp(ends) / 2 * chebyshev_extrema(count))


def on_twice_the_knots(problem: Problem, fit: Expectations) -> Expectations:
    """The solution with every interval halved, which shows how wrong the `fit` is."""
    regimes, budget = problem.system.regimes, Budget(math.inf)
    places = fit.states[:: regimes.count, regimes.continuous][:, 0]
    places = np.interp(np.arange(2 * fit.size - 1) / 2, np.arange(fit.size), places)
    iteration = Iteration(*Trials(problem, fit, budget).at(places), budget, math.inf)
    with suppress(StepFailure):
        iteration.converge(GridSettings.tolerance / 100, 2 * PATIENCE)
    return iteration.fit


def _converged(placed: Placed, budget: Budget, dt: float) -> Placed | None:
    """The fixed point near some expectations, if it is found.

    Where a state drifts slowly, its distribution turns on small differences in them.
    """
    with suppress(StepFailure):
        iteration = Iteration(placed.step.copy(), placed.fit, budget, dt)
        fit = iteration.converge(OPENING_TOLERANCE / 100, 2 * PATIENCE)
        return Placed(iteration.step, fit)
    return None


def _widened(ends: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    """A range with each end moved out by a share of the width. A single point gets a width."""
    return np.asarray(ends + shares * max(np.ptp(ends), OPENING_TOLERANCE) * _OUTWARD)


def _with_ergodic_set(placed: Placed, found: Distribution) -> Expectations:
    """The fit, with lags that are drawn from `found`, and a guess from an outcome of each node."""
    step, fit = placed
    draws = np.random.default_rng(0).random(found.chances.shape)
    lags, shocks, values = step.examples(fit, (draws * (found.chances > 0)).argmax(axis=1))
    guess, typical = (
        step.problem.system.guess_through(lags, shocks, values),
        lags[found.draw(PATHS)],
    )
    return replace(fit, ergodic_set=ErgodicSet(guess, typical, typical, typical[:0], mixing_time=0))
