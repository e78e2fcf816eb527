"""The likelihood of a solution, by the filter that suits it."""

from __future__ import annotations

from global_solver.estimation.kalman import Kalman
from global_solver.estimation.observations import LogLikelihood, Observations
from global_solver.solvers.perturbation import FirstOrder
from global_solver.solvers.solved import Solved


def log_likelihood(
    solution: Solved, data: Observations, seed: int = 0, particles: int | None = None
) -> LogLikelihood:
    """Compute the log density of the data, for an economy in its ergodic distribution.

    Unless the Kalman filter applies, its exponential is an unbiased estimate. Without `particles`,
    trial runs choose them.
    """
    if kalman := kalman_filter(solution, data):
        return LogLikelihood(float(kalman.log_densities().sum()))
    from global_solver.estimation.particles.plan import plan_for  # which loads Numba

    return plan_for(solution, data, particles).estimate(seed)


def kalman_filter(solution: Solved, data: Observations) -> Kalman | None:
    """Give the exact filter, if the solution is linear and its shocks are normal."""
    if isinstance(solution.rule, FirstOrder) and solution.model.has_normal_shocks:
        return Kalman(solution.rule, data)
    return None
