"""A user's arguments, checked and turned into arrays."""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from global_solver.api.inputs.chain_states import chain_names, state_after, state_indices
from global_solver.errors import InputError, suggestion
from global_solver.model.chain_states import lags_by_state, set_by_chains
from global_solver.model.model import Model
from global_solver.model.requests import MOST_SMOOTHING
from global_solver.model.symbols import dates
from global_solver.runtime.workers import memory_granted

_LAG = re.compile(r"(\w+)\(-[1-9]\d*\)")


class Names(Protocol):
    """What gives inputs their meaning: a Model, or a rule that was read without one."""

    @property
    def variables(self) -> tuple[str, ...]: ...
    @property
    def shocks(self) -> tuple[str, ...]: ...
    @property
    def lag_names(self) -> tuple[str, ...]: ...
    @property
    def state_index(self) -> np.ndarray: ...
    @property
    def steady_values(self) -> np.ndarray: ...


def policy_arguments(
    model: Names, inputs: Mapping[str, ArrayLike], rest: Callable[[], np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """Rows of lags and of shocks from named inputs, and the shape that the inputs share.

    Lags that are left out are `rest()`, or the deterministic steady state's. A chain stays in the
    state that is given for today or for yesterday, or else in its likeliest.
    """
    if not (isinstance(model, Model) and model.discrete_shocks):
        return input_rows(model, inputs, rest)
    return input_rows(model, _on_chains(model, _by_name(inputs)), rest)


def _on_chains(model: Model, given: dict[str, Any]) -> dict[str, Any]:
    """The inputs, with the model's own lag and shock for every chain."""
    given, lag_names = dict(given), dict(zip(model.states, model.lag_names, strict=True))
    for discrete in model.discrete_shocks:
        lag, chain = lag_names[discrete.state], discrete.chain
        told = {
            n: state_indices(discrete, given.pop(n)) for n in (lag, discrete.name) if n in given
        }
        _shared_shape({name: states.shape for name, states in told.items()})
        before = told.get(lag, told.get(discrete.name, np.array(chain.likeliest)))
        after = told.get(discrete.name, before)
        if discrete.shock in given:  # an innovation in a variable's own equation
            if discrete.name in told:
                raise InputError(f"Give {discrete.name} or {discrete.shock}, and not both.")
            innovation = numbers(discrete.shock, given[discrete.shock])
            _shared_shape({lag: before.shape, discrete.shock: innovation.shape})
            after = state_after(discrete, before, innovation)
        given |= {lag: chain.values[before], discrete.shock: discrete.innovations[before, after]}
        for k, levels in lags_by_state(model, discrete).items():
            given.setdefault(model.lag_names[k], levels[before])
    return given


def input_rows(
    model: Names, inputs: Mapping[str, ArrayLike], rest: Callable[[], np.ndarray] | None = None
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """`policy_arguments` for lags and shocks as the model itself has them."""
    names, given = model.lag_names + model.shocks, _named(model, inputs)
    shape = _shared_shape({name: array.shape for name, array in given.items() if array.ndim})
    check_memory(f"{math.prod(shape):,} points", math.prod(shape) * len(names))
    whole = given.keys() >= set(model.lag_names)
    usual = rest() if rest and not whole else model.steady_values[model.state_index]
    defaults = [*usual, *[0.0] * len(model.shocks)]
    rows = np.empty((int(np.prod(shape)), len(names)))
    for k, (name, default) in enumerate(zip(names, defaults, strict=True)):
        rows[:, k] = np.broadcast_to(given.get(name, default), shape).ravel()
    lags, shocks = np.hsplit(rows, [len(model.lag_names)])
    return lags.copy(), shocks.copy(), shape


def _shared_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        found = ", ".join(f"{name} has shape {shape}" for name, shape in shapes.items())
        raise InputError(f"The inputs must be equally long, or broadcast: {found}.") from None


def starting_lags(
    model: Model, start: Mapping[str, float] | None, rest: Callable[[], np.ndarray] | None = None
) -> np.ndarray:
    """The lags of one point. Those left out are `rest()`, or the deterministic steady state's.

    `todays_states` reads the rest of what `start` says.
    """
    given = {} if start is None else _by_name(start)
    lags, shocks, shape = policy_arguments(model, given, rest)
    _refuse_idle_lags(model, given.keys() - {*model.shocks, *chain_names(model)})
    if shape or gives_shocks(model, given, shocks) or not np.isfinite(lags).all():
        raise InputError("start must give one finite number for each lag, and no shocks.")
    return lags[0]


def gives_shocks(model: Model, start: Mapping[str, Any], shocks: np.ndarray) -> bool:
    """Whether a start, which has led to these rows of shocks, gives more than states."""
    return any(
        name in start and name not in chain_names(model) and column.any()
        for name, column in zip(model.shocks, shocks.T, strict=True)
    )


def _refuse_idle_lags(model: Model, given: Set[str]) -> None:
    """Refuse a start that would change nothing. A whole row of `lag_names` may hold such lags."""
    lagged = {name for eq in model.equations for name, date in dates(eq.residual) if date < 0}
    lagged |= {discrete.state for discrete in model.discrete_shocks}
    named = zip(model.lag_names, model.states, strict=True)
    entering = [lag for lag, state in named if state in lagged]
    others = {lag for lag, x in zip(model.lag_names, set_by_chains(model), strict=True) if not x}
    is_whole = bool(others) and others <= given <= set(model.lag_names)
    if given != set(model.lag_names) and not is_whole and (idle := sorted(given - set(entering))):
        known = f"The lags that do are {', '.join(entering)}." if entering else "No lag does."
        raise InputError(f"start gives {idle[0]}, which does not enter the model. {known}")


def impulse(model: Model, shock: str, size: float | None) -> np.ndarray:
    """The shocks of one period, all zero but one. Its size is by default a standard deviation."""
    for discrete in model.discrete_shocks:
        if shock in (discrete.shock, discrete.name):
            raise InputError(
                f"{shock} follows a chain. For a switch, give '{discrete.name}' and its new state."
            )
    if shock not in model.shocks:
        hint = suggestion(shock, model.shocks)
        raise InputError(f"The model has no shock '{shock}'.{hint}")
    k = model.shocks.index(shock)
    size = np.sqrt(model.covariance[k, k]) if size is None else size
    if not _is_number(size):
        raise InputError(f"size must be a finite number, not {size!r:.60}.")
    return float(size) * np.eye(len(model.shocks))[k]


def whole_number(name: str, value: Any, least: int) -> int:
    """`value`, if it is a whole number of at least `least`. 1e5 is one."""
    if not _is_number(value) or value != int(value) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r:.60}.")
    return int(value)


def share(name: str, value: Any) -> float:
    """`value`, if it is a number between 0 and 1."""
    if not _is_number(value) or not 0 < value < 1:
        raise InputError(f"{name} must be between 0 and 1, not {value!r:.60}.")
    return float(value)


def smoothing(value: Any) -> float | None:
    """The parameter of an HP filter. As in Dynare, 0 asks for none."""
    if value is not None and not (_is_number(value) and 0 <= value <= MOST_SMOOTHING):
        raise InputError(
            f"hp_filter must be a number from 0 to {MOST_SMOOTHING:.0e}, such as 1600 for "
            f"quarters, not {value!r:.60}."
        )
    return float(value) if value else None


def check_size(model: Model, what: str, rows: int) -> None:
    """Refuse so many rows of a model's variables and shocks that they cannot fit in memory."""
    check_memory(what, rows * (len(model.all_variables) + len(model.states) + len(model.shocks)))


def check_memory(what: str, count: int) -> None:
    """Refuse `what`, which takes `count` numbers, if they cannot fit in memory."""
    if 8 * count > (granted := memory_granted()):
        needed = f"{8 * count // 10**9:,} GB" if count < 10**18 else "a billion GB"
        raise InputError(
            f"{what:.80} would take at least {needed} of memory, and there are "
            f"{granted / 1e9:,.1f} GB. Ask for fewer."
        )


def _is_number(value: Any) -> bool:
    """Whether it is one finite real number, of Python's or of NumPy's."""
    if isinstance(value, np.ndarray | np.generic) and not value.ndim:
        value = value.item()
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and bool(abs(value) <= sys.float_info.max)


def _by_name(inputs: Any) -> dict[str, Any]:
    if not hasattr(inputs, "items"):
        raise InputError(f"Lags and shocks are given by name, as a dictionary, not {inputs!r:.60}.")
    return {str(key).replace(" ", ""): value for key, value in inputs.items()}


def _named(model: Names, inputs: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
    """Inputs as arrays, under the names of lags and shocks. A lag need not be a state."""
    names, given = model.lag_names + model.shocks, {}
    for name, value in _by_name(inputs).items():
        lag = _LAG.fullmatch(name)
        if name not in names and not (lag and lag[1] in model.variables + model.shocks):
            hint = suggestion(f"{name}(-1)" if name in model.variables else name, names)
            raise InputError(f"'{name}' is not a lag or a shock of this model.{hint}")
        given[name] = numbers(name, value)
    return given


def numbers(name: str, value: ArrayLike) -> np.ndarray:
    """A user's number or numbers, as an array of floats."""
    with suppress(TypeError, ValueError, OverflowError):
        # NumPy would take None for NaN, and drop an imaginary part.
        if value is not None and not np.iscomplexobj(value):
            return np.asarray(value, dtype=float)
    raise InputError(f"'{name}' must be a number or an array of numbers.")
