"""Checking one solution, and comparing several."""

from __future__ import annotations

import numpy as np

from global_solver.analysis.accuracy import Accuracy, measure_accuracy
from global_solver.analysis.comparison import Comparison, Statistics
from global_solver.analysis.function_policy import FunctionPolicy, PolicyFunction
from global_solver.analysis.moments import Control, Estimate, ergodic_mean, ergodic_std
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import spells
from global_solver.api.local import PATHS, PERIODS, Local, local
from global_solver.api.solution import Solution
from global_solver.api.values import whole_number
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.equation import distinct
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.solvers.perturbation import FirstOrder
from global_solver.workers import using_threads

POINTS = 10_000
# The check's quadrature level is at least this, and always above the solver's.
_LEAST_QUADRATURE = 3


def accuracy(
    model: Model, policy: PolicyFunction | Solution, *, points: int = POINTS, seed: int = 0
) -> Accuracy:
    """The errors that a policy leaves in the model's equations, along its own simulation.

    Parameters
    ----------
    policy
        A Solution, or any function like `Solution.policy`: it takes a dictionary of equally
        long arrays of lags and shocks, and returns today's value of every variable.

    Examples
    --------
    >>> model = gs.load("growth")
    >>> accuracy(model, gs.perturb(model, order=2).policy).mean < -4
    True
    """
    points, seed = whole_number("points", points, 1), whole_number("seed", seed, 0)
    owner = (
        getattr(policy, "__self__", None) if getattr(policy, "__name__", "") == "policy" else policy
    )
    if isinstance(owner, Solution) and _same_model(model, owner.model):
        return _accuracy(owner.rule, _quadrature(owner), points, seed)
    function = policy.policy if isinstance(policy, Solution) else policy
    if not callable(function):
        raise InputError("policy must be a function of named lags and shocks, or a Solution.")
    return _accuracy(FunctionPolicy(model, function), _LEAST_QUADRATURE + 1, points, seed)


def compare(*solutions: Solution, seed: int = 0) -> Comparison:
    """Steady states, moments, spells at the bounds and errors, under the same shocks.

    Examples
    --------
    >>> model = gs.load("nk")
    >>> comparison = compare(gs.solve(model), gs.perturb(model, order=2))
    >>> comparison["pi"]["global"]["mean"] < comparison["pi"]["order2"]["mean"]
    True
    """
    if not solutions or not all(isinstance(solution, Solution) for solution in solutions):
        raise InputError("compare takes one or more solutions.")
    model, seed = solutions[0].model, whole_number("seed", seed, 0)
    if any(solution.model.variables != model.variables for solution in solutions):
        raise InputError("Solutions can be compared only if their models have the same variables.")
    names = distinct([solution.method for solution in solutions])
    with using_threads(None):
        statistics = {n: _statistics(s, seed) for n, s in zip(names, solutions, strict=True)}
    return Comparison(model, statistics, seed, PATHS * PERIODS)


def _same_model(model: Model, solved: Model) -> bool:
    """Whether `solved` is `model`, perhaps read again or given chains by the solve."""
    same_chains = not local(model).model.discrete_shocks
    return model is solved or (
        same_chains
        and (model.source.text, model.source.defines, model.parameters)
        == (solved.source.text, solved.source.defines, solved.parameters)
    )


def _quadrature(solution: Solution) -> int:
    return max(_LEAST_QUADRATURE, solution.record.quadrature + 1 if solution.record else 0)


def _accuracy(
    policy: Policy, quadrature: int, points: int, seed: int, sample: Sample | None = None
) -> Accuracy:
    near = local(policy.model)
    with using_threads(None):
        if sample is None or policy.model.discrete_shocks:
            sample = near.sample(policy, seed, max(PERIODS, -(-points // PATHS)), explore=True)
        return measure_accuracy(
            policy, sample, near.structure.core, points=points, quadrature=quadrature
        )


def _statistics(solution: Solution, seed: int) -> Statistics:
    rule, near = solution.rule, local(solution.model)
    sample = near.sample(rule, seed)
    whole = np.isfinite(sample.values).all(axis=(0, 2))
    if whole.sum() < 2:
        raise ConvergenceError(f"Simulations of the {solution.method} solution break down.")
    kept = Sample(sample.lags[:, whole], sample.shocks[:, whole], sample.values[:, whole])
    mean, std = _moments(rule, kept.values, near, seed, whole)
    outside = getattr(rule, "outside_domain", None)
    return Statistics(
        stochastic_steady_state=_resting_point(solution),
        mean=mean,
        std=std,
        spells=spells(rule.model, kept),
        accuracy=_accuracy(rule, _quadrature(solution), POINTS, seed, sample),
        outside_domain=float(outside(kept.values).mean()) if outside else None,
        lost_paths=float(1 - whole.mean()),
    )


def _resting_point(solution: Solution) -> np.ndarray:
    try:
        return solution.resting_point
    except ConvergenceError:  # a Taylor polynomial need not have a fixed point
        return np.full(len(solution.model.all_variables), np.nan)


def _moments(
    rule: Policy, paths: np.ndarray, near: Local, seed: int, whole: np.ndarray
) -> list[Estimate]:
    """Exact where the method has a formula; else simulated, with perturbation as the control."""

    def control(reference: Policy, exact: np.ndarray) -> Control | None:
        if near.model.discrete_shocks:  # the formulas assume independent normal shocks
            return None
        return Control(
            paths if reference is rule else near.sample(reference, seed).values[:, whole], exact
        )

    for_mean = near.first if isinstance(rule, FirstOrder) else near.second
    mean = ergodic_mean(paths, control(for_mean, for_mean.exact_mean))
    std = ergodic_std(paths, control(near.first, near.first.exact_std))
    return [
        Estimate(*np.where(near.first.stationary, estimate, np.nan)) for estimate in (mean, std)
    ]
