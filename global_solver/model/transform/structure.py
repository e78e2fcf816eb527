"""What feeds back and what does not: the blocks that a global solver takes in turn."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from itertools import compress

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching, shortest_path

from global_solver.model.equation import Equation
from global_solver.model.model import Model
from global_solver.model.symbols import Expr, dates, furthest_lead

# A first-order effect below this share of the largest one is rounding.
_NO_EFFECT = 1e-9


@dataclass(frozen=True)
class Block:
    """Equations that determine `variables`, given earlier blocks and the expectations of `terms`.

    The expectations are functions of today's values of `states`, the post-decision state.
    Tomorrow also needs the `implied` variables, each of which has a formula in those states.

    If wealth is the state, the equations need the expectations of `expected` instead. The terms are
    then tomorrow's variables, and are functions of tomorrow's `states`.
    """

    variables: tuple[str, ...]
    equations: tuple[Equation, ...]
    terms: tuple[Expr, ...]
    states: tuple[str, ...]
    implied: tuple[tuple[str, Expr], ...] = ()
    expected: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Structure:
    """The core of a model, and the read-outs that depend on it but feed nothing back.

    `blocks` are the parts that are solved in turn: the core, the read-outs that look ahead with
    all that they need, and the other read-outs. A log of something negative among the last then
    spoils no expectation.
    """

    core: Block
    read_outs: Block
    blocks: tuple[Block, ...]


def find_structure(
    model: Model, transition: np.ndarray | None = None, *, first_format: bool = False
) -> Structure:
    """Split a model by which variables depend on which.

    `transition` is the first-order response of all variables to the lags. It reveals the rare
    read-out that does feed back, through stability alone, as debt does under fiscal dominance.

    Solutions stored in the `first_format` have all read-outs in one block, and among a block's
    states also those whose lag only later blocks need.
    """
    equations, depends = _dependencies(model)
    core = _core(model, equations, depends)
    if transition is not None:
        effects = np.abs(transition[np.ix_(core, ~core[model.state_index])])
        if effects.size and effects.max() > _NO_EFFECT * np.abs(transition).max():
            core[:], depends[:] = True, True
    block = partial(_block, model, equations, depends, first_format)
    ahead = ~core & (first_format | depends[~core & _forward(equations)].any(axis=0))
    blocks = tuple(block(part) for part in (core, ahead, ~core & ~ahead) if part.any())
    return Structure(blocks[0], blocks[1] if len(blocks) == 2 else block(~core), blocks)


def needed_by(model: Model, terms: Iterable[Expr]) -> dict[str, Equation]:
    """The variables on which some terms depend at all, each with its equation."""
    (equations, depends), names = _dependencies(model), model.all_variables
    rows = [names.index(name) for term in terms for name, _ in dates(term)]
    return {names[i]: equations[i] for i in np.flatnonzero(depends[rows].any(axis=0))}


def forward_looking(model: Model) -> set[str]:
    """The variables that depend on some expectation."""
    equations, depends = _dependencies(model)
    return set(compress(model.all_variables, depends @ _forward(equations)))


def _forward(equations: list[Equation]) -> np.ndarray:
    return np.array([furthest_lead(equation.residual) > 0 for equation in equations])


def _dependencies(model: Model) -> tuple[list[Equation], np.ndarray]:
    """The equation that determines each variable, and whether variable i depends on j at all."""
    names = model.all_variables
    used = [{name for name, _ in dates(equation.residual)} for equation in model.equations]
    incidence = np.array([[name in mentioned for name in names] for mentioned in used])
    matching = maximum_bipartite_matching(csr_array(incidence), perm_type="row")
    if (matching < 0).any():  # singular; the first-order solution reports it
        return list(model.equations), np.ones_like(incidence)
    distance = shortest_path(csr_array(incidence[matching]), unweighted=True)
    return [model.equations[row] for row in matching], np.isfinite(distance)


def _core(model: Model, equations: list[Equation], depends: np.ndarray) -> np.ndarray:
    """All that the forward-looking loops of several variables depend on.

    A variable that looks ahead only to itself, like welfare, is core if there is no such loop.
    """
    forward = _forward(equations)
    declared = np.arange(len(equations)) < len(model.variables)
    in_loop = (depends & depends.T)[:, declared].sum(axis=1) > 1
    for seeds in (forward & in_loop, forward):
        if seeds.any():
            return depends[seeds].any(axis=0)
    return np.ones(len(equations), dtype=bool)


def _block(
    model: Model,
    equations: list[Equation],
    depends: np.ndarray,
    idle_states: bool,
    members: np.ndarray,
) -> Block:
    names = model.all_variables
    own = [equations[i] for i in np.flatnonzero(members)]
    terms = dict.fromkeys(term for equation in own for term in model.expectation_terms(equation))
    in_terms = [names.index(name) for term in terms for name, _ in dates(term)]
    relevant = np.flatnonzero(depends[in_terms].any(axis=0))
    states = {names[i] for i in relevant}
    if not idle_states:
        remembered = {discrete.state for discrete in model.discrete_shocks}
        remembered |= {n for i in relevant for n, date in dates(equations[i].residual) if date < 0}
        states &= remembered | {name for term in terms for name, date in dates(term) if date == 0}
    return Block(
        variables=tuple(names[i] for i in np.flatnonzero(members)),
        equations=tuple(own),
        terms=tuple(terms),
        states=tuple(name for name in model.states if name in states),
    )
