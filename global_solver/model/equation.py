"""One equation of a model."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import symengine as se

from global_solver.errors import Location
from global_solver.model.symbols import Expr, choose


@dataclass(frozen=True)
class Bounds:
    """A complementarity condition on `variable`.

    The equation holds between the bounds. Its residual may be positive at the lower bound and
    negative at the upper one.
    """

    variable: Expr
    lower: Expr | None = None
    upper: Expr | None = None


@dataclass(frozen=True)
class Regime:
    """The equation lhs = rhs, which replaces another where `gap` is negative.

    If the gap is the difference of OccBin's two conditions, `relax` is the one that ends the
    regime where it is negative, and `gap + relax` the one that starts it.
    """

    name: str
    gap: Expr
    lhs: Expr
    rhs: Expr
    relax: Expr | None = None


@dataclass(frozen=True)
class Equation:
    """E[lhs - rhs] = 0, unless a bound or another regime takes over."""

    lhs: Expr
    rhs: Expr
    name: str
    location: Location
    bounds: Bounds | None = None
    regime: Regime | None = None

    @property
    def title(self) -> str:
        """How messages refer to the equation."""
        return self.name if self.name.startswith("equation ") else f"equation '{self.name}'"

    @property
    def residual(self) -> Expr:
        """What is zero in every regime, if tomorrow is known."""
        return self.expected_residual(lambda expr: expr)

    def expected_residual(self, expect: Callable[[Expr], Expr]) -> Expr:
        """What is zero in every regime. Regimes switch on expectations, not on outcomes."""
        residual = expect(self.lhs - self.rhs)
        if regime := self.regime:
            residual = choose(regime.gap, residual, expect(regime.lhs - regime.rhs))
        if self.bounds and self.bounds.lower is not None:
            distance = self.bounds.variable - self.bounds.lower
            residual = choose(distance - residual, residual, distance)
        if self.bounds and self.bounds.upper is not None:
            distance = self.bounds.variable - self.bounds.upper
            residual = choose(residual - distance, residual, distance)
        return residual

    def transform(self, change: Callable[[Expr], Expr]) -> Equation:
        """The equation with `change` applied to each of its expressions."""
        bounds, regime = self.bounds, self.regime
        if bounds:
            limits = (None if x is None else change(x) for x in (bounds.lower, bounds.upper))
            bounds = Bounds(change(bounds.variable), *limits)
        if regime:
            parts = regime.gap, regime.lhs, regime.rhs, regime.relax
            regime = Regime(regime.name, *(None if x is None else change(x) for x in parts))
        lhs, rhs = change(self.lhs), change(self.rhs)
        return replace(self, lhs=lhs, rhs=rhs, bounds=bounds, regime=regime)


def additive_terms(lhs: Expr, rhs: Expr) -> list[Expr]:
    """The terms that sum to lhs - rhs, with none cancelled across the equals sign."""
    left, right = (side.args if side.is_Add else (side,) for side in (lhs, rhs))
    return [*left, *(-term for term in right)]


def collected(expr: Expr) -> Expr:
    """A sum with its brackets opened, so that terms cancel as x does in x - (x - y)."""
    if expr.is_Add:
        return se.Add(*map(collected, expr.args))
    if expr.is_Mul and len(expr.args) == 2 and expr.args[0].is_Number and expr.args[1].is_Add:
        return se.Add(*(collected(expr.args[0] * term) for term in expr.args[1].args))
    return expr


def distinct(names: list[str]) -> list[str]:
    """The names, with those that repeat numbered."""
    return [
        f"{name} ({names[: i + 1].count(name)})" if names.count(name) > 1 else name
        for i, name in enumerate(names)
    ]
