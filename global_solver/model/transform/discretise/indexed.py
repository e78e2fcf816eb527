"""A chain that sets several things: an index numbers its states, and each is a function of it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np
import symengine as se

from global_solver.errors import InputError
from global_solver.model.chain import MarkovChain
from global_solver.model.equation import Equation
from global_solver.model.exogenous import exogenous_processes
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, dates, steady
from global_solver.model.transform.discretise.direct import (
    carrier,
    on_chain,
    refuse_correlation,
    with_carrier,
)


def own_equations(model: Model, targets: Collection[str]) -> dict[str, Equation]:
    """The equation that a chain replaces for each variable that it sets."""
    laws = exogenous_processes(model)
    for target in targets:
        named = {name for name, _ in dates(laws[target].residual)} if target in laws else {None}
        if not named <= {*targets, *model.shocks}:
            raise InputError(
                f"A chain cannot set '{target}': it needs a smooth equation of its own that holds "
                "only shocks, and today's values and first lags of what the chain sets."
            )
    return {target: laws[target] for target in targets}


def with_index(
    model: Model, name: str, chain: MarkovChain, levels: Mapping[str, list[Expr]]
) -> Model:
    """The model with a shock `name` that numbers the states of a chain.

    `levels` holds the value in each state of the variables that it sets. Their own equations and
    the shocks in those are gone. The index rests at 0, which is no state, and leaves them at their
    steady state. So it has no effect at first order, whatever the order of the states.
    """
    laws = own_equations(model, levels)
    gone = [s for s in model.shocks if any((s, 0) in dates(eq.residual) for eq in laws.values())]
    model = with_carrier(_with_shock(model, name), name)
    index = carrier(model, name)
    tables = {
        id(law): Equation(
            dated(target), _table(index, chain, target, levels[target]), law.name, law.location
        )
        for target, law in own_equations(model, levels).items()
    }
    equations = tuple(tables.get(id(equation), equation) for equation in model.equations)
    model = on_chain(_without_shocks(replace(model, equations=equations), gone), index, chain)
    *others, discrete = model.discrete_shocks
    targets = {n: np.array([*map(model.steady_value, values)]) for n, values in levels.items()}
    if not np.isfinite([*targets.values()]).all():
        raise InputError(f"A parameter that the file derives has no value in a state of '{name}'.")
    return replace(model, discrete_shocks=(*others, replace(discrete, targets=targets)))


def _table(index: str, chain: MarkovChain, target: str, levels: list[Expr]) -> Expr:
    rest = steady(target)
    steps = (
        (level - rest) * se.Piecewise((1, se.Eq(dated(index), int(number))), (0, True))
        for number, level in zip(chain.values, levels, strict=True)
    )
    return se.Add(rest, *steps)


def _with_shock(model: Model, name: str) -> Model:
    return replace(model, shocks=(*model.shocks, name), covariance=np.pad(model.covariance, (0, 1)))


def _without_shocks(model: Model, gone: list[str]) -> Model:
    for shock in gone:
        refuse_correlation(model, shock, tuple(gone))
        for equation in model.equations:
            if (shock, 0) in dates(equation.residual):
                raise InputError(
                    f"A chain takes the place of {shock}, which {equation.title} also holds."
                )
    kept = [k for k, shock in enumerate(model.shocks) if shock not in gone]
    zeros = {steady(shock): se.S.Zero for shock in gone}
    return replace(
        model,
        shocks=tuple(model.shocks[k] for k in kept),
        covariance=model.covariance[np.ix_(kept, kept)],
        equations=tuple(eq.transform(lambda expr: expr.xreplace(zeros)) for eq in model.equations),
    )
