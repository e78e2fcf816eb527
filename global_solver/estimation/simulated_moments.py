"""Inference for the simulated method of moments (Duffie and Singleton, 1993)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from global_solver.analysis.series import Paths
from global_solver.analysis.statistics import covariance, measure
from global_solver.errors import InputError
from global_solver.estimation.observations import Observations, covariance_root
from global_solver.language.statistics import Formula

# Statistics whose errors' correlation matrix has a root below this repeat one another.
_REDUNDANT = 1e-8


class FitTest(NamedTuple):
    """Hansen's J test of the statistics beyond the number of parameters."""

    statistic: float
    degrees_of_freedom: int
    p_value: float


def with_errors(paths: Paths, names: Sequence[str], errors: np.ndarray, seed: int) -> Paths:
    """Simulated paths as they would be observed, with errors of this covariance (names, names)."""
    if not errors.any():
        return paths
    normal = np.random.default_rng(seed).standard_normal((*paths.shape, len(names)))
    noise = np.moveaxis(normal @ covariance_root(errors).T, -1, 0)
    observed = {name: paths.columns[name] + own for name, own in zip(names, noise, strict=True)}
    return replace(paths, columns=observed)


def covariance_in_data(formulas: Sequence[Formula], paths: Paths, data: Observations) -> np.ndarray:
    """Of statistics on a sample as long as the data, and with their gaps, if the model is right.

    The simulated paths are cut into such samples.
    """
    length, width = len(data.values), paths.shape[1]
    columns = {}
    for name, observed in zip(data.names, data.values.T, strict=True):
        stretches = paths.columns[name].reshape(paths.windows, -1, width)
        whole = stretches[:, : stretches.shape[1] // length * length]
        samples = np.hstack(list(whole.reshape(-1, length, width)))
        columns[name] = np.where(np.isnan(observed)[:, None], np.nan, samples)
    cut = Paths(paths.model, columns)
    return cut.shape[1] * covariance([measure(formula, cut).influences for formula in formulas])


def efficient_whitening(errors: np.ndarray, names: Sequence[str]) -> np.ndarray:
    """R with R'R the inverse of a covariance matrix, of the statistics that have these names."""
    sizes = np.sqrt(np.diag(errors))
    if not (sizes > 0).all():
        name = names[(sizes > 0).argmin()]
        raise InputError(f"{name} is the same in every simulated sample, so it has no weight.")
    roots, axes = np.linalg.eigh(errors / sizes / sizes[:, None])
    if roots[0] < _REDUNDANT:
        shares = dict(zip(names, axes[:, 0] ** 2, strict=True))
        alike = ", ".join(name for name, share in shares.items() if share > _REDUNDANT**0.5)
        raise InputError(f"These statistics follow from one another: {alike}. Leave one out.")
    return np.asarray((axes / np.sqrt(roots)).T / sizes)


def parameter_covariance(
    slopes: np.ndarray, whitening: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """What errors of the statistics, of this covariance, do to the parameters that match them.

    `slopes` is (statistics, parameters). The result is infinite if they do not tell those apart.
    """
    weighted = whitening @ slopes
    sizes = np.linalg.norm(weighted, axis=0)
    if not sizes.all() or np.linalg.matrix_rank(weighted / sizes, _REDUNDANT) < len(sizes):
        return np.full((len(sizes), len(sizes)), np.inf)
    response = np.linalg.pinv(weighted / sizes) @ whitening / sizes[:, None]
    return np.asarray(response @ errors @ response.T)


def fit_test(misses: np.ndarray, whitening: np.ndarray, parameters: int) -> FitTest | None:
    """The test, under efficient weights; None if there are no statistics to spare."""
    if not (spare := len(misses) - parameters):
        return None
    distance = float(np.sum((whitening @ misses) ** 2))
    return FitTest(distance, spare, float(special.chdtrc(spare, distance)))
