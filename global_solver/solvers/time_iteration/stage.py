"""One stage of a solve: expectations on one grid, their simulation, and their measured error."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import (
    PATHS,
    Sample,
    burn_in_periods,
    draw_shocks,
    simulate_sample,
)
from global_solver.analysis.spells import gaps
from global_solver.approximation.selection import far_apart
from global_solver.kernels.lanes import LANES
from global_solver.model.symbols import furthest_lead
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.sampling.paths import BREAKDOWN, SEED, Paths
from global_solver.solvers.time_iteration.sampling.risk_adjusted import risk_adjusted_paths
from global_solver.solvers.time_iteration.time_step.step import TimeStep
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# The least length of the simulation that places a box and measures a stage.
PERIODS = 200
# Its error is measured at this many points. A share of them also judges the quadrature, and is
# enough if the error is `CLEARLY` on one side of the target.
_TEST_POINTS, _FEW = 768, 6
# Errors are estimates, so a difference in log10 counts only from the first, and is sure from the
# second.
MARGIN, CLEARLY = 0.1, 0.5
# Where a price depends on the domain, two stages must agree to this many times the target.
_SLOW = 100.0
# A constraint that is slack in the steady state cannot bind this often near it.
_TRAPPED = 0.85


class Errors(NamedTuple):
    """log10 of a mean error, and of the part of it that the quadrature cannot see."""

    total: float
    quadrature: float


@dataclass(frozen=True, eq=False)
class Stage:
    """Expectations for a problem, and what a simulation says about them.

    Attributes
    ----------
    size
        The nodes that the grid was allowed.
    target
        log10 of the mean error that is wanted.
    converged
        False for a stage that only serves to place the next.
    moved
        If prices look far, the mean distance of the expectations from the last stage's.
    slow
        Whether the iteration needed the step's derivative.
    looks_far
        False if an earlier stage has shown that prices look only to where the economy goes.
    """

    problem: Problem
    fit: Expectations
    size: int = 0
    target: float = -math.inf
    converged: bool = False
    moved: float = 0.0
    slow: bool = False
    looks_far: bool = True

    @property
    def nodes(self) -> int:
        return self.fit.size

    @cached_property
    def policy(self) -> GlobalPolicy:
        return self.problem.policy(self.fit)

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.policy, self.problem.quadrature)

    @cached_property
    def sample(self) -> Sample:
        """The simulation. Raises StepFailure if a path breaks down."""
        parts = vars(self.short_sample).values(), vars(self._simulated(slice(LANES, None))).values()
        return Sample(*(np.hstack(pair) for pair in zip(*parts, strict=True)))

    @cached_property
    def states(self) -> np.ndarray:
        """The simulated post-decision states (points, states), as deviations."""
        return self.problem.system.states_of(self.sample.values)

    @cached_property
    def typical_states(self) -> np.ndarray:
        """A few such states, from fewer paths."""
        values = self.short_sample.values
        rows = np.linspace(0, len(values) - 1, _TEST_POINTS // _FEW // LANES).astype(int)
        return self.problem.system.states_of(values[rows])

    @cached_property
    def risk_adjusted(self) -> Paths | None:
        """Where prices look to, if that is far from where the economy goes."""
        if not (self.looks_far and self.policy.model.shock_loadings.size):
            return None
        known, system = self.fit.ergodic_set, self.problem.system
        homes = known.lags if known else system.lags_at(self.typical_states[-PATHS:])
        seed = known.age if known else 0
        return risk_adjusted_paths(self.problem, self.fit, self.integrator, homes, seed)

    def polished(self, fit: Expectations) -> Stage:
        """This stage with expectations that are all but the same, which are not measured again."""
        other = replace(self, fit=fit)
        measured = "short_sample", "risk_adjusted", "errors_far_out", "_errors"
        vars(other).update({name: getattr(self, name) for name in measured})
        return other

    def distance_to(self, fit: Expectations) -> float:
        """The mean gap to other expectations at typical states, in the term where it is largest."""
        gaps = self.fit.at(self.typical_states) - fit.at(self.typical_states)
        return float(np.abs(gaps).mean(axis=0).max())

    @property
    def has_moved(self) -> bool:
        """Whether a price differs from the last stage's by more than a slow root explains."""
        return self.moved > _SLOW * 10**self.target

    @property
    def settled(self) -> bool:
        """Whether the domain holds where the economy goes, and where its prices look to."""
        known = self.fit.ergodic_set
        straying = self.fit.scattered and known and known.mixing_time == math.inf
        return not (straying or self.has_moved)

    @property
    def meets_target(self) -> bool:
        return self.error <= self.target - MARGIN and self.settled

    @property
    def error(self) -> float:
        """log10 of the mean error, in the economy or where prices look to."""
        return max(self._errors.total, self.errors_far_out.total)

    @property
    def quadrature_error(self) -> float:
        """log10 of the part of that error which the quadrature cannot see, or could hide."""
        return max(self._errors.quadrature, self.errors_far_out.quadrature)

    @property
    def error_of_fit(self) -> float:
        """log10 of the rest of it."""
        return math.log10(max(10**self.error - 10**self.quadrature_error, np.finfo(float).eps))

    def check_regimes(self) -> None:
        """Raise StepFailure if polynomials have leapt to a bound for good."""
        model = self.policy.model
        if self.fit.ergodic_set:  # it was followed there step by step
            return
        for constraint, gap in zip(model.constraints, gaps(model, self.short_sample), strict=True):
            if (gap < 0).mean() > _TRAPPED and model.steady_value(constraint.gap) > 0:
                raise StepFailure(
                    f"the iteration drifted to another equilibrium, in which '{constraint.name}' "
                    "binds nearly always"
                )

    @cached_property
    def _errors(self) -> Errors:
        """Where the economy goes, on points enough to set them against the target."""
        found = self._errors_in(self.short_sample, _TEST_POINTS // _FEW)
        if self.converged and -2 * CLEARLY < found.total - self.target < CLEARLY:
            return self._errors_in(self.sample, _TEST_POINTS)
        return found

    @cached_property
    def errors_far_out(self) -> Errors:
        """The errors where prices look to, less `CLEARLY` for being so far out.

        A quadrature that misses a tail, or a box that ends too soon, lowers the price out there.
        The paths then keep away, and their mean error hides it. So those two are judged over all
        the ground that the paths cover, however thinly.
        """
        if not self.risk_adjusted:
            return Errors(-math.inf, -math.inf)
        states = self.problem.system.states_of(self.risk_adjusted.points.values)
        ground = np.vstack([states, self.fit.states]) if self.fit.risk_adjusted else states
        rows = far_apart(self.fit.domain.to_box(ground), _TEST_POINTS // _FEW)
        total, quadrature = self._residuals_at(ground[rows])
        if self.fit.scattered:
            total = self._residuals_at(states[:: 1 + len(states) // _TEST_POINTS]).total
        return Errors(total - CLEARLY, quadrature - CLEARLY)

    @cached_property
    def short_sample(self) -> Sample:
        """The first paths of the `sample`."""
        return self._simulated(slice(LANES))

    @property
    def _mixing_time(self) -> int:
        return burn_in_periods(self.problem.system.first.persistence)

    @cached_property
    def _shocks(self) -> np.ndarray:
        periods = self._mixing_time // 2 + max(PERIODS, 2 * self._mixing_time)
        return draw_shocks(self.policy.model, periods, PATHS, SEED, explore=True)

    def _simulated(self, paths: slice) -> Sample:
        policy = self.policy.rough
        sample = simulate_sample(policy, self._shocks[:, paths], self._mixing_time // 2)
        broken = policy.failed(sample.values[-1])
        if broken.mean() > (0 if self.converged else 0.9):
            period, path = np.argwhere(policy.failed(sample.values))[0]
            lags, shocks = sample.lags[period, path], sample.shocks[period, path]
            raise StepFailure(BREAKDOWN, *((lags, shocks) if np.isfinite(lags).any() else ()))
        return sample

    def _errors_in(self, sample: Sample, count: int) -> Errors:
        equations, (lags, shocks) = self.problem.system.block.equations, sample.thinned(count)
        forward = [equation for equation in equations if furthest_lead(equation.residual)]
        return self._under_both_rules(
            lambda rule, rows: equation_errors(rule, forward, lags[rows], shocks[rows])
        )

    def _residuals_at(self, states: np.ndarray) -> Errors:
        """These are the step's own residuals, since only its quadrature reaches far enough."""

        def residuals(rule: Integrator, rows: slice) -> np.ndarray:
            step = TimeStep.at(self.problem, rule, states[rows])
            return step(self.fit) - self.fit.at(states[rows])

        return self._under_both_rules(residuals)

    def _under_both_rules(self, errors_at: Callable[[Integrator, slice], np.ndarray]) -> Errors:
        """What a finer quadrature sees is measured on fewer points. No value is an error of 1."""
        own, few = errors_at(self.integrator, slice(None)), slice(None, None, _FEW)
        finer = errors_at(self.integrator.at_level(self.problem.quadrature + 1), few)
        seen, unseen = (
            np.nan_to_num(np.abs(errors), nan=1.0).mean() + np.finfo(float).eps
            for errors in (own, np.where(np.isnan(own[few]), 0.0, finer - own[few]))
        )
        return Errors(math.log10(seen + unseen), math.log10(unseen))
