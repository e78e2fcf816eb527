"""One path of a solution, under random shocks or given ones."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from global_solver.analysis.extrapolation import far_outside
from global_solver.analysis.scenarios import scenario_path
from global_solver.analysis.simulation import draw_shocks, simulate_sample
from global_solver.api.local import local
from global_solver.api.shock_tables import shock_table
from global_solver.api.values import Simulation, Values, check_size, starting_lags, whole_number
from global_solver.errors import ConvergenceError, InputError
from global_solver.model.model import Model
from global_solver.model.policy import Policy

_RANDOM_PERIODS = 10_000
# An ergodic path may be far outside the domain in this share of its periods without a warning.
_RARE = 0.01


def simulated_path(
    rule: Policy,
    rest: Callable[[], np.ndarray],
    periods: Any,
    seed: Any,
    shocks: Any,
    start: Mapping[str, float] | None,
) -> tuple[Simulation, str | None]:
    """See `Solution.simulate`. The text, if any, says that the path leaves the rule's domain."""
    model, seed = rule.model, whole_number("seed", seed, 0)
    given = None if shocks is None else shock_table(model, shocks)
    length, ergodic = _length(model, periods, given), given is None and start is None
    if ergodic:
        burn_in = local(model).burn_in
        sample = simulate_sample(rule, draw_shocks(model, burn_in + length, 1, seed), burn_in)
        values, innovations = sample.values[:, 0], sample.shocks[:, 0]
    else:
        lags = starting_lags(model, start, rest)
        if given is None:
            innovations = draw_shocks(model, length, 1, seed, start=lags)[:, 0]
        else:
            innovations = np.pad(given, [(0, length - len(given)), (0, 0)])
        values = scenario_path(rule, lags, innovations)
    check_paths(rule, values)
    path = Simulation(Values.of(model.variables, values))
    path.shocks = Values.of(model.shocks, innovations)
    return path, far_outside(rule, values, tolerated=_RARE if ergodic else 0.0)


def check_paths(rule: Policy, paths: np.ndarray) -> None:
    """Refuse paths, with periods along the first axis, that break down."""
    whole = np.isfinite(paths).reshape(len(paths), -1).all(axis=1)
    if not whole.all():
        cause = getattr(rule, "failure", None)
        raise ConvergenceError(
            "The simulation reached a state where the solution has no values, after "
            f"{whole.argmin():,} of {len(whole):,} periods." + (f" {cause}." if cause else "")
        )


def _length(model: Model, periods: Any, given: np.ndarray | None) -> int:
    least = 0 if given is None else len(given)
    if periods is None and given is not None and not least:
        raise InputError("No shock is given, so say how many periods the path has.")
    length = (least or _RANDOM_PERIODS) if periods is None else whole_number("periods", periods, 1)
    if length < least:
        raise InputError(f"periods is {length}, but shocks are given for {least}.")
    check_size(model, f"{length:,} periods", length)
    return length
