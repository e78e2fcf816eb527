"""Calling someone's policy function, and saying what is wrong if it misbehaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from global_solver.errors import ConvergenceError, InputError
from global_solver.model.chain_states import calm_shocks, usual_lags, written_lags, written_shocks
from global_solver.model.model import Model
from global_solver.model.symbols import furthest_lead

PolicyFunction = Callable[[dict[str, Any]], Mapping[str, Any]]

# A point alone and among others must give the same values, up to a function's own iterations.
_SAME = 1e-6
# That is checked in this many calls, since a simulation's paths all set out from one point.
_CHECKS = 10


class UserFunction:
    """A function of named lags and shocks, as one of plain arrays.

    It is tried in the steady state, to learn which variables it gives and whether it takes
    arrays. It is never called with a value that is not finite. One that takes arrays but mixes
    their points, as `np.sum([a, b])` does, is given one point at a time.
    """

    def __init__(self, model: Model, function: PolicyFunction) -> None:
        self._model, self._function = model, function
        ahead = {a.lag_name for a in model.auxiliaries if furthest_lead(a.definition)}
        names = enumerate(model.lag_names + model.shocks)
        self._inputs = {name: k for k, name in names if name not in ahead}
        steady = self._rows(usual := usual_lags(model), calm_shocks(model, usual))
        self._mixes_points, self._checks_left = False, _CHECKS
        # More points than any vector of the model has entries, so that none broadcasts by chance.
        trial = np.tile(steady, (len(steady) + len(model.variables) + 1, 1))
        try:
            result, self._takes_arrays = self._call(trial), True
        except InputError:
            result, self._takes_arrays = self._call(steady), False
        self.given = tuple(name for name in model.variables if _has(result, name))
        if not self.given:
            raise InputError(
                "The policy function must return a dictionary of today's values by the model's "
                f"names, such as '{model.variables[0]}'. It returned a {type(result).__name__} "
                "without any of them."
            )

    def __call__(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        """The declared variables; those that the function leaves out are in the steady state."""
        rows = self._rows(lags, shocks)
        values = np.full((len(rows), len(self._model.variables)), np.nan)
        finite = np.flatnonzero(np.isfinite(rows).all(axis=1))
        if finite.size:
            values[finite] = self._values(rows[finite])
        return values

    def _rows(self, lags: np.ndarray, shocks: np.ndarray) -> np.ndarray:
        return np.hstack([written_lags(self._model, lags), written_shocks(self._model, shocks)])

    def _values(self, rows: np.ndarray) -> np.ndarray:
        if len(rows) > 1 and (self._mixes_points or not self._takes_arrays):
            return np.vstack([self._values(row[None]) for row in rows])
        try:
            result = self._call(rows if self._takes_arrays else rows[0])
        except ConvergenceError:  # how Solution.policy says that some points have no values
            if len(rows) > 1:
                return np.vstack([self._values(half) for half in np.array_split(rows, 2)])
            return np.full((1, len(self._model.variables)), np.nan)
        values = self.as_array(result, (len(rows),))
        if self._checks_left > 0 and len(rows) > 1:
            self._checks_left -= 1
            alone = self._values(rows[-1:])
            if not np.allclose(alone, values[-1:], _SAME, _SAME, equal_nan=True):
                self._mixes_points = True
                return self._values(rows)
        return values

    def _call(self, rows: np.ndarray) -> Any:
        columns = rows.T.copy() if rows.ndim > 1 else rows.tolist()
        try:
            with np.errstate(all="ignore"):
                return self._function({name: columns[k] for name, k in self._inputs.items()})
        except ConvergenceError:
            raise
        except Exception as error:
            raise InputError(
                f"The policy function raised {type(error).__name__}: {error}\nIts inputs are "
                f"{', '.join(self._inputs)}. Where it has no value, it should return NaN."
            ) from error

    def as_array(self, result: Mapping[str, Any], shape: tuple[int, ...]) -> np.ndarray:
        """Named values of this shape, with the declared variables along a last axis."""
        model = self._model
        values = np.tile(model.steady_values[: len(model.variables)], (*shape, 1))
        for name in self.given:
            try:
                column = np.asarray(result[name])
                if np.iscomplexobj(column):  # what Python makes of a negative number's root
                    column = np.where(column.imag == 0, column.real, np.nan)
                if column.dtype.kind not in "biuf":
                    raise TypeError
                values[..., model.variables.index(name)] = column
            except (LookupError, TypeError, ValueError):
                raise InputError(
                    f"The policy function must give '{name}' as a number, or as an array of "
                    "numbers as long as its inputs."
                ) from None
        return values


def _has(result: Any, name: str) -> bool:
    try:
        result[name]
    except (LookupError, TypeError, ValueError):
        return False
    return True
