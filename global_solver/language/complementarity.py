"""Bounds on a variable, from an mcp tag, from after a ⟂, or from ramsey_constraints."""

from __future__ import annotations

import math

from lark import Tree

from global_solver.errors import ModelError
from global_solver.language.outline import VARIABLE
from global_solver.language.statements import Statement
from global_solver.language.symbolic import Scope
from global_solver.model.equation import Bounds
from global_solver.model.symbols import Expr, dated, furthest_lead, real

_FORMS = (
    "A complementarity condition bounds one variable of the current period: write 'x > lower', "
    "'x < upper' or 'lower < x < upper'."
)


def read_bounds(scope: Scope, statement: Statement, tree: Tree) -> Bounds:
    """The bounds that an inequality, or a chain of two, states."""
    here = statement.locate(tree)
    sides, symbols = tree.children[::2], tree.children[1::2]
    directions = {symbol[0] for symbol in symbols} if tree.data == "comparison" else set()
    if directions not in ({"<"}, {">"}) or len(sides) > 3:
        raise ModelError(_FORMS, here)
    candidates = [1] if len(sides) == 3 else [0, 1]
    position = next((i for i in candidates if _is_variable(scope, sides[i])), None)
    if position is None:
        for side in sides:
            scope.expression(statement, side)  # an unknown name is the likelier fault
        raise ModelError(_FORMS, here)
    before, after = (
        _limit(scope, statement, sides[i]) if 0 <= i < len(sides) else None
        for i in (position - 1, position + 1)
    )
    lower, upper = (before, after) if directions == {"<"} else (after, before)
    return Bounds(dated(str(sides[position].children[0])), lower, upper)


def _is_variable(scope: Scope, tree: Tree) -> bool:
    return tree.data == "name" and scope.outline.kinds.get(tree.children[0]) == VARIABLE


def _limit(scope: Scope, statement: Statement, tree: Tree) -> Expr | None:
    limit = scope.expression(statement, tree)
    if furthest_lead(limit):
        raise ModelError("A bound cannot depend on the future.", statement.locate(tree))
    return None if limit.is_Number and math.isinf(real(limit)) else limit
