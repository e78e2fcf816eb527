"""The likelihood of a solution, given data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from global_solver.api.inputs.arguments import whole_number
from global_solver.api.inputs.data import read_observations
from global_solver.api.inputs.units import check_units
from global_solver.api.loading import named_numbers
from global_solver.api.solution import Solution
from global_solver.errors import InputError
from global_solver.estimation.likelihood import log_likelihood
from global_solver.estimation.observations import Observations
from global_solver.runtime.workers import using_threads


@dataclass(frozen=True)
class Likelihood:
    """A log-likelihood.

    Attributes
    ----------
    value, standard_error
        The log density of the data, and its Monte Carlo error, which is 0 if it is exact.
    """

    value: float
    standard_error: float


def likelihood(
    solution: Solution, data: Any, errors: Mapping[str, float] | None = None, seed: int = 0
) -> Likelihood:
    """Compute the log density of the data, for an economy that starts in its ergodic distribution.

    Parameters
    ----------
    data
        A pandas frame, lists by name, or the path of a CSV, .xlsx or .mat file. Series are in the
        model's own units, and may have gaps.
    errors
        The standard deviation of each series' measurement error, in place of the file's own.
        A series that is left out has none.

    Examples
    --------
    >>> solution = gs.perturb(gs.load("nk"), order=1)
    >>> round(likelihood(solution, {"a": [0.01, 0.0]}, errors={"a": 0.01}).value, 2)
    6.72
    """
    seed = whole_number("seed", seed, 0)
    with using_threads(None):
        found = log_likelihood(solution, checked_data(solution, data, errors), seed)
    return Likelihood(found.value, found.standard_error)


def checked_data(solution: Solution, data: Any, errors: Mapping[str, float] | None) -> Observations:
    """Read a user's data for a solution, and check their units."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"A Solution is needed, not {type(solution).__name__}. Use gs.solve() or gs.perturb()."
        )
    sizes = None if errors is None else named_numbers(errors, "errors")
    observations = read_observations(solution.model, data, sizes)
    check_units(solution, observations)
    return observations
