"""The user's handle on a solved model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from global_solver.analysis.episodes import AFTER, BAND, BEFORE
from global_solver.analysis.extrapolation import warn_if_far
from global_solver.analysis.simulation import PERIODS
from global_solver.api.forecast import (
    FORECAST_BAND,
    FORECAST_PATHS,
    FORECAST_PERIODS,
    Forecast,
    forecast,
    plot_forecast,
)
from global_solver.api.measures import long_run, plots
from global_solver.api.measures.episodes import Episodes, episodes
from global_solver.api.measures.far_states import accurately
from global_solver.api.measures.paths import (
    IRF_BAND,
    IRF_PERIODS,
    own_scenario,
    responses,
    simulated_path,
)
from global_solver.api.measures.points import policy_values, resting_values
from global_solver.api.measures.rivals import Solutions
from global_solver.api.statistic import Statistic, statistic
from global_solver.api.uncertainty import Uncertainty
from global_solver.api.values import Responses, Simulation, Values
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.solution import solution_table
from global_solver.runtime.workers import using_threads
from global_solver.solvers.local import local
from global_solver.solvers.local_methods import LOCAL_METHODS
from global_solver.solvers.solved import Solved, resting_point_if_any
from global_solver.storage.solution_file import save_solution, solution_bytes, solution_in

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from global_solver.api.moments import Moments


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Solved):
    """A solved model, with the same methods however it was solved.

    Results are indexed by the model's names, in the levels that its file declares.

    Attributes
    ----------
    method
        "global", "order1", "order2", ...
    rule
        The same decision rule as `policy`, on plain arrays.
    settings, record
        For a global solution, what was asked for and how the solve went.
    """

    def __copy__(self) -> Solution:
        return replace(self)

    def __reduce__(self) -> tuple[Any, ...]:
        """It travels as the bytes of its file, not as kernels. A user's rule pickles as it can."""
        if self.record is None and self.method not in LOCAL_METHODS:
            return Solution, (self.method, self.rule)
        return restored, (solution_bytes(self),)

    def __repr__(self) -> str:
        grid = f", {self.record.nodes} nodes" if self.record else ""
        tails = f", risk bounded at {self.model.tails:g} s.d." if self.model.tails else ""
        return f"<Solution of {self.model.name}: {self.method}{grid}{tails}>"

    def _repr_html_(self) -> str:
        resting = resting_point_if_any(self)
        table = solution_table(self.model, self.method, resting, self.domain, self.record)
        return table_to_html(table)

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """How wrong a global solution's figures may be. None for any other method."""
        from global_solver.diagnostics.uncertainty import error_bars
        from global_solver.solvers.time_iteration.rule import GlobalRule

        if not (isinstance(self.rule, GlobalRule) and self.record):
            return None
        near, rest = local(self.model), resting_point_if_any(self)
        with using_threads(None):
            bars = error_bars(self.rule, self.record.quadrature, rest, near.burn_in)._asdict()
        for kind, beyond in zip(bars, self.record.beyond_tails, strict=False):
            bars[kind] = bars[kind] + beyond
        exists, names = np.where(near.stationary, 1.0, np.nan), self.model.variables
        return Uncertainty({kind: Values.of(names, exists * bar) for kind, bar in bars.items()})

    def policy(self, inputs: Mapping[str, ArrayLike]) -> Values:
        """Today's value of every variable, from lags and innovations.

        Inputs are numbers or equally long arrays. A lag left out is at the deterministic steady
        state or, in a model without one, the stochastic one. An innovation left out is zero.
        A Markov chain's name gives its state today, as in `{"policy": "passive"}`.

        Examples
        --------
        >>> gs.solve(gs.load("nk")).policy({"d(-1)": 0.008, "e_d": 0.002})["r"]
        1.0
        """
        return accurately(self, lambda own: policy_values(own, inputs))

    def resolve(self, parameters: Mapping[str, float]) -> Solution:
        """The global solution at other parameters, on the same nodes.

        It is quick, and smooth in the parameters. It keeps this solution's bound on risk, and its
        errors are not measured again: far from here, check it with `gs.accuracy`.

        Raises
        ------
        ConvergenceError
            At once, if these nodes hold no solution there.

        Examples
        --------
        >>> gs.solve(gs.load("nk")).resolve({"phi_pi": 2.1}).model.parameters["phi_pi"]
        2.1
        """
        from global_solver.api.resolving import resolve

        return Solution(*resolve(self, parameters).parts)

    def simulate(
        self,
        periods: int | None = None,
        seed: int = 0,
        *,
        shocks: Any = None,
        start: Any = None,
    ) -> Simulation:
        """One path, under random shocks or given ones. A seed gives every method the same shocks.

        Parameters
        ----------
        periods
            By default 10,000, or as many as `shocks` has. After those, no shock comes.
        shocks
            Innovations, each a surprise: lists by name, a pandas frame, the path of a CSV file,
            or an array (periods, shocks). Those left out are zero.
        start
            Lags as for `policy`, or a row such as `path.at(-1)`. Lags left out are at the
            stochastic steady state. A random path without a `start` is ergodic.

        Examples
        --------
        >>> solution = gs.perturb(gs.load("nk"), order=1)
        >>> solution.simulate(periods=200, seed=1)["pi"].shape
        (200,)
        >>> solution.simulate(3, shocks={"e_a": [0.01]}, start={"a(-1)": 0.1})["a"].round(3)
        array([0.1  , 0.09 , 0.081])
        """
        return accurately(self, lambda own: simulated_path(own, periods, seed, shocks, start))

    def scenario(self, periods: int | None = None, *, start: Any = None) -> Simulation:
        """`simulate` under the innovations of the file's own `shocks(surprise)` block."""
        return self.simulate(periods, shocks=own_scenario(self.model, periods), start=start)

    def moments(
        self, hp_filter: float | None = None, *, periods: int = PERIODS, seed: int = 0
    ) -> Moments:
        """Means, standard deviations, skewness and correlations, with standard errors.

        Parameters
        ----------
        hp_filter
            The smoothing parameter of Hodrick and Prescott's filter, such as 1600 for quarters.
        periods
            The length of each of the 64 simulated paths. A slow economy runs for longer, and gives
            several windows of this length. The figures of order 1 are exact.

        Examples
        --------
        >>> moments = gs.perturb(gs.load("nk"), order=1).moments(hp_filter=1600)
        >>> round(moments.autocorrelation["a"], 3), round(moments.correlation["a"]["d"], 3)
        (0.692, 0.0)
        """
        return long_run.moments(self, hp_filter, periods, seed)

    def statistic(self, text: str, *, periods: int = PERIODS, seed: int = 0) -> Statistic:
        """One long-run figure of any expression or condition, with its standard error.

        Parameters
        ----------
        text
            One of `rest`, `mean`, `std`, `skewness`, `autocorr`, `corr`, `quantile`, `frequency`
            and `spell`, in the model's language, or an expression of them: "std(i)/std(y)".
        periods
            The length of each of the 64 simulated paths.

        Examples
        --------
        >>> found = gs.perturb(gs.load("nk"), order=1).statistic("frequency(a > 0 and d > 0)")
        >>> round(found.value, 2), round(found.standard_error, 3)
        (0.25, 0.003)
        """
        return statistic(self, text, periods, seed)

    def forecast(
        self,
        periods: int = FORECAST_PERIODS,
        *,
        start: Any = None,
        paths: int = FORECAST_PATHS,
        band: float = FORECAST_BAND,
        seed: int = 0,
    ) -> Forecast:
        """Mean paths with bands, and the probability of any condition, under random shocks.

        Parameters
        ----------
        start
            Lags as for `policy`, or a row such as `path.at(-1)`. Lags left out are at the
            stochastic steady state. Arrays are equally likely states, which share the paths.
        band
            The share of paths between the result's `lower` and `upper`.

        Examples
        --------
        >>> forecast = gs.perturb(gs.load("nk"), order=1).forecast(3, start={"a(-1)": 0.1})
        >>> forecast["a"].round(4).tolist()
        [0.09, 0.081, 0.0729]
        """
        found, doubt = forecast(self, periods, start, paths, band, seed)
        warn_if_far(doubt)
        return found

    def episodes(
        self,
        constraint: str | None = None,
        before: int = BEFORE,
        after: int = AFTER,
        *,
        band: float = BAND,
        periods: int = PERIODS,
        seed: int = 0,
    ) -> Episodes:
        """The typical path around the start of a spell at a constraint, or of any other event.

        Parameters
        ----------
        constraint
            Its name, which may be left out if there is only one. Or a condition in the model's
            language, such as "mu > 0 and diff(b) > 0.02".
        before, after
            How many periods are shown on each side of period 0, in which it starts.
        band
            The share of episodes between the result's `lower` and `upper`.
        periods
            The length of each of the 64 simulated paths in which episodes are sought. More paths
            are added until they hold 100 episodes.

        Examples
        --------
        >>> crises = gs.piecewise(gs.load("nk")).episodes("policy rule", 1, 0, periods=200)
        >>> (crises["r"] > 1 + 1e-9).tolist()
        [True, False]
        """
        return episodes(self, constraint, before, after, band, periods, seed)

    def stochastic_steady_state(self, states: Mapping[str, Any] | None = None) -> Values:
        """Where the economy rests when agents expect shocks and none arrive.

        Each Markov chain stays in the state that `states` gives it, or else in its likeliest.

        Examples
        --------
        >>> round(gs.solve(gs.load("burnside")).stochastic_steady_state()["y"], 4)
        12.4812
        """
        return Values.of(self.model.variables, resting_values(self, states))

    def irf(
        self,
        shock: str | Sequence[str] | Mapping[str, float | str],
        size: float | str | Sequence[float | str] | None = None,
        *,
        periods: int = IRF_PERIODS,
        start: Any = None,
        paths: int | None = None,
        band: float = IRF_BAND,
        seed: int = 0,
    ) -> Responses:
        """The generalised impulse response: the mean difference that one more shock makes.

        Parameters
        ----------
        shock, size
            The innovation and its size, by default one standard deviation. It hits in period 0.
            It comes alone, even if the model correlates it with others. Several names, or
            sizes by name, hit together. For a Markov chain, `size` is the state to which it
            switches in period 0, where it would have stayed.
        start
            As for `forecast`. The response is averaged over arrays of states, or "ergodic" ones.
        paths
            How many paths of other shocks are averaged over. By default, enough for standard errors
            within 1% of each variable's largest response.
        band
            The share of paths between the result's `lower` and `upper`.

        Examples
        --------
        >>> response = gs.perturb(gs.load("nk"), order=1).irf("e_a", size=0.01, periods=3)
        >>> response["a"].round(4).tolist()
        [0.01, 0.009, 0.0081]
        """
        options = shock, size, periods, start, paths, band, seed
        return accurately(self, lambda own: responses(own, *options))

    def plot_policy(
        self,
        variables: str | Sequence[str] | None = None,
        *,
        along: str | None = None,
        against: Solutions = (),
    ) -> Figure:
        """Policy functions as a matplotlib figure, across the kink if the model has one.

        Parameters
        ----------
        variables
            By default, those that a report shows.
        along
            One lag or shock to vary, with the rest at the stochastic steady state. By default
            a state that a constraint limits, or else all states together, as in a simulation.
        against
            Other solutions to draw in the same panels, or solutions by their names in the legend.
            Their models may differ: names are matched.

        Examples
        --------
        >>> len(gs.perturb(gs.load("nk")).plot_policy(["pi", "r"], along="d(-1)").axes)
        2
        """
        return plots.plot_policy(self, variables, along, against)

    def plot_irf(
        self,
        shock: str | Sequence[str] | Mapping[str, float],
        size: float | Sequence[float] | None = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solutions = (),
        **options: Any,
    ) -> Figure:
        """`irf` as a matplotlib figure, with this solution's band. `options` go to `irf`.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).plot_irf("e_a", periods=12).savefig(folder / "irf.pdf")
        """
        return plots.plot_irf(self, shock, size, variables, against, options)

    def plot_forecast(
        self,
        periods: int = FORECAST_PERIODS,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solutions = (),
        **options: Any,
    ) -> Figure:
        """`forecast` as a fan chart, with the means of `against`. `options` go to `forecast`.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).plot_forecast(8, variables="pi").axes[0].get_xlabel()
        'periods ahead'
        """
        return plot_forecast(self, periods, variables, against, options)

    def plot_distribution(
        self,
        variables: str | Sequence[str] | None = None,
        *,
        against: Solutions = (),
    ) -> Figure:
        """Ergodic distributions as a matplotlib figure.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).plot_distribution("pi").axes[0].get_xlabel()
        '% p.a.'
        """
        return plots.plot_distribution(self, variables, against)

    def plot_episodes(
        self,
        constraint: str | None = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solutions = (),
        same_windows: bool = False,
        **options: Any,
    ) -> Figure:
        """`episodes` as a matplotlib figure, with this solution's band. `options` go to it.

        Each of `against` has its own episodes or, with `same_windows`, goes through these.

        Examples
        --------
        >>> len(gs.perturb(gs.load("nk")).plot_episodes(variables=["pi", "r"], before=4).axes)
        2
        """
        return plots.plot_episodes(self, constraint, variables, against, same_windows, options)

    def plot_scenario(
        self,
        shocks: Any = None,
        *,
        variables: str | Sequence[str] | None = None,
        against: Solutions = (),
        **options: Any,
    ) -> Figure:
        """`simulate` under `shocks`, or else `scenario`, as a matplotlib figure.

        `options` are their `periods` and `start`.

        Examples
        --------
        >>> figure = gs.piecewise(gs.load("nk")).plot_scenario({"e_d": [0.01]}, periods=9)
        >>> figure.axes[0].get_xlabel()
        'period'
        """
        return plots.plot_scenario(self, shocks, variables, against, options)

    def plot_grid(self) -> Figure:
        """A global solution's nodes over its simulated states, as a matplotlib figure.

        Examples
        --------
        >>> gs.solve(gs.load("burnside")).plot_grid().axes[0].get_xlabel()
        'x (level)'
        """
        return plots.plot_grid(self)

    def save(self, path: str | Path) -> None:
        """Write the solution and its model's text to one file, for `gs.load_solution`.

        Examples
        --------
        >>> gs.perturb(gs.load("nk")).save(folder / "nk.npz")
        """
        save_solution(self, path)


def restored(content: bytes) -> Solution:
    """The solution whose file has these bytes. Pickles name this function."""
    return Solution(*solution_in(content).parts)
