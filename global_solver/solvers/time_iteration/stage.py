"""One stage of a solve: its expectations, their simulation, and their measured error."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import (
    Sample,
    after_burn_in,
    burn_in_periods,
    draw_shocks,
    share_paths,
)
from global_solver.analysis.spells import gaps
from global_solver.approximation.interpolant import interpolate
from global_solver.model.symbols import furthest_lead
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem, StepFailure
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# The simulation that places the grid. Its seed is fixed, so a solution depends only on the model.
PATHS, PERIODS, SEED = 64, 300, 20_260_101
# How many of its points estimate the error, and of how many one also judges the quadrature.
_TEST_POINTS, _SUBSAMPLE = 768, 5
# A provisional stage is measured on this many times fewer.
_BRIEFLY = 4
# A constraint that is slack in the steady state cannot bind this often near it.
_TRAPPED = 0.85


@dataclass(frozen=True, eq=False)
class Stage:
    """Expectations for a problem, and what a simulation says about them.

    They have converged to `tolerance`, which is infinite for a starting guess. A `provisional`
    stage is measured on fewer points.
    """

    problem: Problem
    expectations: Expectations
    tolerance: float = math.inf
    provisional: bool = False

    @property
    def nodes(self) -> int:
        return len(self.expectations.values)

    @cached_property
    def policy(self) -> GlobalPolicy:
        return self.problem.policy(self.expectations)

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.policy, self.problem.quadrature, self.problem.scale)

    @cached_property
    def paths(self) -> np.ndarray:
        """The simulation, burn-in and all."""
        policy, shocks, known = self.policy.rough, self._shocks, self.problem.earlier_paths

        def simulate(start: np.ndarray, own: slice) -> np.ndarray:
            if known is None or self.problem.scale < 1:
                return policy.simulate(start, shocks[:, own])
            return policy.simulate(start, shocks[:, own], known[:, own])

        return share_paths(policy.model, simulate, shocks)

    @cached_property
    def sample(self) -> Sample:
        return after_burn_in(self.policy.model, self.paths, self._shocks, self._burn_in)

    @property
    def _burn_in(self) -> int:
        return burn_in_periods(self.problem.system.first.persistence) // 2

    @cached_property
    def _shocks(self) -> np.ndarray:
        model, scale = self.policy.model, self.problem.scale
        return draw_shocks(model, self._burn_in + PERIODS, PATHS, SEED, scale=scale, explore=True)

    @cached_property
    def states(self) -> np.ndarray:
        """The simulated post-decision states as deviations, as far as each path has values."""
        system = self.problem.system
        states = system.states.deviation(self.sample.values[..., system.state_index])
        states = states[~self.policy.failed(self.sample.values) & np.isfinite(states).all(axis=-1)]
        if len(states) < PATHS * PERIODS // 10:
            raise self._breakdown()
        return states

    def mean_size(self, values: np.ndarray) -> float:
        """The mean size at simulated states of the largest function with `values` at the nodes."""
        grid, domain = self.expectations.grid, self.expectations.domain
        points = domain.to_box(self.states[:: 1 + len(self.states) // _TEST_POINTS])
        return float(np.abs(interpolate(grid.fit(values), points)).mean(axis=0).max())

    def check(self) -> None:
        """Reject expectations under which the economy breaks down, or settles at a bound."""
        model, values = self.policy.model, self.sample.values
        if self.policy.failed(values[-1]).any():
            raise self._breakdown()
        for constraint, gap in zip(model.constraints, gaps(model, self.sample), strict=True):
            if (gap < 0).mean() > _TRAPPED and model.steady_value(constraint.gap) > 0:
                raise StepFailure(
                    f"the iteration drifted to another equilibrium, in which '{constraint.name}' "
                    "binds nearly always"
                )

    def _breakdown(self) -> StepFailure:
        reason = "the simulated economy reaches states where its equations have no solution"
        for period, path in np.argwhere(self.policy.failed(self.sample.values)):
            if np.isfinite(self.sample.lags[period, path]).any():
                return StepFailure(
                    reason, self.sample.lags[period, path], self.sample.shocks[period, path]
                )
        return StepFailure(reason)

    @cached_property
    def error(self) -> float:
        """log10 of the mean error. What a finer quadrature sees is measured on fewer points."""
        return float(np.log10(_mean_error(self._own_errors) + 10**self.quadrature_error))

    @cached_property
    def quadrature_error(self) -> float:
        """log10 of the part of the mean error that the solver's quadrature cannot see."""
        finer = self._errors(self.problem.quadrature + 1, every=_SUBSAMPLE)
        return float(np.log10(_mean_error(finer - self._own_errors[::_SUBSAMPLE])))

    @cached_property
    def _own_errors(self) -> np.ndarray:
        return self._errors(self.problem.quadrature, every=1)

    def _errors(self, quadrature: int, every: int) -> np.ndarray:
        """Signed errors (points, equations with expectations)."""
        equations = self.problem.system.block.equations
        forward = [equation for equation in equations if furthest_lead(equation.residual)]
        points = _TEST_POINTS // (_BRIEFLY if self.provisional else 1)
        lags, shocks = (x[::every] for x in self.sample.thinned(points))
        return equation_errors(self.integrator.at_level(quadrature), forward, lags, shocks)


def _mean_error(errors: np.ndarray) -> float:
    return float(np.nan_to_num(np.abs(errors), nan=1.0).mean()) + 1e-17
