"""The estimated parameters, and the unbounded coordinates in which they are searched and drawn."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from global_solver.errors import ModelError
from global_solver.estimation.posterior.priors import Prior, prior_from
from global_solver.language.estimated import Estimated
from global_solver.language.estimation import Specification
from global_solver.model.measurement import CORR, STDERR, Size

_NATURAL_RANGE = {STDERR: (0.0, math.inf), CORR: (-1.0, 1.0)}
# A start on an end of its range moves in by this share of the range, or of 1 if that is unbounded.
_INSIDE = 1e-3


@dataclass(frozen=True, eq=False)
class Unknown:
    """One parameter, between `lower` and `upper`. Outside `support` its prior is cut off.

    Its coordinate is the log of the distance from a finite end, less that from the other.
    """

    name: str
    start: float
    lower: float
    upper: float
    prior: Prior | None
    support: tuple[float, float]

    @property
    def is_free(self) -> bool:
        return self.lower == -math.inf and self.upper == math.inf

    def coordinate(self, value: float) -> float:
        ends = ((1, value - self.lower), (-1, self.upper - value))
        logs = [sign * math.log(distance) for sign, distance in ends if distance < math.inf]
        return sum(logs) if logs else value

    def value(self, z: np.ndarray) -> np.ndarray:
        if math.isfinite(width := self.upper - self.lower):
            return np.asarray(self.lower + width * expit(z))
        if self.is_free:
            return z
        return self.lower + np.exp(z) if self.upper == math.inf else self.upper - np.exp(-z)

    def log_slope(self, z: np.ndarray) -> np.ndarray:
        """The log of the value's derivative by the coordinate."""
        if math.isfinite(width := self.upper - self.lower):
            return np.asarray(math.log(width) + log_expit(z) + log_expit(-z))
        if self.is_free:
            return np.zeros_like(z)
        return z if self.upper == math.inf else -z

    def log_prior(self, z: np.ndarray) -> np.ndarray:
        """The log density of the coordinate. Without a prior, it is 0 within the range."""
        value = self.value(z)
        density = self.prior.law.logpdf(value) + self.log_slope(z) if self.prior else 0.0
        return np.where((self.support[0] < value) & (value < self.support[1]), density, -np.inf)


@dataclass(frozen=True, eq=False)
class Unknowns:
    """All the estimated parameters. A point has shape (..., len(items)), in their coordinates."""

    items: Sequence[Unknown]

    @classmethod
    def of(cls, specification: Specification, calibrated: Mapping[str, float]) -> Unknowns:
        """Raises ModelError for an impossible prior, or a start that is absent or out of range."""
        return cls(
            [unknown_from(item, specification, calibrated) for item in specification.estimated]
        )

    @property
    def names(self) -> list[str]:
        return [item.name for item in self.items]

    @property
    def have_priors(self) -> bool:
        return self.items[0].prior is not None

    @property
    def starts(self) -> dict[str, float]:
        return {item.name: item.start for item in self.items}

    def point(self, values: Mapping[str, float]) -> np.ndarray:
        """The coordinates of values by name."""
        return np.array([item.coordinate(values[item.name]) for item in self.items])

    def named(self, point: np.ndarray) -> dict[str, float]:
        """The values by name at one point."""
        return dict(zip(self.names, self.values(point).tolist(), strict=True))

    def values(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.stack([x.value(points[..., k]) for k, x in enumerate(self.items)], axis=-1)

    def slopes(self, point: np.ndarray) -> np.ndarray:
        """The derivative of each value by its coordinate."""
        return np.exp([x.log_slope(point[..., k]) for k, x in enumerate(self.items)])

    def log_prior(self, points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.sum([x.log_prior(points[..., k]) for k, x in enumerate(self.items)], axis=0)


def unknown_from(
    estimated: Estimated, specification: Specification, calibrated: Mapping[str, float]
) -> Unknown:
    """A line's range and start. As in Dynare, its bounds do not confine a posterior."""
    name, here, size = estimated.name, estimated.location, Size.named(estimated.name)
    prior = prior_from(estimated.prior, name, here) if estimated.prior else None
    natural, own = _NATURAL_RANGE[size.kind] if size else (-math.inf, math.inf), prior or estimated
    support = lower, upper = max(natural[0], own.lower), min(natural[1], own.upper)
    if prior and (tail := specification.options.prior_trunc):
        support = max(lower, prior.law.ppf(tail)), min(upper, prior.law.isf(tail))
    start = estimated.start
    if math.isnan(start) and (specification.use_calibration or not prior):
        start = calibrated.get(name, math.nan)
    if math.isnan(start) and prior:
        start = prior.mean
    if math.isnan(start):
        raise ModelError(f"'{name}' needs a start, as in '{name}, 0.5;'.", here)
    margin = _INSIDE * (upper - lower if upper - lower < math.inf else 1.0)
    start += margin * ((start == lower) - (start == upper))
    if not support[0] < start < support[1]:
        ends = f"{support[0]:g} to {support[1]:g}"
        raise ModelError(f"'{name}' starts at {start:g}, outside its range of {ends}.", here)
    return Unknown(name, start, lower, upper, prior, support)
