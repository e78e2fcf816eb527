"""Reading `varobs` and the measurement errors. What cannot be read never costs the model."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from global_solver.errors import InputError, Location, ModelError
from global_solver.language.outline import SHOCK, VARIABLE, Outline
from global_solver.language.shocks import Shocks, lines_of, overwrites
from global_solver.language.statements import MATLAB, Statement
from global_solver.model.measurement import CORR, Measurement, Size

# The commands that take a model to data. What follows the first of them does not count.
DATA_COMMANDS = ("estimation", "calib_smoother", "method_of_moments")
_UNMET = {
    "observation_trends": "Take the trend out of the data, or observe growth rates.",
    "heteroskedastic_shocks": "Shocks keep their size. A rate at its floor needs no special care.",
    "filter_initial_state": "The filter starts from the model's own long-run distribution.",
    "varexobs": "Observe a variable that equals the shock.",
}
_SETS_ERRORS = re.compile(r"M_\.H\b[^=]*=(?!=)")
_CONDITION = re.compile(r"(?:if|for|while|switch)\b")


def split_sizes(
    outline: Outline, given: Mapping[str, float]
) -> tuple[dict[str, float], dict[Size, float]]:
    """The user's values of parameters, and those of standard deviations and correlations."""
    parameters, sizes = {}, {}
    for name, value in given.items():
        if not (size := Size.named(name)):
            parameters[name] = value
            continue
        require_size(outline, size, Location(outline.file))
        if not (-1 <= value <= 1 if size.kind == CORR else value >= 0):
            raise InputError(f"'{size}' cannot be {value:g}.")
        sizes[size] = value
    return parameters, sizes


def require_size(outline: Outline, size: Size, location: Location) -> None:
    """Raise ModelError unless a size is of shocks alone, or of observed variables alone."""
    kinds = {outline.kinds[outline.require(n, (SHOCK, VARIABLE), location)] for n in size.names}
    if len(kinds) > 1 or len(set(size.names)) < len(size.names):
        raise ModelError(f"'{size}' must link two shocks, or two observed variables.", location)
    if kinds == {VARIABLE} and not set(size.names) <= set(_observed(outline)):
        raise ModelError(f"'{size}' is of a measurement error, but not of varobs.", location)


def read_measurement(outline: Outline, shocks: Shocks, carried_out: list[Statement]) -> Measurement:
    """The measurement equation, or why there is none. The statements `carried_out` are read."""
    observed: tuple[str, ...] = ()
    try:
        observed = _observed(outline)
        _refuse_unmet(outline)
        _read_later_errors(outline, shocks, carried_out)
        if strangers := sorted(shocks.errors.names - set(observed)):
            message = f"A measurement error involves '{strangers[0]}', which varobs does not list."
            raise ModelError(message, outline.declared_at[strangers[0]])
        return Measurement(observed, tuple(map(tuple, shocks.errors.matrix(observed).tolist())))
    except InputError as fault:
        return Measurement(observed, ((0.0,) * len(observed),) * len(observed), str(fault))


def before_data(outline: Outline) -> Iterator[Statement]:
    """The statements up to the first command that takes the model to data."""
    for statement in outline.statements:
        if statement.kind in DATA_COMMANDS:
            return
        yield statement


def _observed(outline: Outline) -> tuple[str, ...]:
    names: list[str] = []
    for number, statement in enumerate(outline.find("varobs")):
        if number:
            raise ModelError("A file may have only one varobs statement.", statement.location)
        for name in re.findall(r"[^\s,;]+", statement.text)[1:]:
            if name in names:
                raise ModelError(f"varobs lists '{name}' twice.", statement.location)
            names.append(outline.require(name, (VARIABLE,), statement.location))
    return tuple(names)


def _refuse_unmet(outline: Outline) -> None:
    for statement in before_data(outline):
        if advice := _UNMET.get(statement.kind):
            raise ModelError(f"'{statement.kind}' cannot be honoured. {advice}", statement.location)
        if statement.kind == MATLAB and _SETS_ERRORS.match(statement.text):
            message = "MATLAB code sets the measurement errors. Give them in a shocks block."
            raise ModelError(message, statement.location)


def _read_later_errors(outline: Outline, shocks: Shocks, carried_out: list[Statement]) -> None:
    """Files often solve the model first, and only then say how it is measured."""
    conditional = False
    for statement in list(before_data(outline))[len(carried_out) :]:
        conditional |= statement.kind == MATLAB and bool(_CONDITION.match(statement.text))
        if statement.kind != "shocks":
            continue
        if overwrites(statement):
            shocks.errors.entries.clear()
        for item in lines_of(statement):
            if item.data == "path" or VARIABLE not in map(outline.kinds.get, item.children[:-1]):
                continue
            if conditional or any(item.find_data("name")):
                raise ModelError(
                    "This measurement error depends on what follows the first command that solves "
                    "the model, which is not read. Move it above that command.",
                    statement.locate(item),
                )
            shocks.read_error(statement, item, {})
