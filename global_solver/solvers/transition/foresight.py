"""The path without risk: Newton's method on the equations of all periods at once."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from global_solver.errors import ConvergenceError
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, differentiable
from global_solver.model.tape import Tape

# Newton's method stops after a step of this size, relative to the values or to 1.
_TOLERANCE = 1e-10
# From a path with risk it needs a few steps, and one more for each period that a bound takes.
_MOST_STEPS = 100


def foresight_path(
    model: Model, lags: np.ndarray, shocks: np.ndarray, guess: np.ndarray
) -> np.ndarray:
    """All variables (periods, variables) from `lags` (states,), under known `shocks`.

    The `guess` and the shocks have a row for each period, after which the steady state holds.
    """
    periods, size = guess.shape
    residuals = [differentiable(equation.residual) for equation in model.equations]
    entries = [
        (row, name, date)
        for row, residual in enumerate(residuals)
        for name, date in dates(residual)
        if name in model.all_variables
    ]
    tape = Tape([*residuals, *(residuals[row].diff(dated(n, d)) for row, n, d in entries)])
    row, column, lead = np.array([(r, model.all_variables.index(n), d) for r, n, d in entries]).T[
        ..., None
    ]
    period = np.arange(periods)
    inside = (period + lead >= 0) & (period + lead < periods)
    places = (period * size + row)[inside], ((period + lead) * size + column)[inside]

    def point(path: np.ndarray) -> dict[Expr, np.ndarray | float]:
        before = np.vstack([lags, path[:-1, model.state_index]])
        return model.bind(path, before, shocks, np.vstack([path[1:], model.steady_values]))

    path = guess
    for _ in range(_MOST_STEPS):
        with np.errstate(all="ignore"):
            found = tape(point(path))
        if not np.isfinite(found).all():
            break
        jacobian = sparse.csc_array((found[size:][inside], places), shape=(path.size, path.size))
        try:
            step = splu(jacobian).solve(found[:size].T.ravel()).reshape(path.shape)
        except RuntimeError:  # it is singular
            break
        path = path - step
        if (np.abs(step) <= _TOLERANCE * np.maximum(np.abs(path), 1)).all():
            return np.asarray(path)
    raise ConvergenceError("Newton's method did not find the path without risk.")
