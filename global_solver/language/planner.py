"""The statements that hand policy to a planner."""

from __future__ import annotations

from collections.abc import Mapping

import symengine as se
from lark import Tree

from global_solver.errors import ModelError
from global_solver.language import keywords
from global_solver.language.complementarity import read_bounds
from global_solver.language.outline import VARIABLE
from global_solver.language.statements import Statement
from global_solver.language.symbolic import Scope
from global_solver.language.syntax import options
from global_solver.language.workspace import Number, Value
from global_solver.model.edition import Edition
from global_solver.model.planner import DISCOUNT, Planner
from global_solver.model.symbols import is_constant, parameter


def read_planner(scope: Scope, values: Mapping[str, Value]) -> Planner | None:
    """The planner of the first command that asks for one. `values` are the parameters'."""
    outline = scope.outline
    commands, objectives = outline.find(*keywords.PLANNERS), outline.find("planner_objective")
    if not commands:
        return None
    command = commands[0]
    if len(objectives) != 1:
        count = len(objectives) or "none"
        message = f"{command.kind} needs one planner_objective, and the file has {count}."
        raise ModelError(message, command.location)
    settings: dict[str, tuple[Statement, Tree]] = {}
    for statement in reversed(commands):  # Dynare lets any of them give the options
        given = options(statement.tree.children[0])
        settings |= {key: (statement, value) for key, value in given.items()}
    instruments = settings.get("instruments")
    discount = values.get(DISCOUNT) if outline.edition >= Edition.ASSIGNMENTS else None
    return Planner(
        objective=scope.expression(objectives[0], objectives[0].tree.children[0]),
        discount=_discount(scope, settings.get("planner_discount"), discount),
        instruments=_instruments(scope, *instruments) if instruments else (),
        commitment=command.kind != "discretionary_policy",
        location=command.location,
        bounds=tuple(
            read_bounds(scope, block, tree)
            for block in outline.find("ramsey_constraints")
            for tree in block.tree.children
        ),
    )


def _discount(scope: Scope, option: tuple[Statement, Tree] | None, value: Value | None) -> se.Expr:
    """The discount's parameter; or the option's expression, if that had no value yet."""
    if option is None:
        return se.S.One if value is None else parameter(DISCOUNT)
    if isinstance(value, Number):
        return parameter(DISCOUNT)
    command, tree = option
    if isinstance(tree, Tree) and tree.data != "list":
        discount = scope.expression(command, tree)
        if is_constant(discount):
            return discount
    raise ModelError("planner_discount takes numbers and parameters.", command.location)


def _instruments(scope: Scope, command: Statement, tree: Tree) -> tuple[str, ...]:
    items = tree.children if isinstance(tree, Tree) and tree.data == "list" else [tree]
    if not all(isinstance(item, Tree) and item.data == "name" for item in items):
        raise ModelError("Write instruments=(NAME, ...).", command.location)
    return tuple(
        scope.outline.require(item.children[0], (VARIABLE,), command.location) for item in items
    )
