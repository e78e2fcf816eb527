"""The likelihood of a solution, given data."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from global_solver.api.inputs.arguments import check_size, whole_number
from global_solver.api.inputs.data import read_observations
from global_solver.api.inputs.units import check_units
from global_solver.api.loading import named_numbers
from global_solver.api.solution import Solution
from global_solver.errors import AccuracyWarning, ConvergenceError, InputError
from global_solver.estimation.likelihood import kalman_filter
from global_solver.estimation.observations import LogLikelihood, Observations
from global_solver.runtime.workers import using_threads

# Beyond this standard error one island outweighs the rest, and the error itself is understated.
_DOUBTFUL = 0.9
# The filter holds about so many rows of the model's variables for each particle.
_COPIES = 32


@dataclass(frozen=True)
class Likelihood:
    """A log-likelihood.

    Attributes
    ----------
    value, standard_error
        The log density of the data, and its Monte Carlo error, which is 0 if it is exact.
    particles
        How many the filter used; 0 for the Kalman filter.
    solution
        The one that was used: the one given, or else that solved again on a wider domain.
    """

    value: float
    standard_error: float
    particles: int
    solution: Solution = field(repr=False, compare=False)


def likelihood(
    solution: Solution,
    data: Any,
    errors: Mapping[str, float] | None = None,
    seed: int = 0,
    *,
    particles: int | None = None,
) -> Likelihood:
    """Compute the log density of the data, for an economy that starts in its ergodic distribution.

    It is exact at order 1. Otherwise its exponential is an unbiased estimate, by a particle filter.

    Parameters
    ----------
    data
        A pandas frame, lists by name, or the path of a CSV, .xlsx or .mat file. Series are in the
        model's own units, and may have gaps.
    errors
        The standard deviation of each series' measurement error, in place of the file's own.
        A series that is left out has none.
    particles
        By default, enough for a standard error of about 0.2.

    Raises
    ------
    ConvergenceError
        If the particles cannot follow the data.

    Examples
    --------
    >>> solution = gs.perturb(gs.load("nk"), order=1)
    >>> round(likelihood(solution, {"a": [0.01, 0.0]}, errors={"a": 0.01}).value, 2)
    6.72
    """
    seed = whole_number("seed", seed, 0)
    with using_threads(None):
        observations = checked_data(solution, data, errors)
        if particles is not None:
            particles = whole_number("particles", particles, 1)
            check_size(solution.model, f"{particles:,} particles", _COPIES * particles)
        if kalman := kalman_filter(solution, observations):
            return Likelihood(float(kalman.log_densities().sum()), 0.0, 0, solution)
        from global_solver.api.covering import covering  # which loads Numba

        solution, plan = covering(solution, observations, particles)
        estimate = plan.estimate(seed)
    return checked_likelihood(solution, observations, estimate, plan.guide.doubt, bool(particles))


def checked_likelihood(
    solution: Solution,
    data: Observations,
    found: LogLikelihood,
    doubt: str | None,
    is_users_count: bool = False,
) -> Likelihood:
    """Pass on an estimate with any `doubt`, or raise ConvergenceError if it is of no use.

    One from the user's own count of particles is given however noisy it is.
    """
    advice = f"{doubt or ''} Larger measurement errors make the filter's work easier.".strip()
    if found.lost is not None:
        where = "before the data" if found.lost < 0 else f"from period {data.dates[found.lost]} on"
        if tails := solution.local_model.tails:
            advice += f" Risk is bounded at {tails:g} s.d., which the data may exceed."
        raise ConvergenceError(
            f"None of {found.particles:,} particles got through, {where}: the solution had no "
            f"values there, or no shocks were found that give the data. {advice}"
        )
    if found.standard_error > _DOUBTFUL:
        message = (
            f"With {found.particles:,} particles, the log-likelihood of {found.value:.1f} has a "
            f"standard error of {found.standard_error:.2g} or more, and is likely to be too low."
        )
        if not is_users_count:
            raise ConvergenceError(f"{message} {advice}")
        warnings.warn(message, AccuracyWarning, stacklevel=3)
    elif doubt:
        message = "The filter may have missed other explanations of the data, and then is too low."
        warnings.warn(f"{message} {advice}", AccuracyWarning, stacklevel=3)
    return Likelihood(found.value, found.standard_error, found.particles, solution)


def check_solution(solution: Any) -> None:
    """Refuse anything but a Solution."""
    if not isinstance(solution, Solution):
        raise InputError(
            f"A Solution is needed, not {type(solution).__name__}. Use gs.solve() or gs.perturb()."
        )


def checked_data(solution: Solution, data: Any, errors: Mapping[str, float] | None) -> Observations:
    """Read a user's data for a solution, and check their units."""
    check_solution(solution)
    sizes = None if errors is None else named_numbers(errors, "errors")
    observations = read_observations(solution.model, data, sizes)
    check_units(solution, observations)
    return observations
