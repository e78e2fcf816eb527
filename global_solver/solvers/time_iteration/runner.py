"""Running stages: the journal, the count of iterations, and what the observer is told."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial

from numpy.linalg import LinAlgError

from global_solver.ranks import gather
from global_solver.solvers.time_iteration.iteration import iterate
from global_solver.solvers.time_iteration.journal import Attempt, Journal
from global_solver.solvers.time_iteration.progress import Observer, Progress
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.solvers.time_iteration.stage import Stage, regrid
from global_solver.solvers.time_iteration.static_system import Expectations
from global_solver.solvers.time_iteration.time_step import Problem, StepFailure, TimeStep

# A stage that only prepares the next one needs no tighter convergence than this.
_ROUGH = 1e-4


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
        self, problem: Problem, previous: Stage, budget: int, settings: GridSettings
    ) -> Stage:
        """Solve on a new grid, placed by `previous`, well enough to measure the error."""
        start = partial(regrid, problem, previous, budget, settings)
        tolerance = _rough_tolerance(settings) if previous.nodes > 1 else _ROUGH
        return self._stage(problem, start, budget, max(tolerance, settings.tolerance), settings)

    def same_grid(self, problem: Problem, start: Expectations, settings: GridSettings) -> Stage:
        """Converge fully on a given grid."""
        return self._stage(problem, lambda: start, len(start.values), settings.tolerance, settings)

    def finish(self, stage: Stage, settings: GridSettings) -> Stage:
        """Converge fully, with the quadrature split at the stage's own kinks."""
        problem, start = stage.problem, stage.expectations
        return self._converge(problem, lambda: start, stage.nodes, settings.tolerance, settings)

    def _stage(
        self,
        problem: Problem,
        start: Callable[[], Expectations],
        nodes: int,
        tolerance: float,
        settings: GridSettings,
    ) -> Stage:
        try:
            stage = self._converge(problem, start, nodes, tolerance, settings)
            stage.check()
        except StepFailure as failure:
            self.failures += 1
            self._tell(problem, nodes, setback=str(failure))
            raise
        self._tell(problem, stage.nodes, error=stage.error)
        return stage

    def _converge(
        self,
        problem: Problem,
        start: Callable[[], Expectations],
        nodes: int,
        tolerance: float,
        settings: GridSettings,
    ) -> Stage:
        """Iterate on the grid that `start` makes, unless the journal knows the outcome."""
        key = f"{problem.name} {nodes} {problem.quadrature} {problem.scale} {tolerance}"
        attempt, before = self._journal.next_attempt(key), self.iterations
        if attempt.outcome is None:
            outcome: Expectations | StepFailure
            try:
                attempt.start = attempt.start or start()
                outcome = self._iterate(problem, attempt.start, attempt, tolerance, settings)
            except StepFailure as failure:
                outcome = failure.with_traceback(None)  # its frames hold the outcomes' arrays
            except LinAlgError:
                outcome = StepFailure("the numbers grew beyond what the arithmetic can hold")
            attempt.close(outcome, self.iterations - before)
        self.iterations = before + attempt.iterations
        if isinstance(attempt.outcome, StepFailure):
            raise attempt.outcome
        assert attempt.outcome
        return Stage(problem, attempt.outcome)

    def _iterate(
        self,
        problem: Problem,
        start: Expectations,
        attempt: Attempt,
        tolerance: float,
        settings: GridSettings,
    ) -> Expectations:
        def report(change: float) -> None:
            self.iterations, self._change = self.iterations + 1, change
            self._tell(problem, len(start.values))

        return iterate(
            TimeStep(problem, problem.integrator(start), start.states),
            start,
            tolerance=tolerance,
            max_iterations=settings.max_iterations,
            attempt=attempt,
            report=report,
        )

    def _tell(
        self, problem: Problem, nodes: int, error: float | None = None, setback: str | None = None
    ) -> None:
        if self._observer:
            counts = nodes, self.iterations, self._change
            self._observer(Progress(problem.name, *counts, problem.scale, error, setback))


def _rough_tolerance(settings: GridSettings) -> float:
    """Tight enough for the iteration's error not to hide that the target is met."""
    return min(_ROUGH, 10**settings.target_error)
