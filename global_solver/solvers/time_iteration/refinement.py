"""Solving one block: stages on ever larger grids, until the error is small enough."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from math import log2, log10

from global_solver.approximation.smolyak import SparseGrid
from global_solver.solvers.time_iteration.continuation import continue_in_shocks
from global_solver.solvers.time_iteration.fixed_point.stability import check_attracts
from global_solver.solvers.time_iteration.fixed_point.time_step import Problem, StepFailure
from global_solver.solvers.time_iteration.record.runner import Runner
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations
from global_solver.solvers.time_iteration.verdict.diagnosis import diagnose

# A stage's error is estimated on few points, so it must beat the target by this much (log10).
MARGIN = 0.1
# A provisional estimate, on fewer still, must beat it by this much.
_CLEAR = 0.35
# An estimate lapses if the expectations then move by this many times the target.
_MOVED = 10.0
# A coarse grid can converge where no equilibrium exists. When finer grids fail, a solution is
# therefore kept only if its mean error is below this.
TRUSTED = -4.8
# Above this mean error, results can be wrong in the digits that a paper would print.
LARGE = -4.0
# This far beyond the target, refinement ends once a stage fails or gains little: larger grids
# would only chase the box's edge.
_WELL_BEYOND, _SMALL_GAIN = 0.5, 0.25
# Refinement ends after this many stages in a row that fail or bring nothing.
_MOST_SETBACKS = 3
_MOST_QUADRATURE = 5
# An adaptive grid goes straight to its usual size from one this many times smaller.
_LEAP = 5
# After a failure the box's width is multiplied by this, while it stays above the least.
_NARROWING, _LEAST_WIDTH = 0.7, 2.0
# Unrotated splines open with this many nodes an axis, and so never rely on polynomials.
OPENING_POINTS = 12


@dataclass(frozen=True, eq=False)
class Result:
    """A converged stage, the one that was `measured` before its last iterations, and doubts."""

    stage: Stage
    measured: Stage
    warnings: tuple[str, ...] = ()

    @property
    def error(self) -> float:
        return self.measured.error


class Refinement:
    """The search for one block's expectations."""

    def __init__(
        self, problem: Problem, settings: GridSettings, runner: Runner, *, continuation: bool = True
    ) -> None:
        self._problem, self._settings, self._runner = problem, settings, runner
        self._earlier_failures = runner.failures
        self._stages: list[Stage] = []
        self._failure: tuple[int, StepFailure] | None = None  # the first since the best stage
        self._reached: float | None = None  # the largest smaller shocks with a trusted solution
        self._continuation, self._full_width = continuation, settings.width

    def solve(self, initial: Expectations | None = None) -> Result:
        """The most accurate stage found, converged to the tolerance."""
        warm = self._warm_stage(initial) if initial else None
        if warm and self._stages and self._good_enough(warm):
            return Result(warm, warm)
        if warm:  # half its nodes, so that the first new grid is only as large as it
            self._refine(warm, warm.nodes // 2)
        else:
            opening = self._opening_stage()
            self._refine(opening, opening.nodes)
            self._keep_if_enough(opening)
        if result := self._finish():
            return result
        assert self._failure
        stage = self._continue(*self._failure, self._settings)
        self._stages, self._failure = [stage], None
        if not self._good_enough(stage):
            self._refine(stage, stage.nodes)
        if result := self._finish():
            return result
        assert self._failure
        raise diagnose(self._problem.system, self._failure[1], self._reached)

    def _keep_if_enough(self, opening: Stage) -> None:
        """In a smooth model whose larger grids all fail, the opening may meet the target."""
        smooth = self._settings.adaptive and not self._problem.system.model.constraints
        if smooth and not self._stages:
            measured = replace(opening, provisional=False)
            if measured.error <= self._settings.target_error - MARGIN:
                self._stages.append(measured)

    def _warm_stage(self, initial: Expectations) -> Stage | None:
        try:
            stage = self._runner.same_grid(self._problem, initial, self._settings)
            self._check_if_suspect(stage)
        except StepFailure:
            return None
        settings = self._settings
        if stage.error > settings.target_error - _CLEAR:  # too near to judge on few points
            stage = replace(stage, provisional=False)
        if settings.adaptive and isinstance(initial.grid, SparseGrid) and not settings.bounds:
            self._stages.append(stage)
        return stage

    def _opening_stage(self, *, first_try: bool = True) -> Stage:
        """A small adaptive grid with all quadratic terms. It only places the next one."""
        axes = len(self._problem.system.state_index)
        budget = min((axes + 1) * (axes + 2) // 2 + 20 + 3 * axes, self._settings.max_nodes)
        settings = replace(self._settings, kind="smolyak", level=None, points=None)
        if self._settings.kind == "spline" and not self._settings.rotate:
            budget, settings = min(OPENING_POINTS**axes, self._settings.max_nodes), self._settings
        try:
            return self._climb([budget], settings)
        except StepFailure as failure:
            # Risk may have moved the economy out of the box. A constant and then a linear
            # correction find where it went.
            if first_try and settings.adaptive and axes < budget:
                with suppress(StepFailure):
                    return self._climb([1, axes + 1, budget], settings)
            if self._narrow():
                return self._opening_stage(first_try=False)
            stage = self._continue(budget, failure, settings)
            self._settings = replace(self._settings, width=self._full_width)  # it was not the cure
            return stage

    def _climb(self, budgets: list[int], settings: GridSettings) -> Stage:
        """Provisional stages from first order, each placed by the one before."""
        stage = Stage(self._problem, self._problem.system.first_order_expectations())
        for budget in budgets:
            stage = self._runner.next_stage(
                stage.problem, stage, budget, settings, provisional=True
            )
        return stage

    def _narrow(self) -> bool:
        """Draw the box in, if that may help: far nodes can ask for, say, negative investment.

        At a bound it is the tails that decide whether an equilibrium exists, so they stay.
        """
        width = _NARROWING * self._settings.width
        if self._problem.system.model.constraints or width < _LEAST_WIDTH:
            return False
        self._settings = replace(self._settings, width=width)
        return True

    def _continue(self, budget: int, failure: StepFailure, settings: GridSettings) -> Stage:
        if not self._continuation:
            raise diagnose(self._problem.system, failure, None)
        *smaller, full = continue_in_shocks(self._runner, self._problem, budget, settings, failure)
        self._reached = max((s.problem.scale for s in smaller if self._trusted(s)), default=None)
        return full

    def _refine(self, best: Stage, budget: int) -> None:
        setbacks = 0
        while setbacks < _MOST_SETBACKS:
            budget = self._next_budget(budget)
            problem = replace(best.problem, quadrature=self._next_quadrature(best))
            try:
                stage = self._runner.next_stage(problem, best, budget, self._settings)
            except StepFailure as failure:
                if self._stages and self._well_beyond_target(best):
                    return
                self._failure = self._failure or (budget, failure)
                stuck = self._settings.fixed_size or budget >= self._settings.max_nodes
                hopeless = self._out_of_time() or (not self._narrow() and stuck)
                setbacks += _MOST_SETBACKS if hopeless else 1
                continue
            setbacks = 0 if stage.error < best.error - MARGIN else setbacks + 1
            at_floor = self._well_beyond_target(best) and stage.error > best.error - _SMALL_GAIN
            self._stages.append(stage)
            best, self._failure = min(self._stages, key=_rank), None
            if at_floor or self._good_enough(stage) or self._exhausted(stage, budget):
                return

    def _next_budget(self, budget: int) -> int:
        usual, most = self._settings.nodes, self._settings.max_nodes
        if self._failure:  # another grid of like size often converges where one did not
            return min(int(1.3 * budget), most)
        leap = _LEAP if self._settings.adaptive else most
        if budget < 0.8 * usual:
            return min(usual if usual <= leap * budget else 3 * budget, most)
        return min(2 * budget, most)

    def _next_quadrature(self, stage: Stage) -> int:
        """A finer rule once the present one accounts for a third of the error that matters."""
        level = stage.problem.quadrature
        matters = max(self._settings.target_error, stage.error)
        return level + (level < _MOST_QUADRATURE and stage.quadrature_error > matters - 0.5)

    def _good_enough(self, stage: Stage) -> bool:
        enough_nodes = stage.nodes >= 0.8 * min(self._settings.nodes, self._settings.max_nodes)
        return enough_nodes and stage.error <= self._settings.target_error - MARGIN

    def _well_beyond_target(self, stage: Stage) -> bool:
        return stage.error <= self._settings.target_error - _WELL_BEYOND

    def _trusted(self, stage: Stage) -> bool:
        return stage.error <= max(TRUSTED, self._settings.target_error)

    def _exhausted(self, stage: Stage, budget: int) -> bool:
        settings = self._settings
        saturated = settings.adaptive and stage.nodes < budget
        spent = settings.fixed_size or saturated or budget >= settings.max_nodes
        finer = self._next_quadrature(stage) > stage.problem.quadrature if spent else False
        return self._out_of_time() or (spent and not finer)

    def _out_of_time(self) -> bool:
        return self._runner.seconds > self._settings.max_seconds

    def _finish(self) -> Result | None:
        """The best stage that converges fully and can be trusted, if there is one."""
        for stage in sorted(self._stages, key=_rank):
            if self._failure and not self._trusted(stage):
                continue
            try:
                finished = self._runner.finish(stage, self._settings)
                self._check_if_suspect(finished)
                measured = finished if self._must_measure_again(stage, finished) else stage
                measured.check()
            except StepFailure as failure:
                self._failure = self._failure or (stage.nodes, failure)
            else:
                return Result(finished, measured, tuple(self._doubts(measured)))
        return None

    def _must_measure_again(self, stage: Stage, finished: Stage) -> bool:
        """The last iterations solve the outcomes afresh, which can lead them somewhere else."""
        moved = stage.mean_size(finished.expectations.values - stage.expectations.values)
        return moved > _MOVED * 10**self._settings.target_error

    def _check_if_suspect(self, stage: Stage) -> None:
        """Past a pole, a sum comes back negative, which stops only an iteration in logs."""
        troubled = self._runner.failures > self._earlier_failures
        if troubled or not self._problem.system.terms.in_logs.all():
            check_attracts(stage)

    def _doubts(self, stage: Stage) -> Iterator[str]:
        name, target = self._problem.name, self._settings.target_error
        if self._failure and not self._well_beyond_target(stage):
            yield (
                f"Other grids for the {name} did not converge. The calibration may be close to "
                "the edge where an equilibrium stops existing, and results there depend on how "
                "far the tails of the shocks are followed."
            )
        if self._settings.width < self._full_width:
            yield (
                f"The grid for the {name} was narrowed to a width of {self._settings.width:.1f}, "
                "because it did not converge further out. The far tails are extrapolated."
            )
        if stage.error > LARGE:
            yield (
                f"The errors of the {name} are large: log10 of their mean is about "
                f"{stage.error:.1f}. Do not rely on this solution; try a finer grid."
            )
        elif stage.error > target and not self._settings.fixed_size:
            yield (
                f"The {name} reached a mean error of about {stage.error:.1f} (log10) with "
                f"{stage.nodes} nodes, short of the target of {target:g}."
            )


def _rank(stage: Stage) -> float:
    """Errors are estimates, so of two like ones the larger grid's is the better bet.

    Far below the tolerance, they tell more of where the iteration stopped than of the grid.
    """
    return max(stage.error, log10(stage.tolerance) - 1) - MARGIN * log2(stage.nodes)
