"""The result of an estimation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from global_solver.api.solution import Solution
from global_solver.api.values import Values
from global_solver.estimation.posterior.findings import Findings
from global_solver.estimation.posterior.mixing import Uncertain
from global_solver.model.read_only import ReadOnlyDict
from global_solver.report.tables.estimates import estimates_table


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A posterior, or without priors the maximum of the likelihood.

    Attributes
    ----------
    solution
        A full solve at the posterior's mean, or at the maximum.
    others
        The estimates on the other methods that were asked for, by name.
    """

    findings: Findings
    solution: Solution
    others: Mapping[str, Estimate] = field(default_factory=ReadOnlyDict)

    @property
    def draws(self) -> pd.DataFrame:
        """The kept draws, with a column for each parameter. A maximum is a single row."""
        return pd.DataFrame(self.findings.draws, columns=self.findings.unknowns.names, copy=True)

    @property
    def parameters(self) -> Values:
        """The posterior's mean, or the maximum, by name."""
        return Values.of(self.findings.unknowns.names, self.findings.draws.mean(axis=0))

    def summary(self) -> pd.DataFrame:
        """A row for each parameter.

        A posterior has `prior`, `prior_mean`, `prior_std`, `mean`, `std`, the shortest interval's
        `lower` and `upper`, `r_hat` and `effective_draws`. A maximum has `estimate` and
        `standard_error`.
        """
        names = pd.Index(self.findings.unknowns.names, name="parameter")
        return pd.DataFrame(dict(self.findings.columns), index=names)

    @property
    def log_marginal_density(self) -> Uncertain | None:
        """Its `value` and `standard_error`; None without priors."""
        return self.findings.fit if self.findings.unknowns.have_priors else None

    @property
    def log_likelihood(self) -> Uncertain | None:
        """The `value` and `standard_error` at the maximum; None with priors."""
        return None if self.findings.unknowns.have_priors else self.findings.fit

    @property
    def refused(self) -> Mapping[str, int]:
        """The number of refused proposals, by cause."""
        return ReadOnlyDict(self.findings.refused)

    @property
    def converged(self) -> bool:
        """Whether the chains have mixed and agree with full solves, or the search has settled."""
        return not self.findings.faults

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, and what the checks found."""
        return self.findings.notes

    def __repr__(self) -> str:
        return str(estimates_table(self.findings))
