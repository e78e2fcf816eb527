"""Discretion: the targeting rules of the Markov-perfect linear-quadratic equilibrium."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import symengine as se

from global_solver.errors import ModelError
from global_solver.model.equation import Equation
from global_solver.model.planner.markov_perfect import Equilibrium, Game, markov_perfect
from global_solver.model.planner.problem import (
    Economy,
    Planner,
    check_single_regime,
    without_read_outs,
)
from global_solver.model.steady_state import find_steady_state, verify_steady_state
from global_solver.model.symbols import (
    Expr,
    at_steady_state,
    dated,
    dates,
    differentiable,
    furthest_lead,
    gradient,
    is_linear,
)
from global_solver.model.tape import Tape, evaluate

Dated = tuple[str, int]

# A coefficient below this share of the largest is rounding, and would tie in a needless state.
_ROUNDING = 1e-11


def with_discretion(planner: Planner, economy: Economy) -> Economy:
    """The economy with a targeting rule for each instrument.

    A linear-quadratic problem is solved exactly. Its expectations become the equilibrium's own
    forecasts, because targeting rules alone can admit other equilibria too. Any other problem
    keeps its equations, and gets the rules of its approximation around the given steady state.
    """
    if planner.bounds:
        raise ModelError("ramsey_constraints cannot be used with discretion.", planner.location)
    constraints = without_read_outs(planner, economy)
    check_single_regime([economy.equations[row] for row in constraints.rows])
    residuals = [differentiable(economy.equations[row].residual) for row in constraints.rows]
    objective = differentiable(planner.objective)
    exact = all(map(is_linear, [*residuals, *gradient(objective)]))
    if not exact:
        _check_approximation(planner, economy)
    layout = _Layout(economy, constraints.variables, [objective, *residuals])
    discount = evaluate(planner.discount, economy.constants)
    equilibrium = markov_perfect(layout.game(objective, residuals, discount), planner.location)

    equations = list(economy.equations)
    if exact:
        forecasts = layout.forecasts(equilibrium)
        for row in constraints.rows:
            equations[row] = equations[row].transform(lambda expr: expr.xreplace(forecasts))
    for number, rule in enumerate(equilibrium.targeting, start=1):
        lhs = layout.expression(rule / rule[np.abs(rule).argmax()])
        equations.append(Equation(lhs, se.S.Zero, f"targeting rule {number}", planner.location))
    economy = replace(economy, equations=tuple(equations))
    if exact:  # targets away from the given steady state move it: the inflation bias
        return economy.updated(
            find_steady_state(equations, economy.steady_state, economy.constants)
        )
    return economy


def _check_approximation(planner: Planner, economy: Economy) -> None:
    needs = "Discretion in a model that is not linear-quadratic needs"
    verify_steady_state(economy.equations, economy.constants, f"{needs} the exact steady state")
    slopes = Tape(map(at_steady_state, gradient(differentiable(planner.objective))))
    for (name, _), slope in zip(dates(planner.objective), slopes(economy.constants), strict=True):
        if not abs(slope) < _ROUNDING:
            raise ModelError(
                f"{needs} a planner_objective that is flat in the steady state, such as a sum "
                f"of squared gaps, but its derivative by '{name}' is {slope:.3g}.",
                planner.location,
            )


class _Layout:
    """The vector (choices, lags, 1, shocks) in deviations from the given steady state."""

    def __init__(self, economy: Economy, choices: Sequence[str], used: Sequence[Expr]) -> None:
        self.economy, self.choices = economy, list(choices)
        mentioned = {entry for expr in used for entry in dates(expr)}
        self.lags = sorted({(name, d) for name, date in mentioned for d in range(date, 0)})
        self.horizon = max(map(furthest_lead, used))
        today = [(name, 0) for name in choices]
        self.entries = [*today, *self.lags, None, *((name, 0) for name in economy.shocks)]
        self.one = self.entries.index(None)

    def game(self, objective: Expr, residuals: Sequence[Expr], discount: float) -> Game:
        ahead = [
            self._derivatives(residuals, [(name, lead) for name in self.choices])
            for lead in range(1, self.horizon + 1)
        ]
        slopes = [se.S.Zero if e is None else objective.diff(dated(*e)) for e in self.entries]
        hessian = self._derivatives(slopes, self.entries)
        hessian[self.one] = hessian[:, self.one]
        moved_on = [self.entries.index((name, date + 1)) for name, date in self.lags]
        return Game(
            choices=len(self.choices),
            today=self._derivatives(residuals, self.entries),
            ahead=ahead,
            objective=hessian,
            carry=np.eye(len(self.entries))[[*moved_on, self.one]],
            discount=discount,
        )

    def forecasts(self, equilibrium: Equilibrium) -> dict[Expr, Expr]:
        """What is expected of each later choice, given what is known today."""
        return {
            dated(name, lead): self._level(name) + self.expression(row, np.abs(forecast).max())
            for lead, forecast in enumerate(equilibrium.forecasts, start=1)
            for name, row in zip(self.choices, forecast, strict=True)
        }

    def expression(self, coefficients: np.ndarray, largest: float = 1.0) -> Expr:
        """Coefficients times the vector, without those that are rounding beside `largest`."""
        kept = np.flatnonzero(np.abs(coefficients) > _ROUNDING * largest)
        return sum((float(coefficients[i]) * self._gap(self.entries[i]) for i in kept), se.S.Zero)

    def _gap(self, entry: Dated | None) -> Expr:
        return se.S.One if entry is None else dated(*entry) - self._level(entry[0])

    def _level(self, name: str) -> float:
        return self.economy.steady_state.get(name) or 0

    def _derivatives(self, expressions: Sequence[Expr], by: Sequence[Dated | None]) -> np.ndarray:
        """Coefficients of the linear approximations; None stands for the constant."""
        slopes = (expr if e is None else expr.diff(dated(*e)) for expr in expressions for e in by)
        values = Tape(map(at_steady_state, slopes))(self.economy.constants)
        return values.reshape(len(expressions), len(by))
