"""The targets and the free parameters of a calibration, checked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from global_solver.analysis.series import Paths
from global_solver.analysis.statistics import measure
from global_solver.api.inputs.data import read_observations
from global_solver.api.loading import named_numbers
from global_solver.errors import InputError, suggestion
from global_solver.estimation.observations import Observations
from global_solver.language.statistics import Formula, read_statistic
from global_solver.model.measurement import STDERR, Measurement, Size
from global_solver.model.model import Model
from global_solver.report.words.names import counted

_RANGES = {"frequency": (0, 1), "std": (0, math.inf), "corr": (-1, 1), "spell": (1, math.inf)}


@dataclass(frozen=True, eq=False)
class Question:
    """Statistics with their targets, and parameters with their starting values and bounds.

    `weights` multiply the squared misses. They are None if every target can be hit, or if `data`
    decide them.
    """

    texts: tuple[str, ...]
    targets: np.ndarray
    weights: np.ndarray | None
    data: Observations | None
    names: tuple[str, ...]
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(
        cls, model: Model, targets: Any, free: Any, weights: Any, data: Any, errors: Any
    ) -> Question:
        """From the arguments of `gs.calibrate`."""
        ranges = _free_parameters(model, free)
        if data is not None:
            wanted, observed = _data_targets(model, targets, data, errors)
        elif errors is not None:
            raise InputError("errors are those of the data's measurement, and no data are given.")
        else:
            wanted, observed = _given_targets(model, targets), None
        if len(wanted) < len(ranges):
            raise InputError(
                f"{counted(len(wanted), 'target')} cannot pin down {len(ranges)} parameters. "
                "Add a target, or free fewer."
            )
        if weights is None and not observed and len(wanted) > len(ranges):
            weights = {text: (target or 1.0) ** -2 for text, target in wanted.items()}
        start, lower, upper = np.transpose([*ranges.values()])
        goals, weights = np.array([*wanted.values()]), _weights(wanted, weights)
        weights = weights if len(wanted) > len(ranges) else None
        return cls(tuple(wanted), goals, weights, observed, tuple(ranges), start, lower, upper)

    @property
    def is_exact(self) -> bool:
        """Whether there are as many parameters as targets, which must then all be hit."""
        return len(self.texts) == len(self.names)

    def named(self, parameters: np.ndarray) -> dict[str, float]:
        """The values of the free parameters, by name."""
        return dict(zip(self.names, parameters.tolist(), strict=True))


def _free_parameters(model: Model, free: Any) -> dict[str, tuple[float, float, float]]:
    """The starting value and the two bounds of each."""
    names = [*free] if isinstance(free, Mapping) else _texts(free, "free", "names of parameters")
    if not names:
        raise InputError("free must name at least one parameter.")
    ranges = {}
    for name in names:
        start, *natural = _value_and_range(model, name)
        bounds = (free[name] if isinstance(free, Mapping) else None) or (None, None)
        is_pair = isinstance(bounds, list | tuple) and len(bounds) == 2
        if not (is_pair and all(isinstance(x, Real | None) for x in bounds)):
            raise InputError(f"The bounds of {name} must be (lower, upper), not {bounds!r:.60}.")
        lower, upper = (own if x is None else x for x, own in zip(bounds, natural, strict=True))
        if not lower < upper:
            raise InputError(f"The lower bound of {name} must be below the upper one.")
        ranges[name] = min(max(start, lower), upper), lower, upper
    return ranges


def _value_and_range(model: Model, name: Any) -> tuple[float, float, float]:
    """Of a parameter, or of a shock's `stderr e` or `corr e, u`."""
    if name in model.parameters:
        return model.parameters[name], -math.inf, math.inf
    size = Size.named(str(name))
    if not (size and set(size.names) <= set(model.shocks)):
        hint = suggestion(name, model.parameters)
        if name in model.shocks:
            hint = f" For the size of that shock, free '{STDERR} {name}'."
        raise InputError(f"The model has no parameter '{name}'.{hint}")
    first, second = map(model.shocks.index, size.pair)
    spreads = np.sqrt(np.diag(model.covariance))
    if size.kind == STDERR:
        return spreads[first] / (model.source.scale_shocks or 1.0), 0.0, math.inf
    return model.covariance[first, second] / (spreads[first] * spreads[second] or 1.0), -1.0, 1.0


def _given_targets(model: Model, targets: Any) -> dict[str, float]:
    if isinstance(targets, str | list | tuple):
        raise InputError("Each target needs a number, as in {'std(y)': 0.02}, or else give data.")
    wanted = named_numbers(targets, "targets")
    for text, target in wanted.items():
        formula = read_statistic(text, model, model.constraints)
        if term := formula.terms.get(formula.expr):
            least, most = _RANGES.get(term.kind, (-math.inf, math.inf))
            if not least <= target <= most:
                raise InputError(f"{text} lies from {least} to {most}, and cannot be {target:g}.")
    return wanted


def _data_targets(
    model: Model, targets: Any, data: Any, errors: Any
) -> tuple[dict[str, float], Observations]:
    """The value of each statistic in the data, and the series that those take."""
    if isinstance(targets, Mapping):
        raise InputError("With data, targets is a list of statistics, without their numbers.")
    texts = _texts(targets, "targets", "statistics")
    formulas = [read_statistic(text, model, model.constraints) for text in texts]
    observed = _observed(model, formulas, data, errors)
    paths = Paths(model, dict(zip(observed.names, observed.values.T[..., None], strict=True)))
    with np.errstate(all="ignore"):
        wanted = {formula.text: measure(formula, paths).value for formula in formulas}
    if missing := [text for text, value in wanted.items() if not math.isfinite(value)]:
        raise InputError(f"The data do not give {missing[0]}: they hold too few periods for it.")
    return wanted, observed


def _observed(model: Model, formulas: Sequence[Formula], data: Any, errors: Any) -> Observations:
    """The series that the statistics read, with the file's measurement errors or with `errors`."""
    for formula in formulas:
        if "rest" in formula.kinds or set(formula.names) - set(model.variables):
            raise InputError(f"Data do not show {formula.text}: use statistics of variables.")
    names = [n for n in model.variables if any(n in formula.names for formula in formulas)]
    own = model.measurement
    chosen = np.equal.outer(np.array(names, str), np.array(own.observed, str)).astype(float)
    covariance = tuple(map(tuple, chosen @ own.covariance @ chosen.T))
    needed = replace(model, measurement=Measurement(tuple(names), covariance, own.unmet))
    return read_observations(
        needed, data, None if errors is None else named_numbers(errors, "errors")
    )


def _weights(targets: Mapping[str, float], weights: Any) -> np.ndarray | None:
    if weights is None:
        return None
    given = named_numbers(weights, "weights")
    if given.keys() != targets.keys() or min(given.values()) <= 0:
        raise InputError(f"weights needs a positive number for each of {', '.join(targets)}.")
    return np.array([given[text] for text in targets])


def _texts(given: Any, argument: str, what: str) -> list[str]:
    texts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not (texts and all(isinstance(text, str) for text in texts)):
        raise InputError(f"{argument} must be a list of {what}, not {given!r:.60}.")
    if twice := [text for text in texts if texts.count(text) > 1]:
        raise InputError(f"In {argument}, '{twice[0]}' is given twice.")
    return list(map(str, texts))
