"""The likelihood at one draw. It depends on nothing else, so any process gives the same."""

from __future__ import annotations

import hashlib
import math
import warnings
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from global_solver.api.covering import covering
from global_solver.api.global_solving import global_solution
from global_solver.api.methods import local_solution
from global_solver.api.solution import Solution
from global_solver.batch.estimation.problem import Problem
from global_solver.errors import (
    AccuracyWarning,
    ConvergenceError,
    Error,
    InputError,
    StabilityError,
    SteadyStateError,
)
from global_solver.estimation.likelihood import LogLikelihood, log_likelihood
from global_solver.estimation.wide_start import log_densities_from_wide_start
from global_solver.language.shocks import Indefinite
from global_solver.runtime.workers import using_threads
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solvable import solvable
from global_solver.solvers.time_iteration.settings import USABLE, GridSettings

# What became of a draw. A checkpoint holds these words.
SOLVED, AFRESH = "solved", "solved on a grid of its own"
OUTSIDE_PRIOR = "outside the prior"
NO_STEADY_STATE = "no steady state"
NOT_DETERMINATE = "no unique stable solution"
INDEFINITE = "correlations that are impossible together"
UNDEFINED = "the model or its likelihood is undefined"
UNSOLVED = "a full solve found no solution"
NO_DENSITY = "the solution cannot produce the data"
OFF_THE_GRID = "not solved on the warm-up's grid"
_CAUSES = {
    SteadyStateError: NO_STEADY_STATE,
    StabilityError: NOT_DETERMINATE,
    Indefinite: INDEFINITE,
    ConvergenceError: UNSOLVED,
}
# The first-order solution under unbounded shocks, whose likelihood is smooth and quick.
GUIDE = "guide"
# Short of a full grid, the target of the error is larger by this (log10), and a medium grid has at
# least one in so many of the user's nodes.
_COARSER, _FEWER_NODES = 0.5, 4


class Fineness(IntEnum):
    """How fine a grid is. A small one has only the nodes that its target needs."""

    SMALL, MEDIUM, FULL = range(3)


class Anchor(NamedTuple):
    """A global solution on whose nodes draws are solved: its point, and how fine its grid is."""

    point: tuple[float, ...]
    fineness: Fineness


@dataclass(frozen=True)
class Target:
    """How a draw's likelihood is computed.

    Attributes
    ----------
    anchors
        Tried in order. Without any, a global solution is a full solve under the user's settings.
    thorough
        Whether a draw that fails on all their nodes gets its own. The warm-up does without.
    particles
        None lets the filter choose.
    """

    method: str
    anchors: tuple[Anchor, ...] = ()
    thorough: bool = True
    particles: int | None = None

    def __str__(self) -> str:
        """What tells targets apart on any machine: an anchor's point may differ by rounding."""
        grids = [anchor.fineness.name for anchor in self.anchors]
        return repr((self.method, grids, self.thorough, self.particles))


class Evaluation(NamedTuple):
    """A draw, its log-likelihood, and what became of it. One that is refused has -inf."""

    point: np.ndarray
    outcome: str
    value: float = -math.inf
    standard_error: float = 0.0
    particles: int = 0


def evaluate(problem: Problem, target: Target, point: np.ndarray) -> Evaluation:
    """Solve at a point and filter the data, or name the cause for which that fails."""
    try:
        with using_threads(1), np.errstate(all="ignore"):
            solution, outcome = solution_at(problem, target, point)
            if solution is None:
                return Evaluation(point, outcome)
            found = likelihood_of(problem, solution, point, target.particles)
    except (Error, ArithmeticError, np.linalg.LinAlgError) as error:
        causes = (cause for kind, cause in _CAUSES.items() if isinstance(error, kind))
        return Evaluation(point, next(causes, UNDEFINED))
    if not math.isfinite(found.value):
        return Evaluation(point, NO_DENSITY)
    return Evaluation(point, outcome, found.value, found.standard_error, found.particles)


def solution_at(problem: Problem, target: Target, point: np.ndarray) -> tuple[Solution | None, str]:
    """The solution at a point, and how it was found. Raises Error if there is none."""
    if target.method == GUIDE:
        return local_solution("order1", problem.model_at(point).with_tails(None)), SOLVED
    if target.method != "global":
        return local_solution(target.method, problem.model_at(point)), SOLVED
    if not target.anchors:
        return _solve(problem, point, problem.preset.settings), SOLVED
    for anchor in target.anchors:
        solution = _anchored(problem, anchor)
        try:
            return solution.resolve(problem.unknowns.named(point)), SOLVED
        except ConvergenceError:
            continue
        except InputError:  # the model is at fault, which a solve will tell, or a chain has moved
            break
    else:
        if not target.thorough:
            return None, OFF_THE_GRID
    # Where these nodes fail, a tight target can cost the solver's whole budget, and still end in
    # the refusal of a draw that has a usable solution.
    settings = _settings(problem.preset.settings, target.anchors[0].fineness)
    usable = replace(settings, target_error=max(settings.target_error, USABLE))
    return _solve(problem, point, usable), AFRESH


def likelihood_of(
    problem: Problem, solution: Solution, point: np.ndarray, particles: int | None
) -> LogLikelihood:
    """The log-likelihood after the presample. Each point has random numbers of its own."""
    if unmet := solution.model.measurement.unmet:
        raise Indefinite(unmet)  # all other faults of the measurement were refused at the outset
    data = problem.data_for(solution.model)
    if problem.options.lik_init == 2:
        assert isinstance(solution.rule, FirstOrder)
        by_period = log_densities_from_wide_start(solution.rule, data)
        return LogLikelihood(float(by_period[problem.options.presample :].sum()))
    seed = int.from_bytes(hashlib.sha256(b"%d" % problem.seed + point.tobytes()).digest()[:4])
    whole = log_likelihood(solution, data, seed, particles)
    if not (presample := problem.options.presample):
        return whole
    first = log_likelihood(solution, data.window(slice(presample)), seed, whole.particles or None)
    return whole._replace(value=whole.value - first.value)


def _solve(problem: Problem, point: np.ndarray, settings: GridSettings) -> Solution:
    """A full solve, whose domain covers the data. Doubts are left to the check of the draws."""
    model = problem.model_at(point)
    with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
        solution, _ = global_solution(solvable(model), settings)
        return covering(solution, problem.data_for(model))[0]


@lru_cache(maxsize=4)
def _anchored(problem: Problem, anchor: Anchor) -> Solution:
    return _solve(
        problem, np.array(anchor.point), _settings(problem.preset.settings, anchor.fineness)
    )


def _settings(settings: GridSettings, fineness: Fineness) -> GridSettings:
    if fineness is Fineness.FULL:
        return settings
    fewest = max(settings.nodes // _FEWER_NODES, 1) if fineness is Fineness.MEDIUM else 1
    coarser = settings.aiming_at(
        max(min(settings.target_error + _COARSER, USABLE), settings.target_error)
    )
    return replace(coarser, nodes=fewest)
