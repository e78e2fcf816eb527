"""A solution of formats 1 to 3. Its model, chains and blocks are derived again from the text."""

from __future__ import annotations

from pathlib import Path

from global_solver.errors import Error
from global_solver.model.chain import MarkovChain
from global_solver.model.edition import Edition
from global_solver.model.model import Model
from global_solver.model.transform.discretise.direct import carrier, on_chain, with_carrier
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.solvable import solvable
from global_solver.solvers.solved import Solved
from global_solver.solvers.time_iteration.settings import GridSettings
from global_solver.storage.archive import Arrays, Header
from global_solver.storage.early.model_text import stored_models
from global_solver.storage.plain_data import from_fields
from global_solver.storage.probes import verify

LAST_EARLY_FORMAT = 3
# The editions that wrote each format before a header named its own.
_UNMARKED = {1: (Edition.FIRST, Edition.ASSIGNMENTS), 2: (Edition.ASSIGNMENTS,)}


def early_solution(header: Header, arrays: Arrays, file: Path) -> Solved:
    """The solution under the first reading of its text that gives the saved policy."""
    faults = []
    for model in stored_models(header, _UNMARKED.get(header["format"], ()), file):
        try:
            solution = _rebuild(model, header, arrays)
            verify(solution.rule, arrays)
            return solution
        except (Error, LookupError, ValueError) as fault:
            faults.append(fault)
    raise faults[0]


def _with_chains(model: Model, chains: dict[str, MarkovChain]) -> Model:
    """These formats kept the file's steady state, whatever the chains."""
    for name, chain in chains.items():
        model = on_chain(with_carrier(model, name), carrier(model, name), chain)
    return model


def _rebuild(model: Model, header: Header, arrays: Arrays) -> Solved:
    method = header["method"]
    chains = {name: MarkovChain(**chain) for name, chain in header["chains"].items()}
    if method in LOCAL_METHODS:
        return Solved(method, LOCAL_METHODS[method](_with_chains(model, chains)))
    from global_solver.solvers.time_iteration.solve import SolveRecord
    from global_solver.storage.early.global_rule import early_rule

    rule = early_rule(_with_chains(solvable(model), chains), arrays)
    record = {**header["record"], "warnings": tuple(header["record"]["warnings"])}
    settings = from_fields(GridSettings, header["settings"])
    return Solved(method, rule, settings, from_fields(SolveRecord, record))
