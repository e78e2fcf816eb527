"""Reasons to doubt a solution that was found."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from global_solver.analysis.simulation import Sample, burn_in_periods, ergodic_sample
from global_solver.solvers.time_iteration.plan import (
    LARGE,
    WELL_BEYOND,
    finer_grids_failed,
    still_moving,
)
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy


def undefined_reports(policy: GlobalPolicy, stage: Stage) -> Iterator[str]:
    """About the reported variables that have no value in some periods of the last stage."""
    sample, formulas, model = stage.sample, policy.reports.formulas, policy.model
    policy.reports.fill_in(values := sample.values.copy(), sample.lags[0], sample.shocks)
    values = values[len(values) // 10 :]  # their lags are unknown at first
    values = values[~stage.policy.failed(values)]
    for name, (equation, _) in formulas.items():
        if share := np.isnan(values[:, model.all_variables.index(name)]).mean():
            yield (
                f"{name} has no value in {100 * share:.2g}% of periods, where {equation.title} "
                f"({equation.location}) leaves its domain. It is only reported, so the rest of the "
                "solution is unaffected."
            )


def _burn_in(stage: Stage) -> int:
    return burn_in_periods(stage.problem.system.first.persistence)


def _long_sample(search: Search) -> Sample | None:
    """A stage's own simulation is short. Where a box has failed, a long one is worth its time."""
    stage = search.stage(-1)
    fit, burn_in = stage.expectations, _burn_in(stage)
    troubled = fit.habitat or fit.fitted or any(found.failed for found in search.history)
    return ergodic_sample(stage.policy.rough, 0, burn_in, explore=True) if troubled else None


def in_the_long_run(stage: Stage, sample: Sample) -> Iterator[str]:
    """About what a long `sample` shows, and the stage's own did not."""
    (periods, paths), name = sample.lags.shape[:2], stage.problem.name
    if lost := stage.policy.failed(sample.values).any(axis=0).sum():
        periods += _burn_in(stage)
        yield (
            f"The solution of the {name} has no value in some rare states, which {lost} of {paths} "
            f"paths reach within {periods:,} periods. Moments leave such paths out, and may depend "
            "on those tails."
        )
    elif stage.error + WELL_BEYOND < (error := stage.errors_in(sample)[0]) and error > LARGE:
        yield (
            f"The errors of the {name} are large in some rare states: in a long simulation, log10 "
            f"of their mean is about {error:.1f}. Moments may depend on those tails."
        )


def doubts(search: Search) -> Iterator[str]:
    """About the stage that a search has finished."""
    stage, settings, source = search.stage(-1), search.settings, search.history[-1].plan.source
    name, target = stage.problem.name, settings.target_error
    assert source is not None
    if sample := _long_sample(search):
        yield from in_the_long_run(stage, sample)
    if stage.expectations.fitted and not stage.problem.earlier.systems:
        yield (
            f"The {name} did not converge on a box of {settings.width:g} standard deviations, and "
            "is fitted where a simulation goes. Results may depend on the tails that this leaves "
            "out."
        )
    if finer_grids_failed(search.history, source) and stage.error > target - WELL_BEYOND:
        yield (
            f"Other grids for the {name} did not converge. The calibration may be close to "
            "the edge where an equilibrium stops existing, and results there depend on how "
            "far the tails of the shocks are followed."
        )
    if stage.scouts_matter and stage.error > target:
        yield (
            f"Prices in the {name} depend on states that the economy seldom visits, where the mean "
            f"error is about {stage.error:.1f} (log10). They may depend on where the domain ends."
        )
    elif (moved := still_moving(search.history, source, settings)) > 10 ** (LARGE + 2):
        yield (
            f"Prices in the {name} depend on where the domain ends: expectations still moved by "
            f"{moved:.0%} with the last change of nodes."
        )
    elif stage.error > LARGE:
        yield (
            f"The errors of the {name} are large: log10 of their mean is about "
            f"{stage.error:.1f}. Do not rely on this solution; try a finer grid."
        )
    elif stage.error > target and not settings.fixed_size:
        yield (
            f"The {name} reached a mean error of about {stage.error:.2f} (log10) with "
            f"{stage.nodes} nodes, short of the target of {target:g}."
        )
