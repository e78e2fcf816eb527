"""A steady state that suits a model's chains, however their states are numbered."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import symengine as se

from global_solver.errors import ModelError, SteadyStateError
from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.pencil import has_right_count
from global_solver.model.steady_state import find_steady_state
from global_solver.model.symbols import dated, differentiable, steady, subexpressions

# A variable's values on a chain, and the long-run share of each.
Distribution = tuple[np.ndarray, np.ndarray]


def with_suitable_rest(
    model: Model,
    distributions: Mapping[str, Distribution],
    laws: Collection[Equation],
    centred: Collection[str],
) -> Model:
    """The model itself, or with the steady state at which chains set their long-run means.

    The file's own stays unless it has a variable outside the range of its chain, or fails the
    conditions of Blanchard and Kahn where the other meets them. `laws` are the equations of the
    variables in `distributions`, which need not hold in the new steady state. Those that are
    `centred` have a chain that was built around their steady state, and stay there.
    """
    others = [equation for equation in model.equations if not any(equation is x for x in laws)]
    rest = dict(zip(model.all_variables, model.steady_values.tolist(), strict=True))
    sized = {n: x for n, x in distributions.items() if n not in centred and _has_size(n, others)}
    means = {name: float(values @ shares) for name, (values, shares) in sized.items()}
    held = {name: rest[name] for name in distributions} | means
    if any(not x.min() <= rest[name] <= x.max() for name, (x, _) in sized.items()):
        return _moved(model, held, others)
    if means and not model.no_steady_state and not _is_determinate(model):
        moved = _moved(model, held, others)
        return moved if not moved.no_steady_state and _is_determinate(moved) else model
    return model


def _has_size(name: str, equations: list[Equation]) -> bool:
    """Whether a variable is a quantity, and not a label that is only compared with numbers."""
    symbols, smooth = {dated(name, date) for date in (-1, 0, 1)}, False
    for equation in equations:
        if own := symbols & equation.residual.free_symbols:
            for node in subexpressions(equation.residual):
                if isinstance(node, se.Equality | se.Unequality) and own & node.free_symbols:
                    return False  # a shift would round it, and the comparison would fail
            smooth |= any(differentiable(equation.residual).diff(x) != 0 for x in own)
    return smooth


def _is_determinate(model: Model) -> bool:
    with suppress(ModelError):  # it may have no derivatives
        return has_right_count(model)
    return False


def _moved(model: Model, held: Mapping[str, float], others: list[Equation]) -> Model:
    """`STEADY_STATE` keeps the file's values, so that the economy is the same."""
    rest = dict(zip(model.all_variables, model.steady_values.tolist(), strict=True))
    numbers = {steady(name): se.RealDouble(value) for name, value in rest.items()}

    def fixed(equation: Equation) -> Equation:
        return equation.transform(lambda expr: expr.xreplace(numbers))

    constants = {**model.constants, **{steady(name): value for name, value in held.items()}}
    guess = {name: value for name, value in rest.items() if name not in held}
    try:
        found, failure = find_steady_state([*map(fixed, others)], guess, constants), None
    except SteadyStateError as error:
        found, failure = guess, f"With its chains at their long-run means: {error}"
    rest = {**found, **held}
    return replace(
        model,
        equations=tuple(map(fixed, model.equations)),
        steady_state={name: rest[name] for name in model.variables},
        auxiliaries={auxiliary: rest[auxiliary.name] for auxiliary in model.auxiliaries},
        no_steady_state=failure,
    )
