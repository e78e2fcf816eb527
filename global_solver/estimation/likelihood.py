"""The likelihood of a solution, by the filter that suits it."""

from __future__ import annotations

from typing import NamedTuple

from global_solver.errors import InputError
from global_solver.estimation.kalman import Kalman
from global_solver.estimation.observations import Observations
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solved import Solved


class LogLikelihood(NamedTuple):
    """A log-likelihood, its Monte Carlo error, and the particles used. An exact one has none."""

    value: float
    standard_error: float = 0.0
    particles: int = 0


def log_likelihood(
    solution: Solved, data: Observations, seed: int = 0, particles: int | None = None
) -> LogLikelihood:
    """Compute the log density of the data, from the ergodic distribution."""
    if isinstance(solution.rule, FirstOrder) and solution.model.has_normal_shocks:
        return LogLikelihood(float(Kalman(solution.rule, data).log_densities().sum()))
    raise InputError("The likelihood needs a first-order solution with normal shocks.")
