"""The steady state, from whichever source a file has, and the parameters that go with it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from global_solver.errors import Location, ModelError, SteadyStateError, suggestion
from global_solver.language.calibration import Calibration
from global_solver.language.equations import Equations
from global_solver.language.outline import PARAMETER, SHOCK, VARIABLE
from global_solver.language.workspace import NoValue, Number, Value
from global_solver.model.equation import Equation
from global_solver.model.steady_state import (
    constant_values,
    find_steady_state,
    polish_steady_state,
    verify_steady_state,
)
from global_solver.model.symbols import Expr, at_steady_state, steady
from global_solver.model.tape import evaluate


def numbers(values: Mapping[str, Value], names: Iterable[str]) -> dict[str, float]:
    """The values of those names that have been assigned, all of which must be numbers."""
    found = {}
    for name in names:
        if isinstance(value := values.get(name), NoValue):
            raise SteadyStateError(f"'{name}' has no value. {value.reason}", value.location)
        if value is not None:
            found[name] = value.value
    return found


def known_parameters(calibration: Calibration) -> dict[str, float]:
    """The parameters that have a value, in the order of declaration."""
    values = calibration.workspace.parameters
    pairs = ((name, values.get(name)) for name in calibration.outline.names(PARAMETER))
    return {name: value.value for name, value in pairs if isinstance(value, Number)}


def require_parameters(calibration: Calibration, needed: Mapping[str, Location]) -> None:
    """Insist on a value for each parameter that the model uses."""
    for name, location in needed.items():
        value = calibration.workspace.parameters.get(name)
        if isinstance(value, Number):
            continue
        message = f"The parameter '{name}' has no value."
        way_out = f"Assign it in the file, or give it with --set {name}=VALUE."
        if isinstance(value, NoValue):
            raise ModelError(f"{message} {value.reason} {way_out}", value.location)
        for stray, place in calibration.matlab.assigned.items():
            if stray == name:
                way_out = f"Line {place.line} assigns it within MATLAB code; start a line with it."
            elif stray not in calibration.workspace.read and suggestion(stray, [name]):
                way_out = f"Line {place.line} assigns '{stray}', which is not declared."
        raise ModelError(f"{message} {way_out}", location)


def initial_values(calibration: Calibration) -> dict[str, float]:
    """Every variable as initval has it; zero if it is left out, as in Dynare."""
    variables = calibration.outline.names(VARIABLE)
    return dict.fromkeys(variables, 0.0) | numbers(calibration.initial, variables)


def with_hidden(
    values: Mapping[str, float], hidden: Mapping[str, Equation], constants: Mapping[Expr, float]
) -> dict[str, float]:
    """The values, followed by those that they imply for the hidden variables."""
    values = dict(values)
    for name, equation in hidden.items():
        point = {**constants, **{steady(n): x for n, x in values.items()}, steady(name): 0.0}
        values[name] = -evaluate(at_steady_state(equation.residual), point)
    return values


def solve_steady_state(
    calibration: Calibration,
    equations: Equations,
    hidden: Mapping[str, Equation],
    claimed: Mapping[str, Value] | None,
) -> dict[str, float]:
    """The verified steady state: the one `claimed`, or else one found from initval."""
    outline = calibration.outline
    variables, shocks = outline.names(VARIABLE), outline.names(SHOCK)
    parameters = known_parameters(calibration)
    if claimed is None:
        start = initial_values(calibration)
    else:
        unassigned = numbers(calibration.initial, (n for n in variables if n not in claimed))
        start = dict.fromkeys(variables, 0.0) | unassigned | numbers(claimed, variables)
    start = with_hidden(start, hidden, constant_values(parameters, {}, shocks))
    static = [*equations.static, *hidden.values()]
    constants = constant_values(parameters, start, shocks)
    if claimed is None:
        found = find_steady_state(static, start, constants)
    else:
        found = polish_steady_state(static, start, constants, _advice(calibration, claimed))
        if found != start:
            remark = "The steady state given is a little off, and was refined."
            calibration.notes.add(remark, static[0].location)
    if equations.static != equations.dynamic:
        complaint = "The steady state of the [static] equations does not fit the [dynamic] ones"
        verify_steady_state(
            equations.dynamic, constant_values(parameters, found, shocks), complaint
        )
    return found


def _advice(calibration: Calibration, claimed: Mapping[str, Value]) -> str:
    """The likely causes, should a steady state that was given turn out wrong."""
    outline, advice = calibration.outline, ""
    if missing := [name for name in outline.names(VARIABLE) if name not in claimed]:
        advice += f" No value is given for {', '.join(missing[:10])}."
    for block in outline.find("steady_state_model"):
        for name in (item.children[0] for item in block.tree.children[1:]):
            if name in calibration.workspace.given:
                advice += f" steady_state_model computes '{name}', which was set to another value."
    return advice
