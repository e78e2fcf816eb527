"""Observed series, as the filters take them, and the likelihood that the filters give."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from global_solver.model.model import Model

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False)
class Observations:
    """Series that are variables of a model, plus normal errors that are independent over time.

    Attributes
    ----------
    names
        The variables that are observed.
    values
        (periods, series), with NaN for a gap.
    dates
        A label for each period.
    covariance
        (series, series), of the measurement errors. It may be zero.
    """

    names: tuple[str, ...]
    values: np.ndarray
    dates: pandas.Index
    covariance: np.ndarray

    def window(self, rows: slice) -> Observations:
        """Keep some of the periods."""
        return replace(self, values=self.values[rows], dates=self.dates[rows])

    def positions(self, model: Model) -> list[int]:
        """Find each series among the model's variables."""
        return [model.all_variables.index(name) for name in self.names]


class LogLikelihood(NamedTuple):
    """A log-likelihood, its Monte Carlo error, and the particles used. An exact one has none.

    If no particle got through, the value is -inf, and `lost` is the row where that stretch began.
    """

    value: float
    standard_error: float = 0.0
    particles: int = 0
    lost: int | None = None


def covariance_root(covariance: np.ndarray) -> np.ndarray:
    """Find a square R with R R' = covariance, which may be singular."""
    sizes = np.sqrt(np.diag(covariance).clip(min=0))
    units = np.where(sizes > 0, sizes, 1.0)
    variances, axes = np.linalg.eigh(covariance / units / units[:, None])
    return sizes[:, None] * axes * np.sqrt(variances.clip(min=0))
