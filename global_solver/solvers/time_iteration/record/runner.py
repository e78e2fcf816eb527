"""Running stages: the journal, the count of iterations, and what the observer is told."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from numpy.linalg import LinAlgError

from global_solver.ranks import gather
from global_solver.solvers.time_iteration.fixed_point.anderson import Secants
from global_solver.solvers.time_iteration.fixed_point.iteration import iterate
from global_solver.solvers.time_iteration.fixed_point.time_step import (
    Problem,
    StepFailure,
    TimeStep,
)
from global_solver.solvers.time_iteration.nodes.regrid import regrid
from global_solver.solvers.time_iteration.record.journal import Attempt, Journal
from global_solver.solvers.time_iteration.record.progress import Observer, Progress
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.expectations import Expectations

# A stage that only prepares the next one needs no tighter convergence than this.
_ROUGH = 1e-4


@dataclass(frozen=True)
class _Task:
    """An iteration to be run, on the grid of about `nodes` nodes that `start` makes."""

    problem: Problem
    start: Callable[[], Expectations]
    nodes: int
    tolerance: float
    max_iterations: int
    secants: Secants | None = None

    @property
    def key(self) -> str:
        problem = self.problem
        facts = self.nodes, problem.quadrature, problem.scale, self.tolerance, bool(self.secants)
        return " ".join([problem.name, *map(str, facts)])


class Runner:
    """Shared by the blocks of one solve. Its methods raise StepFailure when a stage fails."""

    def __init__(self, observer: Observer | None, journal: Journal) -> None:
        self._observer, self._journal = observer, journal
        self._started, self._change = time.perf_counter(), math.nan
        self.iterations = self.failures = 0

    @property
    def seconds(self) -> float:
        """The time spent so far, on which all ranks agree."""
        return max(gather(lambda: time.perf_counter() - self._started))

    def next_stage(
        self,
        problem: Problem,
        previous: Stage,
        budget: int,
        settings: GridSettings,
        *,
        provisional: bool = False,
    ) -> Stage:
        """Solve on a new grid, placed by `previous`, well enough to measure the error."""
        start = partial(regrid, problem, previous, budget, settings)
        tolerance = max(_first_tolerance(problem, previous, budget, settings), settings.tolerance)
        return self._stage(
            _Task(problem, start, budget, tolerance, settings.max_iterations), provisional
        )

    def same_grid(self, problem: Problem, start: Expectations, settings: GridSettings) -> Stage:
        """Converge fully on a given grid."""
        task = replace(_fully(problem, start, settings), secants=start.secants)
        return self._stage(task, provisional=True)

    def finish(self, stage: Stage, settings: GridSettings) -> Stage:
        """Converge fully, with the quadrature split at the stage's own kinks."""
        if stage.tolerance <= settings.tolerance:
            return stage
        return self._converge(_fully(stage.problem, stage.expectations, settings))

    def _stage(self, task: _Task, provisional: bool) -> Stage:
        try:
            stage = replace(self._converge(task), provisional=provisional)
            stage.check()
        except StepFailure as failure:
            self.failures += 1
            self._tell(task.problem, task.nodes, setback=str(failure))
            raise
        self._tell(task.problem, stage.nodes, error=stage.error)
        return stage

    def _converge(self, task: _Task) -> Stage:
        """Iterate, unless the journal knows the outcome."""
        attempt, before = self._journal.next_attempt(task.key), self.iterations
        if attempt.outcome is None:
            outcome: Expectations | StepFailure
            try:
                attempt.start = attempt.start or task.start()
                outcome = self._iterate(task, attempt.start, attempt)
            except StepFailure as failure:
                outcome = failure.with_traceback(None)  # its frames hold the outcomes' arrays
            except LinAlgError:
                outcome = StepFailure("the numbers grew beyond what the arithmetic can hold")
            attempt.close(outcome, self.iterations - before)
        self.iterations = before + attempt.iterations
        if isinstance(attempt.outcome, StepFailure):
            raise attempt.outcome
        assert attempt.outcome
        return Stage(task.problem, attempt.outcome, task.tolerance)

    def _iterate(self, task: _Task, start: Expectations, attempt: Attempt) -> Expectations:
        def report(change: float) -> None:
            self.iterations, self._change = self.iterations + 1, change
            self._tell(task.problem, len(start.values))

        return iterate(
            TimeStep(task.problem, task.problem.integrator(start), start.states),
            replace(start, secants=task.secants),
            tolerance=task.tolerance,
            max_iterations=task.max_iterations,
            attempt=attempt,
            report=report,
        )

    def _tell(
        self, problem: Problem, nodes: int, error: float | None = None, setback: str | None = None
    ) -> None:
        if self._observer:
            counts = nodes, self.iterations, self._change
            self._observer(Progress(problem.name, *counts, problem.scale, error, setback))


def _fully(problem: Problem, start: Expectations, settings: GridSettings) -> _Task:
    nodes = len(start.values)
    return _Task(problem, lambda: start, nodes, settings.tolerance, settings.max_iterations)


def _first_tolerance(
    problem: Problem, previous: Stage, budget: int, settings: GridSettings
) -> float:
    """Tight enough for the iteration's error not to hide that the target is met.

    Read-outs seldom need a further grid, and their kinks are the core's, which no longer move.
    """
    if previous.nodes == 1:
        return _ROUGH
    if problem.earlier.systems and problem.scale == 1 and budget >= settings.nodes:
        return settings.tolerance
    return min(_ROUGH, 10**settings.target_error)
