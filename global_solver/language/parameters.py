"""Which parameters a model needs, and whether the file and the user have set them sensibly."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from global_solver.errors import InputError, Location, ModelError, suggestion
from global_solver.language.calibration import Calibration
from global_solver.language.neighbours import NeedsMatlab
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE, Outline
from global_solver.language.workspace import NoValue, Number, Value
from global_solver.model.symbols import Expr


class NoEffect(InputError):
    """Nothing in the model depends on a parameter that the user sets."""


def parameters_in(outline: Outline, uses: Iterable[tuple[Expr, Location]]) -> dict[str, Location]:
    """Each parameter in some expressions, and the place of the first that holds it."""
    needed: dict[str, Location] = {}
    for expr, location in uses:
        for name in sorted(symbol.name for symbol in expr.free_symbols):
            if name in outline.kinds:
                needed.setdefault(name, location)
    return needed


def known_parameters(calibration: Calibration) -> dict[str, float]:
    """The parameters that have a value, in the order of declaration."""
    values = calibration.workspace.parameters
    pairs = ((name, values.get(name)) for name in calibration.outline.names(PARAMETER))
    return {name: value.value for name, value in pairs if isinstance(value, Number)}


def require_values(calibration: Calibration, needed: Mapping[str, Location]) -> None:
    """Insist on a value for each parameter that the model uses."""
    known = known_parameters(calibration)
    missing = [name for name in needed if name not in known]
    if not missing:
        return
    name, *others = missing
    value = calibration.workspace.parameters.get(name)
    cause = value.reason if isinstance(value, NoValue) else _likely_cause(calibration, name)
    sentences = [
        f"The parameter '{name}' has no value.",
        cause,
        f"Assign it a number in the file, or give it with --set {name}=VALUE.",
        f"Also without a value: {', '.join(others[:10])}." if others else "",
    ]
    place = value.location if isinstance(value, NoValue) else needed[name]
    by_matlab = isinstance(value, NeedsMatlab) or (value is None and calibration.leans_on_matlab)
    raise (NeedsMatlab if by_matlab else ModelError)(" ".join(filter(None, sentences)), place)


def require_effects(
    calibration: Calibration,
    needed: Iterable[str],
    claimed: Mapping[str, Value],
    in_chains: Iterable[str],
) -> None:
    """Refuse a parameter of the user's that nothing in the model or in its chains depends on."""
    outline, workspace = calibration.outline, calibration.workspace
    steady_state = calibration.initial | dict(claimed)
    values = [
        *(workspace.parameters.get(name) for name in needed),
        *(steady_state.get(name) for name in outline.names(VARIABLE) + outline.names(SHOCK)),
        *calibration.shocks.entries.values(),
    ]
    if any(isinstance(value, NoValue) for value in values):
        return  # that fault is the one to report
    effective = calibration.matlab.conditions.union(
        calibration.asked.depends_on,
        in_chains,
        *(
            x.depends_on
            for x in calibration.shocks.errors.entries.values()
            if isinstance(x, Number)
        ),
        *(value.depends_on for value in values if isinstance(value, Number)),
    )
    for name in workspace.given:
        if name not in effective:
            raise NoEffect(
                f"Setting '{name}' would have no effect: no equation, shock or steady state "
                "depends on it.",
                outline.declared_at[name],
            )


def _likely_cause(calibration: Calibration, name: str) -> str:
    for block in calibration.outline.find("estimated_params"):
        if re.search(rf";\s*{name}\s*,", block.text):
            return "The file estimates it, and estimation is not run, unless by `estimate`."
    if stopped := calibration.matlab.stopped:
        return f"MATLAB code stops the file at line {stopped.line}."
    assigned = calibration.matlab.assigned
    if name in assigned:
        where = calibration.misplaced(name)
        return f"Line {assigned[name].line} assigns it {where}, which sets no parameter."
    for stray, place in assigned.items():
        if stray not in calibration.workspace.read and suggestion(stray, [name]):
            return f"Line {place.line} assigns '{stray}', which is not declared."
    return ""
