"""Several solutions of one model, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from global_solver.analysis.accuracy import Accuracy
from global_solver.analysis.moments import Estimate
from global_solver.analysis.spells import Spells
from global_solver.errors import suggestion
from global_solver.model.model import Model


@dataclass(frozen=True, eq=False)
class Statistics:
    """Arrays follow `model.all_variables`, and are NaN where a figure does not exist.

    Attributes
    ----------
    outside_domain
        The share of periods spent outside the grid's box; None for a method without one.
    lost_paths
        The share of simulated paths that broke down, and are left out of the moments.
    """

    stochastic_steady_state: np.ndarray
    mean: Estimate
    std: Estimate
    spells: dict[str, Spells]
    accuracy: Accuracy
    outside_domain: float | None
    lost_paths: float


@dataclass(frozen=True, eq=False)
class Comparison:
    """The statistics of each method, all simulated with the same shocks.

    `comparison["pi"]["global"]["mean"]` is one figure, in the levels that the file declares.
    """

    model: Model
    statistics: Mapping[str, Statistics]
    seed: int
    periods: int

    def __getitem__(self, name: str) -> dict[str, dict[str, float]]:
        if name not in self.model.variables:
            raise KeyError(f"No variable '{name}'." + suggestion(name, self.model.variables))
        k = self.model.variables.index(name)
        return {
            method: {
                "deterministic_steady_state": self.model.steady_state[name],
                "stochastic_steady_state": float(found.stochastic_steady_state[k]),
                "mean": float(found.mean.value[k]),
                "mean_standard_error": float(found.mean.standard_error[k]),
                "std": float(found.std.value[k]),
                "std_standard_error": float(found.std.standard_error[k]),
            }
            for method, found in self.statistics.items()
        }
