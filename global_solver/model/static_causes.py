"""Plain reasons why static equations have no solution, or none that a search can reach."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence

import symengine as se

from global_solver.model.equation import Equation, additive_terms, collected
from global_solver.model.root_search import Condition, refine_root
from global_solver.model.symbols import (
    Expr,
    at_steady_state,
    differentiable,
    furthest_lead,
    subexpressions,
)
from global_solver.model.tape import evaluate

# Terms that cancel to this share of their size cancel but for rounding.
_ROUNDING = 1e-10
_LONGEST_FORMULA = 160


def likely_cause(
    equations: Sequence[Equation], guess: Mapping[Expr, float], constants: Mapping[Expr, float]
) -> str | None:
    """A sentence, if some equation leaves its variables no say, or is undefined at their zeros."""
    return _condition_on_parameters(equations, guess, constants) or _undefined_at_zero(
        equations, guess, constants
    )


def _condition_on_parameters(
    equations: Sequence[Equation], guess: Mapping[Expr, float], constants: Mapping[Expr, float]
) -> str | None:
    """As in c^-gamma (1 - beta R) = 0. A variable that one equation fixes counts as known."""
    point, unknown = {**constants, **guess}, set(guess)
    waiting = [(eq, collected(at_steady_state(eq.residual))) for eq in equations]
    for _ in equations:
        before, remaining = len(unknown), []
        for equation, residual in waiting:
            if sentence := _unmet(equation, residual, unknown, point):
                return sentence
            if len(own := residual.free_symbols & unknown) != 1:
                remaining.append((equation, residual))
                continue
            terms = [at_steady_state(term) for term in additive_terms(equation.lhs, equation.rhs)]
            start = {symbol: point[symbol] for symbol in own}
            root, solved = refine_root([Condition(differentiable(residual), terms)], start, point)
            if solved and evaluate(differentiable(residual).diff(*own), point | root):
                point, unknown = point | root, unknown - own
        if len(unknown) == before:
            break
        waiting = remaining
    return None


def _unmet(
    equation: Equation, residual: Expr, unknown: set[Expr], point: Mapping[Expr, float]
) -> str | None:
    parts = [_split(term, unknown) for term in (residual.args if residual.is_Add else [residual])]
    if len(common := {rest for _, rest in parts}) != 1:
        return None
    if not furthest_lead(equation.residual) and common != {se.S.One}:
        return None  # as in (1 - rho) x = 0, which x = 0 solves
    shared = common.pop()
    if not math.isfinite(size := evaluate(shared, point)) or not size or shared.is_Add:
        return None
    factor = se.Add(*(known for known, _ in parts))
    value = evaluate(factor, point)
    if not abs(value) > _ROUNDING * max(1, *(abs(evaluate(known, point)) for known, _ in parts)):
        return None
    if factor.is_Number or len(formula := _text(factor)) > _LONGEST_FORMULA:
        return f"The likely cause: at rest, the variables cancel out of {equation.title}."
    return (
        f"The likely cause: at rest, {equation.title} asks that {formula} be 0, "
        f"and it is {value:.6g}."
    )


def _split(term: Expr, unknown: set[Expr]) -> tuple[Expr, Expr]:
    """A product as its known factors and the others."""
    factors = term.args if term.is_Mul else [term]
    known = [factor for factor in factors if not factor.free_symbols & unknown]
    return se.Mul(*known), se.Mul(*(factor for factor in factors if factor.free_symbols & unknown))


def _text(expr: Expr) -> str:
    return re.sub(r"@ss|(?<=\d)\.0\b", "", str(expr)).replace("**", "^")


def _undefined_at_zero(
    equations: Sequence[Equation], guess: Mapping[Expr, float], constants: Mapping[Expr, float]
) -> str | None:
    point, zeros = {**constants, **guess}, {symbol for symbol, x in guess.items() if not x}
    for equation in equations:
        residual = at_steady_state(equation.residual)
        if math.isfinite(evaluate(residual, point)):
            continue
        for node in subexpressions(residual):
            inner = node.args[0] if node.is_Pow or isinstance(node, se.log) else None
            if inner in zeros and not math.isfinite(evaluate(node, point)):
                return f"The guess for '{_text(inner)}' is 0, where {equation.title} is undefined."
    return None
