"""The canonical form E f(x(+1), x, x(-1), e) = 0, reached by adding auxiliary variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import prod

import symengine as se

from global_solver.errors import Location, ModelError
from global_solver.model.equation import Equation
from global_solver.model.expectations import separate
from global_solver.model.symbols import Expr, dated, dates, furthest_lead, shift

# Perturbation factors dense matrices with a row for each, so more would take too long.
MOST_AUXILIARIES = 2_000


@dataclass(frozen=True)
class Auxiliary:
    """A variable that equals E[definition] today. `lag_name` is how users write its lag."""

    name: str
    definition: Expr
    lag_name: str


def canonical_form(
    equations: Sequence[Equation], shocks: Sequence[str], steady_value: Callable[[Expr], float]
) -> tuple[list[Equation], dict[Auxiliary, float]]:
    """Equations in canonical form, the auxiliaries' last, and each auxiliary's steady state."""
    rewriter = _Rewriter(frozenset(shocks), steady_value)
    rewritten = [rewriter.rewrite(equation) for equation in equations]
    return rewritten + rewriter.equations, rewriter.steady_states


class _Rewriter:
    def __init__(self, shocks: frozenset[str], steady_value: Callable[[Expr], float]) -> None:
        self.equations: list[Equation] = []
        self.steady_states: dict[Auxiliary, float] = {}
        self._shocks = shocks
        self._original_steady_value = steady_value
        self._names: dict[Expr, str] = {}
        self._values: dict[str, float] = {}
        self._location = Location("")

    def rewrite(self, equation: Equation) -> Equation:
        self._location = equation.location
        return equation.transform(self._canonical)

    def _canonical(self, expr: Expr) -> Expr:
        expr = self._shorten_leads(expr)
        expr = expr.xreplace({dated(n, d): self._within_one_period(n, d) for n, d in dates(expr)})
        return self._carry_into_tomorrow(expr)

    def _shorten_leads(self, expr: Expr) -> Expr:
        """By iterated expectations, name the smallest parts in which `expr` is linear."""
        if furthest_lead(expr) <= 1:
            return expr
        if expr.is_Add:
            return se.Add(*map(self._shorten_leads, expr.args))
        if expr.is_Mul:
            far = [factor for factor in expr.args if furthest_lead(factor) > 1]
            near = prod(factor for factor in expr.args if furthest_lead(factor) <= 1)
            return near * (self._shorten_leads(far[0]) if len(far) == 1 else self._ahead(prod(far)))
        return self._ahead(expr)

    def _ahead(self, expr: Expr) -> Expr:
        definition = self._canonical(shift(expr, -1))
        name = f"expectation {len(self._names) + 1}"
        return dated(self._define(definition, name, f"{name}(-1)"), 1)

    def _within_one_period(self, name: str, date: int) -> Expr:
        if name in self._shocks and date > 0:
            return dated(self._copy(name, 0), 1)
        if date < (0 if name in self._shocks else -1):
            return dated(self._copy(name, date + 1), -1)
        return dated(name, date)

    def _copy(self, name: str, date: int) -> str:
        """The auxiliary that holds, today, the value of `name` at `date`."""
        definition = self._within_one_period(name, date)
        return self._define(definition, f"{name}({date})", f"{name}({date - 1})")

    def _carry_into_tomorrow(self, expr: Expr) -> Expr:
        """Tomorrow sees only today's variables, so copy the lags and shocks that it needs."""
        needed = {
            (name, date)
            for _, tomorrow in separate(expr, self._steady_value)
            for name, date in dates(tomorrow)
            if date < 0 or name in self._shocks
        }
        return expr.xreplace({dated(n, d): dated(self._copy(n, d)) for n, d in sorted(needed)})

    def _define(self, definition: Expr, name: str, lag_name: str) -> str:
        if definition not in self._names:
            if len(self._names) == MOST_AUXILIARIES:
                limit = f"the limit of {MOST_AUXILIARIES:,} auxiliary variables"
                raise ModelError(f"The leads and lags need more than {limit}.", self._location)
            self._names[definition] = name
            value = self._values[name] = self._steady_value(definition)
            self.steady_states[Auxiliary(name, definition, lag_name)] = value
            title = f"definition of {name}"
            self.equations.append(Equation(dated(name), definition, title, self._location))
        return self._names[definition]

    def _steady_value(self, expr: Expr) -> float:
        known = self._values
        values = {dated(n, d): se.RealDouble(known[n]) for n, d in dates(expr) if n in known}
        return self._original_steady_value(expr.xreplace(values))
