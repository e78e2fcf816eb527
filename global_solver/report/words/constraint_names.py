"""What a constraint is called on a page: its tag, and what holds when it binds."""

from __future__ import annotations

import re
from collections import Counter
from functools import lru_cache

import symengine as se

from global_solver.model.constraints import Constraint
from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.spelling import as_written
from global_solver.model.symbols import Expr, is_constant, rivals, subexpressions

# A longer formula is harder to read than the number of its line.
_LONGEST = 36
_UNTAGGED = re.compile(r"equation \d+( \(\w+\))*")
_REPEAT = re.compile(r" \((\d+|lower|upper)\)$")


def constraint_label(model: Model, name: str) -> str:
    """A heading, such as "policy rule (r = r_floor)"."""
    tag, formula = tag_of(name), _formulas(model)[name]
    if tag and formula:
        return f"{_REPEAT.sub('', tag)} ({formula})"
    return tag or formula or _place(model, name)


def constraint_words(model: Model, name: str) -> str:
    """What follows "the bound" in a sentence, such as "r = r_floor in 'policy rule'"."""
    tag, formula = tag_of(name), _formulas(model)[name]
    return " ".join(filter(None, [formula, tag and f"in '{tag}'"])) or f"in {_place(model, name)}"


def tag_of(name: str) -> str:
    """The user's own words, without a number that only orders the equations."""
    return "" if _UNTAGGED.fullmatch(name) else re.sub(r"^\(?\d+[.:)]? +(?=[^\W\d])", "", name)


def _place(model: Model, name: str) -> str:
    here = next(c.location for c in model.constraints if c.name == name)
    alike = [c.name for c in model.constraints if c.location == here]
    return f"line {here.line}" + (f", number {alike.index(name) + 1}" if len(alike) > 1 else "")


@lru_cache(maxsize=8)
def _formulas(model: Model) -> dict[str, str]:
    """Empty where there is no short formula, or only one that two constraints share."""
    options = {
        constraint.name: [
            text
            for equation in model.equations
            if equation.location == constraint.location
            for text in dict.fromkeys(_descriptions(equation, constraint))
            if len(text) <= _LONGEST
        ]
        for constraint in model.constraints
    }
    uses = Counter(text for texts in options.values() for text in texts)
    return {name: next((t for t in texts if uses[t] == 1), "") for name, texts in options.items()}


def _descriptions(equation: Equation, constraint: Constraint) -> list[str]:
    """The ways to say that a constraint binds, if it is this equation's. The best is first."""
    if equation.regime and equation.regime.gap == constraint.gap:
        return [_relation(equation.regime.lhs, "=", equation.regime.rhs)]
    sides = equation.lhs, equation.rhs
    for node in subexpressions(equation.lhs - equation.rhs):
        if not isinstance(node, se.Max | se.Min):
            continue
        for free, bound in (rivals(node), rivals(node)[::-1]):
            ordered = (free, bound) if isinstance(node, se.Max) else (bound, free)
            if _is_difference(constraint.gap, *ordered):
                left, right = (_selecting(side, node, bound) for side in sides)
                crossing = _relation(free, "<" if isinstance(node, se.Max) else ">", bound)
                return [_relation(left, "=", right), crossing]
    if not (bounds := equation.bounds):
        return []
    is_upper = bounds.lower is None or constraint.name.endswith("(upper)")
    limit = bounds.upper if is_upper else bounds.lower
    if constraint.breach.free_symbols == (bounds.variable - limit).free_symbols:
        return [_relation(bounds.variable, "=", limit)]
    return [_relation(equation.lhs, "=", equation.rhs)]  # the bounded variable is the multiplier


def _selecting(side: Expr, node: Expr, bound: Expr) -> Expr:
    """One side of an equation where `node` equals `bound`, as does a max or min just around it."""
    if isinstance(side, se.Max | se.Min) and node in side.args:
        return bound
    return side.xreplace({node: bound})


def _is_difference(expr: Expr, first: Expr, second: Expr) -> bool:
    """symengine keeps -(a - b) and b - a apart."""
    return expr in (first - second, -(second - first))


def _relation(left: Expr, sign: str, right: Expr) -> str:
    if sign == "=" and left.is_Number:
        left, right = right, left
    if sign == "=" and right == 0 and left.is_Add:  # inv = floor reads better than inv - floor = 0
        taken = se.Add(*(-term for term in left.args if as_written(term).startswith("-")))
        left, right = left + taken, taken
    if sign == "=" and not _is_variable(left) and (_is_variable(right) or is_constant(left)):
        left, right = right, left
    return f"{as_written(left)} {sign} {as_written(right)}"


def _is_variable(expr: Expr) -> bool:
    return bool(expr.is_Symbol) and not is_constant(expr)
