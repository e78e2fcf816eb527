"""Dynare's priors, which are stated by the mean and standard deviation of the parameter itself."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy import stats
from scipy.optimize import brentq
from scipy.special import gammaln, poch

from global_solver.errors import Location, ModelError
from global_solver.language.estimated import StatedPrior


@dataclass(frozen=True, eq=False)
class Prior:
    """A frozen distribution of scipy's, cut to `lower` and `upper` and not scaled up for that."""

    shape: str
    law: Any
    mean: float
    sd: float
    lower: float
    upper: float


class _Impossible(Exception):
    """No distribution of the shape has the stated numbers."""


def prior_from(stated: StatedPrior, name: str, location: Location) -> Prior:
    """The distribution that a line of `estimated_params` states.

    Examples
    --------
    >>> prior_from(StatedPrior("gamma", 2, 0.5), "phi", Location("nk.mod")).law.args
    (16.0, 0.0, 0.125)
    """
    try:
        return _uniform(stated) if stated.shape == "uniform" else _by_moments(stated)
    except _Impossible as fault:
        raise ModelError(f"The {stated.shape} prior of '{name}' {fault}.", location) from None


def _uniform(stated: StatedPrior) -> Prior:
    _, mean, sd, lower, upper = stated
    by_ends = not (math.isnan(lower) and math.isnan(upper))
    if by_ends and not (math.isnan(mean) and math.isnan(sd)):
        raise _Impossible("takes a mean and a s.d., or its ends as in 'uniform_pdf, , , 0, 1'")
    if not by_ends:
        lower, upper = mean - sd * math.sqrt(3), mean + sd * math.sqrt(3)
    if not -math.inf < lower < upper < math.inf:
        raise _Impossible("needs two finite ends, the lower one first, or a mean and a s.d.")
    law = stats.uniform(lower, upper - lower)
    return Prior("uniform", law, float(law.mean()), float(law.std()), lower, upper)


def _by_moments(stated: StatedPrior) -> Prior:
    shape, mean, sd, lower, upper = stated
    if math.isnan(lower):
        lower = -math.inf if shape == "normal" else 0.0
    if math.isnan(upper):
        upper = 1.0 if shape == "beta" else math.inf
    if not (math.isfinite(mean) and sd > 0 and (sd < math.inf or shape.startswith("inv_"))):
        raise _Impossible("needs a finite mean, and a positive and finite s.d.")
    if not lower < upper:
        raise _Impossible(f"has no range, from {lower:g} to {upper:g}")
    if shape == "normal":
        return Prior(shape, stats.norm(mean, sd), mean, sd, lower, upper)
    if not -math.inf < lower < mean < upper:
        raise _Impossible(f"needs a finite lower end, and a mean between {lower:g} and {upper:g}")
    if shape == "beta":
        return Prior(shape, _beta(mean, sd, lower, upper), mean, sd, lower, upper)
    if upper < math.inf:
        raise _Impossible("cannot have an upper end")
    return Prior(shape, _SHIFTED[shape](mean - lower, sd, lower), mean, sd, lower, upper)


def _beta(mean: float, sd: float, lower: float, upper: float) -> Any:
    width, largest = upper - lower, math.sqrt((mean - lower) * (upper - mean))
    if not sd < largest < math.inf:
        raise _Impossible(f"needs finite ends, and with this mean a s.d. below {largest:g}")
    share, concentration = (mean - lower) / width, (largest / sd) ** 2 - 1
    return stats.beta(share * concentration, (1 - share) * concentration, lower, width)


def _gamma(mean: float, sd: float, shift: float) -> Any:
    return stats.gamma((mean / sd) ** 2, shift, sd**2 / mean)


def _inverse_gamma_of_square(mean: float, sd: float, shift: float) -> Any:
    """The square is inverse gamma with shape a, so that E x = sqrt(scale) Γ(a - 1/2) / Γ(a)."""

    def excess_of_mean(above_one: float) -> float:
        return math.sqrt((mean**2 + sd**2) * above_one) / poch(above_one + 0.5, 0.5) - mean

    shape = 1.0 if sd == math.inf else 1 + _positive_root(excess_of_mean)
    return stats.gengamma(shape, -2, shift, mean * poch(shape - 0.5, 0.5))


def _inverse_gamma(mean: float, sd: float, shift: float) -> Any:
    shape = 2 + (mean / sd) ** 2
    return stats.invgamma(shape, shift, mean * (shape - 1))


def _weibull(mean: float, sd: float, shift: float) -> Any:
    def excess_of_spread(k: float) -> float:
        return gammaln(1 + 2 / k) - 2 * gammaln(1 + 1 / k) - math.log1p((sd / mean) ** 2)

    shape = _positive_root(excess_of_spread)
    return stats.weibull_min(shape, shift, mean / math.exp(gammaln(1 + 1 / shape)))


def _positive_root(function: Callable[[float], float]) -> float:
    """The root of a monotone function of a shape, which may be of any order of magnitude."""
    try:
        return math.exp(brentq(lambda x: function(math.exp(x)), -60, 25, xtol=1e-14))
    except (ValueError, OverflowError):
        raise _Impossible("has a s.d. that is out of all proportion to its mean") from None


# From the mean above the lower end, the standard deviation, and that end.
_SHIFTED: dict[str, Callable[[float, float, float], Any]] = {
    "gamma": _gamma,
    "inv_gamma": _inverse_gamma_of_square,
    "inv_gamma1": _inverse_gamma_of_square,
    "inv_gamma2": _inverse_gamma,
    "weibull": _weibull,
}
