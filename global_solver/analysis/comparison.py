"""Several solutions of one model, side by side."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from global_solver.analysis.accuracy import Accuracy
from global_solver.analysis.moments import Estimate
from global_solver.analysis.spells import Spells
from global_solver.errors import suggestion
from global_solver.model.model import Model


class PolicyGap(NamedTuple):
    """For each declared variable, the absolute difference of two rules at the same points."""

    mean: np.ndarray
    max: np.ndarray


@dataclass(frozen=True, eq=False)
class Statistics:
    """Arrays follow `model.all_variables`, and are NaN where a figure does not exist.

    Attributes
    ----------
    outside_domain
        The share of periods spent outside the grid's box; None for a method without one.
    lost_paths
        The share of simulated paths that broke down, and are left out of the moments.
    failure
        Why they did, if the method can say.
    policy_gap
        From the comparison's reference, at points of the reference's simulation.
    """

    stochastic_steady_state: np.ndarray
    mean: Estimate
    std: Estimate
    spells: dict[str, Spells]
    accuracy: Accuracy
    outside_domain: float | None
    lost_paths: float
    failure: str | None
    deterministic_steady_state: np.ndarray
    policy_gap: PolicyGap | None = None


@dataclass(frozen=True, eq=False)
class Comparison:
    """The statistics of each method, all simulated with the same shocks.

    `comparison["pi"]["global"]["mean"]` is one figure, in the levels that the file declares.
    `reference` names the method from which policy gaps are measured.
    """

    model: Model
    statistics: Mapping[str, Statistics]
    seed: int
    periods: int
    reference: str

    def __iter__(self) -> Iterator[str]:
        return iter(self.model.variables)

    def __getitem__(self, name: str) -> dict[str, dict[str, float]]:
        if name not in self.model.variables:
            raise KeyError(f"No variable '{name}'." + suggestion(str(name), self.model.variables))
        k = self.model.variables.index(name)
        return {
            method: {
                "deterministic_steady_state": float(found.deterministic_steady_state[k]),
                "stochastic_steady_state": float(found.stochastic_steady_state[k]),
                "mean": float(found.mean.value[k]),
                "mean_standard_error": float(found.mean.standard_error[k]),
                "std": float(found.std.value[k]),
                "std_standard_error": float(found.std.standard_error[k]),
                "mean_policy_gap": float(found.policy_gap.mean[k]) if found.policy_gap else np.nan,
                "max_policy_gap": float(found.policy_gap.max[k]) if found.policy_gap else np.nan,
            }
            for method, found in self.statistics.items()
        }
