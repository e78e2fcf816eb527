"""The occasionally binding constraints of a model, whichever way they are written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import symengine as se

from global_solver.errors import Location
from global_solver.model.equation import Equation, distinct
from global_solver.model.symbols import Expr, furthest_lead, is_constant, rivals, subexpressions

# A variable this close to its bound is at it. Needed only where the multiplier is an
# expectation, which a policy does not report.
AT_BOUND = 1e-11


@dataclass(frozen=True)
class Constraint:
    """A kink in the model. Both expressions are known today.

    `gap` is negative where the constraint binds. There, `breach` is positive if a solution
    ignores it.
    """

    name: str
    gap: Expr
    breach: Expr
    location: Location


def find_constraints(
    equations: Sequence[Equation], steady_value: Callable[[Expr], float]
) -> tuple[Constraint, ...]:
    """Each distinct constraint, named after its equation or its regime."""
    found: dict[Expr, Constraint] = {}
    for equation in equations:
        for name, gap, breach in _gaps(equation, steady_value):
            if not is_constant(gap) and not furthest_lead(gap):
                found.setdefault(gap, Constraint(name, gap, breach, equation.location))
    names = distinct([constraint.name for constraint in found.values()])
    return tuple(replace(c, name=name) for c, name in zip(found.values(), names, strict=True))


def _gaps(
    equation: Equation, steady_value: Callable[[Expr], float]
) -> Iterator[tuple[str, Expr, Expr]]:
    residual = equation.lhs - equation.rhs
    if regime := equation.regime:
        yield regime.name, regime.gap, _miss(regime.lhs - regime.rhs)
    if bounds := equation.bounds:
        two_sided = bounds.lower is not None and bounds.upper is not None
        for side, sign, bound in (("lower", 1, bounds.lower), ("upper", -1, bounds.upper)):
            if bound is not None:
                multiplier = AT_BOUND if furthest_lead(residual) else sign * residual
                name = f"{equation.name} ({side})" if two_sided else equation.name
                distance = sign * (bounds.variable - bound)
                yield name, distance - multiplier, -distance
    for node in subexpressions(residual):
        if isinstance(node, se.Max | se.Min):
            yield equation.name, _gap_of_extremum(node, steady_value), _miss(residual)


def _miss(residual: Expr) -> Expr:
    return se.S.Zero if furthest_lead(residual) else se.Abs(residual)


def _gap_of_extremum(node: Expr, steady_value: Callable[[Expr], float]) -> Expr:
    """The bound is the constant side, or else the side that loses in the steady state."""
    free, bound = rivals(node)
    gap = free - bound if isinstance(node, se.Max) else bound - free
    return gap if is_constant(bound) or steady_value(gap) >= 0 else -gap
