"""Estimating a model from its file's own statements."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from global_solver.api.estimate import Estimate
from global_solver.api.inputs.arguments import check_memory, whole_number
from global_solver.api.inputs.presets import read_preset
from global_solver.api.loading import load, source_of
from global_solver.batch.estimation.job import Estimation
from global_solver.batch.estimation.problem import Problem, pose
from global_solver.batch.run import named_methods
from global_solver.batch.signals import Stop, watching_signals
from global_solver.errors import AccuracyWarning, InputError, ModelError
from global_solver.estimation.posterior.unknowns import unknown_from
from global_solver.language.estimation import read_specification
from global_solver.language.notes import beside_estimation
from global_solver.model.derivatives import is_linear
from global_solver.model.measurement import STDERR, Size
from global_solver.model.model import Model
from global_solver.report.estimation_document import doubts
from global_solver.runtime.resources import user_path
from global_solver.runtime.workers import using_threads
from global_solver.solvers.time_iteration.settings import GridSettings

# R-hat needs several chains, and differential evolution two for each parameter.
_FEWEST_WALKERS = 8


def estimate(
    model: Model | str | Path,
    data: Any = None,
    *,
    draws: int | None = None,
    seed: int = 0,
    out: str | Path | None = None,
    method: str | Sequence[str] = "global",
    grid: str | Path | GridSettings = "default",
    derive: bool = False,
    walkers: int | None = None,
    threads: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Estimate:
    """Sample the posterior of a file's `estimated_params`, or without priors find their maximum.

    A result that cannot be relied on comes with an AccuracyWarning, and `converged` false.

    Parameters
    ----------
    model
        A Model, or the path of a file, in which the estimated parameters need no value.
    data
        A frame or a path, in place of the file's `datafile`. `first_obs` and `nobs` still apply.
    draws
        How many are kept after the warm-up. By default, as many as the chains need to mix.
    out
        A folder for the results, the report, and a checkpoint from which the same call goes on.
    method
        "global" or a local method, or several, as in "order1,global". The global one leads.
    grid
        As for `solve`.
    derive
        Whether parameters that the file assigns from estimated ones follow each draw. In Dynare
        they do not.
    walkers
        The number of chains. By default two for each parameter, and at least 8.
    threads
        How many processes share the draws. By default, one for each CPU. The result is the same.
    progress
        Called with a line of news at each phase, and every ten seconds.

    Examples
    --------
    >>> _ = (folder / "ar.mod").write_text('''
    ...     var y; varexo e; parameters mu; model; y = mu + e; end; shocks; var e = 1; end;
    ...     varobs y; estimated_params; mu, 0; end;''')
    >>> round(estimate(folder / "ar.mod", {"y": [1, 2, 6]}).parameters["mu"], 3)
    3.0
    """
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, such as print, not {progress!r:.60}.")
    folder = None if out is None else user_path(out)
    with using_threads(threads), watching_signals() if folder else nullcontext(Stop()) as stop:
        loaded = model if isinstance(model, Model) else load_with_starts(model)
        estimation = plan_estimation(
            loaded, data, method, grid, draws=draws, seed=seed, derive=derive, walkers=walkers
        )
        audience = _Caller(progress or (lambda _: None))
        found = estimation.perform(folder, stop, audience, resume=False, report=True)
    for doubt in doubts([each.findings for each in (*found.others.values(), found)]):
        warnings.warn(doubt, AccuracyWarning, stacklevel=2)
    return found


def plan_estimation(
    model: Model,
    data: Any,
    method: str | Sequence[str],
    grid: str | Path | GridSettings,
    *,
    draws: int | None,
    seed: int,
    derive: bool,
    walkers: int | None,
) -> Estimation:
    """An estimation from a user's choices, which are refused now rather than after the work."""
    methods, seed = named_methods(method), whole_number("The seed", seed, 0)
    problem = pose(model, data, read_preset(grid), seed, derive=derive)
    size = len(problem.unknowns.items)
    fewest = max(2 * size, _FEWEST_WALKERS)
    walkers = fewest if walkers is None else whole_number("The number of walkers", walkers, fewest)
    draws = None if draws is None else whole_number("The number of draws", draws, 2)
    check_memory("So many draws", 10 * size * max(draws or 0, walkers))
    _refuse_linear_options(problem, methods)
    return Estimation(problem, methods, draws, walkers)


def load_with_starts(
    model: str | Path, *, parameters: Mapping[str, float] | None = None, **options: Any
) -> Model:
    """As `load`, but what is estimated has its start wherever the file gives it no value."""
    if options.get("dynare") is None:
        source = source_of(model, parameters, options.get("defines"))
        specification = read_specification(source, Path(source.file).parent)
        idle = {str(Size(STDERR, (name,))) for name in specification.idle}
        starts = {
            item.name: unknown_from(item, specification, {}).start
            for item in specification.estimated
            if item.name in idle
            or not (item.name in specification.calibrated or Size.named(item.name))
        }
        parameters = {**starts, **source.parameters}
    loaded = load(model, parameters=parameters, **options)
    return replace(loaded, notes=beside_estimation(loaded.notes))


def _refuse_linear_options(problem: Problem, methods: tuple[str, ...]) -> None:
    """Refuse the options that have a meaning only at first order, on any other solution."""
    model, options = problem.model, problem.options
    is_first_order = model.has_normal_shocks and (methods == ("order1",) or is_linear(model))
    if options.lik_init == 2 and not is_first_order:
        raise ModelError(
            "'lik_init=2' can be honoured only at first order, since it starts far from where the "
            "economy goes. Without it, the filter starts from the model's long-run distribution.",
            options.location,
        )
    at_zero = np.allclose([model.steady_state[name] for name in model.measurement.observed], 0)
    if options.prefilter and not (at_zero and is_first_order):
        cause = "risk moves the mean" if at_zero else "the observed variables do not rest at zero"
        raise ModelError(
            f"'prefilter' cannot be honoured, since {cause}. Remove it, and let the model explain "
            "the data's means.",
            options.location,
        )


@dataclass(frozen=True)
class _Caller:
    """Tells a program what the command line would print."""

    progress: Callable[[str], None]

    def say(self, message: str) -> None:
        self.progress(message)

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=2)
