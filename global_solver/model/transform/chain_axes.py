"""What a block must know of today's Markov chains in order to form its expectations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from global_solver.model.chain import MarkovChain
from global_solver.model.model import Model
from global_solver.model.symbols import dated, dates
from global_solver.model.transform.structure import Block, needed_by


def has_memory(chain: MarkovChain) -> bool:
    """Whether the chances of the next state depend on today's."""
    return bool(np.ptp(chain.transition, axis=0).any())


def remembered(model: Model, block: Block) -> set[str]:
    """The chains whose value today enters a block's terms other than by the chances of the next."""
    today = {pair for term in block.terms for pair in dates(term)}
    today |= {pair for _, formula in block.implied for pair in dates(formula)}
    needed, found = needed_by(model, block.terms), set()
    for discrete in model.discrete_shocks:
        others = (equation for name, equation in needed.items() if name != discrete.state)
        used = {pair for equation in others for pair in dates(equation.residual)}
        if (discrete.state, 0) in today or used & {(discrete.state, -1), (discrete.shock, 0)}:
            found.add(discrete.state)
    return found


def with_fewest_chain_states(model: Model, block: Block) -> Block:
    """The block without the states that a chain sets, and without chains that have no memory."""
    if block.expected:
        return block
    chains = [discrete for discrete in model.discrete_shocks if discrete.state in block.states]
    for equation in model.equations:
        name = next((name for name in block.states if dated(name) == equation.lhs), None)
        of_one_chain = any(dates(equation.rhs) == [(discrete.state, 0)] for discrete in chains)
        in_formulas = any(equation.lhs in formula.free_symbols for _, formula in block.implied)
        if name and of_one_chain and not (equation.bounds or equation.regime or in_formulas):
            states = tuple(state for state in block.states if state != name)
            block = replace(block, states=states, implied=(*block.implied, (name, equation.rhs)))
    forgetful = {d.state for d in chains if not has_memory(d.chain)}
    idle = forgetful and forgetful - remembered(model, block)
    return replace(block, states=tuple(state for state in block.states if state not in idle))
