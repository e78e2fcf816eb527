"""What the form of the equations says: which variables are positive, and which are logs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set

import symengine as se

from global_solver.model.equation import Equation, additive_terms
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dates, is_constant, subexpressions
from global_solver.model.tape import Tape


def positive_variables(
    model: Model, core: Iterable[Equation], doubtful: Set[str] = frozenset()
) -> set[str]:
    """Those under a logarithm or a root, and those that equal something positive.

    A divisor counts only in the `core`: a ratio that is merely reported lets it change sign. So
    does a log of a `doubtful` variable: reporting the log of debt keeps nobody from saving.
    """
    steady = dict(zip(model.all_variables, model.steady_values, strict=True))
    possible = {name for name, value in steady.items() if value > 0}
    rooted = under_roots(model, model.equations, divisors=False) - doubtful
    positive = possible & (under_roots(model, core) | rooted)
    lone_sides = list(_lone_sides(model))
    while found := {
        name
        for name, others in lone_sides
        if name in possible - positive
        and all(keeps_sign(model, other, positive | {name}) for other in others)
    }:
        positive |= found
    return positive


def under_roots(model: Model, equations: Iterable[Equation], divisors: bool = True) -> set[str]:
    """The variables of which the equations take a log or a fractional power, and `divisors`."""
    names: set[str] = set()
    for node in _nodes(equations):
        if isinstance(node, se.log) or (node.is_Pow and _is_root(model, node, divisors)):
            factors = node.args[0].args if node.args[0].is_Mul else node.args[:1]
            names.update(name for x in factors if x.is_Symbol for name, _ in dates(x))
    return names


def keeps_sign(model: Model, expr: Expr, positive: Set[str]) -> bool:
    """Whether an expression never passes through zero, if the `positive` variables do not."""
    if is_constant(expr):
        return True
    if expr.is_Symbol:
        return dates(expr)[0][0] in positive
    if expr.is_Pow:
        return _is_root(model, expr) or keeps_sign(model, expr.args[0], positive)
    if not (expr.is_Add or expr.is_Mul):
        return False
    if not all(keeps_sign(model, part, positive) for part in expr.args):
        return False
    return expr.is_Mul or len({value > 0 for _, value in _summands(model, expr.args)}) == 1


def exponent_scales(model: Model, residuals: Iterable[Expr]) -> dict[str, float]:
    """For each variable that is a term of an exponent, as in exp(2*c), its largest coefficient."""
    scales: dict[str, float] = {}
    for node in (node for residual in residuals for node in subexpressions(residual)):
        if node.is_Pow and node.args[0] == se.E:
            for symbol in node.args[1].free_symbols:
                if not is_constant(symbol) and is_constant(slope := node.args[1].diff(symbol)):
                    name = dates(symbol)[0][0]
                    scales[name] = max(scales.get(name, 0.0), abs(model.steady_value(slope)))
    return scales


def _nodes(equations: Iterable[Equation]) -> Iterator[Expr]:
    return (node for equation in equations for node in subexpressions(equation.residual))


def _is_root(model: Model, power: Expr, divisors: bool = True) -> bool:
    """Whether a power has no value, or no finite one, where its base changes sign."""
    if not is_constant(power.args[1]):
        return False
    exponent = model.steady_value(power.args[1])
    return (divisors and exponent < 0) or not exponent.is_integer()


def _lone_sides(model: Model) -> Iterator[tuple[str, list[Expr]]]:
    """Each x of an equation x*a*b = c + d + ..., with [a, b, c, d, ...], all on their own side."""
    for equation in model.equations:
        if equation.bounds or equation.regime:
            continue
        terms = _summands(model, additive_terms(equation.lhs, equation.rhs))
        for term, value in terms:
            others = [other for other, size in terms if (size > 0) != (value > 0)]
            if others and len(others) == len(terms) - 1:
                factors = term.args if term.is_Mul else (term,)
                for x in (f for f in factors if f.is_Symbol and not is_constant(f)):
                    yield dates(x)[0][0], [*others, *(f for f in factors if f != x)]


def _summands(model: Model, terms: list[Expr]) -> list[tuple[Expr, float]]:
    """The terms of a sum with their steady states; the constant ones as one, unless that is 0."""
    constant = se.Add(*filter(is_constant, terms))
    parts = [constant, *(term for term in terms if not is_constant(term))]
    summands = list(zip(parts, Tape(parts)(model.steady_point).tolist(), strict=True))
    return summands if summands[0][1] else summands[1:]
