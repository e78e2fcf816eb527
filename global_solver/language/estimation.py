"""What a file says about its estimation. It is read only then, so it never costs a solve."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from global_solver.errors import Location, ModelError
from global_solver.language import keywords
from global_solver.language.calibration import Calibration
from global_solver.language.estimated import Estimated, EstimatedReader
from global_solver.language.estimation_options import (
    CHANGE_THE_POSTERIOR,
    EstimationOptions,
    read_options,
)
from global_solver.language.measurement import before_data
from global_solver.language.outline import PARAMETER, SHOCK, Outline
from global_solver.language.parameters import known_parameters
from global_solver.language.reader import calibration_of
from global_solver.language.shocks import lines_of, overwrites
from global_solver.language.statements import ASSIGNMENT, MATLAB, Statement
from global_solver.language.workspace import Number
from global_solver.model.measurement import Size
from global_solver.model.model import Source

_RESTRICTS = "It restricts the prior by what the model implies."
_UNMET = {
    "moment_calibration": _RESTRICTS,
    "irf_calibration": _RESTRICTS,
    "dsample": "Use the options first_obs and nobs.",
    "unit_root_vars": "Write the model without unit roots.",
}
_IN_MATLAB = re.compile(
    rf"(?:options_\.(?:{'|'.join(sorted(CHANGE_THE_POSTERIOR))})|estim_params_|bayestopt_)\b"
    r"(?=[^=]*=(?!=))|data(?= ?\( ?(?:$|(?:file|series|first_obs|last_obs|nobs|xls_\w+) ?=))"
    r"|.*\.prior(?= ?\()"
)


@dataclass(frozen=True)
class Specification:
    """What is estimated, and on which data.

    Attributes
    ----------
    use_calibration
        Whether the calibrated values are the start.
    calibrated
        The parameters to which the file gives a value.
    idle
        The shocks to which it gives no variance.
    """

    estimated: tuple[Estimated, ...]
    options: EstimationOptions
    use_calibration: bool
    calibrated: Mapping[str, float]
    idle: tuple[str, ...]


def read_specification(source: Source, folder: Path | None = None) -> Specification:
    """Read the estimation statements. Other files are looked for only if `folder` is given."""
    calibration = calibration_of(source, folder)
    outline = calibration.outline
    _refuse_unmet(outline, Path(source.file))
    _refuse_later_changes(calibration)
    reader = EstimatedReader(calibration.workspace)
    if not (estimated := reader.found):
        message = "Nothing is estimated: there is no estimated_params block before the estimation."
        raise ModelError(message, Location(source.file))
    if plain := [x for x in estimated if bool(x.prior) != bool(estimated[0].prior)]:
        raise ModelError(
            f"Only one of '{estimated[0].name}' and '{plain[0].name}' has a prior. Give every "
            "line one, or none for maximum likelihood.",
            plain[0].location,
        )
    commands = outline.find("estimation")
    if not commands and (others := outline.find("method_of_moments")):
        message = "method_of_moments is not run: `estimate` uses the likelihood."
        raise ModelError(f"{message} `calibrate` matches moments.", others[0].location)
    return Specification(
        tuple(_started(item, source.parameters) for item in estimated),
        read_options(commands[0]) if commands else EstimationOptions(),
        reader.use_calibration,
        known_parameters(calibration),
        tuple(name for name in outline.names(SHOCK) if not calibration.shocks.has_variance(name)),
    )


def derived_from(source: Source, starts: Mapping[str, float]) -> dict[str, float]:
    """The parameters that the file assigns from estimated ones, at the values that it gives them.

    Those that the steady state sets are left out. `starts` has a value for each estimated name.
    """
    varied = calibration_of(replace(source, parameters={**source.parameters, **starts}))
    of_steady_state = varied.closed_form({}).keys() & varied.outline.names(PARAMETER)
    if clash := sorted(_set_at_rest(varied.outline) & starts.keys()):
        message = f"'{clash[0]}' is estimated, but steady_state_model sets it."
        raise ModelError(message, varied.outline.declared_at[clash[0]])
    calibrated = known_parameters(calibration_of(source))
    return {
        name: calibrated[name]
        for name, value in varied.workspace.parameters.items()
        if name not in starts and name not in of_steady_state and name in calibrated
        if isinstance(value, Number) and not value.depends_on.isdisjoint(starts)
    }


def _set_at_rest(outline: Outline) -> set[str]:
    blocks = outline.find("steady_state_model")
    return {str(item.children[0]) for block in blocks for item in block.tree.children[1:]}


def _started(estimated: Estimated, given: Mapping[str, float]) -> Estimated:
    """A value that the user sets for an estimated name is its start."""
    values = {str(Size.named(name) or name): value for name, value in given.items()}
    start = values.get(estimated.name, math.nan)
    return estimated if math.isnan(start) else replace(estimated, start=start)


def _refuse_unmet(outline: Outline, file: Path) -> None:
    for statement in before_data(outline):
        if advice := _UNMET.get(statement.kind):
            raise ModelError(f"'{statement.kind}' cannot be honoured. {advice}", statement.location)
        if statement.kind == MATLAB and (found := _IN_MATLAB.match(statement.text)):
            raise ModelError(
                f"'{found[0]:.60}' cannot be honoured. Say it in estimated_params, or in the "
                "options of estimation.",
                statement.location,
            )
    if (restrictions := file.with_name(f"{file.stem}_prior_restrictions.m")).is_file():
        message = "This file cannot be honoured, since MATLAB code is not run. Move it away."
        raise ModelError(message, Location(str(restrictions)))


def _refuse_later_changes(calibration: Calibration) -> None:
    """The model is read up to the first command that solves it, which may not be `estimation`."""
    for statement in list(before_data(calibration.outline))[len(calibration.carried_out) :]:
        if _changes_model(statement, calibration.outline):
            solver = calibration.carried_out[-1]
            raise ModelError(
                f"This changes the model after line {solver.location.line}, where the file first "
                "solves it and its reading ends. Move it above that line.",
                statement.location,
            )


def _changes_model(statement: Statement, outline: Outline) -> bool:
    if statement.kind == "shocks":
        kinds = (outline.kinds.get(item.children[0]) for item in lines_of(statement))
        return overwrites(statement) or SHOCK in kinds
    if statement.kind == MATLAB:
        return bool(re.match(r"set_\w+_value\b|M_\.(params|Sigma_e)\b[^=]*=(?!=)", statement.text))
    return statement.kind in (ASSIGNMENT, keywords.LOAD)
