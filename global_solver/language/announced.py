"""Reading a model for each period of an announced path of its parameters and shocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from global_solver.errors import InputError, ModelError
from global_solver.language import keywords
from global_solver.language.calibration import RISE_IN, Calibration
from global_solver.language.outline import Outline
from global_solver.language.parameters import known_parameters
from global_solver.language.reader import calibrator
from global_solver.language.recalibration import read_again
from global_solver.model.announcement import Announcement, Date
from global_solver.model.model import Model


class _Values(NamedTuple):
    parameters: Mapping[str, float]
    covariance: np.ndarray


def final_model(model: Model, paths: Mapping[str, np.ndarray]) -> Model:
    """The model at the last value of each path. It is the same object if those are its own."""
    given, changes = model.source.parameters, {}
    for name, last in ((name, float(path[-1])) for name, path in paths.items()):
        if name not in model.shocks and last != model.parameters.get(name):
            changes[name] = last
        elif name in model.shocks and last:
            if model.source.dynare:
                raise InputError(f"Dynare's results fix where '{name}' rests, so it must end at 0.")
            changes[RISE_IN + name] = given.get(RISE_IN + name, 0.0) + last
    if not changes:
        return model
    held = {name: float(path[-1]) for name, path in paths.items() if name not in model.shocks}
    with about("In the final economy"):
        final = read_again(model, held | changes)
    _refuse_other_chains(final, model)
    return final


def announcement(final: Model, paths: Mapping[str, np.ndarray]) -> Announcement:
    """The periods before the `final` economy, from equally long paths of parameters and shocks."""
    names, table = list(paths), np.transpose([*paths.values()])
    periods = np.flatnonzero((table != table[-1]).any(axis=1)).max(initial=-1) + 1
    rows = [tuple(row) for row in table[:periods].tolist()]
    settings = {
        row: tuple(x for x in zip(names, row, strict=True) if x[0] not in final.shocks)
        for row in rows
    }
    values: dict[tuple[tuple[str, float], ...], _Values] = {}
    calibrate = calibrator(final.source)
    for period, setting in enumerate(map(settings.__getitem__, rows)):
        if setting not in values:
            with about(f"In period {period}"):
                values[setting] = _values_at(final, dict(setting), calibrate)
    changing = [
        name
        for name, last in final.parameters.items()
        if any(found.parameters.get(name, last) != last for found in values.values())
    ]
    dates = {}
    for row, setting in settings.items():
        beyond_last, found = dict(zip(names, row - table[-1], strict=True)), values[setting]
        shocks = np.array([beyond_last.get(name, 0.0) for name in final.shocks])
        own = {name: found.parameters.get(name, np.nan) for name in changing}
        dates[row] = Date(own, shocks, found.covariance)
    announced = Announcement(final, tuple(dates[row] for row in rows))
    if rows:
        _refuse_misdated(announced, calibrate({}).outline)
    return announced


@contextmanager
def about(economy: str) -> Iterator[None]:
    """Say in a ModelError which economy is at fault."""
    try:
        yield
    except ModelError as error:
        reason = str(error).removeprefix(f"{error.location}: ")
        raise type(error)(f"{economy}: {reason}", error.location) from None


def _values_at(
    final: Model,
    given: Mapping[str, float],
    calibrate: Callable[[Mapping[str, float]], Calibration],
) -> _Values:
    """All that derives from some parameters.

    An economy that will end needs no steady state, so the equations are read only where chains or
    values from outside the file rest on them.
    """
    source = final.source
    if all(final.parameters.get(name) == value for name, value in given.items()):
        return _Values(final.parameters, final.covariance)
    if final.discrete_shocks or source.dynare or source.steady_state is not None:
        model = read_again(final, given)
        _refuse_other_chains(model, final)
        return _Values(model.parameters, model.covariance)
    calibration = calibrate(given)
    calibration.adopt_parameters(calibration.closed_form({}))
    parameters = known_parameters(calibration)
    if missing := [name for name in _parameters_in_use(final) if name not in parameters]:
        raise ModelError(f"'{missing[0]}' has no value.", final.location)
    return _Values(parameters, source.scale_shocks**2 * calibration.shocks.covariance())


def _parameters_in_use(model: Model) -> list[str]:
    used = {symbol.name for eq in model.equations for symbol in eq.residual.free_symbols}
    return [name for name in model.parameters if name in used]


def _refuse_other_chains(model: Model, other: Model) -> None:
    for own, theirs in zip(model.discrete_shocks, other.discrete_shocks, strict=True):
        pairs = (
            (own.innovations, theirs.innovations),
            (own.chain.transition, theirs.chain.transition),
        )
        if not all(np.allclose(*pair, rtol=1e-12, atol=0) for pair in pairs):
            raise InputError(
                f"These paths change the Markov chain of '{own.name}', which must stay as it is."
            )


def _refuse_misdated(announced: Announcement, outline: Outline) -> None:
    """Refuse equations that were derived, by moving others through time, for a fixed economy."""
    final, planners = announced.final, outline.find(*keywords.PLANNERS)
    if planners and (announced.changing or planners[0].kind == "discretionary_policy"):
        raise InputError(
            "The planner's conditions are derived for an economy that does not change, so only a "
            "change that starts in period 0 can be announced. Under commitment, so can shocks."
        )
    for auxiliary in final.auxiliaries:
        for symbol in auxiliary.definition.free_symbols & announced.changing:
            raise InputError(
                f"'{symbol.name}' cannot follow a path: it is within a term that belongs to "
                "another period, such as a power of x(+2). Give that term a variable of its own."
            )
