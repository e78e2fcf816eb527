"""One stage of a solve: its expectations, their simulation, and their measured error."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from global_solver.analysis.accuracy import equation_errors
from global_solver.analysis.integration import Integrator
from global_solver.analysis.simulation import (
    PATHS,
    Sample,
    after_burn_in,
    burn_in_periods,
    draw_shocks,
    share_paths,
)
from global_solver.analysis.spells import gaps
from global_solver.approximation.interpolant import interpolate
from global_solver.approximation.selection import far_apart
from global_solver.model.symbols import furthest_lead
from global_solver.solvers.time_iteration.fixed_point.time_step import TimeStep
from global_solver.solvers.time_iteration.paths.cloud import SEED, Cloud
from global_solver.solvers.time_iteration.paths.scouts import scout
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# The length of the simulation that places a box and measures a stage.
PERIODS = 300
# How many of its points estimate the error, and of how many one also judges the quadrature.
_TEST_POINTS, _SUBSAMPLE = 768, 5
# Scouts go further out than the economy, so their error may be this much larger (log10).
_SCOUTS_LEEWAY = 0.5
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

    def integrator_for(self, problem: Problem) -> Integrator:
        """Another problem's quadrature, split at this stage's kinks."""
        if problem.scale != self.problem.scale:
            return problem.integrator(self.expectations)
        return self.integrator.at_level(problem.quadrature)

    @cached_property
    def paths(self) -> np.ndarray:
        """The simulation, burn-in and all."""
        policy, shocks, known = self.policy.rough, self._shocks, self.problem.earlier_paths

        def simulate(start: np.ndarray, own: slice) -> np.ndarray:
            if known is None or self.problem.scale < 1 or self.expectations.habitat:
                return policy.simulate(start, shocks[:, own])
            return policy.simulate(start, shocks[:, own], known[:, own])

        return share_paths(policy, simulate, shocks)

    @cached_property
    def sample(self) -> Sample:
        return after_burn_in(self.policy.model, self.paths, self._shocks, self._burn_in)

    @property
    def _burn_in(self) -> int:
        return burn_in_periods(self.problem.system.first.persistence) // 2

    @cached_property
    def _shocks(self) -> np.ndarray:
        model, scale = self.policy.model, self.problem.scale
        periods = max(PERIODS, 4 * self._burn_in - PERIODS // 2)  # a slow root needs more
        return draw_shocks(model, self._burn_in + periods, PATHS, SEED, scale=scale, explore=True)

    @cached_property
    def states(self) -> np.ndarray:
        """The simulated post-decision states as deviations, as far as each path has values."""
        values = self.sample.values
        states = self.problem.system.states_of(values[~self.policy.failed(values)])
        if len(states) < PATHS * PERIODS // 10:
            raise self._breakdown()
        return states

    @cached_property
    def scouts(self) -> Cloud | None:
        """Where prices look to, if that is far from where the economy goes."""
        habitat, system = self.expectations.habitat, self.problem.system
        risky = system.model.shock_loadings.size and system.block.states
        if not risky or not math.isfinite(self.tolerance):
            return None
        homes = habitat.lags if habitat else system.lags_at(self.states[-PATHS:])
        # Scouts that live on from an earlier stage must not meet the same shocks again.
        seed = zlib.crc32(np.float32(habitat.scouts).tobytes()) if habitat else 0
        return scout(self.problem, self.expectations, self.integrator, homes, seed)

    def measured_as(self, other: Stage) -> None:
        """Take over the simulation and the errors of a stage that is all but the same."""
        known = "paths", "scouts", "_measured", "_far_out"
        vars(self).update({name: getattr(other, name) for name in known})

    def distance(self, other: Stage) -> float:
        """How far the expectations are from another stage's, as for `mean_size`."""
        states = self.states[:: 1 + len(self.states) // _TEST_POINTS]
        gaps = self.expectations.at(states) - other.expectations.at(states)
        return float(np.abs(gaps).mean(axis=0).max())

    def mean_size(self, values: np.ndarray) -> float:
        """The mean size at simulated states of the largest function with `values` at the nodes."""
        grid, domain = self.expectations.grid, self.expectations.domain
        points = domain.to_box(self.states[:: 1 + len(self.states) // _TEST_POINTS])
        return float(np.abs(interpolate(grid.fit(values), points)).mean(axis=0).max())

    def check(self) -> None:
        """Reject expectations under which the economy breaks down, or leaps to a bound for good."""
        model, values = self.policy.model, self.sample.values
        if self.expectations.habitat:  # it was followed step by step, and its errors count breaks
            _ = self.states
            return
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

    @property
    def error(self) -> float:
        """log10 of the mean error, in the economy or where prices look to."""
        return max(self._measured)[0]

    @property
    def quadrature_error(self) -> float:
        """log10 of the part of that error which the quadrature cannot see, or could hide."""
        return max(max(self._measured)[1], self._far_out[1])

    @cached_property
    def _far_out(self) -> tuple[float, float]:
        """The errors over all the ground that scouts cover, however thinly.

        A quadrature that misses a tail, or a box that ends too soon, lowers the price out there.
        Scouts then keep away, and their mean error hides it.
        """
        if (states := self._scouted_states) is None:
            return -math.inf, -math.inf
        if self.expectations.scouted:
            states = np.vstack([states, self.expectations.states])
        rows = far_apart(self.expectations.domain.to_box(states), _TEST_POINTS // _SUBSAMPLE)
        return self._scouts_errors(states[rows])

    @property
    def scouts_matter(self) -> bool:
        """Whether the error is theirs."""
        return self._scouted_states is not None and max(self._measured) is not self._measured[0]

    @cached_property
    def _scouted_states(self) -> np.ndarray | None:
        if self.provisional or not self.scouts:
            return None
        return self.problem.system.states_of(self.scouts.points.values)

    @cached_property
    def _measured(self) -> list[tuple[float, float]]:
        count = _TEST_POINTS // (_SUBSAMPLE - 1 if self.provisional else 1)
        found = [self.errors_in(self.sample, count)]
        if not self.expectations.scattered:
            found.append(self._far_out)
        elif (states := self._scouted_states) is not None:
            rows = np.linspace(0, len(states) - 1, count).astype(int)
            found.append(self._scouts_errors(states[rows]))
        return found

    def errors_in(self, sample: Sample, count: int = _TEST_POINTS) -> tuple[float, float]:
        """As `error` and `quadrature_error`, at `count` points of a simulation."""
        equations, (lags, shocks) = self.problem.system.block.equations, sample.thinned(count)
        forward = [equation for equation in equations if furthest_lead(equation.residual)]
        return self._errors(
            lambda rule, rows: equation_errors(rule, forward, lags[rows], shocks[rows])
        )

    def _scouts_errors(self, states: np.ndarray) -> tuple[float, float]:
        """These are the step's own residuals, since only its quadrature reaches far enough."""
        fit, step = self.expectations, partial(TimeStep, self.problem)
        error, unseen = self._errors(
            lambda rule, rows: step(rule, states[rows]).scaled(fit) - fit.at(states[rows])
        )
        return error - _SCOUTS_LEEWAY, unseen - _SCOUTS_LEEWAY

    def _errors(self, at: Callable[[Integrator, slice], np.ndarray]) -> tuple[float, float]:
        """What a finer quadrature sees is measured on fewer points."""
        own, few = at(self.integrator, slice(None)), slice(None, None, _SUBSAMPLE)
        seen = at(self.integrator.at_level(self.problem.quadrature + 1), few)
        unseen = _mean_error(np.where(np.isnan(own[few]), 0.0, seen - own[few]))
        return float(np.log10(_mean_error(own) + unseen)), float(np.log10(unseen))


def _mean_error(errors: np.ndarray) -> float:
    return float(np.nan_to_num(np.abs(errors), nan=1.0).mean()) + 1e-17
