"""Where an estimation starts, or why it cannot."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from global_solver.api.inputs.units import check_units
from global_solver.batch.estimation.anchors import anchored
from global_solver.batch.estimation.draws import (
    GUIDE,
    Target,
    likelihood_of,
    solution_at,
)
from global_solver.batch.estimation.evaluator import Evaluator
from global_solver.batch.estimation.problem import Problem
from global_solver.errors import Error, InputError
from global_solver.estimation.posterior.maximum import Peak, along_axes, climb
from global_solver.runtime.ranks import on_first_rank


def find_start(evaluator: Evaluator, method: str) -> tuple[Target, Peak]:
    """A target, and a point at which it is finite. That is the first-order maximum if it can be."""
    problem = evaluator.problem
    guide, start = Target(GUIDE), problem.unknowns.point(problem.unknowns.starts)
    candidates, peak = list(_given_points(problem)), None
    for point in candidates:
        first = evaluator.evaluate(guide, point[None])[0]
        if math.isfinite(first.value) and not first.particles:
            _check_units(problem, guide, candidates)
            peak = climb(evaluator.density(guide), point)
            break
    for point in [peak.point, *candidates] if peak else candidates:
        if target := anchored(evaluator, Target(method), point):
            if peak and point is peak.point:
                return target, peak
            _check_units(problem, target, [point])
            return target, along_axes(evaluator.density(replace(target, thorough=False)), point)
    raise _failure(problem, Target(method), start)


def _given_points(problem: Problem) -> Iterator[np.ndarray]:
    """The start, and the calibration if that differs and is within the priors."""
    unknowns = problem.unknowns
    yield unknowns.point(unknowns.starts)
    known = {name: x for name, x in problem.calibrated.items() if not math.isnan(x)}
    values = unknowns.starts | known
    inside = all(x.support[0] < values[x.name] < x.support[1] for x in unknowns.items)
    if inside and values != unknowns.starts:
        yield unknowns.point(values)


def _check_units(problem: Problem, target: Target, points: list[np.ndarray]) -> None:
    """Refuse data that are far from the model at every one of the points at which it solves."""

    def check() -> None:
        faults = []
        for point in points:
            with suppress(Error):
                solution = solution_at(problem, target, point)[0]
                assert solution
                try:
                    return check_units(solution, problem.data_for(solution.model))
                except InputError as fault:
                    faults.append(fault)
        if faults:
            raise faults[0]
        return None

    on_first_rank(check)


def _failure(problem: Problem, target: Target, start: np.ndarray) -> Error:
    """The error for which the start has no likelihood."""
    advice = "That is at the estimation's start, which estimated_params_init or --set can move."

    def fail() -> None:
        solution = solution_at(problem, target, start)[0]
        assert solution
        check_units(solution, problem.data_for(solution.model))
        likelihood_of(problem, solution, start, None)

    try:
        on_first_rank(fail)
    except Error as error:
        error.args = (f"{error} {advice}",)
        return error
    return InputError(f"The solution cannot produce the data: their likelihood is zero. {advice}")
