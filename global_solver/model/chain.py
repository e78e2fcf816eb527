"""Markov chains, and the shocks that keep a model's variables on them."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from scipy.sparse.csgraph import connected_components

from global_solver.errors import InputError
from global_solver.model.read_only import ReadOnlyDict
from global_solver.model.symbols import Expr, dated
from global_solver.model.tape import Tape

# Each state has a fit of its own and is an outcome of every other, so work grows as its square.
MOST_VALUES = 200
# A move with no more than this chance is lost to rounding in any mean, and counts as impossible.
IMPOSSIBLE = float(np.finfo(float).eps)
# A sample must visit every state, so from an absorbing one it jumps with this probability.
_EXPLORATION = 0.1
# A row that sums to 1 but for this is not divided by its sum, so a stored chain opens unchanged.
_ROUNDING = 1e-14
# Probabilities that differ by less than this are equal.
_SAME_CHANCE = 1e-9
# After 2^60 periods, a chain whose probabilities are floats has forgotten its start.
_SQUARINGS = 60


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """A chain that moves from state i to state j with probability `transition[i][j]`.

    Parameters
    ----------
    values
        The value in each state of the shock, exogenous variable or parameter that the chain is
        given for. Or such lists by name, if the chain sets several: these are then kept in `sets`,
        and `values` numbers the states from 1.
    transition
        Each row sums to 1. A probability, like a value, may be a formula in the model's
        parameters, such as "1 - p".
    states
        A name for each state.

    Examples
    --------
    >>> MarkovChain([0.0, -0.01], [[0.9, 0.1], [0.4, 0.6]]).stationary.round(3)
    array([0.8, 0.2])
    >>> rule = {"phi": [2.2, 0.9], "g": [0, 0.1]}
    >>> MarkovChain(rule, [["p", "1 - p"], [0.2, 0.8]], states=["active", "passive"]).states
    ('active', 'passive')
    """

    values: np.ndarray
    transition: np.ndarray
    states: tuple[str, ...] | None = None
    sets: Mapping[str, np.ndarray] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        given: Any = self.values
        sets: Mapping[str, np.ndarray]
        if hasattr(given, "keys") and np.ndim(given) != 1:  # a pandas Series is one list
            sets = _named_lists(given)
            values = np.arange(1.0, len(next(iter(sets.values()))) + 1)
        else:
            sets, values = self.sets, _entries(given, 1, "values")
        count = len(values)
        if not 2 <= count <= MOST_VALUES:
            raise InputError(f"A chain needs from 2 to {MOST_VALUES} values, not {count}.")
        if len(set(values)) < count:
            raise InputError(
                "The values of a chain must all differ. To repeat one, give them by name, as in "
                "{'g': [0, 0, 0.1]}, and the chain a name of its own."
            )
        object.__setattr__(self, "values", values)
        object.__setattr__(self, "sets", ReadOnlyDict(sets))
        object.__setattr__(self, "transition", _probabilities(self.transition, count))
        object.__setattr__(self, "states", _names(self.states, count))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MarkovChain) and self._content == other._content

    def __hash__(self) -> int:
        return hash(self._content)

    @cached_property
    def _content(self) -> tuple[object, ...]:
        sets = tuple((name, *values.tolist()) for name, values in self.sets.items())
        return tuple(self.values.tolist()), tuple(self.transition.flat), self.states, sets

    def nearest(self, levels: np.ndarray) -> np.ndarray:
        """The index of the value nearest to each level."""
        return np.abs(np.asarray(levels)[..., None] - self.values).argmin(axis=-1)

    @cached_property
    def stationary(self) -> np.ndarray:
        """The long-run share of each state. Where the start matters, all starts count alike."""
        if self.transition.dtype == object:
            raise InputError("These probabilities are formulas, and need a model's parameters.")
        # Pausing half of the time changes no share, and keeps a chain from cycling.
        ahead = (np.eye(len(self.values)) + self.transition) / 2
        for _ in range(_SQUARINGS):
            ahead = ahead @ ahead
            ahead /= ahead.sum(axis=1, keepdims=True)
        return np.asarray(ahead.mean(axis=0))

    @property
    def likeliest(self) -> int:
        """The index of the state with the largest long-run share, or of the first such."""
        return int((self.stationary >= self.stationary.max() - _SAME_CHANCE).argmax())

    @cached_property
    def recurrent(self) -> MarkovChain:
        """This chain, with random jumps added if it would leave some state for good."""
        if connected_components(self.transition > 0, connection="strong")[0] == 1:
            return self
        jumps = _EXPLORATION / len(self.values)
        return MarkovChain(self.values, (1 - _EXPLORATION) * self.transition + jumps)


def _named_lists(given: Any) -> dict[str, np.ndarray]:
    sets = {str(name): _entries(given[name], 1, f"values of '{name}'") for name in given}
    if len({len(values) for values in sets.values()}) != 1:
        found = ", ".join(f"{name} has {len(values)}" for name, values in sets.items())
        raise InputError(f"A chain needs equally long lists of values: {found or 'it has none'}.")
    return sets


def _entries(given: Any, dimensions: int, what: str) -> np.ndarray:
    """An array of floats or, if some entries are formulas, of floats and strings."""
    shape = "a list" if dimensions == 1 else "a square table"
    try:
        entries = np.array(given, dtype=object)
    except ValueError:  # rows that are arrays of different shapes
        entries = np.array(None)
    if entries.ndim != dimensions:
        raise InputError(f"A chain's {what} must be {shape} of numbers or formulas.")
    for entry in entries.flat:
        if not (isinstance(entry, str) or (isinstance(entry, Real) and _is_finite(entry))):
            raise InputError(f"A chain's {what} must be finite numbers or formulas: {entry!r:.60}.")
    plain = [str(entry) if isinstance(entry, str) else float(entry) for entry in entries.flat]
    kind = object if any(isinstance(entry, str) for entry in plain) else float
    return np.array(plain, dtype=kind).reshape(entries.shape)


def _is_finite(number: Any) -> bool:
    return bool(abs(number) <= sys.float_info.max)


def _probabilities(given: Any, count: int) -> np.ndarray:
    transition = _entries(given, 2, "transition")
    if transition.shape != (count, count):
        raise InputError(f"A chain's transition must be {count} by {count}.")
    if transition.dtype == object:  # it is checked once the formulas have values
        return transition
    totals = transition.sum(axis=1, keepdims=True)
    for number, row in enumerate(transition, start=1):
        if row.min() < 0 or abs(row.sum() - 1) > _SAME_CHANCE:
            fault = f"has {row.min():.6g}" if row.min() < 0 else f"sums to {row.sum():.10g}"
            raise InputError(
                "Each row of a chain's transition must be probabilities that sum to 1, and row "
                f"{number} {fault}."
            )
    return np.where(np.abs(totals - 1) <= _ROUNDING, transition, transition / totals)


def _names(states: Any, count: int) -> tuple[str, ...] | None:
    if states is None:
        return None
    names = tuple(states) if isinstance(states, list | tuple | np.ndarray) else ()
    if (
        not all(isinstance(name, str) for name in names)
        or not len(set(names)) == len(names) == count
    ):
        raise InputError(f"A chain's states must be a list of {count} different names.")
    return tuple(map(str, names))


@dataclass(frozen=True)
class Rouwenhorst:
    """Replace a variable's own AR(1) process by Rouwenhorst's chain with `count` values.

    Examples
    --------
    >>> Rouwenhorst(7).count
    7
    """

    count: int

    def __post_init__(self) -> None:
        if not isinstance(self.count, int | np.integer) or not 2 <= self.count <= MOST_VALUES:
            raise InputError(
                f"A Rouwenhorst chain has 2 to {MOST_VALUES} values, not {self.count!r}."
            )


Chains: TypeAlias = Mapping[str, MarkovChain | Rouwenhorst]


@dataclass(frozen=True, eq=False)
class DiscreteShock:
    """A shock that takes just the values which keep the variable `state` on a chain.

    Attributes
    ----------
    chain
        It holds numbers, and no formulas.
    law
        The residual of the variable's own equation, with numbers for all parameters.
    derived
        Whether the chain is Rouwenhorst's for that equation.
    centre
        What users call the shock where the model calls it zero, which is in the steady state.
    targets
        If `state` only numbers the states: the variables that depend on it alone, with their
        value in each state.
    """

    state: str
    shock: str
    chain: MarkovChain
    law: Expr
    derived: bool = False
    centre: float = 0.0
    targets: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """What users call the chain."""
        return self.shock if self.state == f"{self.shock}(0)" else self.state

    @property
    def numbers(self) -> np.ndarray:
        """The number by which users know each state."""
        return self.chain.sets.get(self.name, self.chain.values)

    @property
    def labels(self) -> tuple[str, ...]:
        """Each state's name, or else its number as text."""
        return self.chain.states or tuple(f"{number:.6g}" for number in self.numbers)

    def innovation(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """The shock that takes the variable from `before` to `after`."""
        shock = np.zeros(np.broadcast_shapes(np.shape(before), np.shape(after)))
        for _ in range(50):
            values = {dated(self.state, -1): before, dated(self.state): after}
            residual, slope = self._newton({**values, dated(self.shock): shock})
            shock = shock - residual / slope
            if not (np.abs(residual / slope) > 1e-14 * (1 + np.abs(shock))).any():
                break
        return shock

    @cached_property
    def innovations(self) -> np.ndarray:
        """The shock that leads from each state (rows) to each (columns)."""
        return self.innovation(self.chain.values[:, None], self.chain.values)

    def reached(self, before: np.ndarray, shock: np.ndarray) -> np.ndarray:
        """The index of the state to which a shock leads from the index `before`, or most nearly."""
        return np.abs(self.innovations[before] - np.asarray(shock)[..., None]).argmin(axis=-1)

    @cached_property
    def _newton(self) -> Tape:
        return Tape([self.law, self.law.diff(dated(self.shock))])
