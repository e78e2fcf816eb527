"""Saying why no solution was found."""

from __future__ import annotations

import numpy as np

from global_solver.errors import ConvergenceError
from global_solver.model.equation import Equation
from global_solver.model.tape import Tape
from global_solver.solvers.time_iteration.blocks import Blocks
from global_solver.solvers.time_iteration.continuation import is_solved
from global_solver.solvers.time_iteration.problem import StepFailure
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.today.static_system import StaticSystem

# How many of the states furthest from the steady state a message names.
_NAMED_STATES = 3


def diagnose(blocks: Blocks, searches: list[Search]) -> ConvergenceError:
    """The error for a block that failed at full shocks, and in the `searches` after that."""
    failures = [x for search in searches for x in search.outcomes if isinstance(x, StepFailure)]
    failure = failures[0] if failures else StepFailure("the simulated economy does not settle")
    system = searches[0].first(searches[0].scope.tracks[0]).problem.system
    solved = [search.scale for search in searches if search.scale < 1 and is_solved(search)]
    reached = max(solved, default=0.0) if len(searches) > 1 else None
    model = system.model
    lines = [f"No global solution was found: {failure}."]
    details: dict[str, object] = {
        "reason": str(failure),
        "iterations": searches[0].runner.iterations,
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
