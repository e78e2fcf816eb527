"""Statistics of paths, each with the influence that every period has on it.

To first order, a statistic's sampling error is the sum of its influences (Hampel, 1974). Their
sums over independent paths therefore give standard errors and covariances, under any dependence
in time, and for any function of statistics.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from global_solver.analysis.moments import beyond_rounding
from global_solver.analysis.series import Paths
from global_solver.language.statistics import Formula, Term
from global_solver.model.chain_states import calm_shocks, written_shocks
from global_solver.model.model import Model
from global_solver.model.symbols import dated, differentiable
from global_solver.model.tape import Tape, evaluate

# The slope of the quantile function is taken over this share of the way to the nearer end.
_BANDWIDTH = 0.2


class Measured(NamedTuple):
    """A statistic, NaN if it does not exist, and its influences (periods, paths)."""

    value: float
    influences: np.ndarray

    @property
    def standard_error(self) -> float:
        """From the spread across the paths, which are independent."""
        return float(np.sqrt(covariance([self.influences])[0, 0]))


def covariance(influences: Sequence[np.ndarray]) -> np.ndarray:
    """Of the sampling errors of statistics, from each one's influences (periods, paths)."""
    sums = np.array([each.sum(axis=0) for each in influences])
    return np.asarray(sums.shape[1] * np.atleast_2d(np.cov(sums)))


def measure(
    formula: Formula, paths: Paths, resting: Callable[[], np.ndarray] | None = None
) -> Measured:
    """Evaluate a formula on paths. `resting` gives all the variables at rest, for `rest`."""
    model, values, influences = paths.model, {}, {}
    for symbol, term in formula.terms.items():
        if term.kind == "rest":
            assert resting
            values[symbol] = _at_rest(term, model, resting())
        else:
            values[symbol], influences[symbol] = _measure_term(term, paths)
    expr = differentiable(formula.expr)
    value, *slopes = Tape([expr, *map(expr.diff, influences)])({**model.constants, **values})
    total = np.zeros(paths.shape)
    for slope, each in zip(slopes, influences.values(), strict=True):
        total += slope * each
    return Measured(float(value), total)


def value_at_rest(formula: Formula, model: Model, point: np.ndarray) -> float:
    """Evaluate a formula that holds only `rest`, at a point over `model.all_variables`."""
    values = {symbol: _at_rest(term, model, point) for symbol, term in formula.terms.items()}
    return evaluate(formula.expr, {**model.constants, **values})


def _at_rest(term: Term, model: Model, point: np.ndarray) -> float:
    (quantity,) = term.quantities
    shocks = written_shocks(model, calm_shocks(model, point[model.state_index]))
    levels = dict(zip(model.shocks + model.all_variables, [*shocks, *point], strict=True))
    values = {dated(name, date): levels[name] for name, date in quantity.inputs}
    outputs = Tape([quantity.expr, *quantity.compared])({**model.constants, **values})
    return float(outputs[0]) if np.isfinite(outputs).all() else np.nan


def _measure_term(term: Term, paths: Paths) -> Measured:
    """One statistic, over the periods in which all its quantities are known."""
    series = [paths.series(quantity) for quantity in term.quantities]
    known = np.asarray(np.isfinite(series).all(axis=0))
    if not known.any():
        return Measured(np.nan, np.full(paths.shape, np.nan))
    levels = [term.level] if term.kind == "quantile" else []
    with np.errstate(all="ignore"):
        value, influence = _ESTIMATORS[term.kind](*(x[known] for x in series), *levels)
    influences = np.zeros(paths.shape)
    influences[known] = influence / known.sum()
    return Measured(float(value), influences)


# Each takes flat arrays of observations, and gives its value and its influence function there.
_Estimate = tuple[float, np.ndarray]


def _mean(x: np.ndarray) -> _Estimate:
    return x.mean(), x - x.mean()


def _std(x: np.ndarray) -> _Estimate:
    if not _moves(x):
        return 0.0, np.zeros_like(x)
    return x.std(), x.std() * (_standardised(x) ** 2 - 1) / 2


def _skewness(x: np.ndarray) -> _Estimate:
    z = _standardised(x)
    cubes = z * z * z
    skewness = cubes.mean()
    return skewness, cubes - skewness - 3 * z - 1.5 * skewness * (z * z - 1)


def _corr(x: np.ndarray, y: np.ndarray) -> _Estimate:
    x, y = _standardised(x), _standardised(y)
    correlation = (x * y).mean().clip(-1, 1)
    return correlation, x * y - correlation * (x * x + y * y) / 2


def _quantile(x: np.ndarray, level: float) -> _Estimate:
    width = _BANDWIDTH * min(level, 1 - level)
    below, quantile, above = np.quantile(x, [level - width, level, level + width])
    under = x <= quantile
    return quantile, (under.mean() - under) * (above - below) / (2 * width)


def _spell(now: np.ndarray, before: np.ndarray) -> _Estimate:
    """The mean length is the periods for each start. Spells that the sample cuts do not bias it."""
    starts = now * (1 - before)
    length = now.sum() / starts.sum() if starts.any() else np.nan
    return length, (now - length * starts) / starts.mean()


def _standardised(x: np.ndarray) -> np.ndarray:
    return np.asarray((x - x.mean()) / (x.std() if _moves(x) else np.nan))


def _moves(x: np.ndarray) -> bool:
    return bool(beyond_rounding(x.mean(keepdims=True), x.var(keepdims=True)))


_ESTIMATORS: dict[str, Callable[..., _Estimate]] = {
    "mean": _mean,
    "frequency": _mean,
    "std": _std,
    "skewness": _skewness,
    "corr": _corr,
    "quantile": _quantile,
    "spell": _spell,
}
