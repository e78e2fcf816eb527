"""Saying why no solution was found."""

from __future__ import annotations

import numpy as np

from global_solver.errors import ConvergenceError
from global_solver.model.equation import Equation
from global_solver.model.tape import Tape
from global_solver.solvers.time_iteration.fixed_point.time_step import StepFailure
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# How many of the states furthest from the steady state a message names.
_NAMED_STATES = 3
# Files meant for first order often have shocks of size 1, which move variables this much.
_HUGE = 0.3


def diagnose(system: StaticSystem, failure: StepFailure, reached: float | None) -> ConvergenceError:
    """The error for a block that solves only with shocks scaled by `reached`, if that is known."""
    model = system.model
    lines = [f"No global solution was found: {failure}."]
    details: dict[str, object] = {
        "reason": str(failure),
        "solves_up_to": reached and round(reached, 2),
    }
    if equation := _equation_at_fault(system, failure):
        details["equation"] = equation.name
        lines.append(f"The trouble is greatest in {equation.title} ({equation.location}).")
    if failure.lags is not None and len(system.lag_index):
        details["state"] = states = _furthest_states(system, failure.lags)
        shown = (f"{name} = {value:.5g}" for name, value in states.items())
        lines.append(f"It arises at {', '.join(shown)}, the states furthest from normal there.")
    if reached:
        cause = (
            "spells at a bound can feed on themselves" if model.constraints else "sums can diverge"
        )
        lines.append(
            f"The model solves up to {reached:.2f} of these shocks. Beyond that an equilibrium "
            f"may not exist, because with large shocks {cause}. "
            "Try smaller or less persistent shocks."
        )
    elif reached is None:
        lines.append("At most coarse grids converge. An equilibrium may not exist.")
    else:
        lines.append("Smaller shocks did not help. An equilibrium may not exist.")
    if (
        np.median(
            system.first.spread(system.first.slope) / np.maximum(np.abs(model.steady_values), 1)
        )
        > _HUGE
    ):
        lines.append("The shocks are huge. If they are meant in percent, divide them by 100.")
    return ConvergenceError("\n".join(lines), details)


def _equation_at_fault(system: StaticSystem, failure: StepFailure) -> Equation | None:
    """The equation of the term that did not settle, or else the one furthest from linear."""
    model, equations = system.model, system.block.equations
    if failure.term is not None:
        term = system.block.terms[failure.term]
        return next(equation for equation in equations if term in model.expectation_terms(equation))
    if failure.lags is None or failure.shocks is None:
        return None
    steady = model.steady_values[model.state_index]
    lags = np.where(np.isfinite(failure.lags), failure.lags, steady)
    today = system.first(lags, failure.shocks)
    tomorrow = system.first(today[model.state_index], 0 * failure.shocks)
    values = model.bind(today, lags, failure.shocks, tomorrow)
    residuals = np.abs(Tape(equation.residual for equation in equations)(values))
    sizes = np.abs(Tape(equation.lhs for equation in equations)(model.steady_point))
    gaps = np.nan_to_num(residuals / np.where(sizes > 0, sizes, 1.0), nan=np.inf)
    return equations[int(gaps.argmax())]


def _furthest_states(system: StaticSystem, lags: np.ndarray) -> dict[str, float]:
    model, first, own = system.model, system.first, system.lag_index
    spread = first.spread(first.slope)[model.state_index][own]
    distance = np.abs(lags[own] - system.states.steady) / np.where(spread > 1e-10, spread, np.inf)
    furthest = own[np.argsort(-distance)[:_NAMED_STATES]]
    return {model.lag_names[k]: float(lags[k]) for k in furthest}
