"""The methods that a global solution is compared with."""

from __future__ import annotations

from collections.abc import Callable

from global_solver.api.local import local
from global_solver.api.solution import Solution
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# They need nothing but the model, so a saved one is stored as the model's text alone.
LOCAL_METHODS: dict[str, Callable[[Model], Policy]] = {
    "order1": lambda model: local(model).first,
    "order2": lambda model: local(model).second,
    "order3": lambda model: local(model).third,
    "piecewise": lambda model: local(model).piecewise,
}


def default_methods(model: Model) -> list[str]:
    """What a run compares unless told otherwise."""
    return ["order1", "order2", *(["piecewise"] if model.constraints else []), "global"]


def piecewise(model: Model) -> Solution:
    """The piecewise-linear solution of OccBin, which respects bounds and ignores risk.

    Examples
    --------
    >>> round(piecewise(gs.load("nk")).policy({"e_d": 0.01})["r"], 12)
    1.0
    """
    return Solution("piecewise", local(model).piecewise)
