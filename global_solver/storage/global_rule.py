"""A global rule as it is stored: the form of its blocks, and arrays of their scalings and fits."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from global_solver.model.transform.rewriting import Rewriting
from global_solver.model.transform.structure import Block
from global_solver.solvers.time_iteration.blocks import BlockForm, Blocks, block_system
from global_solver.solvers.time_iteration.record.storage import (
    pack_expectations,
    unpack_expectations,
)
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.solve import SolveRecord
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.solvers.time_iteration.today.scaling import Scaling, TermScaling
from global_solver.solvers.time_iteration.today.static_system import StaticSystem
from global_solver.storage.archive import Arrays

# The classes that a global solution adds to those of its model.
GLOBAL_KINDS: tuple[type, ...] = (Block, BlockForm, Rewriting, SolveRecord)


def pack(rule: GlobalRule) -> Arrays:
    """The scalings and the fitted expectations of each block, as named arrays."""
    policy, arrays = rule.inner, {}
    for k, (system, fit) in enumerate(zip(policy.systems, policy.expectations, strict=True)):
        block = {
            "in_logs": system.variables.in_logs,
            "term_steady": system.terms.steady,
            "term_in_logs": system.terms.in_logs,
            "term_unit": system.terms.unit,
            "term_base": system.terms.base,
            **pack_expectations(fit),
        }
        arrays.update({f"block{k}.{name}": array for name, array in block.items()})
    return arrays


def unpack(blocks: Blocks, arrays: Mapping[str, np.ndarray]) -> GlobalRule:
    """The rule that `pack` stored. Raises KeyError or ValueError if it is not of these blocks."""
    policy = GlobalPolicy((), ())
    for k in range(len(blocks.blocks)):
        system, fit = _system(blocks, k, arrays), unpack_expectations(arrays, f"block{k}.")
        if not system.suits(fit):
            raise ValueError("the expectations do not fit the model")
        policy = policy.extended(system, fit)
    return GlobalRule(policy, blocks)


def _system(blocks: Blocks, k: int, arrays: Mapping[str, np.ndarray]) -> StaticSystem:
    """Block k under its stored scalings."""

    def vector(name: str, kind: type, length: int) -> np.ndarray:
        array = arrays[f"block{k}.{name}"]
        if array.shape != (length,):  # kernels do not check their indices
            raise ValueError(f"{name} has shape {array.shape} where the model needs {length}")
        return np.array(array, dtype=kind)

    block, steady = blocks.blocks[k], blocks.start.model.steady_values
    terms = TermScaling(
        vector("term_steady", float, len(block.terms)),
        vector("term_in_logs", bool, len(block.terms)),
        vector("term_unit", float, len(block.terms)),
        vector("term_base", np.int64, len(block.terms)),
    )
    if not np.isin(terms.base, [-1, *np.flatnonzero(terms.in_logs)]).all():
        raise ValueError("a term is relative to one that is not in logs")
    variables = Scaling(steady, vector("in_logs", bool, len(steady)), np.ones_like(steady))
    return block_system(blocks.start.rule, block, variables, terms)
