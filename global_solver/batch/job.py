"""A run as a job: it holds its folder, keeps a checkpoint, and stops when it is asked to."""

from __future__ import annotations

import shlex
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from global_solver.analysis.comparison import Comparison
from global_solver.api.checks import comparison_of, local_statistics, with_uncertainty
from global_solver.api.solution import Solution
from global_solver.batch.checkpoint import CHECKPOINT_FILES, Checkpoint, set_aside
from global_solver.batch.own_transition import OwnTransition, own_transition
from global_solver.batch.reporting import redraw, run_report
from global_solver.batch.run import Run, preset_record
from global_solver.batch.run_folder import RUN_FILES, check_writable, write_failure, write_run
from global_solver.batch.signals import Stop
from global_solver.batch.summary import summarise, summarise_failure
from global_solver.errors import ConvergenceError, Error, Interrupted, WriteError, described
from global_solver.report.output.folder import DATA, PAGE, report_files, write_report
from global_solver.runtime.files import holding
from global_solver.runtime.helpers import Task
from global_solver.runtime.ownership import ForeignFile, check_replaceable
from global_solver.runtime.ranks import on_first_rank
from global_solver.solvers.time_iteration.record.progress import Progress

JOB_FILES = (*RUN_FILES, *CHECKPOINT_FILES)


class Audience(Protocol):
    """Where a job's news goes."""

    def say(self, message: str) -> None: ...

    def warn(self, message: str) -> None: ...


class Listener(Audience, Protocol):
    """An audience that also follows a solve."""

    def __call__(self, progress: Progress) -> None: ...


@dataclass(frozen=True, eq=False)
class Results:
    """What a finished run found."""

    solutions: dict[str, Solution]
    comparison: Comparison
    summary: dict[str, Any]
    transition: OwnTransition


@contextmanager
def claimed(folder: Path, names: Iterable[str] = ()) -> Iterator[None]:
    """Hold a folder, on behalf of all ranks, for work that replaces its report and these files."""

    def claim() -> None:
        check_writable(folder)
        check_replaceable(folder, [*names, PAGE, DATA])
        stack.enter_context(holding(folder))
        check_replaceable(folder, report_files(folder))

    with ExitStack() as stack:
        on_first_rank(claim)
        yield


def try_report(folder: Path, write: Callable[[], Path], listener: Audience) -> Path | None:
    """The page that `write` gives. The results are saved by now, so its failure is no error."""
    try:
        return write()
    except Exception as error:
        cause = str(error) if isinstance(error, Error) else described(error)
        command = f"global-solver report {shlex.quote(str(folder))}"
        listener.warn(f"{cause} Only the report is missing: `{command}` draws it.")
        return None


@dataclass(eq=False)
class Job:
    """A run in a claimed folder. `draw` asks for the report; `started` is of `perf_counter`."""

    run: Run
    folder: Path
    checkpoint: Checkpoint
    stop: Stop
    listener: Listener
    draw: bool = False
    started: float = field(default_factory=time.perf_counter)
    _warned: bool = False

    def perform(self, initial: Solution | None = None) -> Results:
        """Solve, compare and write the results. A failure is written too, and then raised."""
        try:
            with self.stop.anywhere():
                results = self._compute(initial)
        except KeyboardInterrupt:
            self.checkpoint.save()
            cause = self.stop.signal.name if self.stop.signal else "an interrupt"
            raise Interrupted(
                f"Stopped by {cause}. The work so far is in {self.checkpoint.file}; "
                "run the same command with --resume to go on."
            ) from None
        except ConvergenceError as error:
            summary = summarise_failure(self.run.model, error, self.run.seed, self._seconds)
            summary |= preset_record(self.run.preset, self.run.given)
            self._write_failure(summary)
            raise
        self._write(results)
        return results

    def report(self, results: Results) -> Path | None:
        """Draw the page of the results, if it was asked for."""
        parts = (
            results.solutions,
            results.comparison,
            self.checkpoint.history.steps,
            results.transition,
        )
        return self._report(lambda: write_report(self.folder, run_report(*parts)))

    def _write(self, results: Results) -> None:
        solutions, comparison = results.solutions, results.comparison
        last, steps = solutions[self.run.methods[-1]], self.checkpoint.history.steps
        parts = results.summary, steps, results.transition
        try:
            on_first_rank(lambda: write_run(self.folder, last, comparison, *parts))
        except ForeignFile as error:  # it came during the solve
            self.checkpoint.save()
            raise ForeignFile(f"{error} The solve is kept: go on with --resume.") from None
        self.checkpoint.discard()

    def _write_failure(self, summary: dict[str, Any]) -> None:
        steps = self.checkpoint.history.steps
        try:
            on_first_rank(lambda: write_failure(self.folder, summary, steps))
        except WriteError as error:
            raise WriteError(f"{summary['failure']['message']}\n{error}") from None
        self.checkpoint.discard()
        self._report(lambda: on_first_rank(lambda: redraw(self.folder)[0]))

    def _report(self, write: Callable[[], Path]) -> Path | None:
        if not self.draw:
            return None
        self.listener.say("drawing the report")
        return try_report(self.folder, write, self.listener)

    @property
    def _seconds(self) -> float:
        return time.perf_counter() - self.started

    def _compute(self, initial: Solution | None) -> Results:
        run = self.run
        rivals = list(run.local_solutions) if "global" in run.methods else []
        of_rivals = Task(partial(local_statistics, run.model, rivals, run.seed))
        solutions, remarks = run.solve(self._observe, self.checkpoint.work, initial)
        self._keep()
        known = {}
        if rivals and not of_rivals.take_back():
            self.listener.say("simulating the local methods")
            known = of_rivals.result()
        model = solutions[run.methods[0]].model
        comparison = comparison_of(model, solutions, run.seed, known, self.listener.say)
        if "global" in solutions:
            self.listener.say("estimating the uncertainty")
        comparison = with_uncertainty(comparison, solutions)
        transition = own_transition(solutions.get("global"))
        summary = summarise(comparison, solutions.get("global"), self._seconds)
        summary["notes"] = [*summary["notes"], *remarks]
        summary["warnings"] = [*summary["warnings"], *transition.warnings]
        summary |= preset_record(run.preset, run.given)
        return Results(solutions, comparison, summary, transition)

    def _observe(self, progress: Progress) -> None:
        self.checkpoint.history.add(progress)
        self._keep()
        self.listener(progress)

    def _keep(self) -> None:
        try:
            self.checkpoint.note()
        except WriteError as error:  # there may be room again by the time of the results
            if not self._warned:
                self.listener.warn(f"{error} The solve goes on, and will try again.")
            self._warned = True
        self.stop.check()


def prepare_checkpoint(checkpoint: Checkpoint, listener: Listener, *, resume: bool) -> None:
    """Resume from the folder's checkpoint, or move it out of the way."""
    if not checkpoint.exists():
        if resume:
            listener.say("there is no checkpoint to resume from; starting afresh")
    elif resume:
        checkpoint.resume()
        listener.say(f"resuming from {checkpoint.file}")
    else:
        listener.warn(
            f"Starting afresh, since --resume was not given. The checkpoint that was here is now "
            f"{set_aside(checkpoint.file)}."
        )
