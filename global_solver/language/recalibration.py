"""Reading a model again with other parameters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from global_solver.errors import InputError
from global_solver.language.reader import read_model
from global_solver.model.chain import Chains
from global_solver.model.model import Model
from global_solver.model.transform.discretise import chains_of


def read_again(model: Model, parameters: Mapping[str, float]) -> Model:
    """The model with some parameters set, and with all that derives from them derived again.

    Raises
    ------
    InputError
        If a value cannot be derived again, since MATLAB code or a lost function gave it.
    """
    source = model.source
    pinned = [name for name in source.steady_state or () if name in model.parameters]
    changes = any(model.parameters.get(name) != value for name, value in parameters.items())
    if pinned and changes and source.function is None:
        raise InputError(
            f"A steady-state function gave {', '.join(pinned)}, and a saved model cannot call it "
            "again. Load the file once more, with gs.load(..., steady_state=function)."
        )
    source = replace(source, parameters={**source.parameters, **parameters})
    return read_model(replace(source, chains=chains_of(model)), function=source.function)


def given_chains(model: Model, chains: Chains) -> Model:
    """The model with more chains, each of which replaces any that it has under the same name."""
    if not chains:
        return model
    source = replace(model.source, chains={**chains_of(model), **chains})
    return read_model(source, function=source.function)
