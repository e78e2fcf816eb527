"""When a guess may stand in for a steady state that was not found."""

from __future__ import annotations

import numpy as np

from global_solver.errors import SteadyStateError
from global_solver.language.neighbours import extend
from global_solver.model.exogenous import UNIT_ROOT, exogenous_roots
from global_solver.model.model import Model
from global_solver.model.symbols import at_steady_state, steady
from global_solver.model.tape import Tape


def require_usable_guess(model: Model, failure: SteadyStateError, written: set[str]) -> None:
    """Raise `failure` unless the model may well have a solution with risk, though none without.

    `written` names the symbols in the file's own equations.
    """
    residuals = Tape(at_steady_state(equation.residual) for equation in model.equations)
    if not np.isfinite(residuals(model.constants)).all():
        raise failure
    if needed := [name for name in model.all_variables if steady(name).name in written]:
        raise extend(failure, f"STEADY_STATE({needed[0]}) needs one.")
    try:
        roots = exogenous_roots(model)
    except SteadyStateError as drift:
        raise extend(drift, "The exogenous processes alone have none: does one drift?") from None
    for name, root in roots.items():
        if root > 1 - UNIT_ROOT:
            fault = "is explosive" if root > 1 + UNIT_ROOT else "has a unit root"
            raise extend(failure, f"Besides, the exogenous process of '{name}' {fault}.")
