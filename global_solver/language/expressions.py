"""From the tree of an expression to a symbolic expression."""

from __future__ import annotations

import operator
from collections.abc import Callable

import symengine as se
from lark import Token, Tree

from global_solver.errors import Location, ModelError
from global_solver.model.symbols import Expr, at_steady_state

# Gives the meaning of a name at a date (None if it was written without one).
Resolver = Callable[[Token, int | None], Expr]

_OPERATORS: dict[str, Callable[..., Expr]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": operator.pow,
}
_COMPARISONS = {"<": se.Lt, "<=": se.Le, ">": se.Gt, ">=": se.Ge, "==": se.Eq, "!=": se.Ne}
_FUNCTIONS: dict[str, tuple[int, Callable[..., Expr]]] = {
    "exp": (1, se.exp),
    "log": (1, se.log),
    "ln": (1, se.log),
    "sqrt": (1, se.sqrt),
    "abs": (1, se.Abs),
    "max": (2, se.Max),
    "min": (2, se.Min),
    "steady_state": (1, at_steady_state),
}


def build_expression(tree: Tree, resolve: Resolver, locate: Callable[[int], Location]) -> Expr:
    """The symbolic expression of a tree."""

    def build(node: Tree) -> Expr:
        first, *others = node.children
        if node.data == "number":
            text = str(first).lower().replace("d", "e")
            return se.Integer(int(text)) if text.isdigit() else se.RealDouble(float(text))
        if node.data == "name":
            return resolve(first, None)
        if node.data == "call":
            return call(first, [build(argument) for argument in others])
        if node.data == "compare":
            condition = _COMPARISONS[str(others[0])](build(first), build(others[1]))
            return se.Piecewise((1, condition), (0, True))
        return _OPERATORS[node.data](*map(build, node.children))

    def call(name: Token, arguments: list[Expr]) -> Expr:
        if name.lower() in _FUNCTIONS:
            count, function = _FUNCTIONS[name.lower()]
            if len(arguments) != count:
                raise ModelError(f"{name} takes {count} argument(s).", locate(name.line))
            return function(*arguments)
        if len(arguments) == 1 and arguments[0].is_Integer:
            return resolve(name, int(arguments[0]))
        message = f"'{name}' is not a function, and what follows it is not a lead or lag."
        raise ModelError(message, locate(name.line))

    return build(tree)
