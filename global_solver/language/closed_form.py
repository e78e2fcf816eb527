"""The steady state as a file computes it: in steady_state_model, or in NAME_steadystate.m."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

from global_solver.errors import suggestion
from global_solver.language.functions import IN_ASSIGNMENTS
from global_solver.language.matlab.steady_state_file import SteadyStateFile
from global_solver.language.neighbours import NeedsMatlab, Neighbours, extend
from global_solver.language.notes import Notes
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE
from global_solver.language.statements import Statement
from global_solver.language.workspace import Value, Workspace

# From the values that variables and shocks start with, to all that is assigned.
ClosedForm: TypeAlias = Callable[[dict[str, Value]], dict[str, Value]]

_WAY_OUT = (
    "Write the formulas out in steady_state_model, or give only a guess in initval; or pass a "
    "Python function, with gs.load(..., steady_state=function)."
)
# Several results, or a name that is called. A closed form has no leads or lags to confuse it.
_CALL = re.compile(r"(\]\s*=\s*)?\b([A-Za-z_][\w.]*+)\s*\(")


def find_closed_form(
    workspace: Workspace, neighbours: Neighbours, notes: Notes
) -> ClosedForm | None:
    """As in Dynare 5, the block comes first. The _steadystate2.m of Dynare 4 is a mere copy."""
    name = f"{neighbours.stem}_steadystate.m"
    if blocks := workspace.outline.find("steady_state_model"):
        if neighbours.find(name):
            remark = f"steady_state_model is used, as in Dynare 5, and {name} is skipped."
            notes.add(remark, blocks[0].location)
        return partial(_from_blocks, blocks, workspace)
    if (text := neighbours.keep(name)) is None:
        return None
    return partial(_from_file, SteadyStateFile(name, text, workspace.outline), workspace)


def _from_blocks(
    blocks: list[Statement], workspace: Workspace, start: dict[str, Value]
) -> dict[str, Value]:
    outline = workspace.outline
    assigned: dict[str, Value] = {}
    for block in blocks:
        _refuse_calls(block, outline.kinds)
        for name, tree in (item.children for item in block.tree.children[1:]):
            if outline.kinds.get(name) == SHOCK:
                outline.require(name, (VARIABLE, PARAMETER), block.locate(name))
            if name not in workspace.given:
                assigned[str(name)] = workspace.attempt(block, tree, assigned, start)
    return assigned


def _refuse_calls(block: Statement, declared: Mapping[str, str]) -> None:
    for line, location in zip(block.text.split("\n"), block.origins, strict=True):
        for several, name in _CALL.findall(line):
            if several or not (name in declared or name.lower() in (*IN_ASSIGNMENTS, block.kind)):
                message = f"'{name}' is not a built-in function, and MATLAB code is not run."
                hint = suggestion(name, IN_ASSIGNMENTS)
                raise NeedsMatlab(f"{message}{hint} {_WAY_OUT}", location)


def _from_file(
    file: SteadyStateFile, workspace: Workspace, start: dict[str, Value]
) -> dict[str, Value]:
    try:
        return file.assigned(workspace, start)
    except NeedsMatlab as refusal:
        raise extend(refusal, f"If it sets no parameter, move it away. {_WAY_OUT}") from None
