"""A Policy from any function of named lags and shocks, whoever computed it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from global_solver.approximation.quadrature import smooth_rule
from global_solver.errors import InputError
from global_solver.model.model import Model
from global_solver.model.policy import iterate_policy
from global_solver.model.symbols import furthest_lead
from global_solver.model.tape import Tape

PolicyFunction = Callable[[dict[str, np.ndarray]], Mapping[str, Any]]


@dataclass(frozen=True, eq=False)
class FunctionPolicy:
    """`function` gives the declared variables; the auxiliary ones follow from their definitions."""

    model: Model
    function: PolicyFunction

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return self._values(lags, shocks, len(self.model.auxiliaries))

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return iterate_policy(self, start, shocks)

    def _values(self, lags: np.ndarray, shocks: np.ndarray, expectations: int) -> np.ndarray:
        """Of the auxiliaries that look ahead, only the first `expectations` are computed."""
        model, declared = self.model, len(self.model.variables)
        values = np.tile(model.steady_values, (len(lags), 1))
        values[:, :declared] = self._declared(lags, shocks)
        definitions = list(enumerate(auxiliary.definition for auxiliary in model.auxiliaries))
        for k, definition in definitions:
            if not furthest_lead(definition):
                values[:, declared + k] = Tape([definition])(model.bind(values, lags, shocks))[0]
        for k, definition in definitions[:expectations]:
            if furthest_lead(definition):
                nodes, weights = smooth_rule(model.shock_loadings.shape[1], 7, 27)
                states, expected = values[:, model.state_index], np.zeros(len(lags))
                for shock, weight in zip(nodes @ model.shock_loadings.T, weights, strict=True):
                    tomorrow = self._values(states, np.broadcast_to(shock, shocks.shape), k)
                    expected += (
                        weight * Tape([definition])(model.bind(values, lags, shocks, tomorrow))[0]
                    )
                values[:, declared + k] = expected
        return values

    def _declared(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        names = self.model.lag_names + self.model.shocks
        result = self.function(dict(zip(names, np.hstack([lags, shocks]).T.copy(), strict=True)))
        values = np.empty((len(lags), len(self.model.variables)))
        for k, name in enumerate(self.model.variables):
            try:
                values[:, k] = result[name]
            except (KeyError, IndexError, TypeError, ValueError):
                raise InputError(
                    f"The policy function must return a mapping in which '{name}' is a number or "
                    "an array as long as the inputs."
                ) from None
        return values
