"""The figures behind a Solution's `plot_` methods."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from global_solver.analysis.episodes import AFTER, BAND, BEFORE
from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.simulation import PERIODS
from global_solver.api.measures.long_run import TooFewEpisodes, constraint_named, episode_of
from global_solver.api.measures.paths import own_scenario, responses, simulated_path
from global_solver.errors import InputError, suggestion
from global_solver.model.equation import distinct
from global_solver.report.content.figure import Figure
from global_solver.report.figures.distributions import distribution_figure
from global_solver.report.figures.paths import episode_figure, scenario_figure
from global_solver.report.figures.policies import policy_figure_along, policy_figures
from global_solver.report.figures.responses import response_panel
from global_solver.report.figures.simulated import PERIODS as FIGURE_PERIODS
from global_solver.report.figures.simulated import Simulated
from global_solver.report.figures.solver import grid_figures
from global_solver.solvers.local import local
from global_solver.solvers.solved import Solved, resting_point_if_any

if TYPE_CHECKING:
    import matplotlib.figure

Result = TypeVar("Result")
Names = str | Sequence[str] | None
Solutions = Solved | Sequence[Solved]


def simulated_together(solutions: Mapping[str, Solved], seed: int) -> Simulated:
    """The short simulation from which the figures of some solutions are drawn."""
    main = solutions.get("global", list(solutions.values())[-1])
    horizon = local(main.model).horizon(main.rule, FIGURE_PERIODS)
    rules = {method: solution.rule for method, solution in solutions.items()}
    stationaries = {m: local(rule.model).stationary_under(rule) for m, rule in rules.items()}
    resting = cache(lambda method: resting_point_if_any(solutions[method]))
    return Simulated.of(rules, stationaries, resting, horizon, seed)


def plot_policy(
    solution: Solved, variables: Names, along: str | None, against: Solutions
) -> matplotlib.figure.Figure:
    """See `Solution.plot_policy`."""
    solutions = _by_method(solution, against)
    simulated = simulated_together(solutions, 0)
    names = chosen_variables(solution, variables) or simulated.featured()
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
    shock: str,
    size: float | None,
    variables: Names,
    against: Solutions,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_irf`."""
    solutions, model = _by_method(solution, against), solution.model
    found = {m: _told(*responses(each, shock, size, **options)) for m, each in solutions.items()}
    means = {method: np.array([*response.values()]).T for method, response in found.items()}
    own = list(solutions)[-1]
    band = np.array([[*edge.values()] for edge in (found[own].lower, found[own].upper)])
    names, origin = _frame(solution, variables)
    bands = {own: band.transpose(0, 2, 1)}
    panels = [response_panel(model, origin, name, means, bands=bands) for name in names]
    return drawn([Figure(f"Responses to {shock}", panels)])


def plot_distribution(
    solution: Solved, variables: Names, against: Solutions
) -> matplotlib.figure.Figure:
    """See `Solution.plot_distribution`."""
    simulated = simulated_together(_by_method(solution, against), 0)
    names = chosen_variables(solution, variables) or simulated.featured()
    return drawn([distribution_figure(simulated, names)])


def plot_episodes(
    solution: Solved,
    constraint: str | None,
    variables: Names,
    against: Solutions,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_episodes`. One of `against` that has too few episodes is left out."""
    solutions, name = _by_method(solution, against), constraint_named(solution.model, constraint)
    names, origin = _frame(solution, variables)
    asked = {"before": BEFORE, "after": AFTER, "band": BAND, "periods": PERIODS, "seed": 0}
    asked = {**asked, **options}
    *others, own = solutions
    typical, found = episode_of(solution, name, **asked), {}
    for method in others:
        with suppress(TooFewEpisodes):
            found[method] = episode_of(solutions[method], name, **asked)
    found[own] = typical
    return drawn([episode_figure(solution.model, origin, name, found, own, names, asked["band"])])


def plot_scenario(
    solution: Solved,
    shocks: Any,
    variables: Names,
    against: Solutions,
    options: Mapping[str, Any],
) -> matplotlib.figure.Figure:
    """See `Solution.plot_scenario`."""
    names, origin = _frame(solution, variables)
    paths = {}
    for method, each in _by_method(solution, against).items():
        given = own_scenario(each.model, options.get("periods")) if shocks is None else shocks
        path = _told(*simulated_path(each, shocks=given, **options))
        paths[method] = np.transpose([*path.values()])
    return drawn([scenario_figure(solution.model, origin, paths, names)])


def plot_grid(solution: Solved) -> matplotlib.figure.Figure:
    """See `Solution.plot_grid`."""
    figures = grid_figures(simulated_together({solution.method: solution}, 0))
    return drawn(figures, "Only the global solution of a model with states has a grid.")


def _told(result: Result, doubt: str | None) -> Result:
    warn_if_far(doubt)
    return result


def _by_method(solution: Solved, against: Solutions) -> dict[str, Solved]:
    """The solutions under distinct names, with the one that was asked last."""
    others = list(against) if isinstance(against, list | tuple) else [against]
    solutions = [other for other in others if isinstance(other, Solved)]
    if len(solutions) < len(others):
        raise InputError("against must be a solution, or a list of solutions.")
    shape = solution.model.all_variables, solution.model.states, solution.model.shocks
    if any((s.model.all_variables, s.model.states, s.model.shocks) != shape for s in solutions):
        raise InputError("Solutions can share a figure only if their models have the same names.")
    own, *names = distinct([each.method for each in (solution, *solutions)])
    return dict(zip(names, solutions, strict=True)) | {own: solution}


def _frame(solution: Solved, variables: Names) -> tuple[list[str], np.ndarray]:
    """The variables to draw, and the origin of their deviations. Either may take a simulation."""
    names = chosen_variables(solution, variables)
    if names and not solution.model.no_steady_state:
        return names, solution.model.steady_values
    simulated = simulated_together({solution.method: solution}, 0)
    return names or simulated.featured(), simulated.origin


def chosen_variables(solution: Solved, variables: Names) -> list[str]:
    """The variables that were asked for, if any were."""
    if variables is None:
        return []
    names: list[Any] = (
        list(variables) if isinstance(variables, list | tuple | np.ndarray) else [variables]
    )
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError("variables must be a name, or a list of names.")
    known = solution.model.variables
    for name in names:
        if name not in known:
            raise InputError(f"The model has no variable '{name}'." + suggestion(name, known))
    return names


def drawn(figures: Sequence[Figure], otherwise: str = "") -> matplotlib.figure.Figure:
    """The first figure in matplotlib. If there is none, InputError says `otherwise`."""
    from global_solver.report.drawing.draw import draw  # matplotlib is slow to import

    if not figures:
        raise InputError(otherwise)
    return draw(figures[0])
