"""How the main figures of a solution move with the bound on its risk."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from global_solver.analysis.moments import moving
from global_solver.analysis.simulation import (
    PATHS,
    Sample,
    burn_in_periods,
    draw_shocks,
    simulate_sample,
)
from global_solver.analysis.steady_state import stochastic_steady_state
from global_solver.errors import ConvergenceError
from global_solver.solvers.time_iteration.bases.basis import OPENING_TOLERANCE, on_own_nodes
from global_solver.solvers.time_iteration.budget import Budget, OutOfBudget
from global_solver.solvers.time_iteration.economy import Economy
from global_solver.solvers.time_iteration.fixed_point import Iteration
from global_solver.solvers.time_iteration.problem import Problem, StepFailure
from global_solver.solvers.time_iteration.sampling.paths import SEED
from global_solver.solvers.time_iteration.stage import PERIODS, Stage
from global_solver.solvers.time_iteration.state import Rung
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# Figures have settled if the last eighth of the tails moves them by less than this share of a
# standard deviation. Normal tails thin out so fast that all the rest then adds less.
SETTLED, _LAST_PART = 0.04, 1 / 8
# Narrower tails leave out more than a period in 10,000, which a simulation would meet.
_NARROWEST_SETTLED = 4.0


@dataclass(frozen=True, eq=False)
class Point:
    """The solution at some `tails`: its `stages`, and the rule of all blocks."""

    tails: float | None
    stages: Sequence[Stage]
    policy: GlobalPolicy

    @cached_property
    def sample(self) -> Sample:
        """Under the same random numbers for all tails."""
        burn_in = burn_in_periods(self.policy.systems[0].first.persistence)
        shocks = draw_shocks(self.policy.model, burn_in + PERIODS, PATHS, SEED, explore=True)
        return simulate_sample(self.policy, shocks, burn_in)

    @cached_property
    def figures(self) -> np.ndarray:
        """Rows for the point of rest, the mean and the standard deviation; NaN if there is none."""
        values, stationary = self.sample.values, self.policy.systems[0].first.stationary
        try:
            rest = stochastic_steady_state(self.policy, stationary)
        except ConvergenceError:
            rest = np.full(len(stationary), np.nan)
        return np.where(
            stationary, [rest, values.mean(axis=(0, 1)), values.std(axis=(0, 1))], np.nan
        )

    def moves_from(self, other: Point) -> np.ndarray:
        """The gaps in the figures, in standard deviations; 0 for a variable that has none."""
        with np.errstate(all="ignore"):
            shares = np.abs(self.figures - other.figures) / self.figures[2]
            return np.where(moving(self.sample.values) & np.isfinite(shares), shares, 0.0)


@dataclass(eq=False)
class Traces:
    """A rung's economy at other tails, always on its own nodes so that no grid adds noise."""

    economy: Economy
    _points: dict[tuple[int, int], Point | None] = field(default_factory=dict)

    def point(self, rung: Rung, back: int = 0) -> Point | None:
        """The rung's solution, or that with `back` eighths less of its tails, if it is found."""
        if (id(rung), back) not in self._points:
            if back:
                wider = self.point(rung, back - 1)
                found = wider and self.moved(wider, (rung.tails or 0) * (1 - back * _LAST_PART))
            else:
                found = Point(rung.tails, rung.stages, self.economy.policy(rung.stages, rung.tails))
            self._points[id(rung), back] = found
        return self._points[id(rung), back]

    def moved(self, start: Point, tails: float) -> Point | None:
        """The solution at other tails, on the nodes of the `start`; None if it is not found."""
        economy, stages = self.economy, list[Stage]()
        tolerance = max(economy.settings.tolerance, OPENING_TOLERANCE / 100)
        for k, stage in zip(economy.blocks.looking_ahead, start.stages, strict=True):
            system, earlier = (
                stage.problem.system.with_tails(tails),
                economy.policy(stages, tails, k),
            )
            stage = replace(stage, problem=Problem(system, earlier, stage.problem.quadrature))
            try:
                with np.errstate(all="ignore"):
                    iteration = Iteration(*on_own_nodes(stage), economy.budget, math.inf)
                    fit = iteration.converge(tolerance, economy.settings.max_iterations)
                    stage = replace(stage, fit=fit)
                    outside = stage.policy.outside_domain(stage.short_sample.values).mean()
            except (StepFailure, OutOfBudget, np.linalg.LinAlgError):
                return None
            if outside > 1 / 2:  # these nodes say nothing of where that economy lives
                return None
            stages.append(stage)
        return Point(tails, stages, economy.policy(stages, tails))

    def last_move(self, rung: Rung) -> float:
        """How far the last eighth of a rung's tails moves its figures, in standard deviations.

        That is the largest move of a point of rest or a mean, or else the median one of a standard
        deviation: that of a multiplier which seldom leaves zero is all tail.
        """
        if not rung.tails or rung.tails < _NARROWEST_SETTLED:
            return math.inf if rung.tails else 0.0
        own, narrower = self.point(rung), self.point(rung, 1)
        if not (own and narrower):
            return math.inf
        shares = own.moves_from(narrower)
        return float(max(shares[:2].max(), np.median(shares[2, shares[2] > 0].tolist() or [0.0])))

    def remainder(self, rung: Rung) -> np.ndarray:
        """What wider tails would still add to the figures, at most: as much as the last eighth."""
        unlimited = Traces(replace(self.economy, budget=Budget(math.inf)))  # for a resumed solve
        own, narrower = self.point(rung), self.point(rung, 1) or unlimited.point(rung, 1)
        assert own and narrower
        return np.asarray(np.nan_to_num(np.abs(own.figures - narrower.figures)))
