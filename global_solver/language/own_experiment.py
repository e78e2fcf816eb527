"""A file's deterministic experiment, as paths and a start for a transition of its model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from global_solver.errors import ModelError
from global_solver.language.reader import calibration_of
from global_solver.language.steady_state import numbers
from global_solver.model.model import Model
from global_solver.model.symbols import at_steady_state, steady
from global_solver.model.tape import evaluate

# These change an experiment in ways that are not read.
_UNREAD = ("histval", "histval_file", "initval_file", "mshocks", "shock_paths")


class Experiment(NamedTuple):
    """Period 0 is Dynare's period 1, and the model is the economy that endval leads to.

    Attributes
    ----------
    shocks
        (periods, shocks): how far each is from where it will rest. The last row is zero.
    lags
        (states,): where the economy sets out.
    """

    shocks: np.ndarray
    lags: np.ndarray


def own_experiment(model: Model) -> Experiment | None:
    """The experiment of the model's file, or None if it has none.

    Raises
    ------
    ModelError
        If it has one that cannot be followed.
    """
    text = " ".join([model.source.text, *model.source.includes.values()]).lower()
    if "endval" not in text and "values" not in text:  # which saves reading it again
        return None
    calibration = calibration_of(model.source)
    found = calibration.foreseen
    if not (found.entries or found.before is not None or found.obstacle):
        return None
    unread = [s for s in calibration.carried_out if s.kind in _UNREAD or "learnt_in" in s.text]
    if unread:
        raise ModelError(f"This {unread[0].kind} is not read.", unread[0].location)
    if found.obstacle or model.discrete_shocks:
        raise ModelError(found.obstacle or "The model has Markov chains. Use gs.transition.")
    rest = dict.fromkeys(model.shocks, 0.0) | numbers(calibration.initial, model.shocks)
    shocks = np.zeros((max((entry.last for entry in found.entries), default=0) + 1, len(rest)))
    for shock, first, last, value in found.entries:
        shocks[first - 1 : last, model.shocks.index(shock)] = value - rest[shock]
    if found.before is None:
        return Experiment(shocks, model.steady_values[model.state_index])
    names = model.variables + model.shocks
    before = dict.fromkeys(names, 0.0) | numbers(found.before, names)
    point = model.constants | {steady(n): x - rest.get(n, 0.0) for n, x in before.items()}
    for auxiliary in model.auxiliaries:
        point[steady(auxiliary.name)] = evaluate(at_steady_state(auxiliary.definition), point)
    return Experiment(shocks, np.array([point[steady(name)] for name in model.states]))
