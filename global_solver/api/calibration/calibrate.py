"""Finding the parameters at which a model's statistics meet their targets."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.analysis.simulation import PERIODS
from global_solver.api.calibration.question import Question
from global_solver.api.calibration.result import (
    Calibration,
    at_bounds,
    in_words,
    not_reached,
    unconfirmed,
)
from global_solver.api.calibration.trials import Trial, Trials
from global_solver.api.inputs.arguments import whole_number
from global_solver.api.inputs.presets import read_preset
from global_solver.api.inputs.units import check_units
from global_solver.api.measures.long_run import FEWEST_PERIODS
from global_solver.api.methods import local_solution
from global_solver.api.solution import Solution
from global_solver.api.solving import solve
from global_solver.api.values import Values
from global_solver.errors import AccuracyWarning, InputError
from global_solver.estimation import simulated_moments as inference
from global_solver.estimation.matching import Nearest, Obstacle, Search
from global_solver.model.model import Model
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.time_iteration.settings import GridSettings

# Most of the way is gone on a grid no finer than this preset's, and on this share of the sample.
_ROUGH_GRID, _ROUGH_SHARE = "quick", 0.25
# If the full solve fails where that ends, it is tried at these shares of the way from the start.
_RETREATS = (0.8, 0.0)
# In sampling errors: the miss that ends the rough search, and the one that the last aims at.
_ROUGH_TOLERANCE, _TOLERANCE = 0.3, 0.02
# The steps of a rare event's frequency may be too coarse for that. It is still hit within this.
_HIT = 0.25
# The answer is solved in full again if it lies this many sampling errors from the last full solve.
_NEAR, _MOST_SOLVES = 10.0, 8


def calibrate(
    model: Model,
    targets: Mapping[str, float] | Sequence[str],
    free: Sequence[str] | Mapping[str, tuple[float | None, float | None] | None],
    *,
    data: Any = None,
    errors: Mapping[str, float] | None = None,
    weights: Mapping[str, float] | None = None,
    method: str = "global",
    grid: str | Path | GridSettings = "default",
    target_error: float | None = None,
    periods: int = PERIODS,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[dict[str, float], dict[str, float]], None] | None = None,
) -> Calibration:
    """Find the parameters that bring long-run statistics to their targets.

    Parameters
    ----------
    targets
        Numbers by statistic, as for `Solution.statistic`. With `data`, a list of statistics.
    free
        The parameters that may move, or their (lower, upper) bounds by name. The search starts at
        the model's own values.
    data, errors
        As for `gs.likelihood`. The targets are then the data's, and this is the simulated method
        of moments.
    weights
        Of each squared miss, if there are more targets than parameters. By default, misses count
        relative to their targets or, with data, by the inverse of their covariance.
    method
        "global", or a local one such as "order2".
    grid, target_error, threads
        As for `gs.solve`.
    progress
        Called with the parameters and the statistics of each trial.

    Raises
    ------
    ConvergenceError
        If the targets are not reached. It says how near the search came, and what stopped it.

    Examples
    --------
    >>> found = calibrate(gs.load("nk"), {"autocorr(a)": 0.8}, ["rho_a"], method="order1")
    >>> round(found.parameters["rho_a"], 2)
    0.8
    """
    local(model)  # refuses what is not a model
    if method != "global" and method not in LOCAL_METHODS:
        raise InputError(f"method must be global, {', '.join(LOCAL_METHODS)}, not {method!r:.60}.")
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, such as print, not {progress!r:.60}.")
    question = Question.of(model, targets, free, weights, data, errors)
    periods, seed = whole_number("periods", periods, FEWEST_PERIODS), whole_number("seed", seed, 0)
    least = max(FEWEST_PERIODS, len(question.data.values) if question.data else 0)

    preset = read_preset(grid)
    full = preset.settings if target_error is None else preset.settings.aiming_at(target_error)

    def solver(settings: GridSettings, model: Model, initial: Solution | None) -> Solution:
        if method != "global":
            return local_solution(method, model)
        return solve(model, settings, chains=preset.chains, initial=initial)

    def tell(trial: Trial) -> None:
        if progress:
            progress(question.named(trial.parameters), Values.of(question.texts, trial.statistics))

    def trials(settings: GridSettings, length: float) -> Trials:
        return Trials(
            model, question, partial(solver, settings), max(int(length), least), seed, tell
        )

    with using_threads(threads), np.errstate(all="ignore"):
        rough = _rough_search(trials(_rougher(full), _ROUGH_SHARE * periods))
        result, doubts = _full_search(trials(full, periods), rough)
    for doubt in doubts:
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return result


def _rougher(settings: GridSettings) -> GridSettings:
    rough = read_preset(_ROUGH_GRID).settings
    return replace(
        settings,
        nodes=min(settings.nodes, rough.nodes),
        target_error=max(settings.target_error, rough.target_error),
        tolerance=max(settings.tolerance, rough.tolerance),
    )


def _search(trials: Trials, tolerance: float) -> Search[Trial]:
    question = trials.question
    whitening = None if question.weights is None else np.diag(np.sqrt(question.weights))
    bounds = question.lower, question.upper
    return Search(trials.anywhere, trials.nearby, question.targets, *bounds, whitening, tolerance)


def _rough_search(trials: Trials) -> Nearest[Trial]:
    """Go from the model's own parameters to near the answer."""
    question = trials.question
    try:
        start = trials.solved(question.start)
    except Obstacle as obstacle:
        where = in_words(question.named(question.start))
        obstacle.cause.args = (f"The calibration cannot start, at {where}. {obstacle}",)
        raise obstacle.cause from None
    if question.data:
        check_units(start.solution, question.data)
    search = _search(trials, _ROUGH_TOLERANCE)
    nearest = search.descend(start)
    with suppress(Obstacle):  # slopes are cheaper here than in the search that follows
        return replace(nearest, slopes=search.slopes_at(nearest.point, nearest.slopes))
    return nearest


def _full_search(trials: Trials, nearest: Nearest[Trial]) -> tuple[Calibration, list[str]]:
    """Finish on the user's own grid and sample. Gives the result, and the doubts about it.

    A full solve that fails is slow. So each search keeps to the nodes of one solve, and the next
    solve is where it ended, or where those nodes gave out.
    """
    question = trials.question
    search = replace(_search(trials, _TOLERANCE), evaluate=trials.nearby)
    solved = _solved_at(trials, nearest.point, _RETREATS)
    if question.data and not question.is_exact and search.whitening is None:
        whitening = inference.efficient_whitening(_noise(question, solved), question.texts)
        search = replace(search, whitening=whitening)
    for _ in range(_MOST_SOLVES):
        nearest = search.descend(solved, nearest.slopes)
        moved = np.abs(nearest.point.statistics - solved.statistics) / solved.resolution
        if moved.max() > _NEAR:
            solved = _solved_at(trials, nearest.point, ())
        elif _is_answer(question, nearest):
            return _result(question, search, nearest)
        else:
            solved = _beyond(trials, search, nearest)
    raise not_reached(question, replace(nearest, obstacle=None, settled=False))


def _solved_at(trials: Trials, point: Trial, retreats: Sequence[float]) -> Trial:
    """Solve in full at a point that other nodes gave, or else on the way back to the start."""
    start, obstacles = trials.question.start, []
    for share in (1.0, *retreats):
        try:
            return trials.solved(point.parameters + (1 - share) * (start - point.parameters))
        except Obstacle as obstacle:
            obstacles.append(obstacle)
    raise unconfirmed(trials.question, point, obstacles[0])


def _beyond(trials: Trials, search: Search[Trial], nearest: Nearest[Trial]) -> Trial:
    """Solve in full where a search was blocked. If that gains nothing, the calibration fails."""
    if nearest.obstacle:
        try:
            solved = trials.solved(nearest.obstacle.parameters)
        except Obstacle as obstacle:
            raise not_reached(trials.question, replace(nearest, obstacle=obstacle)) from None
        if search.is_nearer(solved, nearest.point):
            return solved
    raise not_reached(trials.question, nearest)


def _is_answer(question: Question, nearest: Nearest[Trial]) -> bool:
    """Whether the targets are hit or, if they are too many for that, the distance is least."""
    point = nearest.point
    allowed = np.maximum(_TOLERANCE * point.resolution, _HIT * np.sqrt(np.diag(point.covariance)))
    is_least = nearest.settled and not (nearest.obstacle or question.is_exact)
    return is_least or bool((np.abs(point.statistics - question.targets) <= allowed).all())


def _noise(question: Question, point: Trial) -> np.ndarray:
    """The covariance of the gaps between the statistics and their targets."""
    if not question.data:
        return point.covariance
    in_data = inference.covariance_in_data(point.anchor.formulas, point.paths, question.data)
    return np.asarray(point.covariance + in_data)


def _result(
    question: Question, search: Search[Trial], nearest: Nearest[Trial]
) -> tuple[Calibration, list[str]]:
    point, slopes, fit = nearest.point, nearest.slopes, None
    if slopes is None or question.data:  # an estimate's errors need better than secants
        try:
            slopes = search.slopes_at(point, slopes)
        except Obstacle as obstacle:
            raise not_reached(question, replace(nearest, obstacle=obstacle)) from None
    noise, whitening = _noise(question, point), search.weighing(point)
    errors = np.sqrt(np.diag(inference.parameter_covariance(slopes.matrix, whitening, noise)))
    if question.data and question.weights is None:
        fit = inference.fit_test(point.statistics - question.targets, whitening, len(errors))
    doubts = [*point.anchor.doubts, *at_bounds(question, point.parameters)]
    if not np.isfinite(errors).all():
        doubts.append("The targets do not tell the free parameters apart: others do as well.")
    by_name, by_text = partial(Values.of, question.names), partial(Values.of, question.texts)
    statistics = map(by_text, (question.targets, point.statistics, np.sqrt(np.diag(noise))))
    targets, achieved, gaps = statistics
    found = by_name(point.parameters), by_name(errors)
    return Calibration(*found, targets, achieved, gaps, point.solution, fit), doubts
