"""Likelihoods on demand: from the checkpoint or else from the processes, with news of progress."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable

import numpy as np

from global_solver.batch.estimation.draws import OUTSIDE_PRIOR, Evaluation, Target
from global_solver.batch.estimation.journal import Journal
from global_solver.batch.estimation.problem import Problem
from global_solver.batch.estimation.processes import Processes
from global_solver.batch.signals import Stop
from global_solver.errors import WriteError
from global_solver.estimation.posterior.maximum import LogDensity
from global_solver.estimation.posterior.sampler import Weigh, Weighed

_SECONDS_BETWEEN_NEWS = 10.0


class Evaluator:
    """`outcomes` counts what became of the draws since the present phase began."""

    def __init__(
        self, problem: Problem, journal: Journal, stop: Stop, say: Callable[[str], None]
    ) -> None:
        self.problem, self.processes, self.outcomes = problem, Processes(problem), Counter[str]()
        self._journal, self._stop, self._say = journal, stop, say
        self._phase, self._planned, self._computed = "", 0, 0
        self._began = self._told = time.monotonic()

    def begin(self, phase: str, planned: int = 0) -> None:
        """Start a phase, which is expected to take so many draws if that is known."""
        self._phase, self._planned, self._computed = phase, planned, 0
        self._began = self._told = time.monotonic()
        self.outcomes = Counter()
        self._say(phase)

    def expect(self, planned: int) -> None:
        """Change the number of draws that the phase is expected to take."""
        self._planned = planned

    def evaluate(self, target: Target, points: np.ndarray) -> list[Evaluation]:
        """The evaluation of each point. One that is outside the prior is not solved."""
        inside = np.isfinite(self.problem.unknowns.log_prior(points))
        found = self._journal.recall(target, points[inside])
        self.outcomes.update([x.outcome for x in found] + [OUTSIDE_PRIOR] * int((~inside).sum()))
        if len(missing := points[inside][len(found) :]):
            for evaluation in self.processes.map(target, missing):
                found.append(evaluation)
                self._note(target, evaluation)
            self._stop.check()
        solved = iter(found)
        pairs = zip(points, inside, strict=True)
        return [next(solved) if ok else Evaluation(point, OUTSIDE_PRIOR) for point, ok in pairs]

    def weigh(self, target: Target) -> Weigh:
        """The log posterior of the coordinates, or without priors the log-likelihood."""

        def weighed(points: np.ndarray) -> Weighed:
            found = self.evaluate(target, points)
            points = np.array([x.point for x in found])
            return Weighed(
                points, self.problem.unknowns.log_prior(points) + [x.value for x in found]
            )

        return weighed

    def density(self, target: Target) -> LogDensity:
        """The same without the points."""
        return lambda points: self.weigh(target)(points).log_density

    def _note(self, target: Target, evaluation: Evaluation) -> None:
        self.outcomes[evaluation.outcome] += 1
        self._computed += 1
        try:
            self._journal.add(target, evaluation)
        except WriteError as error:  # there may be room again by the time of the results
            self._say(f"{error} The work goes on, and will try again.")
        if (now := time.monotonic()) - self._told > _SECONDS_BETWEEN_NEWS:
            self._told, done = now, self.outcomes.total()
            news = f"{self._phase}: {done:,} likelihoods"
            if self._planned > done:
                left = (self._planned - done) * (now - self._began) / self._computed
                news += f" of {self._planned:,}, about {_duration(left)} left"
            self._say(news)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
