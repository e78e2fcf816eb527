"""Telling a constraint from its multiplier.

Complementary slackness is symmetric: two things are not negative, and one of them is zero. But
an economist says that the constraint binds where the multiplier is the positive one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import symengine as se

from global_solver.model.equation import Equation, collected
from global_solver.model.symbols import (
    Expr,
    dated,
    dates,
    furthest_lead,
    is_constant,
    subexpressions,
)

# How near a variable is to the economy's stocks.
_APART, _IN_LAW_OF_MOTION, _LAGGED = range(3)
# A multiplier below this in the steady state is zero but for rounding.
_ZERO = 1e-12


class Pair(NamedTuple):
    """A multiplier, the `room` that its constraint leaves, and a gap that is negative if none."""

    multiplier: Expr
    room: Expr
    gap: Expr


class Multipliers:
    """A multiplier is a variable with a bound of zero and no lag, which the other side lacks.

    It also stands further from the stocks than that side, or is zero in the steady state.
    """

    def __init__(
        self, equations: Sequence[Equation], steady_value: Callable[[Expr], float]
    ) -> None:
        self._equations, self._steady_value = equations, steady_value

    def pair(self, equation: Equation) -> Pair | None:
        """None unless the equation is one such condition, with just one side like a multiplier."""
        sides = _sides(equation)
        if sides is None or any(furthest_lead(side) for side, _ in sides):
            return None
        found = [
            Pair(side, other, gap)
            for (side, gap), (other, _) in (sides, sides[::-1])
            if self._is_multiplier(side, other, equation)
        ]
        return found[0] if len(found) == 1 else None

    def _is_multiplier(self, side: Expr, other: Expr, own: Equation) -> bool:
        name, others = _lone_variable(side), {name for name, _ in dates(other)}
        if name is None or name in others or not others:
            return False
        rank, other_rank = self._rank(name, own), max(self._rank(n, own) for n in others)
        if rank == _APART < other_rank:
            return True
        further = rank < other_rank if _lone_variable(other) else rank <= other_rank
        return further and rank < _LAGGED and abs(self._steady_value(side)) < _ZERO

    def _rank(self, name: str, own: Equation) -> int:
        rank = _APART
        for equation, held in self._uses.get(name, []):
            if any(n == name and date < 0 for n, date in held):
                return _LAGGED
            times = [date for _, date in held]
            if equation is not own and min(times) < 0 and max(times) <= 0:
                rank = _IN_LAW_OF_MOTION
        return rank

    @cached_property
    def _uses(self) -> dict[str, list[tuple[Equation, list[tuple[str, int]]]]]:
        uses: dict[str, list[tuple[Equation, list[tuple[str, int]]]]] = {}
        for equation in self._equations:
            held = dates(equation.residual)
            for name in {name for name, _ in held}:
                uses.setdefault(name, []).append((equation, held))
        return uses


def _sides(equation: Equation) -> list[tuple[Expr, Expr]] | None:
    """The two things that are not negative, each with what is negative where it is the larger."""
    residual, bounds = equation.lhs - equation.rhs, equation.bounds
    kinks = [node for node in subexpressions(residual) if isinstance(node, se.Max | se.Min)]
    if equation.regime or len(kinks) + bool(bounds) != 1:
        return None
    if bounds:
        if (bounds.lower is None) == (bounds.upper is None):
            return None
        sign, limit = (-1, bounds.upper) if bounds.lower is None else (1, bounds.lower)
        first, second = sign * (bounds.variable - limit), sign * residual
        return [(first, second - first), (second, first - second)]
    node, stand_in = kinks[0], se.Dummy()
    slope = residual.xreplace({node: stand_in}).diff(stand_in)
    if len(node.args) != 2 or not slope.is_Number or slope == 0:
        return None
    sign = 1 if isinstance(node, se.Min) else -1
    return [
        (
            collected(sign * residual.xreplace({node: own}) / slope),
            other - own if sign > 0 else own - other,
        )
        for own, other in (node.args, node.args[::-1])
    ]


def _lone_variable(expr: Expr) -> str | None:
    """The name in an expression that is a constant times one variable of today."""
    held = dates(expr)
    lone = len(held) == 1 and held[0][1] == 0 and is_constant(expr / dated(*held[0]))
    return held[0][0] if lone else None
