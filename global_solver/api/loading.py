"""Opening a model."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.api.inputs.chains import own_chains, read_chains
from global_solver.api.inputs.orientation import check_orientation
from global_solver.errors import InputError
from global_solver.language import read_model, read_text
from global_solver.language.limits import MACRO_STEPS
from global_solver.model.chain import Chains
from global_solver.model.model import Model, Source, SteadyStateFunction
from global_solver.model.tails import loose_processes
from global_solver.runtime.resources import built_in_models, locate, user_path

# A larger factor is a slip, and could overflow the variances.
_LARGEST_SCALE = 1_000_000


def load(
    model: str | Path,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, Any] | None = None,
    steady_state: SteadyStateFunction | None = None,
    scale_shocks: float = 1.0,
    dynare: str | Path | None = None,
    tails: float | None = None,
    chains: Chains | str | Path | None = None,
) -> Model:
    """Read a built-in model or a Dynare file, and verify its steady state.

    Parameters
    ----------
    model
        A built-in name, or the path of a .mod file.
    parameters
        Values that replace the file's. Parameters derived from them are evaluated again.
    defines
        Macro variables, which replace the file's `@#define`.
    steady_state
        A function that takes the parameters by name, and returns the steady state by name, with
        any parameters that it pins down. It replaces the file's own, and a `_steadystate.m` file.
    scale_shocks
        Multiplies the standard deviation of every normal shock: 0.01 if they are in percent.
    dynare
        The `_results.mat` of a run of this file in Dynare. The parameters, the steady state and
        the covariance are taken from it, so the file may compute them in MATLAB.
    tails
        Bounds risk: each normal innovation, and each exogenous process, stays within this many of
        its own standard deviations, in expectations and in simulations.
    chains
        Markov chains by name, or a TOML file of them. They set shocks, exogenous variables or
        parameters. A built-in model brings its own, unless one of the same name is given.

    Examples
    --------
    >>> load("zlb", parameters={"phi_pi": 2.5}).parameters["phi_pi"]
    2.5
    """
    source = source_of(model, parameters, defines)
    path = Path(source.file)
    source = replace(source, scale_shocks=_scale(scale_shocks), tails=_tails(tails))
    source = replace(source, chains={**own_chains(path), **read_chains(chains)})
    function = None if steady_state is None else _checked(steady_state)
    if dynare is None:
        loaded = read_model(source, folder=path.parent, function=function)
    else:
        from global_solver.api.inputs.dynare_calibration import read_with_results

        loaded = read_with_results(source, path.parent, function, user_path(dynare))
    check_orientation(loaded)
    return _with_note_on_tails(loaded)


def source_of(model: str | Path, parameters: Any, defines: Any) -> Source:
    """The text of a built-in model or of a file, with the user's parameters and macro variables."""
    path = locate(model, built_in_models(), "model")
    numbers = named_numbers({} if parameters is None else parameters, "parameters")
    macros = _by_name({} if defines is None else defines, "defines")
    texts = {name: _macro_text(value) for name, value in macros.items()}
    return Source(str(path), read_text(path), numbers, texts)


def _with_note_on_tails(model: Model) -> Model:
    if not (model.tails and (loose := loose_processes(model))):
        return model
    note = (
        f"The tails bound every innovation, but not the level of {', '.join(loose)}. A process is "
        "held in only if it is stationary, its own equation can be solved for it and for one of "
        "today's shocks, and that shock is large enough to undo the others."
    )
    return replace(model, notes=(*model.notes, note))


def lack_of_risk(model: Model) -> str | None:
    """The warning for a model in which no shock has a variance."""
    if model.covariance.any():
        return None
    return (
        f"{model.location}: No shock has a variance, so the model has no risk. Give one in a "
        "shocks block, as in 'var e; stderr 0.01;', unless a Markov chain is to drive it."
    )


def _scale(value: Any) -> float:
    scale = _plain(value)
    if (
        isinstance(scale, bool)
        or not isinstance(scale, int | float)
        or not 0 <= scale <= _LARGEST_SCALE
    ):
        raise InputError(
            f"The scale of the shocks must be a number from 0 to {_LARGEST_SCALE:,}, "
            f"not {scale!r:.60}."
        )
    return float(scale)


def _tails(value: Any) -> float | None:
    tails = _plain(value)
    if tails is None or tails == math.inf:
        return None
    if isinstance(tails, bool) or not isinstance(tails, int | float) or not tails > 0:
        raise InputError(
            f"tails must be a positive number of standard deviations, such as 3, not {tails!r:.60}."
        )
    return float(tails)


def named_numbers(values: Any, what: str) -> dict[str, float]:
    """A user's finite numbers by name; `what` says in a message where they were given."""
    numbers = {}
    for name, value in _by_name(values, what).items():
        if not isinstance(value, Real) or not abs(value) <= sys.float_info.max:  # type: ignore[operator]
            raise InputError(f"In {what}, '{name}' must be a finite number, not {value!r}.")
        numbers[name] = float(value)
    return numbers


def _by_name(values: Any, what: str) -> dict[str, Any]:
    if not hasattr(values, "items") or not all(isinstance(name, str) for name, _ in values.items()):
        raise InputError(f"Names and their values are needed as {what}, not {values!r:.60}.")
    return {name: _plain(value) for name, value in values.items()}


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _checked(function: SteadyStateFunction) -> SteadyStateFunction:
    if not callable(function):
        raise InputError("steady_state must be a function from parameters to values by name.")
    return lambda parameters: named_numbers(
        function(parameters), "the steady-state function's result"
    )


def _macro_text(value: Any, *, element: bool = False) -> str:
    """A value in the macro language. A string on its own is taken as typed."""
    if isinstance(value := _plain(value), list | tuple | range):
        if value[MACRO_STEPS:]:
            raise InputError(f"A macro array has more than the limit of {MACRO_STEPS:,} elements.")
        items = ", ".join(_macro_text(item, element=True) for item in value)
        return f"({items},)" if element and isinstance(value, tuple) else f"[{items}]"
    if isinstance(value, str):
        return f'"{value}"' if element else value
    return str(int(value) if isinstance(value, bool) else value)
