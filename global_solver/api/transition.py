"""The way of an economy through changes that are announced, while its risk goes on."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.extrapolation import warn_if_far
from global_solver.api import transition_paths
from global_solver.api.forecast import FORECAST_BAND, FORECAST_PATHS, FORECAST_PERIODS, Forecast
from global_solver.api.inputs.announced_paths import announced_paths
from global_solver.api.measures.rivals import Names
from global_solver.api.measures.starts import starting_rows
from global_solver.api.solution import Solution
from global_solver.api.solving import solve
from global_solver.api.values import Simulation, Values
from global_solver.errors import AccuracyWarning, ConvergenceError, InputError
from global_solver.language.announced import about, announcement, final_model
from global_solver.model.announcement import Announcement
from global_solver.model.model import Model
from global_solver.runtime.workers import using_threads

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from global_solver.solvers.transition.rule import DatedRule


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """An economy from the day of an announcement on, with a decision rule for each period.

    Attributes
    ----------
    initial, final
        The solutions of the economy before the news, and of the one that lasts.
    paths
        What was announced, and each parameter that the file derives from it.
    start
        Where it sets out, as it was given.
    errors
        log10 of the mean equation error, in each announced period and in some later ones.
    """

    initial: Solution
    final: Solution
    paths: Values
    start: Any
    errors: Mapping[int, float]
    rule: DatedRule = field(kw_only=True)
    announced: Announcement = field(kw_only=True)

    def __repr__(self) -> str:
        change = f"{', '.join(self.paths)}; final from period {self.rule.periods} on"
        return f"<Transition of {self.initial.model.name}: {change}>"

    def simulate(
        self, periods: int | None = None, seed: int = 0, *, shocks: Any = None
    ) -> Simulation:
        """One path from period 0, under random shocks or given ones.

        Parameters
        ----------
        periods
            By default, until 40 after the final economy has begun, or as many as `shocks` has.
        shocks
            Surprises on top of what was announced, as for `Solution.simulate`. With `{}`, agents
            expect shocks and none comes.
        """
        path, doubt = transition_paths.simulated(self._journey, periods, seed, shocks)
        warn_if_far(doubt)
        return path

    def forecast(
        self,
        periods: int = FORECAST_PERIODS,
        *,
        paths: int = FORECAST_PATHS,
        band: float = FORECAST_BAND,
        seed: int = 0,
    ) -> Forecast:
        """Mean paths from period 0, with bands and probabilities, as for `Solution.forecast`."""
        found, doubt = transition_paths.forecast(self._journey, periods, paths, band, seed)
        warn_if_far(doubt)
        return found

    def plot_forecast(
        self, periods: int = FORECAST_PERIODS, *, variables: Names = None, **options: Any
    ) -> Figure:
        """`forecast` as a fan chart, beside the mean without the news. `options` go to it."""
        own = self.forecast(periods, **options)
        without = self.initial.forecast(periods, start=self.start, **options)
        return transition_paths.fan_chart(self.initial, own, without, variables)

    def starting_at(self, start: Any) -> Transition:
        """The same announcement from another `start`, on a domain that covers that way."""
        return _solved(self.initial, self.final, self.paths, start, self.announced)

    @property
    def _journey(self) -> transition_paths.Journey:
        return transition_paths.Journey(self.initial, self.start, self.rule, self.announced)


def transition(solution: Solution, paths: Mapping[str, Any], *, start: Any = None) -> Transition:
    """Solve for the way through changes that are announced in period 0, while risk goes on.

    Parameters
    ----------
    solution
        The global solution of the economy before the news. Its settings are used throughout.
    paths
        Equally long lists by the name of a parameter or of a shock, from period 0 on. The last
        value holds for ever. A shock's random innovations come on top of its path.
    start
        As for `Solution.forecast`: by default, the initial economy's stochastic steady state.

    Raises
    ------
    ConvergenceError
        If the final economy has no solution, or the errors on the way to it are large.

    Examples
    --------
    >>> news = transition(gs.solve(gs.load("growth")), {"e": [0, 0, 0.05, 0]})
    >>> news.simulate(4, shocks={})["a"].round(3).tolist()
    [0.0, 0.0, 0.05, 0.045]
    """
    if not (isinstance(solution, Solution) and solution.record and solution.settings):
        raise InputError("transition takes a global solution. Use gs.solve() first.")
    model = solution.local_model
    given = announced_paths(model, paths)
    starting_rows(solution, start, 0)  # a wrong start is refused before the work
    last = final_model(model, given)
    announced = announcement(last, given)
    final = solution if last is model else _final_solution(last, solution)
    return _solved(solution, final, _with_derived(given, announced, model), start, announced)


def _final_solution(model: Model, initial: Solution) -> Solution:
    assert initial.settings
    try:
        with about("In the final economy"):
            return solve(model, initial.settings)
    except ConvergenceError as error:
        raise ConvergenceError(
            f"The final economy was not solved. {error}", error.details
        ) from None


def _solved(
    initial: Solution, final: Solution, paths: Values, start: Any, announced: Announcement
) -> Transition:
    from global_solver.solvers.time_iteration.rule import GlobalRule  # which loads Numba
    from global_solver.solvers.transition.solve import solve_transition

    assert isinstance(final.rule, GlobalRule) and final.settings and final.record
    if final.model.states != initial.model.states:
        raise InputError("The final economy has other states than the initial one.")
    settings = replace(final.settings, quadrature=final.record.quadrature)
    with using_threads(None):
        way, doubt = solve_transition(
            announced, final.rule, starting_rows(initial, start, 0), settings
        )
    if doubt:
        warnings.warn(doubt, AccuracyWarning, stacklevel=3)
    return Transition(initial, final, paths, start, way.errors, rule=way.rule, announced=announced)


def _with_derived(given: dict[str, np.ndarray], announced: Announcement, before: Model) -> Values:
    """The paths, and those of the other parameters that differ from `before` at some time."""
    final, length = announced.final.parameters, len(next(iter(given.values())))
    dates = [*announced.dates, *[announced.last] * length][:length]
    every = {n: np.array([date.parameters.get(n, x) for date in dates]) for n, x in final.items()}
    moved = {n: path for n, path in every.items() if (path != before.parameters.get(n)).any()}
    return Values(given | moved)
