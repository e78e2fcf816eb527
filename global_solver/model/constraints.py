"""The occasionally binding constraints of a model, whichever way they are written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import symengine as se

from global_solver.errors import Location
from global_solver.model.equation import Equation, distinct
from global_solver.model.multipliers import Multipliers
from global_solver.model.symbols import Expr, furthest_lead, is_constant, rivals, subexpressions

# A variable this close to its bound is at it. Needed only where the multiplier is an
# expectation, which a policy does not report.
AT_BOUND = 1e-11


@dataclass(frozen=True)
class Constraint:
    """A kink in the model. Both expressions are known today.

    `gap` is negative where the constraint binds. There, `breach` is positive if a solution
    ignores it. `ahead` is the gap in full, if that is an expectation and `gap` only tells whether
    a variable is at its bound.
    """

    name: str
    gap: Expr
    breach: Expr
    location: Location
    ahead: Expr | None = None

    @property
    def smooth_gap(self) -> Expr:
        """A gap whose expectation says how far the kink is, from either side."""
        return self.gap if self.ahead is None else self.ahead


def find_constraints(
    equations: Sequence[Equation], steady_value: Callable[[Expr], float]
) -> tuple[Constraint, ...]:
    """Each distinct constraint, named after its equation or its regime."""
    found: dict[Expr, Constraint] = {}
    multipliers = Multipliers(equations, steady_value)
    for equation in equations:
        for constraint in _constraints_of(equation, steady_value, multipliers):
            if not is_constant(constraint.gap) and not furthest_lead(constraint.gap):
                found.setdefault(constraint.gap, constraint)
    names = distinct([constraint.name for constraint in found.values()])
    return tuple(replace(c, name=name) for c, name in zip(found.values(), names, strict=True))


def when_slack(
    equations: Sequence[Equation], steady_value: Callable[[Expr], float]
) -> list[Equation]:
    """The equations as they read where no constraint binds."""
    multipliers = Multipliers(equations, steady_value)

    def free_side(expr: Expr) -> Expr:
        while nodes := _extrema(expr):
            first, second = rivals(nodes[0])
            expr = expr.xreplace({nodes[0]: first if _is_free(nodes[0], steady_value) else second})
        return expr

    return [
        replace(equation, lhs=pair.multiplier, rhs=se.S.Zero, bounds=None)
        if (pair := multipliers.pair(equation))
        else replace(equation, bounds=None, regime=None).transform(free_side)
        for equation in equations
    ]


def _constraints_of(
    equation: Equation, steady_value: Callable[[Expr], float], multipliers: Multipliers
) -> Iterator[Constraint]:
    residual, here = equation.lhs - equation.rhs, equation.location
    if pair := multipliers.pair(equation):
        yield Constraint(equation.name, pair.gap, -pair.room, here)
        return
    if regime := equation.regime:
        yield Constraint(regime.name, regime.gap, _miss(regime.lhs - regime.rhs), here)
    if bounds := equation.bounds:
        two_sided = bounds.lower is not None and bounds.upper is not None
        for side, sign, bound in (("lower", 1, bounds.lower), ("upper", -1, bounds.upper)):
            if bound is None:
                continue
            name = f"{equation.name} ({side})" if two_sided else equation.name
            distance = sign * (bounds.variable - bound)
            gap = distance - sign * residual
            if furthest_lead(gap):
                yield Constraint(name, distance - AT_BOUND, -distance, here, ahead=gap)
            else:
                yield Constraint(name, gap, -distance, here)
    for node in _extrema(residual):
        gap = _margin(node) if _is_free(node, steady_value) else -_margin(node)
        yield Constraint(equation.name, gap, _miss(residual), here)


def _extrema(expr: Expr) -> list[Expr]:
    return [node for node in subexpressions(expr) if isinstance(node, se.Max | se.Min)]


def _miss(residual: Expr) -> Expr:
    return se.S.Zero if furthest_lead(residual) else se.Abs(residual)


def _margin(node: Expr) -> Expr:
    """By how much the first side of a max or min beats the second."""
    first, second = rivals(node)
    return first - second if isinstance(node, se.Max) else second - first


def _is_free(node: Expr, steady_value: Callable[[Expr], float]) -> bool:
    """Whether the second side is the bound: it is constant, or loses in the steady state."""
    return is_constant(rivals(node)[1]) or steady_value(_margin(node)) >= 0
