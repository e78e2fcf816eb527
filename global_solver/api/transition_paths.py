"""A transition's paths: one of them, their distribution, and its figure."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.extrapolation import FAR_OUTSIDE, MAY_BE_OFF
from global_solver.analysis.forecast import paths_under
from global_solver.analysis.scenarios import AFTERMATH
from global_solver.analysis.simulation import Sample
from global_solver.api.forecast import Forecast, fans_of, forecast_arguments
from global_solver.api.inputs.arguments import whole_number
from global_solver.api.inputs.shock_tables import shock_columns, shock_table
from global_solver.api.measures.extrapolated import LARGE
from global_solver.api.measures.paths import (
    RARE,
    as_simulation,
    check_paths,
    from_today,
    path_length,
)
from global_solver.api.measures.plots import drawn
from global_solver.api.measures.rivals import Names, Rivals
from global_solver.api.measures.starts import starting_rows, starting_states
from global_solver.api.values import Simulation
from global_solver.errors import InputError
from global_solver.model.announcement import Announcement, with_values
from global_solver.model.symbols import parameter
from global_solver.report.content.figure import Figure
from global_solver.report.figures.paths import path_panel
from global_solver.runtime.workers import using_threads
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    import matplotlib.figure

    from global_solver.solvers.transition.rule import DatedRule

# Errors are measured at no more than this many points, so that a call stays quick.
_MOST_CHECKED = 50


@dataclass(frozen=True, eq=False)
class Journey:
    """A transition's rule, and the `start` in the `initial` economy from which it sets out."""

    initial: Solved
    start: Any
    rule: DatedRule
    announced: Announcement

    @property
    def lags(self) -> np.ndarray:
        """(rows, states). Ergodic ones are always those that the domain was made for."""
        return starting_rows(self.initial, self.start, 0)


def simulated(way: Journey, periods: Any, seed: Any, shocks: Any) -> tuple[Simulation, str | None]:
    """See `Transition.simulate`. The text, if any, says that the path leaves the domain."""
    rule, model, lags, seed = way.rule, way.rule.model, way.lags, whole_number("seed", seed, 0)
    if len(lags) > 1:
        raise InputError("simulate needs one state to start from. With many, use forecast.")
    columns = {} if shocks is None else shock_columns(model, shocks)
    given, today = max(map(len, columns.values()), default=0), starting_states(model, way.start)
    usual = max(given, rule.periods + AFTERMATH)
    length = path_length(model, usual if periods is None else periods, given)
    if shocks is None:
        innovations = rule.random_shocks(lags, length, seed, today)
    else:
        innovations = shock_table(model, from_today(model, today, columns), lags[0], length)[
            :, None
        ]
    with np.errstate(all="ignore"):
        sample = paths_under(rule, lags, innovations)
    check_paths(rule, sample.values)
    path = as_simulation(model, sample.values[:, 0], innovations[:, 0], shocks if given else None)
    return path, _doubt(rule, sample, tolerated=RARE if shocks is None else 0.0)


def forecast(way: Journey, *arguments: Any) -> tuple[Forecast, str | None]:
    """See `Transition.forecast`, whose `arguments` these are. The text is as for `simulated`."""
    rule, model, announced = way.rule, way.rule.model, way.announced
    periods, paths, band, seed = forecast_arguments(model, *arguments)
    with using_threads(None), np.errstate(all="ignore"):
        sample = rule.random_paths(
            way.lags, periods, paths, seed, starting_states(model, way.start)
        )
        check_paths(rule, sample.values)
        doubt = _doubt(rule, sample, tolerated=RARE)
    # A condition reads each period's own parameters, and the shocks with their announced parts.
    dates = [*announced.dates, *[announced.last] * periods][:periods]
    known = np.array([date.shocks for date in dates])[:, None]
    before = way.initial.model.parameters
    constants = {
        parameter(n): np.array([before.get(n, x), *(d.parameters.get(n, x) for d in dates)])[
            :, None
        ]
        for n, x in model.parameters.items()
    }
    by_period = with_values(model, constants, model.covariance)
    whole = replace(sample, shocks=sample.shocks + known)
    return Forecast.from_sample(rule, whole, band, by_period), doubt


def fan_chart(
    initial: Solved, own: Forecast, without: Forecast, variables: Names
) -> matplotlib.figure.Figure:
    """A transition's forecast and the mean `without` it, in the initial economy's units."""
    rivals = Rivals({"transition": initial})
    means = {"without the news": rivals.table(without), rivals.own: rivals.table(own)}
    frame, periods = (initial.model, rivals.origin), range(len(means[rivals.own]))
    fans, label = fans_of(rivals, own), "periods since the news"
    panels = [
        path_panel(*frame, n, periods, label, means, fans) for n in rivals.featured(variables)
    ]
    return drawn([Figure("Transition", panels)])


def _doubt(rule: DatedRule, sample: Sample, tolerated: float) -> str | None:
    """What to say if more than a `tolerated` share of the points are extrapolated, and far off."""
    from global_solver.solvers.transition.errors import errors_at  # which loads Numba

    with np.errstate(all="ignore"):
        outside = np.array([rule.at(t).outside_domain(x) for t, x in enumerate(sample.values)])
    if outside.mean() <= tolerated:
        return None
    points = np.argwhere(outside)[:: 1 + outside.sum() // _MOST_CHECKED]
    errors = np.concatenate(
        [errors_at(rule, t, sample.lags[t, [k]], sample.shocks[t, [k]]) for t, k in points]
    )
    if (errors > LARGE).mean() * outside.mean() <= tolerated:
        return None
    where = f"in period {points[errors.argmax(), 0]}, its equations are off by {errors.max():.1%}"
    return f"{FAR_OUTSIDE}: {where}. {MAY_BE_OFF}"
