"""The steady state, from whichever source a file has."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from global_solver.errors import InputError, SteadyStateError, suggestion
from global_solver.language.calibration import Calibration
from global_solver.language.drift import drifting_equations, growing_level
from global_solver.language.equations import Equations
from global_solver.language.outline import PARAMETER, VARIABLE
from global_solver.language.parameters import known_parameters
from global_solver.language.symbolic import Scope
from global_solver.language.workspace import NoValue, Number, Value
from global_solver.model.equation import Equation
from global_solver.model.finite_steady_state import (
    ONLY_TERMS_ARE_SMALL,
    finite_steady_state,
    running_off,
)
from global_solver.model.model import Source
from global_solver.model.steady_state import (
    TOLERANCE,
    constant_values,
    failing,
    find_steady_state,
    free_variable,
    polish_steady_state,
    verify_steady_state,
)
from global_solver.model.symbols import Expr


def numbers(values: Mapping[str, Value], names: Iterable[str]) -> dict[str, float]:
    """The values of those names that have been assigned, all of which must be numbers."""
    found = {}
    for name in names:
        if isinstance(value := values.get(name), NoValue):
            message = f"'{name}' has no steady-state value. {value.reason}"
            raise SteadyStateError(message, value.location) from value
        if value is not None:
            found[name] = value.value
    return found


def starting_values(calibration: Calibration, claimed: Mapping[str, Value]) -> dict[str, float]:
    """Every variable as claimed, or else as initval has it, or else zero, as in Dynare."""
    variables = calibration.outline.names(VARIABLE)
    return dict.fromkeys(variables, 0.0) | numbers(calibration.initial | dict(claimed), variables)


def starting_point(
    calibration: Calibration, scope: Scope, claimed: Mapping[str, Value]
) -> dict[str, float]:
    """`starting_values`, and the values that the hidden variables have there."""
    parameters, shocks = known_parameters(calibration), scope.shocks
    start = starting_values(calibration, claimed)
    return start | scope.hidden_values(constant_values(parameters, start, shocks))


def claimed_steady_state(
    source: Source, calibration: Calibration, known: Mapping[str, float]
) -> dict[str, Value] | None:
    """What the user's function assigned, or what steady_state_model does from `known` values."""
    outline = calibration.outline
    if source.steady_state is None:
        return calibration.closed_form(known) if calibration.has_closed_form else None
    for name, value in source.steady_state.items():
        if outline.kinds.get(name) not in (VARIABLE, PARAMETER):
            raise InputError(
                f"The steady-state function returns '{name}', which is neither a variable nor a "
                f"parameter.{suggestion(name, outline.kinds)}"
            )
        if source.parameters.get(name, value) != value:
            raise InputError(f"'{name}' cannot be set: the steady-state function changes it.")
    return {name: Number(value) for name, value in source.steady_state.items()}


def solve_steady_state(
    calibration: Calibration,
    equations: Equations,
    scope: Scope,
    claimed: Mapping[str, Value] | None,
    tolerance: float,
) -> dict[str, float]:
    """The verified steady state: the one `claimed`, or else one found from initval."""
    parameters, shocks = known_parameters(calibration), scope.shocks
    start, hidden = starting_point(calibration, scope, claimed or {}), scope.hidden
    static = [*equations.static, *hidden.values()]
    constants = constant_values(parameters, start, shocks)
    if claimed is None:
        search = find_steady_state if calibration.outline.stored else finite_steady_state
        found = search(static, start, constants)
        if found != start and (name := free_variable(static, found, constants)):
            calibration.notes.add(
                f"The steady state is not unique: the equations leave '{name}' open at rest. This "
                "one is near the guess, and Dynare's search may end at another. To choose one, "
                "give it in steady_state_model.",
                static[0].location,
            )
    else:
        excused = _excused(calibration, static, start, constants)
        static = [equation for equation in static if equation not in excused]
        advice = _advice(calibration, claimed, static, constants)
        found = polish_steady_state(static, start, constants, advice, tolerance)
        vetted = tolerance == TOLERANCE and not calibration.outline.stored
        if vetted and (name := running_off(static, found, constants)):
            raise SteadyStateError(
                f"The steady state is wrong: '{name}' is not at rest at {found[name]:.6g}. "
                + ONLY_TERMS_ARE_SMALL,
                static[0].location,
            )
        if found != start:
            remark = "The steady state given is a little off, and was refined."
            calibration.notes.add(remark, equations.dynamic[0].location)
    if equations.static != equations.dynamic:
        complaint = "The steady state of the [static] equations does not fit the [dynamic] ones"
        constants = constant_values(parameters, found, shocks)
        excused = _excused(calibration, [*equations.dynamic, *hidden.values()], found, constants)
        verify_steady_state(
            [e for e in equations.dynamic if e not in excused],
            constants,
            complaint,
            tolerance=tolerance,
        )
    return found


def _excused(
    calibration: Calibration,
    equations: Sequence[Equation],
    point: Mapping[str, float],
    constants: Mapping[Expr, float],
) -> list[Equation]:
    """The equations that need not hold under steady(nocheck), and do not."""
    if not calibration.unchecked:
        return []
    excused = failing(drifting_equations(equations, point, constants), constants)
    for equation in excused:
        calibration.notes.add(
            f"Under nocheck, {equation.title} need not hold at rest: it concerns a level that "
            "drifts and feeds nothing back. As in Dynare, perturbation leaves the drift out.",
            equation.location,
        )
    return excused


def _advice(
    calibration: Calibration,
    claimed: Mapping[str, Value],
    static: Sequence[Equation],
    constants: Mapping[Expr, float],
) -> str:
    """The likely causes, should a steady state that was given turn out wrong."""
    outline, advice = calibration.outline, ""
    if missing := [name for name in outline.names(VARIABLE) if name not in claimed]:
        advice += f" No value is given for {', '.join(missing[:10])}."
    if calibration.unchecked and (
        name := growing_level(static, outline.names(VARIABLE), constants)
    ):
        advice += (
            f" '{name}' grows in proportion to itself, so it has no point of rest, even under "
            f"nocheck. Use logs: make log({name}) the variable, which only drifts."
        )
    elif calibration.unchecked:
        advice += " nocheck excuses only a level that drifts and feeds nothing back."
    for block in outline.find("steady_state_model") if calibration.has_closed_form else ():
        for name in (item.children[0] for item in block.tree.children[1:]):
            if name in calibration.workspace.given:
                advice += f" steady_state_model computes '{name}', which was set to another value."
    return advice
