"""Expressions flattened to a list of operations, each distinct one computed once.

A tape is evaluated on arrays by NumPy, or printed as the source of a kernel. It refers to
its inputs by position, so no text of the user's ever reaches that source.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import symengine as se
from numpy.typing import ArrayLike

from global_solver.errors import ModelError
from global_solver.model.symbols import Expr, differentiable, hash_keys


def _special(name: str) -> Callable[..., Any]:
    def evaluate(x: ArrayLike) -> Any:
        from scipy import special

        return getattr(special, name)(x)

    return evaluate


_ELEMENTARY = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSE = ("asin", "acos", "atan", "asinh", "acosh", "atanh")

OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "multiply": operator.mul,
    "divide": np.divide,
    "power": np.power,
    # A derivative's x^(a - 1), with the x^a from which a kernel gets it by dividing.
    "lower_power": lambda x, a, _: np.power(x, a),
    "StrictLessThan": np.less,
    "LessThan": np.less_equal,
    "Equality": np.equal,
    "Unequality": np.not_equal,
    "where": np.where,
    **{name: getattr(np, name) for name in _ELEMENTARY},
    **{name: getattr(np, "arc" + name[1:]) for name in _INVERSE},
    **{name: _special(name) for name in ("erf", "erfc")},
}


class Tape:
    """Several expressions, ready to be evaluated together.

    Its inputs are the symbols, and any larger parts for which `given` is true.

    Attributes
    ----------
    steps
        ("input", (symbol,)), ("number", (value,)), or an operation and the positions of the
        earlier steps that are its arguments.
    outputs
        The position of each expression's last step.
    """

    def __init__(
        self, expressions: Iterable[Expr], given: Callable[[Expr], bool] | None = None
    ) -> None:
        self._given = given
        self._positions: dict[tuple[str, tuple[Any, ...]], int] = {}
        self._recorded: dict[Hashable, int] = {}
        self._key = hash_keys()
        self.outputs = [self._record(se.sympify(expr)) for expr in _no_text(expressions)]
        self.steps = list(self._positions)

    def __call__(self, values: Mapping[Expr, ArrayLike]) -> np.ndarray:
        """The expressions along axis 0, broadcast over the values; NaN outside a domain."""
        outputs = self.separately(values)
        stacked = np.empty((len(outputs), *np.broadcast_shapes(*{x.shape for x in outputs})))
        for row, output in enumerate(outputs):
            stacked[row] = output
        return stacked

    def separately(self, values: Mapping[Expr, ArrayLike]) -> list[np.ndarray]:
        """The same, each broadcast over its own inputs alone. One may be an input itself."""
        results: list[Any] = []
        with np.errstate(all="ignore"):
            for (kind, arguments), spent in zip(self.steps, self._spent, strict=True):
                if kind == "input":  # a column of a wide array is slow to read again and again
                    results.append(np.asarray(values[arguments[0]], dtype=float, order="C"))
                elif kind == "number":
                    results.append(np.float64(arguments[0]))
                else:
                    results.append(OPERATIONS[kind](*[results[i] for i in arguments]))
                for position in spent:
                    results[position] = None
        return [results[i] for i in self.outputs]

    @cached_property
    def _spent(self) -> list[list[int]]:
        """For each step, the results that it is the last to need, whose memory is then reused."""
        last = {
            position: step
            for step, (kind, arguments) in enumerate(self.steps)
            if kind not in ("input", "number")
            for position in arguments
        }
        spent: list[list[int]] = [[] for _ in self.steps]
        for position in last.keys() - self.outputs:
            spent[last[position]].append(position)
        return spent

    def _step(self, kind: str, *arguments: Any) -> int:
        return self._positions.setdefault((kind, arguments), len(self._positions))

    def _record(self, expr: Expr) -> int:
        if (key := self._key(expr)) not in self._recorded:
            self._recorded[key] = self._translate(expr)
        return self._recorded[key]

    def _translate(self, expr: Expr) -> int:
        if expr.is_Symbol or (self._given and self._given(expr)):
            return self._step("input", expr)
        if expr.is_Number or not expr.args:
            return self._step("number", _real_value(expr))
        if expr.is_Add or expr.is_Mul:
            return self._fold("add" if expr.is_Add else "multiply", map(self._record, expr.args))
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, se.Piecewise):
            return self._branches(expr.args)
        if isinstance(expr, se.Max | se.Min | se.Abs | se.sign):
            return self._record(differentiable(expr))
        kind = type(expr).__name__
        if kind not in OPERATIONS:
            raise ModelError(f"The function '{kind}' cannot be evaluated.")
        return self._step(kind, *map(self._record, expr.args))

    def _fold(self, kind: str, positions: Iterable[int]) -> int:
        total, *others = positions
        for position in others:
            total = self._step(kind, total, position)
        return total

    def _power(self, base: Expr, exponent: Expr) -> int:
        if base == se.E:
            return self._step("exp", self._record(exponent))
        if exponent.is_Integer and -4 <= exponent < 0:
            return self._step("divide", self._step("number", 1.0), self._record(base**-exponent))
        if exponent.is_Integer and 0 < exponent <= 4:
            return self._fold("multiply", [self._record(base)] * int(exponent))
        arguments = self._record(base), self._record(exponent)
        if (power := self._recorded.get(self._key(base ** (exponent + 1)))) is not None:
            return self._step("lower_power", *arguments, power)
        return self._step("power", *arguments)

    def _branches(self, pieces: Sequence[Expr]) -> int:
        value, condition, *others = pieces
        if not others:
            return self._record(value)
        test, chosen = self._record(condition), self._record(value)
        return self._step("where", test, chosen, self._branches(others))


def _no_text(expressions: Iterable[Expr]) -> Iterable[Expr]:
    """symengine would parse a string as code."""
    for expr in expressions:
        if isinstance(expr, str):
            raise TypeError("A tape takes expressions, not text.")
        yield expr


def _real_value(number: Expr) -> float:
    try:
        return float(number)
    except (TypeError, RuntimeError, OverflowError):  # complex, or the result of dividing by 0
        return math.nan


def evaluate(expr: Expr, values: Mapping[Expr, ArrayLike]) -> float:
    """The value of one expression at one point."""
    return float(Tape([expr])(values)[0])
