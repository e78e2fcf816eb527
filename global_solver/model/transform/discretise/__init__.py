"""Putting Markov chains in the place of a model's normal shocks and of their processes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import symengine as se

from global_solver.errors import InputError, suggestion
from global_solver.model.chain import Chains, MarkovChain, Rouwenhorst
from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dated, parameter, shift_of
from global_solver.model.transform.discretise.direct import (
    carrier,
    centred,
    law_of_motion,
    on_chain,
    rouwenhorst_chain,
    with_carrier,
)
from global_solver.model.transform.discretise.indexed import own_equations, with_index
from global_solver.model.transform.discretise.rest import with_suitable_rest


def with_chains(model: Model, chains: Chains, rests: Mapping[str, float] | None = None) -> Model:
    """The model in which shocks, exogenous variables and parameters follow chains.

    The chains hold no formulas. A parameter that switches must have been read with its `shift_of`.
    `rests` holds the values from which the model's shocks are deviations, where they are not 0.
    """
    if not chains:
        return model
    for name in _targets(model, chains):
        model = with_carrier(model, name, (rests or {}).get(name, 0.0))
    laws: list[Equation] = []
    distributions, steps = {}, []
    for name, given in chains.items():
        chain = given
        if isinstance(chain, Rouwenhorst):
            chain = rouwenhorst_chain(model, carrier(model, name), chain.count)
        levels = _levels(model, name, chain)
        if chain.sets:
            laws += own_equations(model, levels).values()
        else:
            laws.append(law_of_motion(model, carrier(model, name))[0])
        for target, values in levels.items():
            distributions[target] = np.array([*map(model.steady_value, values)]), chain.stationary
        steps.append((name, chain, levels, chain is not given))
    centres = [state for *_, levels, derived in steps if derived for state in levels]
    model = with_suitable_rest(model, distributions, laws, centres)
    for name, chain, levels, derived in steps:
        if chain.sets:
            model = with_index(model, name, chain, levels)
        else:
            model = centred(on_chain(model, carrier(model, name), chain, derived=derived))
    return _without_lost_scenario(_with_definitions(model))


def _targets(model: Model, chains: Chains) -> list[str]:
    """The shocks and variables that chains set. A parameter stands for the shock that shifts it."""
    known, targets = model.shocks + model.variables, []
    for name, chain in chains.items():
        sets = chain.sets if isinstance(chain, MarkovChain) else {}
        if sets and name in known:
            raise InputError(
                f"A chain with values by name needs a name of its own, and '{name}' is in use."
            )
        for given in sets or [name]:
            target = shift_of(given) if shift_of(given) in known else given
            if target not in known and given in model.parameters:
                continue  # the equations hold only what is derived from it
            if target not in known:
                hint = suggestion(given, (*known, *model.parameters))
                raise InputError(
                    f"A chain is given for '{given}', which is not in the model.{hint}"
                )
            if target in targets:
                raise InputError(f"'{given}' is given two chains.")
            targets.append(target)
    return targets


def _levels(model: Model, name: str, chain: MarkovChain) -> dict[str, list[Expr]]:
    """The variables that a chain sets, and their value in each state."""
    levels = {}
    for target, values in (chain.sets or {name: chain.values}).items():
        numbers = [se.RealDouble(value) for value in values]
        if shift_of(target) in model.shocks:
            levels[carrier(model, shift_of(target))] = [x - parameter(target) for x in numbers]
        elif target not in model.parameters:
            levels[carrier(model, target)] = numbers
    return levels


def _with_definitions(model: Model) -> Model:
    """The model whose auxiliaries on chains are defined as their equations now are, by shocks."""
    current = {eq.lhs: eq.rhs for eq in model.equations[len(model.variables) :]}
    carriers = {dated(d.state) for d in model.discrete_shocks} & current.keys()
    by_shocks = {symbol: current[symbol] for symbol in carriers}
    changed = {name for d in model.discrete_shocks for name in (d.state, *d.targets)}
    auxiliaries = {
        replace(old, definition=current[dated(old.name)].xreplace(by_shocks))
        if old.name in changed
        else old: value
        for old, value in model.auxiliaries.items()
    }
    return replace(model, auxiliaries=auxiliaries)


def _without_lost_scenario(model: Model) -> Model:
    """The file's scenario is dropped if it gives innovations to what now follows a chain."""
    normal = set(model.shocks) - {discrete.shock for discrete in model.discrete_shocks}
    if not (lost := [s.shock for s in model.requests.surprises if s.shock not in normal]):
        return model
    note = f"shocks(surprise) is skipped: a chain has taken the place of {lost[0]}."
    return replace(
        model, requests=replace(model.requests, surprises=()), notes=(*model.notes, note)
    )


def chains_of(model: Model) -> Chains:
    """The chains that a model was given. One that was saved early has them only as shocks."""
    return model.source.chains or {
        d.name: Rouwenhorst(len(d.chain.values)) if d.derived else d.chain
        for d in model.discrete_shocks
    }
