"""The results of smoothing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.series import Paths
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import binding_periods, constraints_of
from global_solver.api.dates import continued, position_of
from global_solver.api.forecast import FORECAST_PERIODS, Forecast, forecast_from
from global_solver.api.likelihood import Likelihood, check_solution
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.api.measures.paths import RARE, as_rows, check_paths
from global_solver.api.measures.plots import drawn
from global_solver.api.measures.rivals import chosen_variables
from global_solver.api.solution import Solution
from global_solver.api.values import Dated, Row, Values
from global_solver.estimation.observations import Observations
from global_solver.estimation.smoothing import Histories
from global_solver.language.quantities import read_condition
from global_solver.model.chain_states import states_at, written_shocks
from global_solver.report.content.figure import Figure
from global_solver.report.figures.smoothed import History
from global_solver.runtime.workers import using_threads
from global_solver.solvers.solved import resting_point_if_any

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas

INITIAL = "initial state"


class Banded(Dated):
    """Mean paths by name. `lower` and `upper` bound the central share of the draws at each date."""

    lower: Dated
    upper: Dated

    def fill_in(self, draws: np.ndarray, band: float, dates: pandas.Index) -> None:
        """Set the dates, and the bands from draws (periods, paths, names)."""
        ends = np.quantile(draws, [(1 - band) / 2, (1 + band) / 2], axis=1)
        self.dates = dates
        self.lower, self.upper = (_dated(Values.of(list(self), end), dates) for end in ends)


class Decomposition(Values):
    """For each variable, dated paths by shock, and one for the "initial state".

    They add up to the variable's distance from `rest`, its stochastic steady state.
    """

    rest: Values

    def to_pandas(self) -> pandas.DataFrame:
        """A column for each pair of variable and part."""
        import pandas

        return pandas.concat({name: parts.to_pandas() for name, parts in self.items()}, axis=1)


class Smoothed(Banded):
    """The mean path of every variable, given all the data, with its `dates` and its band.

    Attributes
    ----------
    shocks
        The same for the innovations.
    solution
        The one that was used: the one given, or else that solved again on a wider domain.
    likelihood
        Of the data. None for a counterfactual.
    """

    shocks: Banded
    solution: Solution
    likelihood: Likelihood | None
    band: float
    _histories: Histories
    _data: Observations

    @classmethod
    def from_histories(
        cls, histories: Histories, data: Observations, band: float, likelihood: Likelihood | None
    ) -> Smoothed:
        """Summarise equally likely paths."""
        solution, model = histories.solution, histories.solution.model
        assert isinstance(solution, Solution)
        with np.errstate(all="ignore"):
            values, shocks = histories.sample.values, written_shocks(model, histories.shocks)
            check_paths(solution.rule, values)
            result = cls(Values.of(model.variables, values.mean(axis=1)))
            result.fill_in(values, band, data.dates)
        result.shocks = Banded(Values.of(model.shocks, shocks.mean(axis=1)))
        result.shocks.fill_in(shocks, band, data.dates)
        result.solution, result.likelihood, result.band = solution, likelihood, band
        result._histories, result._data = histories, data
        return result

    @cached_property
    def binding(self) -> Dated:
        """The probability that each constraint binds, by its name and by date."""
        rule, sample = self.solution.rule, self._histories.sample
        shares = {
            constraint.name: binding_periods(rule.model, sample, constraint).mean(axis=1)
            for constraint in constraints_of(rule)
        }
        return _dated(shares, self._data.dates)

    @cached_property
    def regimes(self) -> Values:
        """For each chain, the probability of each of its states, by date."""
        model, chains = self.solution.model, {}
        visited = states_at(model, self._histories.sample.values[..., model.state_index])
        for own in model.discrete_shocks:
            shares = {s: (visited[own.name] == k).mean(axis=1) for k, s in enumerate(own.labels)}
            chains[own.name] = _dated(shares, self._data.dates)
        return Values(chains)

    def probability(self, condition: str) -> np.ndarray:
        """Compute the probability at each date of a condition, such as "r <= 1 and y < y(-1)"."""
        rule = self.solution.rule
        quantity = read_condition(condition, rule.model, constraints_of(rule))
        return np.asarray(
            Paths.of(rule.model, self._histories.sample).series(quantity).mean(axis=1)
        )

    def at(self, when: Any) -> Row:
        """Give draws of all variables at a date, or at a period counted from 0, for `start=`."""
        values = self._histories.sample.values
        return Row.in_model(self.solution.model, values[position_of(when, self.dates, len(values))])

    def forecast(self, periods: int = FORECAST_PERIODS, **options: Any) -> Forecast:
        """Forecast from the end of the data. `options` are `paths`, `band` and `seed`."""
        values = self._histories.sample.values
        lags = values[-1][:, self.solution.model.state_index]
        found, doubt = forecast_from(self.solution, lags, periods, **options)
        warn_if_far(doubt)
        found.dates = continued(self._data.dates, len(values) + int(periods))[len(values) :]
        return found

    def counterfactual(self, other: Solution) -> Smoothed:
        """Run the same history under another solution: the same first lags, and the same shocks."""
        check_solution(other)
        with using_threads(None), np.errstate(all="ignore"):
            histories = self._histories.under(other)
            found = Smoothed.from_histories(histories, self._data, self.band, None)
            warn_if_far(_doubt(other, histories.sample))
        return found

    def decomposition(self) -> Decomposition:
        """Split each variable's distance from rest among the shocks and the initial state.

        Shocks interact, and each gets its Shapley value: the change that it makes when it is
        switched on, averaged over the orders in which that can be done.
        """
        solution, model, doubts = self.solution, self.solution.model, []

        def check(sample: Sample) -> None:
            check_paths(solution.rule, sample.values)
            doubts.append(_doubt(solution, sample))

        with using_threads(None), np.errstate(all="ignore"):
            without, parts = self._histories.contributions(check)
            rest = resting_point_if_any(solution)
        warn_if_far(next(filter(None, doubts), None))
        rest = np.where(np.isnan(rest), model.steady_values, rest)
        parts = np.concatenate([parts, [without - rest]]).transpose(2, 1, 0)
        found = Decomposition(
            (name, _dated(Values.of([*model.shocks, INITIAL], own), self._data.dates))
            for name, own in zip(model.variables, parts, strict=False)
        )
        found.rest = Values.of(model.variables, rest)
        return found

    def plot(
        self, variables: str | Sequence[str] | None = None, *, against: Smoothed | None = None
    ) -> matplotlib.figure.Figure:
        """Draw paths with their bands and data, and those of a counterfactual to set `against`."""
        names = chosen_variables(self.solution, variables) or self._data.names
        return drawn([self._drawing().paths_figure(self, names, against)])

    def figures(self, decomposition: Decomposition | None = None) -> list[Figure]:
        """Make a report's figures: the fit, the shocks, any probabilities and the decomposition."""
        history, names = self._drawing(), self._data.names
        parts = self.decomposition() if decomposition is None else decomposition
        return [
            history.paths_figure(self, names),
            history.shocks_figure(self.shocks),
            *history.probability_figures(self.binding, self.regimes),
            history.decomposition_figure({name: parts[name] for name in names}),
        ]

    def _drawing(self) -> History:
        return History(self.solution, self._data, self.band)


def _dated(paths: Any, dates: pandas.Index) -> Dated:
    found = Dated(paths)
    found.dates = dates
    return found


def _doubt(solution: Solution, sample: Sample) -> str | None:
    return doubt_about(solution, as_rows(sample), "drawn periods", tolerated=RARE)
