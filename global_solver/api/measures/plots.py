"""The figures behind a Solution's `plot_` methods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from global_solver.analysis.episodes import AFTER, BAND, BEFORE
from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.simulation import PERIODS
from global_solver.api.measures.episodes import TooFewEpisodes, episodes, event_named
from global_solver.api.measures.far_states import accurately
from global_solver.api.measures.paths import IRF_BAND, own_scenario, responses, simulated_path
from global_solver.api.measures.rivals import Names, Rivals, Solutions, simulated_together
from global_solver.errors import InputError, suggestion
from global_solver.report.content.figure import Figure, Rule
from global_solver.report.figures.distributions import distribution_figure
from global_solver.report.figures.paths import path_panel, scenario_figure
from global_solver.report.figures.policies import policy_figure_along, policy_figures
from global_solver.report.figures.responses import response_panel
from global_solver.report.figures.solver import grid_figures
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    import matplotlib.figure

Result = TypeVar("Result")


def plot_policy(
    solution: Solved, variables: Names, along: str | None, against: Solutions
) -> matplotlib.figure.Figure:
    """See `Solution.plot_policy`."""
    rivals = Rivals.of(solution, against)
    simulated = rivals.simulated
    names = rivals.featured(variables, simulated)
    if along is None:
        figures = policy_figures(simulated, names)
        return drawn(
            figures, "The model has neither states nor shocks, so it has no policy to draw."
        )
    inputs, axis = solution.model.lag_names + solution.model.shocks, str(along).replace(" ", "")
    if axis not in inputs:
        hint = suggestion(f"{axis}(-1)" if axis in solution.model.variables else axis, inputs)
        raise InputError(f"along must be a lag or a shock of this model, not '{along}'.{hint}")
    return drawn([policy_figure_along(simulated, names, axis)])


def plot_irf(
    solution: Solved,
    shock: Any,
    size: Any,
    variables: Names,
    against: Solutions,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_irf`."""
    rivals = Rivals.of(solution, against)
    found = {
        label: accurately(
            each, partial(responses, shock=shock, size=size, **rivals.options_for(each, options))
        )
        for label, each in rivals.solutions.items()
    }
    means = {label: rivals.table(response) for label, response in found.items()}
    own, share = found[rivals.own], options.get("band", IRF_BAND)
    fan = rivals.fan(share, "paths", own.lower, own.upper)
    bands = {rivals.own: np.array([fan.lower, fan.upper])}
    panels = [
        response_panel(solution.model, rivals.origin, name, means, "", bands, fan.label)
        for name in rivals.featured(variables)
    ]
    return drawn([Figure("Responses", panels)])


def plot_distribution(
    solution: Solved, variables: Names, against: Solutions
) -> matplotlib.figure.Figure:
    """See `Solution.plot_distribution`."""
    rivals = Rivals.of(solution, against)
    names = rivals.featured(variables, rivals.simulated)
    return drawn([distribution_figure(rivals.simulated, names)])


def plot_episodes(
    solution: Solved,
    constraint: str | None,
    variables: Names,
    against: Solutions,
    same_windows: bool,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_episodes`. One of `against` that has too few episodes is left out."""
    rivals, event = Rivals.of(solution, against), event_named(solution, constraint)
    names, text = rivals.featured(variables), event if isinstance(event, str) else event.text
    asked = {"before": BEFORE, "after": AFTER, "band": BAND, "periods": PERIODS, "seed": 0}
    asked = {**asked, **options}
    own, medians = episodes(solution, text, **asked), {}
    for label, other in list(rivals.solutions.items())[:-1]:
        with suppress(TooFewEpisodes):
            found = own.counterfactual(other) if same_windows else episodes(other, text, **asked)
            medians[label] = rivals.table(found)
    medians[rivals.own] = rivals.table(own)
    fans = [rivals.fan(own.band, "episodes", own.lower, own.upper)]
    x_label = "periods since it began" + " to bind" * isinstance(event, str)
    frame, periods = (solution.model, rivals.origin), own.periods.tolist()
    panels = [path_panel(*frame, n, periods, x_label, medians, fans, Rule(x=0.0)) for n in names]
    return drawn([Figure("Episodes", panels)])


def plot_scenario(
    solution: Solved,
    shocks: Any,
    variables: Names,
    against: Solutions,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_scenario`."""
    rivals, paths = Rivals.of(solution, against), {}
    names = rivals.featured(variables)
    for label, each in rivals.solutions.items():
        given = own_scenario(each.model, options.get("periods")) if shocks is None else shocks
        path = accurately(
            each, partial(simulated_path, shocks=given, **rivals.options_for(each, options))
        )
        paths[label] = rivals.table(path)
    return drawn([scenario_figure(solution.model, rivals.origin, paths, names)])


def plot_grid(solution: Solved) -> matplotlib.figure.Figure:
    """See `Solution.plot_grid`."""
    figures = grid_figures(simulated_together({solution.method: solution}, 0))
    return drawn(figures, "Only the global solution of a model with states has a grid.")


def told(result: Result, doubt: str | None) -> Result:
    """A result, after the warning about it if there is one."""
    warn_if_far(doubt)
    return result


def drawn(figures: Sequence[Figure], otherwise: str = "") -> matplotlib.figure.Figure:
    """The first figure in matplotlib. If there is none, InputError says `otherwise`."""
    from global_solver.report.drawing.draw import draw  # matplotlib is slow to import

    if not figures:
        raise InputError(otherwise)
    return draw(figures[0])
