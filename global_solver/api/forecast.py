"""The distribution of a solution's paths from a given state."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from global_solver.analysis.forecast import paths_ahead
from global_solver.analysis.moments import across_paths
from global_solver.analysis.responses import pair_means
from global_solver.analysis.series import Paths
from global_solver.analysis.simulation import Sample
from global_solver.analysis.spells import constraints_of
from global_solver.api.inputs.arguments import check_size, share, whole_number
from global_solver.api.measures.extrapolated import doubt_about
from global_solver.api.measures.paths import RARE, as_rows, check_paths
from global_solver.api.measures.plots import drawn, told
from global_solver.api.measures.rivals import Names, Rivals, Solutions
from global_solver.api.measures.starts import starting_rows, starting_states
from global_solver.api.values import Dated, Values
from global_solver.language.quantities import read_condition
from global_solver.model.chain_states import States
from global_solver.model.constraints import Constraint
from global_solver.model.model import Model
from global_solver.model.policy import Policy
from global_solver.report.content.figure import Figure
from global_solver.report.figures.paths import Fan, path_panel
from global_solver.runtime.workers import using_threads
from global_solver.solvers.solved import Solved

if TYPE_CHECKING:
    import matplotlib.figure

# So many paths give any probability to half a point or better.
FORECAST_PERIODS, FORECAST_PATHS, FORECAST_BAND = 20, 10_000, 0.8
# A standard error needs two mirrored pairs.
_FEWEST_PATHS = 4
# A fan chart also shades the middle half of the paths.
_INNER_BAND = 0.5


class Forecast(Dated):
    """The mean path of every variable. Entry 0 is the first period after the start.

    Attributes
    ----------
    lower, upper
        They bound the central share `band` of the paths, in each period on its own.
    standard_errors
        The sampling errors of the means.
    """

    band: float
    lower: Values
    upper: Values
    standard_errors: Values
    # With one more period in front, which holds the states that the paths set out from.
    _paths: Paths
    _constraints: tuple[Constraint, ...]

    @classmethod
    def from_sample(
        cls, rule: Policy, sample: Sample, band: float, model: Model | None = None
    ) -> Forecast:
        """From mirrored pairs of a rule's paths. Conditions read the constants of `model`."""
        model, names = model or rule.model, rule.model.variables
        mean, errors = across_paths(pair_means(sample.values.swapaxes(0, 1)))
        result = cls(Values.of(names, mean))
        result.band, result.standard_errors = band, Values.of(names, errors)
        unknown = np.full(sample.values.shape[1], np.nan)
        before = dict(zip(model.states, sample.lags[0].T, strict=True))
        columns = {
            name: np.vstack([before.get(name, unknown), column])
            for name, column in Paths.of(model, sample).columns.items()
        }
        result._paths, result._constraints = Paths(model, columns), tuple(constraints_of(rule))
        result.lower, result.upper = (result.quantile((1 + side * band) / 2) for side in (-1, 1))
        return result

    @property
    def paths(self) -> Values:
        """The simulated values (periods, paths) of every variable."""
        return Values({name: self._paths.columns[name][1:] for name in self})

    def quantile(self, level: float) -> Values:
        """The value that this share of the paths lies below, by variable and period."""
        level = share("level", level)
        return Values({name: np.quantile(x, level, axis=1) for name, x in self.paths.items()})

    def probability(self, condition: str, *, cumulative: bool = False) -> np.ndarray:
        """The chance that a condition holds in each period or, if `cumulative`, has held by then.

        It is NaN where the condition reads a date that the paths and their start do not hold.

        Examples
        --------
        >>> forecast = gs.perturb(gs.load("nk"), order=1).forecast(3, start={"a(-1)": 0.1})
        >>> forecast.probability("a < a(-1) and a > 0").round(2).tolist()
        [1.0, 1.0, 1.0]
        """
        quantity = read_condition(condition, self._paths.model, self._constraints)
        holds = self._paths.series(quantity)[1:]
        return np.asarray((np.maximum.accumulate(holds) if cumulative else holds).mean(axis=1))


def forecast_arguments(
    model: Model, periods: Any, paths: Any, band: Any, seed: Any
) -> tuple[int, int, float, int]:
    """A user's arguments, checked, and with an even number of paths."""
    periods = whole_number("periods", periods, 1)
    paths = whole_number("paths", paths, _FEWEST_PATHS)
    band, seed = share("band", band), whole_number("seed", seed, 0)
    check_size(model, f"{paths:,} paths of {periods:,} periods", 2 * paths * periods)
    return periods, paths + paths % 2, band, seed


def forecast_from(
    solution: Solved,
    lags: np.ndarray,
    periods: Any = FORECAST_PERIODS,
    paths: Any = FORECAST_PATHS,
    band: Any = FORECAST_BAND,
    seed: Any = 0,
    today: States | None = None,
) -> tuple[Forecast, str | None]:
    """The forecast from lags (rows, states), which are equally likely.

    The text, if any, says that the paths leave the solution's domain.
    """
    periods, paths, band, seed = forecast_arguments(solution.model, periods, paths, band, seed)
    with using_threads(None), np.errstate(all="ignore"):
        sample = paths_ahead(solution.rule, lags, periods, paths, seed, today)
        check_paths(solution.rule, sample.values)
        doubt = doubt_about(solution, as_rows(sample), "simulated periods", tolerated=RARE)
        return Forecast.from_sample(solution.rule, sample, band), doubt


def forecast(
    solution: Solved,
    periods: Any = FORECAST_PERIODS,
    start: Any = None,
    paths: Any = FORECAST_PATHS,
    band: Any = FORECAST_BAND,
    seed: Any = 0,
) -> tuple[Forecast, str | None]:
    """See `Solution.forecast`. The text is that of `forecast_from`."""
    lags, today = starting_rows(solution, start, seed), starting_states(solution.model, start)
    return forecast_from(solution, lags, periods, paths, band, seed, today)


def plot_forecast(
    solution: Solved, periods: Any, variables: Names, against: Solutions, options: Mapping[str, Any]
) -> matplotlib.figure.Figure:
    """See `Solution.plot_forecast`."""
    rivals = Rivals.of(solution, against)
    names = rivals.featured(variables)
    found = {
        label: told(*forecast(each, periods, **rivals.options_for(each, options)))
        for label, each in rivals.solutions.items()
    }
    own, means = found[rivals.own], {label: rivals.table(x) for label, x in found.items()}
    fans = fans_of(rivals, own)
    frame, ahead = (solution.model, rivals.origin), range(1, int(periods) + 1)
    panels = [path_panel(*frame, name, ahead, "periods ahead", means, fans) for name in names]
    return drawn([Figure("Forecast", panels)])


def fans_of(rivals: Rivals, own: Forecast) -> list[Fan]:
    """The bands of a fan chart, the wider one first."""
    return [
        rivals.fan(band, "paths", own.quantile((1 - band) / 2), own.quantile((1 + band) / 2))
        for band in sorted({own.band, _INNER_BAND}, reverse=True)
    ]
