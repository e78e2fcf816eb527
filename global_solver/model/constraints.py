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
    for equation in equations:
        for constraint in _constraints_of(equation, steady_value):
            if not is_constant(constraint.gap) and not furthest_lead(constraint.gap):
                found.setdefault(constraint.gap, constraint)
    names = distinct([constraint.name for constraint in found.values()])
    return tuple(replace(c, name=name) for c, name in zip(found.values(), names, strict=True))


def _constraints_of(
    equation: Equation, steady_value: Callable[[Expr], float]
) -> Iterator[Constraint]:
    residual, here = equation.lhs - equation.rhs, equation.location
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
    for node in subexpressions(residual):
        if isinstance(node, se.Max | se.Min):
            yield Constraint(
                equation.name, _gap_of_extremum(node, steady_value), _miss(residual), here
            )


def _miss(residual: Expr) -> Expr:
    return se.S.Zero if furthest_lead(residual) else se.Abs(residual)


def _gap_of_extremum(node: Expr, steady_value: Callable[[Expr], float]) -> Expr:
    """The bound is the constant side, or else the side that loses in the steady state."""
    free, bound = rivals(node)
    gap = free - bound if isinstance(node, se.Max) else bound - free
    return gap if is_constant(bound) or steady_value(gap) >= 0 else -gap
