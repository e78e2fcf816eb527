"""Where a model's equations jump, as `u < z(-1)` makes them do."""

from __future__ import annotations

from collections.abc import Iterator

import symengine as se

from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dates, furthest_lead, shift, subexpressions


def jump_gaps(model: Model) -> list[Expr]:
    """Expressions, known today, at whose zeros a comparison or a sign changes its value."""
    found: dict[Expr, None] = {}
    for equation in model.equations:
        for gap in _comparisons(equation.lhs - equation.rhs):
            gap = shift(gap, -furthest_lead(gap))
            lagged = {name for name, date in dates(gap) if date < 0}
            known = all(date >= -1 for _, date in dates(gap)) and lagged <= set(model.states)
            if known and dates(gap) and -gap not in found:
                found[gap] = None
    return list(found)


def _comparisons(residual: Expr) -> Iterator[Expr]:
    for node in subexpressions(residual):
        if isinstance(node, se.StrictLessThan | se.LessThan):
            gap = node.args[0] - node.args[1]
            sizes = [part for part in subexpressions(gap) if isinstance(part, se.Abs)]
            for sign in (1, -1) if sizes else (1,):  # |u| > 2 jumps at both ends
                yield gap.xreplace({size: sign * size.args[0] for size in sizes})
        elif isinstance(node, se.sign):
            yield node.args[0]
