"""The experiments of five papers. A study is a module with `run(bench) -> Document`."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

from global_solver.errors import InputError, suggestion

if TYPE_CHECKING:
    from global_solver.report.content.document import Document
    from global_solver.studies.bench import Bench

# The descriptions stand here, so that listing the studies imports none of them.
STUDIES = {
    "zlb": "Risk, spending multipliers and welfare at the zero lower bound",
    "wage_indexation": "Equilibrium and socially optimal indexation of wages",
    "wage_bargaining": "Staggered wage bargaining against Calvo wages",
    "search": "Monetary policy with unemployment and sticky prices",
    "two_sector": "Monetary policy in two sectors with intermediate inputs",
}


def find_study(name: str) -> Callable[[Bench], Document]:
    """The function that runs a study."""
    if name not in STUDIES:
        known = ", ".join(STUDIES)
        raise InputError(f"There is no study '{name}' ({known})." + suggestion(name, STUDIES))
    return import_module(f"{__name__}.{name}").run
