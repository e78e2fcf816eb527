"""The economy at each set of parameters that a calibration tries."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np

from global_solver.analysis.horizon import Horizon
from global_solver.analysis.seeds import further_seed
from global_solver.analysis.series import Paths
from global_solver.analysis.simulation import Sample
from global_solver.analysis.statistics import covariance, measure
from global_solver.api.calibration.question import Question
from global_solver.api.measures.breakdown import require_whole
from global_solver.api.measures.long_run import checked_horizon
from global_solver.api.measures.paths import RARE
from global_solver.api.solution import Solution
from global_solver.api.statistic import formula_of, whole_paths
from global_solver.errors import AccuracyWarning, ConvergenceError, InputError
from global_solver.estimation.matching import Obstacle
from global_solver.estimation.simulated_moments import with_errors
from global_solver.language import read_again
from global_solver.language.statistics import Formula
from global_solver.model.model import Model
from global_solver.solvers.local import local

# A statistic that has no sampling error is resolved to this share of its size.
_FINEST = 1e-6
# A sample is laid out anew once the economy needs this many times as long to forget its start.
_SLOWER = 2
# One period in so many shows how much of a sample is outside the grid.
_THINNING = 4
# The part of the seed that draws measurement errors. Windows take smaller ones.
_ERRORS_SEED = 1000

Solver = Callable[[Model, Solution | None], Solution]


@dataclass(frozen=True, eq=False)
class Anchor:
    """A full solve, whose nodes and simulation serve the parameters around it.

    `outside` is the share of its own sample that lies outside its grid.
    """

    solution: Solution
    horizon: Horizon
    formulas: list[Formula]
    outside: float
    doubts: list[str]


@dataclass(frozen=True, eq=False)
class Trial:
    """A `Point` of the search. `covariance` is that of the statistics' sampling errors."""

    parameters: np.ndarray
    statistics: np.ndarray
    resolution: np.ndarray
    covariance: np.ndarray
    solution: Solution
    paths: Paths
    anchor: Anchor


@dataclass(frozen=True, eq=False)
class Trials:
    """Solves and simulates at any parameters, always under the same random numbers.

    Each method raises Obstacle where it finds no solution, or no statistics.
    """

    model: Model
    question: Question
    solver: Solver
    periods: int
    seed: int
    tell: Callable[[Trial], None]

    def solved(self, parameters: np.ndarray, initial: Solution | None = None) -> Trial:
        """By a full solve, which is the trial's anchor."""
        with _as_obstacle(parameters):
            model = read_again(self.model, self.question.named(parameters))
            with warnings.catch_warnings(record=True, action="always") as caught:
                solution = self.solver(model, initial)
            doubts = [str(w.message) for w in caught if w.category is AccuracyWarning]
            formulas = [formula_of(solution, text) for text in self.question.texts]
            sample = self._sample(solution, horizon := checked_horizon(solution, self.periods))
            anchor = Anchor(solution, horizon, formulas, _outside(solution, sample), doubts)
            return self._measured(parameters, solution, anchor, sample)

    def nearby(self, known: Trial, parameters: np.ndarray) -> Trial:
        """On the nodes of a known trial's anchor, and with its layout of the sample."""
        anchor, named = known.anchor, self.question.named(parameters)
        with _as_obstacle(parameters):
            solution = self._resolved(anchor.solution, named)
            if local(solution.model).burn_in > _SLOWER * anchor.horizon.burn_in:
                raise ConvergenceError("The economy is far slower there.")
            sample = self._sample(solution, anchor.horizon)
            if (share := _outside(solution, sample)) > anchor.outside + RARE:
                raise ConvergenceError(f"The economy leaves the grid in {share:.1%} of periods.")
            return self._measured(parameters, solution, anchor, sample)

    def anywhere(self, known: Trial, parameters: np.ndarray) -> Trial:
        """The same if that anchor serves, and else by a full solve that starts from it."""
        with suppress(Obstacle):
            return self.nearby(known, parameters)
        start = known.anchor.solution
        return self.solved(parameters, None if start.bounded_by_solver else start)

    def _resolved(self, solution: Solution, parameters: dict[str, float]) -> Solution:
        """A local solution has no nodes to keep, nor has one whose chains change their values."""
        if solution.record:
            with suppress(InputError):
                return solution.resolve(parameters)
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            return self.solver(read_again(self.model, parameters), solution)

    def _sample(self, solution: Solution, horizon: Horizon) -> Sample:
        return require_whole(solution, horizon.sample(solution.rule, self.seed))

    def _measured(
        self, parameters: np.ndarray, solution: Solution, anchor: Anchor, sample: Sample
    ) -> Trial:
        paths = whole_paths(solution, sample, anchor.formulas)
        if data := self.question.data:
            seed = further_seed(self.seed, _ERRORS_SEED)
            paths = with_errors(paths, data.names, data.covariance, seed)
        found = [measure(f, paths, lambda: solution.resting_point) for f in anchor.formulas]
        statistics, errors = np.array([x.value for x in found]), []
        for formula, own in zip(anchor.formulas, found, strict=True):
            if not np.isfinite(own.value):
                raise InputError(f"The simulation gives no {formula.text}.")
            simulated = measure(_with_means(formula), paths) if "rest" in formula.kinds else own
            errors.append(simulated.standard_error)
        sizes = np.maximum(np.abs(statistics), np.abs(self.question.targets))
        resolution = np.fmax(errors, _FINEST * np.where(sizes, sizes, 1.0))
        sampling = covariance([x.influences for x in found])
        trial = Trial(parameters, statistics, resolution, sampling, solution, paths, anchor)
        self.tell(trial)
        return trial


@contextmanager
def _as_obstacle(parameters: np.ndarray) -> Iterator[None]:
    try:
        yield
    except (ConvergenceError, InputError) as cause:
        raise Obstacle(parameters, cause) from None


def _outside(solution: Solution, sample: Sample) -> float:
    """The share of a sample that lies outside a solution's grid, if it has one."""
    outside = getattr(solution.rule, "outside_domain", None)
    return float(outside(sample.values[::_THINNING]).mean()) if outside else 0.0


def _with_means(formula: Formula) -> Formula:
    """A point of rest has no sampling error, so it is resolved as finely as a mean would be."""
    terms = formula.terms.items()
    means = {symbol: replace(term, kind="mean") for symbol, term in terms if term.kind == "rest"}
    return replace(formula, terms=formula.terms | means)
