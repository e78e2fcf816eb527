"""What the options exclude_eqs, include_eqs and nostrict do to the declarations and equations."""

from __future__ import annotations

import re

from lark import Tree

from global_solver.errors import Location, ModelError
from global_solver.language.expressions import CONSTANTS
from global_solver.language.first_line import FirstLine
from global_solver.language.functions import IN_EQUATIONS
from global_solver.language.neighbours import Neighbours
from global_solver.language.on_the_fly import names_in
from global_solver.language.outline import SHOCK, VARIABLE, Outline
from global_solver.language.syntax import labels


def apply_options(outline: Outline, line: FirstLine, neighbours: Neighbours) -> None:
    """Edit an outline as the options on the file's first line ask."""
    for option, keep in (("exclude_eqs=", False), ("include_eqs=", True)):
        for argument in line.values(option):
            _select(outline, *_tags(argument, neighbours), keep, line.location)
    if "nostrict" in line.options:
        _make_do(outline)


def _tags(argument: str, neighbours: Neighbours) -> tuple[str, list[str]]:
    """The tag and its values, from the option itself or from the file that it names."""
    if (text := neighbours.keep(argument)) is not None:
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        return (lines[0][:-1], lines[1:]) if lines and lines[0][-1] == "=" else ("name", lines)
    tag, _, listed = argument.strip("[]").rpartition("=")
    values = re.findall(r"'[^']*'|[^,' ][^,']*", listed.strip("() "))
    return tag.strip() or "name", [value.strip(" '") for value in values]


def _select(outline: Outline, tag: str, values: list[str], keep: bool, here: Location) -> None:
    equations = [item for item in _items(outline) if item.data == "equation"]
    tags = [labels(equation.children[0]).get(tag.lower()) for equation in equations]
    if absent := [value for value in values if value not in tags]:
        option = "include_eqs" if keep else "exclude_eqs"
        raise ModelError(f"{option} asks for [{tag}='{absent[0]}'], which no equation has.", here)
    dropped = {id(e): e for e, t in zip(equations, tags, strict=True) if (t in values) != keep}
    freed = dict.fromkeys(_own_variable(outline, equation, here) for equation in dropped.values())
    for block in outline.find("model"):
        block.tree.children[1:] = [c for c in block.tree.children[1:] if id(c) not in dropped]
    used = {name for item in _items(outline) for name in names_in(item)}
    for name in freed:
        if name in used:
            outline.kinds[name] = SHOCK
        else:
            outline.undeclare(name)


def _own_variable(outline: Outline, equation: Tree, here: Location) -> str:
    tagged = labels(equation.children[0]).get("endogenous")
    on_left = {n for n in names_in(equation.children[1]) if outline.kinds.get(n) == VARIABLE}
    if not tagged and len(on_left) != 1:
        raise ModelError(
            "An equation that is left out needs one variable on its left, or an endogenous tag.",
            here,
        )
    return tagged or on_left.pop()


def _make_do(outline: Outline) -> None:
    """Unknown names in equations are shocks, and unused variables are dropped."""
    items = _items(outline)
    planned = [statement.tree for statement in outline.find("planner_objective")]
    used = dict.fromkeys(name for item in (*items, *planned) for name in names_in(item))
    local = {item.children[0] for item in items if item.data == "local"}
    for name in used:
        built_in = name.lower() in (*IN_EQUATIONS, *CONSTANTS)
        if name and name not in outline.kinds and name not in local and not built_in:
            outline.kinds[name] = SHOCK
            outline.declared_at[name] = outline.find("model")[0].location
    for name in outline.names(VARIABLE):
        if name not in used:
            outline.undeclare(name)
    for block in outline.find("initval", "endval"):
        assigned = {str(item.children[0]) for item in block.tree.children[1:]}
        outline.dropped |= assigned - outline.kinds.keys()


def _items(outline: Outline) -> list[Tree]:
    return [item for block in outline.find("model") for item in block.tree.children[1:]]
