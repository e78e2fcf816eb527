"""Ramsey policy: the first-order conditions of the planner's Lagrangian.

With l = objective + sum of multiplier * (lhs - rhs), the condition for x is

    E sum over d of discount^-d (dl / dx(d), as it reads d periods earlier) = 0.

Lagged multipliers are states: at their steady state policy is optimal from a timeless
perspective, and at zero the planner is bound by no earlier promise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import symengine as se
from scipy.linalg import null_space

from global_solver.errors import ModelError
from global_solver.model.equation import Bounds, Equation
from global_solver.model.planner.problem import (
    ClosedForm,
    Constraints,
    Economy,
    Planner,
    check_single_regime,
    without_exogenous,
    without_read_outs,
)
from global_solver.model.planner.steady_state import ramsey_steady_state
from global_solver.model.symbols import Expr, at_steady_state, dated, dates, differentiable, shift
from global_solver.model.tape import Tape, evaluate


def with_commitment(planner: Planner, economy: Economy, closed_form: ClosedForm | None) -> Economy:
    """The economy with a multiplier for each constraint and a condition for each choice."""
    constraints = without_exogenous(economy, without_read_outs(planner, economy))
    check_single_regime([economy.equations[row] for row in constraints.rows])
    residuals = {f"MULT_{row + 1}": economy.equations[row].residual for row in constraints.rows}
    for name in residuals:
        if name in (*economy.steady_state, *economy.parameters, *economy.shocks):
            raise ModelError(f"The name '{name}' is needed for a multiplier.", planner.location)
    terms = [planner.objective, *(dated(name) * residual for name, residual in residuals.items())]
    lagrangian = [differentiable(term) for term in terms]
    conditions = [_condition(planner, lagrangian, name) for name in constraints.variables]
    solved = ramsey_steady_state(planner, economy, conditions, list(residuals), closed_form)
    if planner.bounds:
        conditions = _with_bounds(planner, solved, constraints, conditions)
    return replace(solved, equations=(*economy.equations, *conditions))


def _condition(planner: Planner, lagrangian: Sequence[Expr], name: str) -> Equation:
    effects = (
        planner.discount**-date * shift(term.diff(dated(name, date)), -date)
        for term in lagrangian
        for other, date in dates(term)
        if other == name
    )
    return Equation(sum(effects, se.S.Zero), se.S.Zero, f"optimal {name}", planner.location)


def _with_bounds(
    planner: Planner, economy: Economy, constraints: Constraints, conditions: list[Equation]
) -> list[Equation]:
    """Kuhn-Tucker: at a lower bound, raising the variable may add to a loss."""
    sign = _curvature(planner, economy, constraints, conditions)
    bounded = dict(zip(map(dated, constraints.variables), conditions, strict=True))
    for bounds in planner.bounds:
        _check_bounds(bounds, planner, economy, bounded.get(bounds.variable))
        condition = bounded[bounds.variable]
        earlier = condition.bounds or Bounds(bounds.variable)
        limits = {key: limit for key, limit in vars(bounds).items() if limit is not None}
        lhs = condition.lhs if condition.bounds else sign * condition.lhs
        bounded[bounds.variable] = replace(condition, lhs=lhs, bounds=replace(earlier, **limits))
    return list(bounded.values())


def _check_bounds(
    bounds: Bounds, planner: Planner, economy: Economy, condition: Equation | None
) -> None:
    name = dates(bounds.variable)[0][0]
    if condition is None:
        raise ModelError(f"Policy cannot move '{name}', so cannot bound it.", planner.location)
    for side, limit in ((1, bounds.lower), (-1, bounds.upper)):
        room = None if limit is None else at_steady_state(side * (bounds.variable - limit))
        if room is not None and not evaluate(room, economy.constants) > 0:
            raise ModelError(
                f"The planner's steady state has {name} = {economy.steady_state[name]:.6g}, "
                "which is not strictly inside its bound in ramsey_constraints.",
                planner.location,
            )


def _curvature(
    planner: Planner, economy: Economy, constraints: Constraints, conditions: list[Equation]
) -> int:
    """1 if the objective is a loss and -1 if it is a utility, which a file does not say.

    It is the sign of the Lagrangian's second derivative along the feasible paths v z^t, with
    |z|^2 = 1 / discount. At an optimum every such z gives the same sign.
    """
    z = np.exp(1j) / np.sqrt(evaluate(planner.discount, economy.constants))
    binding = [economy.equations[row] for row in constraints.rows]
    feasible = null_space(_transfer(binding, constraints.variables, economy, z))
    hessian = _transfer(conditions, constraints.variables, economy, z)
    return 1 if np.trace(feasible.conj().T @ hessian @ feasible).real > 0 else -1


def _transfer(
    equations: Sequence[Equation], variables: Sequence[str], economy: Economy, z: complex
) -> np.ndarray:
    """The sum over dates d of z^d times the equations' derivatives by the variables at d."""
    matrix = np.zeros((len(equations), len(variables)), dtype=complex)
    for row, equation in zip(matrix, equations, strict=True):
        residual = differentiable(equation.residual)
        entries = [(name, date) for name, date in dates(residual) if name in variables]
        slopes = Tape(at_steady_state(residual.diff(dated(*entry))) for entry in entries)
        for (name, date), slope in zip(entries, slopes(economy.constants), strict=True):
            row[variables.index(name)] += slope * z**date
    return matrix
