"""The values of the macro language, and its operators and functions.

A real is a float, an array is a list, and booleans, strings and tuples are Python's.
An operation that makes no sense raises TypeError or ValueError. As in Dynare, arithmetic on reals
does not: 1/0 is infinite, and log(-1) is not a number.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from itertools import accumulate, product, repeat
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np

from global_solver.language.limits import MACRO_STEPS

Value: TypeAlias = Any


class Switch(float):
    """A 0 or 1 that also equals false or true: from the user, or from a bare `@#define`."""


def kind(value: Value) -> str:
    """The macro language's name for the type of a value."""
    return {bool: "boolean", str: "string", tuple: "tuple", list: "array"}.get(type(value), "real")


def as_text(value: Value) -> str:
    """What `@{}` writes."""
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(
            ", ".join(map(as_text, value))
        )
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else f"{value:.15g}"


def truth(value: Value) -> bool:
    """A value as a condition."""
    if not isinstance(value, bool | float):
        raise TypeError(f"a condition must be a boolean or a real, not the {kind(value)} given")
    return bool(value)


def span(start: float, step: float, stop: float) -> list[float]:
    """The range start:step:stop. Dynare adds the steps up, so 0:0.1:0.3 just misses its end."""
    if not step:
        return []
    steps = repeat(step, _affordable(math.ceil((stop - start) / step)))
    return [x for x in accumulate(steps, initial=start) if (stop - x) * math.copysign(1, step) >= 0]


def rounded_span(start: float, step: float, stop: float) -> list[float]:
    """The range as the first edition had it, with an end that only rounding misses."""
    count = math.floor((stop - start) / step + 1e-10) + 1 if step else 0
    return [start + i * step for i in range(_affordable(count))]


def subscript(value: Value, indices: list[Value]) -> Value:
    """The elements of an array or string at positions that count from 1."""
    if not isinstance(value, list | str | tuple):
        raise TypeError(f"a {kind(value)} has no elements")
    positions = [i for index in indices for i in (index if isinstance(index, list) else [index])]
    for i in positions:
        if not (isinstance(i, float) and i.is_integer() and 1 <= i <= len(value)):
            raise ValueError(f"the index {as_text(i)} is not a whole number from 1 to {len(value)}")
    chosen = [value[int(i) - 1] for i in positions]
    if isinstance(value, str):
        return "".join(chosen)
    return chosen[0] if len(chosen) == 1 else chosen


def equal(left: Value, right: Value) -> bool:
    """Whether two values are the same. Unlike in Python, true is not 1."""
    if kind(left) != kind(right) and Switch not in (type(left), type(right)):
        return False
    if isinstance(left, list | tuple) and isinstance(right, list | tuple):
        return len(left) == len(right) and all(map(equal, left, right))
    return left == right


def binary(symbol: str, left: Value, right: Value) -> Value:
    """The value of `left symbol right`."""
    kinds = kind(left), kind(right)
    if symbol in ("==", "!=") and set(kinds) != {"string", "real"}:
        return equal(left, right) == (symbol == "==")
    operation = _OPERATORS.get(kinds, {}).get(symbol)
    if operation is None:
        raise TypeError(f"'{symbol}' does not apply to {kinds[0]} and {kinds[1]}")
    return operation(left, right)


def _affordable(count: int) -> int:
    if count > MACRO_STEPS:
        raise ValueError(f"it goes through more than the limit of {MACRO_STEPS:,} elements")
    return count


def _cartesian(left: list[Value], right: list[Value]) -> list[Value]:
    _affordable(len(left) * len(right))
    return [(*_as_tuple(a), *_as_tuple(b)) for a, b in product(left, right)]


def _cartesian_power(array: list[Value], exponent: float) -> list[Value]:
    _affordable(int(exponent**2 * max(len(array), 1) ** exponent))
    result = array
    for _ in range(int(exponent) - 1):
        result = _cartesian(result, array)
    return result


def _among(array: list[Value], others: list[Value], *, wanted: bool) -> list[Value]:
    present = set(map(repr, others))
    return [item for item in array if (repr(item) in present) == wanted]


def _as_tuple(value: Value) -> tuple[Value, ...]:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _single(value: Value) -> Value:
    return value[0] if isinstance(value, list | tuple) and len(value) == 1 else value


def _as_boolean(value: Value) -> bool:
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return bool(float(value))


def _lenient(strict: Callable[..., float], otherwise: Callable[..., float]) -> Callable[..., float]:
    """A function of Python's that gives C's infinity or NaN where it would raise."""

    def apply(*arguments: Value) -> float:
        try:
            return strict(*arguments)
        except (ValueError, ArithmeticError):
            with np.errstate(all="ignore"):
                return float(otherwise(*arguments))

    return apply


def _as_in_c(name: str) -> Callable[..., float]:
    return _lenient(getattr(math, name), getattr(np, name))


def _round(x: float) -> float:
    fraction, whole = math.modf(x)
    return whole + math.copysign(abs(fraction) >= 0.5, x)


_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_OPERATORS: dict[tuple[str, str], dict[str, Callable[[Any, Any], Value]]] = {
    ("real", "real"): {
        **_ORDER,
        "+": operator.add,
        "-": operator.sub,
        "*": operator.mul,
        "/": _lenient(operator.truediv, np.divide),
        "^": _as_in_c("pow"),
    },
    ("string", "string"): {**_ORDER, "+": operator.add},
    ("array", "array"): {
        "+": operator.add,
        "-": lambda a, b: _among(a, b, wanted=False),
        "*": _cartesian,
        "|": lambda a, b: a + _among(b, a, wanted=False),
        "&": lambda a, b: _among(b, a, wanted=True),
    },
    ("array", "real"): {"^": _cartesian_power},
}
UNARY: dict[str, Callable[[Any], Value]] = {
    "-": lambda x: binary("-", 0.0, x),
    "+": lambda x: binary("+", 0.0, x),
    "!": lambda x: not truth(x),
    "(bool)": lambda x: _as_boolean(_single(x)),
    "(real)": lambda x: float(_single(x)),
    "(string)": as_text,
    "(tuple)": _as_tuple,
    "(array)": lambda x: list(_as_tuple(x)),
}
_ELEMENTARY = "exp log10 sin cos tan asin acos atan sqrt cbrt floor ceil trunc"
REAL_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: _as_in_c(name) for name in _ELEMENTARY.split()},
    **dict.fromkeys(("log", "ln"), _lenient(lambda x: math.log(x), np.log)),  # takes no base
    "erf": math.erf,
    "erfc": math.erfc,
    "gamma": _lenient(math.gamma, lambda x: math.inf if x >= 0 else math.nan),
    "lgamma": _lenient(math.lgamma, lambda _: math.inf),
    "abs": abs,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": _round,
    "mod": _as_in_c("fmod"),
    "min": min,
    "max": max,
    "sum": _lenient(math.fsum, sum),
    "length": len,
    "normpdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).pdf(x),
    "normcdf": lambda x, mean=0.0, sd=1.0: NormalDist(mean, sd).cdf(x),
}
