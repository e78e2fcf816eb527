"""A model's kinks as switches, and its linearisation in each regime that they define."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import symengine as se

from global_solver.model.constraints import Constraint
from global_solver.model.derivatives import arguments, differentiate
from global_solver.model.model import Model
from global_solver.model.symbols import (
    Expr,
    choose,
    dated,
    dates,
    differentiable,
    is_constant,
    is_linear,
    subexpressions,
)
from global_solver.model.tape import Tape
from global_solver.solvers.perturbation.first_order import ON_KINK


class Linearised(NamedTuple):
    """Rows of coefficients on 1 and on the deviations of `derivatives.arguments`."""

    equations: np.ndarray
    signals: np.ndarray


class Regimes:
    """A regime has a byte for each switch: 0 on the steady state's side, and 1 on the other.

    Switches are thrown by signals, which are linear within a regime. The gap of a max, a min or
    a complementarity is linearised with its equation, which keeps the solution continuous. With
    `exact`, the conditions of a named regime are instead evaluated as written, as in Dynare.
    """

    def __init__(self, model: Model, *, exact: bool) -> None:
        self._model = model
        self._residuals = [differentiable(equation.residual) for equation in model.equations]
        self._switches = {
            condition: model.steady_value(gap) < 0
            for condition, gap in _conditions(self._residuals).items()
            if not is_constant(gap) and abs(model.steady_value(gap)) >= ON_KINK
        }
        self._named = {differentiable(e.regime.gap): e.regime for e in model.equations if e.regime}
        self._margins: list[Expr] = []
        self._curved: dict[int, Expr] = {}
        self._inputs: dict[Expr, Expr] = {}
        for condition, usually in self._switches.items():
            self._watch(_gap(condition), -1 if usually else 1, exact=exact)
        self._exact = Tape(self._curved.values())
        self.linearised = cache(self._linearised)

    def __len__(self) -> int:
        return len(self._switches)

    @property
    def linear(self) -> bool:
        """Whether the signals are the margins themselves."""
        return not self._curved

    def margins(self, signals: np.ndarray) -> np.ndarray:
        """From signals along the last axis, what is negative for each switch that is thrown."""
        margins, inputs = signals[..., : len(self)], signals[..., len(self) :]
        if self._curved:
            values = dict(zip(self._inputs, np.moveaxis(inputs, -1, 0), strict=True))
            exact = self._exact({**self._model.constants, **values})
            margins[..., list(self._curved)] = np.moveaxis(exact, 0, -1)
        return margins

    def _watch(self, gap: Expr, sign: int, *, exact: bool) -> None:
        """Add a switch's margin and, if that is not linear, the signals to compute it from."""
        regime = self._named.get(gap) if exact else None
        slack = binding = gap
        if regime and regime.relax is not None:
            slack, binding = differentiable(gap + regime.relax), differentiable(-regime.relax)
        if regime and not (is_linear(slack) and is_linear(binding)):
            side = dated(f"side {len(self._margins)}")
            self._inputs |= {dated(*d): dated(*d) for d in dates(slack) + dates(binding)}
            self._inputs[side] = choose(gap, se.S.One, -se.S.One)
            self._curved[len(self._margins)] = sign * choose(side, slack, binding)
        self._margins.append(sign * (choose(gap, slack, binding) if regime else gap))

    def as_seen(self, constraint: Constraint) -> Constraint:
        """The constraint with the gap on which this solution switches."""
        if differentiable(constraint.gap) in self._named:
            return constraint
        breach = choose(constraint.gap, se.S.Zero, constraint.breach)
        return replace(
            constraint, gap=self._tangents(differentiable(constraint.gap)), breach=breach
        )

    def _linearised(self, regime: bytes) -> Linearised:
        holds = {
            condition: usually != bool(thrown)
            for (condition, usually), thrown in zip(self._switches.items(), regime, strict=True)
        }
        expressions = [*self._residuals, *self._margins, *self._inputs.values()]
        rows = self._coefficients([_on_branch(expr, holds) for expr in expressions])
        equations, signals = np.split(rows, [len(self._residuals)])
        # An equation on its usual branch holds in the steady state, whatever the rounding.
        usual = Tape(self._residuals)(self._model.steady_point)
        equations[np.abs(equations[:, 0] - usual) < ON_KINK, 0] = 0.0
        return Linearised(equations, signals)

    def _coefficients(self, expressions: Sequence[Expr]) -> np.ndarray:
        model = self._model
        slopes = differentiate(model, expressions, 1).matrix()
        return np.column_stack([Tape(expressions)(model.steady_point), slopes])

    def _tangents(self, expr: Expr) -> Expr:
        """The expression with each of its branches linearised."""
        for condition in reversed(_conditions([expr])):
            if condition in self._switches:
                sides = (_on_branch(expr, {condition: holds}) for holds in (False, True))
                return choose(self._tangents(_gap(condition)), *map(self._tangents, sides))
        level, *slopes = self._coefficients([expr])[0].tolist()
        steady = self._model.steady_point
        pairs = zip(slopes, arguments(self._model), strict=True)
        return se.RealDouble(level) + sum(b * (x - float(steady[x])) for b, x in pairs if b)


def _conditions(expressions: Sequence[Expr]) -> dict[Expr, Expr]:
    """The inequality of each kink, outermost first, and its gap."""
    kinks = (node for expr in expressions for node in subexpressions(expr) if _is_kink(node))
    return {kink.args[1]: _gap(kink.args[1]) for kink in kinks}


def _is_kink(node: Expr) -> bool:
    return isinstance(node, se.Piecewise) and isinstance(
        node.args[1], se.StrictLessThan | se.LessThan
    )


def _gap(condition: Expr) -> Expr:
    return condition.args[0] - condition.args[1]


def _on_branch(expr: Expr, holds: Mapping[Expr, bool]) -> Expr:
    """The expression with each kink whose condition is given replaced by one of its sides."""
    while kinks := [n for n in subexpressions(expr) if _is_kink(n) and n.args[1] in holds]:
        expr = expr.xreplace({n: n.args[0 if holds[n.args[1]] else 2] for n in kinks})
    return expr
