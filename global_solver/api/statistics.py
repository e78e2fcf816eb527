"""The errors and the simulated statistics of one solution."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from global_solver.analysis.accuracy import measure_accuracy
from global_solver.analysis.comparison import PolicyGap, Statistics
from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.integration import Integrator
from global_solver.analysis.moments import Control, Estimate, ergodic_mean, ergodic_std
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import Spells, spells
from global_solver.api.accuracy import Accuracy
from global_solver.api.local import PATHS, PERIODS, local
from global_solver.api.solution import Solution, resting_point_if_any
from global_solver.api.values import policy_arguments
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.equation import Equation
from global_solver.model.policy import Policy
from global_solver.solvers.perturbation import FirstOrder, ThirdOrder

POINTS = 10_000
# The check's quadrature level is at least this, and always above the solver's.
_LEAST_QUADRATURE = 3
# Nested expectations that take more evaluations of a function than this would run for hours.
_MOST_EVALUATIONS = 10**9


def errors_of(solution: Solution, points: int, seed: int, sample: Sample | None = None) -> Accuracy:
    """The errors along the solution's own simulation, which `sample` may hold already."""
    rule, near, quadrature = solution.rule, local(solution.model), _quadrature(solution)
    check_cost(rule, points * Integrator(rule, quadrature).size, "points")
    if sample is None or rule.model.discrete_shocks:
        sample = near.sample(rule, seed, max(PERIODS, -(-points // PATHS)), explore=True)
    core = replace(near.structure.core, equations=core_equations(rule))
    measured = measure_accuracy(rule, sample, core, points=points, quadrature=quadrature)
    found = Accuracy(**vars(measured))
    if not isinstance(rule, FunctionPolicy):
        return found
    checked = [equation in rule.checked for equation in rule.model.equations]
    figures = {
        k: x for (k, x), kept in zip(found.by_equation.items(), checked, strict=True) if kept
    }
    return replace(found, by_equation=figures, errors=found.errors[:, checked])


def core_equations(rule: Policy) -> tuple[Equation, ...]:
    """The equations that feed back, and that the rule could fail."""
    core = local(rule.model).structure.core.equations
    checked = rule.checked if isinstance(rule, FunctionPolicy) else rule.model.equations
    return tuple(equation for equation in checked if equation in core)


def check_cost(rule: Policy, calls: int, option: str) -> None:
    """Refuse a check that long leads would make endless."""
    if isinstance(rule, FunctionPolicy) and rule.depth and calls * rule.cost > _MOST_EVALUATIONS:
        raise InputError(
            f"With leads of {rule.depth + 1} periods, this check takes {calls * rule.cost:.0e} "
            f"evaluations of the function, and the limit is {_MOST_EVALUATIONS:.0e}. Ask for fewer "
            f"{option}, or let the function leave out the read-outs that have long leads."
        )


def _quadrature(solution: Solution) -> int:
    """A function's solver is unknown, so it gets a finer rule where that is affordable."""
    if isinstance(solution.rule, FunctionPolicy) and not solution.rule.depth:
        return _LEAST_QUADRATURE + 1
    return max(_LEAST_QUADRATURE, solution.record.quadrature + 1 if solution.record else 0)


def statistics_of(
    solution: Solution, seed: int, simulate: Callable[[Policy], Sample]
) -> Statistics:
    """Moments leave out the paths that break down. `simulate` gives a rule's ergodic sample."""
    rule, model, sample = solution.rule, solution.model, simulate(solution.rule)
    whole = np.isfinite(sample.values).all(axis=(0, 2))
    kept = Sample(sample.lags[:, whole], sample.shocks[:, whole], sample.values[:, whole])
    if whole.sum() > 1:
        mean, std = _moments(rule, kept.values, lambda other: simulate(other).values[:, whole])
        at_bounds = spells(model, kept, getattr(rule, "constraints", None))
    elif solution.record:
        raise ConvergenceError(f"Simulations of the {solution.method} solution break down.")
    else:  # a method that is there for comparison must not cost the others their results
        mean = std = Estimate(*np.full((2, len(model.all_variables)), np.nan))
        at_bounds = {c.name: Spells(np.nan, np.nan, np.nan, ()) for c in model.constraints}
    outside = getattr(rule, "outside_domain", None)
    return Statistics(
        stochastic_steady_state=_where_known(rule, resting_point_if_any(solution)),
        mean=mean,
        std=std,
        spells=at_bounds,
        accuracy=errors_of(solution, POINTS, seed, sample),
        outside_domain=float(outside(kept.values).mean()) if outside else None,
        lost_paths=float(1 - whole.mean()),
        deterministic_steady_state=model.steady_values,
        failure=None if whole.all() else getattr(rule, "failure", None),
    )


def policy_gap(rule: Policy, reference: Policy, found: Statistics) -> PolicyGap:
    """How far two rules are apart, at those of the reference's points where both have values."""
    model, other, points = rule.model, reference.model, found.accuracy
    given = dict(
        zip(other.lag_names + other.shocks, np.hstack([points.lags, points.shocks]).T, strict=True)
    )
    lags, shocks, _ = policy_arguments(
        model, {name: given[name] for name in model.lag_names + model.shocks if name in given}
    )
    declared = slice(len(model.variables))
    with np.errstate(all="ignore"):
        own = _where_known(rule, rule(lags, shocks))[:, declared]
        theirs = _where_known(reference, reference(points.lags, points.shocks))[:, declared]
        gaps = np.ma.masked_invalid(np.abs(own - theirs))
    return PolicyGap(gaps.mean(axis=0).filled(np.nan), gaps.max(axis=0).filled(np.nan))


def _where_known(rule: Policy, values: np.ndarray) -> np.ndarray:
    unknown = rule.unknown if isinstance(rule, FunctionPolicy) else ()
    return np.where([name in unknown for name in rule.model.all_variables], np.nan, values)


def _moments(
    rule: Policy, paths: np.ndarray, paths_of: Callable[[Policy], np.ndarray]
) -> list[Estimate]:
    """Exact where the method has a formula; else simulated, with perturbation as the control."""
    near = local(rule.model)

    def control(reference: Policy, exact: np.ndarray) -> Control | None:
        if near.model.discrete_shocks:  # the formulas assume independent normal shocks
            return None
        return Control(paths if reference is rule else paths_of(reference), exact)

    for_mean = near.first if isinstance(rule, FirstOrder) else near.second
    # Pruned terms of order 3 are odd in the shocks, and add nothing to the mean.
    with_that_mean = rule if isinstance(rule, ThirdOrder) else for_mean
    mean = ergodic_mean(paths, control(with_that_mean, for_mean.exact_mean))
    std = ergodic_std(paths, control(near.first, near.first.exact_std))
    exists = _where_known(rule, np.where(near.first.stationary, 1.0, np.nan))
    return [Estimate(*(exists * np.array(estimate))) for estimate in (mean, std)]
