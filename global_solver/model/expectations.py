"""Writing an expression as a sum of (known today) x (function of tomorrow).

Products are expanded over sums; powers of products, logarithms of products and exponentials
of sums are split. A factor that mixes today and tomorrow beyond that stays whole.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
import symengine as se

from global_solver.model.equation import collected
from global_solver.model.symbols import (
    LEAST,
    Expr,
    at_steady_state,
    dates,
    furthest_lead,
    is_constant,
)

Pair = tuple[Expr, Expr]

# Each pair may cost the solver a function to approximate, so longer expansions are not made.
MOST_PAIRS = 32

# Epstein-Zin preferences take a ratio near 1 to a power of 100, where its parts would overflow.
# Beyond this, each part is measured against the steady state.
_LARGEST_LOG = 30.0

_ONE = se.S.One


def separate(expr: Expr, steady_value: Callable[[Expr], float]) -> list[Pair]:
    """Pairs (today, tomorrow) whose products sum to `expr`; `tomorrow` is 1 for a known term."""
    if not furthest_lead(expr):
        return [(expr, _ONE)]
    if expr.is_Add and LEAST in expr.free_symbols:
        expr, sign = collected(expr), expr.diff(LEAST)
        known = se.Add(*(x for x in expr.args if not (furthest_lead(x) or LEAST in x.free_symbols)))
        return [(known, _ONE), (sign, collected(sign * collected(expr - known)))]
    if expr.is_Mul:
        pairs = _multiply([separate(factor, steady_value) for factor in expr.args])
        if pairs is None:
            today = math.prod((f for f in expr.args if not furthest_lead(f)), start=_ONE)
            return [(today, math.prod((f for f in expr.args if furthest_lead(f)), start=_ONE))]
        return pairs
    if _is_all_tomorrow(expr):
        return [(_ONE, expr)]
    if expr.is_Add:
        return [pair for term in expr.args for pair in separate(term, steady_value)]
    if expr.is_Pow and is_constant(expr.args[0]):
        return _split_exponential(expr.args[0], expr.args[1], steady_value) or [(_ONE, expr)]
    if expr.is_Pow and is_constant(expr.args[1]):
        return _split_power(expr.args[0], expr.args[1], steady_value) or [(_ONE, expr)]
    if isinstance(expr, se.log) and (factors := _positive_factors(expr.args[0], steady_value)):
        return [(se.log(factors[0]), _ONE), (_ONE, se.log(factors[1]))]
    return [(_ONE, expr)]


def least_of(terms: Iterable[Expr]) -> np.ndarray:
    """For each term, whether its least value over the chains' next states is wanted."""
    return np.array([LEAST in term.free_symbols for term in terms], dtype=bool)


def _is_all_tomorrow(expr: Expr) -> bool:
    return all(date > 0 for _, date in dates(expr))


def _multiply(factors: list[list[Pair]]) -> list[Pair] | None:
    if math.prod(map(len, factors)) > MOST_PAIRS:
        return None
    return [
        (
            math.prod((p[0] for p in choice), start=_ONE),
            math.prod((p[1] for p in choice), start=_ONE),
        )
        for choice in product(*factors)
    ]


def _split_exponential(
    base: Expr, exponent: Expr, steady_value: Callable[[Expr], float]
) -> list[Pair]:
    pairs = separate(exponent, steady_value)
    known = sum((today for today, tomorrow in pairs if tomorrow == _ONE), se.S.Zero)
    unknown = sum(today * tomorrow for today, tomorrow in pairs if tomorrow != _ONE)
    return [(base**known, base**unknown)]


def _split_power(
    base: Expr, exponent: Expr, steady_value: Callable[[Expr], float]
) -> list[Pair] | None:
    if exponent.is_Integer and 0 < exponent <= 4:
        return _multiply([separate(base, steady_value)] * int(exponent))
    factors = _positive_factors(base, steady_value)
    if not factors:
        return None
    today, tomorrow = factors
    if abs(steady_value(exponent) * math.log(steady_value(tomorrow))) > _LARGEST_LOG:
        today, tomorrow = today * at_steady_state(tomorrow), tomorrow / at_steady_state(tomorrow)
    return [(today**exponent, tomorrow**exponent)]


def _positive_factors(expr: Expr, steady_value: Callable[[Expr], float]) -> Pair | None:
    """`expr` as one product, signed so that tomorrow's factor is positive in the steady state."""
    pairs = separate(expr, steady_value)
    if len(pairs) > 1:
        return None
    today, tomorrow = pairs[0]
    value = steady_value(tomorrow)
    return (today, tomorrow) if value > 0 else (-today, -tomorrow) if value < 0 else None
