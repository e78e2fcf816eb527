"""Reasons to doubt a solution that was found."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from global_solver.analysis.simulation import burn_in_periods, draw_shocks, simulate_sample
from global_solver.solvers.time_iteration.nodes.cloud import PATHS
from global_solver.solvers.time_iteration.plan import (
    LARGE,
    WELL_BEYOND,
    finer_grids_failed,
    still_moving,
)
from global_solver.solvers.time_iteration.search import Search
from global_solver.solvers.time_iteration.stage import Stage
from global_solver.solvers.time_iteration.today.policy import GlobalPolicy

# As long as the simulation from which moments are reported.
_PERIODS = 2000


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


def _breakdowns(search: Search) -> Iterator[str]:
    """A stage's own simulation is short. Where a box has failed, a long one is worth its time."""
    stage = search.stage(-1)
    fit, policy = stage.expectations, stage.policy.rough
    if not (fit.habitat or fit.fitted or any(found.failed for found in search.history)):
        return
    burn_in = burn_in_periods(stage.problem.system.first.persistence)
    shocks = draw_shocks(policy.model, burn_in + _PERIODS, PATHS, 0, explore=True)
    failed = policy.failed(simulate_sample(policy, shocks, 1).values)
    if lost := failed.any(axis=0).sum():
        yield (
            f"The solution of the {stage.problem.name} has no value in some rare states, which "
            f"{lost} of {PATHS} paths reach within {len(failed):,} periods. Moments leave such "
            "paths out, and may depend on those tails."
        )


def doubts(search: Search) -> Iterator[str]:
    """About the stage that a search has finished."""
    stage, settings, source = search.stage(-1), search.settings, search.history[-1].plan.source
    name, target = stage.problem.name, settings.target_error
    assert source is not None
    yield from _breakdowns(search)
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
            f"The {name} reached a mean error of about {stage.error:.1f} (log10) with "
            f"{stage.nodes} nodes, short of the target of {target:g}."
        )
