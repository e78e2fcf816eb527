"""Symbols that carry a date, and the algebra of moving expressions through time.

A parameter is the symbol `beta`, a dated variable or shock is `c@-1`, and a steady state is
`c@ss`. No name in a model file can contain `@`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator
from functools import cache, partial
from typing import Any, TypeAlias

import symengine as se

Expr: TypeAlias = Any  # a symengine expression; symengine ships no types

_STEADY = "ss"

# A constant of zero, which marks the sum that it is added to: not its mean is wanted, but its least
# value over the states that the Markov chains can take next.
LEAST = se.Symbol(f"least of@{_STEADY}")


def parameter(name: str) -> Expr:
    """The symbol of a parameter."""
    return se.Symbol(name)


@cache
def dated(name: str, date: int = 0) -> Expr:
    """The symbol of a variable or shock, `date` periods from today."""
    return se.Symbol(f"{name}@{date}")


def steady(name: str) -> Expr:
    """The symbol of a variable's deterministic steady state."""
    return se.Symbol(f"{name}@{_STEADY}")


def shift_of(name: str) -> str:
    """The name of the shock by which a parameter that switches departs from its mean."""
    return f"shift in {name}"


def real(number: Expr) -> float:
    """The value of an expression without symbols; NaN unless it is a real number."""
    try:
        return float(number)
    except (TypeError, RuntimeError, OverflowError):
        return math.nan


def dates(expr: Expr) -> list[tuple[str, int]]:
    """Every (name, date) in an expression, sorted."""
    return sorted(filter(None, map(_name_and_date, expr.free_symbols)))


@cache
def _name_and_date(symbol: Expr) -> tuple[str, int] | None:
    name, _, date = symbol.name.partition("@")
    return None if date in ("", _STEADY) else (name, int(date))


def is_constant(expr: Expr) -> bool:
    """Whether an expression holds only numbers, parameters and steady states."""
    return not dates(expr)


def gradient(expr: Expr) -> list[Expr]:
    """The derivative by each of `dates(expr)`."""
    return [expr.diff(dated(name, date)) for name, date in dates(expr)]


def is_linear(expr: Expr) -> bool:
    """Whether an expression is linear in its variables and shocks."""
    return all(is_constant(se.expand(slope)) for slope in gradient(expr))


def furthest_lead(expr: Expr) -> int:
    """How many periods ahead an expression looks; 0 if it is known today."""
    return max([0, *(date for _, date in dates(expr))])


def shift(expr: Expr, periods: int) -> Expr:
    """The expression as it reads `periods` later."""
    return expr.xreplace({dated(n, d): dated(n, d + periods) for n, d in dates(expr)})


def at_steady_state(expr: Expr) -> Expr:
    """The expression with every dated symbol replaced by its steady state."""
    try:
        return expr.xreplace({dated(n, d): steady(n) for n, d in dates(expr)})
    except RuntimeError:  # something undefined came of it, as from erf(1/(x - x(-1)))
        return se.RealDouble(math.nan)


def choose(gap: Expr, slack: Expr, binding: Expr) -> Expr:
    """`binding` where `gap` is negative, else `slack`."""
    if gap.is_Number:
        return binding if gap < 0 else slack
    return se.Piecewise((binding, gap < 0), (slack, True))


def isolated(symbol: Expr, side: Expr, other: Expr) -> Expr | None:
    """The x for which side = other, if x occurs once, in sums, products, powers and logs."""
    while side != symbol:
        holding = [part for part in side.args if symbol in part.free_symbols]
        if len(holding) != 1:
            return None
        inner, rest = holding[0], [part for part in side.args if part != holding[0]]
        if side.is_Add:
            other = other - se.Add(*rest)
        elif side.is_Mul:
            other = other / se.Mul(*rest)
        elif isinstance(side, se.log):
            other = se.exp(other)
        elif side.is_Pow and inner == side.args[0]:
            other = other ** (1 / rest[0])
        elif side.is_Pow:
            other = se.log(other) / se.log(rest[0])
        else:
            return None
        side = inner
    return other


def hash_keys() -> Callable[[Expr], Hashable]:
    """A function from expressions to keys for one large set or dictionary of them.

    symengine's hash is blind to the leading bits of a float, so x^1.5, x^2.5 and so on all have
    the same, and each look-up would go through them all. Their text tells them apart.
    """
    return partial(_key, {})


def _key(first: dict[int, Expr], expr: Expr) -> Hashable:
    return expr if first.setdefault(hash(expr), expr) == expr else (str(expr), expr)


def subexpressions(expr: Expr) -> Iterator[Expr]:
    """Each distinct node of an expression, outermost first."""
    key = hash_keys()
    seen, waiting = {key(expr)}, [expr]
    while waiting:
        node = waiting.pop()
        yield node
        fresh = [argument for argument in node.args if key(argument) not in seen]
        seen.update(map(key, fresh))
        waiting.extend(reversed(fresh))


def differentiable(expr: Expr) -> Expr:
    """The expression with max, min, abs and sign written as branches, which have derivatives."""
    kinds = (se.Max, se.Min, se.Abs, se.sign)
    while kinks := [node for node in subexpressions(expr) if isinstance(node, kinds)]:
        expr = expr.xreplace({node: _as_branches(node) for node in kinks})
    return expr


def rivals(node: Expr) -> tuple[Expr, Expr]:
    """The two sides of a max or min, a constant one last."""
    *others, last = sorted(node.args, key=is_constant)
    return (others[0] if len(others) == 1 else node.func(*others)), last


def _as_branches(node: Expr) -> Expr:
    if isinstance(node, se.Abs):
        return choose(node.args[0], node.args[0], -node.args[0])
    if isinstance(node, se.sign):
        return choose(node.args[0], choose(-node.args[0], se.S.Zero, se.S.One), -se.S.One)
    first, second = rivals(node)
    return choose(first - second if isinstance(node, se.Max) else second - first, first, second)
