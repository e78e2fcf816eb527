"""Lags and shocks that have a model's chains in given states.

A chain need not be able to take its steady-state value, nor its shock zero. Use these in place of
the steady state's lags and of zero shocks.
"""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from global_solver.model.chain import DiscreteShock
from global_solver.model.model import Model
from global_solver.model.symbols import dated, steady

# For some of a model's chains, the index of a state, or an array of them with one for each point.
States: TypeAlias = Mapping[str, Any]


def states_at(model: Model, lags: np.ndarray) -> dict[str, np.ndarray]:
    """By the name of each chain, the index of its state in lags (..., states)."""
    return {
        discrete.name: discrete.chain.nearest(lags[..., model.states.index(discrete.state)])
        for discrete in model.discrete_shocks
    }


def lags_by_state(model: Model, discrete: DiscreteShock) -> dict[int, np.ndarray]:
    """The lags that a chain decides, by position, with their values after long in each state."""
    levels, rest = {discrete.state: discrete.chain.values, **discrete.targets}, model.constants
    for copy in model.auxiliaries:  # one that holds a longer lag comes after the one that it copies
        for name in [name for name in levels if copy.definition == dated(name, -1)]:
            levels[copy.name] = levels[name] + (rest[steady(copy.name)] - rest[steady(name)])
    return {model.states.index(name): x for name, x in levels.items() if name in model.states}


def in_states(model: Model, lags: np.ndarray, states: States) -> np.ndarray:
    """A copy of lags (..., states) with some chains, and all that they set, in given states."""
    lags = np.array(lags, dtype=float)
    for discrete in model.discrete_shocks:
        if discrete.name in states:
            for k, levels in lags_by_state(model, discrete).items():
                lags[..., k] = levels[states[discrete.name]]
    return lags


def usual_lags(model: Model) -> np.ndarray:
    """The deterministic steady state's lags, with each chain in its likeliest state."""
    likeliest = {discrete.name: discrete.chain.likeliest for discrete in model.discrete_shocks}
    return in_states(model, model.steady_values[model.state_index], likeliest)


def calm_shocks(model: Model, lags: np.ndarray, today: States | None = None) -> np.ndarray:
    """Shocks (..., shocks) that leave each chain where the lags have it, or move it to `today`.

    The normal shocks are zero.
    """
    shocks, before = np.zeros((*lags.shape[:-1], len(model.shocks))), states_at(model, lags)
    after = {**before, **(today or {})}
    for discrete in model.discrete_shocks:
        move = before[discrete.name], after[discrete.name]
        shocks[..., model.shocks.index(discrete.shock)] = discrete.innovations[move]
    return shocks


class Outcomes(NamedTuple):
    """What may follow some rows of lags. For each outcome: its row, its shocks and its chance."""

    rows: np.ndarray
    shocks: np.ndarray
    chances: np.ndarray


def first_outcomes(
    model: Model, lags: np.ndarray, shocks: np.ndarray, moving: Container[str] = ()
) -> Outcomes:
    """The outcomes of rows of lags and shocks, if the `moving` chains go on at random instead."""
    rows, chances, before = np.arange(len(lags)), np.ones(len(lags)), states_at(model, lags)
    for discrete in model.discrete_shocks:
        if discrete.name in moving:
            earlier, after = np.nonzero(discrete.chain.transition[before[discrete.name][rows]])
            rows, shocks = rows[earlier], shocks[earlier]
            move = before[discrete.name][rows], after
            shocks[:, model.shocks.index(discrete.shock)] = discrete.innovations[move]
            chances = chances[earlier] * discrete.chain.transition[move]
    return Outcomes(rows, shocks, chances)


def set_by_chains(model: Model) -> np.ndarray:
    """For each of the model's states, whether a chain decides it."""
    positions = [k for discrete in model.discrete_shocks for k in lags_by_state(model, discrete)]
    return np.isin(np.arange(len(model.states)), positions)


def written_lags(model: Model, lags: np.ndarray) -> np.ndarray:
    """Lags (..., states) in the terms of `Solution.policy`, where a state goes by its number."""
    lags, states = np.array(lags, dtype=float), states_at(model, lags)
    for discrete in model.discrete_shocks:
        k = model.states.index(discrete.state)
        numbers = discrete.numbers[states[discrete.name]]
        lags[..., k] = np.where(np.isnan(lags[..., k]), np.nan, numbers)
    return lags


def written_shocks(model: Model, shocks: np.ndarray) -> np.ndarray:
    """Shocks (..., shocks) in the terms of `Solution.policy`.

    The shock of a chain is the number of today's state or, if the chain is a variable's, the
    innovation in the file's own equation.
    """
    shocks = np.array(shocks, dtype=float)
    for discrete in model.discrete_shocks:
        k = model.shocks.index(discrete.shock)
        if discrete.name == discrete.shock:  # the state before it does not matter
            shocks[..., k] = discrete.numbers[discrete.reached(np.array(0), shocks[..., k])]
        else:
            shocks[..., k] += discrete.centre
    return shocks
