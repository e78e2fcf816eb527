"""Spending the fine quadrature on the points at which it can change a reported error."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from global_solver.analysis.integration import Integrator

# Both rules are tried at this many points. With under four times as many, nothing is gained.
_TRIAL = 400
# Nor is it if the coarse rule has more than this share of the fine one's nodes.
_CHEAPER = 0.6
# These shares always get the fine rule: of each equation's largest errors, and at either end of
# each state's range, which is where a far shock would leave the economy without a solution.
_WORST, _OUTERMOST = 0.01, 0.001
# The coarse rule serves if it is off by less than this share of each equation's mean error.
_AGREEMENT = 0.1
_ROUNDING = 1e-13

Errors = Callable[[Integrator, np.ndarray], np.ndarray]


def screened_errors(fine: Integrator, errors_at: Errors, states: np.ndarray) -> np.ndarray:
    """Signed errors (points, equations), given a function of a rule and some of the rows.

    The rule of one level less serves for ordinary points only if it agrees with `fine` on a trial,
    at the outermost of today's `states`, and on the largest errors. Otherwise `fine` takes all.
    """
    points, coarse = len(states), fine.at_level(fine.level - 1)
    if points < 4 * _TRIAL or coarse.size > _CHEAPER * fine.size:
        return errors_at(fine, np.arange(points))
    trial = np.linspace(0, points - 1, _TRIAL).astype(int)
    tried, others = errors_at(fine, trial), np.setdiff1d(np.arange(points), trial)
    errors = np.empty((points, tried.shape[1]))
    errors[trial] = tried
    if _agree(tried, errors_at(coarse, trial)):
        errors[others] = errors_at(coarse, others)
        outermost = _largest(np.hstack([states, -states]), _OUTERMOST)
        doubted = np.union1d(_worst(errors), outermost)
        screened, errors[doubted] = errors[doubted], errors_at(fine, doubted)
        if _agree(errors[doubted], screened):
            return errors
        others = np.setdiff1d(others, doubted)
    if others.size:
        errors[others] = errors_at(fine, others)
    return errors


def _agree(fine: np.ndarray, coarse: np.ndarray) -> bool:
    """Never where an error is undefined: the fine rule reaches further into the tails."""
    with np.errstate(invalid="ignore"):
        gap, size = np.abs(fine - coarse).mean(axis=0), np.abs(fine).mean(axis=0)
    return bool((gap < _AGREEMENT * size + _ROUNDING).all())


def _worst(errors: np.ndarray) -> np.ndarray:
    """The rows with the largest errors of each equation that is not exact."""
    sizes = np.abs(errors)
    inexact = ~(sizes.max(axis=0) < min(_ROUNDING, sizes.max()))
    return _largest(sizes[:, inexact], _WORST)


def _largest(columns: np.ndarray, share: float) -> np.ndarray:
    """The rows that hold this share of each column, from the top. NaN counts as the largest."""
    count = int(share * len(columns))
    return np.unique(np.argpartition(columns, -count, axis=0)[-count:])
