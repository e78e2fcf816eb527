"""Reading a file with the values in Dynare's results, and making sure that they are this file's."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import symengine as se

from global_solver.errors import InputError, ModelError, SteadyStateError
from global_solver.language import read_model
from global_solver.language.neighbours import extend
from global_solver.model.model import Model, Source, SteadyStateFunction
from global_solver.model.planner import DISCOUNT
from global_solver.model.symbols import subexpressions
from global_solver.solvers.perturbation import solve_first_order
from global_solver.solvers.perturbation.dynare_file import DynareResults, ResultsFile

# Dynare's steady state has residuals up to 1e-5, which can move it and the rule by this share.
_TOLERANCE = 1e-3
# Responses over this many periods pass through every lag that is likely to differ.
_HORIZON = 12
_WHY = (
    "Are these the results of another model, or does the file change parameters after it last "
    "solves this one?"
)


def read_with_results(
    source: Source, folder: Path, function: SteadyStateFunction | None, path: Path
) -> Model:
    """The model with Dynare's values, which are verified before the user's changes are made."""
    results = ResultsFile(path)
    source = replace(source, dynare=results.values())
    try:
        model = read_model(replace(source, parameters={}, chains={}), folder=folder)
    except SteadyStateError as error:
        raise extend(error, f"The values are those of {path.name}. {_WHY}") from None
    if fault := _moved_steady_state(model) or _other_responses(model, results):
        raise ModelError(f"{path.name} does not fit the equations: {fault}. {_WHY}", model.location)
    if source.parameters or source.chains or function:
        return read_model(source, folder=folder, function=function)
    return model


def _moved_steady_state(model: Model) -> str | None:
    """A planner's steady state is searched for, and so may end elsewhere."""
    assert model.source.dynare
    for name, theirs in model.source.dynare["steady_state"].items():
        ours = theirs if name.startswith("MULT_") else model.steady_state[name]
        if abs(ours - theirs) > _TOLERANCE * (1 + abs(theirs)):
            return f"its steady state has {name} = {theirs:.6g}, and theirs {ours:.6g}"
    return None


def _other_responses(model: Model, results: ResultsFile) -> str | None:
    """Many models share a steady state, as all linear ones do, so first order is compared too."""
    # Dynare treats kinks in its own way, and solves discretion only to a tolerance.
    if DISCOUNT in model.parameters or _has_kinks(model):
        return None
    try:
        rule, first = results.rule(), solve_first_order(model)
    except InputError:
        return None
    if rule.risk_in_slope or not model.shocks:
        return None
    rows = [model.variables.index(name) for name in rule.variables]
    columns = [model.shocks.index(name) for name in rule.shocks]
    ours = _responses(first.slope, model.state_index)[:, rows][..., columns]
    theirs = _responses_in_levels(rule)
    size = np.abs(theirs).max(axis=0) + _TOLERANCE * (1 + np.abs(theirs).max(axis=(0, 1)))
    gaps = np.abs(ours - theirs).max(axis=0) / size
    if not gaps.max() > _TOLERANCE:
        return None
    row, column = np.unravel_index(gaps.argmax(), gaps.shape)
    return f"they give {rule.variables[row]} another response to {rule.shocks[column]}"


def _has_kinks(model: Model) -> bool:
    """Whether an equation holds abs or sign, or a kink that is not slack in the steady state."""
    unsmooth = any(
        isinstance(node, se.Abs | se.sign)
        for equation in model.equations
        for node in subexpressions(equation.residual)
    )
    return unsmooth or any(model.steady_value(c.gap) <= 0 for c in model.constraints)


def _responses_in_levels(rule: DynareResults) -> np.ndarray:
    levels = np.exp(np.where(rule.logged, rule.taylor.steady, 0.0))
    responses = levels[:, None] * _responses(rule.taylor.slope, rule.taylor.state_index)
    return responses[:, : len(rule.variables)]


def _responses(slope: np.ndarray, state_index: np.ndarray) -> np.ndarray:
    """An array (periods, variables, shocks)."""
    transition, impact = np.split(slope, [len(state_index)], axis=1)
    responses = [impact]
    while len(responses) < _HORIZON:
        responses.append(transition @ responses[-1][state_index])
    return np.array(responses)
