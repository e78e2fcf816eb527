"""What an estimation found on one kind of solution, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from global_solver.estimation.posterior.mixing import Uncertain
from global_solver.estimation.posterior.unknowns import Unknowns


@dataclass(frozen=True, eq=False)
class Findings:
    """The figures of a posterior, or of a maximum of the likelihood.

    Attributes
    ----------
    traces
        The parameters' values, of shape (sweeps, walkers, parameters). A maximum is one point.
    draws
        Those that are kept, of shape (draws, parameters).
    columns
        A figure for each parameter, by the name of its column in the summary.
    interval
        The probability between the columns `lower` and `upper`.
    fit
        The log marginal density, or without priors the highest log-likelihood.
    proposals, refused
        How many points were tried, and how many of those had no density, by cause.
    faults
        Why the figures cannot be relied on. `warnings` call for care, and `notes` only inform.
    """

    method: str
    unknowns: Unknowns
    traces: np.ndarray
    draws: np.ndarray
    columns: Mapping[str, np.ndarray]
    interval: float
    fit: Uncertain
    proposals: int
    refused: Mapping[str, int]
    faults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def fit_name(self) -> str:
        return "log marginal density" if self.unknowns.have_priors else "log-likelihood"
