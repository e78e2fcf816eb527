"""A variable that a model defines as a present value, such as W = u + beta*W(+1)."""

from __future__ import annotations

import warnings
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from global_solver.analysis.logs import levels_and_logs, log_scale
from global_solver.errors import ConvergenceError, InputError, suggestion
from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, differentiable, shift
from global_solver.model.tape import Tape

# The secant method's first step and its tolerance, in the log of a quantity.
_FIRST_STEP, _TOLERANCE = 1e-3, 1e-13


@dataclass(frozen=True, eq=False)
class Recursion:
    """The equation that ties `variable` to its own value tomorrow."""

    model: Model
    variable: str
    equation: Equation

    @classmethod
    def of(cls, model: Model, variable: str) -> Recursion:
        """Find the recursion among a model's equations."""
        _check_declared(model, variable)
        ties = {(variable, 0), (variable, 1)}
        found = [e for e in model.equations if ties <= set(dates(e.lhs - e.rhs))]
        # Under Epstein-Zin preferences the discount factor has both too; there it is not alone.
        found.sort(key=lambda equation: dated(variable) not in (equation.lhs, equation.rhs))
        if not found or not 0 < (recursion := cls(model, variable, found[0])).discount < 1:
            raise InputError(
                f"'{variable}' is not a present value. The model needs an equation such as "
                f"{variable} = log(c) + beta*{variable}(+1)."
            )
        return recursion

    @cached_property
    def flow(self) -> Expr:
        """The equation's residual in units of the variable: u + beta*W(+1) - W."""
        return (self.equation.rhs - self.equation.lhs) / self._slope(0)

    @cached_property
    def discount(self) -> float:
        """The weight of tomorrow's value, in the deterministic steady state."""
        return -self._slope(1) / today if (today := self._slope(0)) else np.nan

    def equivalent(self, quantity: str, gain: Any, *, log: bool | None = None) -> Any:
        """The permanent change in the steady state's `quantity`, as a share, that gives `gain`.

        For a variable that is a log, the share is of the level. `log` says whether it is one,
        and is by default read from the model. An array of gains gives one of shares.
        """
        from scipy.optimize import newton  # which is slow to import

        _check_declared(self.model, quantity)
        model, (flow, moved, scale) = self.model, self._utility_of(quantity, log)
        # Long lags and leads have no value in the model's own steady point.
        point = {dated(n, d): model.steady_point[dated(n)] for n, d in dates(flow)}
        tape, point = Tape([flow]), {**model.steady_point, **point}
        for date in (0, 1):
            point[dated(self.variable, date)] = model.steady_state[self.variable] + gain

        def residual(log_change: Any) -> Any:
            steady = model.steady_state[moved]
            value = steady + scale * log_change if scale else steady * np.exp(log_change)
            changed = {dated(name, date): value for name, date in dates(flow) if name == moved}
            return tape(point | changed)[0]

        with np.errstate(all="ignore"):
            if (residual(_FIRST_STEP) == residual(0.0)).all():
                raise InputError(f"'{quantity}' has no share that changes '{self.variable}'.")
            start = np.zeros(np.shape(gain)) if np.size(gain) > 1 else 0.0
            with suppress(RuntimeError, RuntimeWarning), warnings.catch_warnings(action="error"):
                shares = np.expm1(newton(residual, start, x1=_FIRST_STEP, tol=_TOLERANCE))
                return np.reshape(shares, np.shape(gain)) if np.ndim(gain) else float(shares)
        largest = np.ravel(gain)[np.abs(gain).argmax()]
        raise ConvergenceError(f"No change in '{quantity}' moves '{self.variable}' by {largest:g}.")

    def _slope(self, date: int) -> float:
        residual = differentiable(self.equation.lhs - self.equation.rhs)
        return self.model.steady_value(residual.diff(dated(self.variable, date)))

    def _utility_of(self, quantity: str, log: bool | None) -> tuple[Expr, str, float | None]:
        """The flow, the variable that stands for `quantity` in it, and that one's `log_scale`."""
        if log is not None:
            return self._flow_in_terms_of(quantity, {quantity}), quantity, 1.0 if log else None
        pairs = [{level, logged} for level, logged, _ in levels_and_logs(self.model)]
        forms = {quantity}.union(*(pair for pair in pairs if quantity in pair))
        flow = self._flow_in_terms_of(quantity, forms)
        moved, *others = sorted(forms.intersection(dict(dates(flow))))
        if others:
            raise InputError(
                f"'{self.variable}' has both '{moved}' and '{others[0]}', which an equation ties "
                "as a level and its log. If they are one quantity, write utility in one of them. "
                f"If not, say with log=True or log=False which '{quantity}' is."
            )
        return flow, moved, log_scale(self.model, moved, flow)

    def _flow_in_terms_of(self, quantity: str, forms: set[str]) -> Expr:
        """Put in the fewest definitions, like utility = log(c), that bring a form of it in."""
        definitions = {
            name: self._written_out(equation.rhs)
            for equation in reversed(self.model.equations)
            for name, _ in dates(equation.lhs)
            if equation.lhs == dated(name) and name not in dict(dates(equation.rhs))
        }
        candidates, seen = [self._written_out(self.flow)], {self.variable}
        for flow in candidates:  # breadth first: the list grows
            names = dict(dates(flow))
            if forms.intersection(names):
                return flow
            for name in sorted(names.keys() & definitions.keys() - seen):
                seen.add(name)
                candidates.append(_substitute(flow, name, definitions[name]))
        raise InputError(f"'{quantity}' does not enter '{self.variable}'.")

    def _written_out(self, expr: Expr) -> Expr:
        """Without auxiliaries, in which a quantity can hide, as c does in a habit on c(-2)."""
        for auxiliary in reversed(list(self.model.auxiliaries)):  # each rests on earlier ones
            expr = _substitute(expr, auxiliary.name, auxiliary.definition)
        return expr


def _substitute(expr: Expr, name: str, definition: Expr) -> Expr:
    return expr.xreplace({dated(n, d): shift(definition, d) for n, d in dates(expr) if n == name})


def _check_declared(model: Model, name: str) -> None:
    if name not in model.variables:
        hint = suggestion(str(name), model.variables)
        raise InputError(f"The model has no variable '{name}'.{hint}")
