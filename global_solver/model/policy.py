"""What every solver gives, and all that analysis needs."""

from __future__ import annotations

from typing import Protocol

import numpy as np

from global_solver.model.model import Model


class Policy(Protocol):
    """A decision rule. The last axis of an array runs over the model's names.

    Values follow `model.all_variables`, lags `model.states` and shocks `model.shocks`. Values
    are NaN where the rule has none.
    """

    @property
    def model(self) -> Model: ...

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Today's values (points, variables) from lags and shocks with a row for each point."""
        ...

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """Paths (periods, paths, variables) from lags (paths, states) under given shocks."""
        ...


def has_values(policy: Policy, values: np.ndarray) -> np.ndarray:
    """Where a rule has not broken down. It may lack the variables that it calls `optional`."""
    finite, optional = np.isfinite(values), getattr(policy, "optional", ())
    if finite.all():  # far quicker than along the short last axis
        return np.ones(values.shape[:-1], dtype=bool)
    finite[..., [name in optional for name in policy.model.all_variables]] = True
    return np.asarray(finite.all(axis=-1))


def iterate_policy(policy: Policy, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
    """`Policy.simulate` for a rule that has no faster way than one call a period."""
    paths = np.empty((*shocks.shape[:2], len(policy.model.all_variables)))
    lags = start
    for period, shock in enumerate(shocks):
        paths[period] = policy(lags, shock)
        lags = paths[period][:, policy.model.state_index]
    return paths
