"""The units in which variables and expectations are approximated: logs where that is safe."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from global_solver.model.model import Model
from global_solver.model.signs import exponent_scales, keeps_sign, positive_variables
from global_solver.model.symbols import Expr, dated, dates, shift
from global_solver.model.tape import Tape
from global_solver.model.transform.structure import Block
from global_solver.solvers.perturbation import FirstOrder

# A quantity this many first-order standard deviations from zero is taken to keep its sign.
SAFELY_POSITIVE = 12.0
# A term is safe in logs if, half that far out, it keeps this share of its steady state.
_LEAST_SHARE = 0.5
# Smaller steady states and standard deviations are rounding, and give no sense of scale.
_NO_SCALE = 1e-9
# The exception is a positive quantity with at most this standard deviation in logs. Epstein-Zin
# preferences make such a one as small as 1e-100.
_WIDEST = 30.0


@dataclass(frozen=True, eq=False)
class Scaling:
    """Deviations from `steady`: log(x / steady) where `in_logs`, else (x - steady) / `unit`."""

    steady: np.ndarray
    in_logs: np.ndarray
    unit: np.ndarray

    def __getitem__(self, index: np.ndarray) -> Scaling:
        return Scaling(self.steady[index], self.in_logs[index], self.unit[index])

    @property
    def slope(self) -> np.ndarray:
        """The derivative of each level by its deviation, in the steady state."""
        return np.where(self.in_logs, self.steady, self.unit)

    def deviation(self, levels: np.ndarray) -> np.ndarray:
        """The deviations of levels; NaN where a logged one has changed sign."""
        ratio = (levels - self.steady * ~self.in_logs) / self.slope
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.log(ratio, where=self.in_logs, out=ratio)

    def level(self, deviations: np.ndarray) -> np.ndarray:
        """The levels at given deviations."""
        ratio = np.exp(deviations, where=self.in_logs, out=np.array(deviations))
        return self.steady * ~self.in_logs + self.slope * ratio


@dataclass(frozen=True, eq=False)
class TermScaling(Scaling):
    """A term that may change sign is first divided by the relative level of its `base`, if any.

    With a volatile discount factor m, E[m x] bends as an exponential does, and E[m x] / E[m] is
    as smooth as x. A base is the position of a term in logs, and -1 stands for none.
    """

    base: np.ndarray

    @property
    def slopes(self) -> np.ndarray:
        """The derivatives of the levels by all deviations, in the steady state."""
        return np.diag(self.slope) + self.steady[:, None] * self._of_base(np.eye(len(self.base))).T

    def deviation(self, levels: np.ndarray) -> np.ndarray:
        return super().deviation(levels / self._growth(levels))

    def level(self, deviations: np.ndarray) -> np.ndarray:
        return super().level(deviations) * np.exp(self._of_base(deviations))

    def response(self, levels: np.ndarray, changes: np.ndarray) -> np.ndarray:
        """The changes in the deviations, from small ones in the `levels`."""
        per_unit = np.where(self.in_logs, levels, self.unit * self._growth(levels))
        own = changes / per_unit
        return own - levels / per_unit * self._of_base(own) if self.base.max() >= 0 else own

    def _growth(self, levels: np.ndarray) -> np.ndarray:
        return np.where(self.base < 0, 1.0, (levels / self.slope)[..., self.base])

    def _of_base(self, values: np.ndarray) -> np.ndarray:
        return np.where(self.base < 0, 0.0, values[..., self.base])


class Logs(NamedTuple):
    """The part of a block's scalings that belongs to its form, and not to its calibration."""

    variables: tuple[bool, ...]
    terms: tuple[bool, ...]
    bases: tuple[int, ...]


def scalings_in(logs: Logs, first: FirstOrder, block: Block) -> tuple[Scaling, TermScaling]:
    """The scalings of the variables and of the terms, with given `logs`."""
    model, terms = first.model, [shift(term, -1) for term in block.terms]
    steady, spread = Tape(terms)(model.steady_point), first.spread(first.gradient(terms))
    if (len(logs.variables), len(logs.terms)) != (len(model.all_variables), len(terms)):
        raise ValueError("the logs are of another model")
    units, bases = typical_size(steady, spread), np.array(logs.bases, dtype=np.int64)
    return (
        Scaling(model.steady_values, np.array(logs.variables), np.ones(len(logs.variables))),
        TermScaling(steady, np.array(logs.terms, dtype=bool), units, bases),
    )


def typical_size(steady: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The size of a quantity, against which its changes are judged."""
    size = np.maximum(np.abs(steady), spread)
    return np.where(size > _NO_SCALE, size, 1.0)


def variable_scaling(first: FirstOrder, core: Block, *, trusted: bool) -> Scaling:
    """Logs for variables that the equations need to be positive.

    If `first` is `trusted`, also for those that stay far above zero under it.
    """
    model, steady = first.model, first.model.steady_values
    spread, bounded = first.spread(first.slope), _bounded(model)
    near_zero = set(compress(model.all_variables, steady < 2 * spread))
    limited = {dates(eq.bounds.variable)[0][0] for eq in model.equations if eq.bounds}
    required = positive_variables(model, core.equations, doubtful=bounded | limited | near_zero)
    # A variable that stands in an exponent is a log already.
    logs = exponent_scales(model, [equation.residual for equation in model.equations])
    unsuited = bounded | logs.keys()
    safe = trusted & first.stationary & (spread > _NO_SCALE) & (steady > SAFELY_POSITIVE * spread)
    required -= {d.state for d in model.discrete_shocks if d.chain.values.min() <= 0}
    unsuited |= {discrete.state for discrete in model.discrete_shocks}
    positive = np.array([name in required for name in model.all_variables])
    safe &= np.array([name not in unsuited for name in model.all_variables])
    return Scaling(steady, _in_logs(positive, safe, steady, spread), np.ones_like(steady))


def term_scaling(
    first: FirstOrder, variables: Scaling, block: Block, *, trusted: bool
) -> TermScaling:
    """Logs for products of positive factors and, as for variables, terms far from zero."""
    model, terms = first.model, [shift(term, -1) for term in block.terms]
    spread = first.spread(first.gradient(terms))
    positive = {n for n, log in zip(model.all_variables, variables.in_logs, strict=True) if log}
    signed = np.array([keeps_sign(model, term, positive) for term in terms], dtype=bool)
    values = Tape(terms)(_stressed(first)).reshape(len(terms), -1 if terms else 1)
    steady = values[:, 0]
    safe = (values * np.sign(steady)[:, None]).min(axis=1) > _LEAST_SHARE * np.abs(steady)
    safe &= trusted
    # In logs, consumption would never run out with wealth, and nobody would keep away from ruin.
    in_logs = _in_logs(signed, safe, steady, spread) & (not block.expected)
    base = _bases(values, in_logs) if trusted else np.full(len(terms), -1)
    return TermScaling(steady, in_logs, typical_size(steady, spread), base)


def _bases(values: np.ndarray, in_logs: np.ndarray) -> np.ndarray:
    """For each term, the one in logs that makes it straightest, if that halves its bends."""
    if not len(values):
        return np.zeros(0, dtype=int)
    with np.errstate(all="ignore"):
        growth = np.vstack([(values / values[:, :1])[in_logs], np.ones(values.shape[1])])
        ratios = values[:, None] / growth
        up, down = np.split(ratios[..., 1:], 2, axis=2)
        bends = np.nan_to_num(np.abs(up + down - 2 * ratios[..., :1]).sum(axis=2), nan=np.inf)
    best = np.append(np.flatnonzero(in_logs), -1)[bends.argmin(axis=1)]
    return np.where(~in_logs & (bends.min(axis=1) < bends[:, -1] / 2), best, -1)


def _in_logs(
    signed: np.ndarray, safe: np.ndarray, steady: np.ndarray, spread: np.ndarray
) -> np.ndarray:
    """`signed` quantities keep their sign by their form, and `safe` ones by their size."""
    tiny_but_real = signed & (spread < _WIDEST * np.abs(steady))
    return tiny_but_real | ((signed | safe) & (np.abs(steady) > _NO_SCALE))


def _stressed(first: FirstOrder) -> dict[Expr, np.ndarray | float]:
    """The steady state, then first-order outcomes far out along each principal axis."""
    model, (variances, axes) = first.model, np.linalg.eigh(first.argument_covariance)
    reach = SAFELY_POSITIVE / 2 * (axes * np.sqrt(np.maximum(variances, 0))).T
    deviations = np.vstack([np.zeros(len(reach)), reach, -reach])
    lags, shocks = np.split(deviations, [len(model.states)], axis=1)
    lags = lags + model.steady_values[model.state_index]
    return model.bind(first(lags, shocks), lags, shocks)


def _bounded(model: Model) -> set[str]:
    """The variables that stand alone at a kink, which can take them to zero from far away."""
    kinked = {constraint.location for constraint in model.constraints}
    auxiliaries = {dated(auxiliary.name) for auxiliary in model.auxiliaries}
    declared = [equation for equation in model.equations if equation.lhs not in auxiliaries]
    sums = [eq.lhs - eq.rhs for eq in declared if eq.location in kinked]
    sums += [constraint.gap for constraint in model.constraints]
    terms = (term for total in sums for term in (total.args if total.is_Add else [total]))
    return {
        name for term in terms if term.is_Symbol or (-term).is_Symbol for name, _ in dates(term)
    }
