"""Optimal policy: the equations that a planner adds to the private sector's.

The result is an ordinary square model, so every solver handles it.
"""

from __future__ import annotations

from dataclasses import replace

from global_solver.model.planner.commitment import with_commitment
from global_solver.model.planner.discretion import with_discretion
from global_solver.model.planner.problem import ClosedForm, Economy, Planner, check_problem
from global_solver.model.symbols import parameter
from global_solver.model.tape import evaluate

__all__ = ["DISCOUNT", "Economy", "Planner", "with_optimal_policy"]

# Dynare's name for planner_discount, which a file may use in its own equations.
DISCOUNT = "optimal_policy_discount_factor"


def with_optimal_policy(
    planner: Planner, economy: Economy, closed_form: ClosedForm | None = None
) -> Economy:
    """The economy closed by the planner's conditions, with its verified steady state.

    `economy.steady_state` is a guess. `closed_form` gives the steady state, and any parameters
    that it sets, for given values of the instruments.
    """
    if closed_form:
        economy = economy.updated(closed_form(economy.values_of(planner.instruments)))
    check_problem(planner, economy)
    discount = evaluate(planner.discount, economy.constants)
    economy = replace(economy, parameters={**economy.parameters, DISCOUNT: discount})
    planner = replace(planner, discount=parameter(DISCOUNT))
    if planner.commitment:
        return with_commitment(planner, economy, closed_form)
    return with_discretion(planner, economy)
