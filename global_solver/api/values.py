"""Numbers indexed by the model's own names, on the way in and on the way out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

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
        raise KeyError(f"There is no '{name}'." + suggestion(str(name), self))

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


def policy_arguments(
    model: Model, inputs: Mapping[str, ArrayLike]
) -> tuple[np.ndarray, np.ndarray, tuple[int, ...]]:
    """Rows of lags and of shocks from named inputs, and the shape that the inputs share."""
    names = model.lag_names + model.shocks
    given = {}
    for key, value in inputs.items():
        name = str(key).replace(" ", "")
        lag = _LAG.fullmatch(name)
        if name not in names and not (lag and lag[1] in model.variables + model.shocks):
            hint = suggestion(f"{name}(-1)" if name in model.variables else name, names)
            raise InputError(f"'{key}' is not a lag or a shock of this model.{hint}")
        given[name] = _numbers(name, value)
    try:
        shape = np.broadcast_shapes(*(array.shape for array in given.values()))
    except ValueError:
        lengths = ", ".join(f"{name}: {x.size}" for name, x in given.items() if x.ndim)
        raise InputError(f"The inputs must be equally long ({lengths}).") from None
    defaults = [*model.steady_values[model.state_index], *[0.0] * len(model.shocks)]
    rows = np.empty((int(np.prod(shape)), len(names)))
    for k, (name, default) in enumerate(zip(names, defaults, strict=True)):
        rows[:, k] = np.broadcast_to(given.get(name, default), shape).ravel()
    return rows[:, : len(model.states)].copy(), rows[:, len(model.states) :].copy(), shape


def whole_number(name: str, value: Any, least: int) -> int:
    """`value`, if it is a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _numbers(name: str, value: ArrayLike) -> np.ndarray:
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"'{name}' must be a number or an array of numbers.") from None
