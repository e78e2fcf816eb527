"""The deterministic steady state: checking a given one, and searching for one from a guess."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from global_solver.errors import SteadyStateError
from global_solver.model.constraints import find_constraints, when_slack
from global_solver.model.equation import Equation, additive_terms
from global_solver.model.root_search import Condition, find_root, refine_root, undetermined
from global_solver.model.static_causes import likely_cause
from global_solver.model.symbols import (
    LEAST,
    Expr,
    at_steady_state,
    differentiable,
    parameter,
    steady,
)
from global_solver.model.tape import Tape, evaluate
from global_solver.model.wedges import response_sign

# The largest residual, as a share of an equation's largest term or of 1, that counts as zero.
TOLERANCE = 1e-8
# Dynare accepts residuals this large, so files hold steady states that are no more exact.
DYNARE_TOLERANCE = 1e-5
# A guess this good cannot be improved.
_ROUNDING = 1e-14

WRONG_WAY_ROUND = (
    "Its complementarity condition is written the wrong way round: left side minus right side "
    "must be positive at a lower bound, and negative at an upper one. Swap the two sides."
)
_DOES_NOT_BIND = (
    "Its variable is at the bound, but the multiplier has the wrong sign there, so the constraint "
    "does not bind at rest with these parameters. Change them, or give only a guess in initval."
)


class NotFound(SteadyStateError):
    """A search for the steady state failed, which does not show that the file is at fault."""


def constant_values(
    parameters: Mapping[str, float], steady_state: Mapping[str, float], shocks: Sequence[str]
) -> dict[Expr, float]:
    """The value of every symbol that has no date."""
    return {
        LEAST: 0.0,
        **{parameter(name): value for name, value in parameters.items()},
        **{steady(name): 0.0 for name in shocks},
        **{steady(name): value for name, value in steady_state.items()},
    }


def failing(equations: Sequence[Equation], constants: Mapping[Expr, float]) -> list[Equation]:
    """The equations that do not hold at rest."""
    errors = _errors(equations, constants)[1]
    return [
        equation for equation, error in zip(equations, errors, strict=True) if error > TOLERANCE
    ]


def verify_steady_state(
    equations: Sequence[Equation],
    constants: Mapping[Expr, float],
    complaint: str,
    advice: str = "",
    kind: type[SteadyStateError] = SteadyStateError,
    tolerance: float = TOLERANCE,
    variables: Sequence[str] = (),
) -> None:
    """Raise `complaint`, naming the worst equation, unless all residuals vanish.

    Given the `variables`, it also tells whether a failing bound is written the wrong way round.
    """
    residuals, errors = _errors(equations, constants)
    count = int((errors > tolerance).sum())
    if not count:
        return
    worst = int(errors.argmax())
    equation, residual = equations[worst], residuals[worst]
    fault = f"has residual {residual:.3g}" if np.isfinite(residual) else "is not a number"
    others = f" ({count} equations fail in all)" if count > 1 else ""
    if equation.bounds and _errors([_reversed(equation)], constants)[1][0] <= TOLERANCE:
        orientation = _orientation(equations, worst, variables, constants)
        if orientation < 0:
            advice, kind = f" {WRONG_WAY_ROUND}", SteadyStateError
        elif orientation > 0 and kind is not NotFound:
            advice = f" {_DOES_NOT_BIND}"
    elif kind is not NotFound:
        advice = _ignored_constraint(equations, worst, constants) or advice
    message = f"{complaint}: {equation.title} {fault}{others}.{advice}"
    raise kind(message, equation.location)


def find_steady_state(
    equations: Sequence[Equation], guess: Mapping[str, float], constants: Mapping[Expr, float]
) -> dict[str, float]:
    """The steady state that a search reaches from `guess`, verified."""
    start = {steady(name): value for name, value in guess.items()}
    if _errors(equations, {**constants, **start})[1].max() <= _ROUNDING:
        return dict(guess)
    root, solved = find_root(static_conditions(equations), start, constants)
    if solved and not failing(equations, {**constants, **root}):
        return {name: root[steady(name)] for name in guess}
    complaint = "No steady state was found"
    cause = _broken_constraint(equations, start, constants) or likely_cause(
        equations, start, constants
    )
    advice = f" {cause or 'Give a better guess in initval, or a steady_state_model block.'}"
    verify_steady_state(
        equations, {**constants, **root}, complaint, advice, NotFound, variables=[*guess]
    )
    # The residuals are small only because their terms are.
    size = {name: abs(math.log(abs(root[steady(name)]) or 1.0)) for name in guess}
    name = max(size, key=size.__getitem__)
    message = f"{complaint}: '{name}' runs off to {root[steady(name)]:.3g}.{advice}"
    raise NotFound(message, equations[0].location)


def free_variable(
    equations: Sequence[Equation], found: Mapping[str, float], constants: Mapping[Expr, float]
) -> str | None:
    """A variable that the equations leave open, so that this steady state is one of many."""
    names = {steady(name): name for name in found}
    root = {steady(name): value for name, value in found.items()}
    return names.get(undetermined(static_conditions(equations), root, constants))


def slack_steady_state(
    equations: Sequence[Equation], guess: Mapping[str, float], constants: Mapping[Expr, float]
) -> dict[str, float] | None:
    """A steady state in which no constraint binds, if a search finds one."""
    start = {steady(name): value for name, value in guess.items()}
    root, solved = find_root(
        static_conditions(when_slack(equations, _at_rest(constants))), start, constants
    )
    if not solved or failing(equations, {**constants, **root}):
        return None
    return {name: root[steady(name)] for name in guess}


def polish_steady_state(
    equations: Sequence[Equation],
    claimed: Mapping[str, float],
    constants: Mapping[Expr, float],
    advice: str = "",
    tolerance: float = TOLERANCE,
) -> dict[str, float]:
    """A steady state that the user gave, verified; refined first if it is only rounded."""
    point = {steady(name): value for name, value in claimed.items()}
    error = _errors(equations, {**constants, **point})[1].max(initial=0.0)
    if error <= tolerance:
        return dict(claimed)
    if error <= DYNARE_TOLERANCE:
        point, _ = refine_root(static_conditions(equations), point, constants)
    verify_steady_state(
        equations, {**constants, **point}, "The steady state is wrong", advice, variables=[*claimed]
    )
    return {name: point[steady(name)] for name in claimed}


def _ignored_constraint(
    equations: Sequence[Equation], row: int, constants: Mapping[Expr, float]
) -> str | None:
    """The explanation for an equation that would hold if its constraint were slack."""
    equation, value = equations[row], _at_rest(constants)
    own = [c for c in find_constraints(equations, value) if c.location == equation.location]
    binding = [constraint.name for constraint in own if value(constraint.smooth_gap) < 0]
    if not binding or failing([when_slack(equations, value)[row]], constants):
        return None
    return (
        f" The constraint '{binding[0]}' binds at these values, which break it: they would be "
        "right if it were slack. Change the calibration, or give a steady state that respects it."
    )


def _orientation(
    equations: Sequence[Equation],
    row: int,
    variables: Sequence[str],
    constants: Mapping[Expr, float],
) -> int:
    """1 if a bounded variable rises with its equation's residual, as it must; -1 if it falls."""
    equation, others = equations[row], [*equations[:row], *equations[row + 1 :]]
    assert equation.bounds
    wedge = equation.lhs - equation.rhs
    return response_sign(equation.bounds.variable, wedge, others, variables, constants)


def _broken_constraint(
    equations: Sequence[Equation], start: Mapping[Expr, float], constants: Mapping[Expr, float]
) -> str | None:
    slack = when_slack(equations, _at_rest({**constants, **start}))
    if slack == list(equations):
        return None
    root, solved = refine_root(static_conditions(slack), start, constants)
    value = _at_rest({**constants, **root})
    for constraint in find_constraints(equations, value) if solved else ():
        if value(constraint.smooth_gap) < 0:
            return f"There is one without the constraint '{constraint.name}', but it breaks it."
    return None


def _at_rest(constants: Mapping[Expr, float]) -> Callable[[Expr], float]:
    return lambda expr: evaluate(at_steady_state(expr), constants)


def static_conditions(equations: Sequence[Equation]) -> list[Condition]:
    """The equations at rest, as a root search takes them."""
    return [
        Condition(
            differentiable(at_steady_state(equation.residual)),
            [at_steady_state(term) for term in additive_terms(equation.lhs, equation.rhs)],
        )
        for equation in equations
    ]


def _reversed(equation: Equation) -> Equation:
    return replace(equation, lhs=equation.rhs, rhs=equation.lhs)


def _errors(
    equations: Sequence[Equation], constants: Mapping[Expr, float]
) -> tuple[np.ndarray, np.ndarray]:
    """The residuals, and their sizes relative to the largest term of their equation, or to 1."""
    residuals = Tape(at_steady_state(eq.residual) for eq in equations)(constants)
    sizes = [
        np.abs(Tape(map(at_steady_state, additive_terms(eq.lhs, eq.rhs)))(constants)).max()
        for eq in equations
    ]
    with np.errstate(invalid="ignore"):
        errors = np.abs(residuals) / np.maximum(sizes, 1.0)
    return residuals, np.where(np.isnan(errors), np.inf, errors)
