"""Dynare's operators and built-in functions, on symbolic expressions."""

from __future__ import annotations

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import symengine as se

from global_solver.model.edition import Edition
from global_solver.model.symbols import Expr, at_steady_state, real, shift

# Exact numbers grow without bound under powers, so larger ones become floating point.
_EXACT_EXPONENT, _EXACT_NUMBER = 64, 2**53
_COMPARISONS = {"<": se.Lt, "<=": se.Le, ">": se.Gt, ">=": se.Ge, "==": se.Eq, "!=": se.Ne}


class Function(NamedTuple):
    """A built-in function, and the numbers of arguments that it takes."""

    apply: Callable[..., Expr]
    counts: tuple[int, ...] = (1,)


def literal(text: str) -> Expr:
    """A number as the file spells it. Whole numbers stay exact, so that x^2 is a product."""
    value = float(text.lower().replace("d", "e"))
    return (
        se.Integer(int(value)) if text.isdigit() and value < _EXACT_NUMBER else se.RealDouble(value)
    )


def bounded(expr: Expr) -> Expr:
    """The expression, with its coefficient in floating point if it has grown too long."""
    coefficient = expr.args[0] if expr.is_Mul else expr
    if coefficient.is_Rational and max(abs(coefficient.p), coefficient.q) > _EXACT_NUMBER:
        return expr * se.RealDouble(1.0)
    return expr


def power(base: Expr, exponent: Expr) -> Expr:
    """base^exponent, in real arithmetic."""
    if not exponent.is_Number:
        return base**exponent
    value = real(exponent)
    if base.is_Number:
        with np.errstate(all="ignore"):
            return se.RealDouble(float(np.power(real(base), value)))
    if not abs(value) <= _EXACT_EXPONENT:
        return base ** se.RealDouble(value)
    return bounded(base ** (se.Integer(int(value)) if value.is_integer() else exponent))


def indicator(left: Expr, symbol: str, right: Expr) -> Expr:
    """1 where a comparison holds, and 0 elsewhere."""
    if left.is_Number and right.is_Number:  # symengine holds 1 and 1.0 to be unequal
        left, right = se.RealDouble(real(left)), se.RealDouble(real(right))
    condition = _COMPARISONS[symbol](left, right)
    if condition.free_symbols:
        return se.Piecewise((1, condition), (0, True))
    return se.Integer(int(bool(condition)))


def _normcdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return se.erfc((mean - x) / (sd * math.sqrt(2))) / 2


def _normpdf(x: Expr, mean: Expr = 0, sd: Expr = 1) -> Expr:
    return se.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))


def _numeric(function: Callable[..., float], *counts: int) -> Function:
    """A function of numbers alone, which is NaN outside its domain."""

    def apply(*arguments: Expr) -> Expr:
        try:
            return se.RealDouble(float(function(*map(real, arguments))))
        except (ValueError, ArithmeticError):
            return se.RealDouble(math.nan)

    return Function(apply, counts)


_AS_IN_SYMENGINE = (
    "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc sign"
)
_EVERYWHERE = {
    **{name: Function(getattr(se, name)) for name in _AS_IN_SYMENGINE.split()},
    "ln": Function(se.log),
    "log10": Function(lambda x: se.log(x) / math.log(10)),
    "sqrt": Function(lambda x: power(x, se.Rational(1, 2))),
    "cbrt": Function(lambda x: se.sign(x) * power(se.Abs(x), se.Rational(1, 3))),
    "abs": Function(se.Abs),
    "max": Function(se.Max, (2,)),
    "min": Function(se.Min, (2,)),
    "normcdf": Function(_normcdf, (1, 3)),
    "normpdf": Function(_normpdf, (1, 3)),
}
IN_EQUATIONS = {
    **_EVERYWHERE,
    "steady_state": Function(at_steady_state),
    "diff": Function(lambda x: x - shift(x, -1)),
}
# Outside the model block, Dynare leaves functions to MATLAB, which has more of them.
_IN_EARLY_ASSIGNMENTS = {
    **_EVERYWHERE,
    "log2": Function(lambda x: se.log(x) / math.log(2)),
    "floor": Function(lambda x: se.RealDouble(float(np.floor(real(x))))),
    "ceil": Function(lambda x: se.RealDouble(float(np.ceil(real(x))))),
    "gamma": Function(se.gamma),
    "power": Function(power, (2,)),
}
IN_ASSIGNMENTS = {
    **_IN_EARLY_ASSIGNMENTS,
    "norminv": _numeric(lambda p, mean=0, sd=1: NormalDist(mean, sd).inv_cdf(p), 1, 3),
    "logninv": _numeric(lambda p, mean=0, sd=1: math.exp(NormalDist(mean, sd).inv_cdf(p)), 1, 3),
    "logncdf": _numeric(lambda x, mean=0, sd=1: NormalDist(mean, sd).cdf(math.log(x)), 1, 3),
    "lognpdf": _numeric(lambda x, mean=0, sd=1: NormalDist(mean, sd).pdf(math.log(x)) / x, 1, 3),
    "erfinv": _numeric(lambda x: NormalDist().inv_cdf((1 + x) / 2) / math.sqrt(2), 1),
    "gammaln": _numeric(lambda x: math.lgamma(x) if x > 0 else math.nan, 1),
    "expm1": _numeric(math.expm1, 1),
    "log1p": _numeric(math.log1p, 1),
    "round": _numeric(lambda x: math.trunc(x) + math.copysign(abs(x) % 1 >= 0.5, x), 1),
    "fix": _numeric(math.trunc, 1),
    "mod": _numeric(lambda x, y: x % y if y else x, 2),
    "rem": _numeric(math.fmod, 2),
    "real": _numeric(lambda x: x, 1),
}


def in_assignments(edition: Edition) -> dict[str, Function]:
    """The functions that an edition of the reader knows outside the model block."""
    return IN_ASSIGNMENTS if edition >= Edition.DYNARE_MEANING else _IN_EARLY_ASSIGNMENTS
