"""The refusal of data that are in other units than the model's."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.simulation import ergodic_sample
from global_solver.errors import InputError
from global_solver.estimation.observations import Observations
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved

# Percent for fractions is a factor of 100. This still catches it in a calibration that is five
# times too volatile, and lets through any that a search for parameters would start from.
_FACTOR = 20.0
# Fewer distinct values than this may lie close together by chance.
_ENOUGH = 8
_SIMULATED_PERIODS = 500
_ADVICE = (
    "Are they in the model's units, steady state included? Look for percent against fractions, "
    "annual against quarterly rates, and levels against logs. If they are, the calibration is "
    "far from the data."
)


def check_units(solution: Solved, data: Observations) -> None:
    """Raise InputError for a series whose size or spread is far from the model's."""
    model, near = solution.model, local(solution.model)
    linear, observed = near.start.rule, data.positions(model)
    impact = np.linalg.norm(linear.impact[observed] @ model.shock_loadings, axis=1)
    if not _misfit(data, linear.exact_mean[observed], linear.exact_std[observed], impact):
        return
    # First order may be blind to what moves a series, so a simulation has the last word.
    paths = ergodic_sample(solution.rule, 0, near.burn_in, _SIMULATED_PERIODS).values[..., observed]
    paths = paths[:, np.isfinite(paths).all(axis=(0, 2))]
    if paths.size:
        changes = np.median(np.abs(np.diff(paths, axis=0)), axis=(0, 1))
        if fault := _misfit(data, paths.mean(axis=(0, 1)), paths.std(axis=(0, 1)), changes):
            raise InputError(f"{fault} {_ADVICE}")


def _misfit(
    data: Observations, means: np.ndarray, spreads: np.ndarray, changes: np.ndarray
) -> str | None:
    """Describe the first series that is too far from its mean, or moves too little."""
    spreads = np.sqrt(spreads**2 + np.diag(data.covariance))
    for name, column, mean, spread, change in zip(
        data.names, data.values.T, means, spreads, changes, strict=True
    ):
        seen = column[~np.isnan(column)]
        if not seen.size:
            continue
        is_far = np.sqrt(np.mean((seen - mean) ** 2)) > _FACTOR * spread
        is_still = len(set(seen)) >= _ENOUGH and _FACTOR * seen.std() < change
        if is_far or is_still:
            return (
                f"The data for {name} have a mean of {seen.mean():.3g} and a standard deviation "
                f"of {seen.std():.3g}. The model gives {mean:.3g} and {spread:.3g}."
            )
    return None
