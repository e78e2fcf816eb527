"""An estimation from end to end: it holds its folder, keeps a checkpoint, and stops when asked."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from global_solver.api.estimate import Estimate
from global_solver.api.smoothing import smoothed
from global_solver.api.solution import Solution
from global_solver.batch.checkpoint import discard, set_aside
from global_solver.batch.estimation.draws import Target, solution_at
from global_solver.batch.estimation.evaluator import Evaluator
from global_solver.batch.estimation.folder import ESTIMATION_FILES, write_estimate
from global_solver.batch.estimation.journal import Journal
from global_solver.batch.estimation.maximising import maximise
from global_solver.batch.estimation.problem import Problem
from global_solver.batch.estimation.sampling import sample_posterior
from global_solver.batch.estimation.verdict import maximum_findings, posterior_findings
from global_solver.batch.job import Audience, claimed, try_report
from global_solver.batch.signals import Stop
from global_solver.errors import AccuracyWarning, Error, InputError, Interrupted
from global_solver.estimation.posterior.findings import Findings
from global_solver.model.derivatives import is_linear
from global_solver.model.read_only import ReadOnlyDict
from global_solver.report.content.figure import Figure
from global_solver.report.estimation_document import estimation_document
from global_solver.report.output.folder import write_report, write_tables
from global_solver.runtime.ranks import on_each_rank, on_first_rank

_LINEAR = "The model is linear, so its first-order solution and the Kalman filter are exact."


@dataclass(frozen=True, eq=False)
class Estimation:
    """A problem, and how it is worked on. The last of `methods` leads."""

    problem: Problem
    methods: tuple[str, ...]
    draws: int | None
    walkers: int

    def perform(
        self, folder: Path | None, stop: Stop, audience: Audience, *, resume: bool, report: bool
    ) -> Estimate:
        """Estimate, and write the results to any folder. `resume` insists on its checkpoint."""
        started = time.perf_counter()
        identity = {"the method": ", ".join(self.methods), "the walkers": self.walkers}
        journal = Journal(folder, self.problem.identity | identity)
        with claimed(folder, ESTIMATION_FILES) if folder else nullcontext():
            _take_up(journal, audience, insist=resume)
            estimate = self._checkpointed(journal, stop, audience.say)
            if folder and journal.file:
                seconds = time.perf_counter() - started
                on_first_rank(lambda: write_estimate(folder, self.problem, estimate, seconds))
                if all(each.converged for each in (estimate, *estimate.others.values())):
                    discard(journal.file)
                audience.say("drawing the report" if report else "writing the tables")
                try_report(folder, lambda: self._report(folder, estimate, report), audience)
        return estimate

    def _checkpointed(self, journal: Journal, stop: Stop, say: Callable[[str], None]) -> Estimate:
        evaluator = Evaluator(self.problem, journal, stop, say)
        try:
            with closing(evaluator.processes), stop.anywhere():
                *others, last = (self._estimate(evaluator, method) for method in self.methods)
        except KeyboardInterrupt:
            if not journal.file:
                raise
            journal.save()
            cause = stop.signal.name if stop.signal else "an interrupt"
            message = f"Stopped by {cause}. The work so far is in {journal.file}"
            raise Interrupted(f"{message}; run the same command to go on.") from None
        on_first_rank(journal.save)
        by_method = zip(self.methods, others, strict=False)
        return replace(last, others=ReadOnlyDict(by_method))

    def _estimate(self, evaluator: Evaluator, asked: str) -> Estimate:
        problem = self.problem
        method = "order1" if is_linear(problem.model) else asked
        if problem.unknowns.have_priors:
            sample = sample_posterior(evaluator, method, self.draws, self.walkers)
            found, target = posterior_findings(problem, sample, self.draws), sample.target
        else:
            maximum = maximise(evaluator, method)
            found, target = maximum_findings(problem, maximum), maximum.target
        solution, doubts = on_each_rank(lambda: _solution(problem, target, found))
        notes = (*problem.notes, *([_LINEAR] if method != asked else []), *found.notes)
        found = replace(found, method=asked, notes=notes, warnings=(*found.warnings, *doubts))
        return Estimate(found, solution)

    def _report(self, folder: Path, estimate: Estimate, draw: bool) -> Path:
        found = [each.findings for each in (*estimate.others.values(), estimate)]
        history = on_first_rank(lambda: _history(self.problem, estimate.solution))
        document = estimation_document(self.problem.model.name, found, history)
        if draw:
            return write_report(folder, document)
        on_first_rank(lambda: write_tables(folder, document))
        return folder


def _solution(problem: Problem, target: Target, found: Findings) -> tuple[Solution, list[str]]:
    """A full solve at the mean, with the doubts about it. The mean need not be like any draw."""
    mean, unknowns = found.draws.mean(axis=0), problem.unknowns
    with suppress(Error):
        point = unknowns.point(dict(zip(unknowns.names, mean, strict=True)))
        solution = solution_at(problem, Target(target.method), point)[0]
        assert solution
        return solution, list(solution.record.warnings if solution.record else ())
    scale = np.where(np.ptp(found.draws, axis=0) > 0, found.draws.std(axis=0), 1.0)
    nearest = found.draws[np.linalg.norm((found.draws - mean) / scale, axis=1).argmin()]
    point = unknowns.point(dict(zip(unknowns.names, nearest, strict=True)))
    solution = solution_at(problem, target, point)[0]
    assert solution
    return solution, ["A full solve fails at the estimate. The solution is the nearest draw's own."]


def _history(problem: Problem, solution: Solution) -> list[str | Figure]:
    """The fit, the shocks and the decomposition under a solution, after any doubts about them."""
    with warnings.catch_warnings(record=True, action="always", category=AccuracyWarning) as doubts:
        try:
            figures = smoothed(solution, problem.data_for(solution.model), problem.seed).figures()
        except Error as error:
            return [f"The data could not be smoothed. {error}"]
    return [*dict.fromkeys(str(doubt.message) for doubt in doubts), *figures]


def _take_up(journal: Journal, audience: Audience, *, insist: bool) -> None:
    """Resume from the folder's checkpoint, or move one of another problem out of the way."""
    if not (journal.file and on_first_rank(journal.file.exists)):
        return
    try:
        journal.resume()
    except InputError as error:
        if insist:
            raise InputError(f"{error} Leave out --resume to start afresh.") from None
        audience.warn(f"{error} Starting afresh; it is now {set_aside(journal.file)}.")
    else:
        audience.say(f"resuming from the {len(journal):,} likelihoods in {journal.file}")
