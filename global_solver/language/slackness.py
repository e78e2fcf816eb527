"""Constraints that are typed as on paper, which an equation cannot mean."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator

from lark import Token, Tree

from global_solver.errors import ModelError
from global_solver.language.outline import VARIABLE, Outline
from global_solver.language.statements import Statement
from global_solver.language.syntax import labels
from global_solver.model.equation import collected
from global_solver.model.model import Model
from global_solver.model.symbols import (
    Expr,
    dated,
    dates,
    differentiable,
    furthest_lead,
    is_constant,
)

# A multiplier below this in the steady state is zero but for rounding.
_ZERO = 1e-12
_SIGN = re.compile(r"(\w+) ?>=? ?0|0 ?<=? ?(\w+)")


def refuse_inequality(block: Statement, equation: Tree, outline: Outline) -> None:
    """`i >= imin` would be the 0 or 1 of a comparison, set equal to zero."""
    tags, left, right, condition = equation.children
    if right is not None or left.data != "comparison":
        return
    written, variables = _source(block, left), outline.names(VARIABLE)
    other = _source(block, condition) if condition else labels(tags).get("mcp", "").strip()
    if sign := _SIGN.fullmatch(other):
        forms = _forms(sign[1] or sign[2], written, variables)
    elif (sign := _SIGN.fullmatch(written)) and other:
        forms = _forms(sign[1] or sign[2], other, variables)
    else:
        forms = _forms("lam", written, variables)
    raise ModelError(
        f"'{written}' is an inequality, where an equation is needed. With a multiplier, write "
        f"the constraint as {forms}.",
        block.locate(left),
    )


def _forms(multiplier: str, inequality: str, variables: Container[str]) -> str:
    parts = re.fullmatch(r"([^<>=]+?) ?([<>])=? ?([^<>=]+)", inequality)
    larger, symbol, smaller = parts.groups() if parts else ("x", ">", "lower")
    if symbol == "<":
        larger, smaller = smaller, larger
    less = smaller if re.fullmatch(r"[\w.]+", smaller) else f"({smaller})"
    with_min = f"'min({multiplier}, {larger}{'' if less == '0' else f' - {less}'}) = 0'"
    if larger in variables:
        return f"'{multiplier} = 0 ⟂ {larger} > {smaller}', or as {with_min}"
    if smaller in variables:
        return f"'0 = {multiplier} ⟂ {smaller} < {larger}', or as {with_min}"
    return with_min


def _source(block: Statement, tree: Tree) -> str:
    """The text of an expression, with the brackets that its tokens leave open closed."""
    tokens = list(tree.scan_values(lambda value: isinstance(value, Token)))
    start, end = min(t.start_pos for t in tokens), max(t.end_pos for t in tokens)
    text, depth, lowest = " ".join(block.text[start:end].split()), 0, 0
    for letter in text:
        depth += (letter == "(") - (letter == ")")
        lowest = min(lowest, depth)
    return "(" * -lowest + text + ")" * (depth - lowest)


def slackness_as_products(model: Model) -> Iterator[str]:
    """A warning for each equation such as lam*(i - imin) = 0, which says nothing of signs."""
    for equation in model.equations:
        residual = equation.lhs - equation.rhs
        if equation.bounds or equation.regime or furthest_lead(residual):
            continue
        for name in (n for n, date in dates(residual) if not date and n in model.variables):
            if (room := _other_factor(model, residual, dated(name))) is not None:
                yield (
                    f"{equation.location}: {equation.title} looks like complementary slackness. A "
                    "product puts no sign on its factors, so the constraint is not imposed: the "
                    "factor that is 0 in the steady state stays 0. To impose it, write "
                    f"min({name}, {_text(room)}) = 0, signed so that neither side is negative."
                )
                break


def _other_factor(model: Model, residual: Expr, variable: Expr) -> Expr | None:
    """If the residual is the variable times a sum or another variable, that factor."""
    terms = residual.args if residual.is_Add else [residual]
    if not all(term.is_Mul and variable in term.args for term in terms):
        return None
    room = differentiable(residual).diff(variable)
    if is_constant(room) or variable in room.free_symbols:
        return None
    if residual.is_Add:  # lam*w = lam*mpl is an ordinary condition, unless lam is zero
        if not abs(model.steady_value(variable)) < _ZERO:
            return None
    elif not any(f.is_Add or f.is_Symbol for f in residual.args if f != variable and dates(f)):
        return None
    factors = room.args if room.is_Mul else [room]
    room = -room if factors[0] == -1 else room
    return collected(-room if model.steady_value(room) < -_ZERO else room)


def _text(expr: Expr) -> str:
    if expr.is_Add:  # the positive terms first
        terms = sorted((_text(term) for term in expr.args), key=lambda text: text[0] == "-")
        return " + ".join(terms).replace("+ -", "- ")
    text = re.sub(r"(\w+)@ss", r"STEADY_STATE(\1)", str(expr).replace("**", "^"))
    return re.sub(r"@(-\d+)", r"(\1)", text).replace("@0", "")
