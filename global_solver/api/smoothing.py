"""What the economy did, given all the data."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from global_solver.api.inputs.arguments import share, whole_number
from global_solver.api.likelihood import Likelihood, checked_data, checked_likelihood
from global_solver.api.smoothed import Smoothed
from global_solver.api.solution import Solution
from global_solver.errors import AccuracyWarning
from global_solver.estimation.likelihood import kalman_filter
from global_solver.estimation.observations import Observations
from global_solver.estimation.smoothing import by_ancestry, by_kalman
from global_solver.runtime.workers import using_threads

BAND = 0.9
# With fewer independent histories, a mean may be off by over a seventh of its standard deviation.
_FEW_HISTORIES = 50


def smooth(
    solution: Solution,
    data: Any,
    errors: Mapping[str, float] | None = None,
    seed: int = 0,
    *,
    band: float = BAND,
) -> Smoothed:
    """Estimate the path of every variable and shock, given all the data.

    Parameters
    ----------
    data, errors
        As for `likelihood`.
    band
        The probability between the result's `lower` and `upper`, at each date on its own.

    Examples
    --------
    >>> solution = gs.perturb(gs.load("nk"), order=1)
    >>> smooth(solution, {"a": [0.01, float("nan"), 0.01]})["a"].round(5).tolist()
    [0.01, 0.00994, 0.01]
    """
    seed, band = whole_number("seed", seed, 0), share("band", band)
    with using_threads(None):
        return smoothed(solution, checked_data(solution, data, errors), seed, band)


def smoothed(solution: Solution, data: Observations, seed: int = 0, band: float = BAND) -> Smoothed:
    """Smooth data that have been read and checked."""
    if kalman := kalman_filter(solution, data):
        exact = Likelihood(float(kalman.log_densities().sum()), 0.0, 0, solution)
        return Smoothed.from_histories(by_kalman(solution, kalman, seed), data, band, exact)
    from global_solver.api.covering import covering  # which loads Numba

    solution, plan = covering(solution, data)
    histories, estimate, independent = by_ancestry(solution, plan, seed)
    likelihood = checked_likelihood(solution, data, estimate, plan.guide.doubt)
    if independent < _FEW_HISTORIES:
        message = (
            f"The smoothed paths rest on about {independent:.0f} independent histories, so another "
            "seed may give other paths. Larger measurement errors would give more."
        )
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    return Smoothed.from_histories(histories, data, band, likelihood)
