"""A global rule of formats 1 to 3, whose blocks are found again as they were found then."""

from __future__ import annotations

from dataclasses import replace
from enum import IntEnum
from itertools import compress

import numpy as np

from global_solver.model.model import Model
from global_solver.model.transform.rewriting import Rewriting
from global_solver.model.transform.structure import find_structure
from global_solver.solvers.local import local
from global_solver.solvers.time_iteration.blocks import BlockForm, Blocks
from global_solver.solvers.time_iteration.rule import GlobalRule
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy
from global_solver.storage.archive import Arrays
from global_solver.storage.global_rule import unpack


class _Layout(IntEnum):
    """How blocks were found. A solution kept the layout of the format that it began in."""

    ONE_READ_OUT_BLOCK = 1
    AS_WRITTEN = 2
    FEWEST_STATES = 3


def early_rule(model: Model, arrays: Arrays) -> GlobalRule:
    """The stored rule. Raises KeyError or ValueError if the arrays do not fit the model."""
    blocks, whole = _blocks(model, arrays), dict(arrays)
    for k, block in enumerate(blocks.blocks):
        whole.setdefault(f"block{k}.term_base", np.full(len(block.terms), -1))
        if "in_logs" in arrays:
            whole.setdefault(f"block{k}.in_logs", arrays["in_logs"])
    stored, policy = unpack(blocks, whole).inner, GlobalPolicy((), ())
    for k, (system, fit) in enumerate(zip(stored.systems, stored.expectations, strict=True)):
        has_trend = f"block{k}.trend" in arrays  # before format 3 it was first order's
        policy = policy.extended(system, fit if has_trend else replace(fit, trend=system.slope))
    return GlobalRule(policy, blocks)


def _blocks(model: Model, arrays: Arrays) -> Blocks:
    start = local(model).start
    layout = _Layout(int(arrays.get("layout", 1 if arrays.get("first_format", True) else 2)))
    if layout is _Layout.FEWEST_STATES:
        return Blocks(
            start, kept=tuple(compress(model.states, arrays["kept"])), as_in_format_3=True
        )
    if layout is _Layout.AS_WRITTEN:
        blocks = start.structure.blocks
    else:
        blocks = find_structure(model, start.rule.transition, first_format=True).blocks
    return Blocks(start, stored=BlockForm(Rewriting(model, model, {}), blocks, blocks[0].states))
