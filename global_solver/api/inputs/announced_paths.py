"""A user's announced paths of parameters and shocks, checked and turned into arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from global_solver.api.inputs.arguments import numbers
from global_solver.api.inputs.chain_states import chain_names
from global_solver.errors import InputError, suggestion
from global_solver.model.measurement import Size
from global_solver.model.model import Model
from global_solver.model.symbols import shift_of


def announced_paths(model: Model, paths: Any) -> dict[str, np.ndarray]:
    """Equally long arrays by name. One number stands for a path that is always there."""
    if not hasattr(paths, "items") or not (given := dict(paths.items())):
        raise InputError(
            "A transition needs the paths of some parameters or shocks by name, such as "
            f"{{'tau': [0, 0, 0.2]}}, and not {paths!r:.60}."
        )
    arrays = {}
    for name, values in given.items():
        _check_name(model, name)
        path = arrays[name] = numbers(name, values)
        if path.ndim > 1 or not path.size or not np.isfinite(path).all():
            raise InputError(f"'{name}' must be a list with a finite number for each period.")
    lengths = {name: len(path) for name, path in arrays.items() if path.ndim}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name}: {length}" for name, length in lengths.items())
        raise InputError(f"The paths must be equally long ({found}). Repeat their last values.")
    length = max(lengths.values(), default=1)
    return {name: np.broadcast_to(path, length).copy() for name, path in arrays.items()}


def _check_name(model: Model, name: Any) -> None:
    on_chains = {*chain_names(model), *(discrete.shock for discrete in model.discrete_shocks)}
    known = [*model.parameters, *model.shocks]
    if name in on_chains or shift_of(name) in model.shocks:
        raise InputError(f"'{name}' follows a Markov chain, so its path cannot be announced.")
    if name in model.variables:
        raise InputError(
            f"'{name}' is a variable, and only parameters and shocks can be announced. To hold a "
            "variable, give its equation a parameter that does so, and announce that."
        )
    if name not in known and not (isinstance(name, str) and Size.named(name)):
        hint = suggestion(name, known)
        raise InputError(f"The model has no parameter or shock '{name}'.{hint}")
