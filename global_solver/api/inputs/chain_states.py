"""The states of chains, as users name them: by a name, a number, or an innovation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from global_solver.errors import InputError, suggestion
from global_solver.model.chain import DiscreteShock
from global_solver.model.chain_states import States, states_at
from global_solver.model.model import Model

# A number that was typed with few digits stands for a state if it is within this share of the
# distance between the two closest states.
_TYPED = 0.01
_LISTED = 12


def state_indices(discrete: DiscreteShock, given: Any) -> np.ndarray:
    """The index of each state that is given by its name or its number, in an array of any shape."""
    names = discrete.chain.states or ()
    entries = np.asarray(given, dtype=None if isinstance(given, np.ndarray) else object)
    if entries.dtype.kind not in "iuf":
        numbers = dict(zip(names, discrete.numbers, strict=False))
        plain = [_number(discrete, entry, numbers) for entry in entries.ravel().tolist()]
        entries = np.reshape(plain, entries.shape)
    indices = np.abs(entries[..., None] - discrete.numbers).argmin(axis=-1)
    if (off := _is_off(entries, indices, discrete.numbers)).any():
        raise _no_such_state(discrete, f"{entries[off][0]:.6g}")
    return np.asarray(indices)


def _number(discrete: DiscreteShock, entry: Any, numbers: Mapping[str, float]) -> float:
    try:
        return numbers[entry] if entry in numbers else float(entry)
    except (TypeError, ValueError, OverflowError):
        hint = suggestion(entry, numbers) if isinstance(entry, str) else ""
        raise _no_such_state(discrete, f"{entry!r:.60}", hint) from None


def _is_off(given: np.ndarray, indices: np.ndarray, options: np.ndarray) -> np.ndarray:
    """Whether each number is too far from its nearest option, along the last axis of `options`."""
    options = np.broadcast_to(options, (*given.shape, options.shape[-1]))
    nearest = np.take_along_axis(options, indices[..., None], axis=-1)[..., 0]
    return np.asarray(~(np.abs(given - nearest) <= _TYPED * np.diff(np.sort(options)).min(axis=-1)))


def _no_such_state(discrete: DiscreteShock, given: str, hint: str = "") -> InputError:
    listed = ", ".join(discrete.labels[:_LISTED]) + ", ..." * (len(discrete.labels) > _LISTED)
    return InputError(f"The chain '{discrete.name}' has no state {given}. It has {listed}.{hint}")


def state_after(discrete: DiscreteShock, before: np.ndarray, innovation: np.ndarray) -> np.ndarray:
    """The index of the state to which an innovation in a variable's own equation leads."""
    before, shock = np.broadcast_arrays(before, innovation - discrete.centre)
    after = discrete.reached(before, shock)
    if (off := _is_off(shock, after, discrete.innovations[before])).any():
        raise InputError(
            f"{discrete.shock} = {shock[off][0] + discrete.centre:.6g} would take {discrete.name} "
            f"off its chain. Give the value of {discrete.name} itself, or neither, and it stays."
        )
    return np.asarray(after)


def chain_names(model: Model) -> dict[str, DiscreteShock]:
    """Each chain, under the name by which users give today's state."""
    return {discrete.name: discrete for discrete in model.discrete_shocks}


def todays_states(model: Model, start: Any) -> States:
    """The one state in which a start puts some of the chains today."""
    chains = chain_names(model)
    given = start.items() if hasattr(start, "items") else ()
    states = {name: state_indices(chains[name], state) for name, state in given if name in chains}
    for name, state in states.items():
        if state.ndim:
            raise InputError(f"One state of '{name}' is needed here. For several, give {name}(-1).")
    return {name: int(state) for name, state in states.items()}


def chain_paths(model: Model, lags: np.ndarray, told: Mapping[str, Any], length: int) -> np.ndarray:
    """Shocks (periods, shocks) that move the chains from `lags` as told, and then leave them be.

    `told` holds states under a chain's name, or innovations under that of a variable's shock.
    """
    shocks, before = np.zeros((length, len(model.shocks))), states_at(model, lags)
    for discrete in model.discrete_shocks:
        path = [before[discrete.name]]
        if discrete.name in told:
            path += list(state_indices(discrete, told[discrete.name]))
        else:
            for innovation in told.get(discrete.shock, ()):
                path.append(state_after(discrete, path[-1], innovation))
        states = np.pad(path, (0, length + 1 - len(path)), mode="edge")
        shocks[:, model.shocks.index(discrete.shock)] = discrete.innovations[
            states[:-1], states[1:]
        ]
    return shocks
