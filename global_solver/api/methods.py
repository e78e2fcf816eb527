"""The methods that a global solution is compared with."""

from __future__ import annotations

from collections.abc import Callable

from global_solver.api.local import local
from global_solver.model.model import Model
from global_solver.model.policy import Policy

# They need nothing but the model, so a saved one is stored as the model's text alone.
LOCAL_METHODS: dict[str, Callable[[Model], Policy]] = {
    "order1": lambda model: local(model).first,
    "order2": lambda model: local(model).second,
}


def default_methods(model: Model) -> list[str]:
    """What a run compares unless told otherwise."""
    return ["order1", "order2", "global"]
