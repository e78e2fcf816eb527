"""Solving a model, globally or by perturbation."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from global_solver.api.inputs.chains import read_chains
from global_solver.api.inputs.presets import read_preset
from global_solver.api.loading import lack_of_risk
from global_solver.api.solution import Solution
from global_solver.errors import AccuracyWarning, InputError
from global_solver.language.recalibration import given_chains
from global_solver.model.chain import Chains
from global_solver.model.model import Model
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import checked
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.solvable import solvable
from global_solver.solvers.time_iteration.settings import GridSettings

if TYPE_CHECKING:
    from global_solver.solvers.time_iteration.record.progress import Observer


def solve(
    model: Model,
    grid: str | Path | GridSettings = "default",
    *,
    target_error: float | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    chains: Chains | str | Path | None = None,
    initial: Solution | None = None,
    threads: int | None = None,
    progress: Observer | None = None,
) -> Solution:
    """Solve the full nonlinear model by time iteration.

    Parameters
    ----------
    grid
        A preset (quick, default, fine, smolyak, chebyshev, spline), a TOML file, or settings.
    target_error
        Refine until log10 of the mean error is below this, and no further.
    bounds
        The range of some states, in levels, in place of the one found by simulation.
    chains
        More Markov chains, as for `gs.load`.
    initial
        A global solution of a nearby calibration, to start from.
    threads
        By default, one for each CPU that the process may use.
    progress
        Called after every iteration and every stage.

    Raises
    ------
    ConvergenceError
        If no usable solution is found. It names the kind of failure, and the tails that solve.

    Examples
    --------
    >>> solve(gs.load("growth"), target_error=-6).method
    'global'
    """
    from global_solver.api.global_solving import global_solution  # which loads Numba

    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, such as print, not {progress!r:.60}.")
    preset = read_preset(grid)
    settings = preset.settings if target_error is None else preset.settings.aiming_at(target_error)
    settings = replace(settings, bounds={**settings.bounds, **(bounds or {})})
    with using_threads(threads):
        model = solvable(given_chains(checked(model), {**preset.chains, **read_chains(chains)}))
        solution, remarks = global_solution(model, settings, initial, progress)
    assert solution.record
    doubts = lack_of_risk(model), *model.doubts, *remarks, *solution.record.warnings
    for message in filter(None, doubts):
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return solution


def perturb(model: Model, order: int = 2) -> Solution:
    """The Taylor approximation around the deterministic steady state, which ignores bounds.

    Examples
    --------
    >>> perturb(gs.load("zlb"), order=1)
    <Solution of zlb: order1>
    """
    method = f"order{order}"
    if method not in LOCAL_METHODS:
        orders = [name.removeprefix("order") for name in LOCAL_METHODS if name.startswith("order")]
        raise InputError(f"order must be one of {', '.join(orders)}, not {order!r}.")
    return Solution(method, LOCAL_METHODS[method](model))
