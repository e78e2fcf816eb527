"""Solving one block: stages on ever larger grids, and continuation when a stage fails."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from global_solver.ranks import gather
from global_solver.solvers.time_iteration.diagnosis import diagnose
from global_solver.solvers.time_iteration.iteration import iterate
from global_solver.solvers.time_iteration.journal import Attempt, Journal
from global_solver.solvers.time_iteration.progress import Observer, Progress
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage, regrid
from global_solver.solvers.time_iteration.static_system import Expectations
from global_solver.solvers.time_iteration.time_step import Problem, StepFailure, TimeStep

# A stage's error is estimated on few points, so it must beat the target by this much (log10).
MARGIN = 0.1
# With a mean error above this, a fixed point is no evidence that an equilibrium exists.
CREDIBLE = -3.0
# Above this, results can be wrong in the digits that a paper would print.
LARGE = -4.0
# A stage that only prepares the next one needs no tighter convergence than this.
_ROUGH = 1e-4
# Continuation gives up when its step in the size of the shocks falls below this.
_SHORTEST_STEP = 1 / 50
# Refinement ends after this many stages in a row that fail or bring nothing.
_MOST_SETBACKS = 3
_MOST_QUADRATURE = 5


@dataclass
class Log:
    """The running account of a solve, shared by its blocks."""

    observer: Observer | None
    journal: Journal
    started: float = field(default_factory=time.perf_counter)
    iterations: int = 0
    warnings: list[str] = field(default_factory=list)


class Refinement:
    """The search for one block's expectations."""

    def __init__(self, problem: Problem, settings: GridSettings, log: Log) -> None:
        self._problem, self._settings, self._log = problem, settings, log
        self._name = "read-outs" if problem.earlier.systems else "core"
        self._change = float("nan")

    def solve(self, initial: Expectations | None = None) -> Stage:
        """The most accurate stage found, converged to the tolerance."""
        stages = self._from(initial) if initial else []
        if not stages or not self._good_enough(stages[0]):
            stages = self._refine(stages)
        failure = StepFailure("no grid brought the errors down to a credible level")
        for stage in sorted(stages, key=lambda stage: stage.error):
            try:
                if stage.error < CREDIBLE or (self._settings.fixed_size and not stage.broken_paths):
                    return self._finish(stage)
                failure = stage.breakdown() if stage.broken_paths else failure
            except StepFailure as error:
                failure = error
        last = self._continue(max(stage.nodes for stage in stages), failure)
        try:
            return self._finish(last)
        except StepFailure as error:
            raise diagnose(self._problem.system, error, 1 - _SHORTEST_STEP) from None

    def _finish(self, stage: Stage) -> Stage:
        finished = self._converge(
            stage.problem, lambda: stage.expectations, stage.nodes, self._settings.tolerance
        )
        target = self._settings.target_error
        if stage.error > LARGE:
            self._log.warnings.append(
                f"The errors of the {self._name} are large: log10 of their mean is about "
                f"{stage.error:.1f}. Do not rely on this solution; try a finer grid."
            )
        elif stage.error > target and not self._settings.fixed_size:
            self._log.warnings.append(
                f"The {self._name} reached a mean error of about {stage.error:.1f} (log10) with "
                f"{stage.nodes} nodes, short of the target of {target:g}."
            )
        return finished

    def _from(self, initial: Expectations) -> list[Stage]:
        try:
            return [
                self._measured(
                    self._converge(
                        self._problem, lambda: initial, len(initial.values), self._rough_tolerance
                    )
                )
            ]
        except StepFailure:
            return []

    def _refine(self, stages: list[Stage]) -> list[Stage]:
        budget = stages[0].nodes if stages else self._opening_budget()
        stages = stages or [self._open(budget)]
        problem, setbacks = self._problem, 0
        while setbacks < _MOST_SETBACKS:
            best, budget = (
                min(stages, key=lambda stage: stage.error),
                self._next_budget(budget, setbacks),
            )
            if best.quadrature_error > max(self._settings.target_error, best.error) - 0.5:
                problem = replace(
                    problem, quadrature=min(best.problem.quadrature + 1, _MOST_QUADRATURE)
                )
            try:
                stages.append(stage := self._stage(problem, best, budget))
            except StepFailure:
                setbacks += 1
                continue
            setbacks = 0 if stage.error < best.error - MARGIN else setbacks + 1
            if self._good_enough(stage) or self._exhausted(stage, budget):
                break
        else:
            self._log.warnings.append(
                f"Finer grids for the {self._name} did not converge or did not help. The "
                "calibration may be close to the edge where an equilibrium stops existing."
            )
        return stages

    def _opening_budget(self) -> int:
        """All quadratic terms, and room to follow a kink."""
        axes = len(self._problem.system.state_index)
        return min((axes + 1) * (axes + 2) // 2 + 20 + 3 * axes, self._settings.max_nodes)

    def _next_budget(self, budget: int, setbacks: int) -> int:
        usual = self._settings.nodes
        if setbacks:  # another grid of like size often converges where one did not
            return min(int(1.3 * budget), self._settings.max_nodes)
        return min(usual if budget < usual <= 3 * budget else 2 * budget, self._settings.max_nodes)

    def _good_enough(self, stage: Stage) -> bool:
        enough_nodes = stage.nodes >= 0.8 * min(self._settings.nodes, self._settings.max_nodes)
        return enough_nodes and stage.error <= self._settings.target_error - MARGIN

    def _exhausted(self, stage: Stage, budget: int) -> bool:
        settings = self._settings
        saturated = settings.kind == "smolyak" and stage.nodes < budget
        coarse_quadrature = stage.problem.quadrature < _MOST_QUADRATURE and (
            stage.quadrature_error > max(settings.target_error, stage.error) - 0.5
        )
        spent = settings.fixed_size or saturated or budget >= settings.max_nodes
        late = any(gather(lambda: time.perf_counter() - self._log.started > settings.max_seconds))
        return late or (spent and not coarse_quadrature)

    def _open(self, budget: int) -> Stage:
        first_order = Stage(self._problem, self._problem.system.first_order_expectations())
        try:
            return self._stage(self._problem, first_order, budget)
        except StepFailure as failure:
            return self._continue(budget, failure)

    def _continue(self, budget: int, failure: StepFailure) -> Stage:
        """Raise the shocks to their full size in steps, each solved from the last."""
        system, reached, step = self._problem.system, 0.0, 0.5
        stage = None
        while reached < 1:
            if step < _SHORTEST_STEP:
                raise diagnose(system, failure, reached) from None
            problem = replace(self._problem, scale=min(reached + step, 1.0))
            try:
                previous = stage or Stage(problem, system.first_order_expectations())
                found = self._stage(problem, previous, budget)
                if found.error >= CREDIBLE:
                    raise found.breakdown() if found.broken_paths else failure
                stage, reached = found, problem.scale
            except StepFailure as error:
                failure, step = error, (problem.scale - reached) / 2
        assert stage
        return stage

    def _stage(self, problem: Problem, previous: Stage, budget: int) -> Stage:
        start = partial(regrid, problem, previous, budget, self._settings)
        tolerance = _ROUGH if previous.nodes == 1 else self._rough_tolerance
        try:
            return self._measured(self._converge(problem, start, budget, tolerance))
        except StepFailure as failure:
            self._tell(problem, budget, setback=str(failure))
            raise

    @property
    def _rough_tolerance(self) -> float:
        """Tight enough for the iteration's error not to hide that the target is met."""
        return max(min(_ROUGH, 10**self._settings.target_error), self._settings.tolerance)

    def _measured(self, stage: Stage) -> Stage:
        self._tell(stage.problem, stage.nodes, error=stage.error)
        return stage

    def _converge(
        self, problem: Problem, start: Callable[[], Expectations], nodes: int, tolerance: float
    ) -> Stage:
        """Iterate on the grid that `start` makes, unless the journal knows the outcome."""
        key = f"{self._name} {nodes} {problem.quadrature} {problem.scale} {tolerance}"
        attempt, before = self._log.journal.next_attempt(key), self._log.iterations
        if attempt.outcome is None:
            try:
                attempt.start = attempt.start or start()
                outcome: Expectations | StepFailure = self._iterate(
                    problem, attempt.start, attempt, tolerance
                )
            except StepFailure as failure:
                outcome = failure
            attempt.close(outcome, self._log.iterations - before)
        self._log.iterations = before + attempt.iterations
        if isinstance(attempt.outcome, StepFailure):
            raise attempt.outcome
        assert attempt.outcome
        return Stage(problem, attempt.outcome)

    def _iterate(
        self, problem: Problem, start: Expectations, attempt: Attempt, tolerance: float
    ) -> Expectations:
        def report(change: float) -> None:
            self._log.iterations += 1
            self._change = change
            self._tell(problem, len(start.values))

        step = TimeStep(problem, start, start.domain.from_box(start.grid.nodes))
        limit = self._settings.max_iterations
        return iterate(
            step, start, tolerance=tolerance, max_iterations=limit, attempt=attempt, report=report
        )

    def _tell(
        self, problem: Problem, nodes: int, error: float | None = None, setback: str | None = None
    ) -> None:
        if self._log.observer:
            counts = nodes, self._log.iterations, self._change
            self._log.observer(Progress(self._name, *counts, problem.scale, error, setback))
