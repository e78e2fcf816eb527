"""Calibrating a file with the values that Dynare computed for it.

What the file derives as Dynare did stays derived, so that it follows a parameter that the user
sets. Whatever MATLAB code decided is held at Dynare's value, as long as it may be.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import combinations_with_replacement

from global_solver.errors import Location, ModelError
from global_solver.language.calibration import Calibration
from global_solver.language.neighbours import Neighbours
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline
from global_solver.language.stale_values import derivations
from global_solver.language.workspace import Number, Value
from global_solver.model.model import Derivation, DynareValues
from global_solver.model.planner import DISCOUNT

# The same arithmetic gives the same value but for this share, in MATLAB or here.
_ROUNDING = 1e-10
_LISTED = 10


def calibrate_from_dynare(
    outline: Outline, given: Mapping[str, float], neighbours: Neighbours, values: DynareValues
) -> tuple[Calibration, tuple[Derivation, ...]]:
    """The file's calibration, with Dynare's values where its own are unknown or differ.

    The derivations say which MATLAB code may have given those.
    """
    _check_names(outline, values)
    known = {name: x for name, x in values["parameters"].items() if name in outline.kinds}
    own = Calibration(outline, {}, neighbours, fallback=known)
    if not (closed := _has_closed_form(own, values)):
        own = Calibration(outline, {}, neighbours, fallback=known, closed_forms=False)
    held = {name for name, x in known.items() if not _same(own.workspace.parameters[name], x)}
    calibration = Calibration(
        outline, given, neighbours, fallback=known, held=held, closed_forms=closed
    )
    changed = [f"{n} ({_shown(own.workspace.parameters[n])})" for n in known if n in held]
    derived = [name for name in known if name in held | own.workspace.borrowed]
    for pair, x in _covariances(values).items():
        if not _same(entry := own.shocks.entries.get(pair, Number(0.0)), x):
            calibration.shocks.entries[pair] = Number(x)
            derived.append("the covariance of the shocks")
            if isinstance(entry, Number) and pair in own.shocks.entries:
                changed.append("the covariance of the shocks")
    for name, x in values["shock_means"].items():
        if not _same(own.initial.get(name, Number(0.0)), x):
            calibration.initial[name] = Number(x)
            derived.append(f"the mean of {name}")
    calibration.initial |= {name: Number(x) for name, x in values["steady_state"].items()}
    remark = f"Parameters, shocks and steady state are those of {values['file']}."
    if changed:
        listed = ", ".join(list(dict.fromkeys(changed))[:_LISTED])
        remark += f" They replace what the file itself gives {listed}."
    calibration.notes.add(remark, None)
    return calibration, derivations(own, list(dict.fromkeys(derived)), neighbours)


def _check_names(outline: Outline, values: DynareValues) -> None:
    theirs = {
        VARIABLE: {
            name for name in values["steady_state"] if name in outline.kinds or "MULT_" not in name
        },
        SHOCK: set(values["shock_means"]),
        # One that is the file's alone matters only if it has no value, which is found out later.
        PARAMETER: values["parameters"].keys() - {DISCOUNT} | set(outline.names(PARAMETER)),
    }
    for kind, names in theirs.items():
        if strangers := sorted(names ^ set(outline.names(kind))):
            raise ModelError(
                f"{values['file']} holds the results of another model: only one of the two has "
                f"the {kind} '{strangers[0]}'.",
                Location(outline.file),
            )


def _has_closed_form(own: Calibration, values: DynareValues) -> bool:
    """Whether the file has a closed form that gives Dynare's steady state. If so, it is adopted."""
    try:
        assigned = own.closed_form(values["steady_state"])
    except ModelError:
        return False
    own.adopt_parameters(assigned)
    return all(_same(assigned[n], x) for n, x in values["steady_state"].items() if n in assigned)


def _covariances(values: DynareValues) -> dict[tuple[str, str], float]:
    pairs = combinations_with_replacement(enumerate(values["shock_means"]), 2)
    return {(min(a, b), max(a, b)): values["covariance"][i][j] for (i, a), (j, b) in pairs}


def _same(own: Value, theirs: float) -> bool:
    return isinstance(own, Number) and math.isclose(own.value, theirs, rel_tol=_ROUNDING)


def _shown(value: Value) -> str:
    return f"{value.value:.6g}" if isinstance(value, Number) else "no value"
