"""Opening a model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from global_solver.errors import InputError
from global_solver.language import read_model, read_text
from global_solver.model.model import Model, Source
from global_solver.resources import built_in_models, locate


def load(
    model: str | Path,
    *,
    parameters: Mapping[str, float] | None = None,
    defines: Mapping[str, Any] | None = None,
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

    Examples
    --------
    >>> load("zlb", parameters={"phi_pi": 2.5}).parameters["phi_pi"]
    2.5
    """
    path = locate(model, built_in_models(), "model")
    numbers = {name: _number(name, value) for name, value in (parameters or {}).items()}
    macros = {name: _macro_text(value) for name, value in (defines or {}).items()}
    return read_model(Source(str(path), read_text(path), numbers, macros))


def _number(name: str, value: Any) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"The parameter '{name}' must be a finite number, not {value!r}.")
    return float(value)


def _macro_text(value: Any) -> str:
    return str(int(value) if isinstance(value, bool) else value)
