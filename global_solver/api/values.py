"""Numbers indexed by the model's own names, on the way in and on the way out."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from global_solver.errors import InputError, suggestion
from global_solver.model.model import Model

if TYPE_CHECKING:
    import pandas

_LAG = re.compile(r"(\w+)\(-[1-9]\d*\)")


class Values(dict[str, Any]):
    """A dictionary of numbers, or of equally long arrays, by name."""

    @classmethod
    def of(cls, names: Sequence[str], array: np.ndarray) -> Values:
        """Name the first entries along the last axis."""
        columns = array.tolist() if array.ndim == 1 else np.moveaxis(array, -1, 0).copy()
        return cls(zip(names, columns, strict=False))

    def __missing__(self, name: str) -> Any:
        raise KeyError(f"There is no '{name}'." + suggestion(name, self))

    def to_pandas(self) -> pandas.Series | pandas.DataFrame:
        """A Series of numbers, or a DataFrame with a column for each array.

        Examples
        --------
        >>> float(Values(c=1.5).to_pandas()["c"])
        1.5
        """
        import pandas

        arrays = any(np.ndim(value) for value in self.values())
        if not arrays:
            return pandas.Series(dict(self))
        return pandas.DataFrame({name: np.ravel(value) for name, value in self.items()})

    def _repr_html_(self) -> str | None:
        import pandas

        return pandas.DataFrame(self.to_pandas()).rename(columns={0: "value"})._repr_html_()


class Simulation(Values):
    """The path of every variable. `shocks` holds the innovations that drove it."""

    shocks: Values


class Responses(Values):
    """Mean responses by period. `lower` and `upper` bound the central share of the paths."""

    lower: Values
    upper: Values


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
    model: Names, inputs: Mapping[str, ArrayLike]
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """Rows of lags and of shocks from named inputs, and the shape that the inputs share."""
    names, given = model.lag_names + model.shocks, _named(model, inputs)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in given.values()))
    except ValueError:
        lengths = ", ".join(f"{name}: {x.size}" for name, x in given.items() if x.ndim)
        raise InputError(f"The inputs must be equally long ({lengths}).") from None
    defaults = [*model.steady_values[model.state_index], *[0.0] * len(model.shocks)]
    rows = np.empty((int(np.prod(shape)), len(names)))
    for k, (name, default) in enumerate(zip(names, defaults, strict=True)):
        rows[:, k] = np.broadcast_to(given.get(name, default), shape).ravel()
    lags, shocks = np.hsplit(rows, [len(model.lag_names)])
    return lags.copy(), shocks.copy(), shape


def starting_lags(
    model: Model, start: Mapping[str, float] | None, rest: Callable[[], np.ndarray] | None = None
) -> np.ndarray:
    """The lags of one point. Those left out are `rest()`, or the deterministic steady state's."""
    given = {} if start is None else _named(model, start)
    lags, shocks, shape = policy_arguments(model, given)
    if shape or shocks.any() or not np.isfinite(lags).all():
        raise InputError("start must give one finite number for each lag, and no shocks.")
    left_out = [name not in given for name in model.lag_names]
    return np.where(left_out, rest(), lags[0]) if rest and any(left_out) else lags[0]


def impulse(model: Model, shock: str, size: float | None) -> np.ndarray:
    """The shocks of one period, all zero but one. Its size is by default a standard deviation."""
    if shock not in model.shocks:
        hint = suggestion(shock, model.shocks)
        raise InputError(f"The model has no shock '{shock}'.{hint}")
    if any(shock == discrete.shock for discrete in model.discrete_shocks):
        raise InputError(
            f"{shock} follows a chain. Start the response of another shock from its states."
        )
    k = model.shocks.index(shock)
    size = np.sqrt(model.covariance[k, k]) if size is None else size
    if not isinstance(size, Real) or not math.isfinite(size):
        raise InputError(f"size must be a finite number, not {size!r}.")
    return float(size) * np.eye(len(model.shocks))[k]


def whole_number(name: str, value: Any, least: int) -> int:
    """`value`, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _named(model: Names, inputs: Mapping[str, ArrayLike]) -> dict[str, np.ndarray]:
    """Inputs as arrays, under the names of lags and shocks. A lag need not be a state."""
    if not hasattr(inputs, "items"):
        raise InputError(f"Lags and shocks are given by name, as a dictionary, not {inputs!r:.60}.")
    names, given = model.lag_names + model.shocks, {}
    for key, value in inputs.items():
        name = str(key).replace(" ", "")
        lag = _LAG.fullmatch(name)
        if name not in names and not (lag and lag[1] in model.variables + model.shocks):
            hint = suggestion(f"{name}(-1)" if name in model.variables else name, names)
            raise InputError(f"'{key}' is not a lag or a shock of this model.{hint}")
        given[name] = _numbers(name, value)
    return given


def _numbers(name: str, value: ArrayLike) -> np.ndarray:
    with suppress(TypeError, ValueError, OverflowError):
        # NumPy would take None for NaN, and drop an imaginary part.
        if value is not None and not np.iscomplexobj(value):
            return np.asarray(value, dtype=float)
    raise InputError(f"'{name}' must be a number or an array of numbers.")
