"""The same states and shocks in another model, matched by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from global_solver.errors import InputError
from global_solver.model.chain_states import in_states, states_at, written_shocks
from global_solver.model.model import Model
from global_solver.model.policy import Policy


def by_name(
    names: Sequence[str], given: Sequence[str], values: np.ndarray, otherwise: np.ndarray | float
) -> np.ndarray:
    """Values (..., given) as (..., names). Those that are not given are taken from `otherwise`."""
    found = np.array(np.broadcast_to(otherwise, (*values.shape[:-1], len(names))), dtype=float)
    shared = [name for name in names if name in given]
    found[..., [*map(names.index, shared)]] = values[..., [*map(given.index, shared)]]
    return found


def require_shocks(own: Model, other: Model) -> None:
    """Refuse a model that cannot follow another's history, since it lacks a normal shock."""
    on_chains = {discrete.shock for discrete in own.discrete_shocks}
    if lacking := [name for name in own.shocks if name not in {*other.shocks, *on_chains}]:
        raise InputError(f"{other.name} lacks the shock '{lacking[0]}', which the history has.")


def carried_over(
    own: Model, other: Model, lags: np.ndarray, shocks: np.ndarray, rest: Callable[[], np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """Lags (paths, states) and shocks (periods, paths, shocks), as the `other` model has them.

    A lag that only it has is from `rest()`, and such a shock or chain never moves.
    """
    unmatched = rest() if set(other.lag_names) - set(own.lag_names) else np.nan
    new_lags = by_name(other.lag_names, own.lag_names, lags, unmatched)
    new_shocks = by_name(other.shocks, own.shocks, written_shocks(own, shocks), 0.0)
    chains = {discrete.name: discrete for discrete in own.discrete_shocks}
    for discrete in other.discrete_shocks:
        path = np.full((len(shocks) + 1, len(lags)), discrete.chain.likeliest)
        if (followed := chains.get(discrete.name)) and len(followed.labels) == len(discrete.labels):
            path[0] = states_at(own, lags)[discrete.name]
            for period, moves in enumerate(shocks[..., own.shocks.index(followed.shock)]):
                path[period + 1] = followed.reached(path[period], moves)
        elif followed or discrete.shock in own.shocks:
            raise InputError(
                f"The chain '{discrete.name}' of {other.name} cannot follow this history, "
                "which has no chain of that name with as many states."
            )
        new_lags = in_states(other, new_lags, {discrete.name: path[0]})
        moves = discrete.innovations[path[:-1], path[1:]]
        new_shocks[..., other.shocks.index(discrete.shock)] = moves
    return new_lags, new_shocks


@dataclass(frozen=True, eq=False)
class Counterpart:
    """A `Policy` of `model` that is another model's `rule`. What that lacks has no values."""

    model: Model
    rule: Policy
    rest: Callable[[], np.ndarray]

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        lags, shocks = carried_over(self.model, self.rule.model, lags, shocks[None], self.rest)
        return self.renamed(self.rule(lags, shocks[0]))

    def simulate(self, start: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        inputs = carried_over(self.model, self.rule.model, start, shocks, self.rest)
        return self.renamed(self.rule.simulate(*inputs))

    def renamed(self, values: np.ndarray) -> np.ndarray:
        """An array over the rule's own variables, as one over `model.all_variables`."""
        return by_name(self.model.all_variables, self.rule.model.variables, values, np.nan)
