"""Whatever a user wants checked, as a Solution of the model."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace

from global_solver.analysis.function_policy import FunctionPolicy
from global_solver.analysis.user_function import PolicyFunction, UserFunction
from global_solver.api.dynare import DynareRule
from global_solver.api.solution import Solution
from global_solver.errors import AccuracyWarning, InputError
from global_solver.model.model import Model
from global_solver.solvers.local import checked, local
from global_solver.solvers.solvable import solvable

Candidate = Solution | PolicyFunction


def owner(candidate: Candidate) -> Candidate:
    """The Solution behind `solution.policy`; anything else as it is."""
    return getattr(candidate, "__self__", candidate) if _is_policy_method(candidate) else candidate


def as_solution(model: Model, candidate: Candidate) -> Solution:
    """A solution of this very model keeps its own simulation. All else is a function."""
    candidate = owner(candidate)
    if isinstance(candidate, Solution):
        asked, solved = model.tails or math.inf, candidate.model.tails or math.inf
        same_risk = asked == solved or (candidate.bounded_by_solver and asked > solved)
        if same_risk and _same_model(model, candidate.model):
            return candidate
        return Solution(candidate.method, _policy(model, candidate.policy))
    if not callable(candidate):
        raise InputError("A policy must be a function of named lags and shocks, or a Solution.")
    name = "dynare" if isinstance(candidate, DynareRule) else getattr(candidate, "__name__", "")
    return Solution(name if name.isidentifier() else "function", _policy(model, candidate))


def _is_policy_method(candidate: Candidate) -> bool:
    return getattr(candidate, "__func__", None) is Solution.policy


def _same_model(model: Model, solved: Model) -> bool:
    """Whether `solved` is `model`, perhaps read again or cut down by the solve."""

    def identity(of: Model) -> tuple[object, ...]:
        residuals = [equation.residual for equation in of.equations[: len(of.variables)]]
        values = of.parameters, of.steady_state, of.covariance.tolist()
        return (
            residuals,
            values,
            of.source.text,
            [discrete.chain for discrete in of.discrete_shocks],
        )

    if checked(model) is solved:
        return True
    return identity(solved) in (identity(model), identity(solvable(model)))


def _policy(model: Model, function: PolicyFunction) -> FunctionPolicy:
    core = local(model).structure.core
    if isinstance(function, DynareRule):
        _check_dynare(model, function)
        policy = FunctionPolicy.of(model, UserFunction(model, function), function.pruned_paths)
        policy = replace(policy, resting=function.resting_point())
    else:
        policy = FunctionPolicy.of(model, UserFunction(model, function), None)
    if needed := [n for n in core.variables if n in policy.unknown and n in model.variables]:
        raise InputError(
            f"The policy leaves out {', '.join(needed)}. It may leave out only read-outs: "
            "variables that feed nothing back."
        )
    return policy


def _check_dynare(model: Model, rule: DynareRule) -> None:
    if strangers := sorted(set(model.shocks) ^ set(rule.shocks)):
        raise InputError(
            f"These results are of another model than {model.name}: only one of the two has "
            f"the shock {strangers[0]}."
        )
    if differences := rule.differences(model):
        message = f"Dynare solved this model with other values of {', '.join(differences)}."
        warnings.warn(message, AccuracyWarning, stacklevel=5)
